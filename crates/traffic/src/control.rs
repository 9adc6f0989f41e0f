//! The state machine of traffic.

mod jam;
mod planning;

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{Event, EventKind, Views};
use veilpath_planner::{Replanner, SolverOptions};

use crate::goals::Goals;
use crate::journey::{Journey, Surroundings};
use crate::schedule::Schedule;
use crate::tuning::STOPPED_TICKS;
use crate::{Action, Breach, Layout, Ledger, Notice, Report, Request};

/// How traffic plans. Start from `TrafficOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrafficOptions {
    /// Its seed, swap, threads and flag to cancel count. Time plays no part.
    pub solver: SolverOptions,
    /// Multiplies the work that each tick may spend on planning. Default: 1.
    pub effort: f64,
    /// How many moves a group may have open. With 1, the default, none is released that would wait.
    pub lookahead: usize,
}

impl Default for TrafficOptions {
    fn default() -> Self {
        Self { solver: SolverOptions::default(), effort: 1.0, lookahead: 1 }
    }
}

/// Why traffic cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrafficError {
    /// Everybody stands, and no plan was found that serves this request.
    #[error("no way was found for group {} to reach class {} past the others", .0.group, .0.class)]
    Jam(Request),
    /// Its own step broke the rules. This is a fault in veilpath.
    #[error("internal error: a step failed the check and is withheld: {0}")]
    Breach(#[from] Breach),
}

/// Traffic control for one site. The same reports at the same ticks give the same notices.
pub struct Traffic {
    layout: Arc<Layout>,
    options: TrafficOptions,
    ledger: Ledger,
    journeys: Vec<Journey>,
    /// For each group, the tick since which its next action has been the same.
    since: Vec<usize>,
    /// For each group, its last request and the tick of that.
    asked: Vec<(Request, usize)>,
    /// The groups that have stopped, and the views without the places that they hold.
    stopped: (Vec<usize>, Views),
    goals: Goals,
    schedule: Schedule,
    replanner: Replanner,
    budget: planning::Budget,
    rng: Rng,
    tick: usize,
    notices: Vec<Notice>,
    events: Vec<Event>,
}

impl Traffic {
    /// Traffic before the first tick, with every group at home.
    pub fn new(layout: Arc<Layout>, options: TrafficOptions) -> Self {
        let (groups, views, k) = (0..layout.groups(), layout.views(), layout.k());
        Self {
            ledger: Ledger::new(layout.clone()),
            journeys: groups.clone().map(|group| Journey::at_home(&layout, group)).collect(),
            since: vec![0; groups.len()],
            asked: groups.clone().map(|group| (Journey::home(&layout, group), 0)).collect(),
            stopped: (Vec::new(), views.clone()),
            goals: Goals::new(views, k),
            schedule: Schedule::at_rest(views, k, groups.flat_map(|group| layout.starts(group))),
            replanner: Replanner::new(&options.solver),
            budget: planning::Budget::default(),
            rng: Rng::with_seed(options.solver.seed),
            tick: 0,
            notices: Vec::new(),
            events: Vec::new(),
            layout,
            options,
        }
    }

    /// Takes a fleet's report. One that is refused changes nothing.
    pub fn hear(&mut self, report: Report) -> Result<(), Breach> {
        let group = report.group();
        let open = (group < self.layout.groups()).then(|| self.ledger.pending(group).clone());
        self.announce(Notice::Heard(report))?;
        if let Report::Request(request) = report {
            self.asked[group] = (request, self.tick);
            self.set_out(group, |journey, around, rng| {
                journey.begin((request, true), around, (0, rng))
            });
        }
        let open = open.unwrap_or_default();
        for done in open.iter().take(open.len() - self.ledger.pending(group).len()) {
            self.record(group, &done.action);
        }
        Ok(())
    }

    /// Plans, and releases one more step.
    pub fn tick(&mut self) -> Result<(), TrafficError> {
        self.fence_stopped();
        for group in 0..self.layout.groups() {
            if self.journeys[group].is_stranded() && self.ledger.pending(group).is_empty() {
                let home = (Journey::home(&self.layout, group), false);
                self.set_out(group, |journey, around, rng| journey.begin(home, around, (0, rng)));
            }
        }
        self.replan()?;
        self.release()?;
        self.tick += 1;
        Ok(())
    }

    /// The notices for every fleet since the last call.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// The events that have ended since the last call.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// What is released, and how far each group has come.
    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    fn announce(&mut self, notice: Notice) -> Result<(), Breach> {
        self.ledger.enter(&notice)?;
        self.notices.push(notice);
        Ok(())
    }

