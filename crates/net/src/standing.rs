//! Planning around the vehicles that stand.
//!
//! A solver would ask a member that is in the way to step aside and come back, and a vehicle that
//! was left out of the round does no such thing. So the solver gets a map on which it cannot.

use veilpath_core::{Problem, ProblemError};

/// `problem` with no edge at the places of the groups from `agents` on, nor at any place that is in
/// conflict with those for every agent.
pub(crate) fn fenced(problem: &Problem, agents: usize) -> Result<Problem, ProblemError> {
    let (views, graph) = (problem.views(), problem.graph());
    if agents == views.agent_count() {
        return Ok(problem.clone());
    }
    let mut is_closed = vec![false; graph.vertex_count()];
    for (member, standing) in problem.members().iter().enumerate().skip(agents * problem.k()) {
        let (group, at) = (problem.group_of(member), standing.start);
        views.for_each_near(group, at, |v| {
            is_closed[v as usize] |= (0..agents).all(|agent| views.conflict(group, at, agent, v));
        });
    }
    let fenced = views.fenced(|u, v| !is_closed[u as usize] && !is_closed[v as usize]);
    Problem::new(fenced, problem.k(), problem.members().to_vec())
}
