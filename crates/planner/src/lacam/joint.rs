//! The joint search: A* over configurations, with a "finished for good" flag for each member.
//!
//! With the flags the true sum of costs is a sum over steps: each step costs one for every member
//! that has not finished. The heuristic is the sum of distances. As in enhanced partial expansion
//! A*, an expansion generates only the successors with one f-value, and queues the node again with
//! the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use veilpath_core::{Plan, UNREACHABLE, Vertex};

use super::configurations::Configurations;
use crate::pibt::plan_through;
use crate::search::Context;
use crate::tuning::{JOINT_MAX_BYTES, JOINT_MAX_MEMBERS, JOINT_MAX_MOVES_PER_EXPANSION};

/// Marks the vertex of a member that will never move again.
const FINISHED: Vertex = 1 << 31;

/// How the search ends.
pub(crate) enum JointResult {
    /// The cheapest plan for the chosen members, with their paths in the order given.
    Optimal(Plan),
    /// They have no plan below the bound.
    NoPlan,
    /// Nothing is proved.
    TooLarge,
}

struct Node {
    parent: u32,
    cost: u32,
}

/// A node to expand: the f-value of the successors to generate next, the node's g-value, and the
/// node.
type Entry = (Reverse<u32>, u32, u32);

/// An optimal search for some of the members, as if the others were not there.
pub(crate) struct JointSearch<'a> {
    context: &'a Context<'a>,
    members: Vec<usize>,
    states: Configurations,
    nodes: Vec<Node>,
    open: BinaryHeap<Entry>,
    from: Vec<Vertex>,
    to: Vec<Vertex>,
    /// How far the next f-value of the node being expanded lies above the present one.
    excess: u32,
    moves_tried: usize,
}

impl<'a> JointSearch<'a> {
    pub(crate) fn new(context: &'a Context<'a>, members: Vec<usize>) -> Self {
        let starts: Vec<Vertex> =
            members.iter().map(|&m| context.problem.members()[m].start).collect();
        let mut states = Configurations::new(members.len());
        states.insert(&starts);
        Self {
            context,
            members,
            states,
            nodes: vec![Node { parent: 0, cost: 0 }],
            open: BinaryHeap::from([(Reverse(0), 0, 0)]),
            from: starts,
            to: Vec::new(),
            excess: 0,
            moves_tried: 0,
        }
    }

    /// Tries about `max_moves` moves in search of a plan that costs less than `bound`.
    pub(crate) fn advance(&mut self, max_moves: usize, bound: Option<u64>) -> Option<JointResult> {
        let bytes = self.states.bytes()
            + size_of_val(&self.nodes[..])
            + self.open.len() * size_of::<Entry>();
        if self.members.len() > JOINT_MAX_MEMBERS || bytes > JOINT_MAX_BYTES {
            return Some(JointResult::TooLarge);
        }
        self.moves_tried = 0;
        while self.moves_tried < max_moves {
            let Some((Reverse(estimate), cost, at)) = self.open.pop() else {
                return Some(JointResult::NoPlan);
            };
            if bound.is_some_and(|bound| u64::from(estimate) >= bound) {
                return Some(JointResult::NoPlan);
            }
            if cost > self.nodes[at as usize].cost {
                continue;
            }
            self.from.copy_from_slice(self.states.row(at));
            let left = self.remaining(&self.from);
            if left == 0 {
                return Some(JointResult::Optimal(self.plan_to(at)));
            }
            let estimate = estimate.max(cost + left);
            self.excess = u32::MAX;
            let tried_before = self.moves_tried;
            self.extend(at, estimate, estimate - cost - left);
            self.context.clock.charge((self.moves_tried - tried_before) as u64);
            if self.moves_tried > JOINT_MAX_MOVES_PER_EXPANSION {
                return Some(JointResult::TooLarge);
            }
            if self.excess != u32::MAX {
                self.open.push((Reverse(estimate + self.excess), cost, at));
            }
        }
        None
    }

    fn remaining(&self, state: &[Vertex]) -> u32 {
        state
            .iter()
            .zip(&self.members)
            .map(|(&v, &m)| self.context.distances.of(m).get(v & !FINISHED))
            .sum()
    }

    /// Completes `self.to` with moves of the remaining members, in every way that raises the
    /// f-value by exactly `slack`.
    fn extend(&mut self, parent: u32, estimate: u32, slack: u32) {
        let (problem, index) = (self.context.problem, self.to.len());
        if self.moves_tried > JOINT_MAX_MOVES_PER_EXPANSION {
            return;
        }
        let Some(&member) = self.members.get(index) else {
            if slack == 0 {
                self.reach(parent, estimate);
            }
            return;
        };
        let (table, here) = (self.context.distances.of(member), self.from[index] & !FINISHED);
        let left = table.get(here);
        let is_free = self.from[index] & FINISHED == 0;
        let moves = problem.graph().successors(here).iter().copied().chain([here]);
        let moves = moves
            .filter(|&v| is_free && table.get(v) != UNREACHABLE)
            .map(|v| (v, table.get(v) + 1 - left));
        for (to, delay) in (left == 0).then_some((here | FINISHED, 0)).into_iter().chain(moves) {
            self.moves_tried += 1;
            if delay > slack {
                self.excess = self.excess.min(delay - slack);
            } else if self.fits(to & !FINISHED) {
                self.to.push(to);
                self.extend(parent, estimate, slack - delay);
                self.to.pop();
            }
        }
    }

    /// Whether the next member may step to `to`, given the moves of those before it.
    fn fits(&self, to: Vertex) -> bool {
        let (problem, index) = (self.context.problem, self.to.len());
        let group = |index: usize| problem.group_of(self.members[index]);
        let ours = [self.from[index] & !FINISHED, to];
        self.to.iter().enumerate().all(|(other, &v)| {
            let theirs = [self.from[other] & !FINISHED, v & !FINISHED];
            !problem.views().step_conflict(group(index), ours, group(other), theirs)
        })
    }

    fn reach(&mut self, parent: u32, estimate: u32) {
        let node = Node { parent, cost: estimate - self.remaining(&self.to) };
        let (at, is_new) = self.states.insert(&self.to);
        if is_new || node.cost < self.nodes[at as usize].cost {
            self.open.push((Reverse(estimate), node.cost, at));
            if is_new { self.nodes.push(node) } else { self.nodes[at as usize] = node }
        }
    }

    fn plan_to(&self, end: u32) -> Plan {
        let back = std::iter::successors(Some(end), |&at| {
            (at != 0).then(|| self.nodes[at as usize].parent)
        });
        let walk: Vec<Vertex> =
            back.flat_map(|at| self.states.row(at)).map(|v| v & !FINISHED).collect();
        plan_through(&walk.rchunks(self.members.len()).collect::<Vec<_>>())
    }
}
