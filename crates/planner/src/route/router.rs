//! What both routers offer.

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{Problem, Vertex, drop_final_waits};

/// A member's vertices from step 0 to its arrival.
pub(crate) type Path = Arc<[Vertex]>;

/// What to search for.
#[derive(Clone, Copy)]
pub(crate) struct PathQuery {
    /// A member that has no path in the router.
    pub(crate) member: usize,
    /// The steps that a conflict costs for each unit of the other member's weight. `None` forbids
    /// conflicts.
    pub(crate) price: Option<u32>,
    /// The highest cost accepted: the step of arrival, plus the price of the conflicts.
    pub(crate) bound: u32,
    /// If given, a quick answer matters more than the cheapest, and the search may ignore paths
    /// that fall more than this many steps behind a shortest one.
    pub(crate) detour_steps: Option<u32>,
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
    fn find(&mut self, query: PathQuery, rng: &mut Rng) -> Option<Path>;

    /// The work of all searches so far, in the units of [`veilpath_core::Clock::charge`].
    fn work(&self) -> u64;
}

/// The path of a walk, which may end in waits.
pub(crate) fn path_of_walk(mut walk: Vec<Vertex>) -> Path {
    drop_final_waits(&mut walk);
    walk.into()
}

/// Whether two members' paths conflict at some step.
pub(crate) fn paths_conflict(
    problem: &Problem,
    (a, first): (usize, &[Vertex]),
    (b, second): (usize, &[Vertex]),
) -> bool {
    let (views, i, j) = (problem.views(), problem.group_of(a), problem.group_of(b));
    let mut before = [first[0], second[0]];
    (0..first.len().max(second.len())).any(|step| {
        let [u, v] = [first, second].map(|path| path[step.min(path.len() - 1)]);
        let [from_u, from_v] = std::mem::replace(&mut before, [u, v]);
        views.step_conflict(i, [from_u, u], j, [from_v, v])
    })
}
