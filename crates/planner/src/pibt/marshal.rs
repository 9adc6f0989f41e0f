//! The swap for views.

use fastrand::Rng;
use veilpath_core::Vertex;

use super::claims::Claims;
use super::floor::Floor;
use super::refuge::{RefugeSearch, Rules, Stuck, scatter};

#[derive(Clone, Copy)]
struct Headway {
    /// The least distance to its goal since it was last there.
    record: u32,
    /// Steps since the record fell.
    stalled: u32,
    /// It claims its route until its distance is down to this.
    claims_until: u32,
    salt: u32,
}

/// A member under orders, with its route in `Marshal::routes`.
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
    headway: Vec<Headway>,
    search: RefugeSearch,
    routes: Vec<Vertex>,
    /// Whose route each entry of `routes` is.
    walkers: Vec<u16>,
    engaged: Vec<bool>,
    fixed: Vec<bool>,
    pinned: Vec<usize>,
    blockers: Vec<usize>,
    reach: u32,
    salt: u32,
    root: usize,
    root_arrives: bool,
}

impl Marshal {
    pub(super) fn new(floor: &Floor) -> Self {
        let (members, vertices) = (floor.goals.len(), floor.graph.vertex_count());
        Self {
            claims: Claims::new(vertices),
            orders: Vec::new(),
            headway: vec![
                Headway { record: u32::MAX, stalled: 0, claims_until: u32::MAX, salt: 0 };
                members
            ],
            search: RefugeSearch::new(vertices),
            routes: Vec::new(),
            walkers: Vec::new(),
            engaged: vec![false; members],
            fixed: vec![false; members],
            pinned: Vec::new(),
            blockers: Vec::new(),
            reach: 4 + 2 * floor.views.square_radius().unwrap_or(2),
            salt: 0,
            root: 0,
            root_arrives: false,
        }
    }

    pub(super) fn restart(&mut self, rng: &mut Rng) {
        self.headway.fill_with(|| Headway {
            record: u32::MAX,
            stalled: 0,
            claims_until: u32::MAX,
            salt: rng.u32(..),
        });
    }

    pub(super) fn direct(&mut self, floor: &Floor, order: &mut [u16], rng: &mut Rng) {
        self.claims.clear();
        self.orders.clear();
        self.engaged.fill(false);
        let mut demoted = None;
        for (rank, member) in order.iter().map(|&member| usize::from(member)).enumerate() {
            let (left, headway) =
                (floor.distance(member, floor.now[member]), &mut self.headway[member]);
            if left == 0 {
                (headway.record, headway.claims_until) = (u32::MAX, u32::MAX);
                continue;
            }
            headway.stalled = if left < headway.record { 0 } else { headway.stalled + 1 };
            headway.record = headway.record.min(left);
            if headway.stalled >= 2 {
                headway.claims_until = headway.claims_until.min(headway.record - 1);
            }
            if headway.stalled > 0 && headway.stalled % 32 == 0 {
                headway.salt = rng.u32(..);
            }
            if demoted.is_none()
                && headway.stalled > 0
                && headway.stalled % 100 == 0
                && self.orders.is_empty()
            {
                demoted = Some(rank);
                headway.record = left;
                headway.claims_until = u32::MAX;
            }
            if left <= headway.claims_until {
                headway.claims_until = u32::MAX;
            } else if !self.engaged[member] {
                self.lead(floor, member);
            }
        }
        if let Some(rank) = demoted {
            order[rank..].rotate_left(1);
        }
    }

    fn mark(&self) -> Mark {
        Mark { claims: self.claims.len(), routes: self.routes.len(), orders: self.orders.len() }
    }

    fn undo(&mut self, mark: Mark) {
        self.claims.undo(mark.claims);
        self.routes.truncate(mark.routes);
        self.walkers.truncate(mark.routes);
        for (member, _) in self.orders.drain(mark.orders..) {
            self.engaged[member] = false;
        }
    }

