//! The swap for views: a stalled member has its route cleared.
//!
//! PIBT pushes a member by one step, but leaving a view can take r + 1 moves. So a member that
//! makes no progress becomes a *leader*, and claims the next stretch of its route with all that is
//! in view of it. Each *blocker*, a member that stands there, is sent to the nearest *refuge*, a
//! vertex outside all claims. It claims its own way there, and has that cleared in turn. The claims
//! keep it in the refuge until the leader has passed. If the first blocker is cornered, the roles
//! change: the leader backs off and draws it out, until a refuge opens on the blocker's side.
//!
//! Here r = 1. `A` is bound for the end of the corridor, and `B` for the cell where `A` stands.
//!
//! ```text
//! 1. B is cornered    2. A backs off,     3. B waits in the   4. A has passed, and
//!                        and B follows       refuge              B comes back
//!
//!    ......A.B           .A.B.....           ...A.....           ......B.A
//!    ###.#####           ###.#####           ###.#####           ###.#####
//!    ###.#####           ###.#####           ###B#####           ###.#####
//! ```
//!
//! All this is worked out anew at each step, and only the first move of each route is requested.
//! The requests go through PIBT like any other move, so a poor one can waste a step but never cause
//! a conflict.

use veilpath_core::Vertex;

use super::claims::Claims;
use super::occupancy::Occupancy;
use super::refuge::{RefugeSearch, Stuck, VertexRole, tie_break};
use super::stall::StallTracker;
use crate::tuning::{
    CLAIM_ASSUMED_RADIUS, CLAIM_BASE_STEPS, MAX_EVICTION_DEPTH, MAX_VERTICES_PER_LEADER,
    REFUGES_PER_BLOCKER,
};

// Two rules keep a blocker from being shut in behind a leader that is about to park. Neither suits
// every map, so a bit of the leader's tie seed turns each on or off.
/// Blockers take no refuge beyond the leader's goal.
const NEAR_SIDE_BIT: u32 = 2;
/// They do not even search past such a vertex.
const NEVER_PAST_BIT: u32 = 8;

/// A blocker that cannot give way, and why.
type FailedEviction = (usize, Stuck);

/// The lengths of the claims, routes and requests at some point, to undo to.
#[derive(Clone, Copy)]
struct Checkpoint {
    claims: usize,
    routes: usize,
    requests: usize,
}

pub(super) struct ViewSwap {
    pub(super) claims: Claims,
    /// The moves that PIBT is to try first. Whoever gives way comes before whoever asked.
    pub(super) requests: Vec<(usize, Vertex)>,
    has_request: Vec<bool>,
    search: RefugeSearch,
    /// How many steps past its best distance a leader claims.
    claim_steps: u32,
    /// The tie seed of the present leader.
    tie_seed: u32,
    /// The leader, if blockers are to stay on the near side of its goal.
    arriving: Option<usize>,
    /// The routes of the leader and of those who give way to it, end to end. Each vertex comes with
    /// its member.
    routes: Vec<(Vertex, usize)>,
    /// Who cannot be asked to move: those who are asking, and those who have `refused`.
    fixed: Vec<bool>,
    refused: Vec<usize>,
    /// A stack shared by the levels of the recursion.
    blockers: Vec<usize>,
}

impl ViewSwap {
    pub(super) fn new(occupancy: &Occupancy) -> Self {
        let (members, vertices) = (occupancy.goals.len(), occupancy.graph.vertex_count());
        Self {
            claims: Claims::new(vertices),
            requests: Vec::new(),
            has_request: vec![false; members],
            search: RefugeSearch::new(vertices),
            claim_steps: CLAIM_BASE_STEPS
                + 2 * occupancy.views.square_radius().unwrap_or(CLAIM_ASSUMED_RADIUS),
            tie_seed: 0,
            arriving: None,
            routes: Vec::new(),
            fixed: vec![false; members],
            refused: Vec::new(),
            blockers: Vec::new(),
        }
    }

