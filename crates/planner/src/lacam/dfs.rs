//! LaCAM's depth-first search over configurations, from the starts to a first arrival at the goals.

use veilpath_core::{Plan, UNREACHABLE, Vertex, limits};

use super::configurations::Configurations;
use crate::pibt::{
    ConfigurationGenerator, GuidanceSettings, max_configuration_bytes, plan_through, remaining,
};
use crate::search::Context;
use crate::tuning::STALLED_STEPS_TO_DROP_GUIDANCE;

/// A configuration that has been reached.
struct Node {
    parent: u32,
    /// The next low-level constraint to try: how many members it fixes, and their moves as the
    /// digits of one number. Counting up walks LaCAM's constraint tree breadth first without
    /// storing it.
    forced: u32,
    moves: u64,
    /// The sum of loss on the way here: the steps spent off goal. No plan that comes this way costs
    /// less.
    loss: u64,
}

/// How a run ends.
pub(super) enum DfsEnd {
    Found(Plan),
    /// Every configuration that the starts lead to has been seen, and the goals are not among them.
    Unsolvable,
    /// It has stalled or filled its memory, or cannot beat the best plan.
    Abandoned,
}

pub(super) struct Dfs<'a> {
    context: &'a Context<'a>,
    generator: ConfigurationGenerator<'a>,
    configurations: Configurations,
    nodes: Vec<Node>,
    open: Vec<u32>,
    constraint: Vec<(usize, Vertex)>,
    /// The lowest sum of distances to the goals on this run.
    least_remaining: u64,
    /// The steps since that sum last fell, and how many such steps end the run.
    stalled_steps: usize,
    max_stalled_steps: usize,
}

impl<'a> Dfs<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            generator: ConfigurationGenerator::new(context),
            configurations: Configurations::new(context.problem.members().len()),
            nodes: Vec::new(),
            open: Vec::new(),
            constraint: Vec::new(),
            least_remaining: 0,
            stalled_steps: 0,
            max_stalled_steps: 0,
        }
    }

    /// Forgets everything and goes back to the starts.
    pub(super) fn restart(&mut self, max_stalled_steps: usize, settings: Option<GuidanceSettings>) {
        let starts: Vec<Vertex> = self.context.problem.members().iter().map(|m| m.start).collect();
        self.configurations.clear();
        self.configurations.insert(&starts);
        self.nodes.clear();
        self.nodes.push(Node { parent: 0, forced: 0, moves: 0, loss: 0 });
        self.open.clear();
        self.open.push(0);
        self.generator.restart(&starts, settings);
        (self.least_remaining, self.stalled_steps, self.max_stalled_steps) =
            (u64::MAX, 0, max_stalled_steps);
    }

    /// The members that are off their goals in the present configuration, the furthest first.
    pub(super) fn unfinished_members(&self) -> Vec<usize> {
        let here = self.configurations.row(self.open.last().copied().unwrap_or(0));
        let left = |member: usize| self.context.distances.of(member).get(here[member]);
        let mut members: Vec<_> = (0..here.len()).filter(|&member| left(member) > 0).collect();
        members.sort_by_key(|&member| std::cmp::Reverse(left(member)));
        members
    }

    /// The steps that make a slice of work.
    pub(super) fn steps_per_slice(&self) -> usize {
        self.generator.steps_per_slice()
    }

    /// Tries one successor of the configuration on top of the stack.
    pub(super) fn step(&mut self) -> Option<DfsEnd> {
        let Some(&at) = self.open.last() else { return Some(DfsEnd::Unsolvable) };
        let left = remaining(self.context, self.configurations.row(at));
        if left == 0 {
            return Some(DfsEnd::Found(self.plan_to(at)));
        }
        self.stalled_steps = if left < self.least_remaining { 0 } else { self.stalled_steps + 1 };
        self.least_remaining = self.least_remaining.min(left);
        if self.stalled_steps == STALLED_STEPS_TO_DROP_GUIDANCE {
            self.generator.drop_guidance();
        }
        let loss = self.nodes[at as usize].loss;
        let is_beaten = self.context.best_soc().is_some_and(|best| loss + left >= best);
        if is_beaten || self.stalled_steps > self.max_stalled_steps || self.is_full() {
            return Some(DfsEnd::Abandoned);
        }
        if !self.next_constraint(at) {
            self.open.pop();
            return None;
        }
        let here = self.configurations.row(at);
        let next = self.generator.step(here, &self.constraint)?;
        let members = self.context.problem.members();
        let away = here.iter().zip(members).filter(|&(&v, member)| v != member.goal).count();
        let (reached, is_new) = self.configurations.insert(next);
        if is_new {
            self.nodes.push(Node { parent: at, forced: 0, moves: 0, loss: loss + away as u64 });
        }
        if reached != at && self.nodes[reached as usize].forced as usize <= members.len() {
            self.open.push(reached);
        }
        None
    }

    fn is_full(&self) -> bool {
        let bytes = self.configurations.bytes()
            + size_of_val(&self.nodes[..])
            + size_of_val(&self.open[..]);
        bytes > max_configuration_bytes(self.context.problem.members().len())
            || self.nodes.len() >= limits::MAX_STEPS
    }

    /// Puts the node's next constraint in `self.constraint`. False once all have been tried.
    fn next_constraint(&mut self, at: u32) -> bool {
        let (problem, here) = (self.context.problem, self.configurations.row(at));
        let node = &mut self.nodes[at as usize];
        if node.forced as usize > here.len() {
            return false;
        }
        // Members off their goals are forced first, beginning with one that depends on the node.
        let first = at as usize % here.len();
        let rotated = || (first..here.len()).chain(0..first);
        let is_at_goal = |&member: &usize| here[member] == problem.members()[member].goal;
        let order =
            rotated().filter(|member| !is_at_goal(member)).chain(rotated().filter(is_at_goal));
        self.constraint.clear();
        let (mut digits, mut is_last) = (node.moves, true);
        for member in order.take(node.forced as usize) {
            let reaches_goal =
                |&&v: &&Vertex| self.context.distances.of(member).get(v) != UNREACHABLE;
            let mut options = problem.graph().successors(here[member]).iter().filter(reaches_goal);
            let radix = options.clone().count() as u64 + 1;
            let digit = digits % radix;
            self.constraint.push((member, *options.nth(digit as usize).unwrap_or(&here[member])));
            digits /= radix;
            is_last &= digit + 1 == radix;
        }
        (node.forced, node.moves) =
            if is_last { (node.forced + 1, 0) } else { (node.forced, node.moves + 1) };
        true
    }

    fn plan_to(&self, end: u32) -> Plan {
        let back = std::iter::successors(Some(end), |&at| {
            (at != 0).then(|| self.nodes[at as usize].parent)
        });
        let mut walk: Vec<_> = back.map(|at| self.configurations.row(at)).collect();
        walk.reverse();
        plan_through(&walk)
    }
}