    fn lead(&mut self, floor: &Floor, member: usize) {
        let Headway { record, salt, .. } = self.headway[member];
        let end = record.saturating_sub(self.reach);
        self.routes.clear();
        self.walkers.clear();
        let mut at = floor.now[member];
        while floor.distance(member, at) > end {
            let left = floor.distance(member, at);
            let closer =
                floor.graph.successors(at).iter().filter(|&&v| floor.distance(member, v) < left);
            let open = closer.filter(|&&v| !self.claims.bars(floor.fleets[member], v));
            let crowd = |v| {
                let mut n = 0;
                floor.for_each_in_the_way(member, v, |_| n += 1);
                n
            };
            let Some(&next) = open.min_by_key(|&&v| (crowd(v), scatter(v, salt))) else { break };
            self.routes.push(next);
            at = next;
        }
        if self.routes.is_empty() {
            return;
        }
        (self.salt, self.root, self.search.work) = (salt, member, 0);
        self.root_arrives = at == floor.goals[member] && salt % 4 < 2;
        let (mark, base) = (self.mark(), self.blockers.len());
        self.claim_route(floor, member, 0);
        if self.blockers.len() > base {
            self.headway[member].claims_until = end;
        }
        self.fixed[member] = true;
        let outcome = self.evict_all(floor, base, 0);
        self.fixed[member] = false;
        self.unpin();
        match outcome {
            Ok(()) => self.command(floor, member, 0),
            Err((blocker, Stuck::Cornered)) if self.orders.len() == mark.orders => {
                if !self.draw_out(floor, member, blocker) {
                    self.undo(mark);
                }
            }
            Err(_) => self.command(floor, member, 0),
        }
        self.unpin();
        self.claims.settle();
    }

    fn unpin(&mut self) {
        for member in self.pinned.drain(..) {
            self.fixed[member] = false;
        }
    }

    /// The roles change: `blocker` makes for where `member` stands, and `member` gives way.
    fn draw_out(&mut self, floor: &Floor, member: usize, blocker: usize) -> bool {
        let (start, target) = (self.routes.len(), floor.now[member]);
        let rules = Rules { claims: &self.claims, fixed: &self.fixed, salt: self.salt };
        if self.search.find(floor, blocker, &rules, |v| v == target, &mut self.routes).is_err() {
            return false;
        }
        self.search.work = 0;
        self.root_arrives = false;
        self.clear_route(floor, blocker, start, 0).is_ok()
    }

    fn claim_route(&mut self, floor: &Floor, member: usize, start: usize) {
        self.walkers.resize(self.routes.len(), member as u16);
        let base = self.blockers.len();
        for &v in [floor.now[member]].iter().chain(&self.routes[start..]) {
            self.claims.claim(floor, member, v, |other| {
                if !self.blockers[base..].contains(&other) {
                    self.blockers.push(other);
                }
            });
        }
    }

    fn clear_route(
        &mut self,
        floor: &Floor,
        member: usize,
        start: usize,
        depth: u32,
    ) -> Result<(), (usize, Stuck)> {
        let base = self.blockers.len();
        self.claim_route(floor, member, start);
        self.fixed[member] = true;
        let outcome = self.evict_all(floor, base, depth);
        self.fixed[member] = false;
        outcome.map(|()| self.command(floor, member, start))
    }

    fn evict_all(&mut self, floor: &Floor, base: usize, depth: u32) -> Result<(), (usize, Stuck)> {
        let outcome = (base..self.blockers.len()).try_for_each(|at| {
            let blocker = self.blockers[at];
            if self.engaged[blocker] {
                return Ok(());
            }
            self.evict(floor, blocker, depth + 1).map_err(|stuck| (blocker, stuck))
        });
        self.blockers.truncate(base);
        outcome
    }

    fn evict(&mut self, floor: &Floor, member: usize, depth: u32) -> Result<(), Stuck> {
        let mut worst = Stuck::Cornered;
        for _ in 0..4 {
            if self.fixed[member] || depth > 20 || self.search.work > 3000 {
                return Err(Stuck::ForNow);
            }
            let mark = self.mark();
            let rules = Rules { claims: &self.claims, fixed: &self.fixed, salt: self.salt };
            let via_goal = floor.distance(member, floor.goals[self.root]);
            let is_shut_in = |v| {
                self.root_arrives
                    && depth == 1
                    && floor.distance(member, v).saturating_add(2)
                        >= floor.distance(self.root, v).saturating_add(via_goal)
            };
            let is_refuge = |v| !self.claims.bars(floor.fleets[member], v) && !is_shut_in(v);
            self.search
                .find(floor, member, &rules, is_refuge, &mut self.routes)
                .map_err(|stuck| if stuck == Stuck::ForNow { stuck } else { worst })?;
            let Err((blocker, stuck)) = self.clear_route(floor, member, mark.routes, depth) else {
                return Ok(());
            };
            if stuck == Stuck::ForNow {
                worst = stuck;
            }
            self.undo(mark);
            self.fixed[blocker] = true;
            self.pinned.push(blocker);
        }
        Err(worst)
    }

    /// Orders the first move of the route at `start`, unless it cuts off someone who gives way.
    fn command(&mut self, floor: &Floor, member: usize, start: usize) {
        let to = self.routes[start];
        let mut later = self.routes[start..].iter().zip(&self.walkers[start..]);
        let cuts_off = later.any(|(&v, &walker)| {
            usize::from(walker) != member && floor.conflict(member, to, walker.into(), v)
        });
        self.engaged[member] = true;
        self.orders.push((member, if cuts_off { floor.now[member] } else { to }));
    }
}
