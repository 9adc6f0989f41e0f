//! Every tuned constant of the choice of mocks, with its reason.
//!
//! Work is counted in vertex visits: the vertices that separation tests look at. It is never timed,
//! so a draw does not depend on the machine.

// Placing and mixing.

/// Draws for an empty slot before the other mocks are moved to make room. Moving them costs a whole
/// sweep, and this many draws nearly always succeed while a tenth of the places are free.
pub(crate) const DRAWS_PER_SLOT: usize = 48;
/// Filling gives up after this much work without a slot being filled, so that a request that cannot
/// fit is refused within about a second.
pub(crate) const MAX_STALLED_VISITS: usize = 8_000_000;
/// The work of one filling or mixing, which bounds the time that a crowded map takes.
pub(crate) const MAX_PLACEMENT_VISITS: usize = 100_000_000;
/// Sweeps that filling may spend beyond that, since one sweep of thousands of members is costly.
pub(crate) const EXTRA_FILL_SWEEPS: usize = 50;
/// How often each half of a mixing moves the average mock. A mock that moves as often as the
/// average one keeps its first place with a chance of about e^-8 in each half.
pub(crate) const MOVES_PER_MOCK: usize = 8;
/// Ends a half of a mixing where the mocks have nowhere to move.
pub(crate) const MAX_MIX_SWEEPS: usize = 1_000;

// Crowding weights.

/// The relative lengths of the stages that refine the weights. Early stages only find the direction,
/// so they are short. The last is long, since its noise stays in the result.
pub(crate) const STAGE_LENGTHS: [usize; 7] = [1, 1, 1, 1, 2, 3, 6];
/// The work for each unit of those lengths, which keeps the estimate to a fraction of a second.
pub(crate) const VISITS_PER_STAGE_UNIT: usize = 750_000;
/// The fewest and the most snapshots in one unit. Fewer are too noisy, and more slow small problems.
pub(crate) const SNAPSHOTS_PER_STAGE_UNIT: (usize, usize) = (4, 24);
/// The units spent on the N imaginary trips. That estimate is made once, and enters every weight.
pub(crate) const SPARSE_STAGE_LENGTH: usize = 8;
/// Below this share of blocked draws no weights are estimated: their noise would exceed the bias.
pub(crate) const MIN_BLOCKED_SHARE: f64 = 0.02;
/// Draws that estimate that share, to a standard error of 0.006 near the threshold.
pub(crate) const BLOCKED_SHARE_DRAWS: usize = 600;
/// The fewest draws that estimate the free room in a snapshot. Errors average out over snapshots.
pub(crate) const MIN_ROOM_DRAWS: usize = 32;
/// A place that is free less often than this is saturated: no weight gets mocks their share of it.
pub(crate) const SATURATED_FREE_SHARE: f32 = 0.04;
/// One agent in this many may be badly hidden by chance. More point to a fault of the input.
pub(crate) const AGENTS_PER_EXCEPTION: usize = 10;

// Deadlocks.

/// Draws or deals before deadlocked groups are accepted. If one in five is free of deadlock, all 30
/// fail about once in a thousand runs.
pub(crate) const MAX_DEADLOCKED_DRAWS: usize = 30;
/// Larger components are taken to have room for passing, since a search would rarely exhaust them.
pub(crate) const MAX_COMPONENT_VERTICES: usize = 300;
/// The most members searched jointly. The states grow exponentially, so more are searched in pairs.
pub(crate) const MAX_JOINT_MEMBERS: usize = 4;
/// States in one search before its members count as able to pass: all those of a pair on 100 vertices.
pub(crate) const MAX_STATES_PER_SEARCH: usize = 10_000;
/// States expanded for one draw, so that all redraws together stay within about a second.
pub(crate) const MAX_STATES_PER_DRAW: usize = 50_000;

// The task pool.

/// Tasks looked at over all deals, so that a small, tight pool gets many shuffles and a large one few.
pub(crate) const MAX_DEALT_TASKS: usize = 300_000;
/// The fewest and the most deals: a large pool still gets a retry, and a hopeless one ends soon.
pub(crate) const DEALS: (usize, usize) = (3, 2_000);
/// Groups next in turn to which a task is offered. With a smaller sensor, a later one may fit.
pub(crate) const GROUPS_PER_TASK: usize = 4;

// The chance of a clash between independent groups.

