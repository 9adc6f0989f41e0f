//! The low level: a cheapest path for one member under its constraints.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use veilpath_core::{UNREACHABLE, Vertex};

use super::conflict::position;
use super::constraints::{Constraints, Step};
use crate::search::Context;
use crate::tuning::CBS_MAX_LOW_LEVEL_STATES;

/// The search ran out of time or memory, so nothing may be concluded from it.
pub(super) struct CutShort;

struct State {
    at: Vertex,
    parent: u32,
    /// It has waited on its goal, so it did not arrive at this step.
    waits_on_goal: bool,
}

/// Space-time A*. Ties go to the path with the fewest conflicts with `paths`, which serves as the
/// conflict avoidance table. `None` if the constraints leave no path.
pub(super) fn cheapest_path(
    context: &Context,
    member: usize,
    constraints: &Constraints,
    paths: &[&[Vertex]],
) -> Result<Option<Vec<Vertex>>, CutShort> {
    let (problem, table) = (context.problem, context.distances.of(member));
    let (trip, group) = (problem.members()[member], problem.group_of(member));
    let others: Vec<_> = (0..paths.len())
        .filter(|&m| m != member)
        .map(|m| (problem.group_of(m), paths[m]))
        .collect();
    let conflicts = |from: Vertex, to: Vertex, step: Step| {
        let is_conflict = |&&(other, path): &&(usize, &[Vertex])| {
            let theirs = [position(path, step - 1), position(path, step)];
            problem.views().step_conflict(group, [from, to], other, theirs)
        };
        others.iter().filter(is_conflict).count() as u32
    };
    let key =
        |state: &State, step: Step| (state.at, step.min(constraints.horizon), state.waits_on_goal);
    let mut states = vec![State { at: trip.start, parent: 0, waits_on_goal: false }];
    let mut open = BinaryHeap::from([(Reverse((0, 0, 0)), 0, 0)]);
    let mut closed = FxHashSet::default();
    while let Some((Reverse((_, conflicts_so_far, _)), step, index)) = open.pop() {
        let state = &states[index as usize];
        let from = state.at;
        if !closed.insert(key(state, step)) {
            continue;
        }
        if from == trip.goal && !state.waits_on_goal && step >= constraints.min_cost {
            let back =
                std::iter::successors(Some(state), |state| Some(&states[state.parent as usize]));
            let mut path: Vec<_> = back.take(step as usize + 1).map(|state| state.at).collect();
            path.reverse();
            return Ok(Some(path));
        }
        if states.len() > CBS_MAX_LOW_LEVEL_STATES
            || (closed.len() % 256 == 0 && context.clock.should_stop())
        {
            return Err(CutShort);
        }
        context.clock.charge(8 + others.len() as u64);
        let step = step + 1;
        for &to in problem.graph().successors(from).iter().chain([&from]) {
            let next =
                State { at: to, parent: index, waits_on_goal: to == from && to == trip.goal };
            let left = table.get(to);
            let estimate = left.saturating_add(step).max(constraints.min_cost);
            if left != UNREACHABLE
                && estimate <= constraints.max_cost
                && constraints.allow(from, to, step)
                && !closed.contains(&key(&next, step))
            {
                let rank = (estimate, conflicts_so_far + conflicts(from, to, step), left);
                open.push((Reverse(rank), step, states.len() as u32));
                states.push(next);
            }
        }
    }
    Ok(None)
}
