//! The path on a grid whose conflicts weigh least, by dynamic programming over steps.
//!
//! Each cell holds the least weight met on the way to it, a member's weight counting at every step
//! of contact. The search minimises arrival time + price × weight, and drops whole tiles that
//! cannot beat the best arrival so far or that lag too far behind.

use std::cmp::Reverse;

use fastrand::Rng;
use veilpath_core::{Cell, Clock, Vertex};

use super::sheet::{Block, NEVER, Sheet, least};
use super::style::{Style, WAIT};
use super::tiling::{Tiling, Wave, beside, gap};
use super::traffic::Traffic;
use super::{Gradient, Path, Query, trimmed};

/// The most tile-steps that one search keeps.
const MAX_HISTORY: usize = 1 << 18;

/// Another member, as the one being routed meets it.
struct Obstacle<'a> {
    path: &'a [Vertex],
    /// 0 for a member of the same fleet.
    radius: u32,
    weight: i16,
}

/// A tile reached at some step.
struct Reached {
    tile: usize,
    costs: Block,
}

/// The memory of a search, kept from one to the next.
pub(super) struct Priced {
    walls: Sheet,
    /// Walls and parked members.
    standing: Sheet,
    /// What being on each cell adds at the next step; only the tiles in play are meaningful.
    tolls: Sheet,
    /// The costs at the present step; [`NEVER`] outside the tiles kept.
    costs: Sheet,
    /// The tiles in play at the next step, each with 1 + its place in `next`.
    in_play: Wave,
    next: Vec<Reached>,
    history: Vec<Reached>,
    /// Where each step begins in `history`.
    steps: Vec<usize>,
    pub(super) work: u64,
}

impl Priced {
    pub(super) fn new(tiling: &Tiling) -> Self {
        Self {
            walls: Sheet::of_walls(tiling),
            standing: Sheet::new(tiling),
            tolls: Sheet::new(tiling),
            costs: Sheet::new(tiling),
            in_play: Wave::new(tiling),
            next: Vec::new(),
            history: Vec::new(),
            steps: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn find(
        &mut self,
        traffic: &Traffic,
        query: Query,
        gradient: &Gradient,
        clock: &Clock,
        rng: &mut Rng,
    ) -> Option<Path> {
        let (graph, tiling, price) = (traffic.problem.graph(), traffic.tiling, query.price?);
        let ends = traffic.problem.members()[query.member];
        let (start, goal) = (graph.cell(ends.start), graph.cell(ends.goal));
        let nearest = &gradient.slopes(graph, tiling).nearest;
        let obstacles = obstacles(traffic, query.member);
        let finish = Finish::new(traffic, &obstacles, goal, price);
        let mut costs = [[NEVER; 8]; 8];
        costs[start.y as usize % 8][start.x as usize % 8] = 0;
        self.history.clear();
        self.history.push(Reached { tile: tiling.tile_of(start), costs });
        self.steps = vec![0];
        self.standing.copy(&self.walls);
        let (mut moving, mut arrival, mut limit) = (&obstacles[..], None, query.bound);
        for step in 0u32.. {
            let present = self.steps[step as usize]..self.history.len();
            self.steps.push(present.end);
            for reached in &self.history[present.clone()] {
                self.costs.write(tiling.tiles[reached.tile].corner, &reached.costs);
            }
            if let Some(total) =
                total(self.costs.get(goal), price, finish.at(step)).filter(|&total| total <= limit)
            {
                (arrival, limit) = (Some(step), total.saturating_sub(1));
            }
            let was_moving = !moving.is_empty();
            while let [rest @ .., last] = moving
                && last.path.len() <= step as usize + 1
            {
                self.standing.raise(
                    graph.cell(last.path[last.path.len() - 1]),
                    last.radius,
                    last.weight,
                );
                moving = rest;
            }
            self.advance(traffic, moving, step as usize);
            let work = (2 * self.next.len() + moving.len() / 2) as u64;
            self.work += work;
            clock.charge(work);
            let furthest = gradient
                .shortest
                .saturating_sub(step + 1)
                .saturating_add(query.patience.unwrap_or(u32::MAX));
            let mut is_settled = !was_moving;
            for reached in self.next.drain(..).filter(|reached| nearest[reached.tile] <= furthest) {
                let rest = finish.from(step + 1 + nearest[reached.tile]);
                if total(least(&reached.costs), price, rest)
                    .is_some_and(|estimate| estimate <= limit)
                {
                    is_settled = is_settled
                        && reached.costs == self.costs.read(tiling.tiles[reached.tile].corner);
                    self.history.push(reached);
                }
            }
            for reached in &self.history[present.clone()] {
                self.costs.write(tiling.tiles[reached.tile].corner, &[[NEVER; 8]; 8]);
            }
            let is_spent =
                self.history.len() > MAX_HISTORY || (step % 32 == 31 && clock.should_stop());
            if self.history.len() == present.end || is_settled || is_spent {
                break;
            }
        }
        self.trace(traffic, &obstacles, goal, arrival?, rng)
    }

    /// Fills `next` with the costs at `step + 1` of the tiles reached at `step` and their neighbours.
    fn advance(&mut self, traffic: &Traffic, moving: &[Obstacle], step: usize) {
        let (graph, tiling, costs) = (traffic.problem.graph(), traffic.tiling, &self.costs);
        for reached in &self.history[self.steps[step]..] {
            for tile in tiling.tiles[reached.tile]
                .around
                .into_iter()
                .map(|id| id as usize)
                .chain([reached.tile])
            {
                if tile != 0 && self.in_play.get(tile) == 0 {
                    self.next.push(Reached { tile, costs: Block::default() });
                    self.in_play.add(tile, self.next.len() as u64);
                    self.tolls.write(
                        tiling.tiles[tile].corner,
                        &self.standing.read(tiling.tiles[tile].corner),
                    );
                }
            }
        }
        for obstacle in moving {
            self.tolls.raise(graph.cell(obstacle.path[step + 1]), obstacle.radius, obstacle.weight);
        }
        for reached in &mut self.next {
            reached.costs = costs.relaxed(tiling.tiles[reached.tile].corner, &self.tolls);
        }
        // A swap with a member that has a view is in view too, and has been paid for.
        for obstacle in moving.iter().filter(|obstacle| obstacle.radius == 0) {
            let (left, entered) =
                (graph.cell(obstacle.path[step]), graph.cell(obstacle.path[step + 1]));
            if left != entered
                && let Some(place) = self.in_play.get(tiling.tile_of(left)).checked_sub(1)
            {
                let cost = |from: Cell| {
                    costs.get(from).saturating_add(if from == entered {
                        obstacle.weight
                    } else {
                        0
                    })
                };
                let cheapest =
                    (0..4).map(|side| cost(beside(left, side))).fold(cost(left), i16::min);
                self.next[place as usize].costs[left.y as usize % 8][left.x as usize % 8] =
                    cheapest.saturating_add(self.tolls.get(left));
            }
        }
        self.in_play.drain(|_, _| {});
    }

    /// A random one of the cheapest paths that end on `goal` at `arrival`.
    fn trace(
        &self,
        traffic: &Traffic,
        obstacles: &[Obstacle],
        goal: Cell,
        arrival: u32,
        rng: &mut Rng,
    ) -> Option<Path> {
        let (graph, tiling) = (traffic.problem.graph(), traffic.tiling);
        let mut walk = vec![graph.vertex_at(goal)?; arrival as usize + 1];
        let (mut cell, mut style) = (goal, Style::new(rng));
        let blind: Vec<&Obstacle> =
            obstacles.iter().filter(|obstacle| obstacle.radius == 0).collect();
        for step in (0..arrival as usize).rev() {
            let reached = &self.history[self.steps[step]..self.steps[step + 1]];
            let find = |tile: usize| reached.iter().find(|reached| reached.tile == tile);
            let home = (tiling.tile_of(cell), find(tiling.tile_of(cell)));
            let leaving = blind.iter().find(|other| {
                other.path.get(step..step + 2).is_some_and(|pair| pair[0] == walk[step + 1])
            });
            let cost = |from: Cell| {
                let swap = leaving
                    .filter(|other| from != cell && graph.cell(other.path[step + 1]) == from);
                let tile = if tiling.tile_of(from) == home.0 {
                    home.1
                } else {
                    find(tiling.tile_of(from))
                };
                let cost =
                    tile.map_or(NEVER, |tile| tile.costs[from.y as usize % 8][from.x as usize % 8]);
                cost.saturating_add(swap.map_or(0, |other| other.weight))
            };
            let ways =
                style.order(rng).map(|side| if side == WAIT { cell } else { beside(cell, side) });
            cell = ways.into_iter().min_by_key(|&from| cost(from))?;
            walk[step] = graph.vertex_at(cell)?;
        }
        Some(trimmed(walk))
    }
}

/// The members that have paths, the last to arrive first.
fn obstacles<'a>(traffic: &'a Traffic, member: usize) -> Vec<Obstacle<'a>> {
    let obstacle = |other: usize| {
        let radius =
            if traffic.fleet(other) == traffic.fleet(member) { 0 } else { traffic.tiling.radius };
        Some(Obstacle {
            path: traffic.paths[other].as_ref()?,
            radius,
            weight: traffic.weights[other] as i16,
        })
    };
    let mut obstacles: Vec<Obstacle> = (0..traffic.paths.len()).filter_map(obstacle).collect();
    obstacles.sort_by_key(|obstacle| Reverse(obstacle.path.len()));
    obstacles
}

