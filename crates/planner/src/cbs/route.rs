//! The low level: a cheapest path for one member under its constraints.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use veilpath_core::{UNREACHABLE, Vertex};

use super::conflict::position;
use super::constraints::{Constraints, Step};
use crate::search::Context;

/// The states that one search may make.
const MAX_STATES: usize = 1 << 21;

/// The search ran out of time or memory, so nothing may be concluded from it.
pub(super) struct CutShort;

struct State {
    at: Vertex,
    parent: u32,
    /// It has waited on its goal, so it did not arrive at this step.
    lingers: bool,
}

/// A* in space and time. Among the cheapest paths it prefers one that meets the fewest of `paths`,
/// which holds a path for each member that has one. `None` if the constraints leave no path.
pub(super) fn route(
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
    let meetings = |from: Vertex, to: Vertex, step: Step| {
        let meets = |&&(other, path): &&(usize, &[Vertex])| {
            let there = position(path, step);
            problem.views().conflict(group, to, other, there)
                || (there == from && position(path, step - 1) == to)
        };
        others.iter().filter(meets).count() as u32
    };
    let key = |state: &State, step: Step| (state.at, step.min(constraints.horizon), state.lingers);
    let mut states = vec![State { at: trip.start, parent: 0, lingers: false }];
    let mut open = BinaryHeap::from([(Reverse((0, 0, 0)), 0, 0)]);
    let mut closed = FxHashSet::default();
    while let Some((Reverse((_, met, _)), step, index)) = open.pop() {
        let state = &states[index as usize];
        let from = state.at;
        if !closed.insert(key(state, step)) {
            continue;
        }
        if from == trip.goal && !state.lingers && step >= constraints.least_cost {
            let back =
                std::iter::successors(Some(state), |state| Some(&states[state.parent as usize]));
            let mut path: Vec<_> = back.take(step as usize + 1).map(|state| state.at).collect();
            path.reverse();
            return Ok(Some(path));
        }
        if states.len() > MAX_STATES || (closed.len() % 256 == 0 && context.clock.should_stop()) {
            return Err(CutShort);
        }
        context.clock.charge(8 + others.len() as u64);
        let step = step + 1;
        for &to in problem.graph().successors(from).iter().chain([&from]) {
            let next = State { at: to, parent: index, lingers: to == from && to == trip.goal };
            let left = table.get(to);
            let estimate = left.saturating_add(step).max(constraints.least_cost);
            if left != UNREACHABLE
                && estimate <= constraints.most_cost
                && constraints.allow(from, to, step)
                && !closed.contains(&key(&next, step))
            {
                let rank = (estimate, met + meetings(from, to, step), left);
                open.push((Reverse(rank), step, states.len() as u32));
                states.push(next);
            }
        }
    }
    Ok(None)
}
