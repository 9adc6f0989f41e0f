//! The swap for views: a stalled member has its route cleared.
//!
//! Stepping out of a view takes several moves, which a push of one step cannot plan. So a member
//! that makes no headway becomes a *leader*: it claims the next stretch of its route with all that
//! is in view of it. Each member standing there is sent to the nearest refuge outside all claims,
//! by a way that it claims and has cleared in turn. The claims keep it there until the leader has
//! passed. If the first blocker is cornered, the roles change: the leader backs off and draws it
//! out, until a refuge opens on its side.
//!
//! All this is worked out anew at each step, and only the first moves are ordered. They go through
//! PIBT like any other, so a poor order can waste a step but never cause a conflict.

use veilpath_core::Vertex;

use super::claims::Claims;
use super::floor::Floor;
use super::headway::Headway;

use super::refuge::{RefugeSearch, Spot, Stuck, scatter};

/// The refuges that one blocker tries.
const ATTEMPTS: u32 = 4;
/// The longest chain of members that give way to each other, which bounds the stack.
const MAX_DEPTH: u32 = 20;
/// The vertices searched on behalf of one leader, which bounds the work.
const MAX_WORK: usize = 3_000;

/// Bits of the salt, since neither rule suits every map: blockers take no refuge beyond the leader's
/// goal, and do not even look further that way.
const NEAR_SIDE: u32 = 2;
const NEVER_PAST: u32 = 8;

/// A blocker that cannot give way, and why.
type Refusal = (usize, Stuck);

/// How much was claimed, routed and ordered at some point.
#[derive(Clone, Copy)]
struct Mark {
    claims: usize,
    routes: usize,
    orders: usize,
}

pub(super) struct Marshal {
    pub(super) claims: Claims,
    /// The moves to make, in order: whoever gives way comes before whoever asked.
    pub(super) orders: Vec<(usize, Vertex)>,
    has_order: Vec<bool>,
    search: RefugeSearch,
    /// How many steps past its record a leader claims.
    reach: u32,
    salt: u32,
    /// The leader, if blockers are to stay on the near side of its goal.
    arriving: Option<usize>,
    /// The routes of the leader and those who give way to it, end to end, with whose each vertex is.
    routes: Vec<(Vertex, usize)>,
    /// Who cannot be asked to move: those who are asking, and those who have `refused`.
    fixed: Vec<bool>,
    refused: Vec<usize>,
    /// A stack shared by the levels of the recursion.
    blockers: Vec<usize>,
}

impl Marshal {
    pub(super) fn new(floor: &Floor) -> Self {
        let (members, vertices) = (floor.goals.len(), floor.graph.vertex_count());
        Self {
            claims: Claims::new(vertices),
            orders: Vec::new(),
            has_order: vec![false; members],
            search: RefugeSearch::new(vertices),
            reach: 4 + 2 * floor.views.square_radius().unwrap_or(2),
            salt: 0,
            arriving: None,
            routes: Vec::new(),
            fixed: vec![false; members],
            refused: Vec::new(),
            blockers: Vec::new(),
        }
    }

    /// Works out this step's claims and orders. A first leader that gets nowhere goes to the back.
    pub(super) fn direct(&mut self, floor: &Floor, order: &mut [u16], headways: &mut [Headway]) {
        self.claims.clear();
        self.orders.clear();
        self.has_order.fill(false);
        let mut demoted = None;
        for (rank, member) in order.iter().map(|&member| usize::from(member)).enumerate() {
            let headway = &mut headways[member];
            if !headway.claims_route() || self.has_order[member] || floor.is_home(member) {
                continue;
            }
            if floor.clock.should_stop() {
                break;
            }
            let is_first = demoted.is_none() && self.orders.is_empty();
            if is_first && headway.despairs(floor.distance(member, floor.now[member])) {
                demoted = Some(rank);
            } else {
                self.lead(floor, member, headway);
            }
        }
        if let Some(rank) = demoted {
            order[rank..].rotate_left(1);
        }
    }

    fn lead(&mut self, floor: &Floor, leader: usize, headway: &mut Headway) {
        // The end is measured from the record, so it stays put while the leader backs off.
        let end = headway.record.saturating_sub(self.reach);
        (self.salt, self.search.work) = (headway.salt, 0);
        self.routes.clear();
        let mark = self.mark();
        self.descend(floor, leader, end);
        let Some(&(last, _)) = self.routes.last() else { return };
        self.arriving =
            (last == floor.goals[leader] && self.salt & NEAR_SIDE != 0).then_some(leader);
        let outcome = self.clear_route(floor, leader, 0, 0);
        if outcome.is_err() || self.orders.len() > mark.orders {
            headway.claim_until(end);
        }
        self.forget_refusals();
        match outcome {
            Err((blocker, Stuck::Cornered)) if self.orders.len() == mark.orders => {
                if !self.draw_out(floor, leader, blocker) {
                    self.undo(mark);
                }
                self.forget_refusals();
            }
            _ => self.command(floor, leader, 0),
        }
        self.claims.settle();
    }

