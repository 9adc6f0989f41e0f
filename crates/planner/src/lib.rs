//! Solvers for multi-agent path finding with views. They see only the public [`Problem`].
//!
//! What the MAPF literature calls an agent is here a *member*: one start and goal, real or mock.
//! Members of one *fleet* conflict only by sharing a vertex or an edge, or on vertices that exclude
//! each other. Members of different fleets also conflict when one is in the other's view. A *step*
//! is a timestep, and a member's *delay* is its cost less its shortest distance.

mod cbs;
mod distances;
mod lacam;
mod lns;
mod options;
mod pibt;
mod portfolio;
mod replan;
mod route;
mod search;
mod tuning;

pub use options::{Outcome, Progress, ProgressFn, SolveError, Solver, SolverOptions, Status};
pub use replan::{Replanned, Replanner, Replanning};

use veilpath_core::{Problem, Stage, check, limits, threads};

/// Searches for a plan with the lowest sum of costs over all members, and checks it.
pub fn solve(problem: &Problem, options: &SolverOptions) -> Result<Outcome, SolveError> {
    let clock = options.start_clock();
    let entries = problem.members().len().saturating_mul(problem.graph().vertex_count());
    limits::within("distances (members x vertices)", entries, limits::MAX_MEMBER_VERTICES)?;
    let threads = threads::count(options.threads);
    let outcome = portfolio::run(problem, options, &clock, threads)?.unwrap_or(Outcome {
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
