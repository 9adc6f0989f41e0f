//! The kinds of sensor an agent may carry.

use std::sync::Arc;

use crate::Vertex;

/// The largest radius of a view, in cells, hops or a roadmap's units.
pub const MAX_RADIUS: u32 = 1_000;

/// What an agent senses from a vertex. Every view includes the vertex itself.
///
/// A radius counts cells on a grid and the map's units on a roadmap. Radius 0 senses nothing else.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sensor {
    /// Everything within the radius along both axes, through walls. This is the paper's view.
    Square(f64),
    /// Everything within the radius in a straight line, through walls.
    Disc(f64),
    /// Everything within this many edges, whichever way they point.
    Hops(u32),
    /// The part of the disc that no wall hides: the line between the two cells' centres passes
    /// through the inside of no blocked cell. Grazing a corner does not hide. Grids only.
    Sight(f64),
    /// For each `(from, seen)` listed, `seen` is sensed from `from`. It need not be symmetric.
    Table(Arc<[(Vertex, Vertex)]>),
}
