//! Proofs that a few members can never get past each other, however the rest behave.
//!
//! Taking members away makes no problem harder, so if some of them have no plan then nobody has.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::joint::{Joint, Verdict};
use crate::search::Context;

/// The most members searched together, and the slices that each such search gets.
const MAX_COMPANY: usize = 6;
const SLICES: u32 = 25;
/// The vertices searched for a member's neighbours.
const MAX_VERTICES: usize = 500;

pub(super) struct Traps<'a> {
    context: &'a Context<'a>,
    suspected: FxHashSet<usize>,
    waiting: VecDeque<Vec<usize>>,
    /// The search under way, and the slices that it has left.
    current: Option<(Joint<'a>, u32)>,
}

impl<'a> Traps<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, suspected: FxHashSet::default(), waiting: VecDeque::new(), current: None }
    }

    /// Queues `member` with ever more of those who start nearest to it.
    pub(super) fn suspect(&mut self, member: usize) {
        if !self.suspected.insert(member) {
            return;
        }
        let (graph, members) = (self.context.problem.graph(), self.context.problem.members());
        let starters: FxHashMap<_, _> = members.iter().map(|m| m.start).zip(0..).collect();
        let mut queue = VecDeque::from([members[member].start]);
        let mut seen: FxHashSet<_> = queue.iter().copied().collect();
        let mut company: Vec<usize> = Vec::new();
        while let Some(v) = queue.pop_front()
            && company.len() < MAX_COMPANY
            && seen.len() < MAX_VERTICES
        {
            company.extend(starters.get(&v));
            queue.extend(graph.successors(v).iter().filter(|&&next| seen.insert(next)));
        }
        self.waiting.extend((2..=company.len()).map(|size| company[..size].to_vec()));
    }

    /// Does a slice of `work`, and says whether the problem is now proved unsolvable.
    pub(super) fn advance(&mut self, work: usize) -> bool {
        let next = || Some((Joint::new(self.context, self.waiting.pop_front()?), SLICES));
        let Some((mut joint, slices)) = self.current.take().or_else(next) else { return false };
        let verdict = joint.advance(work, None);
        if verdict.is_none() && slices > 1 {
            self.current = Some((joint, slices - 1));
        }
        matches!(verdict, Some(Verdict::NoPlan))
    }
}
