//! LaCAM*: a search over configurations whose successors are made lazily, by PIBT under
//! constraints.
//!
//! **Source.** Okumura (AAAI 2023 and IJCAI 2023).
//!
//! **Objective.** The sum of costs, where a member's cost is the step from which it stays on its
//! goal.
//!
//! **Guarantees.** Anytime. Complete, and optimal in the end, as far as its memory budget reaches:
//! past that it starts again, and never claims a proof from a search that was cut short.
//!
//! **Departures.** The published LaCAM* rewires its graph to minimise the sum of loss. The sum of
//! costs is no sum over the edges of that graph, so here the search is in two parts. [`dfs`] is
//! plain LaCAM: it finds a plan or proves that there is none, and is then restarted for cheaper
//! plans, with local guidance if nobody senses anything. [`joint`] takes turns with it and proves
//! the optimum, over configurations that also say who has finished for good. After a failed run,
//! [`subsets`] looks for a few members that have no plan even alone. Priorities belong to the
//! configuration generator and not to the nodes, which keeps a node small.

mod configurations;
mod dfs;
mod joint;
mod subsets;

pub(crate) use joint::{JointResult, JointSearch};

use self::dfs::{Dfs, DfsEnd};
use self::subsets::SubsetSearch;
use crate::pibt::GuidanceSettings;
use crate::search::{Context, Search, SliceEnd};
use crate::tuning::{
    GUIDANCE_SCHEDULE, JOINT_MOVES_PER_LACAM_SLICE, MAX_STALLED_STEPS, SUBSET_CENTRES,
};

pub(crate) struct Lacam<'a> {
    context: &'a Context<'a>,
    dfs: Dfs<'a>,
    is_running: bool,
    subsets: SubsetSearch<'a>,
    /// The runs begun since there has been a plan.
    retries: usize,
    /// Doubles with each run that fails before there is a plan, so that one run is exhaustive in
    /// the end, which keeps the search complete.
    max_stalled_steps: usize,
    /// `None` once it has proved too large.
    joint: Option<JointSearch<'a>>,
}

impl<'a> Lacam<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        let everyone = (0..context.problem.members().len()).collect();
        Self {
            context,
            dfs: Dfs::new(context),
            is_running: false,
            subsets: SubsetSearch::new(context),
            retries: 0,
            max_stalled_steps: MAX_STALLED_STEPS,
            joint: Some(JointSearch::new(context, everyone)),
        }
    }

    fn advance_dfs(&mut self) -> SliceEnd {
        if !std::mem::replace(&mut self.is_running, true) {
            if self.context.best_soc().is_some() {
                let settings = GUIDANCE_SCHEDULE[self.retries % GUIDANCE_SCHEDULE.len()].map(
                    |(window_steps, collision_cost)| GuidanceSettings {
                        window_steps,
                        collision_cost,
                    },
                );
                self.dfs.restart(MAX_STALLED_STEPS, settings);
                self.retries += 1;
            } else {
                self.dfs.restart(self.max_stalled_steps, None);
            }
        }
        let steps = self.dfs.steps_per_slice();
        let Some(end) = (0..steps).find_map(|_| self.dfs.step()) else { return SliceEnd::Continue };
        self.is_running = false;
        match end {
            DfsEnd::Found(plan) => self.context.offer(plan),
            DfsEnd::Unsolvable => return SliceEnd::Exhausted,
            DfsEnd::Abandoned if self.context.best_soc().is_some() => {}
            DfsEnd::Abandoned => {
                self.max_stalled_steps = self.max_stalled_steps.saturating_mul(2);
                for member in self.dfs.unfinished_members().into_iter().take(SUBSET_CENTRES) {
                    self.subsets.add_around(member);
                }
            }
        }
        SliceEnd::Continue
    }

    fn advance_joint(&mut self) -> SliceEnd {
        let bound = self.context.best_soc();
        match self
            .joint
            .as_mut()
            .and_then(|joint| joint.advance(JOINT_MOVES_PER_LACAM_SLICE, bound))
        {
            Some(JointResult::Optimal(plan)) => self.context.offer(plan),
            Some(JointResult::NoPlan) => {}
            Some(JointResult::TooLarge) => {
                self.joint = None;
                return SliceEnd::Continue;
            }
            None => return SliceEnd::Continue,
        }
        SliceEnd::Exhausted
    }
}

impl Search for Lacam<'_> {
    fn advance(&mut self) -> SliceEnd {
        if self.context.best_soc().is_none() && self.subsets.advance(JOINT_MOVES_PER_LACAM_SLICE) {
            return SliceEnd::Exhausted;
        }
        match self.advance_dfs() {
            SliceEnd::Continue if !self.context.clock.should_stop() => self.advance_joint(),
            flow => flow,
        }
    }
}
