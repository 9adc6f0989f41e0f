//! Finds a first plan by prioritised planning, in which a member may eject those in its way.
//!
//! The paths held never conflict. A member that cannot avoid the others takes the path whose
//! conflicts weigh least. The members that it conflicts with are *ejected*: they lose their paths
//! and wait to be planned again. A member weighs more each time it is ejected, so the search learns
//! who is hard to route.

use std::collections::VecDeque;

use fastrand::Rng;
use veilpath_core::{Plan, Vertex};

use crate::route::{Path, PathQuery, Router, path_of_walk};
use crate::search::{Context, Search, SliceEnd};
use crate::tuning::{
    CROWDED_DETOUR_STEPS, DETOUR_MAX_EJECTIONS, DETOUR_STEPS_PER_EJECTION, MAX_PAUSE_STEPS,
    MUTUAL_EJECTIONS_TO_PAUSE, REPAIR_MAX_WEIGHT, REPAIR_PRICE_STEPS,
    REPAIR_STALL_ATTEMPTS_PER_MEMBER, REPAIR_STALL_BASE_ATTEMPTS, SPARSE_DETOUR_STEPS,
};

#[derive(Clone, Default)]
struct EjectionHistory {
    ejections: u32,
    /// Who ejected it last.
    ejector: Option<usize>,
    /// How often in a row it has ejected its own ejector.
    mutual_ejections: u32,
}

pub(crate) struct Repair<'a> {
    context: &'a Context<'a>,
    router: Box<dyn Router + 'a>,
    rng: Rng,
    /// Members without a path: at first all of them, shortest trip first.
    waiting: VecDeque<usize>,
    histories: Vec<EjectionHistory>,
    /// The member that has just failed to find a path without conflicts.
    stuck: Option<usize>,
    has_met_conflict: bool,
    attempts: usize,
    /// The fewest members that have been waiting, and the attempt at which that was reached.
    fewest_waiting: (usize, usize),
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
            histories: vec![EjectionHistory::default(); members],
            stuck: None,
            has_met_conflict: false,
            attempts: 0,
            fewest_waiting: (members, 0),
        }
    }

    /// Gives members the paths that they had, in this order, and leaves only the rest waiting.
    /// If the paths `may_conflict`, one that meets an earlier one is dropped.
    pub(crate) fn keep<'p>(
        &mut self,
        paths: impl Iterator<Item = (usize, &'p [Vertex])>,
        may_conflict: bool,
    ) {
        for (member, path) in paths {
            if !may_conflict || self.router.in_the_way(member, path, 0, 1).is_empty() {
                self.router.insert(member, path.into(), 1);
            }
        }
        self.waiting.retain(|&member| self.router.path(member).is_none());
        self.fewest_waiting.0 = self.waiting.len();
    }

    /// The router, with the paths found so far.
    pub(crate) fn into_router(self) -> Box<dyn Router + 'a> {
        self.router
    }

    /// Whether some member has found no conflict-free path. Until then this is plain prioritised
    /// planning, and no other solver is faster.
    pub(crate) fn has_met_conflict(&self) -> bool {
        self.has_met_conflict
    }

    /// Whether the number of waiting members has reached no new low for a long time.
    pub(crate) fn has_stalled(&self) -> bool {
        self.attempts - self.fewest_waiting.1
            > REPAIR_STALL_ATTEMPTS_PER_MEMBER * self.histories.len() + REPAIR_STALL_BASE_ATTEMPTS
    }

    /// See [`Router::work`].
    pub(crate) fn work(&self) -> u64 {
        self.router.work()
    }

    /// The detour that searches consider. It grows once the map has proved crowded, and with each
    /// ejection.
    fn detour_steps(&self, member: usize) -> u32 {
        if self.has_met_conflict {
            CROWDED_DETOUR_STEPS
                + DETOUR_STEPS_PER_EJECTION
                    * self.histories[member].ejections.min(DETOUR_MAX_EJECTIONS)
        } else {
            SPARSE_DETOUR_STEPS
        }
    }

    fn find(&mut self, member: usize, price: Option<u32>, detour_steps: u32) -> Option<Path> {
        self.router.find(
            PathQuery { member, price, bound: u32::MAX, detour_steps: Some(detour_steps) },
            &mut self.rng,
        )
    }

    fn place(&mut self, member: usize, path: Path) {
        self.router.insert(
            member,
            path,
            (1 + self.histories[member].ejections).min(REPAIR_MAX_WEIGHT),
        );
        if self.waiting.len() < self.fewest_waiting.0 {
            self.fewest_waiting = (self.waiting.len(), self.attempts);
        }
    }

    /// Gives `member` the path of the priced search, and ejects whoever is in its way.
    fn place_by_ejecting(&mut self, member: usize) {
        // On a large map a wide search may run out of memory, so one without detours follows.
        let tries = [self.detour_steps(member), 0];
        let Some(mut path) = tries
            .into_iter()
            .find_map(|detour_steps| self.find(member, Some(REPAIR_PRICE_STEPS), detour_steps))
        else {
            self.waiting.push_back(member);
            return;
        };
        let mut others = self.router.in_the_way(member, &path, 0, usize::MAX);
        let history = &mut self.histories[member];
        history.mutual_ejections =
            if history.ejector.is_some_and(|ejector| others.contains(&ejector)) {
                history.mutual_ejections + 1
            } else {
                0
            };
        // Two members can eject each other for ever, each too quick for the other to step aside.
        if history.mutual_ejections >= MUTUAL_EJECTIONS_TO_PAUSE && self.rng.bool() {
            path = self.with_random_pause(&path);
            others = self.router.in_the_way(member, &path, 0, usize::MAX);
        }
        for other in others {
            self.router.remove(other);
            self.histories[other].ejections += 1;
            self.histories[other].ejector = Some(member);
            self.waiting.push_back(other);
        }
        self.place(member, path);
    }

    /// The same path with a pause, at its start or anywhere.
    fn with_random_pause(&mut self, path: &Path) -> Path {
        let step = if self.rng.bool() { 0 } else { self.rng.usize(..path.len()) };
        let pause = vec![path[step]; self.rng.usize(1..=MAX_PAUSE_STEPS)];
        path_of_walk([&path[..step], &pause, &path[step..]].concat())
    }
}

impl Search for Repair<'_> {
    fn advance(&mut self) -> SliceEnd {
        if let Some(member) = self.stuck.take() {
            self.place_by_ejecting(member);
            return SliceEnd::Continue;
        }
        self.attempts += 1;
        let is_first_round = self.attempts <= self.histories.len();
        let next = if is_first_round { 0 } else { self.rng.usize(..self.waiting.len().max(1)) };
        let Some(member) = self.waiting.swap_remove_front(next) else {
            let paths = (0..self.histories.len()).filter_map(|member| self.router.path(member));
            self.context.offer(Plan::new(paths.map(|path| path.to_vec()).collect()));
            return SliceEnd::GaveUp;
        };
        match self.find(member, None, self.detour_steps(member)) {
            Some(path) => self.place(member, path),
            None => (self.stuck, self.has_met_conflict) = (Some(member), true),
        }
        SliceEnd::Continue
    }
}
