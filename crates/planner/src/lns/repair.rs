//! Finds a first plan by ejection.

use std::collections::VecDeque;

use fastrand::Rng;
use veilpath_core::Plan;

use crate::p;
use crate::route::{Query, Router};
use crate::search::{Context, Flow, Search};

pub(crate) struct Repair<'a> {
    context: &'a Context<'a>,
    router: Box<dyn Router + 'a>,
    rng: Rng,
    waiting: VecDeque<usize>,
    ejections: Vec<u32>,
    ejector: Vec<usize>,
    bounces: Vec<u32>,
    searches: u64,
    least: usize,
}

impl<'a> Repair<'a> {
    pub(crate) fn new(context: &'a Context<'a>, router: Box<dyn Router + 'a>, seed: u64) -> Self {
        let members = context.problem.members();
        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by_key(|&member| context.shortest[member]);
        if p!("REV", 0) == 1 {
            order.reverse();
        }
        Self {
            context,
            router,
            rng: Rng::with_seed(seed),
            waiting: order.into(),
            ejections: vec![0; members.len()],
            ejector: vec![usize::MAX; members.len()],
            bounces: vec![0; members.len()],
            searches: 0,
            least: usize::MAX,
        }
    }
}

impl Drop for Repair<'_> {
    fn drop(&mut self) {
        crate::WORK.store(self.router.work(), std::sync::atomic::Ordering::Relaxed);
        if p!("V", 0) > 0 {
            eprint!(
                "[s {} nodes {}k left {} least {} maxej {}] ",
                self.searches,
                self.router.work() / 1000,
                self.waiting.len(),
                self.least,
                self.ejections.iter().max().unwrap()
            );
        }
    }
}

impl Search for Repair<'_> {
    fn advance(&mut self) -> Flow {
        if p!("RQ", 1) == 1
            && self.searches as usize > self.ejections.len()
            && self.waiting.len() > 1
        {
            let i = self.rng.usize(..self.waiting.len());
            self.waiting.swap(0, i);
        }
        if self.router.work() > p!("WORK", 1000000) as u64 * 1000000 {
            return Flow::GaveUp;
        }
        let Some(member) = self.waiting.pop_front() else {
            let paths = (0..self.ejections.len()).filter_map(|member| self.router.path(member));
            self.context.offer(Plan::new(paths.map(|path| path.to_vec()).collect()));
            return Flow::GaveUp;
        };
        let query = Query {
            member,
            price: Some(p!("PRICE", 30)),
            bound: u32::MAX,
            patience: Some(
                p!("PAT", 40) + p!("PAT2", 20) * self.ejections[member].min(p!("PATM", 20)),
            ),
        };
        let Some(mut path) = self.router.find(query, &mut self.rng) else {
            self.waiting.push_back(member);
            return Flow::Continue;
        };
        self.searches += 1;
        let mut others = self.router.in_the_way(member, &path, 0, usize::MAX);
        if others.contains(&self.ejector[member]) {
            self.bounces[member] += 1;
        } else if !others.is_empty() {
            self.bounces[member] = 0;
        }
        if !others.is_empty()
            && self.bounces[member] >= p!("BN", 3)
            && self.rng.u32(..100) < p!("BP", 50)
        {
            let at = if self.rng.bool() { 0 } else { self.rng.usize(..path.len()) };
            let waits = std::iter::repeat_n(path[at], self.rng.usize(1..=p!("BW", 12) as usize));
            path = crate::route::trimmed(
                path[..at].iter().copied().chain(waits).chain(path[at..].iter().copied()).collect(),
            );
            others = self.router.in_the_way(member, &path, 0, usize::MAX);
        }
        for other in others {
            self.ejector[other] = member;
            self.router.remove(other);
            self.ejections[other] += 1;
            self.waiting.push_back(other);
        }
        let e = self.ejections[member] as f64;
        let weight = (1.0 + e.powf(p!("POW", 10) as f64 / 10.0)).min(1000.0) as u32;
        self.router.insert(member, path, weight);
        self.least = self.least.min(self.waiting.len());
        Flow::Continue
    }
}
