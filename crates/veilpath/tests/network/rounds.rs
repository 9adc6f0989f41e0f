//! Rounds that follow or replace each other, and what a party insists on.

use serde_json::{Value, json};

use super::site::{Process, Site, assert_verdict};
use super::{SECURE, TRIPS, agent, all_succeed, csv, dispatcher, hall};

const ALL: &str = "--agent a0.pub a1.pub a2.pub";

fn roster(site: &Site, options: &str) -> Process {
    site.run(&format!("roster -m site.map -k 2 -r 1 --first -o roster.json {options}"))
}

/// A site with a relay, whose first round is complete.
fn after_one_round() -> Site {
    let mut site = hall();
    site.roster("-k 2 -r 1 --first --dispatcher d0.pub");
    site.start_relay("");
    all_succeed([
        agent(&site, 0, ""),
        agent(&site, 1, ""),
        agent(&site, 2, ""),
        dispatcher(&site, 0),
    ]);
    site
}

fn next_trip(site: &Site, index: usize, options: &str) -> Process {
    let ([.., x, y], goal) = (TRIPS[index], 3 + 4 * index as u32);
    site.party("agent", &format!("a{index}"), &format!("-i - {options}"), &csv(&[[x, y, goal, 8]]))
}

/// Takes from an agent's journal what it would lack if the last confirmations had missed it.
fn lose_confirmations(site: &Site, index: usize) {
    let file = format!("a{index}/private/journal.json");
    let mut journal = site.json(&file);
    for round in journal["rounds"].as_object_mut().unwrap().values_mut() {
        let kept = &mut round["commitments"];
        kept["confirmations"]
            .as_object_mut()
            .unwrap()
            .retain(|agent, _| *agent == index.to_string());
        (kept["may_start"], kept["is_finished"]) = (false.into(), false.into());
    }
    site.write(&file, &journal.to_string());
}

#[test]
fn a_second_round_with_dispatchers_passes_an_audit_across_both() {
    assert_verdict(0, || second_round("--dispatcher d0.pub", 1));
    assert_verdict(0, || second_round(SECURE, 3));
}

fn second_round(dispatchers: &str, count: usize) -> i32 {
    let site = after_one_round();
    roster(&site, &format!("--round next --continue-from a1 {ALL} {dispatchers}")).succeeds();
    next_trip(&site, 0, "-o b0").fails(2, "give this agent's last folder with --continue-from");
    next_trip(&site, 0, "-o b0 --continue-from a1").fails(2, "this is the folder of a1");
    agent(&site, 0, "-o b0 --continue-from a0").fails(2, "does not start where the vehicle is");
    let dispatchers: Vec<_> = (0..count).map(|index| dispatcher(&site, index)).collect();
    for party in [0, 1, 2].map(|i| next_trip(&site, i, &format!("-o b{i} --continue-from a{i}"))) {
        party.fails(0, "a vehicle that returns to its own dock");
    }
    dispatchers.into_iter().for_each(|party| drop(party.succeeds()));
    let (status, broken_chains) = site.audit_across("a0 b0");
    assert_eq!(broken_chains, 0);
    std::fs::remove_dir_all(site.path("b1")).unwrap();
    next_trip(&site, 1, "-o b1 --continue-from a1").fails(2, "whose journal is gone");
    assert!(
        site.journals("d0").iter().all(|it| it["is_over"] == true && it["outcomes"] == json!([]))
    );
    next_trip(&site, 0, "-o c0 --continue-from a0").fails(2, "has already gone on from here");
    status
}

#[test]
fn a_key_that_has_run_warns_of_a_fresh_start_and_then_refuses_the_older_roster() {
    assert_verdict(1, fresh_start);
}

