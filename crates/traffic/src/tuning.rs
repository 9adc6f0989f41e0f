//! Traffic's tuned constants, each with its reason. None affects whether a step is safe.

/// The work that each tick earns for planning, at effort 1. It takes a few milliseconds.
pub(crate) const WORK_PER_TICK: u64 = 60_000;
/// What each member adds to that.
pub(crate) const WORK_PER_MEMBER_TICK: u64 = 200;
/// Work that was not needed is saved, and work that was overspent is owed, for at most this many
/// ticks. So a tick's share of the time stays even.
pub(crate) const CREDIT_TICKS: i64 = 8;
/// The work after which the search for a plan gives up. Few searches use a hundredth of it.
pub(crate) const SEARCH_WORK: u64 = 400_000;
/// What each member adds to that, so that the first plan of a large site is found.
pub(crate) const SEARCH_WORK_PER_MEMBER: u64 = 50_000;

/// A group that has not advanced for this long has stopped, and the others are routed round it.
/// That takes new distance tables, so it should be rare among ordinary stalls.
pub(crate) const STOPPED_TICKS: usize = 30;
/// A phase is overdue once it has taken this many times its steps on an empty map. Then the plan
/// is no longer improved at its cost, so the value is high.
pub(crate) const PATIENCE_FACTOR: usize = 4;
/// The ticks that are added to that.
pub(crate) const PATIENCE_BASE_TICKS: usize = 60;
/// With nobody moving and no plan found, traffic tries this many other sets of goals for a trip before it
/// reports a jam.
pub(crate) const MAX_JAM_TRIES: usize = 96;
/// The vertices that the search for a row tries from one vertex, for each member.
pub(crate) const MAX_ROW_TRIES: usize = 16;
