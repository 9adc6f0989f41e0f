//! The router for a grid with one square view, which works on tiles of 8 × 8 cells.
//!
//! [`bfs`] finds paths without conflicts, and [`priced`] those with.

mod bfs;
mod cost_grid;
mod heuristic;
mod priced;
mod reservations;
mod tie_break;
mod tiling;

use fastrand::Rng;
use veilpath_core::{Clock, Vertex};

pub(crate) use self::heuristic::TileHeuristic;
pub(crate) use self::tiling::Tiling;

use self::bfs::{SearchBounds, SpaceTimeBfs};
use self::heuristic::TileDistances;
use self::priced::PricedSearch;
use self::reservations::ReservationTable;
use super::router::{Path, PathQuery, Router};
use crate::search::Context;
use crate::tuning::{
    BEAM_STEPS, CONFLICT_FREE_DETOUR_FACTOR, DETOUR_STEPS_PER_BEAM_STEP, PATH_TILES_BEAM_STEPS,
    PATH_TILES_MAX_DELAY_STEPS,
};

pub(crate) struct TileRouter<'a> {
    clock: &'a Clock,
    heuristics: &'a [TileHeuristic],
    reservations: ReservationTable<'a>,
    bfs: SpaceTimeBfs,
    beam_steps: u32,
    /// Scratch: distances that are infinite outside the tiles of one shortest path.
    along_path: TileDistances,
    /// Built on first need: most sparse problems never meet a conflict that they cannot avoid.
    priced: Option<PricedSearch>,
}

impl<'a> TileRouter<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        tiling: &'a Tiling,
        heuristics: &'a [TileHeuristic],
    ) -> Self {
        let impassable = vec![u32::MAX; tiling.tiles.len()];
        Self {
            clock: context.clock,
            heuristics,
            reservations: ReservationTable::new(context.problem, tiling),
            bfs: SpaceTimeBfs::new(tiling),
            beam_steps: BEAM_STEPS,
            along_path: TileDistances { nearest: impassable.clone(), farthest: impassable },
            priced: None,
        }
    }

    /// The same router, in which the members that are marked leave the map on arrival. Only the
    /// priced search still weighs them after that.
    pub(crate) fn with_passing(mut self, is_passing: &'a [bool]) -> Self {
        self.reservations.is_passing = is_passing;
        self
    }

    /// A router without a beam, whose answers can be compared with the true optimum.
    #[cfg(test)]
    pub(super) fn exact(
        context: &'a Context<'a>,
        tiling: &'a Tiling,
        heuristics: &'a [TileHeuristic],
    ) -> Self {
        Self { beam_steps: u32::MAX, ..Self::new(context, tiling, heuristics) }
    }

    /// Looks only in the tiles along one shortest path.
    fn find_along_path(
        &mut self,
        member: usize,
        bounds: SearchBounds,
        rng: &mut Rng,
    ) -> Option<Path> {
        let parts = &self.heuristics[member].path_tiles;
        // A path may come back to a tile, so the first entry and the last exit count.
        for (part, mirror) in parts.iter().zip(parts.iter().rev()) {
            self.along_path.nearest[part.tile] = part.steps_left.1;
            self.along_path.farthest[mirror.tile] = mirror.steps_left.0;
        }
        let path =
            self.bfs.find(&self.reservations, member, &self.along_path, bounds, self.clock, rng);
        for part in parts {
            self.along_path.nearest[part.tile] = u32::MAX;
        }
        path
    }
}

impl Router for TileRouter<'_> {
    fn path(&self, member: usize) -> Option<&Path> {
        self.reservations.paths[member].as_ref()
    }

    fn insert(&mut self, member: usize, path: Path, weight: u32) {
        self.reservations.insert(member, path, weight);
    }

    fn remove(&mut self, member: usize) {
        self.reservations.remove(member);
    }

    fn in_the_way(
        &self,
        member: usize,
        path: &[Vertex],
        first_step: usize,
        enough: usize,
    ) -> Vec<usize> {
        self.reservations.in_the_way(member, path, first_step, enough)
    }

    fn find(&mut self, query: PathQuery, rng: &mut Rng) -> Option<Path> {
        let (member, heuristic) = (query.member, &self.heuristics[query.member]);
        if query.price.is_some() {
            let priced =
                self.priced.get_or_insert_with(|| PricedSearch::new(self.reservations.tiling));
            return priced.find(&self.reservations, query, heuristic, self.clock, rng);
        }
        let soonest = self.reservations.goal_free_from(member, heuristic.shortest);
        let bounds = |delay: u32, beam_steps: u32| SearchBounds {
            shortest: heuristic.shortest,
            soonest,
            bound: query.bound.min(soonest.saturating_add(delay)),
            beam_steps,
        };
        if query.detour_steps.is_some()
            && let Some(path) = self.find_along_path(
                member,
                bounds(PATH_TILES_MAX_DELAY_STEPS, PATH_TILES_BEAM_STEPS),
                rng,
            )
        {
            return Some(path);
        }
        let distances =
            heuristic.distances(self.reservations.problem.graph(), self.reservations.tiling);
        let bounds = query.detour_steps.map_or(bounds(u32::MAX, self.beam_steps), |detour_steps| {
            bounds(
                CONFLICT_FREE_DETOUR_FACTOR * detour_steps,
                detour_steps / DETOUR_STEPS_PER_BEAM_STEP,
            )
        });
        self.bfs.find(&self.reservations, member, distances, bounds, self.clock, rng)
    }

    fn work(&self) -> u64 {
        self.bfs.work + self.priced.as_ref().map_or(0, |priced| priced.work)
    }
}
