//! Local guidance (arXiv 2510.19072), for members that sense nothing.
//!
//! Every member keeps a path for the next few steps, on which meeting another's path is allowed at
//! a price. PIBT tries the first move of that path first, so members wait or go round before a
//! crowd forms. A step takes much longer, and a crowded plan costs much less.

use fastrand::Rng;
use veilpath_core::Vertex;

use super::floor::Floor;

/// Steps are counted modulo this, which is more than the longest window.
const RING: usize = 16;
/// What a step costs off the goal. Waiting is dearer, or members would wait for ever behind a crowd.
const MOVE: u32 = 2;
const WAIT: u32 = 3;
/// A search ignores paths that cost this much more than the shortest.
const MAX_LOSS: usize = 128;

/// How far members look ahead, and what each meeting costs beside a [`MOVE`].
#[derive(Clone, Copy)]
pub(crate) struct Foresight {
    pub(crate) window: usize,
    pub(crate) price: u32,
}

struct State {
    at: Vertex,
    ahead: usize,
    cost: u32,
    parent: u32,
}

pub(super) struct Guide {
    foresight: Foresight,
    /// The present step.
    clock: usize,
    /// Where each member means to be at each step of the window.
    paths: Vec<[Vertex; RING]>,
    /// For each vertex and step, the sum of the [`visit`]s of the paths that are there.
    visits: Vec<[u32; RING]>,
    /// For each vertex, the search that last reached it, above one bit for each step it did so at.
    closed: Vec<u64>,
    search: u64,
    states: Vec<State>,
    /// The open states, by how much more than the shortest path they cost.
    open: Vec<Vec<u32>>,
}

/// A count in the low byte, and above it where the member came from, which shows up swaps.
#[inline]
fn visit(from: Vertex) -> u32 {
    from << 8 | 1
}

impl Guide {
    pub(super) fn new(floor: &Floor, foresight: Foresight) -> Self {
        let vertices = floor.graph.vertex_count();
        Self {
            foresight: Foresight { window: foresight.window.min(RING - 1), ..foresight },
            clock: 0,
            paths: Vec::new(),
            visits: vec![[0; RING]; vertices],
            closed: vec![0; vertices],
            search: 0,
            states: Vec::new(),
            open: vec![Vec::new(); MAX_LOSS],
        }
    }

    /// The move that `member` should try first.
    #[inline]
    pub(super) fn advice(&self, member: usize) -> Vertex {
        self.paths[member][(self.clock + 1) % RING]
    }

    /// Moves the window on by a step, and lets each member in `order` think again.
    pub(super) fn update(&mut self, floor: &Floor, order: &[u16], rng: &mut Rng) {
        let window = self.foresight.window;
        if self.paths.is_empty() {
            self.paths.extend(floor.now.iter().map(|&v| [v; RING]));
            (0..order.len()).for_each(|member| self.record(member, 1..=window, 1));
        }
        for member in 0..order.len() {
            self.record(member, 1..=1, -1);
            let (path, end) = (&mut self.paths[member], self.clock + window);
            let last = path[end % RING];
            let closer = floor
                .graph
                .successors(last)
                .iter()
                .filter(|&&v| floor.distance(member, v) < floor.distance(member, last));
            path[(end + 1) % RING] = closer
                .copied()
                .min_by_key(|&v| self.visits[v as usize][(end + 1) % RING] & 0xff)
                .unwrap_or(last);
            self.record(member, window + 1..=window + 1, 1);
        }
        self.clock += 1;
        let in_time = order.chunks(64).take_while(|_| !floor.clock.should_stop());
        for member in in_time.flatten().map(|&member| usize::from(member)) {
            if !self.is_ideal(floor, member) {
                self.record(member, 1..=window, -1);
                self.reroute(floor, member, rng);
                self.record(member, 1..=window, 1);
            }
        }
    }

    /// Adds part of a member's path to the visits, or with `sign` -1 takes it out.
    #[inline]
    fn record(&mut self, member: usize, ahead: std::ops::RangeInclusive<usize>, sign: i32) {
        let path = &self.paths[member];
        for step in ahead.map(|ahead| self.clock + ahead) {
            let sum = &mut self.visits[path[step % RING] as usize][step % RING];
            *sum = sum.wrapping_add(visit(path[(step - 1) % RING]).wrapping_mul(sign as u32));
        }
    }

    /// Whether the member is on its path, which loses no step and meets nobody.
    fn is_ideal(&self, floor: &Floor, member: usize) -> bool {
        let (at, window) =
            (|ahead| self.paths[member][(self.clock + ahead) % RING], self.foresight.window);
        let is_clear = |ahead| {
            let (from, to, step) = (at(ahead - 1), at(ahead), (self.clock + ahead) % RING);
            self.visits[to as usize][step] == visit(from)
                && (from == to || self.visits[from as usize][step] != visit(to))
        };
        let left = floor.distance(member, at(0)) as usize;
        at(0) == floor.now[member]
            && floor.distance(member, at(window.min(left))) as usize == left.saturating_sub(window)
            && (left..=window).all(|ahead| at(ahead) == floor.goals[member])
            && (1..=window).all(is_clear)
    }

    /// A* to the end of the window. The member plans to wait if every path costs too much.
    fn reroute(&mut self, floor: &Floor, member: usize, rng: &mut Rng) {
        let (start, table) = (floor.now[member], &floor.distances[member]);
        let (goal, shortest) = (floor.goals[member], table.get(start));
        self.search += 1 << RING;
        self.states.clear();
        self.states.push(State { at: start, ahead: 0, cost: 0, parent: 0 });
        self.open[0].push(0);
        self.paths[member] = [start; RING];
        let (mut loss, mut worst, mut chance) = (0, 0, rng.u64(..));
        while loss <= worst {
            let Some(index) = self.open[loss].pop() else {
                loss += 1;
                continue;
            };
            let State { at: from, ahead, cost, .. } = self.states[index as usize];
            if ahead == self.foresight.window {
                let mut state = &self.states[index as usize];
                while state.ahead > 0 {
                    self.paths[member][(self.clock + state.ahead) % RING] = state.at;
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
            let step = (self.clock + ahead + 1) % RING;
            let coming = self.visits[from as usize][step];
            let around = floor.graph.successors(from);
            chance = chance.rotate_left(7);
            let (front, back) = around.split_at(((chance & 0xff) as usize * around.len()) >> 8);
            let mut reach = |to: Vertex| {
                let meetings = (self.visits[to as usize][step] & 0xff)
                    + u32::from(to != from && coming == visit(to));
                let time = match (to == from, to == goal) {
                    (true, true) => 0,
                    (true, false) => WAIT,
                    (false, _) => MOVE,
                };
                let cost = cost + time + self.foresight.price * meetings;
                let loss = (cost.saturating_add(table.get(to).saturating_mul(MOVE))
                    - shortest * MOVE) as usize;
                if let Some(bucket) = self.open.get_mut(loss) {
                    bucket.push(self.states.len() as u32);
                    self.states.push(State { at: to, ahead: ahead + 1, cost, parent: index });
                    worst = worst.max(loss);
                }
            };
            back.iter().for_each(|&to| reach(to));
            front.iter().for_each(|&to| reach(to));
            reach(from);
        }
        floor.clock.charge(self.states.len() as u64);
        self.open[..=worst].iter_mut().for_each(Vec::clear);
    }
}
