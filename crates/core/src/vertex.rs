//! The numbers that stand for vertices and distances.

/// A vertex, numbered from 0. On a grid the free cells are numbered row by row.
pub type Vertex = u32;

/// The distance to a vertex that no walk reaches.
pub const UNREACHABLE: u32 = u32::MAX;