fn fresh_start() -> i32 {
    let mut site = after_one_round();
    site.write("old.json", &site.read("roster.json"));
    roster(&site, &format!("--round next {ALL} --dispatcher d0.pub")).succeeds();
    let dispatching = dispatcher(&site, 0);
    for party in [0, 1, 2].map(|index| next_trip(&site, index, &format!("-o b{index}"))) {
        party.fails(0, "THIS GROUP CONTINUES FROM NOTHING");
    }
    dispatching.succeeds();
    let (status, broken_chains) = site.audit_across("a0 b0");
    assert!(broken_chains >= 3, "{broken_chains}");
    agent(&site, 0, "--roster old.json").fails(2, "round \"test\" is superseded");
    // It would wait for the relay if it tried to log in.
    site.kill_relay();
    site.party("dispatcher", "d0", "--roster old.json", "").succeeds();
    status
}

#[test]
fn a_replaced_plan_is_not_restored_by_its_roster() {
    let site = after_one_round();
    site.write("old.json", &site.read("roster.json"));
    roster(&site, &format!("--round again {ALL} --mocks independent")).succeeds();
    all_succeed([0, 1, 2].map(|index| agent(&site, index, "")));
    std::fs::remove_file(site.path("a0.key.history")).unwrap();
    agent(&site, 0, "--roster old.json").fails(2, "is superseded");
    assert_eq!(site.json("a0/private/agent-0.json")["round"], "again");
}

#[test]
fn an_agent_without_all_confirmations_has_no_path_until_it_fetches_them() {
    let mut site = after_one_round();
    let path = site.read("a1/private/agent-1.json");
    lose_confirmations(&site, 1);
    let (status, output, errors) = agent(&site, 1, "--timeout 0.2 --json").end();
    assert!(status == 1 && errors.contains("The vehicle must not start"), "{errors}");
    assert_eq!(serde_json::from_str::<Value>(&output).unwrap()["unconfirmed"], json!(["a0", "a2"]));
    assert!(!site.path("a1/private/agent-1.json").exists());
    roster(&site, &format!("--round next --continue-from a1 {ALL} --mocks independent"))
        .fails(2, "--replace");

    site.kill_relay();
    agent(&site, 1, "--timeout 0.2 --fetch-from a2/public").succeeds();
    assert_eq!(site.read("a1/private/agent-1.json"), path);
}

#[test]
fn an_agent_that_cannot_write_stops_all_and_is_left_out_only_on_an_assurance() {
    let mut site = hall();
    site.write("classes.csv", "class,x,y\na,0,0\na,0,4\nb,15,15\nb,15,11\nc,15,0\nc,15,4\nd,0,15\nd,0,11\ne,7,15\ne,7,11\nf,7,0\nf,7,4\n");
    site.roster("-k 2 -r 1 --first --classes classes.csv");
    site.start_relay("");
    std::fs::create_dir_all(site.path("a2/public/plan.txt")).unwrap();
    // The news that it cannot write may overtake the last signature, and then nobody has confirmed.
    let has_confirmed = (0..20).any(|_| {
        let [first, second, third] = [0, 1, 2].map(|index| agent(&site, index, ""));
        third.fails(2, "plan.txt");
        for party in [first, second] {
            party.fails(1, "a2 stopped the round: it cannot write the plan");
        }
        site.json("a0/public/round.json")["confirmations"][0]["agent"] == 0
    });
    assert!(has_confirmed);
    assert!(!site.path("a0/private/agent-0.json").exists());

    let two = "--classes classes.csv --agent a0.pub a1.pub";
    roster(&site, &format!("--round blind {two}")).succeeds();
    agent(&site, 0, "").fails(2, "write the roster with --replace");
    roster(&site, &format!("--round without --replace a0 {two}")).succeeds();
    agent(&site, 0, "").fails(2, "--stopped a2");
    all_succeed([0, 1].map(|index| agent(&site, index, "--stopped a2")));
    assert_eq!(site.json("a0/public/settings.json")["agents"], 3);
    site.run("audit a0").succeeds();
}

