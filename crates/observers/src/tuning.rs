//! Every tuned constant of the observers and of the simulated trips, with its reason.

use std::time::Duration;

// Learning.

/// Passes over the training half. The step shrinks with each, so later ones change little.
pub(crate) const EPOCHS: usize = 12;
/// The first step of AdaGrad. It is small because a member has dozens of features that move together.
pub(crate) const LEARNING_RATE: f32 = 0.2;
/// Where each sum of squared gradients starts, so that a feature seen only a few times stays light.
pub(crate) const INITIAL_SQUARED_GRADIENT: f32 = 4.0;

// Running.

/// The most members in all runs together, since the features of all are held in memory.
pub(crate) const MAX_SIMULATED_MEMBERS: usize = 2_000_000;
/// Draws for one member before the map counts as full. They find the last free vertex among thousands.
pub(crate) const MAX_DRAWS_PER_MEMBER: usize = 20_000;
/// The time for a first plan. Runs that need more are left out and counted, so they cannot stall the rest.
pub(crate) const TIME_PER_PLAN: Duration = Duration::from_secs(5);
/// A simulation stops if this many first runs all lack a plan, since hundreds would take too long.
pub(crate) const MAX_UNPLANNED_FIRST_RUNS: usize = 5;
/// The distances remembered on a roadmap, which take 64 MB.
pub(crate) const MAX_CACHED_DISTANCES: usize = 1 << 24;

// Chained rounds.

/// An agent's next goal is that of one of this many trips that start nearest to it: enough for a
/// choice, and few enough that the goal depends on where the agent is.
pub(crate) const NEAREST_TRIPS: usize = 20;
/// Those are sought among this many trips, since sorting a whole file for each agent is slow.
pub(crate) const TRIPS_PER_ROUND: usize = 2_000;

// Weakened mocks.

/// How often unweighted mixing redraws every mock. Each redraw is exact, so a few forget the order.
pub(crate) const UNWEIGHTED_SWEEPS: usize = 6;
/// The extra distance that mocks with a wide berth keep, in cells or edges: a plausible safety margin.
pub(crate) const BERTH_STEPS: u32 = 3;
/// Failed draws after which that berth narrows by one step, so that crowded maps still get groups.
pub(crate) const DRAWS_PER_BERTH_STEP: u32 = 50;

// Made-up trips.

/// The rows from one dock to the next, which keeps docks out of each other's view up to radius 2.
pub(crate) const DOCK_SPACING_ROWS: usize = 3;
/// The width of a bucket of lengths, as in a MovingAI scenario.
pub(crate) const BUCKET_CELLS: f64 = 4.0;
/// Random pairs sorted into buckets for each trip asked for, so that the longest buckets get some too.
pub(crate) const PAIRS_PER_TRIP: usize = 200;