    /// Works out this step's claims and requests, in `order` of priority. If the first leader has
    /// stalled for too long, it drops to the end of `order`.
    pub(super) fn plan_step(
        &mut self,
        occupancy: &Occupancy,
        order: &mut [u16],
        stalls: &mut [StallTracker],
    ) {
        self.claims.clear();
        self.requests.clear();
        self.has_request.fill(false);
        let mut demoted = None;
        for (rank, member) in order.iter().map(|&member| usize::from(member)).enumerate() {
            let stall = &mut stalls[member];
            if !stall.claims_route() || self.has_request[member] || occupancy.is_at_goal(member) {
                continue;
            }
            if occupancy.clock.should_stop() {
                break;
            }
            let is_first = demoted.is_none() && self.requests.is_empty();
            if is_first
                && stall.is_due_for_demotion(occupancy.distance(member, occupancy.now[member]))
            {
                demoted = Some(rank);
            } else {
                self.lead(occupancy, member, stall);
            }
        }
        if let Some(rank) = demoted {
            order[rank..].rotate_left(1);
        }
    }

    /// Claims and clears one leader's route, or else has the leader draw out a cornered blocker.
    fn lead(&mut self, occupancy: &Occupancy, leader: usize, stall: &mut StallTracker) {
        // The end is measured from the best distance, so it stays put while the leader backs off.
        let end = stall.best_distance.saturating_sub(self.claim_steps);
        (self.tie_seed, self.search.expanded) = (stall.tie_seed, 0);
        self.routes.clear();
        let checkpoint = self.checkpoint();
        self.extend_route(occupancy, leader, end);
        let Some(&(last, _)) = self.routes.last() else { return };
        self.arriving = (last == occupancy.goals[leader] && self.tie_seed & NEAR_SIDE_BIT != 0)
            .then_some(leader);
        let outcome = self.clear_route(occupancy, leader, 0, 0);
        if outcome.is_err() || self.requests.len() > checkpoint.requests {
            stall.claim_until(end);
        }
        self.forget_refusals();
        match outcome {
            Err((blocker, Stuck::Cornered)) if self.requests.len() == checkpoint.requests => {
                if !self.draw_out(occupancy, leader, blocker) {
                    self.undo(checkpoint);
                }
                self.forget_refusals();
            }
            _ => self.request_move(occupancy, leader, 0),
        }
        self.claims.settle();
    }

    /// Extends the leader's route along a shortest path with few blockers, until `end` steps are
    /// left or another's claim is met.
    fn extend_route(&mut self, occupancy: &Occupancy, leader: usize, end: u32) {
        let mut at = occupancy.now[leader];
        while let left = occupancy.distance(leader, at)
            && left > end
        {
            let is_open = |&v: &Vertex| {
                occupancy.distance(leader, v) < left
                    && !self.claims.bars(occupancy.fleets[leader], v)
            };
            let rank = |&v: &Vertex| {
                let mut blockers = 0;
                occupancy.for_each_in_the_way(leader, v, |_| blockers += 1);
                (blockers, tie_break(v, self.tie_seed))
            };
            let closer = occupancy.graph.successors(at).iter().copied().filter(is_open);
            let Some(next) = closer.min_by_key(rank) else { return };
            self.routes.push((next, leader));
            at = next;
        }
    }

    /// The roles change: `blocker` makes for where the leader stands, and the leader gives way.
    fn draw_out(&mut self, occupancy: &Occupancy, leader: usize, blocker: usize) -> bool {
        let start = self.routes.len();
        (self.search.expanded, self.arriving) = (0, None);
        let role_of =
            |v| if v == occupancy.now[leader] { VertexRole::Refuge } else { VertexRole::Passage };
        if self
            .search
            .find(occupancy, blocker, &self.claims, &self.fixed, self.tie_seed, role_of)
            .is_err()
        {
            return false;
        }
        self.follow_way(occupancy, blocker, start, 0).is_ok()
    }

    /// Makes the way just found the route of `member`, from index `start` of `routes`, and clears
    /// it.
    fn follow_way(
        &mut self,
        occupancy: &Occupancy,
        member: usize,
        start: usize,
        depth: u32,
    ) -> Result<(), FailedEviction> {
        self.routes.extend(self.search.way().map(|v| (v, member)));
        self.clear_route(occupancy, member, start, depth)?;
        self.request_move(occupancy, member, start);
        Ok(())
    }

