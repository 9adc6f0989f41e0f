//! What each pair of members must lose to get past each other.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conflict::cost;
use super::constraints::Step;
use super::diagram::{Diagram, are_compatible};
use super::tree::{Node, Tree, Version};

use crate::search::Context;

/// The joint positions that may be visited for one pair, and the longest delay looked for.
const PAIR_BUDGET: usize = 100_000;
const MAX_DELAY: Step = 8;
/// The caches are emptied when they hold more than this.
const MAX_DIAGRAM_NODES: usize = 1 << 20;
const MAX_PAIRS: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Delays {
    diagrams: FxHashMap<(usize, Version, Step), Option<Arc<Diagram>>>,
    diagram_nodes: usize,
    pairs: FxHashMap<[(usize, Version); 2], Step>,
}

impl Delays {
    /// The member's paths that cost `extra` more than its cheapest, unless they are too many.
    pub(super) fn diagram(
        &mut self,
        context: &Context,
        tree: &Tree,
        node: &Node,
        member: usize,
        extra: Step,
    ) -> Option<Arc<Diagram>> {
        if self.diagram_nodes > MAX_DIAGRAM_NODES {
            self.diagrams.clear();
            self.diagram_nodes = 0;
        }
        let (version, cost) = (node.versions[member], cost(tree.path(node, member)) + extra);
        let build = || {
            let constraints =
                tree.constraints(context.problem.members()[member].goal, version, &[]);
            let diagram = Diagram::new(context, member, &constraints, cost);
            self.diagram_nodes += 32 + diagram.as_ref().map_or(0, Diagram::size);
            diagram.map(Arc::new)
        };
        self.diagrams.entry((member, version, cost)).or_insert_with(build).clone()
    }

    /// A lower bound on what two members must add to their costs so as not to conflict.
    pub(super) fn of_pair(
        &mut self,
        context: &Context,
        tree: &Tree,
        node: &Node,
        members: [usize; 2],
    ) -> Step {
        let key = members.map(|member| (member, node.versions[member]));
        if let Some(&delay) = self.pairs.get(&key) {
            return delay;
        }
        let mut budget = PAIR_BUDGET;
        let mut is_too_little = |delay: Step| {
            (0..=delay).all(|own| {
                let first = self.diagram(context, tree, node, members[0], own);
                let second = self.diagram(context, tree, node, members[1], delay - own);
                let (Some(first), Some(second)) = (first, second) else { return false };
                are_compatible(context, members, [&first, &second], &mut budget) == Some(false)
            }) && !context.clock.should_stop()
        };
        let delay = (0..MAX_DELAY).take_while(|&delay| is_too_little(delay)).count() as Step;
        if self.pairs.len() >= MAX_PAIRS {
            self.pairs.clear();
        }
        self.pairs.insert(key, delay);
        delay
    }
}