    /// Routes the leader towards its goal until `end` steps are left, or another's claim is met.
    fn descend(&mut self, floor: &Floor, leader: usize, end: u32) {
        let mut at = floor.now[leader];
        while let left = floor.distance(leader, at)
            && left > end
        {
            let is_open = |&v: &Vertex| {
                floor.distance(leader, v) < left && !self.claims.bars(floor.fleets[leader], v)
            };
            let bother = |&v: &Vertex| {
                let mut blockers = 0;
                floor.for_each_in_the_way(leader, v, |_| blockers += 1);
                (blockers, scatter(v, self.salt))
            };
            let closer = floor.graph.successors(at).iter().copied().filter(is_open);
            let Some(next) = closer.min_by_key(bother) else { return };
            self.routes.push((next, leader));
            at = next;
        }
    }

    /// The roles change: `blocker` makes for where the leader stands, and the leader gives way.
    fn draw_out(&mut self, floor: &Floor, leader: usize, blocker: usize) -> bool {
        let start = self.routes.len();
        (self.search.work, self.arriving) = (0, None);
        let judge = |v| if v == floor.now[leader] { Spot::Refuge } else { Spot::Passage };
        if self.search.find(floor, blocker, &self.claims, &self.fixed, self.salt, judge).is_err() {
            return false;
        }
        self.follow_way(floor, blocker, start, 0).is_ok()
    }

    /// Gives `member` the way just found as its route at `start`, and clears it.
    fn follow_way(
        &mut self,
        floor: &Floor,
        member: usize,
        start: usize,
        depth: u32,
    ) -> Result<(), Refusal> {
        self.routes.extend(self.search.way().map(|v| (v, member)));
        self.clear_route(floor, member, start, depth)?;
        self.command(floor, member, start);
        Ok(())
    }

    /// Claims the route at `start` and sends away everyone in view of it, nearest first.
    fn clear_route(
        &mut self,
        floor: &Floor,
        member: usize,
        start: usize,
        depth: u32,
    ) -> Result<(), Refusal> {
        let base = self.blockers.len();
        for &(v, _) in [(floor.now[member], member)].iter().chain(&self.routes[start..]) {
            self.claims.claim(floor, member, v, |other| self.blockers.push(other));
        }
        self.fixed[member] = true;
        let outcome = (base..self.blockers.len()).try_for_each(|at| {
            let blocker = self.blockers[at];
            self.evict(floor, blocker, depth + 1).map_err(|stuck| (blocker, stuck))
        });
        self.fixed[member] = false;
        self.blockers.truncate(base);
        outcome
    }

    /// Sends `member` to a refuge. If someone on the way there refuses, it looks for another.
    fn evict(&mut self, floor: &Floor, member: usize, depth: u32) -> Result<(), Stuck> {
        if self.has_order[member] {
            return Ok(());
        }
        let mut worst = Stuck::Cornered;
        for _ in 0..ATTEMPTS {
            if self.fixed[member] || depth > MAX_DEPTH || self.search.work > MAX_WORK {
                return Err(Stuck::ForNow);
            }
            let mark = self.mark();
            let arriving = self.arriving.filter(|_| depth == 1);
            let judge = |v| {
                if self.claims.bars(floor.fleets[member], v) {
                    Spot::Passage
                } else if arriving.is_some_and(|leader| is_shut_in(floor, member, v, leader)) {
                    if self.salt & NEVER_PAST != 0 { Spot::Closed } else { Spot::Passage }
                } else {
                    Spot::Refuge
                }
            };
            let found =
                self.search.find(floor, member, &self.claims, &self.fixed, self.salt, judge);
            found.map_err(|stuck| stuck.max(worst))?;
            let Err((blocker, stuck)) = self.follow_way(floor, member, mark.routes, depth) else {
                return Ok(());
            };
            worst = worst.max(stuck);
            self.undo(mark);
            self.fixed[blocker] = true;
            self.refused.push(blocker);
        }
        Err(worst)
    }

    /// Orders the first move of the route at `start`, or a wait if that would cut off someone who
    /// is giving way.
    fn command(&mut self, floor: &Floor, member: usize, start: usize) {
        let (to, _) = self.routes[start];
        let cuts_off =
            |&(v, other): &(Vertex, usize)| other != member && floor.conflict(member, to, other, v);
        let waits = self.routes[start..].iter().any(cuts_off);
        self.has_order[member] = true;
        self.orders.push((member, if waits { floor.now[member] } else { to }));
    }

    fn mark(&self) -> Mark {
        Mark { claims: self.claims.len(), routes: self.routes.len(), orders: self.orders.len() }
    }

    fn undo(&mut self, mark: Mark) {
        self.claims.undo(mark.claims);
        self.routes.truncate(mark.routes);
        for (member, _) in self.orders.drain(mark.orders..) {
            self.has_order[member] = false;
        }
    }

    fn forget_refusals(&mut self) {
        for member in self.refused.drain(..) {
            self.fixed[member] = false;
        }
    }
}

/// Whether `member`'s way home from `refuge` leads, give or take a sidestep, over the leader's goal.
fn is_shut_in(floor: &Floor, member: usize, refuge: Vertex, leader: usize) -> bool {
    let via_goal =
        floor.distance(leader, refuge).saturating_add(floor.distance(member, floor.goals[leader]));
    via_goal <= floor.distance(member, refuge).saturating_add(2)
}
