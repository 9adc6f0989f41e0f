//! Local guidance (arXiv 2510.19072), for classic MAPF.
//!
//! Every member keeps a path for a window of the next few steps, found by space-time A* in which a
//! collision with another's path has a cost. PIBT tries the first move of that path first, so
//! members wait or go round before a crowd forms. A step takes much longer, and a crowded plan
//! costs much less.

use fastrand::Rng;
use veilpath_core::Vertex;

use super::occupancy::Occupancy;
use crate::tuning::{GUIDANCE_MAX_EXTRA_COST, GUIDANCE_MOVE_COST, GUIDANCE_WAIT_COST};

/// Paths are ring buffers of this many steps, which is more than the longest window.
const RING: usize = 16;

/// How far members look ahead, and what a collision costs on the scale of [`GUIDANCE_MOVE_COST`].
#[derive(Clone, Copy)]
pub(crate) struct GuidanceSettings {
    pub(crate) window_steps: usize,
    pub(crate) collision_cost: u32,
}

struct State {
    at: Vertex,
    ahead: usize,
    cost: u32,
    parent: u32,
}

pub(super) struct LocalGuidance {
    settings: GuidanceSettings,
    /// The present step.
    now: usize,
    /// Where each member means to be at each step of the window.
    paths: Vec<[Vertex; RING]>,
    /// For each vertex and step, the sum of the [`visit`]s of the paths that are there.
    visits: Vec<[u32; RING]>,
    /// The closed set. For each vertex, the low [`RING`] bits mark the steps at which it was
    /// expanded, and the high bits name the search that did so.
    closed: Vec<u64>,
    search: u64,
    states: Vec<State>,
    /// The open states, by how much more than the shortest path they cost.
    open: Vec<Vec<u32>>,
}

/// One path's entry in `visits`: a count of 1 in the low byte, and above it the vertex that the
/// member came from, which reveals edge conflicts.
#[inline]
fn visit(from: Vertex) -> u32 {
    from << 8 | 1
}

impl LocalGuidance {
    pub(super) fn new(occupancy: &Occupancy, settings: GuidanceSettings) -> Self {
        let vertices = occupancy.graph.vertex_count();
        Self {
            settings: GuidanceSettings {
                window_steps: settings.window_steps.min(RING - 1),
                ..settings
            },
            now: 0,
            paths: Vec::new(),
            visits: vec![[0; RING]; vertices],
            closed: vec![0; vertices],
            search: 0,
            states: Vec::new(),
            open: vec![Vec::new(); GUIDANCE_MAX_EXTRA_COST],
        }
    }

    /// The move that `member` should try first.
    #[inline]
    pub(super) fn first_move(&self, member: usize) -> Vertex {
        self.paths[member][(self.now + 1) % RING]
    }

    /// Moves the window on by a step, and replans the members in `order`.
    pub(super) fn update(&mut self, occupancy: &Occupancy, order: &[u16], rng: &mut Rng) {
        let window_steps = self.settings.window_steps;
        if self.paths.is_empty() {
            self.paths.extend(occupancy.now.iter().map(|&v| [v; RING]));
            (0..order.len()).for_each(|member| self.add_visits(member, 1..=window_steps, 1));
        }
        for member in 0..order.len() {
            self.add_visits(member, 1..=1, -1);
            let (path, end) = (&mut self.paths[member], self.now + window_steps);
            let last = path[end % RING];
            let closer = occupancy
                .graph
                .successors(last)
                .iter()
                .filter(|&&v| occupancy.distance(member, v) < occupancy.distance(member, last));
            path[(end + 1) % RING] = closer
                .copied()
                .min_by_key(|&v| self.visits[v as usize][(end + 1) % RING] & 0xff)
                .unwrap_or(last);
            self.add_visits(member, window_steps + 1..=window_steps + 1, 1);
        }
        self.now += 1;
        let in_time = order.chunks(64).take_while(|_| !occupancy.clock.should_stop());
        for member in in_time.flatten().map(|&member| usize::from(member)) {
            if !self.needs_no_replanning(occupancy, member) {
                self.add_visits(member, 1..=window_steps, -1);
                self.replan(occupancy, member, rng);
                self.add_visits(member, 1..=window_steps, 1);
            }
        }
    }

