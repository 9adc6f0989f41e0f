//! The plan to refine, with what every stage needs to know about it.

use std::time::Duration;

use veilpath_core::limits::{MAX_MEMBERS, MAX_POSITIONS, MAX_STEPS, within};
use veilpath_core::{Clock, Plan, Views, threads};

use crate::error::RefineError;
use crate::options::{Policy, RefineOptions};
use crate::tuning::MIN_SOC_FOR_THREADS;

pub(crate) struct Context<'a> {
    pub(crate) views: &'a Views,
    pub(crate) k: usize,
    pub(crate) plan: &'a Plan,
    /// It never steers a result: it only withholds one.
    pub(crate) clock: Clock,
    pub(crate) threads: usize,
    /// Whether the members of a group must stay on different vertices.
    pub(crate) keeps_k: bool,
    /// Whether each group shares its fleet with another.
    pub(crate) has_fleet_mate: Vec<bool>,
    /// Whether [`Views::for_each_near`] visits only conflicts, whoever the other group is.
    pub(crate) all_near_conflict: bool,
    /// Whether two groups might stand on neighbouring vertices.
    pub(crate) can_swap: bool,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        views: &'a Views,
        k: usize,
        plan: &'a Plan,
        options: &RefineOptions,
    ) -> Result<Self, RefineError> {
        let clock =
            Clock::start(options.time_limit.unwrap_or(Duration::MAX), options.cancel.clone());
        within("members", plan.paths().len(), MAX_MEMBERS)?;
        within("steps", plan.makespan(), MAX_STEPS)?;
        within(
            "positions (members x steps)",
            plan.paths().len().saturating_mul(plan.makespan()),
            MAX_POSITIONS,
        )?;
        let mut has_fleet_mate = vec![false; views.agent_count()];
        for group in (0..views.agent_count()).filter(|&group| views.fleet(group) != group) {
            (has_fleet_mate[group], has_fleet_mate[views.fleet(group)]) = (true, true);
        }
        let all_near_conflict = views.is_uniform() && !has_fleet_mate.contains(&true);
        let threads =
            if plan.soc() < MIN_SOC_FOR_THREADS { 1 } else { threads::count(options.threads) };
        Ok(Self {
            views,
            k,
            plan,
            clock,
            threads,
            keeps_k: options.policy == Policy::KeepK && k > 1,
            has_fleet_mate,
            all_near_conflict,
            can_swap: !(all_near_conflict && views.square_radius().is_some_and(|r| r > 0)),
        })
    }
}
