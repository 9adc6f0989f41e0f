//! The constraint tree, kept in a few flat arrays so that it is small and is dropped at once.

use std::ops::Range;

use veilpath_core::{Problem, Vertex};

use super::conflict::{Conflict, cost};
use super::constraints::{Constraint, Constraints};

/// Names a member's set of constraints by the last revision that added to it. `None` is the empty
/// set.
pub(super) type ConstraintSet = Option<u32>;

/// A new path for one member, with the constraints that called for it.
struct Revision {
    parent: Option<u32>,
    member: u32,
    /// The set that `constraints` adds to.
    extends: ConstraintSet,
    constraints: Range<u32>,
    path: Range<u32>,
}

/// A node as the open list holds it: its last revision, and the range of its conflicts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeHandle {
    last: Option<u32>,
    conflicts: (u32, u32),
}

/// A node with each member's path and constraints looked up.
#[derive(Clone, Default)]
pub(super) struct Node {
    last: Option<u32>,
    paths: Vec<Range<u32>>,
    pub(super) constraint_sets: Vec<ConstraintSet>,
    pub(super) conflicts: Vec<Conflict>,
}

#[derive(Default)]
pub(super) struct ConstraintTree {
    revisions: Vec<Revision>,
    constraints: Vec<Constraint>,
    vertices: Vec<Vertex>,
    conflicts: Vec<Conflict>,
}

fn append<T: Copy>(all: &mut Vec<T>, more: &[T]) -> Range<u32> {
    all.extend_from_slice(more);
    (all.len() - more.len()) as u32..all.len() as u32
}

fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

impl ConstraintTree {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.revisions[..])
            + size_of_val(&self.constraints[..])
            + size_of_val(&self.vertices[..])
            + size_of_val(&self.conflicts[..])
    }

    pub(super) fn path(&self, node: &Node, member: usize) -> &[Vertex] {
        slice(&self.vertices, &node.paths[member])
    }

    pub(super) fn paths(&self, node: &Node) -> Vec<&[Vertex]> {
        node.paths.iter().map(|path| slice(&self.vertices, path)).collect()
    }

    pub(super) fn cost(&self, node: &Node) -> u64 {
        node.paths.iter().map(|path| u64::from(cost(slice(&self.vertices, path)))).sum()
    }

    /// The constraints of `set` together with `added`, for a member with this `goal`.
    pub(super) fn constraints(
        &self,
        goal: Vertex,
        set: ConstraintSet,
        added: &[Constraint],
    ) -> Constraints {
        let chain = std::iter::successors(set, |&at| self.revisions[at as usize].extends);
        let known =
            chain.flat_map(|at| slice(&self.constraints, &self.revisions[at as usize].constraints));
        Constraints::new(goal, known.chain(added).copied())
    }

    /// Adds constraints on `member` and gives it `path`. The root takes its members in order.
    pub(super) fn revise(
        &mut self,
        problem: &Problem,
        node: &mut Node,
        member: usize,
        added: &[Constraint],
        path: &[Vertex],
    ) {
        if member == node.paths.len() {
            node.paths.push(0..0);
            node.constraint_sets.push(None);
        }
        node.paths[member] = append(&mut self.vertices, path);
        self.revisions.push(Revision {
            parent: node.last,
            member: member as u32,
            extends: node.constraint_sets[member],
            constraints: append(&mut self.constraints, added),
            path: node.paths[member].clone(),
        });
        node.last = Some(self.revisions.len() as u32 - 1);
        if !added.is_empty() {
            node.constraint_sets[member] = node.last;
        }
        node.conflicts.retain(|conflict| !conflict.members.contains(&member));
        for other in (0..node.paths.len()).filter(|&other| other != member) {
            let members = [member.min(other), member.max(other)];
            let conflict = Conflict::between(problem, members, members.map(|m| self.path(node, m)));
            node.conflicts.extend(conflict);
        }
    }

    pub(super) fn store(&mut self, node: &Node) -> NodeHandle {
        let conflicts = append(&mut self.conflicts, &node.conflicts);
        NodeHandle { last: node.last, conflicts: (conflicts.start, conflicts.end) }
    }

    pub(super) fn load(&self, handle: &NodeHandle, members: usize) -> Node {
        let mut node = Node {
            last: handle.last,
            paths: vec![0..0; members],
            constraint_sets: vec![None; members],
            conflicts: slice(&self.conflicts, &(handle.conflicts.0..handle.conflicts.1)).to_vec(),
        };
        for at in std::iter::successors(handle.last, |&at| self.revisions[at as usize].parent) {
            let revision = &self.revisions[at as usize];
            let member = revision.member as usize;
            if node.paths[member].is_empty() {
                node.paths[member] = revision.path.clone();
                node.constraint_sets[member] =
                    if revision.constraints.is_empty() { revision.extends } else { Some(at) };
            }
        }
        node
    }
}
