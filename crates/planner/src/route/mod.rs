//! Routing one member around the paths of the others.
//!
//! [`IntervalRouter`] serves any graph and any views. [`TileRouter`] serves a grid with one square
//! view, and handles 64 cells at a time.

mod flood;
mod gradient;
mod interval_router;
mod priced;
mod sheet;
mod sipp;
mod style;
#[cfg(test)]
mod tests;
mod tile_router;
mod tiling;
mod timetable;
mod traffic;

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{Problem, Vertex, drop_final_waits};

pub(crate) use gradient::Gradient;
pub(crate) use interval_router::IntervalRouter;
pub(crate) use tile_router::TileRouter;
pub(crate) use tiling::Tiling;

/// A member's vertices from step 0 to its arrival.
pub(crate) type Path = Arc<[Vertex]>;

/// A search without conflicts is so cheap that it may lose this many times its patience.
const DETOUR: u32 = 3;

/// What to search for.
#[derive(Clone, Copy)]
pub(crate) struct Query {
    /// A member that has no path in the router.
    pub(crate) member: usize,
    /// The steps that a conflict costs, per unit of weight. `None` forbids conflicts.
    pub(crate) price: Option<u32>,
    /// The highest arrival time plus price accepted.
    pub(crate) bound: u32,
    /// If given, a quick answer matters more than the cheapest, and paths that lose more than
    /// this many steps on the way need not be looked at.
    pub(crate) patience: Option<u32>,
}

/// Holds conflict-free paths for some of the members, and finds paths for the rest.
pub(crate) trait Router {
    fn path(&self, member: usize) -> Option<&Path>;

    /// Enters a path that conflicts with none held. `weight` prices a conflict with it.
    fn insert(&mut self, member: usize, path: Path, weight: u32);

    /// Takes out the member's path, if it has one.
    fn remove(&mut self, member: usize);

    /// The other members that `member` would conflict with on `path`, in the order it meets them.
    /// It may leave out conflicts before `first_step`, and stop once it has `enough` members.
    fn in_the_way(
        &self,
        member: usize,
        path: &[Vertex],
        first_step: usize,
        enough: usize,
    ) -> Vec<usize>;

    /// `None` if no path is within the bound, or the clock or the search's memory runs out.
    fn find(&mut self, query: Query, rng: &mut Rng) -> Option<Path>;

    /// The work of all searches so far, in units of a few tens of nanoseconds.
    fn work(&self) -> u64;
}

/// The path of a walk, which may end in waits.
pub(crate) fn trimmed(mut walk: Vec<Vertex>) -> Path {
    drop_final_waits(&mut walk);
    walk.into()
}

/// Whether two members' paths conflict at some step.
pub(crate) fn clash(
    problem: &Problem,
    (a, first): (usize, &[Vertex]),
    (b, second): (usize, &[Vertex]),
) -> bool {
    let (views, i, j) = (problem.views(), problem.group_of(a), problem.group_of(b));
    let mut before = (first[0], second[0]);
    (0..first.len().max(second.len())).any(|step| {
        let (u, v) = (first[step.min(first.len() - 1)], second[step.min(second.len() - 1)]);
        std::mem::replace(&mut before, (u, v)) == (v, u) || views.conflict(i, u, j, v)
    })
}
