//! Every solver, through the public interface.

mod control;
mod exhaustive;
mod guard;
mod known;
mod problems;
mod properties;
mod refinement;
mod swap;

use std::time::Duration;

use veilpath_core::{Problem, Stage, check};
use veilpath_planner::{Outcome, Solver, SolverOptions, Status, solve};

/// One thread, and a limit that only a search that would never end can reach.
fn options(solver: Solver) -> SolverOptions {
    let mut options = SolverOptions::default();
    (options.solver, options.threads, options.time_limit) = (solver, 1, Duration::from_secs(120));
    options
}

/// [`options`], stopping at the first plan.
fn first(solver: Solver) -> SolverOptions {
    let mut options = options(solver);
    options.first = true;
    options
}

/// [`options`], with a limit that is counted in work, so that the run is the same on any machine.
fn counted(solver: Solver, millis: u64) -> SolverOptions {
    let mut options = options(solver);
    (options.counts_work, options.time_limit) = (true, Duration::from_millis(millis));
    options
}

/// Solves, and checks the plan if there is one.
fn run(problem: &Problem, options: &SolverOptions) -> Outcome {
    let outcome =
        solve(problem, options).unwrap_or_else(|error| panic!("{options:?}: {error}\n{problem:?}"));
    assert_eq!(outcome.plan.is_some(), outcome.status == Status::Solved);
    if let Some(plan) = &outcome.plan {
        check(problem, plan, Stage::Planned).unwrap();
    }
    outcome
}

fn soc(outcome: &Outcome) -> Option<u64> {
    outcome.plan.as_ref().map(|plan| plan.soc())
}
