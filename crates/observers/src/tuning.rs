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

// The made-up site. These describe the situations that are measured, and are no defence's tuning.

/// The fewest classes of docks, and of racks. With k = 3 they give a small depot's 12 docks and 42 racks.
pub(crate) const MIN_DOCK_CLASSES: usize = 4;
pub(crate) const MIN_RACK_CLASSES: usize = 14;
/// Its typical trips: about six for each pair of a dock and a rack, so that nearly all are listed.
pub(crate) const SITE_TYPICAL_TRIPS: usize = 3_000;
/// A small file, which lacks most pairs and a few stations.
pub(crate) const FEW_TYPICAL_TRIPS: usize = 200;
/// One rack in this many is busy, and it has this many times the trips of another.
pub(crate) const RACKS_PER_BUSY_RACK: usize = 5;
pub(crate) const BUSY_RACK_RATIO: f64 = 8.0;
/// The share of trips that follow a vehicle's habit. It is below 1, as a real habit's is.
pub(crate) const HABIT_SHARE: f64 = 0.8;
/// The tasks in a pool for each member, so that an undone task is dealt again on every second day.
pub(crate) const POOL_TASKS_PER_MEMBER: usize = 2;
/// Drawing mocks costs far more than rotating a trip, so where they are drawn each round counts as
/// a run. This many whole runs are still made, which is enough to show the large leaks of many rounds.
pub(crate) const MIN_DRAWN_RUNS: usize = 10;

/// The orders of each vehicle in a simulated day.
pub(crate) const DAY_ORDERS: usize = 200;
/// A day counts as this many runs, since it gives a guess for each order.
pub(crate) const RUNS_PER_DAY: usize = 10;
/// The share of its trips to a dock, and to a rack, on which a vehicle goes to its own.
pub(crate) const HABIT_SHARES: [f64; 2] = [0.8, 0.4];
/// The chance of a stall and its longest ticks. They are frequent, so that timing has much to tell.
pub(crate) const DAY_DELAYS: (f64, u32) = (0.05, 10);
