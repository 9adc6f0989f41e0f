//! What a caller asks of a solver, and what it gets back.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use veilpath_core::{Clock, ModelError, Plan, Violation};

/// A search algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The others combined, on all cores.
    #[default]
    Auto,
    /// Priority inheritance, one step at a time. Fast and incomplete.
    Pibt,
    /// LaCAM* over PIBT. Complete, anytime, and optimal in the end.
    Lacam,
    /// Large neighbourhood search: repair finds a plan, and improvement lowers its cost. Incomplete
    /// and anytime.
    Lns,
    /// Conflict-based search. Its only plan is an optimal one.
    Cbs,
}

impl Solver {
    /// Every solver.
    pub const ALL: &[Self] = &[Self::Auto, Self::Pibt, Self::Lacam, Self::Lns, Self::Cbs];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Pibt => "pibt",
            Self::Lacam => "lacam",
            Self::Lns => "lns",
            Self::Cbs => "cbs",
        }
    }
}

/// A better plan has been found.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Time since the search began.
    pub elapsed: Duration,
    /// The plan's sum of costs.
    pub soc: u64,
    /// The sum of the members' shortest distances.
    pub soc_lower_bound: u64,
}

/// Called from the solver's threads with each better plan.
pub type ProgressFn = Arc<dyn Fn(Progress) + Send + Sync>;

/// How to search. Start from `SolverOptions::default()` and set fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct SolverOptions {
    /// The algorithm.
    pub solver: Solver,
    /// How long the search may take. Default: 10 s.
    pub time_limit: Duration,
    /// Time to leave unused for each position (members × steps) of the best plan, so that the
    /// caller can check and write a large plan within `time_limit` too.
    pub reserve_per_position: Duration,
    /// Stop at the first valid plan.
    pub first: bool,
    /// The public seed. With one thread and `first`, the same seed gives the same plan.
    pub seed: u64,
    /// How many threads to use; 0 means one for each core.
    pub threads: usize,
    /// Whether PIBT and LaCAM* use the swap operation. Default: yes.
    pub swap: bool,
    /// Set this flag to stop the search and get the best plan so far.
    pub cancel: Option<Arc<AtomicBool>>,
    /// Told of each better plan.
    pub progress: Option<ProgressFn>,
    /// Measure all times, `time_limit` included, in counted work and not on the wall clock. A run
    /// on one thread then repeats exactly, even without `first`.
    #[doc(hidden)]
    pub counts_work: bool,
}

impl Default for SolverOptions {
    fn default() -> Self {
        Self {
            solver: Solver::Auto,
            time_limit: Duration::from_secs(10),
            reserve_per_position: Duration::ZERO,
            first: false,
            seed: 0,
            threads: 0,
            swap: true,
            cancel: None,
            progress: None,
            counts_work: false,
        }
    }
}

impl SolverOptions {
    pub(crate) fn start_clock(&self) -> Clock {
        let clock = Clock::start(self.time_limit, self.cancel.clone());
        if self.counts_work { clock.counting_work() } else { clock }
    }
}

impl fmt::Debug for SolverOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SolverOptions")
            .field("solver", &self.solver)
            .field("time_limit", &self.time_limit)
            .field("first", &self.first)
            .field("seed", &self.seed)
            .field("threads", &self.threads)
            .field("swap", &self.swap)
            .finish_non_exhaustive()
    }
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a plan.
    Solved,
    /// Time ran out, or the search was cancelled, before any plan was found.
    Timeout,
    /// It is proved that no plan exists.
    Unsolvable,
    /// The solver has nothing more to try, or has filled its memory budget. A plan may exist.
    GaveUp,
}

impl Status {
    /// Its name in JSON and CSV output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Timeout => "timeout",
            Self::Unsolvable => "unsolvable",
            Self::GaveUp => "gave_up",
        }
    }
}

/// The result of a search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// The best plan, already checked. Present exactly if the status is [`Status::Solved`].
    pub plan: Option<Plan>,
    /// Whether it is proved that no plan costs less.
    pub optimal: bool,
    /// The sum of the members' shortest distances; `None` if time ran out before it was known.
    pub soc_lower_bound: Option<u64>,
    /// Time to the first valid plan, distance tables included.
    pub first_plan: Option<Duration>,
    /// The units of work done, if [`SolverOptions::counts_work`] is set.
    #[doc(hidden)]
    pub work: Option<u64>,
}

/// Why a search could not be run, or its result not be returned.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The problem is past a limit.
    #[error(transparent)]
    TooLarge(#[from] ModelError),
    /// The checker refused the solver's plan. This is a fault in veilpath.
    #[error("internal error: the solver's plan failed the check and is withheld: {0}")]
    InvalidPlan(#[from] Violation),
}