/// `price` × `weight` + `rest`, unless the weight is that of a cell not reached.
#[inline]
fn total(weight: i16, price: u32, rest: u32) -> Option<u32> {
    (weight != NEVER).then(|| (weight as u32).saturating_mul(price).saturating_add(rest))
}

/// What arriving costs: the step, and the price of those who pass the goal later.
struct Finish {
    at: Vec<u32>,
    from: Vec<u32>,
}

impl Finish {
    fn new(traffic: &Traffic, obstacles: &[Obstacle], goal: Cell, price: u32) -> Self {
        let mut at = vec![0u32; obstacles.first().map_or(0, |longest| longest.path.len())];
        for obstacle in obstacles {
            let mut step = 1;
            while let Some(&v) = obstacle.path.get(step) {
                let clearance =
                    gap(traffic.problem.graph().cell(v), goal).saturating_sub(obstacle.radius);
                at[step - 1] += if clearance == 0 { obstacle.weight as u32 } else { 0 };
                step += clearance.max(1) as usize;
            }
        }
        let (mut from, mut later, mut best) = (at.clone(), 0u32, u32::MAX);
        for step in (0..at.len()).rev() {
            later = later.saturating_add(at[step]);
            at[step] = later.saturating_mul(price).saturating_add(step as u32);
            best = best.min(at[step]);
            from[step] = best;
        }
        Self { at, from }
    }

    /// The cost of arriving at `step`.
    fn at(&self, step: u32) -> u32 {
        self.at.get(step as usize).copied().unwrap_or(step)
    }

    /// The least cost of arriving at `step` or later.
    #[inline]
    fn from(&self, step: u32) -> u32 {
        self.from.get(step as usize).copied().unwrap_or(step)
    }
}
