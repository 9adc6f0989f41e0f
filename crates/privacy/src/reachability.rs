//! A cache for the question whether a goal can be reached, which every draw asks.

use rustc_hash::FxHashMap;
use veilpath_core::{Graph, UNREACHABLE, Vertex};

use crate::tuning::{HUB_CANDIDATES, MAX_REACHABILITY_BYTES};

/// [`Graph::reaches`], without a search for each question where lanes are one-way.
pub(crate) struct Reachability<'a> {
    graph: &'a Graph,
    /// Which vertices lead to, and are reached from, one well-connected vertex.
    hub: Option<(Vec<bool>, Vec<bool>)>,
    from: FxHashMap<Vertex, Vec<bool>>,
}

fn reached(distances: Vec<u32>) -> Vec<bool> {
    distances.into_iter().map(|distance| distance != UNREACHABLE).collect()
}

impl<'a> Reachability<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        let hubs = graph.vertices().step_by(graph.vertex_count().div_ceil(HUB_CANDIDATES));
        let hub = hubs
            .filter(|_| graph.is_directed())
            .map(|hub| (reached(graph.distances_to(hub)), reached(graph.distances_from(hub))))
            .max_by_key(|(to, from)| {
                to.iter().zip(from).filter(|(to, from)| **to && **from).count()
            });
        Self { graph, hub, from: FxHashMap::default() }
    }

    pub(crate) fn reaches(&mut self, start: Vertex, goal: Vertex) -> bool {
        let Some((to_hub, from_hub)) = &self.hub else {
            return self.graph.reaches(start, goal);
        };
        let (s, g) = (start as usize, goal as usize);
        if to_hub[s] && from_hub[g] {
            return true;
        }
        if (from_hub[s] && !from_hub[g]) || (to_hub[g] && !to_hub[s]) {
            return false;
        }
        if self.from.len() * to_hub.len() > MAX_REACHABILITY_BYTES {
            self.from.clear();
        }
        self.from.entry(start).or_insert_with(|| reached(self.graph.distances_from(start)))[g]
    }
}
