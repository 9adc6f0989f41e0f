//! Safe-interval path planning (SIPP; Phillips and Likhachev, ICRA 2011) with priced conflicts.
//!
//! A state is a vertex with a safe interval, or with one segment of time in which it is reserved.
//! The search minimises the step of arrival plus the price of the reserved segments entered, so a
//! state keeps every node that no other beats on both. Without a price it returns the earliest
//! arrival that has no conflict. A query with `detour_steps` is answered by weighted A* with w =
//! 1.25.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use veilpath_core::{UNREACHABLE, Vertex};

use super::reservations::{FOREVER, ReservationTable, Timeline};
use crate::distances::DistanceTable;
use crate::route::router::{Path, PathQuery, path_of_walk};
use crate::search::Context;
use crate::tuning::{CONFLICT_FREE_DETOUR_FACTOR, SIPP_NODE_WORK, SIPP_WEIGHT_DIVISOR};

const NONE: u32 = u32::MAX;
/// A key of the open list holds, from its high bits down: the f-value, the distance to the goal,
/// and the node, newest first.
const NODE_BITS: u32 = 23;
const DISTANCE_BITS: u32 = 13;
const MAX_ESTIMATE: u32 = (1 << (64 - NODE_BITS - DISTANCE_BITS)) - 1;
const LAST_NODE: u32 = (1 << NODE_BITS) - 1;

#[derive(Clone, Copy)]
struct Node {
    vertex: Vertex,
    arrival: u32,
    /// The first step past this state.
    until: u32,
    /// The index of the segment that begins at `until`.
    next_segment: u32,
    /// The price of the conflicts on the way here.
    paid: u32,
    parent: u32,
    /// The previous node of the same state.
    same_state: u32,
    /// Part of the hash of the members that it conflicts with; 0 in a free state.
    contact: u16,
    /// Another node of the same state arrives no later and has paid no more.
    is_dominated: bool,
    /// The parent's moves into later states of this vertex are yet to be generated.
    has_siblings: bool,
}

/// The memory of a search, kept from one to the next.
#[derive(Default)]
pub(super) struct Sipp {
    nodes: Vec<Node>,
    open: BinaryHeap<Reverse<u64>>,
    /// Nodes with lower keys than their parents. They are expanded next, so they can bypass the
    /// heap.
    next_up: Vec<u64>,
    /// For each vertex, the search that last touched it and where its states begin in `states`.
    touched: Vec<(u32, u32)>,
    /// Each state's newest node, stale unless that node is of this state.
    states: Vec<u32>,
    searches: u32,
    /// For each step, a lower bound on the arrival plus the price of staying on the goal, for a
    /// member that arrives no sooner.
    arrival_costs: Vec<u32>,
    /// The work of all searches so far.
    pub(super) work: u64,
}

impl Sipp {
    /// A path for a member that is not in `reservations`; `None` if there is none within the
    /// bound, or the clock or the nodes run out.
    pub(super) fn find(
        &mut self,
        context: &Context,
        reservations: &ReservationTable,
        query: PathQuery,
        rng: &mut Rng,
    ) -> Option<Path> {
        self.nodes.clear();
        self.open.clear();
        self.next_up.clear();
        self.searches = self.searches.wrapping_add(1);
        if self.searches <= 1 {
            (self.searches, self.touched) =
                (1, vec![(0, 0); context.problem.graph().vertex_count()]);
        }
        let mut run = SippRun {
            memory: self,
            timelines: reservations.timelines(query.member),
            distances: context.distances.of(query.member),
            tag: reservations.tag(query.member),
            query: PathQuery { bound: query.bound.min(MAX_ESTIMATE / 2), ..query },
            states_used: 0,
            current_key: 0,
        };
        let last = run.search(context, rng);
        let work = SIPP_NODE_WORK * self.nodes.len() as u64;
        self.work += work;
        context.clock.charge(work);
        last.map(|last| self.path_to(last))
    }

    fn path_to(&self, last: u32) -> Path {
        let mut node = &self.nodes[last as usize];
        let mut path = vec![node.vertex; node.arrival as usize + 1];
        while let Some(parent) = self.nodes.get(node.parent as usize) {
            path[parent.arrival as usize..node.arrival as usize].fill(parent.vertex);
            node = parent;
        }
        path_of_walk(path)
    }
}

/// One search, with what it reads.
struct SippRun<'a> {
    memory: &'a mut Sipp,
    timelines: &'a [Timeline],
    distances: &'a DistanceTable,
    tag: u64,
    query: PathQuery,
    states_used: u32,
    current_key: u64,
}

