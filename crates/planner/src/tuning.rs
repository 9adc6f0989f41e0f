//! The solvers' tuned constants and budgets, each with its reason.
//!
//! "By trial" marks a value that nothing derives: it worked, and a neighbouring value may work as
//! well. No constant here affects whether a plan is valid or a proof is true. The effect of a
//! change shows in `tests/solvers/guard.rs`.

use std::ops::RangeInclusive;
use std::time::Duration;

// The portfolio. Time that is given to a first plan or to a proof is taken from improvement.

/// After this share of the time, repair stops trying to beat a plan of LaCAM, which leaves the rest
/// for improvement. By trial.
pub(crate) const REPAIR_TIME_SHARE: f64 = 0.5;
/// `auto` tries CBS on this few members, whatever the plan costs. By trial.
pub(crate) const PROOF_MAX_MEMBERS: usize = 12;
/// It also tries CBS on a plan this close to the lower bound, since the constraint tree grows with
/// that gap. By trial.
pub(crate) const PROOF_MAX_GAP_STEPS: u64 = 40;
/// The share of one thread's time that CBS gets. It is small because a failed proof gains nothing.
/// By trial.
pub(crate) const PROOF_TIME_SHARE: f64 = 0.1;
/// The work of repair that takes about as long as a slice of LaCAM, so that the two share one
/// thread about equally.
pub(crate) const LACAM_SLICE_WORK: u64 = 10_000;
/// The distance tables get a thread for each this many members × vertices. For less, starting a
/// thread costs more than it saves.
pub(crate) const ENTRIES_PER_THREAD: usize = 200_000;

// PIBT. A higher limit lets a crowded step or run succeed more often, and lets a hopeless one waste
// more time.

/// The runs from the starts, each with other random ties, before `pibt` gives up. By trial.
pub(crate) const PIBT_MAX_RUNS: u32 = 20;
/// A run of PIBT or LaCAM starts again after this many steps in which the sum of distances to the
/// goals reaches no new low. By trial.
pub(crate) const MAX_STALLED_STEPS: usize = 2_000;
/// The members × steps of plain PIBT that make a slice of a fraction of a millisecond.
pub(crate) const PIBT_SLICE_MOVES: usize = 2_000;
/// About how many times as long a step takes with the swap for views. Slices shrink by as much.
pub(crate) const VIEW_SWAP_SLOWDOWN: usize = 4;
/// The same for a step with local guidance.
pub(crate) const GUIDANCE_SLOWDOWN: usize = 20;
/// The longest chain of priority inheritance. It keeps the recursion within a thread's stack.
pub(crate) const MAX_PUSH_DEPTH: u32 = 400;
/// The pushes that one member's move may set off. With views a move pushes several members and
/// failures are undone, so the work could otherwise be exponential. By trial.
pub(crate) const MAX_PUSHES: u32 = 1_000;
/// With views, a member that has failed to give way this often is not pushed again in the same
/// step. It may succeed for another pusher, so it gets more than the one try of classic PIBT. By
/// trial.
pub(crate) const MAX_FAILED_PUSHES: u8 = 3;

// The swaps. Waiting less and searching further untangles members sooner, but makes each step dearer
// and pushes aside members that would have got by anyway.

/// The corridor swap looks no further ahead than this, which bounds its work on a long lane.
pub(crate) const MAX_CORRIDOR_VERTICES: usize = 1_000;
/// A member starts the swap for views after this many steps without progress. By trial.
pub(crate) const STALLED_STEPS_TO_LEAD: u32 = 2;
/// A stalled member redraws its tie-breaks this often, to get out of a livelock. By trial.
pub(crate) const STALLED_STEPS_TO_RESEED: u32 = 32;
/// The first leader drops to the lowest priority after this many steps without progress, so that
/// another may try. By trial.
pub(crate) const STALLED_STEPS_TO_DEMOTE: u32 = 100;
/// A leader claims this many steps of its route, and two more for each unit of the view's radius,
/// so as to get past a blocker's whole view. The base is by trial.
pub(crate) const CLAIM_BASE_STEPS: u32 = 4;
/// The radius that this assumes for views other than one shared square. By trial.
pub(crate) const CLAIM_ASSUMED_RADIUS: u32 = 2;
/// The refuges that one blocker tries before it reports failure. By trial.
pub(crate) const REFUGES_PER_BLOCKER: u32 = 4;
/// The longest chain of members that give way to each other. It bounds the recursion.
pub(crate) const MAX_EVICTION_DEPTH: u32 = 20;
/// The vertices that all searches for refuges may expand for one leader, which bounds the work of a
/// step. By trial.
pub(crate) const MAX_VERTICES_PER_LEADER: usize = 3_000;
/// The vertices that one such search may expand. By trial.
pub(crate) const MAX_VERTICES_PER_REFUGE: usize = 300;
/// The cost of a move on the way to a refuge. It is four times the range of the random tie-break.
pub(crate) const REFUGE_MOVE_COST: u32 = 256;
/// What a move adds if it brings the blocker no closer to its own goal: half a move. By trial.
pub(crate) const REFUGE_DETOUR_COST: u32 = 128;
/// What a move adds for each further member that must give way: a whole move. By trial.
pub(crate) const REFUGE_BLOCKER_COST: u32 = 256;

