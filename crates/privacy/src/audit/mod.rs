//! Judges a run from what it published, as an observer would.

mod approach;
mod candidates;
mod likeness;
mod wording;

use serde::Serialize;
use veilpath_core::{Plan, Problem, Stage};

pub use self::approach::Approach;
pub use self::candidates::{Candidates, Fewest};
pub use self::likeness::Likeness;
use crate::TripDistribution;

/// What the public side of a run gives away. `Display` writes it in plain words.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// Whether the promised k holds in everything that was examined.
    pub holds: bool,
    /// The conclusion, in a sentence or two.
    pub verdict: String,
    /// The number of groups.
    pub agents: usize,
    /// The members in each.
    pub k: usize,
    /// The groups that are not in the order of their coordinates, whose order may be a hint.
    pub unsorted_groups: Vec<usize>,
    /// The plan before refinement, if there is one.
    pub planned: Option<Candidates>,
    /// The plan after refinement, if there is one.
    pub refined: Option<Candidates>,
    /// How the members compare with typical trips, if any were given.
    pub likeness: Option<Likeness>,
}

/// Audits published groups, with whichever plans exist. `typical` adds an observer who knows how
/// trips are drawn; it counts only if made by [`TripDistribution::like`] on the same map.
pub fn audit(
    problem: &Problem,
    plan: Option<&Plan>,
    refined: Option<&Plan>,
    typical: Option<&TripDistribution>,
) -> Audit {
    let graph = problem.graph();
    let typical = typical.and_then(|distribution| distribution.typical(graph).ok().flatten());
    let unsorted = (problem.groups().enumerate())
        .filter(|(_, group)| !group.is_sorted_by_key(|member| graph.cell(member.start)));
    let mut audit = Audit {
        holds: false,
        verdict: String::new(),
        agents: problem.views().agent_count(),
        k: problem.k(),
        unsorted_groups: unsorted.map(|(index, _)| index).collect(),
        planned: plan.map(|plan| Candidates::of(problem, plan, Stage::Planned)),
        refined: refined.map(|plan| Candidates::of(problem, plan, Stage::Refined)),
        likeness: typical.map(|typical| Likeness::of(problem, typical)),
    };
    let faults = audit.faults();
    audit.holds = faults.is_empty();
    audit.verdict = audit.conclusion(&faults);
    audit
}
