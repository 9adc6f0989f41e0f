//! The earliest conflict-free path on a grid, by breadth-first search in space and time.
//!
//! The frontier, all cells that the member can be on at one step, is a bit set. So a step costs a
//! few shifts for each tile, however many ways there are to wait and dodge. It is a beam search:
//! tiles that fall far behind the best one are dropped.

use fastrand::Rng;
use veilpath_core::{Cell, Clock};

use super::heuristic::TileDistances;
use super::reservations::ReservationTable;
use super::tie_break::{TieBreaker, WAIT};
use super::tiling::{CellSet, Tiling, beside, bit};
use crate::route::router::{Path, path_of_walk};
use crate::tuning::{BFS_MAX_TILE_STEPS, BFS_STEP_WORK};

/// How far a search may stray.
#[derive(Clone, Copy)]
pub(super) struct SearchBounds {
    /// The distance from the start to the goal.
    pub(super) shortest: u32,
    /// The step from which the goal is free for good.
    pub(super) soonest: u32,
    /// The latest arrival accepted.
    pub(super) bound: u32,
    /// Tiles this much further from the goal than the best one are dropped. The beam widens by
    /// one for each step without progress.
    pub(super) beam_steps: u32,
}

/// The memory of a search, kept from one to the next.
pub(super) struct SpaceTimeBfs {
    frontiers: [CellSet; 2],
    /// What the member's own fleet sees at the present step.
    own: CellSet,
    /// For each tile, the cells that members on their goals close, and until which tick that holds.
    parked: Vec<(u64, u64)>,
    /// A tick is the number of the search in its high half, and the step in its low half.
    first_tick: u64,
    /// The tiles and cells reached, step after step.
    history: Vec<(u32, u64)>,
    /// Where each step begins in `history`.
    steps: Vec<usize>,
    pub(super) work: u64,
}

impl SpaceTimeBfs {
    pub(super) fn new(tiling: &Tiling) -> Self {
        Self {
            frontiers: [CellSet::new(tiling), CellSet::new(tiling)],
            own: CellSet::new(tiling),
            parked: vec![(0, 0); tiling.tiles.len()],
            first_tick: 0,
            history: Vec::new(),
            steps: Vec::new(),
            work: 0,
        }
    }

    /// A path without conflicts that arrives as early as any within `bounds`.
    pub(super) fn find(
        &mut self,
        reservations: &ReservationTable,
        member: usize,
        distances: &TileDistances,
        bounds: SearchBounds,
        clock: &Clock,
        rng: &mut Rng,
    ) -> Option<Path> {
        if bounds.soonest > bounds.bound {
            return None;
        }
        let spread = match reservations.problem.views().forbids_following() {
            true => Self::spread::<true>,
            false => Self::spread::<false>,
        };
        let arrival = spread(self, reservations, member, distances, bounds, clock)?;
        self.trace(reservations, member, arrival, rng)
    }

