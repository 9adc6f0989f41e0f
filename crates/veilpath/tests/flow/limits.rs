//! Small inputs that ask for more memory or time than there is.

use crate::workspace::Workspace;

fn write_open_map(space: &Workspace, side: usize) {
    space.write("open.map", (".".repeat(side) + "\n").repeat(side));
}

#[test]
fn a_plan_of_long_waits_is_refused_before_it_is_drawn_or_written_out() {
    let space = Workspace::new();
    write_open_map(&space, 300);
    let schedule = |late: usize| {
        let path = |x| {
            let t = if x < late { 1_000_000 } else { 1 };
            format!("  a{x}: [{{x: {x}, y: 0, t: 0}}, {{x: {x}, y: 1, t: {t}}}]\n")
        };
        format!("schedule:\n{}", (0..300).map(path).collect::<String>())
    };
    let plan = "-m open.map --plan plan.yaml -k 1 -r 0";
    space.write("plan.yaml", schedule(41));
    space.run(2, &format!("view {plan} -o plan.html")).says(&["plan.yaml", "at most 40000000"]);
    space.write("plan.yaml", schedule(1));
    space.run(2, &format!("refine {plan} -o refined.txt")).says(&["members x steps"]);
}

#[test]
fn views_that_are_too_wide_or_too_many_are_refused() {
    let space = Workspace::new();
    write_open_map(&space, 600);
    let dispatch = "dispatch -m open.map -k 2 -o run";
    for sensor in ["1000", "disc:256", "hops:256", "sight:128"] {
        space
            .run(2, &format!("{dispatch} -N 2 --sensor {sensor}"))
            .says(&["within a sensor's radius"]);
    }
    let sensors: String = (0..50).map(|radius| format!(" --sensor {radius}")).collect();
    space.run(2, &format!("{dispatch} -N 50{sensors}")).says(&["different sensors x vertices"]);
}

#[test]
fn distance_tables_that_would_not_fit_are_refused_unless_repair_can_do_without() {
    let space = Workspace::new();
    write_open_map(&space, 1000);
    let trips: Vec<_> = (0..1001).map(|at| [at / 4, at % 4 * 9, at / 4, at % 4 * 9 + 5]).collect();
    space.scenario("trips.scen", (1000, 1000), &trips);
    let plan = "plan -m open.map -i trips.scen -k 1 -r 0 -o plan.txt";
    space.run(2, &format!("{plan} --solver lacam")).says(&["members x vertices"]);
    space.run(0, plan);
}
