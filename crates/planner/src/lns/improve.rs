//! Lowers the cost of a valid plan by replanning a few members at a time.
//!
//! An iteration takes out a neighbourhood, which is a delayed member and some that block its way,
//! and replans it by prioritised planning. The result is accepted by simulated annealing. The
//! increase in cost that will be accepted is drawn beforehand, so each search knows its bound and
//! fails early.

use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;

use super::shared_plan::SharedPlan;
use crate::route::{Path, PathQuery, Router};
use crate::search::{Context, Search, SliceEnd, lock};
use crate::tuning::{
    FULL_SHUFFLE_ONE_IN, INITIAL_TEMPERATURE_FACTOR, ITERATIONS_PER_DELAY_TALLY,
    ITERATIONS_PER_MEMBER_TO_ANNEAL, NEIGHBOURHOOD_SIZES, SPARE_BLOCKERS, UNIFORM_PICK_ONE_IN,
};

pub(crate) struct Improve<'a> {
    context: &'a Context<'a>,
    shared_plan: &'a Mutex<SharedPlan>,
    /// This thread's copy of the shared paths, as they were at `revision`.
    base: Vec<Path>,
    revision: u64,
    router: Box<dyn Router + 'a>,
    rng: Rng,
    /// The members that the present iteration has taken out of the router.
    neighbourhood: Vec<usize>,
    /// Their new paths so far.
    changes: Vec<(usize, Path)>,
    /// Prefix sums of the members' delays, a few iterations out of date.
    delays: Vec<u64>,
    iterations: usize,
    /// When the annealing of the present plan began.
    began: Duration,
    anneals: bool,
}

impl<'a> Improve<'a> {
    /// Needs a plan in `context`, and its distance tables.
    pub(crate) fn new(
        context: &'a Context<'a>,
        shared_plan: &'a Mutex<SharedPlan>,
        router: Box<dyn Router + 'a>,
        seed: u64,
    ) -> Self {
        Self {
            context,
            shared_plan,
            base: Vec::new(),
            revision: 0,
            router,
            rng: Rng::with_seed(seed),
            neighbourhood: Vec::new(),
            changes: Vec::new(),
            delays: Vec::new(),
            iterations: 0,
            began: Duration::ZERO,
            anneals: true,
        }
    }

    /// The same search, accepting no plan that is worse.
    pub(crate) fn without_annealing(mut self) -> Self {
        self.anneals = false;
        self
    }

    /// Brings `base` and the router up to date with the shared plan, which also undoes a rejected
    /// iteration. False if the clock stopped it half-way.
    pub(super) fn catch_up(&mut self) -> bool {
        let mut shared_plan = lock(self.shared_plan);
        shared_plan.exchange(self.context);
        self.began = shared_plan.adopted;
        if shared_plan.revision != self.revision {
            self.revision = shared_plan.revision;
            self.base.resize_with(shared_plan.paths.len(), Path::default);
            for (member, (ours, theirs)) in self.base.iter_mut().zip(&shared_plan.paths).enumerate()
            {
                if !Path::ptr_eq(ours, theirs) {
                    *ours = theirs.clone();
                    self.neighbourhood.push(member);
                }
            }
        }
        drop(shared_plan);
        self.neighbourhood.sort_unstable();
        self.neighbourhood.dedup();
        // The router must never hold a conflict, so all stale paths go before any current one comes.
        self.neighbourhood.retain(|&member| {
            !self.router.path(member).is_some_and(|path| Path::ptr_eq(path, &self.base[member]))
        });
        for entering in [false, true] {
            for (count, &member) in self.neighbourhood.iter().enumerate() {
                if count % 16 == 15 && self.context.clock.should_stop() {
                    return false;
                }
                if entering {
                    self.router.insert(member, self.base[member].clone(), 1);
                } else {
                    self.router.remove(member);
                }
            }
        }
        self.neighbourhood.clear();
        self.changes.clear();
        true
    }

    /// One iteration. It leaves the router out of step with `base` until the next
    /// [`Self::catch_up`].
    pub(super) fn iterate(&mut self) {
        if self.iterations.is_multiple_of(ITERATIONS_PER_DELAY_TALLY) {
            self.tally_delays();
        }
        self.iterations += 1;
        let max_increase = (-self.temperature() * (1.0 - self.rng.f64()).ln()) as u32;
        let size = NEIGHBOURHOOD_SIZES[self.rng.usize(..NEIGHBOURHOOD_SIZES.len())];
        self.choose_neighbourhood(size);
        if self.replan(max_increase).is_some() {
            self.commit();
        }
    }

    fn delay(&self, member: usize, path: &Path) -> u32 {
        path.len() as u32 - 1 - self.context.shortest[member]
    }