    /// Notes that `group` has just completed `action`.
    fn record(&mut self, group: usize, action: &Action) {
        let (from, until) = (std::mem::replace(&mut self.since[group], self.tick), self.tick);
        let (request, asked) = self.asked[group];
        self.events.push(match action {
            Action::Move(_) if until <= from + 1 => return,
            Action::Move(_) => Event { kind: EventKind::Stall, group, from, until: until - 1 },
            Action::Shuffle { .. } => Event { kind: EventKind::Shuffle, group, from, until },
            Action::Arrive => {
                Event { kind: EventKind::Order(request.class), group, from: asked, until }
            }
        });
    }

    /// Lets `begin` give `group` a new journey, whose places are then closed to other rows.
    fn set_out(&mut self, group: usize, begin: impl FnOnce(&mut Journey, &Surroundings, &mut Rng)) {
        let (journey, wanted) = (&mut self.journeys[group], &mut self.goals.wanted);
        let around = Surroundings {
            layout: &self.layout,
            open: self.stopped.1.graph(),
            places: self.ledger.frontier(group),
            is_free: &|v| wanted.find(group, v, |other| other != group).is_none(),
            tick: self.tick,
        };
        begin(journey, &around, &mut self.rng);
        journey.wants.iter().for_each(|&v| wanted.insert(group, v));
    }

    /// Whether `group` must stay where the released steps leave it.
    fn is_pinned(&self, group: usize) -> bool {
        let last = self.ledger.pending(group).back();
        last.is_some_and(|it| !matches!(it.action, Action::Move(_)))
            || self.stopped.0.contains(&group)
    }

    /// Closes the places of the groups that have stopped, and opens those of any that go on.
    fn fence_stopped(&mut self) {
        let has_stopped = |&group: &usize| {
            !self.ledger.pending(group).is_empty() && self.tick - self.since[group] >= STOPPED_TICKS
        };
        let (groups, views) = (0..self.layout.groups(), self.layout.views());
        let stopped: Vec<usize> = groups.clone().filter(has_stopped).collect();
        if stopped == self.stopped.0 {
            return;
        }
        let [mut is_closed, mut is_held] =
            [0; 2].map(|_| vec![false; views.graph().vertex_count()]);
        for &group in &stopped {
            let passed = self.ledger.pending(group).iter().flat_map(|it| &it.from);
            for &u in passed.chain(self.ledger.frontier(group)) {
                views.for_each_near(group, u, |v| {
                    is_closed[v as usize] |=
                        groups.clone().any(|other| views.conflict(group, u, other, v));
                });
            }
            self.ledger.frontier(group).iter().for_each(|&u| is_held[u as usize] = true);
        }
        // A member that is inside the fence may leave.
        let fenced = || views.fenced(|u, v| !is_held[u as usize] && !is_closed[v as usize]);
        let open = if stopped.is_empty() { views.clone() } else { fenced() };
        self.stopped = (stopped, open);
        self.budget.is_settled = false;
        for group in groups {
            let (journey, open) = (&self.journeys[group], self.stopped.1.graph());
            let mut ways = self.ledger.frontier(group).iter().zip(&journey.wants);
            if journey.is_meeting()
                && !self.is_pinned(group)
                && !ways.all(|(&u, &v)| open.reaches(u, v))
            {
                self.set_out(group, |journey, around, rng| journey.begin_again(around, (0, rng)));
            }
        }
    }

    fn release(&mut self) -> Result<(), Breach> {
        let (groups, lookahead) = (0..self.layout.groups(), self.options.lookahead.max(1));
        let is_pinned: Vec<bool> = groups.clone().map(|group| self.is_pinned(group)).collect();
        let is_any_held = self.schedule.hold(|group, entered| {
            is_pinned[group]
                || self.ledger.pending(group).len() >= lookahead
                || self.ledger.would_wait(lookahead as u64, group, entered)
        });
        self.budget.is_settled &= !is_any_held;
        let mut actions: Vec<_> = self
            .schedule
            .release()
            .into_iter()
            .map(|(group, to)| (group, Action::Move(to.into())))
            .collect();
        for group in groups.filter(|&group| !is_pinned[group]) {
            let places: Vec<_> = self.schedule.paths_of(group).iter().map(|path| path[0]).collect();
            actions
                .extend(self.journeys[group].advance(&places, self.tick).map(|stop| (group, stop)));
            if self.ledger.pending(group).is_empty() {
                self.since[group] = self.tick;
            }
        }
        self.announce(Notice::Step(actions))
    }
}
