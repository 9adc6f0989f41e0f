//! Proofs of unsolvability from a few members that can never get past each other.
//!
//! Taking members away makes no problem harder, so if a subset of them has no plan then the whole
//! problem has none.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::joint::{JointResult, JointSearch};
use crate::search::Context;
use crate::tuning::{SUBSET_MAX_MEMBERS, SUBSET_MAX_SLICES, SUBSET_MAX_VERTICES};

pub(super) struct SubsetSearch<'a> {
    context: &'a Context<'a>,
    centres: FxHashSet<usize>,
    waiting: VecDeque<Vec<usize>>,
    /// The search under way, and the slices that it has left.
    current: Option<(JointSearch<'a>, u32)>,
}

impl<'a> SubsetSearch<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, centres: FxHashSet::default(), waiting: VecDeque::new(), current: None }
    }

    /// Queues growing subsets of `member` and those who start nearest to it.
    pub(super) fn add_around(&mut self, member: usize) {
        if !self.centres.insert(member) {
            return;
        }
        let (graph, members) = (self.context.problem.graph(), self.context.problem.members());
        let starters: FxHashMap<_, _> = members.iter().map(|m| m.start).zip(0..).collect();
        let mut queue = VecDeque::from([members[member].start]);
        let mut seen: FxHashSet<_> = queue.iter().copied().collect();
        let mut nearest: Vec<usize> = Vec::new();
        while let Some(v) = queue.pop_front()
            && nearest.len() < SUBSET_MAX_MEMBERS
            && seen.len() < SUBSET_MAX_VERTICES
        {
            nearest.extend(starters.get(&v));
            queue.extend(graph.successors(v).iter().filter(|&&next| seen.insert(next)));
        }
        self.waiting.extend((2..=nearest.len()).map(|size| nearest[..size].to_vec()));
    }

    /// Tries about `max_moves` moves, and says whether the problem is proved unsolvable.
    pub(super) fn advance(&mut self, max_moves: usize) -> bool {
        let next =
            || Some((JointSearch::new(self.context, self.waiting.pop_front()?), SUBSET_MAX_SLICES));
        let Some((mut joint, slices)) = self.current.take().or_else(next) else { return false };
        let result = joint.advance(max_moves, None);
        if result.is_none() && slices > 1 {
            self.current = Some((joint, slices - 1));
        }
        matches!(result, Some(JointResult::NoPlan))
    }
}
