//! Distances as an observer would estimate them.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use veilpath_core::{Graph, Vertex};

use crate::tuning::MAX_CACHED_DISTANCES;

pub(crate) struct Metric<'a> {
    graph: &'a Graph,
    tables: RefCell<FxHashMap<Vertex, Vec<u32>>>,
}

impl<'a> Metric<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        Self { graph, tables: RefCell::default() }
    }

    /// The columns and the rows between two cells; on a roadmap, the steps from `u` to `v` and 0.
    fn offsets(&self, u: Vertex, v: Vertex) -> (u32, u32) {
        if self.graph.grid_size().is_some() {
            let (a, b) = (self.graph.cell(u), self.graph.cell(v));
            return (a.x.abs_diff(b.x), a.y.abs_diff(b.y));
        }
        let (count, mut tables) = (self.graph.vertex_count(), self.tables.borrow_mut());
        if tables.len() * count > MAX_CACHED_DISTANCES {
            tables.clear();
        }
        let table = tables.entry(u).or_insert_with(|| self.graph.distances_from(u));
        (table[v as usize].min(count as u32), 0)
    }

    /// The larger of the columns and the rows between two cells; on a roadmap, the edges.
    pub(crate) fn chebyshev(&self, u: Vertex, v: Vertex) -> u32 {
        let (columns, rows) = self.offsets(u, v);
        columns.max(rows)
    }

    /// The octile length of a trip, walls ignored; on a roadmap, the edges.
    pub(crate) fn length(&self, u: Vertex, v: Vertex) -> f64 {
        let (columns, rows) = self.offsets(u, v);
        f64::from(columns.max(rows)) + 0.414 * f64::from(columns.min(rows))
    }
}
