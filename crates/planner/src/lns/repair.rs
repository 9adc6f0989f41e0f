//! Finds a first plan by routing members one at a time, each ejecting those in its way.
//!
//! The paths held never conflict. A member that cannot avoid the others takes the path whose
//! conflicts weigh least, and the members that it meets go back to wait. A member weighs more
//! each time it is ejected, so the search learns who is hard to route.

use std::collections::VecDeque;

use fastrand::Rng;
use veilpath_core::Plan;

use crate::route::{Path, Query, Router, trimmed};
use crate::search::{Context, Flow, Search};

/// The steps that a member will lose to avoid one step of contact with a member of weight 1.
const PRICE: u32 = 30;
/// Weights stop growing here, well within the priced search's 16 bits.
const MAX_WEIGHT: u32 = 1000;

#[derive(Clone, Default)]
struct Record {
    ejections: u32,
    /// Who ejected it last.
    ejector: Option<usize>,
    /// How often in a row it has ejected its own ejector.
    bounces: u32,
}

pub(crate) struct Repair<'a> {
    context: &'a Context<'a>,
    router: Box<dyn Router + 'a>,
    rng: Rng,
    /// Members without a path: at first all of them, shortest trip first.
    waiting: VecDeque<usize>,
    records: Vec<Record>,
    /// The member that has just failed to find a path without conflicts.
    stuck: Option<usize>,
    has_stumbled: bool,
    turns: usize,
    /// The fewest members that have been waiting, and the turn on which that was reached.
    closest: (usize, usize),
}

impl<'a> Repair<'a> {
    pub(crate) fn new(context: &'a Context<'a>, router: Box<dyn Router + 'a>, seed: u64) -> Self {
        let members = context.problem.members().len();
        let mut order: Vec<usize> = (0..members).collect();
        order.sort_by_key(|&member| context.shortest[member]);
        Self {
            context,
            router,
            rng: Rng::with_seed(seed),
            waiting: order.into(),
            records: vec![Record::default(); members],
            stuck: None,
            has_stumbled: false,
            turns: 0,
            closest: (members, 0),
        }
    }

    /// Whether some member has found no way round the others. Until then, no solver is faster.
    pub(crate) fn has_stumbled(&self) -> bool {
        self.has_stumbled
    }

    /// Whether it has long come no closer to a plan.
    pub(crate) fn has_stalled(&self) -> bool {
        self.turns - self.closest.1 > 4 * self.records.len() + 200
    }

    /// See [`Router::work`].
    pub(crate) fn work(&self) -> u64 {
        self.router.work()
    }

    /// Searches look further afield once the map has proved crowded, and with each ejection.
    fn patience(&self, member: usize) -> u32 {
        if self.has_stumbled { 100 + 10 * self.records[member].ejections.min(30) } else { 40 }
    }

    fn find(&mut self, member: usize, price: Option<u32>, patience: u32) -> Option<Path> {
        self.router
            .find(Query { member, price, bound: u32::MAX, patience: Some(patience) }, &mut self.rng)
    }

    fn place(&mut self, member: usize, path: Path) {
        self.router.insert(member, path, (1 + self.records[member].ejections).min(MAX_WEIGHT));
        if self.waiting.len() < self.closest.0 {
            self.closest = (self.waiting.len(), self.turns);
        }
    }

    /// Places `member` over whoever is in the way.
    fn force(&mut self, member: usize) {
        // On a large map a patient search may run out of memory, and an impatient one will not.
        let tries = [self.patience(member), 0];
        let Some(mut path) =
            tries.into_iter().find_map(|patience| self.find(member, Some(PRICE), patience))
        else {
            self.waiting.push_back(member);
            return;
        };
        let mut others = self.router.in_the_way(member, &path, 0, usize::MAX);
        let record = &mut self.records[member];
        record.bounces = if record.ejector.is_some_and(|ejector| others.contains(&ejector)) {
            record.bounces + 1
        } else {
            0
        };
        // Two members can eject each other for ever, each too quick for the other to step aside.
        if record.bounces >= 3 && self.rng.bool() {
            path = self.dawdle(&path);
            others = self.router.in_the_way(member, &path, 0, usize::MAX);
        }
        for other in others {
            self.router.remove(other);
            self.records[other].ejections += 1;
            self.records[other].ejector = Some(member);
            self.waiting.push_back(other);
        }
        self.place(member, path);
    }

    /// The same path with a pause, at its start or anywhere.
    fn dawdle(&mut self, path: &Path) -> Path {
        let step = if self.rng.bool() { 0 } else { self.rng.usize(..path.len()) };
        let pause = vec![path[step]; self.rng.usize(1..=12)];
        trimmed([&path[..step], &pause, &path[step..]].concat())
    }
}

impl Search for Repair<'_> {
    fn advance(&mut self) -> Flow {
        if let Some(member) = self.stuck.take() {
            self.force(member);
            return Flow::Continue;
        }
        self.turns += 1;
        let is_first_round = self.turns <= self.records.len();
        let next = if is_first_round { 0 } else { self.rng.usize(..self.waiting.len().max(1)) };
        let Some(member) = self.waiting.swap_remove_front(next) else {
            let paths = (0..self.records.len()).filter_map(|member| self.router.path(member));
            self.context.offer(Plan::new(paths.map(|path| path.to_vec()).collect()));
            return Flow::GaveUp;
        };
        match self.find(member, None, self.patience(member)) {
            Some(path) => self.place(member, path),
            None => (self.stuck, self.has_stumbled) = (Some(member), true),
        }
        Flow::Continue
    }
}
