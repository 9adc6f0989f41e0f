//! Privacy rule 4: a folder's groups never change, and its files never disagree.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use veilpath::folder::RunFolder;

use crate::workspace::{DEPOT, QUICK, Ran, Workspace};

const GROUPS: &str = "run/public/groups.scen";

#[test]
fn every_later_run_reuses_the_groups() {
    for trips in [DEPOT, "-m depot.map -N 4 -k 3 -r 1"] {
        let space = Workspace::new();
        assert_eq!(
            space.run(0, &format!("dispatch {trips} -o run --json")).json()["reused"],
            false
        );
        let state = || (space.read(GROUPS), [0, 1, 2, 3].map(|agent| space.member("run", agent)));
        let first = state();
        for (status, command) in [
            (1, "solve -t 1e-9".to_owned()),
            (0, format!("solve {QUICK}")),
            (0, format!("solve {QUICK} -s 3 --insecure-seed 3")),
            (0, "dispatch".to_owned()),
            (1, "solve -t 1e-9".to_owned()),
        ] {
            let ran = space.run(status, &format!("{command} {trips} -o run --json"));
            assert_eq!(ran.json()["reused"], true);
            assert_eq!(state(), first);
        }
        space.assert_consistent("run", 4, 3);
    }
}

#[test]
fn any_change_is_refused_and_leaves_the_folder_as_it_is() {
    let space = Workspace::new();
    space.run(0, &format!("solve {DEPOT} {QUICK} -o run"));
    let mut trips = space.rows("depot.scen");
    trips[2] = space.rows(GROUPS)[6 + (space.member("run", 2) + 1) % 3];
    space.scenario("mock.scen", (38, 23), &trips);
    space.write("other.map", space.read("depot.map").replacen("@@.", "@@@", 1));
    let before = space.files("run");
    for (from, to, phrase) in [
        ("depot.scen", "mock.scen", "agent 2"),
        ("-N 4", "-N 3", "from 4 agents to 3"),
        ("-i depot.scen", "", "trips have changed"),
        ("-k 3", "-k 2", "k has changed"),
        ("-r 1", "-r 0", "views"),
        ("-r 1", "--sensor disc:1", "views"),
        ("-r 1", "-r 1 --fleets a,a,-,-", "views"),
        ("-r 1", "-r 1 --mocks pool", "trips have changed"),
        ("depot.map", "other.map", "map has changed"),
    ] {
        for command in ["solve", "dispatch"] {
            let ran = space.run(2, &format!("{command} {} -o run", DEPOT.replace(from, to)));
            ran.says(&[phrase, "left as it is"]);
            assert_eq!(space.files("run"), before);
        }
    }
}

#[test]
fn a_retry_completes_whatever_a_crash_left() {
    let space = Workspace::new();
    space.run(0, &format!("solve {DEPOT} {QUICK} -o whole"));
    let whole = space.files("whole");
    let mut order = vec!["private/groups.json", "public/settings.json", "public/map.map"];
    order.extend(["public/groups.scen", "public/plan.txt", "public/refined.txt"]);
    order.push("private/agent-0.json");
    for written in 1..=order.len() {
        let folder = format!("crashed-{written}");
        for name in &order[..written] {
            space.write(&format!("{folder}/{name}"), &whole[*name]);
        }
        space.write(&format!("{folder}/public/.veilpath-draft"), "half a fi");
        space.run(0, &format!("solve {DEPOT} {QUICK} -o {folder}"));
        assert_eq!(space.files(&folder), whole, "after {}", order[written - 1]);
    }
}

#[test]
fn groups_are_saved_even_if_publishing_fails() {
    let space = Workspace::new();
    fs::create_dir_all(space.path("run/public/map.map")).unwrap();
    space.run(2, &format!("dispatch {DEPOT} -o run")).says(&["map.map"]);
    assert!(!space.path(GROUPS).exists());
    fs::remove_dir(space.path("run/public/map.map")).unwrap();
    assert_eq!(space.run(0, &format!("dispatch {DEPOT} -o run --json")).json()["reused"], true);
}

#[test]
fn published_groups_are_never_redrawn_when_the_private_record_is_lost_or_damaged() {
    let space = Workspace::new();
    let random = "-m depot.map -N 4 -k 3 -r 1";
    space.run(0, &format!("solve {DEPOT} {QUICK} -o run"));
    let before = space.files("run");
    space.write("run/private/groups.json", "{\"format\": \"veilpath-gr");
    space.run(2, &format!("dispatch {DEPOT} -o run")).says(&["groups.json", "damaged"]);
    fs::remove_dir_all(space.path("run/private")).unwrap();
    space.run(2, &format!("dispatch {random} -o run")).says(&["is missing"]);
    space.scenario("other.scen", (38, 23), &space.rows("depot.scen")[4..]);
    space.run(2, &format!("dispatch {random} -i other.scen -o run")).says(&["trips have changed"]);
    space.run(0, &format!("dispatch {DEPOT} -o run"));
    assert_eq!(space.files("run"), before);
}

#[test]
fn runs_that_race_into_one_folder_agree() {
    let space = Workspace::new();
    let start = |seed: u32| {
        let mut command = space.command(&format!("solve {DEPOT} {QUICK} -s {seed} -o run --json"));
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let ended = [0, 1, 2, 3].map(start).map(|child| Ran::new(child.wait_with_output().unwrap()));
    let (done, turned_away): (Vec<_>, Vec<_>) = ended.iter().partition(|ran| ran.status == Some(0));
    assert!(turned_away.iter().all(|ran| ran.stderr.contains("another run")), "{ended:?}");
    assert_eq!(done.iter().filter(|ran| ran.json()["reused"] == false).count(), 1);
    assert!(
        done.iter().all(|it| it.json()["soc_lower_bound"] == done[0].json()["soc_lower_bound"])
    );
    space.assert_consistent("run", 4, 3);
}

#[test]
fn a_folder_in_use_is_not_touched() {
    let space = Workspace::new();
    let _held = RunFolder::open(space.path("run"), Duration::ZERO).unwrap();
    space.run(2, &format!("solve {DEPOT} -t 0.05 -o run")).says(&["another run"]);
    assert!(!space.path("run/private").exists());
}

#[test]
fn a_dispatcher_and_a_networked_agent_never_share_a_folder() {
    let space = Workspace::new();
    space.write("agent/private/journal.json", "{}");
    space.run(2, &format!("dispatch {DEPOT} -o agent")).says(&["networked agent"]);
    space.run(0, &format!("dispatch {DEPOT} -o run"));
    let refusal = RunFolder::open(space.path("run"), Duration::ZERO).unwrap_err();
    assert_eq!(refusal.kind(), veilpath::ErrorKind::Folder);
}

#[test]
fn no_private_path_is_taken_from_an_invalid_plan() {
    let space = Workspace::new();
    space.run(0, &format!("dispatch {DEPOT} -o run"));
    let before = space.files("run/private");
    space.write("run/public/refined.txt", "solution=\n0:(0,0),\n");
    space.run(1, &format!("dispatch {DEPOT} -o run")).says(&["refined.txt", "remove that file"]);
    assert_eq!(space.files("run/private"), before);
}
