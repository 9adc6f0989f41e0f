//! Solvers for multi-agent path finding with views. They see only the public [`Problem`].

mod cbs;
mod clock;
mod distances;
mod lacam;
mod options;
mod pibt;
mod search;

pub use options::{Outcome, Progress, ProgressFn, SolveError, Solver, SolverOptions, Status};

use veilpath_core::{Problem, Stage, check, limits};

use crate::clock::Clock;
use crate::search::Context;

/// More threads than this are never started, whatever is asked.
const MAX_THREADS: usize = 64;

/// Searches for a plan with the lowest sum of costs over all members, and checks it.
pub fn solve(problem: &Problem, options: &SolverOptions) -> Result<Outcome, SolveError> {
    let clock = Clock::start(options);
    let entries = problem.members().len().saturating_mul(problem.graph().vertex_count());
    limits::within("distances (members x vertices)", entries, distances::MAX_ENTRIES)?;
    let threads = match options.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        asked => asked,
    }
    .min(MAX_THREADS);
    let Some(distances) = distances::tables(problem, threads, &clock) else {
        let status = Status::Timeout;
        return Ok(Outcome {
            status,
            plan: None,
            optimal: false,
            soc_lower_bound: None,
            first_plan: None,
        });
    };
    let context = Context::new(problem, options, &clock, distances);
    match options.solver {
        Solver::Pibt => context.run(pibt::Pibt::new(&context)),
        Solver::Cbs => context.run(cbs::Cbs::new(&context)),
        _ => context.run(lacam::Lacam::new(&context)),
    }
    let outcome = context.into_outcome();
    if let Some(plan) = &outcome.plan {
        check(problem, plan, Stage::Planned)?;
    }
    Ok(outcome)
}
