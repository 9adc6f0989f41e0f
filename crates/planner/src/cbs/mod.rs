//! Conflict-based search under view conflicts.
//!
//! **Source.** Sharon, Stern, Felner and Sturtevant (AIJ 2015), with the bypass of Boyarski et al.
//! (IJCAI 2015), and from Li et al. the constraints on sets of vertices for large agents (AAAI
//! 2019), the weighted dependency graph (WDG) heuristic (IJCAI 2019) and target reasoning
//! (ICAPS 2020).
//!
//! **Objective.** The sum of costs.
//!
//! **Guarantees.** The only plan that it offers is an optimal one. It gives up when its memory
//! budget is full.
//!
//! **Departures.** A view conflict splits on two regions that conflict vertex for vertex. A pair
//! that cannot pass without delay splits on how the two share it, as the increasing cost tree does,
//! which covers corridors and crossings for any sensor. The tree alone would grow for ever on most
//! unsolvable problems, so a search that lasts takes turns with an exact joint search: of all
//! members if they are few, and of each pair that conflicts at the root.

mod conflict;
mod constraints;
mod cover;
mod delays;
mod low_level;
mod mdd;
mod tree;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use veilpath_core::Plan;

use self::conflict::{Branch, Conflict, cost};
use self::constraints::{Constraint, Step};
use self::delays::PairDelays;
use self::low_level::{CutShort, cheapest_path};
use self::tree::{ConstraintTree, Node, NodeHandle};
use crate::lacam::{JointResult, JointSearch};
use crate::search::{Context, Search, SliceEnd};
use crate::tuning::{CBS_MAX_BYTES, CBS_NODES_BEFORE_JOINT, JOINT_MOVES_PER_CBS_NODE};

/// A node's lower bound, its number of conflicts, and the node, newest first.
type Entry = (Reverse<u64>, Reverse<usize>, NodeHandle);

pub(crate) struct Cbs<'a> {
    context: &'a Context<'a>,
    tree: ConstraintTree,
    /// The root, until each member has its first path.
    root: Option<Node>,
    open: BinaryHeap<Entry>,
    delays: PairDelays,
    expanded: usize,
    /// The sets of members yet to be searched jointly, the last first, and the search under way.
    subsets: Vec<Vec<usize>>,
    joint: Option<JointSearch<'a>>,
}

