//! The router for a grid with one square view.

use fastrand::Rng;
use veilpath_core::Vertex;

use super::flood::{Flood, Reach};
use super::priced::Priced;
use super::tiling::Gradient;
use super::traffic::Traffic;
use super::{Path, Query, Router, Tiling};
use crate::clock::Clock;
use crate::p;
use crate::search::Context;

pub(crate) struct TileRouter<'a> {
    clock: &'a Clock<'a>,
    gradients: &'a [Gradient],
    traffic: Traffic<'a>,
    weights: Vec<u32>,
    marked: u64,
    flood: Flood,
    /// Built on first need: most sparse problems never meet a conflict that they cannot avoid.
    priced: Option<Priced>,
}

impl<'a> TileRouter<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        tiling: &'a Tiling,
        gradients: &'a [Gradient],
    ) -> Self {
        Self {
            clock: context.clock,
            gradients,
            traffic: Traffic::new(context.problem, tiling),
            weights: vec![0; gradients.len()],
            marked: 0,
            flood: Flood::new(tiling),
            priced: None,
        }
    }
}

impl Router for TileRouter<'_> {
    fn path(&self, member: usize) -> Option<&Path> {
        self.traffic.paths[member].as_ref()
    }

    fn insert(&mut self, member: usize, path: Path, weight: u32) {
        self.weights[member] = weight;
        self.marked += 2 * path.len() as u64;
        self.traffic.insert(member, path);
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
        let Query { member, price, mut bound, patience } = query;
        let hurry = patience.is_some();
        let gradient = &self.gradients[member];
        if price.is_none() || hurry {
            let soonest = self.traffic.goal_free_from(member, gradient.shortest);
            bound = bound
                .min(soonest.saturating_add(patience.map_or(u32::MAX, |p| p * p!("HB", 30) / 10)));
            let reach =
                Reach { soonest, bound, beam: if hurry { p!("BEAM", 0) } else { p!("BEAM2", 16) } };
            if soonest <= bound
                && let Some(arrival) =
                    self.flood.spread(&self.traffic, member, gradient, reach, self.clock)
            {
                return self.flood.trace(&self.traffic, member, arrival, rng);
            }
        }
        let price = price?;
        let priced = self.priced.get_or_insert_with(|| Priced::new(self.traffic.tiling));
        priced.find(
            &self.traffic,
            &self.weights,
            member,
            gradient,
            price,
            query.bound,
            patience.unwrap_or(u32::MAX),
            self.clock,
            rng,
        )
    }

    fn work(&self) -> u64 {
        self.marked + self.flood.work + self.priced.as_ref().map_or(0, |priced| priced.work)
    }
}
