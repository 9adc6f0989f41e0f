//! A path for every member.

use crate::{Member, Vertex};

/// A path for every member, each of which stays on its last vertex for ever.
///
/// Holding a plan says nothing of its validity: see [`check`](crate::check()).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    paths: Vec<Vec<Vertex>>,
}

/// Cuts `path` back to the step from which it stays on its last vertex.
#[inline]
pub fn drop_final_waits(path: &mut Vec<Vertex>) {
    while matches!(path[..], [.., before, last] if before == last) {
        path.pop();
    }
}

impl Plan {
    /// Takes each member's vertices from step 0 on, and drops the waits at the end of each path.
    pub fn new(mut paths: Vec<Vec<Vertex>>) -> Self {
        paths.iter_mut().for_each(drop_final_waits);
        Self { paths }
    }

    /// Each member's path up to the step from which it stays put.
    #[inline]
    pub fn paths(&self) -> &[Vec<Vertex>] {
        &self.paths
    }

    /// Gives up the paths.
    pub fn into_paths(self) -> Vec<Vec<Vertex>> {
        self.paths
    }

    /// Where `member` is at `step`, which may lie past the end of the plan.
    ///
    /// # Panics
    /// If the member has no path, which a checked plan rules out.
    #[inline]
    pub fn position(&self, member: usize, step: usize) -> Vertex {
        let path = &self.paths[member];
        path[step.min(path.len() - 1)]
    }

    /// The step from which `member` stays on its last vertex.
    #[inline]
    pub fn cost(&self, member: usize) -> usize {
        self.paths[member].len().saturating_sub(1)
    }

    /// The sum of all members' costs.
    pub fn soc(&self) -> u64 {
        (0..self.paths.len()).map(|member| self.cost(member) as u64).sum()
    }

    /// The highest cost.
    pub fn makespan(&self) -> usize {
        (0..self.paths.len()).map(|member| self.cost(member)).max().unwrap_or(0)
    }

    /// The first and last vertex of every path that has any.
    pub fn members(&self) -> Vec<Member> {
        let ends = |path: &Vec<Vertex>| Some(Member { start: *path.first()?, goal: *path.last()? });
        self.paths.iter().filter_map(ends).collect()
    }
}
