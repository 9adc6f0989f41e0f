//! Safe-interval path planning (Phillips and Likhachev, ICRA 2011) with priced conflicts.
//!
//! A state is a vertex and a stretch of time in which it is free, or one span in which it is not.
//! The search minimises arrival time plus the price of the spans entered. Without a price it
//! returns the earliest arrival that has no conflict. In a hurry it overrates distance by a quarter.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use veilpath_core::{UNREACHABLE, Vertex};

use super::timetable::{FOREVER, Line, Timetable};
use super::{DETOUR, Path, Query, trimmed};
use crate::distances::Table;
use crate::search::Context;

const NONE: u32 = u32::MAX;
/// A key holds, from the top: the estimate, the distance left, and the node, newest first.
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
    /// The index of the span that begins at `until`.
    next_span: u32,
    paid: u32,
    parent: u32,
    /// The previous node of the same state.
    rival: u32,
    /// Part of the hash of the members that it conflicts with; 0 in a free state.
    contact: u16,
    /// A better node of the same state exists.
    beaten: bool,
    /// The parent's moves into later states of this vertex are yet to be generated.
    has_siblings: bool,
}

/// The memory of a search, kept from one to the next.
#[derive(Default)]
pub(super) struct Sipp {
    nodes: Vec<Node>,
    open: BinaryHeap<Reverse<u64>>,
    /// Nodes that beat their parents' keys. They come next, so they need no heap.
    diving: Vec<u64>,
    /// For each vertex, the search that last touched it and where its states begin in `states`.
    touched: Vec<(u32, u32)>,
    /// Each state's newest node, stale unless that node is of this state.
    states: Vec<u32>,
    searches: u32,
    /// For each step, the least that a member reaching its goal no sooner can end up paying.
    finish: Vec<u32>,
    /// The work of all searches so far.
    pub(super) work: u64,
}

impl Sipp {
    /// A path for a member that is not in `timetable`; `None` if there is none within the
    /// bound, or the clock or the nodes run out.
    pub(super) fn find(
        &mut self,
        context: &Context,
        timetable: &Timetable,
        query: Query,
        rng: &mut Rng,
    ) -> Option<Path> {
        self.nodes.clear();
        self.open.clear();
        self.diving.clear();
        self.searches = self.searches.wrapping_add(1);
        if self.searches <= 1 {
            (self.searches, self.touched) =
                (1, vec![(0, 0); context.problem.graph().vertex_count()]);
        }
        let mut run = Run {
            memory: self,
            lines: timetable.lines(query.member),
            distances: context.distances.of(query.member),
            tag: timetable.tag(query.member),
            query: Query { bound: query.bound.min(MAX_ESTIMATE / 2), ..query },
            states_used: 0,
            current_key: 0,
        };
        let last = run.search(context, rng);
        let work = 6 * self.nodes.len() as u64;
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
        trimmed(path)
    }
}

struct Run<'a> {
    memory: &'a mut Sipp,
    lines: &'a [Line],
    distances: &'a Table,
    tag: u64,
    query: Query,
    states_used: u32,
    current_key: u64,
}

