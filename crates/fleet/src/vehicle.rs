//! One vehicle's secrets, and what its group's actions mean for it.

use std::collections::VecDeque;

use rand::seq::IndexedRandom;
use veilpath_core::Vertex;
use veilpath_privacy::SecretRng;
use veilpath_traffic::{Action, Layout, Pending, Request};

use crate::Pace;

/// One step of an action, which the whole group takes together.
pub(crate) struct Beat {
    /// Where the vehicle is after it.
    pub(crate) to: Vertex,
    /// The time of the slowest move that any member could be making.
    pub(crate) pace: u64,
    /// Whether some member could be moving, so that a stall is possible.
    pub(crate) may_stall: bool,
}

/// Where a vehicle is in its present beat.
#[derive(Clone, Copy)]
pub(crate) enum Progress {
    /// It has yet to reach `to`. Its group's beat ends `slack` after that, and at `soonest` or later.
    Driving { to: Vertex, slack: u64, soonest: u64 },
    /// The beat ends at this time.
    Until(u64),
}

pub(crate) struct Vehicle {
    pub(crate) group: usize,
    pub(crate) at: Vertex,
    /// The member that it is, or will be at the end of the present shuffle.
    member: usize,
    /// The goals of its open orders.
    pub(crate) orders: VecDeque<Vertex>,
    /// What was asked for the first of them.
    pub(crate) asked: Option<Request>,
    /// Its group's counter, which traffic may not have heard yet.
    pub(crate) completed: u64,
    /// What is left of the present action, if one is begun, and whether it completes an order.
    pub(crate) action: Option<(VecDeque<Beat>, bool)>,
    pub(crate) progress: Progress,
}

impl Vehicle {
    /// `None` unless a member of `group` starts on `start`.
    pub(crate) fn new(layout: &Layout, group: usize, start: Vertex) -> Option<Self> {
        let member =
            (group < layout.groups()).then(|| layout.starts(group).position(|v| v == start))??;
        let (orders, progress) = (VecDeque::new(), Progress::Until(0));
        Some(Self {
            group,
            at: start,
            member,
            orders,
            asked: None,
            completed: 0,
            action: None,
            progress,
        })
    }

    /// The public part of its first order.
    pub(crate) fn request(&self, layout: &Layout) -> Option<Request> {
        let goal = *self.orders.front()?;
        let (group, class) = (self.group, layout.class_of(goal)?);
        let serves = |&it: &Request| layout.shuffles() || layout.rotation(it)[self.member] == goal;
        (0..layout.k()).map(|offset| Request { group, class, offset }).find(serves)
    }

    /// Splits `next` into beats. The ledger has checked it, so its stations hold the goal.
    pub(crate) fn begin(
        &mut self,
        layout: &Layout,
        next: &Pending,
        pace: &Pace,
        rng: &mut SecretRng,
    ) {
        let beats = match &next.action {
            Action::Move(to) => {
                let moves = next.from.iter().zip(to).filter(|(u, v)| u != v);
                let pace = moves.map(|(&u, &v)| pace(u, v)).max().unwrap_or(0);
                [Beat { to: to[self.member], pace, may_stall: true }].into()
            }
            Action::Shuffle { row, stations, is_order } => {
                // A vehicle that always went home to one station would be known there for good.
                let goal =
                    self.orders.front().filter(|_| *is_order).or_else(|| stations.choose(rng));
                let place = |member: usize| row.iter().position(|&it| it == member).unwrap_or(0);
                let mut at = place(self.member);
                self.member = stations.iter().position(|v| Some(v) == goal).unwrap_or(self.member);
                let lanes = row.windows(2).map(|pair| [pair[0], pair[1]].map(|it| next.from[it]));
                let pace = lanes.map(|[u, v]| pace(u, v).max(pace(v, u))).max().unwrap_or(0);
                let walk = |_| {
                    at = place(self.member).clamp(at.saturating_sub(1), at + 1);
                    Beat { to: next.from[row[at]], pace, may_stall: true }
                };
                (1..row.len()).map(walk).collect()
            }
            Action::Arrive => {
                let steps = self.asked.map_or(0, |request| layout.dwell(request.class));
                let pace =
                    next.from.iter().map(|&v| pace(v, v)).max().unwrap_or(0) * u64::from(steps);
                [Beat { to: self.at, pace, may_stall: false }].into()
            }
        };
        self.action = Some((beats, next.action == Action::Arrive));
    }
}
