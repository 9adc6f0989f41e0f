//! When to stop: at a time limit, on cancellation, or because the work is finished.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The time that a unit of counted work stands for: roughly what one takes in a release build.
const NANOS_PER_WORK: u64 = 25;

/// A time limit and a cancellation flag, shared by the threads of one task.
#[derive(Debug)]
pub struct Clock {
    began: Instant,
    limit: Duration,
    cancel: Option<Arc<AtomicBool>>,
    reserved_nanos: AtomicU64,
    finished: AtomicBool,
    /// The work charged so far, if time is counted in work.
    work: Option<AtomicU64>,
}

/// The clock has stopped a task before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

impl Clock {
    /// Starts the clock. A `limit` of [`Duration::MAX`] is no limit.
    pub fn start(limit: Duration, cancel: Option<Arc<AtomicBool>>) -> Self {
        Self {
            began: Instant::now(),
            limit,
            cancel,
            reserved_nanos: AtomicU64::new(0),
            finished: AtomicBool::new(false),
            work: None,
        }
    }

    /// The same clock, moved on by [`Self::charge`] alone. Whatever it steers on one thread
    /// repeats exactly, on a fast machine or a slow one.
    #[must_use]
    pub fn counting_work(self) -> Self {
        Self { work: Some(AtomicU64::new(0)), ..self }
    }

    /// A clock that [counts work](Self::counting_work), and stops after this much of it.
    pub fn for_work(work: u64, cancel: Option<Arc<AtomicBool>>) -> Self {
        Self::start(Duration::from_nanos(work.saturating_mul(NANOS_PER_WORK)), cancel)
            .counting_work()
    }

    /// Notes some units of work. A wall clock ignores them.
    #[inline]
    pub fn charge(&self, work: u64) {
        if let Some(total) = &self.work {
            total.fetch_add(work, Relaxed);
        }
    }

    /// The work charged so far; `None` on a wall clock.
    #[inline]
    pub fn work(&self) -> Option<u64> {
        self.work.as_ref().map(|work| work.load(Relaxed))
    }

    /// The time since the start.
    #[inline]
    pub fn elapsed(&self) -> Duration {
        match self.work() {
            Some(work) => Duration::from_nanos(work.saturating_mul(NANOS_PER_WORK)),
            None => self.began.elapsed(),
        }
    }

    /// Stops this much before the limit. It replaces any earlier reserve.
    pub fn reserve(&self, time: Duration) {
        self.reserved_nanos.store(u64::try_from(time.as_nanos()).unwrap_or(u64::MAX), Relaxed);
    }

    #[inline]
    fn limit_less_reserve(&self) -> Duration {
        self.limit.saturating_sub(Duration::from_nanos(self.reserved_nanos.load(Relaxed)))
    }

    /// The time until the limit, less the reserve.
    pub fn left(&self) -> Duration {
        self.limit_less_reserve().saturating_sub(self.elapsed())
    }

    /// How much of the time that was left at `since` has passed, from 0 to 1.
    pub fn fraction_used_since(&self, since: Duration) -> f64 {
        let left = self.limit_less_reserve().saturating_sub(since).max(Duration::from_nanos(1));
        self.elapsed().saturating_sub(since).div_duration_f64(left).min(1.0)
    }

    /// Tells every thread that nothing is left to do.
    pub fn finish(&self) {
        self.finished.store(true, Relaxed);
    }

    /// Whether the cancellation flag is set.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    /// Whether the task is finished, cancelled or out of time. It is cheap enough to ask every
    /// few microseconds.
    #[inline]
    pub fn should_stop(&self) -> bool {
        self.finished.load(Relaxed)
            || self.is_cancelled()
            || (self.limit != Duration::MAX && self.elapsed() >= self.limit_less_reserve())
    }

    /// [`Self::should_stop`], for a caller that leaves by `?`.
    #[inline]
    pub fn check(&self) -> Result<(), Stopped> {
        if self.should_stop() { Err(Stopped) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counted_work_uses_up_the_limit_less_the_reserve() {
        let time = |work| Duration::from_nanos(work * NANOS_PER_WORK);
        let clock = Clock::start(time(100), None).counting_work();
        clock.reserve(time(20));
        clock.charge(50);
        assert_eq!((clock.left(), clock.check()), (time(30), Ok(())));
        assert_eq!(clock.fraction_used_since(time(20)), 0.5);
        clock.charge(30);
        assert_eq!(clock.check(), Err(Stopped));
    }
}
