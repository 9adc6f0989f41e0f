//! When traffic plans anew, and with how much work.

use veilpath_core::{Member, Plan, Problem, Vertex};
use veilpath_planner::Replanning;

use super::{Traffic, TrafficError};
use crate::journey::Journey;
use crate::tuning::{
    CREDIT_TICKS, MAX_JAM_TRIES, SEARCH_WORK, SEARCH_WORK_PER_MEMBER, WORK_PER_MEMBER_TICK,
    WORK_PER_TICK,
};

#[derive(Default)]
pub(super) struct Budget {
    /// The work earned and not spent. It is negative after a dear search.
    credit: i64,
    /// The work of the last plan, beside its improvement.
    overhead: i64,
    spent: u64,
    /// Whether improving the present plan has come to an end.
    pub(super) is_settled: bool,
    /// Whether everybody stands because the last search failed.
    is_blocked: bool,
}

impl Traffic {
    /// All the work that planning has taken.
    pub fn work(&self) -> u64 {
        self.budget.spent
    }

    /// Whether a jam is being worked on.
    pub fn is_blocked(&self) -> bool {
        self.journeys.iter().any(|journey| journey.tries > 0 && !journey.is_resting())
    }

    /// Brings the schedule in line with the journeys, if that is needed and can be afforded.
    pub(super) fn replan(&mut self) -> Result<(), TrafficError> {
        let members = (self.layout.groups() * self.layout.k()) as u64;
        let earned =
            ((WORK_PER_TICK + WORK_PER_MEMBER_TICK * members) as f64 * self.options.effort) as i64;
        let most = earned.saturating_mul(CREDIT_TICKS);
        self.budget.credit = self.budget.credit.saturating_add(earned).clamp(-most, most);

        let mut order: Vec<usize> = (0..self.layout.groups()).collect();
        order.sort_by_key(|&group| (!self.is_pinned(group), self.journeys[group].rank()));
        let is_under_way =
            |&group: &usize| !self.is_pinned(group) && !self.journeys[group].is_resting();
        let under_way: Vec<usize> = order.iter().copied().filter(is_under_way).collect();
        // A group that waits for a pinned one is in no jam, since that one may go on.
        let is_idle = order.iter().all(|&group| self.ledger.pending(group).is_empty());
        let goals = match under_way.first().filter(|_| self.budget.is_blocked) {
            Some(&first) if is_idle && self.journeys[first].tries == MAX_JAM_TRIES => {
                return Err(TrafficError::Jam(self.journeys[first].request));
            }
            Some(&first) => {
                let tries =
                    if is_idle { self.journeys[first].tries } else { self.tick % MAX_JAM_TRIES };
                self.journeys[first].tries += usize::from(is_idle);
                self.goals_out_of_jam(&mut order, &under_way, tries)
            }
            None => self.goals_for(&order, |_| None, 0),
        };

        let is_at_rest = self.schedule.is_at_rest();
        let is_current =
            goals.as_ref().is_some_and(|goals| self.schedule.ends().eq(goals.iter().copied()));
        let is_urgent =
            self.schedule.has_run_out() || (is_at_rest && !is_current && self.stopped.0.is_empty());
        let is_wanted = !is_current || !(self.budget.is_settled || is_at_rest);
        let is_planned = is_urgent || (is_wanted && self.budget.credit >= 0);
        if is_planned {
            let overdue =
                under_way.first().copied().filter(|&it| self.journeys[it].is_overdue(self.tick));
            let is_passing = self.passing(goals.as_deref().filter(|_| overdue.is_none()));
            let plan = goals.and_then(|goals| self.search(goals, &is_passing, overdue.is_none()));
            match plan.filter(|plan| overdue.is_none_or(|group| !self.delays(plan, group))) {
                Some(plan) => self.schedule.adopt(plan, is_passing),
                None if self.schedule.has_run_out() => self.schedule.halt(),
                None => {}
            }
        }

        let is_there = |&group: &usize| self.ledger.frontier(group) == self.journeys[group].wants;
        self.budget.is_blocked = (self.budget.is_blocked || (is_planned && !is_current))
            && self.schedule.is_at_rest()
            && !under_way.is_empty()
            && !under_way.iter().any(is_there);
        Ok(())
    }