/// Members drawn over all trials, which keeps the estimate to a fraction of a second.
pub(crate) const MAX_CLASH_MEMBERS: usize = 400_000;
/// The fewest and the most trials, for intervals within 0.14 and 0.016 of the estimate.
pub(crate) const CLASH_TRIALS: (usize, usize) = (50, 4_000);
/// Draws for a mock that differs from the rest of its group, before the trial counts as a clash.
pub(crate) const MAX_DRAWS_PER_CLASH_MOCK: usize = 10_000;
/// The cache of draws is sized for at least this many members, since all trials share it.
pub(crate) const MIN_CLASH_CACHE_MEMBERS: usize = 1_000;

// Drawing from a model of typical trips.

/// The fewest and the most draws cached for one fixed start. Every member of a continued round has
/// a cache of its own, so they are small.
pub(crate) const CACHED_TRIPS_PER_START: (usize, usize) = (8, 64);
/// Attempts at one draw from a fixed start, before its stratum counts as empty from there.
pub(crate) const MAX_ATTEMPTS_PER_START: usize = 20_000;
/// The fewest and the most draws cached for each member when starts are free. The fewest leave every
/// member a choice, and the most make it rare that two want the same draw.
pub(crate) const CACHED_TRIPS_PER_MEMBER: (usize, usize) = (4, 32);
/// A large cache stops at twice its least size plus this, which bounds the time for large fleets.
pub(crate) const SPARE_CACHED_TRIPS: usize = 4_096;
/// Attempts at one draw with a free start. A whole stratum shares them, so they can be many.
pub(crate) const MAX_ATTEMPTS_PER_STRATUM: usize = 2_000_000;
/// Remembered searches on a map with one-way lanes are dropped when they take more memory than this.
pub(crate) const MAX_REACHABILITY_BYTES: usize = 64 << 20;
/// Vertices tried as the hub of such a map. Most lie in its main component, so a few are enough.
pub(crate) const HUB_CANDIDATES: usize = 5;

// Fitting that model.

/// Fewer typical trips than this show no pattern at all, and are refused.
pub(crate) const MIN_TYPICAL_TRIPS: usize = 5;
/// New trips made up from fewer typical ones earn a warning: few splits gather enough evidence.
pub(crate) const AMPLE_TYPICAL_TRIPS: usize = 100;
/// A likelihood ratio below this marks a place or a pairing as unlike the file. Chance leaves a
/// region so empty only in a tiny file.
pub(crate) const UNLIKE_RATIO: f32 = 0.05;
/// The least ratio of any length or flow. It is well below the last, and keeps logarithms finite.
pub(crate) const MIN_PAIRING_RATIO: f32 = UNLIKE_RATIO / 20.0;
/// If a smaller share of trips than this use a new place, the file lists the site's stations in
/// full, and a trip that uses another is unlike it.
pub(crate) const RARE_NEW_PLACE_SHARE: f64 = 0.01;
/// A goal this many times likelier as a start marks a way back. Chance rarely gives such a ratio.
pub(crate) const RETURN_RATIO: f32 = 8.0;
/// Landmarks for lower bounds on distances. Eight reach the corners and the sides of a hall.
pub(crate) const LANDMARKS: usize = 8;
/// The log-likelihood that a split of a density tree must gain. Chance rarely gives this, even over
/// all the splits that are tried.
pub(crate) const MIN_SPLIT_GAIN: f64 = 8.0;
/// The quantiles at which a feature is cut. Deeper splits refine them, so more add only time.
pub(crate) const CUTS_PER_FEATURE: usize = 24;
/// Bounds the recursion. The evidence runs out long before, on files of any usual size.
pub(crate) const MAX_TREE_DEPTH: usize = 16;
/// Bins of the histogram of lengths: about one for each step on a map of usual size.
pub(crate) const LENGTH_BINS: usize = 96;
/// The widths, in bins, by which that histogram may be blurred: from hardly at all to nearly flat.
pub(crate) const LENGTH_BANDWIDTHS: [f64; 8] = [0.3, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0];
/// The log-likelihood that lengths must gain to be used. It is less than a split's, since it is
/// measured on left-out trips and few alternatives are tried.
pub(crate) const MIN_LENGTH_GAIN: f64 = 4.0;
/// Pairs of unrelated ends that lengths are compared with: about a thousand for each bin.
pub(crate) const LENGTH_BASE_TRIPS: usize = 100_000;
/// The most trips that the pairing is fitted to. More add time, and few further splits.
pub(crate) const MAX_PAIRING_TRIPS: usize = 2_000;
/// Pairs drawn for comparison with each of them, so that their own noise is small beside the file's.
pub(crate) const BASE_TRIPS_PER_TRIP: usize = 20;
/// The fewest and the most such pairs: enough to see small regions, and quick to split.
pub(crate) const PAIRING_BASE_TRIPS: (usize, usize) = (2_000, 20_000);
/// Attempts at those pairs, which ends the search when the file's lengths are very rare.
pub(crate) const MAX_BASE_ATTEMPTS: usize = 3_000_000;

