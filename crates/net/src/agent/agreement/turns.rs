//! Planning, and replacing the planner.

use std::time::Duration;

use veilpath_core::Plan;

use super::Agreement;
use super::offers::propose;
use crate::Failure;
use crate::message::PeerMessage;
use crate::role::{Outbox, Request};

/// Planners tried in one run. Running again tries further ones.
const MAX_PLANNERS: u32 = 3;

impl Agreement {
    /// Takes the answer of this agent's own solver.
    pub(in crate::agent) fn solved(
        &mut self,
        turn: u32,
        plan: Result<Plan, String>,
        out: &mut Outbox,
    ) {
        if self.solving != Some(turn)
            || self.kept.signed.is_some()
            || self.offers.contains_key(&turn)
        {
            return;
        }
        let checked =
            plan.map(Plan::into_paths).and_then(|paths| self.check(&paths).map(|()| paths));
        let offer = checked.map(|paths| {
            let plan_id = self.plan_id(&paths);
            let proposal = propose(&self.key, turn, &plan_id, paths);
            self.vouched.insert(turn, (plan_id, proposal.by_planner));
            proposal
        });
        if let Ok(proposal) = &offer {
            (self.kept.proposed, out.must_save) = (Some(proposal.clone()), true);
            out.post_all(self.round.agents(), PeerMessage::Proposal(proposal.clone()));
        }
        self.offers.insert(turn, offer);
    }

    /// Signs, waits or passes. Returns whether it has passed.
    pub(super) fn take_turn(&mut self, now: Duration, out: &mut Outbox) -> Result<bool, Failure> {
        let turn = self.kept.turn;
        let have_all_come = self.colleagues.iter().all(|colleague| colleague.turn >= turn);
        let signable = self.endorsed.map(|(turn, ..)| turn).or(have_all_come.then_some(turn));
        if let Some(Ok(proposal)) = signable.and_then(|turn| self.offers.get(&turn)) {
            self.sign(proposal.clone(), out)?;
            return Ok(false);
        }
        let planner = self.planner(turn);
        if planner == self.me && self.solving != Some(turn) && !self.offers.contains_key(&turn) {
            self.solving = Some(turn);
            out.requests.extend(self.fenced.clone().map(|problem| Request::Solve(turn, problem)));
        }
        let Some(fault) = have_all_come.then(|| self.fault(now)).flatten() else {
            return Ok(false);
        };
        let name = self.round.name(planner);
        if turn + 1 - self.first_turn == MAX_PLANNERS {
            let last = format!("{MAX_PLANNERS} planners were tried, last {name}: {fault}");
            return Err(Failure::NoPlan(last));
        }
        let next = self.round.name(self.planner(turn + 1));
        out.notice(format!("{next} replaces {name} as planner: {fault}"));
        out.requests.push(Request::StopSolving);
        out.post_all(self.round.agents(), PeerMessage::Pass { turn: turn + 1, reason: fault });
        (self.kept.turn, self.colleagues[self.me].turn) = (turn + 1, turn + 1);
        (self.alarm, self.solving, out.must_save) = (None, None, true);
        Ok(true)
    }

    /// Why this turn's planner should be given up, if it should.
    fn fault(&mut self, now: Duration) -> Option<String> {
        let (turn, planner) = (self.kept.turn, self.planner(self.kept.turn));
        let passed = self.those(|colleague| colleague.turn > turn);
        let is_late = now >= *self.alarm.get_or_insert(now + self.plan_wait);
        match self.offers.get(&turn) {
            Some(Err(why)) if planner == self.me => Some(why.clone()),
            Some(Err(why)) => Some(format!("its plan is invalid: {why}")),
            _ if passed.contains(&planner) => Some(self.colleagues[planner].reason.clone()),
            // No single agent can skip planners until it likes the draw.
            _ if passed.len() > 1 && 2 * passed.len() >= self.colleagues.len() => {
                Some("most agents have passed".into())
            }
            _ => is_late.then(|| format!("no plan came in {:.1} s", self.plan_wait.as_secs_f64())),
        }
    }
}