impl<'a> Cbs<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            tree: ConstraintTree::default(),
            root: Some(Node::default()),
            open: BinaryHeap::new(),
            delays: PairDelays::default(),
            expanded: 0,
            subsets: Vec::new(),
            joint: None,
        }
    }

    /// Plans the root's next member, or queues the root once it is complete.
    fn extend_root(&mut self, mut root: Node) -> Result<SliceEnd, CutShort> {
        let (problem, member) = (self.context.problem, root.constraint_sets.len());
        let Some(trip) = problem.members().get(member) else {
            self.subsets.extend(root.conflicts.iter().map(|conflict| conflict.members.to_vec()));
            self.subsets.push((0..member).collect());
            self.enqueue(&root, 0);
            return Ok(SliceEnd::Continue);
        };
        let free = self.tree.constraints(trip.goal, None, &[]);
        let path =
            cheapest_path(self.context, member, &free, &self.tree.paths(&root))?.ok_or(CutShort)?;
        self.tree.revise(problem, &mut root, member, &[], &path);
        self.root = Some(root);
        Ok(SliceEnd::Continue)
    }

    fn enqueue(&mut self, node: &Node, bound: u64) {
        let bound = bound.max(self.tree.cost(node));
        self.open.push((Reverse(bound), Reverse(node.conflicts.len()), self.tree.store(node)));
    }

    /// Pops the node with the lowest bound. The WDG heuristic is evaluated lazily: if it raises the
    /// bound the node goes back, and otherwise the node is split.
    fn expand(&mut self) -> Result<SliceEnd, CutShort> {
        let context = self.context;
        let Some((Reverse(bound), count, handle)) = self.open.pop() else {
            return Ok(SliceEnd::Exhausted);
        };
        if context.best_soc().is_some_and(|best| bound >= best) {
            return Ok(SliceEnd::Exhausted);
        }
        let mut node = self.tree.load(&handle, context.problem.members().len());
        if node.conflicts.is_empty() {
            context
                .offer(Plan::new(self.tree.paths(&node).into_iter().map(<[_]>::to_vec).collect()));
            return Ok(SliceEnd::Exhausted);
        }
        let mut delays = Vec::new();
        for conflict in &node.conflicts {
            if context.clock.should_stop() {
                return Err(CutShort);
            }
            delays.push(self.delays.of_pair(context, &self.tree, &node, conflict.members));
        }
        let node_cost = self.tree.cost(&node);
        let dependencies =
            node.conflicts.iter().map(|conflict| conflict.members).zip(delays.iter().copied());
        let with_heuristic = node_cost + u64::from(cover::min_vertex_cover(dependencies.collect()));
        if with_heuristic > bound {
            self.open.push((Reverse(with_heuristic), count, handle));
            return Ok(SliceEnd::Continue);
        }
        let (conflict, branches) = self.split(&node, &delays);
        let mut children = Vec::new();
        for branch in &branches {
            let Some(child) = self.child(&node, conflict.members, branch)? else { continue };
            if self.tree.cost(&child) == node_cost && child.conflicts.len() < node.conflicts.len() {
                // The bypass: the child's paths cost the same and conflict less, so the node takes
                // them over and is not split.
                for member in conflict.members {
                    let path = self.tree.path(&child, member).to_vec();
                    self.tree.revise(context.problem, &mut node, member, &[], &path);
                }
                children = vec![node];
                break;
            }
            children.push(child);
        }
        children.iter().for_each(|child| self.enqueue(child, bound));
        Ok(SliceEnd::Continue)
    }

    /// Picks the conflict that forces the longest delay, and the strongest split on it. Ties go to
    /// target conflicts, and then to the earliest.
    fn split(&mut self, node: &Node, delays: &[Step]) -> (Conflict, Vec<Branch>) {
        let (context, tree) = (self.context, &self.tree);
        let paths_of = |conflict: Conflict| conflict.members.map(|member| tree.path(node, member));
        let priority = |&(conflict, delay): &(Conflict, Step)| {
            let is_target_conflict = conflict.parked_side(paths_of(conflict)).is_some();
            (delay, is_target_conflict, Reverse(conflict.step))
        };
        let weighed = node.conflicts.iter().copied().zip(delays.iter().copied());
        let (conflict, delay) =
            weighed.max_by_key(priority).expect("a node to split has a conflict");
        let paths = paths_of(conflict);
        if let Some(side) = conflict.parked_side(paths) {
            return (conflict, conflict.split_on_target(context, side));
        }
        if delay > 0 {
            return (conflict, Conflict::split_on_costs(paths, delay));
        }
        let mdds = conflict.members.map(|member| self.delays.mdd(context, tree, node, member, 0));
        let level = |side: usize| mdds[side].as_ref().map(|mdd| mdd.at(conflict.step_of(side)));
        let likely = [0, 1].map(|side| level(side).unwrap_or_default());
        (conflict, conflict.split_on_regions(context, paths, likely))
    }

    /// The node with a branch's constraints added, or `None` if they leave a member no path.
    fn child(
        &mut self,
        node: &Node,
        members: [usize; 2],
        branch: &Branch,
    ) -> Result<Option<Node>, CutShort> {
        let (problem, mut child) = (self.context.problem, node.clone());
        for (member, added) in
            members.into_iter().zip(branch).filter(|(_, added)| !added.is_empty())
        {
            let old = self.tree.path(node, member);
            let is_met = |constraint: &Constraint| match *constraint {
                Constraint::CostAtLeast(least) => cost(old) >= least,
                Constraint::CostAtMost(most) => cost(old) <= most,
                _ => false,
            };
            let path = if added.iter().all(is_met) {
                Some(old.to_vec())
            } else {
                let goal = problem.members()[member].goal;
                let constraints = self.tree.constraints(goal, node.constraint_sets[member], added);
                cheapest_path(self.context, member, &constraints, &self.tree.paths(&child))?
            };
            let Some(path) = path else { return Ok(None) };
            self.tree.revise(problem, &mut child, member, added, &path);
        }
        Ok(Some(child))
    }

    /// Gives the joint searches a slice, and says whether they have found the optimum or proved
    /// that no better plan exists.
    fn is_settled_jointly(&mut self) -> bool {
        if self.joint.is_none() {
            self.joint = self.subsets.pop().map(|members| JointSearch::new(self.context, members));
        }
        match self
            .joint
            .as_mut()
            .and_then(|joint| joint.advance(JOINT_MOVES_PER_CBS_NODE, self.context.best_soc()))
        {
            None => return false,
            Some(JointResult::NoPlan) => return true,
            Some(JointResult::Optimal(plan))
                if plan.paths().len() == self.context.problem.members().len() =>
            {
                self.context.offer(plan);
                return true;
            }
            Some(_) => self.joint = None,
        }
        false
    }
}

impl Search for Cbs<'_> {
    fn advance(&mut self) -> SliceEnd {
        if self.expanded >= CBS_NODES_BEFORE_JOINT && self.is_settled_jointly() {
            return SliceEnd::Exhausted;
        }
        if self.tree.bytes() + self.open.len() * size_of::<Entry>() > CBS_MAX_BYTES {
            let has_more = self.expanded >= CBS_NODES_BEFORE_JOINT
                && (self.joint.is_some() || !self.subsets.is_empty());
            return if has_more { SliceEnd::Continue } else { SliceEnd::GaveUp };
        }
        let flow = match self.root.take() {
            Some(root) => self.extend_root(root),
            None => {
                self.expanded += 1;
                self.expand()
            }
        };
        flow.unwrap_or(SliceEnd::GaveUp)
    }
}
