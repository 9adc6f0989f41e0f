//! The closest approach between members of different fleets.

use std::collections::VecDeque;

use serde::Serialize;
use veilpath_core::{Plan, Problem, Vertex};

use crate::map_features::neighbours;

/// Where two groups come nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Approach {
    /// On a grid, the larger of the columns and the rows between them; on a roadmap, the edges.
    pub distance: u32,
    /// What `distance` counts: `"cells"` or `"edges"`.
    pub unit: &'static str,
    /// The first step at which they are so near.
    pub step: usize,
    /// The two groups.
    pub groups: [usize; 2],
}

/// A distance, and the two groups that are so far apart.
type Pair = (u32, [usize; 2]);

pub(super) fn closest(problem: &Problem, plan: &Plan) -> Option<Approach> {
    let views = problem.views();
    if (0..views.agent_count()).all(|agent| views.fleet(agent) == 0) {
        return None;
    }
    let is_grid = problem.graph().grid_size().is_some();
    let mut best: Option<Approach> = None;
    for step in 0..=plan.makespan() {
        let members = 0..problem.members().len();
        let standing = members.map(|m| (plan.position(m, step), problem.group_of(m))).collect();
        let bound = best.map_or(u32::MAX, |best| best.distance);
        let (nearer, unit) = match is_grid {
            true => (on_grid(problem, standing, bound), "cells"),
            false => (on_roadmap(problem, standing, bound), "edges"),
        };
        if let Some((distance, [a, b])) = nearer {
            best = Some(Approach { distance, unit, step, groups: [a.min(b), a.max(b)] });
        }
    }
    best
}

/// The nearest pair below `bound`, by a sweep down the rows.
fn on_grid(problem: &Problem, mut standing: Vec<(Vertex, usize)>, mut bound: u32) -> Option<Pair> {
    let (graph, views) = (problem.graph(), problem.views());
    standing.sort_unstable();
    let mut nearest = None;
    for (index, &(u, first)) in standing.iter().enumerate() {
        for &(v, second) in &standing[index + 1..] {
            let (a, b) = (graph.cell(u), graph.cell(v));
            if b.y - a.y >= bound {
                break;
            }
            let distance = a.x.abs_diff(b.x).max(b.y - a.y);
            if distance < bound && views.fleet(first) != views.fleet(second) {
                (bound, nearest) = (distance, Some((distance, [first, second])));
            }
        }
    }
    nearest
}

/// The nearest pair below `bound`, by flooding from all members until two floods touch.
fn on_roadmap(problem: &Problem, standing: Vec<(Vertex, usize)>, mut bound: u32) -> Option<Pair> {
    let mut owners = rustc_hash::FxHashMap::<Vertex, (u32, usize)>::default();
    let mut queue: VecDeque<_> = standing.into_iter().map(|(v, group)| (v, 0, group)).collect();
    let mut nearest = None;
    while let Some((v, distance, group)) = queue.pop_front() {
        if let Some(&(other_distance, other)) = owners.get(&v) {
            let apart = distance + other_distance;
            if apart < bound && problem.views().fleet(group) != problem.views().fleet(other) {
                (bound, nearest) = (apart, Some((apart, [group, other])));
            }
        } else {
            owners.insert(v, (distance, group));
            if 2 * distance < bound {
                queue
                    .extend(neighbours(problem.graph(), v).map(|next| (next, distance + 1, group)));
            }
        }
    }
    nearest
}
