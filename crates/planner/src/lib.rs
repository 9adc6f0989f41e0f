//! Solvers for multi-agent path finding with views. They see only the public [`Problem`].

mod cbs;
mod distances;
mod lacam;
mod lns;
mod options;
mod pibt;
mod portfolio;
mod route;
mod search;

pub use options::{Outcome, Progress, ProgressFn, SolveError, Solver, SolverOptions, Status};

use veilpath_core::{Problem, Stage, check, limits, threads};

/// Searches for a plan with the lowest sum of costs over all members, and checks it.
pub fn solve(problem: &Problem, options: &SolverOptions) -> Result<Outcome, SolveError> {
    let clock = options.start_clock();
    let entries = problem.members().len().saturating_mul(problem.graph().vertex_count());
    limits::within("distances (members x vertices)", entries, distances::MAX_ENTRIES)?;
    let threads = threads::count(options.threads);
    let outcome = portfolio::run(problem, options, &clock, threads).unwrap_or(Outcome {
        status: Status::Timeout,
        plan: None,
        optimal: false,
        soc_lower_bound: None,
        first_plan: None,
        work: clock.work(),
    });
    if let Some(plan) = &outcome.plan {
        check(problem, plan, Stage::Planned)?;
    }
    Ok(outcome)
}
