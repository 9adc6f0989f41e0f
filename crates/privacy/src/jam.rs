//! Spots groups that have no plan because members cannot pass each other on a small island.
//!
//! It is given public groups in their published order, so whether a draw is kept cannot depend on
//! which members are real. It lets members move one at a time, which misses a few solutions, such
//! as a full cycle that rotates; a false alarm costs only a redraw.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashSet;
use veilpath_core::{Problem, UNREACHABLE, Vertex};

use crate::terrain::Islands;

/// Larger islands are taken to have room for passing.
const SMALL_ISLAND: usize = 300;
/// The most members searched together. More are searched in pairs.
const TOGETHER: usize = 4;
/// States visited in one search, and in all, before the groups get the benefit of the doubt.
const STATES: usize = 10_000;
const ALL_STATES: usize = 50_000;

/// A member, with its distances to its goal.
type Traveller = (usize, Vec<u32>);

pub(crate) fn is_jammed(problem: &Problem, islands: &Islands) -> bool {
    let mut residents = BTreeMap::<u32, Vec<usize>>::new();
    for (index, member) in problem.members().iter().enumerate() {
        let island = islands.of[member.start as usize];
        if islands.vertices[island as usize].len() <= SMALL_ISLAND {
            residents.entry(island).or_default().push(index);
        }
    }
    let mut budget = ALL_STATES;
    residents.into_values().filter(|members| members.len() > 1).any(|members| {
        let with_distances =
            |m: usize| (m, problem.graph().distances_to(problem.members()[m].goal));
        let travellers: Vec<Traveller> = members.into_iter().map(with_distances).collect();
        let all: Vec<&Traveller> = travellers.iter().collect();
        let mut pairs =
            (0..all.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        pairs.any(|(first, second)| is_stuck(problem, &[all[first], all[second]], &mut budget))
            || ((3..=TOGETHER).contains(&all.len()) && is_stuck(problem, &all, &mut budget))
    })
}

/// Whether a greedy search visits every joint position of `travellers` without reaching their goals.
fn is_stuck(problem: &Problem, travellers: &[&Traveller], budget: &mut usize) -> bool {
    let mut first: [Vertex; TOGETHER] = [0; TOGETHER];
    for (at, (member, _)) in first.iter_mut().zip(travellers) {
        *at = problem.members()[*member].start;
    }
    let remaining = |state: &[Vertex; TOGETHER]| -> u32 {
        travellers.iter().zip(state).map(|((_, distances), &at)| distances[at as usize]).sum()
    };
    let group = |index: usize| problem.group_of(travellers[index].0);
    let mut seen = FxHashSet::from_iter([first]);
    let mut open = BinaryHeap::from([Reverse((remaining(&first), first))]);
    while let Some(Reverse((left, state))) = open.pop() {
        if left == 0 || seen.len() > STATES || *budget == 0 {
            return false;
        }
        *budget -= 1;
        for (mover, (_, distances)) in travellers.iter().enumerate() {
            for &to in problem.graph().successors(state[mover]) {
                let is_blocked = (0..travellers.len()).any(|other| {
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
