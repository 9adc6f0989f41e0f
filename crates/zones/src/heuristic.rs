//! A lower bound on distances, from the grid's coordinates and from landmarks: the ALT, or
//! differential, heuristic (Goldberg and Harrelson, 2005). It spares most members a search of the
//! whole map.

use veilpath_core::{Graph, Vertex};

use crate::context::Context;
use crate::error::RefineError;
use crate::tuning::{LANDMARKS, MEMBERS_PER_LANDMARK};

/// Numbers that rise by at most one along any edge: the distances from each landmark, and then the
/// two diagonals of a grid, which together give the Manhattan distance.
type Potentials = [i16; LANDMARKS + 2];

pub(crate) struct LandmarkHeuristic {
    potentials: Vec<Potentials>,
    directed: bool,
}

/// The Manhattan distance on a grid, and 0 on a roadmap.
fn manhattan(graph: &Graph, from: Vertex, to: Vertex) -> u32 {
    let (a, b) = (graph.cell(from), graph.cell(to));
    graph.grid_size().map_or(0, |_| a.x.abs_diff(b.x) + a.y.abs_diff(b.y))
}

impl LandmarkHeuristic {
    /// `None` if every member walks its Manhattan distance, so that there is nothing to refine.
    /// Each landmark is the vertex furthest from those before it.
    pub(crate) fn new(context: &Context) -> Result<Option<Self>, RefineError> {
        let graph = &**context.views.graph();
        let starts: Vec<_> = (context.plan.members().iter().enumerate())
            .filter(|(m, trip)| {
                context.plan.cost(*m) > manhattan(graph, trip.start, trip.goal) as usize
            })
            .map(|(_, trip)| trip.start)
            .collect();
        if starts.is_empty() {
            return Ok(None);
        }
        let narrow = |value: u32| i16::try_from(value).unwrap_or(i16::MAX);
        let mut potentials = vec![Potentials::default(); graph.vertex_count()];
        if let Some((_, height)) = graph.grid_size() {
            for (v, potentials) in graph.vertices().zip(&mut potentials) {
                let cell = graph.cell(v);
                potentials[LANDMARKS] = narrow(cell.x + cell.y);
                potentials[LANDMARKS + 1] = narrow(cell.x + height - cell.y);
            }
        }
        let count = (starts.len() / MEMBERS_PER_LANDMARK).min(LANDMARKS);
        let mut nearest = if count > 0 { graph.distances_from(starts[0]) } else { Vec::new() };
        for landmark in 0..count {
            context.clock.check()?;
            // Wrapping ranks the unreachable vertices last.
            let furthest = graph.vertices().max_by_key(|&v| nearest[v as usize].wrapping_add(1));
            let distances = graph.distances_from(furthest.unwrap_or(0));
            for ((potentials, nearest), distance) in
                potentials.iter_mut().zip(&mut nearest).zip(distances)
            {
                potentials[landmark] = narrow(distance);
                *nearest = if landmark == 0 { distance } else { distance.min(*nearest) };
            }
        }
        Ok(Some(Self { potentials, directed: graph.is_directed() }))
    }

    /// No walk from `from` to `to` is shorter than this.
    #[inline(always)]
    pub(crate) fn between(&self, from: Vertex, to: Vertex) -> u32 {
        let (from, to) = (&self.potentials[from as usize], &self.potentials[to as usize]);
        let fall_weight = if self.directed { 0 } else { -1 };
        let mut widest = 0;
        for i in 0..from.len() {
            let rise = to[i] - from[i];
            widest = rise.max(rise * fall_weight).max(widest);
        }
        widest as u32
    }
}