impl Run<'_> {
    fn search(&mut self, context: &Context, rng: &mut Rng) -> Option<u32> {
        let (graph, member) =
            (context.problem.graph(), context.problem.members()[self.query.member]);
        self.price_the_finish(member.goal);
        if let (None, Some(patience)) = (self.query.price, self.query.patience) {
            let shortest = context.shortest[self.query.member];
            let soonest = self.memory.finish.get(shortest as usize).copied().unwrap_or(shortest);
            self.query.bound = self.query.bound.min(soonest.saturating_add(DETOUR * patience));
        }
        self.enter(NONE, member.start, 0);
        // Half of the searches keep one order of neighbours and so hug the edge of open ground.
        let (mut turn, stir) = (rng.u32(..), if rng.bool() { 0x9e37_79b9 } else { 1 });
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
            if node.beaten {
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
            turn = turn.wrapping_mul(stir);
            let (head, tail) =
                around.split_at(((u64::from(turn) * around.len() as u64) >> 32) as usize);
            for &vertex in tail.iter().chain(head) {
                self.enter(id, vertex, node.arrival + 1);
            }
        }
        best.map(|(_, id)| id)
    }

    fn pop(&mut self) -> Option<u32> {
        let Sipp { open, diving, .. } = &mut *self.memory;
        self.current_key = match (diving.last(), open.peek()) {
            (Some(dive), Some(Reverse(top))) if top < dive => open.pop()?.0,
            (Some(_), _) => diving.pop()?,
            (None, _) => open.pop()?.0,
        };
        Some(!self.current_key as u32 & LAST_NODE)
    }

    #[inline]
    fn price_of(&self, weight: u32) -> u32 {
        let price = |each: u32| each.saturating_mul(weight.max(1)).min(MAX_ESTIMATE / 64);
        self.query.price.map_or(MAX_ESTIMATE, price)
    }

    /// What staying on `node`'s vertex for ever would add. A crowd is paid for as it grows.
    fn price_of_staying(&self, node: &Node) -> u32 {
        let line = &self.lines[node.vertex as usize];
        (node.next_span as usize..line.spans().len())
            .fold(0, |sum, index| sum.saturating_add(self.price_of_span(line, index)))
    }

    /// What a member already on the vertex pays when the span at `index` begins.
    fn price_of_span(&self, line: &Line, index: usize) -> u32 {
        let (before, span) = (line.before(index), line.spans()[index]);
        if span.is_free_for(self.tag) {
            0
        } else if before.is_free_for(self.tag) {
            self.price_of(span.weight)
        } else if span.weight > before.weight {
            self.price_of(span.weight - before.weight)
        } else if span.weight == before.weight && span.mix >> 16 != before.mix >> 16 {
            self.price_of(1)
        } else {
            0
        }
    }

    /// Fills `finish`, so that a goal that others cross late does not make the search flood the map.
    fn price_the_finish(&mut self, goal: Vertex) {
        let line = &self.lines[goal as usize];
        let mut finish = std::mem::take(&mut self.memory.finish);
        let mut until = line.before(line.spans().len()).from;
        finish.clear();
        finish.resize(until as usize, 0);
        let (mut least, mut later) = (until, 0u32);
        for index in (0..line.spans().len()).rev() {
            later = later.saturating_add(self.price_of_span(line, index)).min(MAX_ESTIMATE);
            let span = line.before(index);
            let extra = if span.is_free_for(self.tag) { 0 } else { self.price_of(1) };
            for step in (span.from..until).rev() {
                least = least.min(step + later + extra);
                finish[step as usize] = least;
            }
            until = span.from;
        }
        self.memory.finish = finish;
    }

    /// Generates the moves from `parent` into the states of `vertex` from step `earliest` on,
    /// stopping after the first free state that is worth a node.
    #[inline]
    fn enter(&mut self, parent: u32, vertex: Vertex, earliest: u32) {
        let distance = self.distances.get(vertex);
        let (left, latest, paid, contact) = match self.memory.nodes.get(parent as usize) {
            Some(node) => {
                (Some((node.vertex, node.next_span)), node.until, node.paid, node.contact)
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
        let line = &self.lines[vertex as usize];
        let spans = line.spans();
        let (mut arrival, mut next) = (earliest, line.after(earliest));
        loop {
            let (index, span) = (next, line.before(next));
            let is_free = span.is_free_for(self.tag);
            while is_free && spans.get(next).is_some_and(|span| span.is_free_for(self.tag)) {
                next += 1;
            }
            let until = spans.get(next).map_or(FOREVER, |span| span.from);
            let contact_now = if is_free { 0 } else { (span.mix >> 48) as u16 | 1 };
            let mut price =
                if contact_now == contact || is_free { 0 } else { self.price_of(span.weight) };
            // Only a move at the last moment into a vertex just vacated can be a swap.
            if arrival == latest
                && let Some((from, next_span)) = left
                && from != vertex
            {
                let vacated = if span.from == arrival { line.before(index - 1) } else { span };
                if vacated.body().is_some()
                    && self.lines[from as usize].spans()[next_span as usize].body()
                        == vacated.body()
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
                    next_span: next as u32,
                    paid: paid + price,
                    parent,
                    rival: NONE,
                    contact: contact_now,
                    beaten: false,
                    has_siblings: price == 0 && !is_last,
                };
                if self.push(node, distance, spans.len()) && price == 0 {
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
    fn push(&mut self, mut node: Node, distance: u32, spans: usize) -> bool {
        let Sipp { nodes, open, diving, touched, states, searches, finish, .. } = &mut *self.memory;
        let soonest = node.arrival + distance;
        let estimate = node.paid + finish.get(soonest as usize).copied().unwrap_or(soonest);
        let id = nodes.len() as u32;
        if estimate > self.query.bound || id > LAST_NODE {
            return false;
        }
        let (search, base) = &mut touched[node.vertex as usize];
        if search != searches {
            (*search, *base) = (*searches, self.states_used);
            self.states_used += spans as u32 + 1;
            if states.len() < self.states_used as usize {
                states.resize(2 * self.states_used as usize, NONE);
            }
        }
        let newest = &mut states[(*base + node.next_span) as usize];
        if nodes
            .get(*newest as usize)
            .is_some_and(|n| n.vertex == node.vertex && n.until == node.until)
        {
            node.rival = *newest;
            let mut at = *newest;
            while let Some(rival) = nodes.get_mut(at as usize) {
                if rival.arrival <= node.arrival && rival.paid <= node.paid {
                    return false;
                }
                if node.arrival <= rival.arrival && node.paid <= rival.paid {
                    rival.beaten = true;
                    if node.rival == at {
                        node.rival = rival.rival;
                    }
                }
                at = rival.rival;
            }
        }
        *newest = id;
        nodes.push(node);
        let rank = (estimate + if self.query.patience.is_some() { distance / 4 } else { 0 })
            .min(MAX_ESTIMATE);
        let key = (u64::from(rank) << DISTANCE_BITS
            | u64::from(distance.min((1 << DISTANCE_BITS) - 1)))
            << NODE_BITS
            | u64::from(!id & LAST_NODE);
        if key < self.current_key {
            diving.push(key);
        } else {
            open.push(Reverse(key));
        }
        true
    }
}