// Local guidance. A longer window sees a crowd sooner and costs more for each step. A dearer
// collision gives wider detours.

/// The window in steps and the cost of a collision for each run of LaCAM after the first plan, in
/// turn. `None` is a run without guidance. A window holds at most 15 steps. By trial.
pub(crate) const GUIDANCE_SCHEDULE: [Option<(usize, u32)>; 4] =
    [Some((14, 3)), None, Some((15, 2)), Some((15, 4))];
/// The cost of a move. It is 2 so that other costs can be given in half moves.
pub(crate) const GUIDANCE_MOVE_COST: u32 = 2;
/// The cost of a wait off the goal. It is dearer than a move, or members would wait for ever behind
/// a crowd.
pub(crate) const GUIDANCE_WAIT_COST: u32 = 3;
/// Paths that cost this much more than the shortest are ignored, which bounds the bucket queue.
pub(crate) const GUIDANCE_MAX_EXTRA_COST: usize = 128;
/// A member that has made no progress for this long falls back on plain PIBT. By trial.
pub(crate) const STALLED_STEPS_TO_IGNORE_GUIDANCE: u32 = 8;
/// A whole run does so after this long. By trial.
pub(crate) const STALLED_STEPS_TO_DROP_GUIDANCE: usize = 20;

// LaCAM and the joint search. Larger values prove more problems impossible, and delay the first
// plan of those that are not.

/// With more members a single expansion could take too long, and a proof is out of reach.
pub(crate) const JOINT_MAX_MEMBERS: usize = 12;
/// The moves that one expansion may try. An expansion cannot be interrupted, so this bounds how far
/// it overruns the time limit.
pub(crate) const JOINT_MAX_MOVES_PER_EXPANSION: usize = 200_000;
/// The moves that the joint search tries after each slice of LaCAM's own search. By trial.
pub(crate) const JOINT_MOVES_PER_LACAM_SLICE: usize = 8_000;
/// After a failed run, subsets are formed around this many members, those furthest from their
/// goals. By trial.
pub(crate) const SUBSET_CENTRES: usize = 3;
/// The largest subset. The joint search is exponential in it. By trial.
pub(crate) const SUBSET_MAX_MEMBERS: usize = 6;
/// The slices after which the search of one subset is dropped for the next. By trial.
pub(crate) const SUBSET_MAX_SLICES: u32 = 25;
/// The vertices searched for a member's neighbours. Members further off are unlikely to trap it.
pub(crate) const SUBSET_MAX_VERTICES: usize = 500;

// CBS. Larger limits give tighter bounds and so fewer nodes, each of which costs more.

/// The nodes expanded before the joint searches begin, so that easy problems do not pay for them.
/// By trial.
pub(crate) const CBS_NODES_BEFORE_JOINT: usize = 200;
/// The moves that the joint searches try for each node from then on. By trial.
pub(crate) const JOINT_MOVES_PER_CBS_NODE: usize = 4_000;
/// The vertices considered for each side of a region split, whose work is quadratic in them.
pub(crate) const CBS_MAX_REGION_VERTICES: usize = 128;
/// The longest delay that is looked for between two members. A delay of d takes d + 1 pairs of
/// MDDs, and gives as many branches. By trial.
pub(crate) const CBS_MAX_PAIR_DELAY_STEPS: u32 = 8;
/// The states of the product of two MDDs that may be visited for one pair of members. Past it, the
/// delay proved so far is used. By trial.
pub(crate) const CBS_MAX_PAIR_STATES: usize = 100_000;
/// The nodes of the search for a vertex cover of one component. Past it, the bound proved so far is
/// used. By trial.
pub(crate) const CBS_MAX_COVER_NODES: u32 = 2_000;

