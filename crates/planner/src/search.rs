//! The interface that all solvers share, and the state that they share while they run.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use veilpath_core::{Clock, Plan, Problem};

use crate::distances::Distances;
use crate::options::{Outcome, Progress, SolverOptions, Status};

/// A solver that works in short slices, so that several can take turns on one thread.
pub(crate) trait Search {
    /// Does a slice of work, and hands any better plan to [`Context::offer`].
    ///
    /// A slice is measured in work and never in time, so that the first plan on one thread does not
    /// depend on the machine. It aims at a fraction of a millisecond; one that may run long watches
    /// [`Clock::should_stop`].
    fn advance(&mut self) -> SliceEnd;
}

/// What a solver has left after a slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SliceEnd {
    /// There is more to try.
    Continue,
    /// There is no more to try, and nothing is proved.
    GaveUp,
    /// No plan is cheaper than the best one offered. If none was offered, none exists.
    Exhausted,
}

/// The problem, its distance tables, and the best plan that any solver has found.
pub(crate) struct Context<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) options: &'a SolverOptions,
    pub(crate) clock: &'a Clock,
    /// Prepared before any solver that reads them is made.
    pub(crate) distances: Distances,
    /// Each member's distance from its start to its goal.
    pub(crate) shortest: Vec<u32>,
    /// The sum of the members' shortest distances.
    pub(crate) lower_bound: u64,
    best_soc: AtomicU64,
    /// The best plan, and when the first was found.
    best: Mutex<Option<(Plan, Duration)>>,
    proved: AtomicBool,
}

/// Locks a mutex. A thread's panic reaches the caller when it is joined, so poison is ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        problem: &'a Problem,
        options: &'a SolverOptions,
        clock: &'a Clock,
        distances: Distances,
        shortest: Vec<u32>,
    ) -> Self {
        Self {
            problem,
            options,
            clock,
            lower_bound: shortest.iter().copied().map(u64::from).sum(),
            shortest,
            distances,
            best_soc: AtomicU64::new(u64::MAX),
            best: Mutex::new(None),
            proved: AtomicBool::new(false),
        }
    }

    /// The cost of the best plan so far.
    pub(crate) fn best_soc(&self) -> Option<u64> {
        Some(self.best_soc.load(Relaxed)).filter(|&soc| soc != u64::MAX)
    }

    /// Shows `read` the best plan so far, if there is one.
    pub(crate) fn with_best(&self, read: impl FnOnce(&Plan)) {
        if let Some((plan, _)) = &*lock(&self.best) {
            read(plan);
        }
    }

    /// Keeps a valid plan if it is the best so far.
    pub(crate) fn offer(&self, plan: Plan) {
        let (soc, elapsed) = (plan.soc(), self.clock.elapsed());
        let mut best = lock(&self.best);
        if self.best_soc().is_some_and(|known| known <= soc) {
            return;
        }
        let positions =
            u32::try_from(plan.paths().len() * (plan.makespan() + 1)).unwrap_or(u32::MAX);
        self.clock.reserve(self.options.reserve_per_position.saturating_mul(positions));
        *best = Some((plan, best.as_ref().map_or(elapsed, |(_, first)| *first)));
        self.best_soc.store(soc, Relaxed);
        if self.options.first || soc == self.lower_bound {
            self.clock.finish();
        }
        if let Some(report) = &self.options.progress {
            report(Progress { elapsed, soc, soc_lower_bound: self.lower_bound });
        }
    }

    /// Gives `search` one slice, and says whether it wants another.
    pub(crate) fn run_slice(&self, search: &mut (impl Search + ?Sized)) -> bool {
        let flow = search.advance();
        // Even a slice that searches nothing must bring a clock that counts work nearer its limit.
        self.clock.charge(1);
        if flow == SliceEnd::Exhausted {
            self.proved.store(true, Relaxed);
            self.clock.finish();
        }
        flow == SliceEnd::Continue
    }

    /// Runs `search` until it or the clock stops.
    pub(crate) fn run(&self, mut search: impl Search) {
        while !self.clock.should_stop() && self.run_slice(&mut search) {}
    }

    pub(crate) fn into_outcome(self) -> Outcome {
        let (proved, best) = (self.proved.load(Relaxed), lock(&self.best).take());
        let status = match best {
            Some(_) => Status::Solved,
            None if proved => Status::Unsolvable,
            None if self.clock.should_stop() => Status::Timeout,
            None => Status::GaveUp,
        };
        let (plan, first_plan) = best.unzip();
        let optimal = self.best_soc().is_some_and(|soc| proved || soc == self.lower_bound);
        let (soc_lower_bound, work) = (Some(self.lower_bound), self.clock.work());
        Outcome { status, plan, optimal, soc_lower_bound, first_plan, work }
    }
}
