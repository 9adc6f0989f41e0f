//! The largest files accepted, beside the model's own [`limits`](veilpath_core::limits).

/// Bytes of a map or of its image.
pub const MAX_MAP_BYTES: u64 = 128 << 20;
/// Bytes of a file of trips or of a view table.
pub const MAX_TABLE_BYTES: u64 = 64 << 20;
/// Bytes of a plan.
pub const MAX_PLAN_BYTES: u64 = 2 << 30;
/// Rows of a file of trips.
pub const MAX_TRIPS: usize = 500_000;
/// Pixels of a ROS map's image.
pub const MAX_PIXELS: usize = 1 << 27;
/// Values held from a YAML file, with every alias expanded.
pub const MAX_YAML_VALUES: usize = 4_000_000;
/// Levels of nesting in a YAML file.
pub const MAX_YAML_DEPTH: usize = 32;
/// Characters of YAML that cannot be read piece by piece, such as a whole file between braces.
pub const MAX_YAML_LOOKAHEAD: usize = 1 << 20;
