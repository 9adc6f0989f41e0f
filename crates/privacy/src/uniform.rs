//! Uniform draws, which keep the places that a map names apart from the rest.
//!
//! On a roadmap the named places are the stations, and the rest are waypoints. A mock between two
//! waypoints would hide no trip between two stations.

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{End, Graph, Member, Vertex};

use crate::SecretRng;
use crate::map_features::named_places;
use crate::stratum::{Parking, Stratum};

pub(crate) struct UniformPlaces<'a> {
    graph: &'a Graph,
    /// Whether each vertex is a named place; empty unless the map has both such vertices and others.
    is_named: Vec<bool>,
    /// The vertices that are none, and those that are.
    by_naming: [Vec<Vertex>; 2],
}

impl<'a> UniformPlaces<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        let is_named = named_places(graph).unwrap_or_default();
        let with = |wanted| graph.trip_ends().zip(&is_named).filter(move |it| *it.1 == wanted);
        let by_naming = [false, true].map(|wanted| with(wanted).map(|it| it.0).collect());
        Self { graph, is_named, by_naming }
    }

    pub(crate) fn stratum(&self, trip: Member) -> Stratum {
        let naming = [trip.start, trip.goal].map(|v| self.is_named.get(v as usize) == Some(&true));
        match (trip.start == trip.goal, !self.is_named.is_empty()) {
            (true, true) => Stratum::Parked(Parking::Named(naming[0])),
            (true, false) => Stratum::Parked(Parking::Anywhere),
            (false, true) => Stratum::Named(naming),
            (false, false) => Stratum::Any,
        }
    }

    /// A vertex for this `end` of a trip of `stratum`.
    pub(crate) fn draw(&self, stratum: Stratum, end: End, rng: &mut SecretRng) -> Option<Vertex> {
        let is_named = match stratum {
            Stratum::Named(naming) => naming[usize::from(end == End::Goal)],
            Stratum::Parked(Parking::Named(is_named)) => is_named,
            _ => return Some(rng.random_range(self.graph.trip_ends())),
        };
        self.by_naming[usize::from(is_named)].choose(rng).copied()
    }
}
