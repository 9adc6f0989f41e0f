//! Lower bounds on distances, from the grid's coordinates and from landmarks (Goldberg and
//! Harrelson, 2005). They spare most members a search of the whole map.

use veilpath_core::{Graph, Vertex};

use crate::RefineError;
use crate::clock::Clock;

const LANDMARKS: usize = 6;

/// Measures that rise by at most one along any edge: the distances from each landmark, then the
/// two diagonals of a grid, which together give the Manhattan distance.
type Measures = [u16; LANDMARKS + 2];

pub(crate) struct Bounds {
    measures: Vec<Measures>,
    directed: bool,
}

/// The Manhattan distance on a grid, and 0 on a roadmap.
pub(crate) fn manhattan(graph: &Graph, from: Vertex, to: Vertex) -> u32 {
    let (a, b) = (graph.cell(from), graph.cell(to));
    graph.grid_size().map_or(0, |_| a.x.abs_diff(b.x) + a.y.abs_diff(b.y))
}

impl Bounds {
    /// Bounds for searches from `starts`. A landmark costs a pass over the map, so a few searches
    /// get fewer. Each is the vertex furthest from those before it.
    pub(crate) fn new(
        graph: &Graph,
        starts: &[Vertex],
        clock: &Clock,
    ) -> Result<Self, RefineError> {
        let narrow = |value: u32| u16::try_from(value).unwrap_or(u16::MAX);
        let mut measures = vec![Measures::default(); graph.vertex_count()];
        if let Some((_, height)) = graph.grid_size() {
            for (v, measures) in graph.vertices().zip(&mut measures) {
                let cell = graph.cell(v);
                measures[LANDMARKS] = narrow(cell.x + cell.y);
                measures[LANDMARKS + 1] = narrow(cell.x + height - cell.y);
            }
        }
        let count = (starts.len() / 8).min(LANDMARKS);
        let mut nearest = if count > 0 { graph.distances_from(starts[0]) } else { Vec::new() };
        for landmark in 0..count {
            clock.check()?;
            // Wrapping ranks the unreachable vertices last.
            let furthest = graph.vertices().max_by_key(|&v| nearest[v as usize].wrapping_add(1));
            let distances = graph.distances_from(furthest.unwrap_or(0));
            for ((measures, nearest), distance) in
                measures.iter_mut().zip(&mut nearest).zip(distances)
            {
                measures[landmark] = narrow(distance);
                *nearest = if landmark == 0 { distance } else { distance.min(*nearest) };
            }
        }
        Ok(Self { measures, directed: graph.is_directed() })
    }

    /// No walk from `from` to `to` is shorter than this.
    #[inline]
    pub(crate) fn between(&self, from: Vertex, to: Vertex) -> u32 {
        let (from, to) = (&self.measures[from as usize], &self.measures[to as usize]);
        let falls_count = if self.directed { 0 } else { u16::MAX };
        let gaps: Measures = std::array::from_fn(|i| {
            to[i].saturating_sub(from[i]) | (from[i].saturating_sub(to[i]) & falls_count)
        });
        u32::from(gaps.into_iter().fold(0, u16::max))
    }
}