// Stations.

/// Trips keep to a few stations if this many times more places are used two or three times than
/// chance would give. The margin covers what the density tree misses of a wider pattern.
pub(crate) const STATION_REPEAT_RATIO: f64 = 4.0;
/// That test needs this many such places beyond the margin, since one or two can be an accident.
pub(crate) const MIN_STATION_REPEATS: f64 = 3.0;
/// Mocks keep to the listed stations only if a smaller share of trips than this use another. Such
/// a trip stands out to anyone who has the file, which must stay the exception.
pub(crate) const MAX_MISSING_STATION_SHARE: f64 = 0.25;
/// The most kinds of station that are told apart by whom they trade with. Sites have a handful.
pub(crate) const MAX_BLOCKS: usize = 6;
/// Random starts for each number of kinds. A single one often ends with two kinds in one block.
pub(crate) const BLOCK_RESTARTS: usize = 8;
/// Passes over the stations from one start. Most starts settle within five.
pub(crate) const MAX_BLOCK_SWEEPS: usize = 12;

// Smoothing counts.

/// The numbers of levels that a mixture of rates may have. Sites have one or a few, and the largest
/// follows rates that differ a thousandfold to within about a tenth.
pub(crate) const MIXTURE_LEVELS: [usize; 8] = [1, 2, 3, 4, 8, 16, 32, 64];
/// The log-likelihood that each level must gain. A level has two parameters, and chance gives
/// those a gain of 3 in about one file in twenty.
pub(crate) const MIN_GAIN_PER_LEVEL: f64 = 3.0;
/// Iterations of expectation-maximisation. Levels that are still moving then are too close to matter.
pub(crate) const MAX_EM_ITERATIONS: usize = 100;
/// A fit ends sooner once it gains less than this, since all that remain could not pay for a level.
pub(crate) const MIN_GAIN_PER_ITERATION: f64 = 0.01;
/// Exposures within this ratio are fitted as one, which bounds the work for a large file. The error
/// of at most 5% is far below the noise of a count.
pub(crate) const EXPOSURE_STEP: f64 = 1.1;
/// Real trips count as taken from the file if all are rows, and fresh ones would all be with a
/// smaller chance than this. Fresh ones then get raw counts in at most this share of runs.
pub(crate) const MAX_CHANCE_OF_ALL_LISTED: f64 = 0.1;
/// The most bands of rows. Eight leave about a fifth of the spread between counts and smoothed counts.
pub(crate) const MAX_BANDS: usize = 8;
/// Rows whose popularity is within this ratio are one tier. Finer tiers would be too small to cut.
pub(crate) const BAND_TIER_RATIO: f64 = 2.0;
/// A band offers at least the choice of this many equal rows, so that it covers a site's stations.
pub(crate) const MIN_ROWS_PER_BAND: usize = 60;
/// Bands are used only if they have this many rows for each member, so that they add no crowding.
pub(crate) const MIN_BAND_ROWS_PER_MEMBER: usize = 4;

// The order of the rows.

/// Fewer rows are not tested, since two are always in some order.
pub(crate) const MIN_SORTED_ROWS: usize = 3;
/// Fewer rows are tested only for rising starts, since four are sorted by one key or another in a
/// third of all random orders.
pub(crate) const MIN_SCORED_ROWS: usize = 5;
/// The z-score from which rows count as ordered. Over all keys, about one random order in a
/// hundred reaches it.
pub(crate) const MIN_ORDER_Z_SCORE: f64 = 3.3;
/// The rows whose shortest paths are measured. Each costs a search of the map, and this many show
/// a rank correlation of 0.85.
pub(crate) const MAX_MEASURED_LENGTHS: usize = 12;
