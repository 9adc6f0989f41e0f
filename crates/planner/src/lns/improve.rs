//! Lowers the cost of a valid plan by rerouting a few members at a time.

use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;

use super::board::Board;
use crate::p;
use crate::route::{Path, Query, Router};
use crate::search::{Context, Flow, Search, lock};

const ARMS: usize = 9;

pub(crate) struct Improve<'a> {
    context: &'a Context<'a>,
    board: &'a Mutex<Board>,
    /// The board's paths at `version`.
    base: Vec<Path>,
    version: u64,
    router: Box<dyn Router + 'a>,
    rng: Rng,
    shortest: Vec<u32>,
    /// Members taken out of the timetable by the move under way.
    lifted: Vec<usize>,
    /// Their new paths so far.
    changes: Vec<(usize, Path)>,
    next_offer: Duration,
    began: Duration,
    stats: [(u64, u64, i64, u64); ARMS],
    score: [(f64, f64); ARMS],
    delay: f64,
}

impl<'a> Improve<'a> {
    pub(crate) fn new(
        context: &'a Context<'a>,
        board: &'a Mutex<Board>,
        router: Box<dyn Router + 'a>,
        seed: u64,
    ) -> Self {
        let members = context.problem.members().iter().zip(&context.distances);
        Self {
            context,
            board,
            base: Vec::new(),
            version: 0,
            router,
            rng: Rng::with_seed(seed),
            shortest: members.map(|(member, table)| table.get(member.start)).collect(),
            lifted: Vec::new(),
            changes: Vec::new(),
            next_offer: Duration::ZERO,
            began: context.clock.elapsed(),
            stats: Default::default(),
            score: [(1.0, 1.0); ARMS],
            delay: 0.0,
        }
    }

    fn catch_up(&mut self) {
        let mut board = lock(self.board);
        if board.paths.is_empty() || self.context.best_soc().is_some_and(|best| best < board.record)
        {
            self.context.with_best(|plan| board.adopt(plan));
        }
        let now = self.context.clock.elapsed();
        if board.soc < board.record
            && (now >= self.next_offer || board.soc == self.context.lower_bound)
        {
            board.record = board.soc;
            self.context.offer(board.plan());
            self.next_offer = now + 100 * (self.context.clock.elapsed() - now);
        }
        self.delay = (board.soc - self.context.lower_bound) as f64 / self.shortest.len() as f64;
        if board.version == self.version {
            return;
        }
        (self.version, self.base) = (board.version, board.paths.clone());
        drop(board);
        let is_stale = |&member: &usize| {
            !self.router.path(member).is_some_and(|path| Path::ptr_eq(path, &self.base[member]))
        };
        self.lifted = (0..self.base.len()).filter(is_stale).collect();
        self.restore();
    }

    /// Puts the lifted members back on their paths in `base`.
    fn restore(&mut self) {
        for &member in &self.lifted {
            self.router.remove(member);
        }
        for member in self.lifted.drain(..).take_while(|_| !self.context.clock.should_stop()) {
            self.router.insert(member, self.base[member].clone(), 1);
        }
        self.changes.clear();
    }

    fn delay(&self, member: usize) -> u32 {
        self.base[member].len() as u32 - 1 - self.shortest[member]
    }

    fn pick_delayed(&mut self) -> usize {
        let members = self.base.len();
        if self.rng.u32(..100) < p!("UNI", 10) {
            return self.rng.usize(..members);
        }
        let total: u64 = (0..members).map(|member| u64::from(self.delay(member))).sum();
        let mut ticket = self.rng.u64(..total.max(1));
        (0..members)
            .find(|&member| {
                ticket
                    .checked_sub(u64::from(self.delay(member)))
                    .inspect(|&left| ticket = left)
                    .is_none()
            })
            .unwrap_or(0)
    }

    fn lift(&mut self, member: usize) -> u32 {
        self.router.remove(member);
        self.lifted.push(member);
        self.delay(member)
    }

    fn find(&mut self, member: usize, price: Option<u32>, slack: u32) -> Option<Path> {
        let query = Query {
            member,
            price,
            bound: self.shortest[member].saturating_add(slack),
            patience: None,
        };
        self.router.find(query, &mut self.rng)
    }

    fn settle(&mut self, member: usize, path: Path, is_last: bool) -> u32 {
        let delay = path.len() as u32 - 1 - self.shortest[member];
        if !is_last {
            self.router.insert(member, path.clone(), 200);
        }
        self.changes.push((member, path));
        delay
    }