    /// Advances the frontier from the member's start, and returns the step at which it reaches its
    /// goal for good.
    fn spread<const NO_FOLLOWING: bool>(
        &mut self,
        reservations: &ReservationTable,
        member: usize,
        distances: &TileDistances,
        bounds: SearchBounds,
        clock: &Clock,
    ) -> Option<u32> {
        let Self { frontiers: [frontier, next], own, parked, history, steps, .. } = self;
        let (mut frontier, mut next) = (frontier, next);
        let (graph, tiling, fleet) =
            (reservations.problem.graph(), reservations.tiling, reservations.fleet(member));
        let ends = reservations.problem.members()[member];
        let (start, goal) = (graph.cell(ends.start), graph.cell(ends.goal));
        let goal_tile = tiling.tile_of(goal);
        let fleet_mates: Vec<&Path> = reservations.fleet_mates(member).collect();
        self.first_tick += 1 << 32;
        history.clear();
        steps.clear();
        frontier.add(tiling.tile_of(start), bit(start));
        let (mut best, mut widest, mut arrival) = (bounds.shortest, bounds.shortest, None);
        for step in 0..=bounds.bound {
            steps.push(history.len());
            let furthest =
                widest.saturating_add(bounds.beam_steps.saturating_add(1)).min(bounds.bound - step);
            let (tick, mut nearest, mut at_goal, mut knows_own) =
                (self.first_tick + u64::from(step), best, 0, fleet_mates.is_empty());
            frontier.drain(|id, mut cells| {
                if tick >= parked[id].1 {
                    let (closed, change) = reservations.parked_at(id, step, fleet);
                    parked[id] = (closed, self.first_tick + u64::from(change));
                }
                let planes = reservations.at(id, step);
                cells &= !(parked[id].0 | planes.closed());
                if !knows_own && cells & planes.watched() != 0 {
                    knows_own = true;
                    for &v in fleet_mates.iter().filter_map(|path| path.get(step as usize)) {
                        tiling.for_each_in_view(graph.cell(v), |tile, view| own.add(tile, view));
                    }
                }
                cells &= !planes.watched() | own.get(id);
                if NO_FOLLOWING {
                    cells &= !reservations.followed(member, id, step, cells);
                }
                if cells == 0 {
                    return;
                }
                history.push((id as u32, cells));
                nearest = nearest.min(distances.farthest[id]);
                at_goal |= if id == goal_tile { cells & bit(goal) } else { 0 };
                let [right, left, down, up] = reservations.at(id, step + 1).swaps();
                let moving = [cells & !right, cells & !left, cells & !down, cells & !up];
                next.spread(id, &tiling.tiles[id], cells, moving, |id| {
                    std::hint::select_unpredictable(
                        distances.nearest[id] < furthest,
                        tiling.tiles[id].free,
                        0,
                    )
                });
            });
            own.drain(|_, _| {});
            std::mem::swap(&mut frontier, &mut next);
            if at_goal != 0 && step >= bounds.soonest {
                arrival = Some(step);
                break;
            }
            if frontier.is_empty()
                || history.len() > BFS_MAX_TILE_STEPS
                || (step % 128 == 127 && clock.should_stop())
            {
                break;
            }
            widest = if nearest < best || at_goal != 0 { nearest } else { widest + 1 };
            best = nearest;
        }
        frontier.drain(|_, _| {});
        let work = (history.len() + BFS_STEP_WORK * steps.len()) as u64;
        self.work += work;
        clock.charge(work);
        arrival
    }

    /// A random one of the paths that end on the goal at `arrival`.
    fn trace(
        &self,
        reservations: &ReservationTable,
        member: usize,
        arrival: u32,
        rng: &mut Rng,
    ) -> Option<Path> {
        let (graph, tiling) = (reservations.problem.graph(), reservations.tiling);
        let mut walk = vec![reservations.problem.members()[member].goal; arrival as usize + 1];
        let mut cell = graph.cell(walk[0]);
        let mut tie_breaker = TieBreaker::new(rng);
        for step in (0..arrival as usize).rev() {
            let reached = &self.history[self.steps[step]..self.steps[step + 1]];
            let cells_of = |tile: usize| {
                reached.iter().find(|&&(id, _)| id as usize == tile).map_or(0, |&(_, cells)| cells)
            };
            let own_tile = tiling.tile_of(cell);
            let in_own_tile = cells_of(own_tile);
            let leads_here = |side: usize| -> Option<Cell> {
                if side == WAIT {
                    return (in_own_tile & bit(cell) != 0).then_some(cell);
                }
                let from = beside(cell, side);
                let tile = tiling.tile_of(from);
                let cells = if tile == own_tile { in_own_tile } else { cells_of(tile) } & bit(from);
                (cells != 0
                    && reservations.at(tile, step as u32 + 1).swaps()[side ^ 1] & cells == 0)
                    .then_some(from)
            };
            cell = tie_breaker.order(rng).into_iter().find_map(leads_here)?;
            walk[step] = graph.vertex_at(cell)?;
        }
        Some(path_of_walk(walk))
    }
}
