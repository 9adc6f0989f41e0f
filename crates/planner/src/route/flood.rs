//! The earliest conflict-free path on a grid, by breadth-first search in space and time.
//!
//! The cells that the member can be on at one step are a bit set, so a step costs a few shifts for
//! each tile, however many ways there are to wait and dodge.

use fastrand::Rng;
use veilpath_core::{Cell, Clock};

use super::gradient::Slopes;
use super::style::{Style, WAIT};
use super::tiling::{Tiling, Wave, beside, bit};
use super::traffic::Traffic;
use super::{Path, trimmed};

/// The most tile-steps that one search keeps.
const MAX_HISTORY: usize = 1 << 22;

/// How far a search may stray.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The distance from the start to the goal.
    pub(super) shortest: u32,
    /// The step from which the goal is free for good.
    pub(super) soonest: u32,
    /// The latest arrival accepted.
    pub(super) bound: u32,
    /// Tiles this much further from the goal than the best one are dropped. The beam widens by
    /// one for each step without progress.
    pub(super) beam: u32,
}

/// The memory of a search, kept from one to the next.
pub(super) struct Flood {
    waves: [Wave; 2],
    /// What the member's own fleet sees at the present step.
    own: Wave,
    /// For each tile, what parked members close, and until which tick that holds.
    parked: Vec<(u64, u64)>,
    /// A tick is the number of the search in its high half, and the step in its low half.
    first_tick: u64,
    /// The tiles and cells reached, step after step.
    history: Vec<(u32, u64)>,
    /// Where each step begins in `history`.
    steps: Vec<usize>,
    pub(super) work: u64,
}

impl Flood {
    pub(super) fn new(tiling: &Tiling) -> Self {
        Self {
            waves: [Wave::new(tiling), Wave::new(tiling)],
            own: Wave::new(tiling),
            parked: vec![(0, 0); tiling.tiles.len()],
            first_tick: 0,
            history: Vec::new(),
            steps: Vec::new(),
            work: 0,
        }
    }

    /// A path without conflicts that arrives as early as any within `reach`.
    pub(super) fn find(
        &mut self,
        traffic: &Traffic,
        member: usize,
        slopes: &Slopes,
        reach: Reach,
        clock: &Clock,
        rng: &mut Rng,
    ) -> Option<Path> {
        if reach.soonest > reach.bound {
            return None;
        }
        let arrival = self.spread(traffic, member, slopes, reach, clock)?;
        self.trace(traffic, member, arrival, rng)
    }

    /// Spreads from the member's start, and returns the step at which it reaches its goal.
    fn spread(
        &mut self,
        traffic: &Traffic,
        member: usize,
        slopes: &Slopes,
        reach: Reach,
        clock: &Clock,
    ) -> Option<u32> {
        let Self { waves: [wave, next], own, parked, history, steps, .. } = self;
        let (mut wave, mut next) = (wave, next);
        let (graph, tiling, fleet) =
            (traffic.problem.graph(), traffic.tiling, traffic.fleet(member));
        let ends = traffic.problem.members()[member];
        let (start, goal) = (graph.cell(ends.start), graph.cell(ends.goal));
        let goal_tile = tiling.tile_of(goal);
        let mates: Vec<&Path> = traffic.mates(member).collect();
        self.first_tick += 1 << 32;
        history.clear();
        steps.clear();
        wave.add(tiling.tile_of(start), bit(start));
        let (mut best, mut widest, mut arrival) = (reach.shortest, reach.shortest, None);
        for step in 0..=reach.bound {
            steps.push(history.len());
            let furthest =
                widest.saturating_add(reach.beam.saturating_add(1)).min(reach.bound - step);
            let (tick, mut nearest, mut at_goal, mut knows_own) =
                (self.first_tick + u64::from(step), best, 0, mates.is_empty());
            wave.drain(|id, mut cells| {
                if tick >= parked[id].1 {
                    let (closed, change) = traffic.parked_at(id, step, fleet);
                    parked[id] = (closed, self.first_tick + u64::from(change));
                }
                let planes = traffic.at(id, step);
                cells &= !(parked[id].0 | planes.closed());
                if !knows_own && cells & planes.watched() != 0 {
                    knows_own = true;
                    for &v in mates.iter().filter_map(|path| path.get(step as usize)) {
                        tiling.for_each_in_view(graph.cell(v), |tile, view| own.add(tile, view));
                    }
                }
                cells &= !planes.watched() | own.get(id);
                if cells == 0 {
                    return;
                }
                history.push((id as u32, cells));
                nearest = nearest.min(slopes.farthest[id]);
                at_goal |= if id == goal_tile { cells & bit(goal) } else { 0 };
                let [right, left, down, up] = traffic.at(id, step + 1).swaps();
                let moving = [cells & !right, cells & !left, cells & !down, cells & !up];
                next.spread(id, &tiling.tiles[id], cells, moving, |id| {
                    std::hint::select_unpredictable(
                        slopes.nearest[id] < furthest,
                        tiling.tiles[id].free,
                        0,
                    )
                });
            });
            own.drain(|_, _| {});
            std::mem::swap(&mut wave, &mut next);
            if at_goal != 0 && step >= reach.soonest {
                arrival = Some(step);
                break;
            }
            if wave.is_empty()
                || history.len() > MAX_HISTORY
                || (step % 128 == 127 && clock.should_stop())
            {
                break;
            }
            widest = if nearest < best || at_goal != 0 { nearest } else { widest + 1 };
            best = nearest;
        }
        wave.drain(|_, _| {});
        let work = (history.len() + 4 * steps.len()) as u64;
        self.work += work;
        clock.charge(work);
        arrival
    }

    /// A random one of the paths that end on the goal at `arrival`.
    fn trace(&self, traffic: &Traffic, member: usize, arrival: u32, rng: &mut Rng) -> Option<Path> {
        let (graph, tiling) = (traffic.problem.graph(), traffic.tiling);
        let mut walk = vec![traffic.problem.members()[member].goal; arrival as usize + 1];
        let mut cell = graph.cell(walk[0]);
        let mut style = Style::new(rng);
        for step in (0..arrival as usize).rev() {
            let reached = &self.history[self.steps[step]..self.steps[step + 1]];
            let cells_of = |tile: usize| {
                reached.iter().find(|&&(id, _)| id as usize == tile).map_or(0, |&(_, cells)| cells)
            };
            let home = tiling.tile_of(cell);
            let at_home = cells_of(home);
            let leads_here = |side: usize| -> Option<Cell> {
                if side == WAIT {
                    return (at_home & bit(cell) != 0).then_some(cell);
                }
                let from = beside(cell, side);
                let tile = tiling.tile_of(from);
                let cells = if tile == home { at_home } else { cells_of(tile) } & bit(from);
                (cells != 0 && traffic.at(tile, step as u32 + 1).swaps()[side ^ 1] & cells == 0)
                    .then_some(from)
            };
            cell = style.order(rng).into_iter().find_map(leads_here)?;
            walk[step] = graph.vertex_at(cell)?;
        }
        Some(trimmed(walk))
    }
}
