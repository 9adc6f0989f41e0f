//! Safe-interval path planning (Phillips and Likhachev, 2011), for a path within a given cost.
//!
//! The cost limits all the work. Distances to the goal are measured only where such a path could
//! pass, and a vertex's safe intervals are built when it is first reached, and only for the steps
//! at which such a path could be there.

use veilpath_core::Vertex;

use crate::bounds::Bounds;
use crate::open::Open;
use crate::space::Space;
use crate::{Interval, RefineError};

/// The work of building a vertex's intervals or expanding a state, where measuring a vertex's
/// distance is 1.
const STATE_WORK: u64 = 8;
/// After this much work, and more for each step of the cost, a search settles for any path. After
/// as much again it gives up.
const BASE_PATIENCE: u64 = 128_000;
const PATIENCE_PER_STEP: u64 = 256;
const NONE: u32 = u32::MAX;

/// What to search for.
#[derive(Clone, Copy)]
pub(crate) struct Query {
    pub(crate) start: Vertex,
    pub(crate) goal: Vertex,
    /// The highest cost of interest.
    pub(crate) limit: u32,
    /// Multiplies the search's patience.
    pub(crate) effort: u64,
}

pub(crate) struct Answer {
    pub(crate) path: Option<Vec<Vertex>>,
    /// Whether it is proved that nothing better exists.
    pub(crate) exact: bool,
}

/// A vertex during one safe interval.
#[derive(Clone, Copy)]
struct State {
    vertex: Vertex,
    safe: Interval,
    arrival: u32,
    parent: u32,
    expanded: bool,
}

/// The memory of a search, kept from one to the next.
pub(crate) struct Search<'a> {
    bounds: &'a Bounds,
    /// The start, goal and limit that `distances` were measured for.
    measured_for: Option<(Vertex, Vertex, u32)>,
    /// Each vertex's distance to the goal plus one; 0 if it was not reached.
    distances: Vec<u32>,
    measured: Vec<Vertex>,
    /// Each vertex's first state plus one, and the end of its states; zeros if not yet built.
    ranges: Vec<[u32; 2]>,
    built: Vec<Vertex>,
    states: Vec<State>,
    open: Open,
    barred: Vec<Interval>,
    /// The work done since [`Self::reset`].
    pub(crate) work: u64,
}

impl<'a> Search<'a> {
    pub(crate) fn new(bounds: &'a Bounds, vertices: usize) -> Self {
        Self {
            bounds,
            measured_for: None,
            distances: vec![0; vertices],
            measured: Vec::new(),
            ranges: vec![[0; 2]; vertices],
            built: Vec::new(),
            states: Vec::new(),
            open: Open::default(),
            barred: Vec::new(),
            work: 0,
        }
    }

    /// Forgets earlier searches, so that the work counted next is the same on any thread.
    pub(crate) fn reset(&mut self) {
        (self.measured_for, self.work) = (None, 0);
    }

    pub(crate) fn run(&mut self, space: &Space, query: Query) -> Result<Answer, RefineError> {
        let Query { start, goal, limit, .. } = query;
        self.barred.clear();
        space.barred(goal, Interval { from: 0, until: Interval::FOREVER }, &mut self.barred);
        let goal_free = self.barred.iter().map(|steps| steps.until + 1).max().unwrap_or(0);
        if goal_free.max(self.bounds.between(start, goal)) > limit {
            return Ok(Answer { path: None, exact: true });
        }
        if self.measured_for.replace((start, goal, limit)) != self.measured_for {
            self.measure(space, query);
        }
        self.built.drain(..).for_each(|v| self.ranges[v as usize] = [0; 2]);
        self.states.clear();
        if self.distance(start) <= limit && !self.states_of(space, query, start).is_empty() {
            self.states[0].arrival = 0;
        }
        let answer = self.best_first(space, query, goal_free, 1)?;
        if answer.exact {
            return Ok(answer);
        }
        let hurried = self.best_first(space, query, goal_free, 2)?;
        Ok(Answer { exact: hurried.exact && hurried.path.is_none(), ..hurried })
    }

    /// Searches breadth first from the goal, but not past vertices too far from the start.
    fn measure(&mut self, space: &Space, Query { start, goal, limit, .. }: Query) {
        let graph = &**space.input.views.graph();
        self.measured.drain(..).for_each(|v| self.distances[v as usize] = 0);
        self.distances[goal as usize] = 1;
        self.measured.push(goal);
        let mut next = 0;
        while let Some(&v) = self.measured.get(next) {
            next += 1;
            let distance = self.distances[v as usize];
            if distance - 1 + self.bounds.between(start, v) > limit {
                continue;
            }
            for &u in graph.predecessors(v) {
                if self.distances[u as usize] == 0 {
                    self.distances[u as usize] = distance + 1;
                    self.measured.push(u);
                }
            }
        }
        self.work += next as u64;
    }

