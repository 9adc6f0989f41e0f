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

/// Refuses a `value` above `limit`. `what` names the things counted, in the plural.
pub fn within(what: &'static str, value: usize, limit: usize) -> Result<(), ModelError> {
    if value > limit {
        return Err(ModelError::TooLarge { what, value, limit });
    }
    Ok(())
}
