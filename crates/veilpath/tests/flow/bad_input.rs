//! Bad input is refused at once, with its cause and its rows.

use crate::workspace::{PROGRAM, QUICK, Ran, Workspace};

const SITE: &str = "-m site.map -i site.scen";
const SPLIT: &str = "......@. ......@. ......@. ......@.";

#[test]
fn input_that_rules_out_every_plan_names_its_rows() {
    let (first, space) = ([0, 0, 5, 0], Workspace::new());
    for (second, phrases) in [
        ([0, 3, 7, 3], ["line 3 (row 2)", "unreachable"]),
        ([0, 0, 5, 3], ["lines 2 and 3 (rows 1 and 2)", "same start"]),
        ([0, 3, 5, 0], ["lines 2 and 3", "same goal"]),
        (first, ["lines 2 and 3", "same start"]),
        ([1, 1, 5, 3], ["lines 2 and 3", "the starts"]),
        ([0, 3, 4, 1], ["lines 2 and 3", "the goals"]),
    ] {
        space.site(SPLIT, &[first, second]);
        for command in ["solve", "dispatch", "plan"] {
            let ran = space.run(2, &format!("{command} {SITE} -k 1 -r 1 -o out --json"));
            let ran = ran.says(&phrases).says(&["site.scen", "no plan exists"]);
            assert_eq!(ran.json()["status"], "unsolvable");
            assert!(!space.path("out").exists());
        }
    }
}

#[test]
fn conflicting_rows_are_passed_over_on_request_and_counted() {
    let space = Workspace::new();
    let trips = [[0, 0, 5, 0], [1, 1, 5, 3], [0, 3, 5, 0], [0, 3, 5, 3], [3, 0, 0, 0]];
    space.site(SPLIT, &trips);
    let dispatch = format!("dispatch {SITE} -k 1 -r 1");
    space.run(2, &format!("{dispatch} -N 2 -o run")).says(&["--skip-conflicting"]);
    let ran = space.run(0, &format!("{dispatch} -N 2 --skip-conflicting -o run"));
    ran.says(&["passed over 2", "lines 3 and 4"]);
    assert_eq!(space.rows("run/public/groups.scen"), [trips[0], trips[3]]);
    space.run(2, &format!("{dispatch} -N 4 --skip-conflicting -o more")).says(&["only 3 of the 5"]);
}

#[test]
fn rows_that_do_not_fit_the_map_are_never_skipped() {
    let space = Workspace::new();
    for (trip, phrases) in [([6, 1, 0, 0], ["line 2", "wall"]), ([0, 5, 3, 7], ["line 2", "swap"])]
    {
        space.site(SPLIT, &[trip]);
        for command in ["solve --skip-conflicting", "plan"] {
            space.run(2, &format!("{command} {SITE} -k 1 -r 0 -o out")).says(&phrases);
        }
    }
    space.run(2, "plan -m site.map -i depot.scen -k 1 -r 0 -o out").says(&["38", "23"]);
}

#[test]
fn too_few_rows_are_an_error() {
    let space = Workspace::new();
    let depot = "-m depot.map -i depot.scen -r 1 -o out";
    space.run(2, &format!("solve {depot} -k 2 -N 11")).says(&["11 rows", "only 10"]);
    space.run(2, &format!("plan {depot} -k 2 -N 6")).says(&["12 rows", "-N 5"]);
    space.run(2, &format!("plan {depot} -k 3")).says(&["10 rows", "k = 3"]);
}

#[test]
fn groups_that_cannot_fit_leave_no_folder() {
    let space = Workspace::new();
    space.site("... ...", &[[0, 0, 2, 0], [2, 1, 0, 1]]);
    let ran = space.run(2, &format!("solve {SITE} -k 4 -r 1 -o run --json"));
    assert_eq!(ran.says(&["cannot fit"]).json()["status"], "unsolvable");
    assert!(!space.path("run").exists());
}

