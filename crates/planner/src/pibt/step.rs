//! One step of PIBT: from a configuration to the next.

use fastrand::Rng;
use veilpath_core::{UNREACHABLE, Vertex};

use super::corridor;
use super::floor::Floor;
use super::guide::{Foresight, Guide};
use super::headway::Headway;
use super::marshal::Marshal;
use crate::search::Context;

/// Members moved in one slice of plain steps.
const SLICE: usize = 2_000;
/// Steps without progress after which a member ignores the guide.
const TRUST: u32 = 8;
/// The longest chain of pushes, which bounds the stack.
const MAX_DEPTH: u32 = 400;
/// The pushes that one member's move may set off, which bounds the work.
const MAX_PUSHES: u32 = 1_000;
/// A member that could not give way this often is not asked again in the same step.
const MAX_REFUSALS: u8 = 3;

/// Makes each configuration from the one before, and keeps the members' priorities in between.
pub(crate) struct Stepper<'a> {
    floor: Floor<'a>,
    rng: Rng,
    swap: bool,
    marshal: Option<Marshal>,
    guide: Option<Guide>,
    /// The members, the one longest away from its goal first.
    order: Vec<u16>,
    /// Kept only for the marshal and the guide.
    headways: Vec<Headway>,
    refusals: Vec<u8>,
    pushes_left: u32,
    /// Stacks shared by the levels of the recursion. A move is its rank above its vertex.
    moves: Vec<u64>,
    blockers: Vec<u16>,
}

