//! The path on a grid whose conflicts weigh least, by dynamic programming over steps.
//!
//! Each cell holds the least weight met on the way to it. A row of a tile is eight 16-bit lanes,
//! which every 64-bit processor handles in one vector.

use fastrand::Rng;
use veilpath_core::{Cell, Vertex};

use wide::i16x8;

use super::flood::{Style, WAIT};
use super::tiling::{Tiling, Wave, beside};
use super::traffic::{Traffic, gap};
use super::{Gradient, Path, Query, trimmed};
use crate::clock::Clock;

type Row = i16x8;
type Block = [[i16; 8]; 8];

/// The cost of a wall, and of a cell not reached.
const NEVER: i16 = i16::MAX;
/// The most tile-steps that one search keeps.
const MAX_HISTORY: usize = 1 << 18;

/// A number for each cell, row by row, inside a border one tile wide.
#[derive(Clone)]
struct Sheet {
    cells: Vec<i16>,
    stride: usize,
}

impl Sheet {
    fn new(tiling: &Tiling) -> Self {
        let stride = (tiling.columns as usize + 2) * 8;
        Self { cells: vec![NEVER; stride * (tiling.rows as usize * 8 + 2)], stride }
    }

    #[inline]
    fn index(&self, (x, y): (u32, u32)) -> usize {
        y.wrapping_add(1) as usize * self.stride + x.wrapping_add(8) as usize
    }

    #[inline]
    fn get(&self, cell: Cell) -> i16 {
        self.cells[self.index((cell.x, cell.y))]
    }

    #[inline]
    fn row(&self, index: usize) -> Row {
        row(&self.cells[index..index + 8])
    }

    #[inline]
    fn write(&mut self, corner: (u32, u32), block: &Block) {
        let (first, stride) = (self.index(corner), self.stride);
        for (y, row) in block.iter().enumerate() {
            self.cells[first + y * stride..first + y * stride + 8].copy_from_slice(row);
        }
    }

    #[inline]
    fn read(&self, corner: (u32, u32)) -> Block {
        let (first, mut block) = (self.index(corner), [[0; 8]; 8]);
        for (y, row) in block.iter_mut().enumerate() {
            *row = self.row(first + y * self.stride).to_array();
        }
        block
    }

    /// Adds `weight` to the square of `radius` about `centre`.
    #[inline]
    fn raise(&mut self, centre: Cell, radius: u32, weight: i16, tiling: &Tiling) {
        const LANES: [i16; 16] = [1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];
        let (left, right) =
            (centre.x.saturating_sub(radius), (centre.x + radius + 1).min(tiling.columns * 8));
        let (top, bottom) =
            (centre.y.saturating_sub(radius), (centre.y + radius + 1).min(tiling.rows * 8));
        let mut x = left;
        while x < right {
            let added = row(&LANES[8 - (right - x).min(8) as usize..][..8]) * Row::splat(weight);
            let (mut index, stride) = (self.index((x, top)), self.stride);
            for _ in top..bottom {
                let cells = &mut self.cells[index..index + 8];
                cells.copy_from_slice(&row(cells).saturating_add(added).to_array());
                index += stride;
            }
            x += 8;
        }
    }
}

#[inline]
fn row(lanes: &[i16]) -> Row {
    Row::new(lanes.try_into().unwrap_or_default())
}

/// Another member, as the one being routed meets it.
struct Obstacle<'a> {
    path: &'a [Vertex],
    /// 0 for a member of the same fleet.
    radius: u32,
    weight: i16,
}

/// A tile reached at some step.
struct Reached {
    tile: u32,
    /// The least that a path through it can cost in the end.
    estimate: u32,
    block: Block,
}

/// The memory of a search, kept from one to the next.
pub(super) struct Priced {
    walls: Sheet,
    /// Walls and parked members.
    standing: Sheet,
    /// What being on each cell adds at the present step; only the tiles in play are meaningful.
    toll: Sheet,
    /// The costs at the step before; [`NEVER`] outside the tiles kept.
    costs: Sheet,
    in_play: Wave,
    tiles: Vec<usize>,
    history: Vec<Reached>,
    /// Where each step begins in `history`.
    steps: Vec<usize>,
    pub(super) work: u64,
}

impl Priced {
    pub(super) fn new(tiling: &Tiling) -> Self {
        let mut walls = Sheet::new(tiling);
        for tile in &tiling.tiles[1..] {
            let wall =
                |x: usize, y: usize| if tile.free >> (8 * y + x) & 1 == 1 { 0 } else { NEVER };
            walls.write(tile.corner, &std::array::from_fn(|y| std::array::from_fn(|x| wall(x, y))));
        }
        Self {
            standing: walls.clone(),
            toll: Sheet::new(tiling),
            costs: Sheet::new(tiling),
            walls,
            in_play: Wave::new(tiling),
            tiles: Vec::new(),
            history: Vec::new(),
            steps: Vec::new(),
            work: 0,
        }
    }

