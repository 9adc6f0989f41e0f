//! A guard on the cost and the counted work of runs on one thread, so that any change to a
//! heuristic shows. Time is counted in work, so the figures do not depend on the machine.
//!
//! After a deliberate change, renew `guard.txt` and judge its diff:
//!
//! ```sh
//! RENEW_GUARD=1 cargo test -p veilpath-planner --test solvers guard
//! ```

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{AgentProfile, Graph, Problem, Sensor, Views};
use veilpath_planner::Solver;
use veilpath_zones::{Extension, Policy, RefineOptions, refine};

use crate::problems::{as_roadmap, grid, with_trips};
use crate::{counted, run, soc};

const FIGURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/solvers/guard.txt");
const LIMIT_MILLIS: u64 = 40;

/// Random trips on a square grid, of which one cell in `one_in` is a wall.
fn scattered(side: u32, one_in: u32, k: usize, profiles: Vec<AgentProfile>) -> Problem {
    let rng = &mut Rng::with_seed(1);
    let graph = Arc::new(grid(rng, side, side, one_in));
    with_trips(rng, Views::new(graph, profiles).unwrap(), k).unwrap()
}

fn squares(agents: usize, radius: f64) -> Vec<AgentProfile> {
    vec![AgentProfile::new(Sensor::Square(radius)); agents]
}

/// Sixteen rooms of 7 × 7 cells, with a door in each wall.
fn rooms() -> Problem {
    let is_free = |x: u32, y: u32| (x % 8 != 7 && y % 8 != 7) || x % 8 == 3 || y % 8 == 3;
    let free: Vec<bool> = (0..31 * 31).map(|cell| is_free(cell % 31, cell / 31)).collect();
    let graph = Arc::new(Graph::grid(31, 31, &free).unwrap());
    with_trips(&mut Rng::with_seed(1), Views::square(graph, 14, 1).unwrap(), 3).unwrap()
}

/// Three kinds of view, and fleets of two.
fn mixed_profiles() -> Vec<AgentProfile> {
    let sensors = [Sensor::Disc(1.5), Sensor::Sight(2.0), Sensor::Hops(1)];
    (0..12)
        .map(|agent| AgentProfile::new(sensors[agent % 3].clone()).in_fleet(agent as u32 / 2))
        .collect()
}

fn row(columns: [&dyn std::fmt::Display; 7]) -> String {
    let [problem, method, status, first_soc, first_work, soc, work] = columns;
    format!("{problem:14}{method:18}{status:9}{first_soc:>10}{first_work:>11}{soc:>7}{work:>10}\n")
}

/// One run that stops at its first plan, and one that goes on to the limit.
fn solver_row(name: &str, problem: &Problem, solver: Solver) -> String {
    let [first, last] = [true, false].map(|first| {
        let mut options = counted(solver, LIMIT_MILLIS);
        options.first = first;
        run(problem, &options)
    });
    let status = if last.optimal { "optimal" } else { last.status.name() };
    let [[first_soc, first_work], [soc, work]] =
        [first, last].map(|outcome| [soc(&outcome).unwrap_or(0), outcome.work.unwrap()]);
    row([&name, &solver.name(), &status, &first_soc, &first_work, &soc, &work])
}

/// Refines the plan of PIBT, which leaves much to gain.
fn refinement_rows(name: &str, problem: &Problem) -> String {
    let plan = run(problem, &counted(Solver::Pibt, LIMIT_MILLIS)).plan.unwrap();
    let settings = [
        (Extension::Directed, Policy::KeepK),
        (Extension::Directed, Policy::Paper),
        (Extension::Random, Policy::Paper),
    ];
    let rows = settings.map(|(zones, policy)| {
        let mut options = RefineOptions::default();
        (options.zones, options.policy, options.threads) = (zones, policy, 1);
        let refined = refine(problem.views(), problem.k(), &plan, &options).unwrap();
        let method = format!("{}/{}", zones.name(), policy.name());
        row([&name, &method, &"refined", &plan.soc(), &"-", &refined.plan.soc(), &refined.work])
    });
    rows.concat()
}

#[test]
fn cost_and_work_are_as_recorded() {
    let large = [
        ("views", scattered(32, 10, 3, squares(16, 1.0))),
        ("wide-views", scattered(64, 12, 2, squares(20, 3.0))),
        ("rooms", rooms()),
        ("classic", scattered(24, 6, 1, squares(130, 0.0))),
        ("roadmap", as_roadmap(&scattered(20, 6, 2, squares(35, 0.0)))),
        ("mixed-views", scattered(24, 10, 2, mixed_profiles())),
    ];
    let small = [
        ("few-views", scattered(14, 8, 2, squares(4, 1.0))),
        ("few-classic", scattered(14, 6, 1, squares(16, 0.0))),
    ];
    let mut found =
        row([&"problem", &"method", &"status", &"first_soc", &"first_work", &"soc", &"work"]);
    for (name, problem) in &large {
        for solver in [Solver::Auto, Solver::Lns, Solver::Lacam, Solver::Pibt] {
            found += &solver_row(name, problem, solver);
        }
        found += &refinement_rows(name, problem);
    }
    for (name, problem) in &small {
        for solver in [Solver::Auto, Solver::Lacam, Solver::Cbs] {
            found += &solver_row(name, problem, solver);
        }
    }
    if std::env::var_os("RENEW_GUARD").is_some() {
        std::fs::write(FIGURES, &found).unwrap();
    }
    let recorded = std::fs::read_to_string(FIGURES).unwrap();
    let changes: String = (recorded.lines().zip(found.lines()))
        .filter(|(recorded, found)| recorded != found)
        .map(|(recorded, found)| format!("- {recorded}\n+ {found}\n"))
        .collect();
    assert!(
        recorded.lines().eq(found.lines()),
        "the figures have changed; if that is intended, run this test with RENEW_GUARD=1\n{changes}"
    );
}
