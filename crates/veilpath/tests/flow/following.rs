//! `--no-following`, from the command line to the run folder.

use crate::workspace::{DEPOT, QUICK, Workspace};

#[test]
fn a_queue_leaves_a_gap_and_check_refuses_one_that_does_not() {
    let space = Workspace::new();
    space.site(".....", &[[1, 0, 4, 0], [0, 0, 3, 0]]);
    let site = "-m site.map -i site.scen -k 1 -r 0";
    let close = space.run(0, &format!("plan {site} --solver cbs -o close.txt --json")).json();
    let apart = format!("plan {site} --solver cbs --no-following -o apart.txt --json");
    assert_eq!([&close["soc"], &space.run(0, &apart).json()["soc"]], [6, 7]);
    space.run(0, &format!("check {site} --no-following --plan apart.txt"));
    let verdict = space.run(1, &format!("check {site} --no-following --plan close.txt --json"));
    assert_eq!(verdict.json()["step"], 1);
}

#[test]
fn a_folder_records_it_and_neither_plan_has_a_member_that_follows() {
    let space = Workspace::new();
    space.run(0, &format!("solve {DEPOT} {QUICK} --no-following -o run"));
    for plan in ["plan", "refined"] {
        for pair in space.steps(&format!("run/public/{plan}.txt")).windows(2) {
            for (a, b) in (0..12).flat_map(|a| (0..12).map(move |b| (a, b))) {
                let [x, y] = [0, 1].map(|axis| pair[0][a][axis].abs_diff(pair[1][b][axis]));
                assert!(a / 3 == b / 3 || x.max(y) > 1, "{plan}: {b} follows {a}");
            }
        }
    }
    assert!(space.run(0, "audit run").stdout.contains("follow"));
    // The groups do not depend on the ban, so another run keeps them and states its own rule.
    assert_eq!(
        space.run(0, &format!("solve {DEPOT} {QUICK} -o run --json")).json()["reused"],
        true
    );
    assert!(space.json("run/public/settings.json")["no_following"].is_null());
}
