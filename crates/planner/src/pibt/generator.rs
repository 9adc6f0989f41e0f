//! One step of PIBT, from a configuration to the next. It is also LaCAM's configuration generator.
//!
//! To *push* a member is to have it choose its move at once, with the priority that it inherits
//! from the pusher.
//!
//! If following is forbidden, a pusher cannot enter the place that it has had cleared in the same
//! step. It waits, and its move goes first in the next step.

use fastrand::Rng;
use veilpath_core::{UNREACHABLE, Vertex};

use super::corridor_swap;
use super::guidance::{GuidanceSettings, LocalGuidance};
use super::occupancy::{Move, Occupancy};
use super::stall::StallTracker;
use super::view_swap::ViewSwap;
use crate::search::Context;
use crate::tuning::{
    GUIDANCE_SLOWDOWN, MAX_FAILED_PUSHES, MAX_PUSH_DEPTH, MAX_PUSHES, PIBT_SLICE_MOVES,
    STALLED_STEPS_TO_IGNORE_GUIDANCE, VIEW_SWAP_SLOWDOWN,
};

/// Makes each configuration from the one before, and keeps the members' priorities in between.
pub(crate) struct ConfigurationGenerator<'a> {
    occupancy: Occupancy<'a>,
    rng: Rng,
    swap: bool,
    view_swap: Option<ViewSwap>,
    guidance: Option<LocalGuidance>,
    /// The members by priority, the one longest away from its goal first.
    order: Vec<u16>,
    /// Kept only for the swap for views and for local guidance.
    stalls: Vec<StallTracker>,
    failed_pushes: Vec<u8>,
    pushes_left: u32,
    /// Stacks shared by the levels of the recursion. A move has its rank in the high half and its
    /// vertex in the low half.
    moves: Vec<u64>,
    blockers: Vec<u16>,
    /// The moves of the last step that would have followed another group.
    postponed: Vec<Move>,
}

