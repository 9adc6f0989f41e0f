//! The router for a grid with one square view.

use fastrand::Rng;
use veilpath_core::{Clock, Vertex};

use super::flood::{Flood, Reach};
use super::gradient::Slopes;
use super::priced::Priced;
use super::traffic::Traffic;
use super::{DETOUR, Gradient, Path, Query, Router, Tiling};
use crate::search::Context;

/// The delay, and the beam, with which a search in a hurry first tries the member's corridor.
const CORRIDOR_DELAY: u32 = 24;
const CORRIDOR_BEAM: u32 = 6;
/// The beam of a search that is in no hurry. It seldom loses the best path.
const BEAM: u32 = 16;

pub(crate) struct TileRouter<'a> {
    clock: &'a Clock,
    gradients: &'a [Gradient],
    traffic: Traffic<'a>,
    flood: Flood,
    beam: u32,
    /// Scratch: slopes that are impassable outside one member's corridor.
    corridor: Slopes,
    /// Built on first need: most sparse problems never meet a conflict that they cannot avoid.
    priced: Option<Priced>,
}

impl<'a> TileRouter<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        tiling: &'a Tiling,
        gradients: &'a [Gradient],
    ) -> Self {
        let impassable = vec![u32::MAX; tiling.tiles.len()];
        Self {
            clock: context.clock,
            gradients,
            traffic: Traffic::new(context.problem, tiling),
            flood: Flood::new(tiling),
            beam: BEAM,
            corridor: Slopes { nearest: impassable.clone(), farthest: impassable },
            priced: None,
        }
    }

    /// A router without a beam, whose answers can be compared with the true optimum.
    #[cfg(test)]
    pub(super) fn exact(
        context: &'a Context<'a>,
        tiling: &'a Tiling,
        gradients: &'a [Gradient],
    ) -> Self {
        Self { beam: u32::MAX, ..Self::new(context, tiling, gradients) }
    }

    /// Looks only in the tiles along one shortest path.
    fn find_in_corridor(&mut self, member: usize, reach: Reach, rng: &mut Rng) -> Option<Path> {
        let legs = &self.gradients[member].corridor;
        // A path may come back to a tile, so the first entry and the last exit count.
        for (leg, mirror) in legs.iter().zip(legs.iter().rev()) {
            self.corridor.nearest[leg.tile] = leg.steps_left.1;
            self.corridor.farthest[mirror.tile] = mirror.steps_left.0;
        }
        let path = self.flood.find(&self.traffic, member, &self.corridor, reach, self.clock, rng);
        for leg in legs {
            self.corridor.nearest[leg.tile] = u32::MAX;
        }
        path
    }
}

impl Router for TileRouter<'_> {
    fn path(&self, member: usize) -> Option<&Path> {
        self.traffic.paths[member].as_ref()
    }

    fn insert(&mut self, member: usize, path: Path, weight: u32) {
        self.traffic.insert(member, path, weight);
    }

    fn remove(&mut self, member: usize) {
        self.traffic.remove(member);
    }

    fn in_the_way(
        &self,
        member: usize,
        path: &[Vertex],
        first_step: usize,
        enough: usize,
    ) -> Vec<usize> {
        self.traffic.in_the_way(member, path, first_step, enough)
    }

    fn find(&mut self, query: Query, rng: &mut Rng) -> Option<Path> {
        let (member, gradient) = (query.member, &self.gradients[query.member]);
        if query.price.is_some() {
            let priced = self.priced.get_or_insert_with(|| Priced::new(self.traffic.tiling));
            return priced.find(&self.traffic, query, gradient, self.clock, rng);
        }
        let soonest = self.traffic.goal_free_from(member, gradient.shortest);
        let reach = |delay: u32, beam: u32| Reach {
            shortest: gradient.shortest,
            soonest,
            bound: query.bound.min(soonest.saturating_add(delay)),
            beam,
        };
        if query.patience.is_some()
            && let Some(path) =
                self.find_in_corridor(member, reach(CORRIDOR_DELAY, CORRIDOR_BEAM), rng)
        {
            return Some(path);
        }
        let slopes = gradient.slopes(self.traffic.problem.graph(), self.traffic.tiling);
        let reach = query
            .patience
            .map_or(reach(u32::MAX, self.beam), |patience| reach(DETOUR * patience, patience / 4));
        self.flood.find(&self.traffic, member, slopes, reach, self.clock, rng)
    }

    fn work(&self) -> u64 {
        self.flood.work + self.priced.as_ref().map_or(0, |priced| priced.work)
    }
}