    fn tally_delays(&mut self) {
        let delays =
            self.base.iter().enumerate().map(|(member, path)| u64::from(self.delay(member, path)));
        self.delays = delays
            .scan(0, |total, delay| {
                *total += delay;
                Some(*total)
            })
            .collect();
    }

    fn total_delay(&self) -> u64 {
        self.delays.last().copied().unwrap_or(0)
    }

    /// Draws the member that the neighbourhood grows from, mostly in proportion to its delay.
    fn pick_first(&mut self) -> usize {
        if self.total_delay() == 0 || self.rng.u8(..UNIFORM_PICK_ONE_IN) == 0 {
            return self.rng.usize(..self.base.len());
        }
        let ticket = self.rng.u64(..self.total_delay());
        self.delays.partition_point(|&total| total <= ticket)
    }

    /// Some of the members that `member` would meet if it left its path for a shortest one.
    fn blockers(&mut self, member: usize, wanted: usize) -> Vec<usize> {
        let (graph, table, old) =
            (self.context.problem.graph(), self.context.distances.of(member), &self.base[member]);
        let fork = if self.rng.bool() { 0 } else { self.rng.usize(..old.len()) };
        let (mut walk, mut at) = (old[..=fork].to_vec(), old[fork]);
        for left in (0..table.get(at)).rev() {
            let (head, tail) =
                graph.successors(at).split_at(self.rng.usize(..graph.successors(at).len()));
            at = tail.iter().chain(head).copied().find(|&v| table.get(v) == left).unwrap_or(at);
            walk.push(at);
        }
        let from = if self.rng.bool() { fork } else { self.rng.usize(fork..walk.len()) };
        self.router.in_the_way(member, &walk, from, wanted)
    }

    /// Fills the neighbourhood with up to `size` members, in the order in which to replan them.
    fn choose_neighbourhood(&mut self, size: usize) {
        let mut walker = self.pick_first();
        self.neighbourhood.push(walker);
        for _ in 0..size {
            if self.neighbourhood.len() >= size {
                break;
            }
            let mut others = self.blockers(walker, size + SPARE_BLOCKERS);
            others.retain(|other| !self.neighbourhood.contains(other));
            self.rng.shuffle(&mut others);
            self.neighbourhood.extend(others.into_iter().take(size - self.neighbourhood.len()));
            walker = self.neighbourhood[self.rng.usize(..self.neighbourhood.len())];
        }
        let leading = usize::from(self.rng.u8(..FULL_SHUFFLE_ONE_IN) > 0);
        self.rng.shuffle(&mut self.neighbourhood[leading..]);
    }

    /// Replans the neighbourhood at no more than `max_increase` above its old cost.
    fn replan(&mut self, max_increase: u32) -> Option<()> {
        let mut slack = max_increase;
        for &member in &self.neighbourhood {
            self.router.remove(member);
            slack = slack.saturating_add(self.delay(member, &self.base[member]));
        }
        for &member in &self.neighbourhood {
            let bound = self.context.shortest[member].saturating_add(slack);
            let path = self.router.find(
                PathQuery { member, price: None, bound, detour_steps: None },
                &mut self.rng,
            )?;
            slack -= self.delay(member, &path);
            self.router.insert(member, path.clone(), 1);
            self.changes.push((member, path));
        }
        Some(())
    }

    fn commit(&mut self) {
        let mut shared_plan = lock(self.shared_plan);
        let is_current = shared_plan.revision == self.revision;
        if is_current || shared_plan.admits(self.context.problem, &self.base, &self.changes) {
            shared_plan.apply(&self.changes);
            self.revision += u64::from(is_current);
            for (member, path) in self.changes.drain(..) {
                self.base[member] = path;
            }
        }
    }

    /// The mean increase in cost that is accepted. It falls to nothing as time runs out, and is low
    /// from the start if the time allows too few iterations to win the increases back.
    fn temperature(&self) -> f64 {
        if !self.anneals {
            return 0.0;
        }
        let (used, members) =
            (self.context.clock.fraction_used_since(self.began), self.base.len() as f64);
        let time_factor =
            (self.iterations as f64 / (ITERATIONS_PER_MEMBER_TO_ANNEAL * members * used)).min(1.0);
        INITIAL_TEMPERATURE_FACTOR
            * (self.total_delay() as f64 / members).sqrt()
            * time_factor
            * (1.0 - used).powi(2)
    }
}

impl Drop for Improve<'_> {
    fn drop(&mut self) {
        lock(self.shared_plan).publish(self.context);
    }
}

impl Search for Improve<'_> {
    fn advance(&mut self) -> SliceEnd {
        if self.catch_up() {
            self.iterate();
        }
        SliceEnd::Continue
    }
}