impl<'a> Stepper<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        let members = context.problem.members().len();
        let floor = Floor::new(context);
        Self {
            marshal: (context.options.swap && !floor.blind).then(|| Marshal::new(&floor)),
            floor,
            guide: None,
            headways: Vec::new(),
            rng: Rng::with_seed(context.options.seed),
            swap: context.options.swap,
            order: (0..members as u16).collect(),
            refusals: vec![0; members],
            pushes_left: 0,
            moves: Vec::new(),
            blockers: Vec::new(),
        }
    }

    /// Forgets the walk so far, and gives the member furthest from its goal the highest priority.
    pub(crate) fn restart(&mut self, configuration: &[Vertex], foresight: Option<Foresight>) {
        self.guide = foresight
            .filter(|_| self.floor.blind)
            .map(|foresight| Guide::new(&self.floor, foresight));
        self.rng.shuffle(&mut self.order);
        self.headways.clear();
        if self.marshal.is_some() || self.guide.is_some() {
            let distances =
                configuration.iter().zip(self.floor.distances).map(|(&v, table)| table.get(v));
            self.headways.extend(distances.map(|distance| Headway::new(distance, &mut self.rng)));
        }
        let floor = &self.floor;
        self.order.sort_by_cached_key(|&member| {
            std::cmp::Reverse(floor.distance(member.into(), configuration[usize::from(member)]))
        });
    }

    pub(crate) fn drop_guide(&mut self) {
        self.guide = None;
    }

    /// The steps that make a slice of work.
    pub(crate) fn slice(&self) -> usize {
        let effort = if self.guide.is_some() {
            20
        } else if self.marshal.is_some() {
            4
        } else {
            1
        };
        SLICE.div_ceil(effort * self.order.len())
    }

    /// The configuration after `from` in which each `forced` member takes its given vertex.
    ///
    /// It is always found if nobody is forced, or if everybody is and the moves do not conflict.
    pub(crate) fn step(
        &mut self,
        from: &[Vertex],
        forced: &[(usize, Vertex)],
    ) -> Option<&[Vertex]> {
        self.floor.clock.charge(from.len() as u64);
        self.floor.place(from);
        self.demote_arrivals();
        for (member, headway) in self.headways.iter_mut().enumerate() {
            headway.observe(self.floor.distance(member, from[member]), &mut self.rng);
        }
        if let Some(guide) = &mut self.guide {
            guide.update(&self.floor, &self.order, &mut self.rng);
        }
        self.refusals.fill(0);
        self.blockers.clear();
        for &(member, to) in forced {
            if !self.floor.admits(member, to, &mut self.blockers) {
                return None;
            }
            self.floor.reserve(member, to);
        }
        self.pushes_left = MAX_PUSHES;
        if !self.push_all(0, None, 0) {
            return None;
        }
        self.follow_orders();
        for rank in 0..self.order.len() {
            self.decide(self.order[rank].into());
        }
        Some(&self.floor.next)
    }

    /// Has the routes of stalled members cleared, before anyone else chooses.
    fn follow_orders(&mut self) {
        let Some(marshal) = &mut self.marshal else { return };
        marshal.direct(&self.floor, &mut self.order, &mut self.headways);
        let mut index = 0;
        while let Some(&(member, to)) =
            self.marshal.as_ref().and_then(|marshal| marshal.orders.get(index))
        {
            self.pushes_left = MAX_PUSHES;
            if !self.floor.is_decided(member) && !self.take(member, to, 0) {
                self.floor.reserve(member, self.floor.now[member]);
            }
            index += 1;
        }
    }

    /// Sends the members that are on their goals to the back of the order.
    fn demote_arrivals(&mut self) {
        self.blockers.clear();
        self.order.retain(|&member| {
            let is_home = self.floor.is_home(member.into());
            if is_home {
                self.blockers.push(member);
            }
            !is_home
        });
        self.order.append(&mut self.blockers);
    }

    /// Staying is safe for an undecided member, since whoever came near has pushed it.
    fn decide(&mut self, member: usize) {
        self.pushes_left = MAX_PUSHES;
        if !self.floor.is_decided(member)
            && ((self.floor.is_home(member) && self.guide.is_none())
                || !self.choose(member, None, 0))
        {
            self.floor.reserve(member, self.floor.now[member]);
        }
    }

    /// Takes the best move for which all blockers give way. A failure leaves nothing decided.
    fn choose(&mut self, member: usize, pusher: Option<usize>, depth: u32) -> bool {
        self.floor.clock.charge(4);
        let base = self.moves.len();
        self.rank_moves(member, pusher);
        let best = self.moves[base] as Vertex;
        let partner = if self.swap { corridor::partner(&self.floor, member, best) } else { None };
        if partner.is_some() {
            self.moves[base..].reverse();
        } else if let Some(guide) = &self.guide
            && self.headways[member].stalled < TRUST
            && let Some(at) =
                self.moves[base..].iter().position(|&to| to as Vertex == guide.advice(member))
        {
            self.moves[base..=base + at].rotate_right(1);
        }
        let taken =
            (base..self.moves.len()).find(|&at| self.take(member, self.moves[at] as Vertex, depth));
        self.moves.truncate(base);
        if let Some(partner) = partner
            && taken == Some(base)
            && !self.floor.is_decided(partner)
        {
            self.take(partner, self.floor.now[member], depth);
        }
        taken.is_some()
    }

    /// Reserves `to` and pushes everyone in the way, or undoes it all.
    #[inline]
    fn take(&mut self, member: usize, to: Vertex, depth: u32) -> bool {
        let (base, decisions) = (self.blockers.len(), self.floor.decisions());
        let taken = self.floor.admits(member, to, &mut self.blockers) && {
            self.floor.reserve(member, to);
            self.push_all(base, Some(member), depth)
        };
        if !taken {
            self.floor.undo(decisions);
        }
        self.blockers.truncate(base);
        taken
    }

    /// Lets each of the blockers from `base` on choose, with the priority of their pusher.
    #[inline]
    fn push_all(&mut self, base: usize, pusher: Option<usize>, depth: u32) -> bool {
        let max_refusals = if self.floor.blind { 1 } else { MAX_REFUSALS };
        for at in base..self.blockers.len() {
            let blocker = usize::from(self.blockers[at]);
            if self.floor.is_decided(blocker) {
                continue;
            }
            if depth >= MAX_DEPTH || self.pushes_left == 0 || self.refusals[blocker] >= max_refusals
            {
                return false;
            }
            self.pushes_left -= 1;
            if !self.choose(blocker, pusher, depth + 1) {
                self.refusals[blocker] += 1;
                return false;
            }
        }
        true
    }

    /// Stacks the member's moves by distance left, then hindrance to others, then chance.
    #[inline]
    fn rank_moves(&mut self, member: usize, pusher: Option<usize>) {
        let (floor, base) = (&self.floor, self.moves.len());
        let here = floor.now[member];
        let around = floor.graph.successors(here);
        let (mut neighbours, mut count) = ([(0, 0); 5], 0);
        let beside =
            around.iter().filter_map(|&v| floor.occupant(v)).filter(|&m| Some(m) != pusher);
        for other in pusher.into_iter().chain(beside).take(neighbours.len()) {
            neighbours[count] = (other, floor.distance(other, here));
            count += 1;
        }
        let (left, mut chance) = (floor.distance(member, here), self.rng.u64(..));
        for &to in around.iter().chain([&here]) {
            let distance = floor.distance(member, to);
            if distance == UNREACHABLE {
                continue;
            }
            let hinders = |&&(other, from_here): &&(usize, u32)| {
                floor.now[other] != to && floor.distance(other, to) < from_here
            };
            let hindrance = neighbours[..count].iter().filter(hinders).count() as u64;
            let detour = u64::from((distance + 1 - left).min(0xfff));
            chance = chance.rotate_left(11);
            let trespasses = to != here
                && self
                    .marshal
                    .as_ref()
                    .is_some_and(|marshal| marshal.claims.bars(floor.fleets[member], to));
            let rank =
                u64::from(trespasses) << 28 | detour << 16 | hindrance << 11 | chance & 0x7ff;
            self.moves.push(rank << 32 | u64::from(to));
        }
        self.moves[base..].sort_unstable();
    }
}
