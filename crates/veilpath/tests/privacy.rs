//! `audit` and `simulate`, and the ways of choosing mocks, as a user runs them.

use std::fs;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;
use tempfile::TempDir;

/// An open hall, and trips that cross it along its rows.
fn hall() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let row = |y| format!("0\thall.map\t20\t30\t0\t{y}\t19\t{y}\t19\n");
    let rows: String = (0..15).map(|index| row(2 * index)).collect();
    fs::write(folder.path().join("hall.map"), format!("{}\n", ".".repeat(20)).repeat(30)).unwrap();
    fs::write(folder.path().join("rows.scen"), format!("version 1\n{rows}")).unwrap();
    folder
}

/// Runs a command that must exit with `status`, and returns its standard output.
fn run(folder: &Path, status: i32, command: &str) -> String {
    let done = cargo_bin_cmd!("veilpath").current_dir(folder).args(command.split(' ')).assert();
    String::from_utf8(done.code(status).get_output().stdout.clone()).unwrap()
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_audit_needs_only_the_public_files_and_fails_on_a_tampered_plan() {
    let hall = hall();
    let at = hall.path();
    run(at, 0, "solve -m hall.map -N 2 -k 3 -r 1 --first -t 100 --insecure-seed 1 -o run");
    fs::remove_dir_all(at.join("run/private")).unwrap();
    assert!(run(at, 0, "audit run").contains("each agent has 3 candidates"));
    let report = json(&run(at, 0, "audit run/public --json"));
    assert_eq!(report["refined"]["fewest"], 3);
    assert!(report["planned"]["closest"]["distance"].as_u64().unwrap() > 1);

    fs::write(
        at.join("run/public/refined.txt"),
        "solution=\n0:(0,0),(0,0),(0,0),(9,9),(9,9),(9,9),\n",
    )
    .unwrap();
    assert_eq!(json(&run(at, 1, "audit run --json"))["refined"]["fewest"], 1);
    run(at, 2, "audit nowhere");
}

#[test]
fn typical_trips_fail_uniform_mocks_and_pass_mocks_like_them() {
    let hall = hall();
    let dispatch = "dispatch -m hall.map -i rows.scen -N 3 -k 3 -r 1 --insecure-seed 1";
    run(hall.path(), 0, &format!("{dispatch} -o uniform"));
    run(hall.path(), 0, &format!("{dispatch} --mocks-like rows.scen -o like"));
    assert!(run(hall.path(), 1, "audit uniform --typical rows.scen").contains("does not hold"));
    run(hall.path(), 0, "audit like --typical rows.scen");
}

#[test]
fn the_simulation_reports_both_sides_and_repeats_with_a_seed() {
    let hall = hall();
    let command = "simulate -m hall.map -i rows.scen -N 2 -k 2 -r 1 --runs 40 --observer distribution --insecure-seed 1 --json";
    let output = run(hall.path(), 0, command);
    assert_eq!(output, run(hall.path(), 0, command));
    let finding = &json(&output)["observers"][0];
    assert_eq!(finding["defended"]["trials"], 80);
    assert!(
        finding["defended"]["high"].as_f64() < finding["weakened"][0]["success"]["low"].as_f64()
    );
    run(hall.path(), 2, "simulate -m hall.map -k 2 -r 1");
}

#[test]
fn one_trip_in_two_folders_fails_the_audit_unless_its_group_comes_from_classes() {
    let hall = hall();
    let at = hall.path();
    let classes = "class,x,y\nwest,0,0\nwest,0,10\nwest,0,20\neast,19,0\neast,19,10\neast,19,20\n";
    fs::write(at.join("classes.csv"), classes).unwrap();
    let dispatch = "dispatch -m hall.map -i rows.scen -N 1 -k 3 -r 1";
    for day in 1..=2 {
        run(at, 0, &format!("{dispatch} --insecure-seed {day} -o drawn{day}"));
        run(at, 0, &format!("{dispatch} --classes classes.csv -o turned{day}"));
    }
    run(at, 0, "audit drawn2");
    let report = json(&run(at, 1, "audit drawn1 drawn2 --json"));
    assert_eq!(report["across"]["repeated_members"]["overlaps"][0]["shared"], "(0,0) to (19,0)");
    assert!(run(at, 0, "audit turned1 turned2").contains("Each group is a whole rotation"));
    let report = json(&run(at, 1, "audit drawn1 --classes classes.csv --json"));
    assert_eq!(report["rotations"]["broken_groups"], serde_json::json!([0]));

    fs::write(at.join("hall.map"), "....\n....\n").unwrap();
    run(at, 0, "dispatch -m hall.map -N 1 -k 3 -r 1 -o elsewhere");
    run(at, 2, "audit drawn1 elsewhere");
}
