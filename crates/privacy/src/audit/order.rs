//! Privacy rule 3: order says nothing.

use veilpath_core::Problem;

/// The groups whose members are not in the order of their coordinates.
pub(super) fn unsorted_groups(problem: &Problem) -> Vec<usize> {
    let cell = |member: &veilpath_core::Member| problem.graph().cell(member.start);
    let groups = problem.groups().enumerate();
    groups.filter(|(_, group)| !group.is_sorted_by_key(cell)).map(|(index, _)| index).collect()
}

/// Whether the groups themselves are in the order of their coordinates.
pub(super) fn is_sorted(problem: &Problem) -> bool {
    problem.groups().is_sorted_by_key(|group| problem.graph().cell(group[0].start))
}