impl SippRun<'_> {
    fn search(&mut self, context: &Context, rng: &mut Rng) -> Option<u32> {
        let (graph, member) =
            (context.problem.graph(), context.problem.members()[self.query.member]);
        self.fill_arrival_costs(member.goal);
        if let (None, Some(detour_steps)) = (self.query.price, self.query.detour_steps) {
            let shortest = context.shortest[self.query.member];
            let soonest =
                self.memory.arrival_costs.get(shortest as usize).copied().unwrap_or(shortest);
            self.query.bound = self
                .query
                .bound
                .min(soonest.saturating_add(CONFLICT_FREE_DETOUR_FACTOR * detour_steps));
        }
        self.enter(NONE, member.start, 0);
        // Half of the searches keep one order of neighbours, and so hug the edge of open ground.
        // The others vary it at each node.
        let (mut rotation, multiplier) = (rng.u32(..), if rng.bool() { 0x9e37_79b9 } else { 1 });
        let mut best: Option<(u32, u32)> = None;
        for popped in 1u32.. {
            let Some(id) = self.pop() else { break };
            if popped % 1024 == 0 && context.clock.should_stop() {
                return None;
            }
            let node = self.memory.nodes[id as usize];
            if node.has_siblings {
                self.enter(node.parent, node.vertex, node.until);
            }
            if node.is_dominated {
                continue;
            }
            if node.vertex == member.goal {
                let total = (node.arrival + node.paid).saturating_add(self.price_of_staying(&node));
                if total <= self.query.bound && best.is_none_or(|(least, _)| total < least) {
                    best = Some((total, id));
                }
            }
            if best.is_some_and(|(total, _)| {
                u64::from(total) <= self.current_key >> (NODE_BITS + DISTANCE_BITS)
            }) {
                break;
            }
            if self.query.price.is_some() && node.until != FOREVER {
                self.enter(id, node.vertex, node.until);
            }
            let around = graph.successors(node.vertex);
            rotation = rotation.wrapping_mul(multiplier);
            let (head, tail) =
                around.split_at(((u64::from(rotation) * around.len() as u64) >> 32) as usize);
            for &vertex in tail.iter().chain(head) {
                self.enter(id, vertex, node.arrival + 1);
            }
        }
        best.map(|(_, id)| id)
    }

    fn pop(&mut self) -> Option<u32> {
        let Sipp { open, next_up, .. } = &mut *self.memory;
        self.current_key = match (next_up.last(), open.peek()) {
            (Some(next), Some(Reverse(top))) if top < next => open.pop()?.0,
            (Some(_), _) => next_up.pop()?,
            (None, _) => open.pop()?.0,
        };
        Some(!self.current_key as u32 & LAST_NODE)
    }

    #[inline]
    fn price_of(&self, weight: u32) -> u32 {
        let price = |each: u32| each.saturating_mul(weight.max(1)).min(MAX_ESTIMATE / 64);
        self.query.price.map_or(MAX_ESTIMATE, price)
    }

    /// What staying on `node`'s vertex for ever would add. While conflicts overlap, only each rise
    /// in their weight is paid for.
    fn price_of_staying(&self, node: &Node) -> u32 {
        let timeline = &self.timelines[node.vertex as usize];
        (node.next_segment as usize..timeline.segments().len())
            .fold(0, |sum, index| sum.saturating_add(self.price_of_segment(timeline, index)))
    }

    /// What a member already on the vertex pays when the segment at `index` begins.
    fn price_of_segment(&self, timeline: &Timeline, index: usize) -> u32 {
        let (before, segment) = (timeline.before(index), timeline.segments()[index]);
        if segment.is_free_for(self.tag) {
            0
        } else if before.is_free_for(self.tag) {
            self.price_of(segment.weight)
        } else if segment.weight > before.weight {
            self.price_of(segment.weight - before.weight)
        } else if segment.weight == before.weight && segment.tag_sum >> 16 != before.tag_sum >> 16 {
            self.price_of(1)
        } else {
            0
        }
    }

    /// Fills `arrival_costs`. Without this part of the heuristic, a goal that others cross late
    /// would have the search expand the whole map.
    fn fill_arrival_costs(&mut self, goal: Vertex) {
        let timeline = &self.timelines[goal as usize];
        let mut arrival_costs = std::mem::take(&mut self.memory.arrival_costs);
        let mut until = timeline.before(timeline.segments().len()).from;
        arrival_costs.clear();
        arrival_costs.resize(until as usize, 0);
        let (mut least, mut later) = (until, 0u32);
        for index in (0..timeline.segments().len()).rev() {
            later = later.saturating_add(self.price_of_segment(timeline, index)).min(MAX_ESTIMATE);
            let segment = timeline.before(index);
            let extra = if segment.is_free_for(self.tag) { 0 } else { self.price_of(1) };
            for step in (segment.from..until).rev() {
                least = least.min(step + later + extra);
                arrival_costs[step as usize] = least;
            }
            until = segment.from;
        }
        self.memory.arrival_costs = arrival_costs;
    }

    /// Generates the moves from `parent` into the states of `vertex` from step `earliest` on,
    /// stopping after the first free state that is worth a node.
    #[inline]
    fn enter(&mut self, parent: u32, vertex: Vertex, earliest: u32) {
        let distance = self.distances.get(vertex);
        let (left, latest, paid, contact) = match self.memory.nodes.get(parent as usize) {
            Some(node) => {
                (Some((node.vertex, node.next_segment)), node.until, node.paid, node.contact)
            }
            None => (None, 0, 0, 0),
        };
        if distance == UNREACHABLE {
            return;
        }
        let Some(affordable) = self.query.bound.checked_sub(distance + paid) else { return };
        if earliest > affordable {
            return;
        }
        let timeline = &self.timelines[vertex as usize];
        let segments = timeline.segments();
        let (mut arrival, mut next) = (earliest, timeline.after(earliest));
        loop {
            let (index, segment) = (next, timeline.before(next));
            let is_free = segment.is_free_for(self.tag);
            while is_free && segments.get(next).is_some_and(|segment| segment.is_free_for(self.tag))
            {
                next += 1;
            }
            let until = segments.get(next).map_or(FOREVER, |segment| segment.from);
            let contact_now = if is_free { 0 } else { (segment.tag_sum >> 48) as u16 | 1 };
            let mut price =
                if contact_now == contact || is_free { 0 } else { self.price_of(segment.weight) };
            // Only a move at the last moment into a vertex just vacated can be an edge conflict.
            if arrival == latest
                && let Some((from, next_segment)) = left
                && from != vertex
            {
                let vacated =
                    if segment.from == arrival { timeline.before(index - 1) } else { segment };
                if vacated.occupant().is_some()
                    && self.timelines[from as usize].segments()[next_segment as usize].occupant()
                        == vacated.occupant()
                {
                    price += self.price_of(vacated.weight);
                }
            }
            let is_last = until > latest.min(affordable);
            if price < MAX_ESTIMATE {
                let node = Node {
                    vertex,
                    arrival,
                    until,
                    next_segment: next as u32,
                    paid: paid + price,
                    parent,
                    same_state: NONE,
                    contact: contact_now,
                    is_dominated: false,
                    has_siblings: price == 0 && !is_last,
                };
                if self.push(node, distance, segments.len()) && price == 0 {
                    return;
                }
            }
            if is_last {
                return;
            }
            (arrival, next) = (until, next + 1);
        }
    }

    /// Opens `node` unless it is over the bound or no better than another of its state.
    #[inline]
    fn push(&mut self, mut node: Node, distance: u32, segments: usize) -> bool {
        let Sipp { nodes, open, next_up, touched, states, searches, arrival_costs, .. } =
            &mut *self.memory;
        let soonest = node.arrival + distance;
        let estimate = node.paid + arrival_costs.get(soonest as usize).copied().unwrap_or(soonest);
        let id = nodes.len() as u32;
        if estimate > self.query.bound || id > LAST_NODE {
            return false;
        }
        let (search, base) = &mut touched[node.vertex as usize];
        if search != searches {
            (*search, *base) = (*searches, self.states_used);
            self.states_used += segments as u32 + 1;
            if states.len() < self.states_used as usize {
                states.resize(2 * self.states_used as usize, NONE);
            }
        }
        let newest = &mut states[(*base + node.next_segment) as usize];
        if nodes
            .get(*newest as usize)
            .is_some_and(|n| n.vertex == node.vertex && n.until == node.until)
        {
            node.same_state = *newest;
            let mut at = *newest;
            while let Some(same_state) = nodes.get_mut(at as usize) {
                if same_state.arrival <= node.arrival && same_state.paid <= node.paid {
                    return false;
                }
                if node.arrival <= same_state.arrival && node.paid <= same_state.paid {
                    same_state.is_dominated = true;
                    if node.same_state == at {
                        node.same_state = same_state.same_state;
                    }
                }
                at = same_state.same_state;
            }
        }
        *newest = id;
        nodes.push(node);
        let rank = (estimate
            + if self.query.detour_steps.is_some() { distance / SIPP_WEIGHT_DIVISOR } else { 0 })
        .min(MAX_ESTIMATE);
        let key = (u64::from(rank) << DISTANCE_BITS
            | u64::from(distance.min((1 << DISTANCE_BITS) - 1)))
            << NODE_BITS
            | u64::from(!id & LAST_NODE);
        if key < self.current_key {
            next_up.push(key);
        } else {
            open.push(Reverse(key));
        }
        true
    }
}