    /// The goals if groups choose in `order`. A group wants what its journey does, unless it is
    /// pinned or is given places `instead`. `spread` is as for `Goals::assign`.
    pub(super) fn goals_for(
        &mut self,
        order: &[usize],
        instead: impl Fn(usize) -> Option<Vec<Vertex>>,
        spread: usize,
    ) -> Option<Vec<Vertex>> {
        let pinned = |group| self.is_pinned(group).then(|| self.ledger.frontier(group).to_vec());
        let others: Vec<_> =
            order.iter().map(|&group| pinned(group).or_else(|| instead(group))).collect();
        let wishes = order.iter().zip(&others).map(|(&group, other)| {
            (
                group,
                self.ledger.frontier(group),
                &other.as_ref().unwrap_or(&self.journeys[group].wants)[..],
            )
        });
        self.goals.assign(self.stopped.1.graph(), wishes, (spread, &mut self.rng))
    }

    /// In classic lifelong MAPF a vehicle leaves its goal at once. Planning as if it stayed would
    /// send others round places that are free. While a jam is worked on, all plans are complete.
    fn passing(&self, goals: Option<&[Vertex]>) -> Vec<bool> {
        let (layout, members) = (&self.layout, self.layout.groups() * self.layout.k());
        let is_classic = layout.k() == 1 && !layout.views().forbids_following();
        let Some(goals) =
            goals.filter(|_| is_classic && self.stopped.0.is_empty() && !self.is_blocked())
        else {
            return vec![false; members];
        };
        let passes = |(group, journey): (usize, &Journey)| {
            journey.is_on_order()
                && layout.dwell(journey.request.class) == 0
                && journey.wants == [goals[group]]
                && journey.wants != self.ledger.frontier(group)
        };
        self.journeys.iter().enumerate().map(passes).collect()
    }

    fn search(&mut self, goals: Vec<Vertex>, is_passing: &[bool], improves: bool) -> Option<Plan> {
        let (earlier, budget) = (self.schedule.worth_keeping(is_passing), &mut self.budget);
        let starts = (0..self.layout.groups()).flat_map(|group| self.ledger.frontier(group));
        let members = starts.zip(goals).map(|(&start, goal)| Member { start, goal });
        let problem =
            Problem::new(self.stopped.1.clone(), self.layout.k(), members.collect()).ok()?;
        let improvement_work = if improves { (budget.credit - budget.overhead).max(0) } else { 0 };
        let found = self.replanner.plan(&Replanning {
            problem: &problem,
            earlier: &earlier,
            is_passing,
            search_work: SEARCH_WORK + SEARCH_WORK_PER_MEMBER * earlier.len() as u64,
            improvement_work: improvement_work as u64,
        });
        budget.overhead = (found.work as i64 - improvement_work).max(0);
        budget.credit -= found.work as i64;
        (budget.spent, budget.is_settled) = (budget.spent + found.work, found.is_settled);
        found.plan
    }

    /// Whether the schedule brings `group` where it wants to be, and `plan` does so later or never.
    fn delays(&self, plan: &Plan, group: usize) -> bool {
        let (k, wants) = (self.layout.k(), &self.journeys[group].wants);
        let arrival = |paths: &[Vec<Vertex>]| {
            let steps = |(path, want): (&Vec<Vertex>, _)| {
                if path.last() == Some(want) { path.len() } else { usize::MAX }
            };
            paths.iter().zip(wants).map(steps).max()
        };
        arrival(&plan.paths()[group * k..][..k]) > arrival(self.schedule.paths_of(group))
    }
}
