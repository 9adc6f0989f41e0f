//! Why a graph or a set of views cannot be built.

use crate::limits::MAX_VEHICLE_RADIUS_CELLS;
use crate::sensor::MAX_RADIUS;

/// A graph, sensor or size that the model cannot hold.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A size is past one of the [`limits`](crate::limits).
    #[error("{value} {what} are too many; at most {limit} are accepted")]
    TooLarge {
        /// The things counted.
        what: &'static str,
        /// How many were asked for.
        value: usize,
        /// How many are accepted.
        limit: usize,
    },
    /// The cells given do not fill the grid.
    #[error("a {width} x {height} grid cannot be made of {cells} cells")]
    WrongCellCount {
        /// Columns.
        width: u32,
        /// Rows.
        height: u32,
        /// Cells given.
        cells: usize,
    },
    /// There is nowhere to stand.
    #[error("the map has no free cell or vertex")]
    EmptyMap,
    /// An edge or a view table refers to a vertex that does not exist.
    #[error("vertex {vertex} does not exist; the map has vertices 0 to {last}")]
    NoSuchVertex {
        /// The vertex referred to.
        vertex: u32,
        /// The highest vertex of the map.
        last: usize,
    },
    /// A coordinate is infinite or not a number.
    #[error("vertex {0} has a coordinate that is not a finite number")]
    BadPosition(u32),
    /// A radius is negative, too large or not a number.
    #[error("radius {0} is not accepted; give a number from 0 to {MAX_RADIUS}")]
    BadRadius(f64),
    /// A vehicle's radius does not suit a grid.
    #[error(
        "a vehicle's radius needs a grid in metres, and at most {MAX_VEHICLE_RADIUS_CELLS} cells"
    )]
    BadVehicleRadius,
    /// A view measured in space was asked for on a roadmap without coordinates.
    #[error(
        "a square or disc view needs coordinates for every vertex; use a view of hops or a table"
    )]
    NeedsPositions,
    /// Line of sight was asked for on a roadmap.
    #[error(
        "line of sight needs a grid with walls; on a roadmap use a square, a disc, hops or a table"
    )]
    NeedsGrid,
}
