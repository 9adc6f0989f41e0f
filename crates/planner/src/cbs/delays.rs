//! The edge weights of the dependency graph: the delay that two members need to pass each other.
//!
//! A delay is too small if no way of sharing it gives the two members MDDs with a conflict-free
//! pair of paths.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conflict::cost;
use super::constraints::Step;
use super::mdd::{Mdd, are_compatible};
use super::tree::{ConstraintSet, ConstraintTree, Node};
use crate::search::Context;
use crate::tuning::{
    CBS_MAX_PAIR_DELAY_STEPS, CBS_MAX_PAIR_STATES, MDD_CACHE_MAX_NODES, MDD_CACHE_OVERHEAD_NODES,
    PAIR_CACHE_MAX_ENTRIES,
};

/// Caches of MDDs and of delays, both keyed by the members' sets of constraints.
#[derive(Default)]
pub(super) struct PairDelays {
    mdds: FxHashMap<(usize, ConstraintSet, Step), Option<Arc<Mdd>>>,
    mdd_nodes: usize,
    pairs: FxHashMap<[(usize, ConstraintSet); 2], Step>,
}

impl PairDelays {
    /// The MDD of the member's paths that cost `extra` more than its cheapest, unless it is too
    /// large.
    pub(super) fn mdd(
        &mut self,
        context: &Context,
        tree: &ConstraintTree,
        node: &Node,
        member: usize,
        extra: Step,
    ) -> Option<Arc<Mdd>> {
        if self.mdd_nodes > MDD_CACHE_MAX_NODES {
            self.mdds.clear();
            self.mdd_nodes = 0;
        }
        let (set, cost) = (node.constraint_sets[member], cost(tree.path(node, member)) + extra);
        let build = || {
            let constraints = tree.constraints(context.problem.members()[member].goal, set, &[]);
            let mdd = Mdd::new(context, member, &constraints, cost);
            self.mdd_nodes += MDD_CACHE_OVERHEAD_NODES + mdd.as_ref().map_or(0, Mdd::size);
            mdd.map(Arc::new)
        };
        self.mdds.entry((member, set, cost)).or_insert_with(build).clone()
    }

    /// A lower bound on what two members must add to their costs so as not to conflict.
    pub(super) fn of_pair(
        &mut self,
        context: &Context,
        tree: &ConstraintTree,
        node: &Node,
        members: [usize; 2],
    ) -> Step {
        let key = members.map(|member| (member, node.constraint_sets[member]));
        if let Some(&delay) = self.pairs.get(&key) {
            return delay;
        }
        let mut states_left = CBS_MAX_PAIR_STATES;
        let mut is_too_little = |delay: Step| {
            (0..=delay).all(|own| {
                let first = self.mdd(context, tree, node, members[0], own);
                let second = self.mdd(context, tree, node, members[1], delay - own);
                let (Some(first), Some(second)) = (first, second) else { return false };
                are_compatible(context, members, [&first, &second], &mut states_left) == Some(false)
            }) && !context.clock.should_stop()
        };
        let delay =
            (0..CBS_MAX_PAIR_DELAY_STEPS).take_while(|&delay| is_too_little(delay)).count() as Step;
        if self.pairs.len() >= PAIR_CACHE_MAX_ENTRIES {
            self.pairs.clear();
        }
        self.pairs.insert(key, delay);
        delay
    }
}
