//! The largest inputs accepted. Anything larger is refused before memory is set aside for it.

use crate::ModelError;
pub use crate::sensor::MAX_RADIUS;

/// Cells of a grid, walls included, or vertices of a roadmap.
pub const MAX_VERTICES: usize = 1 << 24;
/// Members of all groups together.
pub const MAX_MEMBERS: usize = 65_000;
/// Steps of a plan.
pub const MAX_STEPS: usize = 1_000_000;
/// Members times steps of a plan.
pub const MAX_POSITIONS: usize = 200_000_000;
/// Vertices within a sensor's radius: a square of radius 255.
pub const MAX_VIEW_VERTICES: usize = 1 << 18;
/// The same for line of sight, whose work grows with the cube of the radius: a radius of 127.
pub const MAX_SIGHT_CELLS: usize = 1 << 16;
/// Pairs in a view table, counting one for each entry that stands in for a vertex.
pub const MAX_TABLE_PAIRS: usize = 100_000_000;
/// Different sensors times vertices.
pub const MAX_SENSOR_VERTICES: usize = MAX_VERTICES;
/// Members times vertices, for a search that needs no distance tables.
pub const MAX_MEMBER_VERTICES: usize = 4_000_000_000;
/// Bytes of the distance tables, which take two or four for each member and vertex.
pub const MAX_DISTANCE_BYTES: usize = 2_000_000_000;
/// Steps of all paths of a plan that is shown.
pub const MAX_SHOWN_STEPS: usize = 40_000_000;
/// Vertices times steps of a plan that gets random zones.
pub const MAX_RANDOM_ZONE_VERTEX_STEPS: usize = 4_000_000_000;
/// Pairs of a roadmap's vertices that exclude each other.
pub const MAX_EXCLUSIONS: usize = 5_000_000;
/// The radius of a vehicle on a grid.
pub const MAX_VEHICLE_RADIUS_CELLS: u32 = 50;

/// Refuses a `value` above `limit`. `what` names the things counted, in the plural.
pub fn within(what: &'static str, value: usize, limit: usize) -> Result<(), ModelError> {
    if value > limit {
        return Err(ModelError::TooLarge { what, value, limit });
    }
    Ok(())
}