impl<'a> ConfigurationGenerator<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        let members = context.problem.members().len();
        let occupancy = Occupancy::new(context);
        Self {
            view_swap: (context.options.swap && !occupancy.is_classic)
                .then(|| ViewSwap::new(&occupancy)),
            occupancy,
            guidance: None,
            stalls: Vec::new(),
            rng: Rng::with_seed(context.options.seed),
            swap: context.options.swap,
            order: (0..members as u16).collect(),
            failed_pushes: vec![0; members],
            pushes_left: 0,
            moves: Vec::new(),
            blockers: Vec::new(),
            postponed: Vec::new(),
        }
    }

    /// Forgets the run so far, and gives the member furthest from its goal the highest priority.
    pub(crate) fn restart(&mut self, configuration: &[Vertex], settings: Option<GuidanceSettings>) {
        self.guidance = settings
            .filter(|_| self.occupancy.is_classic)
            .map(|settings| LocalGuidance::new(&self.occupancy, settings));
        self.rng.shuffle(&mut self.order);
        self.stalls.clear();
        if self.view_swap.is_some() || self.guidance.is_some() {
            let distances =
                configuration.iter().zip(self.occupancy.distances).map(|(&v, table)| table.get(v));
            self.stalls
                .extend(distances.map(|distance| StallTracker::new(distance, &mut self.rng)));
        }
        let occupancy = &self.occupancy;
        self.order.sort_by_cached_key(|&member| {
            std::cmp::Reverse(occupancy.distance(member.into(), configuration[usize::from(member)]))
        });
    }

    pub(crate) fn drop_guidance(&mut self) {
        self.guidance = None;
    }

    /// The steps that make a slice of work.
    pub(crate) fn steps_per_slice(&self) -> usize {
        let slowdown = if self.guidance.is_some() {
            GUIDANCE_SLOWDOWN
        } else if self.view_swap.is_some() {
            VIEW_SWAP_SLOWDOWN
        } else {
            1
        };
        PIBT_SLICE_MOVES.div_ceil(slowdown * self.order.len())
    }

    /// The configuration after `from` in which each `forced` member takes its given vertex.
    ///
    /// It is always found if nobody is forced, or if everybody is and the moves do not conflict.
    pub(crate) fn step(
        &mut self,
        from: &[Vertex],
        forced: &[(usize, Vertex)],
    ) -> Option<&[Vertex]> {
        self.occupancy.clock.charge(from.len() as u64);
        self.occupancy.place(from);
        self.demote_arrivals();
        for (member, stall) in self.stalls.iter_mut().enumerate() {
            stall.observe(self.occupancy.distance(member, from[member]), &mut self.rng);
        }
        if let Some(guidance) = &mut self.guidance {
            guidance.update(&self.occupancy, &self.order, &mut self.rng);
        }
        self.failed_pushes.fill(0);
        self.blockers.clear();
        for &(member, to) in forced {
            if !self.occupancy.admits(member, to, &mut self.blockers) {
                return None;
            }
            self.occupancy.reserve(member, to);
        }
        self.pushes_left = MAX_PUSHES;
        if !self.push_all(0, None, 0) {
            return None;
        }
        self.make_postponed_moves();
        self.follow_requests();
        for rank in 0..self.order.len() {
            self.decide(self.order[rank].into());
        }
        if self.occupancy.views.forbids_following() {
            self.occupancy.hold_followers(&mut self.postponed);
        }
        Some(&self.occupancy.next)
    }

    /// Makes those of the postponed moves that need to push nobody any more.
    fn make_postponed_moves(&mut self) {
        let occupancy = &mut self.occupancy;
        for Move { member, from, to } in self.postponed.drain(..) {
            let (is_due, base) = (occupancy.now[member] == from, self.blockers.len());
            if is_due
                && !occupancy.is_decided(member)
                && occupancy.admits(member, to, &mut self.blockers)
                && self.blockers.len() == base
            {
                occupancy.reserve(member, to);
            }
            self.blockers.truncate(base);
        }
    }

    /// Has the routes of stalled members cleared, before anyone else chooses.
    fn follow_requests(&mut self) {
        let Some(view_swap) = &mut self.view_swap else { return };
        view_swap.plan_step(&self.occupancy, &mut self.order, &mut self.stalls);
        let mut index = 0;
        while let Some(&(member, to)) =
            self.view_swap.as_ref().and_then(|view_swap| view_swap.requests.get(index))
        {
            self.pushes_left = MAX_PUSHES;
            if !self.occupancy.is_decided(member) && !self.take(member, to, 0) {
                self.occupancy.reserve(member, self.occupancy.now[member]);
            }
            index += 1;
        }
    }

    /// Sends the members that are on their goals to the back of the order.
    fn demote_arrivals(&mut self) {
        self.blockers.clear();
        self.order.retain(|&member| {
            let is_at_goal = self.occupancy.is_at_goal(member.into());
            if is_at_goal {
                self.blockers.push(member);
            }
            !is_at_goal
        });
        self.order.append(&mut self.blockers);
    }

    /// Decides the move of a member that nobody has pushed. It may always stay, since any move into
    /// conflict with it would have pushed it.
    fn decide(&mut self, member: usize) {
        self.pushes_left = MAX_PUSHES;
        if !self.occupancy.is_decided(member)
            && ((self.occupancy.is_at_goal(member) && self.guidance.is_none())
                || !self.choose(member, None, 0))
        {
            self.occupancy.reserve(member, self.occupancy.now[member]);
        }
    }

    /// Takes the best move for which all blockers give way. A failure leaves nothing decided.
    fn choose(&mut self, member: usize, pusher: Option<usize>, depth: u32) -> bool {
        self.occupancy.clock.charge(4);
        let base = self.moves.len();
        self.rank_moves(member, pusher);
        let best = self.moves[base] as Vertex;
        let partner =
            if self.swap { corridor_swap::partner(&self.occupancy, member, best) } else { None };
        if partner.is_some() {
            self.moves[base..].reverse();
        } else if let Some(guidance) = &self.guidance
            && self.stalls[member].stalled_steps < STALLED_STEPS_TO_IGNORE_GUIDANCE
            && let Some(at) = self.moves[base..]
                .iter()
                .position(|&to| to as Vertex == guidance.first_move(member))
        {
            self.moves[base..=base + at].rotate_right(1);
        }
        let taken =
            (base..self.moves.len()).find(|&at| self.take(member, self.moves[at] as Vertex, depth));
        self.moves.truncate(base);
        if let Some(partner) = partner
            && taken == Some(base)
            && !self.occupancy.is_decided(partner)
        {
            let [from, to] = [partner, member].map(|member| self.occupancy.now[member]);
            if self.occupancy.distance(partner, to) != UNREACHABLE
                && !self.take(partner, to, depth)
                && self.occupancy.views.forbids_following()
            {
                self.postponed.push(Move { member: partner, from, to });
            }
        }
        taken.is_some()
    }

    /// Reserves `to` and pushes everyone in the way, or undoes it all.
    #[inline]
    fn take(&mut self, member: usize, to: Vertex, depth: u32) -> bool {
        let (base, decisions) = (self.blockers.len(), self.occupancy.decisions());
        let taken = self.occupancy.admits(member, to, &mut self.blockers) && {
            self.occupancy.reserve(member, to);
            self.push_all(base, Some(member), depth)
        };
        if !taken {
            self.occupancy.undo(decisions);
        }
        self.blockers.truncate(base);
        taken
    }

    /// Lets each of the blockers from `base` on choose, with the priority of their pusher.
    #[inline]
    fn push_all(&mut self, base: usize, pusher: Option<usize>, depth: u32) -> bool {
        let max_failed_pushes = if self.occupancy.is_classic { 1 } else { MAX_FAILED_PUSHES };
        for at in base..self.blockers.len() {
            let blocker = usize::from(self.blockers[at]);
            if self.occupancy.is_decided(blocker) {
                continue;
            }
            if depth >= MAX_PUSH_DEPTH
                || self.pushes_left == 0
                || self.failed_pushes[blocker] >= max_failed_pushes
            {
                return false;
            }
            self.pushes_left -= 1;
            if !self.choose(blocker, pusher, depth + 1) {
                self.failed_pushes[blocker] += 1;
                return false;
            }
        }
        true
    }

    /// Stacks the member's moves, best first. Moves into a claim come last; then the order is by
    /// distance to the goal, by hindrance to neighbours, and at random.
    #[inline]
    fn rank_moves(&mut self, member: usize, pusher: Option<usize>) {
        let (occupancy, base) = (&self.occupancy, self.moves.len());
        let here = occupancy.now[member];
        let around = occupancy.graph.successors(here);
        let (mut neighbours, mut count) = ([(0, 0); 5], 0);
        let beside =
            around.iter().filter_map(|&v| occupancy.occupant(v)).filter(|&m| Some(m) != pusher);
        for other in pusher.into_iter().chain(beside).take(neighbours.len()) {
            neighbours[count] = (other, occupancy.distance(other, here));
            count += 1;
        }
        let (left, mut random_bits) = (occupancy.distance(member, here), self.rng.u64(..));
        for &to in around.iter().chain([&here]) {
            let distance = occupancy.distance(member, to);
            if distance == UNREACHABLE {
                continue;
            }
            let hinders = |&&(other, from_here): &&(usize, u32)| {
                occupancy.now[other] != to && occupancy.distance(other, to) < from_here
            };
            let hindrance = neighbours[..count].iter().filter(hinders).count() as u64;
            let detour = u64::from((distance + 1 - left).min(0xfff));
            random_bits = random_bits.rotate_left(11);
            let enters_claim = to != here
                && self
                    .view_swap
                    .as_ref()
                    .is_some_and(|view_swap| view_swap.claims.bars(occupancy.fleets[member], to));
            let rank = u64::from(enters_claim) << 28
                | detour << 16
                | hindrance << 11
                | random_bits & 0x7ff;
            self.moves.push(rank << 32 | u64::from(to));
        }
        self.moves[base..].sort_unstable();
    }
}
