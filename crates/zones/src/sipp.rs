//! Safe-interval path planning (SIPP; Phillips and Likhachev, 2011) for a path within a given cost.
//!
//! The cost limits all the work. Distances to the goal are measured only where such a path could
//! pass, and a vertex's safe intervals are built when it is first reached, and only for the steps
//! at which such a path could be there.

use veilpath_core::Vertex;

use crate::bucket_queue::BucketQueue;
use crate::error::RefineError;
use crate::heuristic::LandmarkHeuristic;
use crate::space::FreeSpace;
use crate::timeline::Interval;
use crate::tuning::{
    FALLBACK_HEURISTIC_WEIGHT, SEARCH_BASE_WORK, SEARCH_WORK_PER_STEP, STATE_WORK,
};

const NONE: u32 = u32::MAX;

/// What to search for.
#[derive(Clone, Copy)]
pub(crate) struct PathQuery {
    pub(crate) start: Vertex,
    pub(crate) goal: Vertex,
    /// The highest cost of interest.
    pub(crate) max_cost: u32,
    /// Multiplies the work that the search may do.
    pub(crate) effort: u64,
}

pub(crate) struct SippResult {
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
pub(crate) struct Sipp<'a> {
    heuristic: &'a LandmarkHeuristic,
    /// The start, goal and highest cost that `distances` were measured for.
    measured_for: Option<(Vertex, Vertex, u32)>,
    /// Each vertex's distance to the goal plus one; 0 if it was not reached.
    distances: Vec<u32>,
    measured: Vec<Vertex>,
    /// Each vertex's first state plus one, and the end of its states; zeros if not yet built.
    ranges: Vec<[u32; 2]>,
    built: Vec<Vertex>,
    states: Vec<State>,
    open: BucketQueue,
    barred: Vec<Interval>,
    /// The work done since [`Self::reset`].
    pub(crate) work: u64,
}

impl<'a> Sipp<'a> {
    pub(crate) fn new(heuristic: &'a LandmarkHeuristic, vertices: usize) -> Self {
        Self {
            heuristic,
            measured_for: None,
            distances: vec![0; vertices],
            measured: Vec::new(),
            ranges: vec![[0; 2]; vertices],
            built: Vec::new(),
            states: Vec::new(),
            open: BucketQueue::default(),
            barred: Vec::new(),
            work: 0,
        }
    }

    /// Forgets earlier searches, so that the work counted next is the same on any thread.
    pub(crate) fn reset(&mut self) {
        (self.measured_for, self.work) = (None, 0);
    }

    /// The cheapest path by A* or, if that takes too much work, any path within `max_cost` by
    /// weighted A*.
    pub(crate) fn run(
        &mut self,
        space: &FreeSpace,
        query: PathQuery,
    ) -> Result<SippResult, RefineError> {
        let PathQuery { start, goal, max_cost, .. } = query;
        self.barred.clear();
        space.barred(goal, Interval { from: 0, until: Interval::FOREVER }, &mut self.barred);
        let goal_free = self.barred.iter().map(|steps| steps.until + 1).max().unwrap_or(0);
        if goal_free.max(self.heuristic.between(start, goal)) > max_cost {
            return Ok(SippResult { path: None, exact: true });
        }
        if self.measured_for.replace((start, goal, max_cost)) != self.measured_for {
            self.measure(space, query);
        }
        self.built.drain(..).for_each(|v| self.ranges[v as usize] = [0; 2]);
        self.states.clear();
        if self.distance(start) <= max_cost && !self.states_of(space, query, start).is_empty() {
            self.states[0].arrival = 0;
        }
        let result = self.best_first(space, query, goal_free, 1)?;
        if result.exact {
            return Ok(result);
        }
        let weighted = self.best_first(space, query, goal_free, FALLBACK_HEURISTIC_WEIGHT)?;
        Ok(SippResult { exact: weighted.exact && weighted.path.is_none(), ..weighted })
    }

    /// Measures distances by backward breadth-first search from the goal, but not past vertices
    /// that no path within `max_cost` can visit.
    fn measure(&mut self, space: &FreeSpace, PathQuery { start, goal, max_cost, .. }: PathQuery) {
        let graph = &**space.context.views.graph();
        self.measured.drain(..).for_each(|v| self.distances[v as usize] = 0);
        self.distances[goal as usize] = 1;
        self.measured.push(goal);
        let mut next = 0;
        while let Some(&v) = self.measured.get(next) {
            next += 1;
            let distance = self.distances[v as usize];
            if distance - 1 + self.heuristic.between(start, v) > max_cost {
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
        space: &FreeSpace,
        query: PathQuery,
        goal_free: u32,
        weight: u32,
    ) -> Result<SippResult, RefineError> {
        let PathQuery { goal, max_cost, effort, .. } = query;
        let graph = &**space.context.views.graph();
        // All that could arrive before the goal is free are equally good, and the nearest of them
        // comes first.
        let key = |arrival: u32, distance: u32| match arrival + weight * distance {
            estimate if estimate <= goal_free => distance,
            estimate => estimate,
        };
        self.open.reset((FALLBACK_HEURISTIC_WEIGHT * max_cost) as usize + 1);
        for (index, state) in (0..).zip(&self.states) {
            if state.arrival != NONE && !state.expanded {
                self.open.push(key(state.arrival, self.distance(state.vertex)), index);
            }
        }
        let max_work =
            (SEARCH_BASE_WORK + SEARCH_WORK_PER_STEP * u64::from(max_cost)).saturating_mul(effort);
        let (last_work, mut expansions) = (self.work.saturating_add(max_work), 0u64);
        while let Some(index) = self.open.pop() {
            let state = self.states[index as usize];
            if state.expanded {
                continue;
            }
            if state.vertex == goal && state.safe.until == max_cost {
                return Ok(SippResult { path: Some(self.path_to(index)), exact: true });
            }
            if self.work > last_work {
                return Ok(SippResult { path: None, exact: false });
            }
            expansions += 1;
            if expansions % 256 == 0 {
                space.context.clock.check()?;
            }
            self.work += STATE_WORK;
            self.states[index as usize].expanded = true;
            for &v in graph.successors(state.vertex) {
                let distance = self.distance(v);
                if distance.saturating_add(state.arrival) >= max_cost {
                    continue;
                }
                for successor in self.states_of(space, query, v) {
                    let next = &mut self.states[successor as usize];
                    let arrival = next.safe.from.max(state.arrival + 1);
                    if arrival > state.safe.until + 1 {
                        break;
                    }
                    // Whoever comes the other way ends this safe interval, so only a move at its
                    // last step can be an edge conflict.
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
        Ok(SippResult { path: None, exact: true })
    }

    #[inline(always)]
    fn states_of(
        &mut self,
        space: &FreeSpace,
        query: PathQuery,
        v: Vertex,
    ) -> std::ops::Range<u32> {
        if self.ranges[v as usize][0] == 0 {
            self.build_states(space, query, v);
        }
        let [first, end] = self.ranges[v as usize];
        first - 1..end
    }

    #[inline(never)]
    fn build_states(&mut self, space: &FreeSpace, query: PathQuery, vertex: Vertex) {
        let mut from = self.heuristic.between(query.start, vertex);
        let last = query.max_cost - self.distance(vertex);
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