    /// Returns the slack left.
    fn eject(&mut self, depth: usize, allowance: u32) -> Option<u32> {
        let first = self.pick_delayed();
        let mut slack = allowance + self.lift(first);
        let mut next = 0;
        while let Some(&member) = self.lifted.get(next) {
            let soft = next < depth;
            let price = soft.then(|| {
                1 + (f64::from(slack)
                    * self.rng.f64().powi(p!("PP", 2) as i32)
                    * p!("PF", 50) as f64
                    / 100.0) as u32
            });
            let path = self.find(
                member,
                price,
                slack + if next == 0 { price.unwrap_or(0) * p!("EX", 0) } else { 0 },
            )?;
            let mut others = if soft { self.router.in_the_way(member, &path) } else { Vec::new() };
            if others.iter().any(|other| self.lifted.contains(other))
                || others.len() > p!("MAXV", 8) as usize
            {
                return None;
            }
            self.rng.shuffle(&mut others);
            for other in others {
                slack += self.lift(other);
            }
            next += 1;
            slack = slack.checked_sub(self.settle(member, path, next == self.lifted.len()))?;
        }
        Some(slack)
    }

    /// A random walk that could arrive sooner than the member does.
    fn blockers(&mut self, member: usize) -> Vec<usize> {
        let (graph, table, old) =
            (self.context.problem.graph(), &self.context.distances[member], &self.base[member]);
        let from = if self.rng.bool() { 0 } else { self.rng.usize(..old.len()) };
        let mut walk = old[..=from].to_vec();
        let mut at = old[from];
        while table.get(at) > 0 {
            let around = graph.successors(at);
            let turn = self.rng.usize(..around.len());
            at = around[turn..]
                .iter()
                .chain(&around[..turn])
                .copied()
                .find(|&v| table.get(v) < table.get(at))
                .unwrap_or(at);
            walk.push(at);
        }
        self.router.in_the_way(member, &walk)
    }

    fn reorder(&mut self, size: usize, allowance: u32) -> Option<u32> {
        let mut chosen = vec![self.pick_delayed()];
        let mut walker = chosen[0];
        for _ in 0..size {
            let mut others = self.blockers(walker);
            if self.rng.bool() {
                self.rng.shuffle(&mut others);
            }
            for other in others {
                if chosen.len() < size && !chosen.contains(&other) {
                    chosen.push(other);
                }
            }
            if chosen.len() == size {
                break;
            }
            walker = chosen[self.rng.usize(..chosen.len())];
        }
        let keep = usize::from(self.rng.u32(..100) < p!("KEEP", 50));
        self.rng.shuffle(&mut chosen[keep..]);
        let mut slack = allowance;
        for &member in &chosen {
            slack += self.lift(member);
        }
        for (index, &member) in chosen.iter().enumerate() {
            let path = self.find(member, None, slack)?;
            slack -= self.settle(member, path, index + 1 == chosen.len());
        }
        Some(slack)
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
}

impl Drop for Improve<'_> {
    fn drop(&mut self) {
        let board = lock(self.board);
        if board.soc < board.record {
            self.context.offer(board.plan());
        }
        if p!("V", 0) > 1 {
            for s in self.stats {
                eprint!("[{} ok {} gain {} w {}k] ", s.0, s.1, s.2, s.3 / 1000);
            }
            eprintln!();
        }
    }
}

impl Search for Improve<'_> {
    fn advance(&mut self) -> Flow {
        self.catch_up();
        if self.context.clock.should_stop() {
            return Flow::Continue;
        }
        let mut left = 1.0 - self.context.clock.fraction_used_since(self.began);
        if p!("B", 0) > 0 { left = 1.0 - self.router.work() as f64 / 1e6 / p!("B", 0) as f64; if left < 0.0 { return Flow::GaveUp; } }
        let left = left.powf(p!("LP", 10) as f64 / 10.0);
        let temperature = left
            * (p!("T0", 0) as f64 / 100.0
                + self.delay.powf(p!("TP", 100) as f64 / 100.0) * p!("T1", 10) as f64 / 100.0);
        let allowance = (-temperature * (1.0 - self.rng.f64()).ln()) as u32;
        let rate = |a: usize| {
            if p!("ARMS", 511) >> a & 1 == 1 {
                if p!("BANDIT", 0) == 1 {
                    (self.score[a].0 / self.score[a].1).powi(2) + 1e-30
                } else {
                    1.0
                }
            } else {
                0.0
            }
        };
        let mut ticket = (0..ARMS).map(rate).sum::<f64>() * self.rng.f64();
        let arm = (0..ARMS)
            .find(|&a| {
                ticket -= rate(a);
                ticket < 0.0
            })
            .unwrap_or(0);
        let work = self.router.work();
        let result = match arm {
            0 => self.eject(0, allowance),
            1 => self.eject(1, allowance),
            2 => self.eject(3, allowance),
            3 => self.eject(8, allowance),
            4 => self.reorder(2, allowance),
            5 => self.reorder(4, allowance),
            6 => self.reorder(8, allowance),
            7 => self.reorder(3, allowance),
            _ => self.reorder(6, allowance),
        };
        let s = &mut self.stats[arm];
        s.0 += 1;
        s.3 += self.router.work() - work;
        if let Some(slack) = result {
            s.1 += 1;
            s.2 += i64::from(slack) - i64::from(allowance);
            self.commit();
        }
        self.restore();
        Flow::Continue
    }
}
