//! Lowers the cost of a valid plan by rerouting a few members at a time.
//!
//! A move lifts a delayed member and some that block its way, and routes them again one by one.
//! Moves are accepted by simulated annealing. The loss that a move may cause is drawn before it
//! is made, so each search knows its bound and fails early.

use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;

use super::board::Board;
use crate::route::{Path, Query, Router};
use crate::search::{Context, Flow, Search, lock};

/// How many members a move reroutes. Adapting this to recent gains does worse under annealing.
const SIZES: [usize; 8] = [1, 2, 3, 3, 4, 4, 5, 7];

/// The first temperature, as a multiple of the square root of the mean delay.
const HEAT: f64 = 3.5;
/// The moves for each member, over a whole run, that justify the full temperature.
const AMPLE_MOVES: f64 = 50.0;

pub(crate) struct Improve<'a> {
    context: &'a Context<'a>,
    board: &'a Mutex<Board>,
    /// The board's paths at `version`.
    base: Vec<Path>,
    version: u64,
    router: Box<dyn Router + 'a>,
    rng: Rng,
    /// Members taken out of the router by the move under way.
    lifted: Vec<usize>,
    /// Their new paths so far.
    changes: Vec<(usize, Path)>,
    /// Running totals of the members' delays, a few moves out of date.
    delays: Vec<u64>,
    moves: usize,
    /// When the annealing of the present plan began.
    began: Duration,
}

impl<'a> Improve<'a> {
    /// Needs a plan in `context`, and its distance tables.
    pub(crate) fn new(
        context: &'a Context<'a>,
        board: &'a Mutex<Board>,
        router: Box<dyn Router + 'a>,
        seed: u64,
    ) -> Self {
        Self {
            context,
            board,
            base: Vec::new(),
            version: 0,
            router,
            rng: Rng::with_seed(seed),
            lifted: Vec::new(),
            changes: Vec::new(),
            delays: Vec::new(),
            moves: 0,
            began: Duration::ZERO,
        }
    }

    /// Takes in what other threads have done. False if the clock stopped it half-way.
    pub(super) fn catch_up(&mut self) -> bool {
        let mut board = lock(self.board);
        board.exchange(self.context);
        self.began = board.adopted;
        if board.version != self.version {
            self.version = board.version;
            self.base.resize_with(board.paths.len(), Path::default);
            for (member, (ours, theirs)) in self.base.iter_mut().zip(&board.paths).enumerate() {
                if !Path::ptr_eq(ours, theirs) {
                    *ours = theirs.clone();
                    self.lifted.push(member);
                }
            }
        }
        drop(board);
        self.lifted.sort_unstable();
        self.lifted.dedup();
        // The router must never hold a conflict, so all stale paths go before any current one comes.
        self.lifted.retain(|&member| {
            !self.router.path(member).is_some_and(|path| Path::ptr_eq(path, &self.base[member]))
        });
        for entering in [false, true] {
            for (count, &member) in self.lifted.iter().enumerate() {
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
        self.lifted.clear();
        self.changes.clear();
        true
    }

    /// Leaves the router out of step with `base` until the next [`Self::catch_up`].
    pub(super) fn try_a_move(&mut self) {
        if self.moves.is_multiple_of(32) {
            self.tally_delays();
        }
        self.moves += 1;
        let allowance = (-self.temperature() * (1.0 - self.rng.f64()).ln()) as u32;
        let size = SIZES[self.rng.usize(..SIZES.len())];
        self.choose(size);
        if self.reroute(allowance).is_some() {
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

    /// Mostly in proportion to delay; now and then any member, so that it may get out of the way.
    fn pick_first(&mut self) -> usize {
        if self.total_delay() == 0 || self.rng.u8(..10) == 0 {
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

    fn choose(&mut self, size: usize) {
        let mut walker = self.pick_first();
        self.lifted.push(walker);
        for _ in 0..size {
            if self.lifted.len() >= size {
                break;
            }
            let mut others = self.blockers(walker, size + 2);
            others.retain(|other| !self.lifted.contains(other));
            self.rng.shuffle(&mut others);
            self.lifted.extend(others.into_iter().take(size - self.lifted.len()));
            walker = self.lifted[self.rng.usize(..self.lifted.len())];
        }
        let leading = usize::from(self.rng.u8(..4) > 0);
        self.rng.shuffle(&mut self.lifted[leading..]);
    }

    /// Routes the lifted members at no more than `allowance` above their old cost.
    fn reroute(&mut self, allowance: u32) -> Option<()> {
        let mut slack = allowance;
        for &member in &self.lifted {
            self.router.remove(member);
            slack = slack.saturating_add(self.delay(member, &self.base[member]));
        }
        for &member in &self.lifted {
            let bound = self.context.shortest[member].saturating_add(slack);
            let path = self
                .router
                .find(Query { member, price: None, bound, patience: None }, &mut self.rng)?;
            slack -= self.delay(member, &path);
            self.router.insert(member, path.clone(), 1);
            self.changes.push((member, path));
        }
        Some(())
    }

    fn commit(&mut self) {
        let mut board = lock(self.board);
        let is_current = board.version == self.version;
        if is_current || board.admits(self.context.problem, &self.base, &self.changes) {
            board.apply(&self.changes);
            self.version += u64::from(is_current);
            for (member, path) in self.changes.drain(..) {
                self.base[member] = path;
            }
        }
    }

    /// The mean loss that a move may cause. It falls to nothing as time runs out, and is low from
    /// the start if the time allows too few moves to win the losses back.
    fn temperature(&self) -> f64 {
        let (used, members) =
            (self.context.clock.fraction_used_since(self.began), self.base.len() as f64);
        let ample = (self.moves as f64 / (AMPLE_MOVES * members * used)).min(1.0);
        HEAT * (self.total_delay() as f64 / members).sqrt() * ample * (1.0 - used).powi(2)
    }
}

impl Drop for Improve<'_> {
    fn drop(&mut self) {
        lock(self.board).publish(self.context);
    }
}

impl Search for Improve<'_> {
    fn advance(&mut self) -> Flow {
        if self.catch_up() {
            self.try_a_move();
        }
        Flow::Continue
    }
}
