//! The largest files accepted, beside the model's own [`limits`](veilpath_core::limits).

/// Bytes of a map or of its image.
pub const MAX_MAP_BYTES: u64 = 128 << 20;
/// Vertices that subdividing lanes may add to a roadmap: 100 km of lanes in steps of 0.1 m.
pub const MAX_SUBDIVIDED_VERTICES: usize = 1_000_000;
/// Pairs of a roadmap's edges and vertices that lie close enough to be compared.
pub const MAX_NEAR_PAIRS: usize = 30_000_000;
/// Pixels on the outlines of walls or zones, times the cells that a vehicle's radius spans.
pub const MAX_CLEARANCE_TESTS: usize = 2_000_000_000;
/// Bytes of a file of trips or of a view table.
pub const MAX_TABLE_BYTES: u64 = 64 << 20;
/// Bytes of a workbook once it is unpacked.
pub const MAX_UNPACKED_BYTES: u64 = 256 << 20;
/// Cells with a value in all sheets of a workbook.
pub const MAX_SHEET_CELLS: usize = 5_000_000;
/// Bytes of a plan.
pub const MAX_PLAN_BYTES: u64 = 2 << 30;
/// Rows of a file of trips.
pub const MAX_TRIPS: usize = 500_000;
/// Pixels of a ROS map's image.
pub const MAX_PIXELS: usize = 1 << 27;
/// Values held from a YAML file or another program's JSON, with every alias expanded.
pub const MAX_YAML_VALUES: usize = 4_000_000;
/// Levels of nesting in such a file.
pub const MAX_YAML_DEPTH: usize = 32;
/// Characters of YAML that cannot be read piece by piece, such as a whole file between braces.
pub const MAX_YAML_LOOKAHEAD: usize = 1 << 20;
