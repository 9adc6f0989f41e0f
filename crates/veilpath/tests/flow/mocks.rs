//! The ways to choose mocks, and rounds that follow each other.

use crate::workspace::{DEPOT, QUICK, Workspace};

const SIZE: (usize, usize) = (38, 23);

/// Trips from the top row to the bottom aisle, all out of each other's view.
fn southbound() -> Vec<[u32; 4]> {
    (0..19).map(|index| [2 * index, 0, 2 * ((index * 7) % 19), 21]).collect()
}

#[test]
fn a_pool_deals_its_own_tasks_and_no_others() {
    let space = Workspace::new();
    let dispatch = "dispatch -m depot.map -i pool.scen -k 3 -r 1 --mocks pool";
    space.scenario("pool.scen", SIZE, &southbound());
    space.run(0, &format!("{dispatch} -N 4 -o run"));
    let dealt = space.rows("run/public/groups.scen");
    assert!(dealt.len() == 12 && dealt.iter().all(|task| southbound().contains(task)));
    assert_eq!(space.run(0, &format!("{dispatch} -N 4 -o run --json")).json()["reused"], true);
    space.run(2, &format!("{dispatch} -N 7 -o more")).says(&["pool.scen", "21"]);
    space.scenario("pool.scen", SIZE, &space.rows("depot.scen"));
    space.run(2, &format!("{dispatch} -N 4 -o run")).says(&["pool have changed"]);
}

#[test]
fn mocks_are_like_the_typical_trips() {
    let space = Workspace::new();
    let typical: Vec<_> = (0..38 * 5).map(|at| [at % 38, 0, (at * 7 + at / 38) % 38, 21]).collect();
    space.scenario("typical.scen", SIZE, &typical);
    space.scenario("real.scen", SIZE, &[typical[0], typical[10]]);
    let dispatch = "dispatch -m depot.map -i real.scen -k 3 -r 1 --mocks-like typical.scen";
    space.run(0, &format!("{dispatch} -o run"));
    assert!(space.rows("run/public/groups.scen").iter().all(|row| row[1] == 0 && row[3] == 21));
    space.write("titled.scen", "Trips of last week\n".to_owned() + &space.read("typical.scen"));
    let audit = veilpath::audit(space.path("run"), Some(&space.path("titled.scen"))).unwrap();
    assert!(audit.likeness.is_some() && audit.verdict.contains("titled.scen"), "{audit}");
    space.scenario("typical.scen", SIZE, &typical[..2]);
    space.run(2, &format!("{dispatch} -o small")).says(&["typical.scen", "too few"]);
}

#[test]
fn independent_choice_gives_the_chance_of_a_clash_and_publishes_nothing_after_one() {
    let space = Workspace::new();
    let independent = "--mocks independent --insecure-seed 1 --json";
    let ran = space.run(0, &format!("dispatch -m depot.map -N 2 -k 2 -r 0 {independent} -o run"));
    ran.says(&["clash with chance"]);
    let crowded = "-m depot.map -i depot.scen -k 6 -r 1";
    let ran = space.run(1, &format!("solve {crowded} {independent} -o clash"));
    assert_eq!(ran.says(&["clash with chance", "cannot be repaired"]).json()["status"], "gave_up");
    assert!(!space.path("clash").exists());
}

#[test]
fn every_member_of_the_next_round_starts_where_one_ended() {
    let space = Workspace::new();
    space.run(0, &format!("dispatch {DEPOT} -o first"));
    let back: Vec<_> = space.rows("depot.scen").iter().map(|&[a, b, c, d]| [c, d, a, b]).collect();
    space.scenario("back.scen", SIZE, &back[..4]);
    let common = "-m depot.map -k 3 -r 1";
    space.run(0, &format!("solve {common} -i back.scen --continue-from first {QUICK} -o second"));
    space.run(0, &format!("dispatch {common} --continue-from second -o third"));
    for (last, next) in [("first", "second"), ("second", "third")] {
        let [old, new] = [last, next].map(|it| space.rows(&format!("{it}/public/groups.scen")));
        for (agent, (old, new)) in old.chunks(3).zip(new.chunks(3)).enumerate() {
            let mut goals: Vec<_> = old.iter().map(|row| &row[2..]).collect();
            assert_eq!(goals[space.member(last, agent)], &new[space.member(next, agent)][..2]);
            goals.sort();
            assert_eq!(goals, new.iter().map(|row| &row[..2]).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_round_that_does_not_follow_the_last_is_refused() {
    let space = Workspace::new();
    space.run(0, &format!("dispatch {DEPOT} --insecure-seed 1 -o first"));
    space.run(0, "dispatch -m depot.map -N 4 -k 3 -r 1 -o unrelated");
    for (options, phrase) in [
        ("-i depot.scen -N 4 -k 3 -o next", "line 2 (row 1)"),
        ("-i depot.scen -N 3 -k 3 -o next", "4 agents, not 3"),
        ("-N 3 -k 3 -o next", "4 agents, not 3"),
        ("-k 2 -o next", "k = 3"),
        ("-k 3 -o first", "its own folder"),
        ("-k 3 -o unrelated", "do not start where"),
        ("-k 3 --mocks independent -o next", "only with"),
    ] {
        let command = format!("dispatch -m depot.map -r 1 --continue-from first {options}");
        space.run(2, &command).says(&[phrase]);
    }
}
