//! LaCAM's depth-first search over configurations, from the starts to a first arrival at the goals.

use veilpath_core::{Plan, UNREACHABLE, Vertex, limits};

use super::store::Store;
use crate::pibt::{Foresight, Stepper, allowance, plan_through, remaining};
use crate::search::Context;

/// Steps without progress after which a dive goes on without guidance.
const GUIDED_PATIENCE: usize = 20;

/// A configuration that has been reached.
struct Node {
    parent: u32,
    /// The next constraint to try: how many members it forces, and their moves as the digits of
    /// one number. Counting up walks the constraint tree breadth first without storing it.
    forced: u32,
    moves: u64,
    /// The steps spent off goal on the way here, which no plan that comes this way undercuts.
    loss: u64,
}

/// How a dive ends.
pub(super) enum End {
    Found(Plan),
    /// Every configuration that the starts lead to has been seen, and the goals are not among them.
    Unsolvable,
    /// It has stalled, filled its memory or fallen behind the best plan.
    Abandoned,
}

pub(super) struct Dive<'a> {
    context: &'a Context<'a>,
    stepper: Stepper<'a>,
    configurations: Store,
    nodes: Vec<Node>,
    open: Vec<u32>,
    constraint: Vec<(usize, Vertex)>,
    /// The least distance that has remained, the steps since, and how many such steps end the dive.
    closest: u64,
    idle: usize,
    patience: usize,
}

impl<'a> Dive<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            stepper: Stepper::new(context),
            configurations: Store::new(context.problem.members().len()),
            nodes: Vec::new(),
            open: Vec::new(),
            constraint: Vec::new(),
            closest: 0,
            idle: 0,
            patience: 0,
        }
    }

    /// Forgets everything and goes back to the starts.
    pub(super) fn restart(&mut self, patience: usize, foresight: Option<Foresight>) {
        let starts: Vec<Vertex> = self.context.problem.members().iter().map(|m| m.start).collect();
        self.configurations.clear();
        self.configurations.insert(&starts);
        self.nodes.clear();
        self.nodes.push(Node { parent: 0, forced: 0, moves: 0, loss: 0 });
        self.open.clear();
        self.open.push(0);
        self.stepper.restart(&starts, foresight);
        (self.closest, self.idle, self.patience) = (u64::MAX, 0, patience);
    }

    /// The members off their goals where the dive now stands, the furthest first.
    pub(super) fn stragglers(&self) -> Vec<usize> {
        let here = self.configurations.row(self.open.last().copied().unwrap_or(0));
        let left = |member: usize| self.context.distances.of(member).get(here[member]);
        let mut stragglers: Vec<_> = (0..here.len()).filter(|&member| left(member) > 0).collect();
        stragglers.sort_by_key(|&member| std::cmp::Reverse(left(member)));
        stragglers
    }

    /// The steps that make a slice of work.
    pub(super) fn slice(&self) -> usize {
        self.stepper.slice()
    }

    /// Tries one successor of the configuration on top of the stack.
    pub(super) fn step(&mut self) -> Option<End> {
        let Some(&at) = self.open.last() else { return Some(End::Unsolvable) };
        let left = remaining(self.context, self.configurations.row(at));
        if left == 0 {
            return Some(End::Found(self.plan_to(at)));
        }
        self.idle = if left < self.closest { 0 } else { self.idle + 1 };
        self.closest = self.closest.min(left);
        if self.idle == GUIDED_PATIENCE {
            self.stepper.drop_guide();
        }
        let loss = self.nodes[at as usize].loss;
        let is_beaten = self.context.best_soc().is_some_and(|best| loss + left >= best);
        if is_beaten || self.idle > self.patience || self.is_full() {
            return Some(End::Abandoned);
        }
        if !self.next_constraint(at) {
            self.open.pop();
            return None;
        }
        let here = self.configurations.row(at);
        let next = self.stepper.step(here, &self.constraint)?;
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
        bytes > allowance(self.context.problem.members().len())
            || self.nodes.len() >= limits::MAX_STEPS
    }

    /// Spells out the node's next constraint and counts on. False once all have been tried.
    fn next_constraint(&mut self, at: u32) -> bool {
        let (problem, here) = (self.context.problem, self.configurations.row(at));
        let node = &mut self.nodes[at as usize];
        if node.forced as usize > here.len() {
            return false;
        }
        // Members off their goals are forced first, beginning with one that depends on the node.
        let first = at as usize % here.len();
        let turn = || (first..here.len()).chain(0..first);
        let is_home = |&member: &usize| here[member] == problem.members()[member].goal;
        let order = turn().filter(|member| !is_home(member)).chain(turn().filter(is_home));
        self.constraint.clear();
        let (mut digits, mut is_last) = (node.moves, true);
        for member in order.take(node.forced as usize) {
            let leads_home =
                |&&v: &&Vertex| self.context.distances.of(member).get(v) != UNREACHABLE;
            let mut options = problem.graph().successors(here[member]).iter().filter(leads_home);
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
