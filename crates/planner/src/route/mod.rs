//! Single-agent search: one member's path around the paths of the others.
//!
//! A [`Router`] is a reservation table with the searches that read it. [`IntervalRouter`] serves
//! any graph and any views. [`TileRouter`] serves a grid with one square view, and handles 64 cells
//! at a time.

mod intervals;
mod router;
#[cfg(test)]
pub(crate) mod tests;
mod tiles;

pub(crate) use intervals::IntervalRouter;
pub(crate) use router::{Path, PathQuery, Router, path_of_walk, paths_conflict};
pub(crate) use tiles::{TileHeuristic, TileRouter, Tiling};