    /// Claims the route at `start` and sends away everyone in view of it, nearest first.
    fn clear_route(
        &mut self,
        occupancy: &Occupancy,
        member: usize,
        start: usize,
        depth: u32,
    ) -> Result<(), FailedEviction> {
        let base = self.blockers.len();
        for &(v, _) in [(occupancy.now[member], member)].iter().chain(&self.routes[start..]) {
            self.claims.claim(occupancy, member, v, |other| self.blockers.push(other));
        }
        self.fixed[member] = true;
        let outcome = (base..self.blockers.len()).try_for_each(|at| {
            let blocker = self.blockers[at];
            self.evict(occupancy, blocker, depth + 1).map_err(|stuck| (blocker, stuck))
        });
        self.fixed[member] = false;
        self.blockers.truncate(base);
        outcome
    }

    /// Sends `member` to a refuge. If someone on the way there refuses, it looks for another.
    fn evict(&mut self, occupancy: &Occupancy, member: usize, depth: u32) -> Result<(), Stuck> {
        if self.has_request[member] {
            return Ok(());
        }
        let mut worst = Stuck::Cornered;
        for _ in 0..REFUGES_PER_BLOCKER {
            if self.fixed[member]
                || depth > MAX_EVICTION_DEPTH
                || self.search.expanded > MAX_VERTICES_PER_LEADER
            {
                return Err(Stuck::ForNow);
            }
            let checkpoint = self.checkpoint();
            let arriving = self.arriving.filter(|_| depth == 1);
            let role_of = |v| {
                if self.claims.bars(occupancy.fleets[member], v) {
                    VertexRole::Passage
                } else if arriving.is_some_and(|leader| is_shut_in(occupancy, member, v, leader)) {
                    if self.tie_seed & NEVER_PAST_BIT != 0 {
                        VertexRole::Closed
                    } else {
                        VertexRole::Passage
                    }
                } else {
                    VertexRole::Refuge
                }
            };
            let found = self.search.find(
                occupancy,
                member,
                &self.claims,
                &self.fixed,
                self.tie_seed,
                role_of,
            );
            found.map_err(|stuck| stuck.max(worst))?;
            let Err((blocker, stuck)) =
                self.follow_way(occupancy, member, checkpoint.routes, depth)
            else {
                return Ok(());
            };
            worst = worst.max(stuck);
            self.undo(checkpoint);
            self.fixed[blocker] = true;
            self.refused.push(blocker);
        }
        Err(worst)
    }

    /// Requests the first move of the route at `start`, or a wait if that move would cut off
    /// someone who is giving way.
    fn request_move(&mut self, occupancy: &Occupancy, member: usize, start: usize) {
        let (to, _) = self.routes[start];
        let cuts_off = |&(v, other): &(Vertex, usize)| {
            other != member && occupancy.conflict(member, to, other, v)
        };
        let waits = self.routes[start..].iter().any(cuts_off);
        self.has_request[member] = true;
        self.requests.push((member, if waits { occupancy.now[member] } else { to }));
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            claims: self.claims.len(),
            routes: self.routes.len(),
            requests: self.requests.len(),
        }
    }

    fn undo(&mut self, checkpoint: Checkpoint) {
        self.claims.undo(checkpoint.claims);
        self.routes.truncate(checkpoint.routes);
        for (member, _) in self.requests.drain(checkpoint.requests..) {
            self.has_request[member] = false;
        }
    }

    fn forget_refusals(&mut self) {
        for member in self.refused.drain(..) {
            self.fixed[member] = false;
        }
    }
}

/// Whether `member`'s shortest way from `refuge` to its own goal leads over the leader's goal, give
/// or take one sidestep of two moves.
fn is_shut_in(occupancy: &Occupancy, member: usize, refuge: Vertex, leader: usize) -> bool {
    let via_goal = occupancy
        .distance(leader, refuge)
        .saturating_add(occupancy.distance(member, occupancy.goals[leader]));
    via_goal <= occupancy.distance(member, refuge).saturating_add(2)
}
