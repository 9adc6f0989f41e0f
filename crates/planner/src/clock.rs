//! When to stop: the deadline, cancellation, and the end of the search itself.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::SolverOptions;

/// What a unit of work counts as. It is roughly what one takes on a present-day core.
const NANOS_PER_WORK: u64 = 25;

pub(crate) struct Clock<'a> {
    options: &'a SolverOptions,
    began: Instant,
    reserved_nanos: AtomicU64,
    finished: AtomicBool,
    /// The work charged so far, if time is counted in work.
    work: Option<AtomicU64>,
}

impl<'a> Clock<'a> {
    pub(crate) fn start(options: &'a SolverOptions) -> Self {
        Self {
            options,
            began: Instant::now(),
            reserved_nanos: AtomicU64::new(0),
            finished: AtomicBool::new(false),
            work: options.counts_work.then(AtomicU64::default),
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        match self.work() {
            Some(work) => Duration::from_nanos(work * NANOS_PER_WORK),
            None => self.began.elapsed(),
        }
    }

    pub(crate) fn work(&self) -> Option<u64> {
        self.work.as_ref().map(|work| work.load(Relaxed))
    }

    #[inline]
    pub(crate) fn charge(&self, work: u64) {
        if let Some(total) = &self.work {
            total.fetch_add(work, Relaxed);
        }
    }

    fn allowance(&self) -> Duration {
        self.options
            .time_limit
            .saturating_sub(Duration::from_nanos(self.reserved_nanos.load(Relaxed)))
    }

    /// How much of the time has passed, from 0 to 1.
    pub(crate) fn fraction_used(&self) -> f64 {
        self.fraction_used_since(Duration::ZERO)
    }

    /// How much of the time that was left at `since` has passed, from 0 to 1.
    pub(crate) fn fraction_used_since(&self, since: Duration) -> f64 {
        let left = self.allowance().saturating_sub(since).max(Duration::from_nanos(1));
        self.elapsed().saturating_sub(since).div_duration_f64(left).min(1.0)
    }

    /// Leaves the caller time to handle a plan of this many members × steps.
    pub(crate) fn reserve_for(&self, positions: u64) {
        let each = u64::try_from(self.options.reserve_per_position.as_nanos()).unwrap_or(u64::MAX);
        self.reserved_nanos.store(each.saturating_mul(positions), Relaxed);
    }

    /// Tells every thread that nothing is left to do.
    pub(crate) fn finish(&self) {
        self.finished.store(true, Relaxed);
    }

    /// Cheap enough to ask every few microseconds.
    pub(crate) fn should_stop(&self) -> bool {
        self.finished.load(Relaxed)
            || self.options.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed))
            || self.elapsed() >= self.allowance()
    }
}
