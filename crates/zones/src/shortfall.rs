//! Where a group's members meet, which leaves an observer fewer than k places to look.

use veilpath_core::{Plan, Vertex};

/// A group whose members stand on fewer than k vertices at some step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortfall {
    /// The group.
    pub group: usize,
    /// The first step at which two of its members meet.
    pub step: usize,
    /// Where they meet then.
    pub vertex: Vertex,
    /// The fewest different vertices that the group occupies at any step.
    pub fewest: usize,
    /// At how many steps it is below k, counted until its last member arrives.
    pub steps: usize,
}

/// The groups of `k` in `plan` that fall below k different vertices, in order.
pub fn shortfalls(plan: &Plan, k: usize) -> Vec<Shortfall> {
    let groups = plan.paths().chunks(k.max(1)).enumerate();
    groups.filter_map(|(group, paths)| shortfall(group, paths)).collect()
}

pub(crate) fn shortfall(group: usize, paths: &[Vec<Vertex>]) -> Option<Shortfall> {
    let mut found: Option<Shortfall> = None;
    let mut places = Vec::with_capacity(paths.len());
    for step in 0..paths.iter().map(Vec::len).max()? {
        places.clear();
        places.extend(paths.iter().filter_map(|path| path.get(step).or(path.last()).copied()));
        places.sort_unstable();
        if let Some(vertex) = places.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
        {
            places.dedup();
            let fewest = places.len();
            let found = found.get_or_insert(Shortfall { group, step, vertex, fewest, steps: 0 });
            found.fewest = found.fewest.min(fewest);
            found.steps += 1;
        }
    }
    found
}
