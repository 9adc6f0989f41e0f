//! The vertices near a vertex of a roadmap, found without looking at all of them.

use crate::{Graph, Vertex};

/// The vertices, sorted by the square of the plane in which they lie.
#[derive(Debug)]
pub(crate) struct SpatialIndex {
    side: f64,
    sorted: Vec<([i32; 2], Vertex)>,
    /// The corner from which squares are counted, so that far coordinates still tell them apart.
    origin: [f64; 2],
}

impl SpatialIndex {
    /// For finding vertices that are at most `reach` apart along both axes.
    pub(crate) fn new(graph: &Graph, reach: f64) -> Self {
        // The margin keeps rounding from putting two such vertices two squares apart.
        let (side, origin) = (reach * 1.001, graph.position(0).unwrap_or_default());
        let mut index = Self { side, sorted: Vec::new(), origin };
        index.sorted = graph.vertices().map(|v| (index.square(graph, v), v)).collect();
        index.sorted.sort_unstable();
        index
    }

    /// In ascending order, all vertices within reach of `centre`, and some that are not.
    pub(crate) fn around(&self, graph: &Graph, centre: Vertex) -> Vec<Vertex> {
        let ([x, y], mut found) = (self.square(graph, centre), Vec::new());
        for x in x.saturating_sub(1)..=x.saturating_add(1) {
            let first = self.sorted.partition_point(|it| it.0 < [x, y.saturating_sub(1)]);
            let column = self.sorted[first..].iter();
            found.extend(column.take_while(|it| it.0 <= [x, y.saturating_add(1)]).map(|it| it.1));
        }
        found.sort();
        found
    }

    fn square(&self, graph: &Graph, v: Vertex) -> [i32; 2] {
        let at = graph.position(v).unwrap_or_default();
        [0, 1].map(|axis| ((at[axis] - self.origin[axis]) / self.side).floor() as i32)
    }
}
