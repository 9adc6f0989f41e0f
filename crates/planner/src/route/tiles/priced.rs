//! The priced search: the best path on a grid when conflicts are allowed at a price.
//!
//! It minimises arrival + price × weight, where another member's weight counts at every step of
//! conflict with it. By dynamic programming over steps, each cell holds the least weight on any way
//! to it: the least of its own and its neighbours' at the step before, plus the weight of the
//! members that conflict with it at this step.
//!
//! Here `S` is bound for `G`, nobody senses anything, and `P`, of weight 2, rests on its goal. A
//! dot is a cell that has not been reached.
//!
//! ```text
//!   the map       step 2        step 4        step 8
//!
//!   S . P . G     0 0 2 . .     0 0 2 2 2     0 0 2 2 0
//!   . # # # .     0 # # # .     0 # # # .     0 # # # 0
//!   . . . . .     0 . . . .     0 0 0 . .     0 0 0 0 0
//! ```
//!
//! Going through `P` costs 4 + 2 × price, and going round costs 8. So at price 1 the member goes
//! through, and repair ejects `P`. At price 30 it goes round.
//!
//! Whole tiles are dropped if they cannot beat the best arrival so far, or lag more than the
//! query's `detour_steps` behind a shortest path.

use std::cmp::Reverse;

use fastrand::Rng;
use veilpath_core::{Cell, Clock, Vertex};

use super::cost_grid::{CostGrid, INFINITE, TileCosts, least};
use super::heuristic::TileHeuristic;
use super::reservations::ReservationTable;
use super::tie_break::{TieBreaker, WAIT};
use super::tiling::{CellSet, Tiling, beside, chebyshev};
use crate::route::router::{Path, PathQuery, path_of_walk};
use crate::tuning::{PRICED_MAX_TILE_STEPS, PRICED_OBSTACLES_PER_WORK, PRICED_TILE_WORK};

/// Another member, as the one being routed meets it.
struct Obstacle<'a> {
    path: &'a [Vertex],
    /// 0 for a member of the same fleet.
    radius: u32,
    weight: i16,
    /// Whether its places at the steps before and after count too.
    must_not_follow: bool,
}

/// A tile reached at some step.
struct Reached {
    tile: usize,
    costs: TileCosts,
}

/// The memory of a search, kept from one to the next.
pub(super) struct PricedSearch {
    walls: CostGrid,
    /// The penalties that no longer change: walls, and members that rest on their goals.
    standing: CostGrid,
    /// What being on each cell adds at the next step; only the tiles in play are meaningful.
    penalties: CostGrid,
    /// The costs at the present step; [`INFINITE`] outside the tiles kept.
    costs: CostGrid,
    /// The tiles in play at the next step, each with 1 + its place in `next`.
    in_play: CellSet,
    next: Vec<Reached>,
    history: Vec<Reached>,
    /// Where each step begins in `history`.
    steps: Vec<usize>,
    pub(super) work: u64,
}