    /// Minimises arrival time + `price` × the weights met, each counted at every step of contact.
    pub(super) fn find(
        &mut self,
        traffic: &Traffic,
        query: Query,
        gradient: &Gradient,
        clock: &Clock,
        rng: &mut Rng,
    ) -> Option<Path> {
        let (member, price, bound, lag) =
            (query.member, query.price?, query.bound, query.patience.unwrap_or(u32::MAX));
        let (graph, tiling, fleet) =
            (traffic.problem.graph(), traffic.tiling, traffic.fleet(member));
        let slopes = gradient.slopes(graph, tiling);
        let ends = traffic.problem.members()[member];
        let (start, goal) = (graph.cell(ends.start), graph.cell(ends.goal));
        let mut obstacles: Vec<Obstacle> = (traffic.paths.iter().zip(&traffic.weights).enumerate())
            .filter_map(|(other, (path, &weight))| {
                let radius = if traffic.fleet(other) == fleet { 0 } else { tiling.radius };
                Some(Obstacle { path: path.as_ref()?, radius, weight: weight as i16 })
            })
            .collect();
        obstacles.sort_by_key(|obstacle| std::cmp::Reverse(obstacle.path.len()));
        let staying = weight_after_each_step(traffic, &obstacles, goal);
        let mut finish: Vec<u32> = staying
            .iter()
            .zip(0..)
            .map(|(&weight, step)| weight.saturating_mul(price).saturating_add(step))
            .collect();
        for step in (1..finish.len()).rev() {
            finish[step - 1] = finish[step - 1].min(finish[step]);
        }
        self.standing.cells.copy_from_slice(&self.walls.cells);
        self.history.clear();
        self.steps.clear();
        self.steps.push(0);
        let mut block = [[NEVER; 8]; 8];
        block[start.y as usize % 8][start.x as usize % 8] = 0;
        self.history.push(Reached { tile: tiling.tile_of(start) as u32, estimate: 0, block });
        let (mut moving, mut best, mut limit) = (obstacles.len(), None, bound);
        let mut near: Vec<&Obstacle> = Vec::new();
        let mut quiet = 0;
        for step in 0u32.. {
            let kept = self.steps[step as usize]..self.history.len();
            self.steps.push(kept.end);
            for reached in &self.history[kept.clone()] {
                let tile = &tiling.tiles[reached.tile as usize];
                self.costs.write(tile.corner, &reached.block);
                self.in_play.add(reached.tile as usize, 1);
                for id in tile.around {
                    self.in_play.add(id as usize, u64::from(id != 0));
                }
            }
            if self.costs.get(goal) != NEVER {
                let weight =
                    self.costs.get(goal) as u32 + staying.get(step as usize).copied().unwrap_or(0);
                let total = weight.saturating_mul(price).saturating_add(step);
                if total <= limit {
                    (best, limit) = (Some(step), total.saturating_sub(1));
                }
            }
            while let Some(parked) = obstacles[..moving]
                .last()
                .filter(|obstacle| obstacle.path.len() <= step as usize + 1)
            {
                self.standing.raise(
                    graph.cell(parked.path[parked.path.len() - 1]),
                    parked.radius,
                    parked.weight,
                    tiling,
                );
                moving -= 1;
            }
            near.clear();
            near.extend(&obstacles[..moving]);
            self.advance(traffic, &near, step);
            let mut improved = false;
            for reached in &mut self.history[kept.end..] {
                let least = reached
                    .block
                    .iter()
                    .fold(Row::splat(NEVER), |least, &row| least.min(Row::new(row)))
                    .reduce_min();
                let soonest = step + 1 + slopes.nearest[reached.tile as usize];
                let rest = finish.get(soonest as usize).copied().unwrap_or(soonest);
                reached.estimate = if least == NEVER
                    || slopes.nearest[reached.tile as usize]
                        > gradient.shortest.saturating_sub(step + 1).saturating_add(lag)
                {
                    u32::MAX
                } else {
                    (least as u32 * price).saturating_add(rest)
                };
                improved = improved
                    || moving > 0
                    || (reached.estimate <= limit
                        && reached.block
                            != self.costs.read(tiling.tiles[reached.tile as usize].corner));
            }
            for reached in &self.history[kept.clone()] {
                self.costs.write(tiling.tiles[reached.tile as usize].corner, &[[NEVER; 8]; 8]);
            }
            self.work += (3 * (self.history.len() - kept.end) + near.len()) as u64;
            self.prune(kept.end, limit.min(u32::MAX - 1));
            quiet = if improved { 0 } else { quiet + 1 };
            if self.history.len() == kept.end
                || quiet > 1
                || self.history.len() > MAX_HISTORY
                || (step % 64 == 63 && clock.should_stop())
            {
                break;
            }
        }
        self.trace(traffic, &obstacles, goal, best?, rng)
    }

