//! Refinement's tuned constants and budgets, each with its reason.
//!
//! "By trial" marks a value that nothing derives: it worked, and a neighbouring value may work as
//! well. Every party recomputes the refinement, so a change to a constant that shapes the result
//! makes releases disagree.

use std::ops::RangeInclusive;

// These shape the result.

/// The most landmarks of the ALT heuristic. With the two diagonals of a grid they make eight 16-bit
/// numbers for a vertex, which is one vector.
pub(crate) const LANDMARKS: usize = 6;
/// A landmark costs a pass over the map, so there is one for each this many members that may be
/// delayed. By trial.
pub(crate) const MEMBERS_PER_LANDMARK: usize = 8;
/// The most members of its own group that one member may move out of the way. Each takes a search.
/// By trial.
pub(crate) const MAX_DISPLACED_MEMBERS: usize = 4;
/// The work of building a vertex's safe intervals or of expanding a state, where measuring one
/// vertex's distance is 1. It is a rough ratio of running times.
pub(crate) const STATE_WORK: u64 = 8;
/// After this much work at effort 1, a search changes to weighted A*. After as much again it gives
/// up. By trial.
pub(crate) const SEARCH_BASE_WORK: u64 = 128_000;
/// What each step of the path's cost adds to that, since a longer path needs more states. By trial.
pub(crate) const SEARCH_WORK_PER_STEP: u64 = 256;
/// The weight of that weighted A*. It is the least whole weight above 1, and the bucket queue needs
/// whole keys.
pub(crate) const FALLBACK_HEURISTIC_WEIGHT: u32 = 2;
/// The work that all searches of the directed extension may do at effort 1. With the next three it
/// is set so that refinement fits the time that `solve` leaves for it. By trial.
pub(crate) const PLAN_BASE_WORK: u64 = 2_000_000;
/// What each step of the plan's sum of costs adds to that. By trial.
pub(crate) const PLAN_WORK_PER_STEP: u64 = 2;
/// What each step saved earns, so that a plan with little to gain is dropped early. By trial.
pub(crate) const WORK_PER_SAVED_STEP: u64 = 8_000;
/// Saved steps raise the budget to at most this multiple. By trial.
pub(crate) const MAX_WORK_FACTOR: u64 = 8;
/// A batch has a turn for each this much of the work left, so that it cannot overrun the budget by
/// much. By trial.
pub(crate) const WORK_PER_TURN: u64 = 500_000;
/// The turns of a batch when the budget has nearly run out. By trial.
pub(crate) const MIN_BATCH_TURNS: u64 = 4;
/// A full batch has a turn for each this many members. Larger batches keep more threads busy, but
/// more of their proposals conflict. By trial.
pub(crate) const MEMBERS_PER_BATCH_TURN: usize = 32;
/// The least and the most that this comes to. By trial.
pub(crate) const FULL_BATCH_TURNS: RangeInclusive<usize> = 8..=32;

// These affect only time and memory.

/// Below this sum of costs, starting threads takes longer than they save.
pub(crate) const MIN_SOC_FOR_THREADS: u64 = 4_000;
/// About how many positions the checker is given at once. The clock is read between stretches. By
/// trial.
pub(crate) const STRETCH_POSITIONS: usize = 1 << 16;
/// The shortest stretch. Neighbouring stretches share a step, which is checked twice.
pub(crate) const MIN_STRETCH_STEPS: usize = 16;
/// The most intervals that the random zones may have, which keeps them under 3 GB.
pub(crate) const MAX_RANDOM_INTERVALS: usize = 100_000_000;