    /// Adds part of a member's path to the visits, or with `sign` -1 takes it out.
    #[inline]
    fn add_visits(&mut self, member: usize, ahead: std::ops::RangeInclusive<usize>, sign: i32) {
        let path = &self.paths[member];
        for step in ahead.map(|ahead| self.now + ahead) {
            let sum = &mut self.visits[path[step % RING] as usize][step % RING];
            *sum = sum.wrapping_add(visit(path[(step - 1) % RING]).wrapping_mul(sign as u32));
        }
    }

    /// Whether the member is on its path, and that path is a shortest one without collisions.
    fn needs_no_replanning(&self, occupancy: &Occupancy, member: usize) -> bool {
        let (at, window_steps) =
            (|ahead| self.paths[member][(self.now + ahead) % RING], self.settings.window_steps);
        let is_clear = |ahead| {
            let (from, to, step) = (at(ahead - 1), at(ahead), (self.now + ahead) % RING);
            self.visits[to as usize][step] == visit(from)
                && (from == to || self.visits[from as usize][step] != visit(to))
        };
        let left = occupancy.distance(member, at(0)) as usize;
        at(0) == occupancy.now[member]
            && occupancy.distance(member, at(window_steps.min(left))) as usize
                == left.saturating_sub(window_steps)
            && (left..=window_steps).all(|ahead| at(ahead) == occupancy.goals[member])
            && (1..=window_steps).all(is_clear)
    }

    /// A* to the end of the window. The member plans to wait if every path costs too much.
    fn replan(&mut self, occupancy: &Occupancy, member: usize, rng: &mut Rng) {
        let (start, table) = (occupancy.now[member], &occupancy.distances[member]);
        let (goal, shortest) = (occupancy.goals[member], table.get(start));
        self.search += 1 << RING;
        self.states.clear();
        self.states.push(State { at: start, ahead: 0, cost: 0, parent: 0 });
        self.open[0].push(0);
        self.paths[member] = [start; RING];
        let (mut extra_cost, mut worst, mut random_bits) = (0, 0, rng.u64(..));
        while extra_cost <= worst {
            let Some(index) = self.open[extra_cost].pop() else {
                extra_cost += 1;
                continue;
            };
            let State { at: from, ahead, cost, .. } = self.states[index as usize];
            if ahead == self.settings.window_steps {
                let mut state = &self.states[index as usize];
                while state.ahead > 0 {
                    self.paths[member][(self.now + state.ahead) % RING] = state.at;
                    state = &self.states[state.parent as usize];
                }
                break;
            }
            let closed = &mut self.closed[from as usize];
            *closed = (*closed).max(self.search);
            if *closed >> ahead & 1 == 1 {
                continue;
            }
            *closed |= 1 << ahead;
            let step = (self.now + ahead + 1) % RING;
            let coming = self.visits[from as usize][step];
            let around = occupancy.graph.successors(from);
            random_bits = random_bits.rotate_left(7);
            let (front, back) =
                around.split_at(((random_bits & 0xff) as usize * around.len()) >> 8);
            let mut reach = |to: Vertex| {
                let collisions = (self.visits[to as usize][step] & 0xff)
                    + u32::from(to != from && coming == visit(to));
                let time = match (to == from, to == goal) {
                    (true, true) => 0,
                    (true, false) => GUIDANCE_WAIT_COST,
                    (false, _) => GUIDANCE_MOVE_COST,
                };
                let cost = cost + time + self.settings.collision_cost * collisions;
                let extra_cost = (cost
                    .saturating_add(table.get(to).saturating_mul(GUIDANCE_MOVE_COST))
                    - shortest * GUIDANCE_MOVE_COST) as usize;
                if let Some(bucket) = self.open.get_mut(extra_cost) {
                    bucket.push(self.states.len() as u32);
                    self.states.push(State { at: to, ahead: ahead + 1, cost, parent: index });
                    worst = worst.max(extra_cost);
                }
            };
            back.iter().for_each(|&to| reach(to));
            front.iter().for_each(|&to| reach(to));
            reach(from);
        }
        occupancy.clock.charge(self.states.len() as u64);
        self.open[..=worst].iter_mut().for_each(Vec::clear);
    }
}
