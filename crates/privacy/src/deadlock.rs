//! Finds groups that have no plan because members cannot pass each other in a small component.
//!
//! It is given public groups, and takes their members in a public order, so whether a draw is kept
//! cannot depend on which are real (privacy rule 4).
//! It lets members move one at a time, which misses a few
//! solutions, such as a full cycle that rotates; a false alarm costs only a redraw.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashSet;
use veilpath_core::{Problem, UNREACHABLE, Vertex};

use crate::map_features::Components;
use crate::tuning::{
    MAX_COMPONENT_VERTICES, MAX_JOINT_MEMBERS, MAX_STATES_PER_DRAW, MAX_STATES_PER_SEARCH,
};

/// A member, with its distances to its goal.
type Mover = (usize, Vec<u32>);

pub(crate) fn has_deadlock(problem: &Problem, components: &Components) -> bool {
    let mut residents = BTreeMap::<u32, Vec<usize>>::new();
    // The order of the groups may follow the real trips, and it decides what the searches reach.
    let mut members: Vec<_> = problem.members().iter().enumerate().collect();
    members.sort_unstable_by_key(|(_, member)| member.start);
    for (index, member) in members {
        let component = components.of[member.start as usize];
        if components.vertices[component as usize].len() <= MAX_COMPONENT_VERTICES {
            residents.entry(component).or_default().push(index);
        }
    }
    let mut states_left = MAX_STATES_PER_DRAW;
    residents.into_values().filter(|members| members.len() > 1).any(|members| {
        let with_distances =
            |m: usize| (m, problem.graph().distances_to(problem.members()[m].goal));
        let movers: Vec<Mover> = members.into_iter().map(with_distances).collect();
        let all: Vec<&Mover> = movers.iter().collect();
        let mut pairs =
            (0..all.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        pairs.any(|(first, second)| is_stuck(problem, &[all[first], all[second]], &mut states_left))
            || ((3..=MAX_JOINT_MEMBERS).contains(&all.len())
                && is_stuck(problem, &all, &mut states_left))
    })
}

/// Whether a greedy search visits every joint position of `movers` without reaching their goals.
fn is_stuck(problem: &Problem, movers: &[&Mover], states_left: &mut usize) -> bool {
    let mut first: [Vertex; MAX_JOINT_MEMBERS] = [0; MAX_JOINT_MEMBERS];
    for (at, (member, _)) in first.iter_mut().zip(movers) {
        *at = problem.members()[*member].start;
    }
    let remaining = |state: &[Vertex; MAX_JOINT_MEMBERS]| -> u32 {
        movers.iter().zip(state).map(|((_, distances), &at)| distances[at as usize]).sum()
    };
    let group = |index: usize| problem.group_of(movers[index].0);
    let mut seen = FxHashSet::from_iter([first]);
    let mut open = BinaryHeap::from([Reverse((remaining(&first), first))]);
    while let Some(Reverse((left, state))) = open.pop() {
        if left == 0 || seen.len() > MAX_STATES_PER_SEARCH || *states_left == 0 {
            return false;
        }
        *states_left -= 1;
        for (mover, (_, distances)) in movers.iter().enumerate() {
            for &to in problem.graph().successors(state[mover]) {
                let is_blocked = (0..movers.len()).any(|other| {
                    other != mover
                        && problem.views().conflict(group(mover), to, group(other), state[other])
                });
                let mut next = state;
                next[mover] = to;
                if !is_blocked && distances[to as usize] != UNREACHABLE && seen.insert(next) {
                    open.push(Reverse((remaining(&next), next)));
                }
            }
        }
    }
    true
}