// LNS repair. A higher price or a longer detour leaves fewer conflicts, for longer paths and slower
// searches.

/// The steps that a member will lose to avoid one step of conflict with a member of weight 1. By
/// trial.
pub(crate) const REPAIR_PRICE_STEPS: u32 = 30;
/// Weights stop growing here, so that sums of them fit the priced search's 16 bits.
pub(crate) const REPAIR_MAX_WEIGHT: u32 = 1_000;
/// The detour that repair's searches consider until some member meets a conflict that it cannot
/// avoid. It is small so that sparse problems are solved fast. By trial.
pub(crate) const SPARSE_DETOUR_STEPS: u32 = 40;
/// The detour from then on. A narrower search lost members that had to back off, and sent them to
/// the far dearer priced search. By trial.
pub(crate) const CROWDED_DETOUR_STEPS: u32 = 100;
/// What each ejection of a member adds to its detour. By trial.
pub(crate) const DETOUR_STEPS_PER_EJECTION: u32 = 10;
/// The ejections that count for that, which bounds the time of a search. By trial.
pub(crate) const DETOUR_MAX_EJECTIONS: u32 = 30;
/// Repair has stalled after this many attempts to place a member without a new low in the number of
/// those waiting. By trial.
pub(crate) const REPAIR_STALL_BASE_ATTEMPTS: usize = 200;
/// What each member adds to that. By trial.
pub(crate) const REPAIR_STALL_ATTEMPTS_PER_MEMBER: usize = 4;
/// After ejecting its own ejector this often in a row, a member may get a random pause. By trial.
pub(crate) const MUTUAL_EJECTIONS_TO_PAUSE: u32 = 3;
/// The longest such pause. By trial.
pub(crate) const MAX_PAUSE_STEPS: usize = 12;

// LNS improvement. Larger neighbourhoods and higher temperatures escape more local minima, and need
// more time to pay off.

/// The members that an iteration replans, drawn uniformly from this list. By trial; adapting the
/// size to recent gains did worse under annealing.
pub(crate) const NEIGHBOURHOOD_SIZES: [usize; 8] = [1, 2, 3, 3, 4, 4, 5, 7];
/// The first temperature, as a multiple of the square root of the mean delay. By trial.
pub(crate) const INITIAL_TEMPERATURE_FACTOR: f64 = 3.5;
/// A run that has time for fewer iterations for each member is cooler in proportion, since it could
/// not win its losses back. By trial.
pub(crate) const ITERATIONS_PER_MEMBER_TO_ANNEAL: f64 = 50.0;
/// The members' delays are summed again this often, since that takes a pass over all of them.
pub(crate) const ITERATIONS_PER_DELAY_TALLY: usize = 32;
/// One neighbourhood in this many grows from any member and not from a delayed one, so that a
/// member without delay may get out of the way. By trial.
pub(crate) const UNIFORM_PICK_ONE_IN: u8 = 10;
/// One neighbourhood in this many is replanned in a wholly random order. In the others, the member
/// that it grew from goes first. By trial.
pub(crate) const FULL_SHUFFLE_ONE_IN: u8 = 4;
/// The blockers collected beyond the size of the neighbourhood, so that there is a choice. By
/// trial.
pub(crate) const SPARE_BLOCKERS: usize = 2;
/// After copying out a better plan, improvement waits this many times as long before it does so
/// again, so that copying takes about 1% of the time.
pub(crate) const PUBLICATION_GAP_FACTOR: u32 = 100;
/// The longest such wait, which keeps the reported progress current.
pub(crate) const MAX_PUBLICATION_GAP: Duration = Duration::from_secs(1);

// Replanning.

/// The work of entering one step of a path that is kept. A rough ratio of running time.
pub(crate) const KEPT_POSITION_WORK: u64 = 2;
/// The vertices that a distance table fills for one unit of work. A rough ratio of running time.
pub(crate) const TABLE_VERTICES_PER_WORK: usize = 5;
/// Repair gets this share of the work for a plan, and LaCAM the rest. By trial.
pub(crate) const REPLAN_REPAIR_SHARE: f64 = 0.5;
/// Improvement has settled after this many iterations without gain, and one more for each member.
/// By trial.
pub(crate) const SETTLED_BASE_ITERATIONS: usize = 8;

// The routers. A beam of n steps drops the tiles that are n steps further from the goal than the
// best one. A narrower beam is faster, and misses the best path more often.