#[test]
fn an_agent_may_start_on_its_goal_and_still_makes_way() {
    let space = Workspace::new();
    space.site("... @.@", &[[1, 0, 1, 0], [0, 0, 2, 0]]);
    let plan = format!("plan {SITE} -k 1 -r 0 --solver lacam -t 600 -o plan.txt --json");
    assert_eq!(space.run(0, &format!("{plan} -N 1")).json()["soc"], 0);
    space.run(0, &format!("check {SITE} -N 1 -k 1 -r 0 --plan plan.txt"));
    assert_eq!(space.run(0, &plan).json()["soc"], 4);
    space.site(SPLIT, &[[1, 0, 1, 0]]);
    space.run(0, &format!("solve {SITE} -k 2 -r 1 {QUICK} -o run"));
    space.assert_consistent("run", 1, 2);
}

#[test]
fn bad_options_say_what_is_accepted() {
    let space = Workspace::new();
    for (options, phrase) in [
        ("-k 0 -r 1 -N 2", "at least 1"),
        ("-k 2 -r 1 -N -3", "at least 1"),
        ("-k 2 -r -1 -N 2", "from 0 to"),
        ("-k 2 -N 2", "-r RADIUS"),
        ("-k 2 -r 1", "-N AGENTS"),
        ("-k 2 -r 1 -N 2 -t nan", "above 0"),
        ("-k 2 -r 1 -N 2 -t -1", "above 0"),
        ("-k 2 -r 1 -N 2 --solver astar", "lacam"),
        ("-k 2 -N 2 --sensor cone:3", "disc:R"),
        ("-k 2 -r 1 -N 2 --fleets a,b,c", "3 fleets"),
        ("-k 2 -r 1 -N 2 --cell-size 0.5", "--cell-size"),
        ("-k 2 -r 1 -i absent.scen", "absent.scen"),
    ] {
        space.run(2, &format!("solve -m depot.map {options} -o run")).says(&[phrase]);
    }
}

#[test]
fn an_output_that_cannot_be_used_is_refused_before_the_search() {
    let space = Workspace::new();
    let before = space.files("");
    let input = "-m depot.map -i depot.scen -k 2 -r 1 -t 600";
    space.run(2, &format!("plan {input} -o absent/plan.txt")).says(&["does not exist"]);
    space.run(2, &format!("plan {input} -o .")).says(&["is a folder"]);
    space.run(2, &format!("plan {input} -o ./depot.scen")).says(&["also an input"]);
    space.run(2, &format!("solve {input} -o depot.map")).says(&["as a folder"]);
    let refine = "refine -m depot.map --plan plan.txt -k 2 -r 1";
    space.run(2, &format!("{refine} -o out --zones-out ./out")).says(&["same file"]);
    space.run(2, &format!("solve {input} -o -")).says(&["folder"]);
    assert_eq!(space.files(""), before);
}

#[cfg(target_os = "linux")]
#[test]
fn sizes_past_the_limits_are_refused_under_a_memory_cap() {
    let space = Workspace::new();
    space.write("huge.map", "type octile\nheight 900000\nwidth 900000\nmap\n..\n");
    space.write("huge.yaml", "map: {dimensions: [900000, 900000], obstacles: []}\n");
    space.write("long.yaml", "schedule:\n  a: [{x: 0, y: 0, t: 0}, {x: 1, y: 0, t: 4000000000}]\n");
    std::fs::File::create(space.path("sparse")).unwrap().set_len(3 << 30).unwrap();
    for (arguments, phrase) in [
        ("solve -m huge.map -N 1 -k 2 -r 1 -o run", "at most"),
        ("solve -m huge.yaml -N 1 -k 2 -r 1 -o run", "at most"),
        ("solve -m sparse -N 1 -k 2 -r 1 -o run", "at most"),
        ("solve -m depot.map -i sparse -k 2 -r 1 -o run", "at most"),
        ("solve -m depot.map -N 4000000000 -k 2 -r 1 -o run", "at most"),
        ("solve -m depot.map -i depot.scen -k 18446744073709551615 -r 1 -o run", "at most"),
        ("solve -m depot.map -N 2 -k 2 -r 4000000000 -o run", "from 0 to"),
        ("check -m depot.map --plan sparse -k 1 -r 0", "at most"),
        ("check -m depot.map --plan long.yaml -k 1 -r 0", "at most"),
    ] {
        let mut shell = space.program("sh");
        shell.args(["-c", "ulimit -v 200000 && exec \"$@\"", "sh", PROGRAM]);
        Ran::new(shell.args(arguments.split(' ')).output().unwrap()).ends_with(2).says(&[phrase]);
    }
}