#[test]
fn an_agent_gives_up_its_path_when_it_is_run_with_a_roster_in_which_it_stands() {
    let site = after_one_round();
    site.write("old.json", &site.read("roster.json"));
    roster(&site, "--round without --replace a0 --mocks independent --agent a0.pub a1.pub")
        .succeeds();
    let (status, output, _) = agent(&site, 2, "").end();
    assert!(status == 1 && output.contains("must stand still"), "{output}");
    agent(&site, 2, "--roster old.json").fails(2, "is superseded");
    assert!(!site.path("a2/private/agent-2.json").exists());

    roster(&site, "--round next --continue-from a0 --mocks independent --agent a0.pub a2.pub")
        .succeeds();
    agent(&site, 1, "-o a0").fails(2, "this is the folder of a0");
    assert_eq!(next_trip(&site, 1, "--continue-from a1 -o b1").end().0, 1);
    assert!(!site.path("a1/private/agent-1.json").exists() && !site.path("b1").exists());
}

#[test]
fn drawn_mocks_and_a_folder_that_was_deleted_draw_warnings() {
    let site = hall();
    site.roster("-k 2 -r 1 --mocks independent");
    let errors = || agent(&site, 0, "--timeout 0.01").end().2;
    site.write("trips.csv", &csv(&TRIPS));
    let of_solve = site.run("solve -m site.map -i trips.csv -k 2 -r 1 --first -o run").end().2;
    let (leaks, first) = (of_solve.lines().filter(|line| line.contains("--classes")), errors());
    assert_eq!(leaks.inspect(|leak| assert!(first.contains(leak), "{first}")).count(), 3);
    assert!(!errors().contains("CONTINUES FROM NOTHING"));
    std::fs::remove_dir_all(site.path("a0")).unwrap();
    assert!(errors().contains("CONTINUES FROM NOTHING"));

    site.roster("-k 2 -r 1 --mocks pool --dispatcher d0.pub");
    site.party("agent", "a1", "--timeout 0.01", "").fails(1, "deal no task twice");
}

#[test]
fn weak_terms_draw_warnings_and_each_can_be_refused() {
    let site = hall();
    site.write("classes.csv", "class,x,y\na,0,0\nb,15,15\n");
    site.roster("-k 1 -r 1 --policy paper --fleets x,x,- --dispatcher d0.pub");
    let (_, _, errors) = agent(&site, 0, "--timeout 0.01").end();
    for expected in [
        "k = 1; mocks dispatcher; dispatchers d0",
        "k is 1",
        "d0 is sent",
        "fleet with a1",
        "members meet",
    ] {
        assert!(errors.contains(expected), "{expected}: {errors}");
    }
    let own =
        "--min-k 1 --accept-mocks dispatcher,secure --accept-dispatchers d0.pub --accept-fleet a1";
    let (status, _, errors) = agent(&site, 0, &format!("--timeout 0.01 {own}")).end();
    assert!(status == 1 && errors.matches("warning").count() == 1, "{errors}");
    for (option, value) in [
        ("--min-k", "2"),
        ("--accept-mocks", "classes"),
        ("--accept-dispatchers", "d1.pub d2.pub"),
        ("--accept-classes", "classes.csv"),
        ("--accept-fleet", "-"),
    ] {
        agent(&site, 0, &format!("{option} {value}")).fails(2, option);
    }
    site.party("dispatcher", "d0", "--min-k 2", "").fails(2, "--min-k");
}

#[cfg(unix)]
#[test]
fn a_secret_key_that_others_can_read_draws_a_warning_and_a_journal_s_folder_is_closed() {
    use std::os::unix::fs::PermissionsExt;
    let site = hall();
    site.roster("-k 2 -r 1 --dispatcher d0.pub");
    let warns =
        || agent(&site, 0, "--timeout 0.01 -o new/a0").end().2.contains("can read this secret key");
    assert!(!warns());
    std::fs::set_permissions(site.path("a0.key"), PermissionsExt::from_mode(0o644)).unwrap();
    assert!(warns());
    assert_eq!(site.path("new/a0/private").metadata().unwrap().permissions().mode() & 0o777, 0o700);
}