impl PricedSearch {
    pub(super) fn new(tiling: &Tiling) -> Self {
        Self {
            walls: CostGrid::of_walls(tiling),
            standing: CostGrid::new(tiling),
            penalties: CostGrid::new(tiling),
            costs: CostGrid::new(tiling),
            in_play: CellSet::new(tiling),
            next: Vec::new(),
            history: Vec::new(),
            steps: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn find(
        &mut self,
        reservations: &ReservationTable,
        query: PathQuery,
        heuristic: &TileHeuristic,
        clock: &Clock,
        rng: &mut Rng,
    ) -> Option<Path> {
        let (graph, tiling, price) =
            (reservations.problem.graph(), reservations.tiling, query.price?);
        let ends = reservations.problem.members()[query.member];
        let (start, goal) = (graph.cell(ends.start), graph.cell(ends.goal));
        let nearest = &heuristic.distances(graph, tiling).nearest;
        let obstacles = obstacles(reservations, query.member);
        let arrival_costs = ArrivalCosts::new(reservations, &obstacles, goal, price);
        let mut costs = [[INFINITE; 8]; 8];
        costs[start.y as usize % 8][start.x as usize % 8] = 0;
        self.history.clear();
        self.history.push(Reached { tile: tiling.tile_of(start), costs });
        self.steps = vec![0];
        self.standing.copy(&self.walls);
        let (mut moving, mut arrival, mut max_total) = (&obstacles[..], None, query.bound);
        for step in 0u32.. {
            let present = self.steps[step as usize]..self.history.len();
            self.steps.push(present.end);
            for reached in &self.history[present.clone()] {
                self.costs.write(tiling.tiles[reached.tile].corner, &reached.costs);
            }
            if let Some(total) = total(self.costs.get(goal), price, arrival_costs.at(step))
                .filter(|&total| total <= max_total)
            {
                (arrival, max_total) = (Some(step), total.saturating_sub(1));
            }
            let was_moving = !moving.is_empty();
            while let [rest @ .., last] = moving
                && last.path.len() <= step as usize + 1
            {
                self.standing.add_to_square(
                    graph.cell(last.path[last.path.len() - 1]),
                    last.radius,
                    last.weight,
                );
                moving = rest;
            }
            self.advance(reservations, moving, step as usize);
            let work = (PRICED_TILE_WORK * self.next.len()
                + moving.len() / PRICED_OBSTACLES_PER_WORK) as u64;
            self.work += work;
            clock.charge(work);
            let furthest = heuristic
                .shortest
                .saturating_sub(step + 1)
                .saturating_add(query.detour_steps.unwrap_or(u32::MAX));
            let mut has_converged = !was_moving;
            for reached in self.next.drain(..).filter(|reached| nearest[reached.tile] <= furthest) {
                let rest = arrival_costs.from(step + 1 + nearest[reached.tile]);
                if total(least(&reached.costs), price, rest)
                    .is_some_and(|estimate| estimate <= max_total)
                {
                    has_converged = has_converged
                        && reached.costs == self.costs.read(tiling.tiles[reached.tile].corner);
                    self.history.push(reached);
                }
            }
            for reached in &self.history[present.clone()] {
                self.costs.write(tiling.tiles[reached.tile].corner, &[[INFINITE; 8]; 8]);
            }
            let must_stop = self.history.len() > PRICED_MAX_TILE_STEPS
                || (step % 32 == 31 && clock.should_stop());
            if self.history.len() == present.end || has_converged || must_stop {
                break;
            }
        }
        self.trace(reservations, &obstacles, goal, arrival?, rng)
    }

    /// Fills `next` with the costs at `step + 1` of the tiles reached at `step` and their neighbours.
    fn advance(&mut self, reservations: &ReservationTable, moving: &[Obstacle], step: usize) {
        let (graph, tiling, costs) =
            (reservations.problem.graph(), reservations.tiling, &self.costs);
        for reached in &self.history[self.steps[step]..] {
            for tile in tiling.tiles[reached.tile]
                .around
                .into_iter()
                .map(|id| id as usize)
                .chain([reached.tile])
            {
                if tile != 0 && self.in_play.get(tile) == 0 {
                    self.next.push(Reached { tile, costs: TileCosts::default() });
                    self.in_play.add(tile, self.next.len() as u64);
                    self.penalties.write(
                        tiling.tiles[tile].corner,
                        &self.standing.read(tiling.tiles[tile].corner),
                    );
                }
            }
        }
        for obstacle in moving {
            self.penalties.add_to_square(
                graph.cell(obstacle.path[step + 1]),
                obstacle.radius,
                obstacle.weight,
            );
            if obstacle.must_not_follow {
                let around = obstacle.path[step..].iter().step_by(2).take(2);
                for &v in around.filter(|&&v| v != obstacle.path[step + 1]) {
                    self.penalties.add_to_square(graph.cell(v), obstacle.radius, obstacle.weight);
                }
            }
        }
        for reached in &mut self.next {
            reached.costs = costs.relaxed(tiling.tiles[reached.tile].corner, &self.penalties);
        }
        // An edge conflict with a member that has a view is a view conflict too, and has been paid
        // for.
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
                    cheapest.saturating_add(self.penalties.get(left));
            }
        }
        self.in_play.drain(|_, _| {});
    }

