//! Distances as an observer would estimate them.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use veilpath_core::{Graph, Vertex};

/// The most distances remembered on a roadmap.
const MEMORY: usize = 1 << 24;

pub(crate) struct Ruler<'a> {
    graph: &'a Graph,
    tables: RefCell<FxHashMap<Vertex, Vec<u32>>>,
}

impl<'a> Ruler<'a> {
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
        if tables.len() * count > MEMORY {
            tables.clear();
        }
        let table = tables.entry(u).or_insert_with(|| self.graph.distances_from(u));
        (table[v as usize].min(count as u32), 0)
    }

    /// The distance in the shape of the square view.
    pub(crate) fn gap(&self, u: Vertex, v: Vertex) -> u32 {
        let (columns, rows) = self.offsets(u, v);
        columns.max(rows)
    }

    /// The length of a trip, with diagonal moves as benchmark scenarios measure it.
    pub(crate) fn length(&self, u: Vertex, v: Vertex) -> f64 {
        let (columns, rows) = self.offsets(u, v);
        f64::from(columns.max(rows)) + 0.414 * f64::from(columns.min(rows))
    }
}
