//! Lower bounds on distances, from the grid's coordinates and from landmarks (Goldberg and
//! Harrelson, 2005). They spare most members a search of the whole map.

use veilpath_core::{Graph, Vertex};

use crate::RefineError;
use crate::input::Input;

const LANDMARKS: usize = 6;

/// Measures that rise by at most one along any edge: the distances from each landmark, then the
/// two diagonals of a grid, which together give the Manhattan distance.
type Measures = [i16; LANDMARKS + 2];

pub(crate) struct Bounds {
    measures: Vec<Measures>,
    directed: bool,
}

/// The Manhattan distance on a grid, and 0 on a roadmap.
fn manhattan(graph: &Graph, from: Vertex, to: Vertex) -> u32 {
    let (a, b) = (graph.cell(from), graph.cell(to));
    graph.grid_size().map_or(0, |_| a.x.abs_diff(b.x) + a.y.abs_diff(b.y))
}

impl Bounds {
    /// Bounds for the members whose paths are not straight; `None` if there are none. A landmark
    /// costs a pass over the map, so a few members get fewer. Each is the vertex furthest from
    /// those before it.
    pub(crate) fn new(input: &Input) -> Result<Option<Self>, RefineError> {
        let graph = &**input.views.graph();
        let starts: Vec<_> = (input.plan.members().iter().enumerate())
            .filter(|(m, trip)| {
                input.plan.cost(*m) > manhattan(graph, trip.start, trip.goal) as usize
            })
            .map(|(_, trip)| trip.start)
            .collect();
        if starts.is_empty() {
            return Ok(None);
        }
        let narrow = |value: u32| i16::try_from(value).unwrap_or(i16::MAX);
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
            input.clock.check()?;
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
        Ok(Some(Self { measures, directed: graph.is_directed() }))
    }

    /// No walk from `from` to `to` is shorter than this.
    #[inline(always)]
    pub(crate) fn between(&self, from: Vertex, to: Vertex) -> u32 {
        let (from, to) = (&self.measures[from as usize], &self.measures[to as usize]);
        let fall_weight = if self.directed { 0 } else { -1 };
        let mut widest = 0;
        for i in 0..from.len() {
            let rise = to[i] - from[i];
            widest = rise.max(rise * fall_weight).max(widest);
        }
        widest as u32
    }
}
