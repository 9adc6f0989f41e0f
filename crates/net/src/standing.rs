//! Planning around the vehicles that stand.
//!
//! A solver would ask a member that is in the way to step aside and come back, and a vehicle that
//! was left out of the round does no such thing. So the solver gets a map on which it cannot.

use std::sync::Arc;

use veilpath_core::limits::{MAX_TABLE_PAIRS, within};
use veilpath_core::{Graph, Place, Problem, ProblemError, Sensor, Vertex, Views};

/// `problem` with no edge at the places of the groups from `agents` on, nor at any place that is in
/// conflict with those for every agent. Vertices keep their numbers, views and exclusions, so its
/// plans are plans for `problem`.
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
    let edges = graph.vertices().flat_map(|u| graph.successors(u).iter().map(move |&v| (u, v)));
    let edges: Vec<_> =
        edges.filter(|&(u, v)| !is_closed[u as usize] && !is_closed[v as usize]).collect();
    let places = graph.vertices().map(|v| Place { name: None, position: graph.position(v) });
    let roadmap = Graph::roadmap(places.collect(), &edges)?.with_exclusions_of(graph)?;

    // Most sensors mean something else on another graph, so each view is written out.
    let mut listed = 0;
    let (mut tables, mut profiles) = (Vec::new(), views.profiles().to_vec());
    for (group, profile) in profiles.iter_mut().enumerate() {
        if views.sensor_index(group) == tables.len() {
            let mut pairs: Vec<(Vertex, Vertex)> = Vec::new();
            for from in graph.vertices() {
                views.for_each_seen(group, from, |seen| pairs.push((from, seen)));
                within("pairs in view tables", listed + pairs.len(), MAX_TABLE_PAIRS)?;
            }
            listed += pairs.len();
            tables.push(Sensor::Table(pairs.into()));
        }
        profile.sensor = tables[views.sensor_index(group)].clone();
    }
    let fenced = Views::new(Arc::new(roadmap), profiles)?;
    Problem::new(
        fenced.with_no_following(views.forbids_following()),
        problem.k(),
        problem.members().to_vec(),
    )
}