    /// The distance from `v` to the goal, or [`NONE`].
    #[inline]
    fn distance(&self, v: Vertex) -> u32 {
        self.distances[v as usize].wrapping_sub(1)
    }

    /// A* from the states reached so far, with the distance to the goal multiplied by `weight`.
    fn best_first(
        &mut self,
        space: &Space,
        query: Query,
        goal_free: u32,
        weight: u32,
    ) -> Result<Answer, RefineError> {
        let Query { goal, limit, effort, .. } = query;
        let graph = &**space.input.views.graph();
        // All that could arrive before the goal is free are equally good, and the nearest of them
        // comes first.
        let key = |arrival: u32, distance: u32| match arrival + weight * distance {
            estimate if estimate <= goal_free => distance,
            estimate => estimate,
        };
        self.open.reset(2 * limit as usize + 1);
        for (index, state) in (0..).zip(&self.states) {
            if state.arrival != NONE && !state.expanded {
                self.open.push(key(state.arrival, self.distance(state.vertex)), index);
            }
        }
        let patience =
            (BASE_PATIENCE + PATIENCE_PER_STEP * u64::from(limit)).saturating_mul(effort);
        let (give_up, mut expansions) = (self.work.saturating_add(patience), 0u64);
        while let Some(index) = self.open.pop() {
            let state = self.states[index as usize];
            if state.expanded {
                continue;
            }
            if state.vertex == goal && state.safe.until == limit {
                return Ok(Answer { path: Some(self.path_to(index)), exact: true });
            }
            if self.work > give_up {
                return Ok(Answer { path: None, exact: false });
            }
            expansions += 1;
            if expansions % 256 == 0 {
                space.input.clock.check()?;
            }
            self.work += STATE_WORK;
            self.states[index as usize].expanded = true;
            for &v in graph.successors(state.vertex) {
                let distance = self.distance(v);
                if distance.saturating_add(state.arrival) >= limit {
                    continue;
                }
                for successor in self.states_of(space, query, v) {
                    let next = &mut self.states[successor as usize];
                    let arrival = next.safe.from.max(state.arrival + 1);
                    if arrival > state.safe.until + 1 {
                        break;
                    }
                    // Whoever comes the other way ends this safe interval, so only a move at its
                    // last step can be a swap.
                    if arrival > next.safe.until
                        || arrival >= next.arrival
                        || (arrival > state.safe.until && space.swaps(state.vertex, v, arrival - 1))
                    {
                        continue;
                    }
                    (next.arrival, next.parent, next.expanded) = (arrival, index, false);
                    self.open.push(key(arrival, distance), successor);
                }
            }
        }
        Ok(Answer { path: None, exact: true })
    }

    #[inline(always)]
    fn states_of(&mut self, space: &Space, query: Query, v: Vertex) -> std::ops::Range<u32> {
        if self.ranges[v as usize][0] == 0 {
            self.build_states(space, query, v);
        }
        let [first, end] = self.ranges[v as usize];
        first - 1..end
    }

    #[inline(never)]
    fn build_states(&mut self, space: &Space, query: Query, vertex: Vertex) {
        let mut from = self.bounds.between(query.start, vertex);
        let last = query.limit - self.distance(vertex);
        self.barred.clear();
        space.barred(vertex, Interval { from, until: last }, &mut self.barred);
        self.work += STATE_WORK + self.barred.len() as u64;
        self.barred.sort_unstable_by_key(|steps| steps.from);
        let first = self.states.len() as u32;
        for steps in self.barred.iter().chain([&Interval::at(last + 1)]) {
            if steps.from > from {
                let safe = Interval { from, until: steps.from - 1 };
                let state = State { vertex, safe, arrival: NONE, parent: NONE, expanded: false };
                self.states.push(state);
            }
            from = from.max(steps.until + 1);
        }
        self.ranges[vertex as usize] = [first + 1, self.states.len() as u32];
        self.built.push(vertex);
    }

    fn path_to(&self, last: u32) -> Vec<Vertex> {
        let mut end = self.states[last as usize].arrival as usize + 1;
        let (mut path, mut index) = (vec![0; end], last);
        while let Some(state) = self.states.get(index as usize) {
            path[state.arrival as usize..end].fill(state.vertex);
            (end, index) = (state.arrival as usize, state.parent);
        }
        path
    }
}
