//! Uniform draws, which keep the places that a map names apart from the rest.
//!
//! On a roadmap the named places are the stations, and the rest are waypoints. A mock between two
//! waypoints would hide no trip between two stations.

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{End, Graph, Member, Vertex};

use crate::SecretRng;
use crate::stratum::{Parking, Stratum};

pub(crate) struct UniformPlaces<'a> {
    graph: &'a Graph,
    /// The vertices without a name and those with one; `None` unless the map has both.
    by_naming: Option<[Vec<Vertex>; 2]>,
}

impl<'a> UniformPlaces<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        let with =
            |is_named| graph.vertices().filter(move |&v| graph.name(v).is_some() == is_named);
        let has_both = with(true).next().is_some() && with(false).next().is_some();
        Self { graph, by_naming: has_both.then(|| [false, true].map(|it| with(it).collect())) }
    }

    pub(crate) fn stratum(&self, trip: Member) -> Stratum {
        let naming = [trip.start, trip.goal].map(|v| self.graph.name(v).is_some());
        match (trip.start == trip.goal, self.by_naming.is_some()) {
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
            _ => return Some(rng.random_range(self.graph.vertices())),
        };
        self.by_naming.as_ref()?[usize::from(is_named)].choose(rng).copied()
    }
}