    /// A random one of the cheapest paths that end on `goal` at `arrival`.
    fn trace(
        &self,
        reservations: &ReservationTable,
        obstacles: &[Obstacle],
        goal: Cell,
        arrival: u32,
        rng: &mut Rng,
    ) -> Option<Path> {
        let (graph, tiling) = (reservations.problem.graph(), reservations.tiling);
        let mut walk = vec![graph.vertex_at(goal)?; arrival as usize + 1];
        let (mut cell, mut tie_breaker) = (goal, TieBreaker::new(rng));
        let viewless: Vec<&Obstacle> =
            obstacles.iter().filter(|obstacle| obstacle.radius == 0).collect();
        for step in (0..arrival as usize).rev() {
            let reached = &self.history[self.steps[step]..self.steps[step + 1]];
            let find = |tile: usize| reached.iter().find(|reached| reached.tile == tile);
            let own_tile = (tiling.tile_of(cell), find(tiling.tile_of(cell)));
            let leaving = viewless.iter().find(|other| {
                other.path.get(step..step + 2).is_some_and(|pair| pair[0] == walk[step + 1])
            });
            let cost = |from: Cell| {
                let swap = leaving
                    .filter(|other| from != cell && graph.cell(other.path[step + 1]) == from);
                let tile = if tiling.tile_of(from) == own_tile.0 {
                    own_tile.1
                } else {
                    find(tiling.tile_of(from))
                };
                let cost = tile
                    .map_or(INFINITE, |tile| tile.costs[from.y as usize % 8][from.x as usize % 8]);
                cost.saturating_add(swap.map_or(0, |other| other.weight))
            };
            let ways = tie_breaker
                .order(rng)
                .map(|side| if side == WAIT { cell } else { beside(cell, side) });
            cell = ways.into_iter().min_by_key(|&from| cost(from))?;
            walk[step] = graph.vertex_at(cell)?;
        }
        Some(path_of_walk(walk))
    }
}

/// The members that have paths, the last to arrive first.
fn obstacles<'a>(reservations: &'a ReservationTable, member: usize) -> Vec<Obstacle<'a>> {
    let problem = reservations.problem;
    let obstacle = |other: usize| {
        let radius = if reservations.fleet(other) == reservations.fleet(member) {
            0
        } else {
            reservations.tiling.radius
        };
        Some(Obstacle {
            path: reservations.paths[other].as_ref()?,
            radius,
            weight: reservations.weights[other] as i16,
            must_not_follow: problem.views().forbids_following()
                && problem.group_of(other) != problem.group_of(member),
        })
    };
    let mut obstacles: Vec<Obstacle> = (0..reservations.paths.len()).filter_map(obstacle).collect();
    obstacles.sort_by_key(|obstacle| Reverse(obstacle.path.len()));
    obstacles
}

/// `price` × `weight` + `rest`, unless the weight is that of a cell not reached.
#[inline]
fn total(weight: i16, price: u32, rest: u32) -> Option<u32> {
    (weight != INFINITE).then(|| (weight as u32).saturating_mul(price).saturating_add(rest))
}

/// The cost of arriving at each step: the step itself, and the price of the conflicts with those
/// who pass the goal later.
struct ArrivalCosts {
    at: Vec<u32>,
    from: Vec<u32>,
}

impl ArrivalCosts {
    fn new(
        reservations: &ReservationTable,
        obstacles: &[Obstacle],
        goal: Cell,
        price: u32,
    ) -> Self {
        let mut at = vec![0u32; obstacles.first().map_or(0, |longest| longest.path.len())];
        for obstacle in obstacles {
            let mut step = 1;
            while let Some(&v) = obstacle.path.get(step) {
                let clearance = chebyshev(reservations.problem.graph().cell(v), goal)
                    .saturating_sub(obstacle.radius);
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
