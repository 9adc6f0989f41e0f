//! `veilpath classes`.

use serde_json::json;

use crate::workspace::{QUICK, Workspace, repository};

const FORM: &str = "classes -m depot.map --stations stations.csv -k 3 -r 1";

#[test]
fn the_bundled_classes_are_what_the_command_makes_and_they_hide_the_bundled_trips() {
    let space = Workspace::with_classes();
    let formed = space.run(0, &format!("{FORM} --history history.csv -o made.csv --json"));
    assert_eq!(space.read("made.csv"), space.read("classes.csv"));
    assert_eq!((&formed.json()["leaks"], &formed.stderr[..]), (&json!(false), ""));

    let again = "classes -m depot.map --classes classes.csv --history history.csv -r 1 --json";
    assert_eq!(space.run(0, again).json(), formed.json());
    let solve =
        format!("solve -m depot.map -i trips.csv --classes classes.csv -r 1 {QUICK} -o run");
    assert_eq!(space.run(0, &solve).stderr, "");
    space.assert_consistent("run", 5, 3);
}

#[test]
fn classes_made_without_the_history_are_called_untested_and_then_shown_to_leak() {
    let space = Workspace::with_classes();
    let blind = space.run(0, &format!("{FORM} -o blind.csv")).says(&["0 past trips", "--history"]);
    assert!(blind.stdout.contains("Best guess: not tested"), "{}", blind.stdout);
    let test = "classes -m depot.map --classes blind.csv --history history.csv -r 1";
    let tested = space.run(0, test).says(&["\"shelf-", "not equally usual", "1/3 is 0.33"]);
    assert!(tested.stdout.contains("\n! shelf-"), "{}", tested.stdout);
}

#[test]
fn classes_that_the_history_hardly_uses_are_named() {
    let space = Workspace::with_classes();
    let history = space.read("history.csv");
    let rows: Vec<_> = history.lines().filter(|row| !row.contains("37,")).collect();
    space.write("history.csv", rows.join("\n"));
    let test = "classes -m depot.map --classes classes.csv --history history.csv -r 1";
    let ran =
        space.run(0, test).says(&["fewer than 60 past trips", "\"charger-1\", \"charger-2\""]);
    assert!(!ran.stderr.contains("dock-"));
}

#[test]
fn other_classes_are_replaced_only_on_request() {
    let space = Workspace::with_classes();
    let before = space.read("classes.csv");
    space.run(0, &format!("{FORM} --history history.csv -o classes.csv"));
    space.run(2, &format!("{FORM} -o classes.csv")).says(&["left as it is", "--replace"]);
    assert_eq!(space.read("classes.csv"), before);
    space.run(0, &format!("{FORM} -o classes.csv --replace"));
    assert_ne!(space.read("classes.csv"), before);
}

#[test]
fn left_over_stations_and_blocking_classes_are_reported() {
    let space = Workspace::new();
    space.site(&".".repeat(30), &[]);
    let rows = "A,0,0,dock\nB,10,0,dock\nC,1,0,rack\nD,20,0,rack\nLone,29,0,charger\n";
    space.write("stations.csv", format!("name,x,y,kind\n{rows}"));
    let ran = space
        .run(0, "classes -m site.map --stations stations.csv -k 2 -r 1 --apart 15 -o c.csv --json");
    let report = ran.json();
    ran.says(&["k = 2 does not divide", "\"charger\"", "\"Lone\" will be refused", "add 1"])
        .says(&["\"dock-1\" are closer than --apart 15"]);
    assert_eq!(report["blocking"], json!([["dock-1", "rack-1"]]));
    assert_eq!(report["left_out"][0]["stations"], json!([{"name": "Lone", "cell": [29, 0]}]));
}

#[test]
fn stations_default_to_named_places_and_then_to_those_of_the_history() {
    let space = Workspace::with_classes();
    space.copy_in(&repository().join("examples/yard.yaml"), "yard.yaml");
    let named = space.run(0, "classes -m yard.yaml --subdivide 2 -k 2 -r 0 -o -").stdout;
    assert_eq!((named.lines().count(), named.matches("_bay").count()), (9, 2), "{named}");
    space.run(0, "classes -m yard.yaml -k 2 -r 0 -o -").says(&["every vertex", "--stations"]);
    let found =
        space.run(0, "classes -m depot.map --history history.csv -k 3 -r 1 -o c.csv --json");
    assert_eq!(found.json()["classes"].as_array().unwrap().len(), 10);
    space.run(2, "classes -m depot.map -k 3 -r 1 -o c.csv").says(&["--stations", "--history"]);
}

#[test]
fn bad_input_is_refused_and_nothing_is_written() {
    let space = Workspace::with_classes();
    let before = space.files("");
    space.run(2, &format!("{FORM} -o stations.csv")).says(&["also an input"]);
    space.run(2, &format!("{FORM} -o - --json")).says(&["standard output"]);
    let form = "classes -m depot.map --stations stations.csv -o c.csv";
    space.run(2, &format!("{form} -k 19 -r 1")).says(&["at most 18", "smaller k"]);
    space.run(2, &format!("{form} -k 3 -r 40")).says(&["each other's view"]);
    assert_eq!(space.files(""), before);
}