    /// Appends to `history` the costs at `step + 1` of the tiles in play.
    fn advance(&mut self, traffic: &Traffic, obstacles: &[&Obstacle], step: u32) {
        let (graph, tiling) = (traffic.problem.graph(), traffic.tiling);
        self.tiles.clear();
        self.in_play.drain(|tile, _| self.tiles.push(tile));
        for (&tile, position) in self.tiles.iter().zip(self.history.len() as u64 + 1..) {
            let corner = tiling.tiles[tile].corner;
            self.toll.write(corner, &self.standing.read(corner));
            self.in_play.add(tile, position);
        }
        for obstacle in obstacles {
            self.toll.raise(
                graph.cell(obstacle.path[step as usize + 1]),
                obstacle.radius,
                obstacle.weight,
                tiling,
            );
        }
        let (costs, stride) = (&self.costs, self.costs.stride);
        for &tile in &self.tiles {
            let first = costs.index(tiling.tiles[tile].corner);
            let mut block = [[0; 8]; 8];
            let (mut above, mut here) = (costs.row(first - stride), costs.row(first));
            for (y, next) in block.iter_mut().enumerate() {
                let index = first + y * stride;
                let (wide, below) = (&costs.cells[index - 1..index + 9], costs.row(index + stride));
                let least = above.min(below).min(here).min(row(&wide[..8]).min(row(&wide[2..])));
                *next = least.saturating_add(self.toll.row(index)).to_array();
                (above, here) = (here, below);
            }
            self.history.push(Reached { tile: tile as u32, estimate: 0, block });
        }
        // A swap with a member that has a view is in view too, and has been paid for.
        for obstacle in obstacles.iter().filter(|obstacle| obstacle.radius == 0) {
            let [left, entered] =
                [0, 1].map(|later| graph.cell(obstacle.path[step as usize + later]));
            if left != entered
                && let Some(position) = self.in_play.get(tiling.tile_of(left)).checked_sub(1)
            {
                let cost = |from: Cell| {
                    costs.get(from).saturating_add(if from == entered {
                        obstacle.weight
                    } else {
                        0
                    })
                };
                let least = (0..4).map(|side| cost(beside(left, side))).fold(cost(left), i16::min);
                self.history[position as usize].block[left.y as usize % 8][left.x as usize % 8] =
                    least.saturating_add(self.toll.get(left));
            }
        }
        self.in_play.drain(|_, _| {});
    }

    /// Of the tiles from `first` on, keeps the most promising that are within `limit`.
    fn prune(&mut self, first: usize, limit: u32) {
        let mut position = first;
        while let Some(reached) = self.history.get(position) {
            if reached.estimate > limit {
                self.history.swap_remove(position);
            } else {
                position += 1;
            }
        }
    }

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
            let find = |tile: usize| reached.iter().find(|reached| reached.tile as usize == tile);
            let home = (tiling.tile_of(cell), find(tiling.tile_of(cell)));
            let leaving = blind.iter().find(|obstacle| {
                obstacle.path.get(step..step + 2).is_some_and(|pair| pair[0] == walk[step + 1])
            });
            let cost = |from: Cell| {
                let swap = leaving
                    .filter(|obstacle| from != cell && graph.cell(obstacle.path[step + 1]) == from);
                let tile = if tiling.tile_of(from) == home.0 {
                    home.1
                } else {
                    find(tiling.tile_of(from))
                };
                let cost =
                    tile.map_or(NEVER, |tile| tile.block[from.y as usize % 8][from.x as usize % 8]);
                cost.saturating_add(swap.map_or(0, |obstacle| obstacle.weight))
            };
            let ways =
                style.order(rng).map(|side| if side == WAIT { cell } else { beside(cell, side) });
            cell = ways.into_iter().min_by_key(|&from| cost(from))?;
            walk[step] = graph.vertex_at(cell)?;
        }
        Some(trimmed(walk))
    }
}

/// For each step, the weight that a member staying on `goal` meets after it.
fn weight_after_each_step(traffic: &Traffic, obstacles: &[Obstacle], goal: Cell) -> Vec<u32> {
    let mut weights = vec![0; obstacles.first().map_or(0, |longest| longest.path.len())];
    for obstacle in obstacles {
        let mut step = 1;
        while let Some(&v) = obstacle.path.get(step) {
            let clearance =
                gap(traffic.problem.graph().cell(v), goal).saturating_sub(obstacle.radius);
            weights[step - 1] += if clearance == 0 { obstacle.weight as u32 } else { 0 };
            step += clearance.max(1) as usize;
        }
    }
    for step in (1..weights.len()).rev() {
        weights[step - 1] = weights[step - 1].saturating_add(weights[step]);
    }
    weights
}