/// A search without conflicts is so much cheaper than a priced one that it considers this many
/// times the detour asked for. By trial.
pub(crate) const CONFLICT_FREE_DETOUR_FACTOR: u32 = 3;
/// On tiles, the beam of that search is the detour divided by this. By trial.
pub(crate) const DETOUR_STEPS_PER_BEAM_STEP: u32 = 4;
/// The beam of a search on tiles that is to find the earliest arrival. It seldom loses that path.
/// By trial.
pub(crate) const BEAM_STEPS: u32 = 16;
/// The delay accepted from the first, quick search, which keeps to the tiles of one shortest path.
/// By trial.
pub(crate) const PATH_TILES_MAX_DELAY_STEPS: u32 = 24;
/// The beam of that search. By trial.
pub(crate) const PATH_TILES_BEAM_STEPS: u32 = 6;
/// The backward search from a goal stops this far past the member's start. Tiles further off get a
/// lower bound. By trial.
pub(crate) const HEURISTIC_MARGIN_STEPS: u32 = 24;
/// The search for a path of Manhattan length gives up after this many dead ends for each of its
/// steps. By trial.
pub(crate) const DEAD_ENDS_PER_STEP: usize = 2;
/// A path draws one of these as its chance, at each step, of changing the direction that it
/// prefers. They range from straight runs to staircases, so that paths spread over open ground.
pub(crate) const TURN_CHANCES_IN_256: [u8; 4] = [0, 16, 64, 255];
/// A quick search on safe intervals is weighted A* with w = 1 + 1 / this, so 1.25. By trial.
pub(crate) const SIPP_WEIGHT_DIVISOR: u32 = 4;
/// The work of generating a node of SIPP, where one tile at one step of the breadth-first search is
/// 1. This and the next three are rough ratios of running time.
pub(crate) const SIPP_NODE_WORK: u64 = 6;
/// The work of a step of the breadth-first search, beside that of its tiles.
pub(crate) const BFS_STEP_WORK: usize = 4;
/// The work of one tile at one step of the priced search.
pub(crate) const PRICED_TILE_WORK: usize = 2;
/// The moving members that the priced search marks for one unit of work.
pub(crate) const PRICED_OBSTACLES_PER_WORK: usize = 2;

// Memory. These are budgets, chosen to suit an ordinary computer.

/// Threads × different sensors × vertices. Each thread's reservation table and search take about
/// 40 bytes for each, so a larger map gets fewer threads.
pub(crate) const MAX_THREAD_VERTICES: usize = 1 << 24;
/// What PIBT and LaCAM may fill with configurations. It holds about 32,000 of them.
pub(crate) const CONFIGURATION_BYTES_PER_MEMBER: usize = 128 << 10;
/// The least and the most that this comes to for all members together.
pub(crate) const CONFIGURATION_BYTES: RangeInclusive<usize> = 48 << 20..=400 << 20;
/// The states and open list of one joint search.
pub(crate) const JOINT_MAX_BYTES: usize = 32 << 20;
/// The constraint tree and its open list.
pub(crate) const CBS_MAX_BYTES: usize = 64 << 20;
/// The states of one low-level search.
pub(crate) const CBS_MAX_LOW_LEVEL_STATES: usize = 1 << 21;
/// The nodes of one MDD, before its dead ends are pruned.
pub(crate) const MDD_MAX_NODES: usize = 100_000;
/// The nodes of all cached MDDs. Past it the cache is emptied.
pub(crate) const MDD_CACHE_MAX_NODES: usize = 1 << 20;
/// What an entry of that cache counts as beside its nodes, so that empty MDDs fill it too.
pub(crate) const MDD_CACHE_OVERHEAD_NODES: usize = 32;
/// The cached delays of pairs. Past it the cache is emptied.
pub(crate) const PAIR_CACHE_MAX_ENTRIES: usize = 1 << 18;
/// Tiles × steps of the longest trip. The reservation table's directory takes half a byte for each,
/// so 512 MB. A larger problem is routed on safe intervals.
pub(crate) const MAX_RESERVATION_TILE_STEPS: usize = 1 << 30;
/// The tiles × steps that one breadth-first search keeps, at 16 bytes each, so 64 MB.
pub(crate) const BFS_MAX_TILE_STEPS: usize = 1 << 22;
/// The tiles × steps that one priced search keeps, at 136 bytes each, so 34 MB.
pub(crate) const PRICED_MAX_TILE_STEPS: usize = 1 << 18;
