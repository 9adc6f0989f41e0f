//! `bench refine`.

use crate::{DETOUR, Lab, SUITE, answer};

const REFINE: &str = "bench refine instances/index.csv --plans kept --solver authors-lacam";

/// A lab in which a peer has left a plan of cost 8 for the instance `pair`.
fn with_a_plan() -> Lab {
    let lab = Lab::new();
    let late = "0:(0,0),(2,0),\n1:(0,0),(2,0),\n2:(1,0),(2,1),\n3:(2,0),(1,1),\n4:(2,0),(0,1),\n\
        5:(2,0),(0,0),\n";
    lab.peer("planner", &answer(late));
    let peer = "--peers-only --peer authors-lacam=planner";
    lab.run(0, &format!("{SUITE} --name pair {peer} --keep-plans kept -o plans.csv"));
    lab
}

#[test]
fn each_refiner_is_judged_by_the_plan_that_it_writes() {
    let lab = with_a_plan();
    lab.peer_writing("-E", "good", &answer(DETOUR));
    let refiners = "--refiner directed/paper --refiner directed/keep-k --refiner authors=good";
    let printed = lab.run(0, &format!("{REFINE} {refiners} -o out.csv"));
    assert_eq!(lab.column("out.csv", "instance"), ["pair"; 3]);
    assert_eq!(lab.column("out.csv", "soc_before"), ["8"; 3]);
    // The paper's policy lets the two members meet halfway.
    let rows = lab.rows("out.csv");
    assert_eq!([&rows[0]["soc"], &rows[0]["groups_below_k"]], ["4", "1"]);
    assert_eq!(rows[1]["groups_below_k"], "0");
    assert_eq!([&rows[2]["soc"], &rows[2]["reported_ms"]], ["6", "7.0"]);
    let totals = printed.lines().last().unwrap().split_whitespace().take(5);
    assert!(totals.eq(["authors", "1/1", "8", "6", "0"]), "{printed}");

    lab.peer_writing("-E", "jumps", &answer("0:(0,0),(2,0),\n1:(2,0),(0,0),\n"));
    lab.run(1, &format!("{REFINE} --refiner authors=jumps -o bad.csv"));
    assert_eq!(lab.column("bad.csv", "status"), ["invalid"]);
}

#[test]
fn mistakes_are_named_and_results_are_never_replaced() {
    let lab = with_a_plan();
    lab.run(0, &format!("{REFINE} -o out.csv"));
    let before = lab.read("out.csv");
    for (line, message) in [
        (format!("{REFINE} -o out.csv"), "already holds results"),
        (format!("{REFINE} -o plans.csv"), "veilpath bench refine"),
        (format!("{REFINE} --name plain -o new.csv"), "no <instance>.authors-lacam.txt"),
        (format!("{REFINE} --refiner paper -o new.csv"), "random/paper"),
    ] {
        let printed = lab.run(2, &line);
        assert!(printed.contains(message), "{printed}");
    }
    assert_eq!(lab.read("out.csv"), before);
}
