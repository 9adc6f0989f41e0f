//! From published groups to one plan that every agent has signed. Nothing here is secret.
//!
//! Agents plan in turns, in the order drawn. An agent *passes* to the next turn when the planner
//! is silent, finds nothing or sends an invalid plan.
//!
//! - An agent signs once in a round, and accepts only what all have signed. So no two agents
//!   accept different plans, whatever anyone else does.
//! - It signs the plan of its own turn once all have reached that turn, and then never passes. So
//!   no later turn can begin, and anyone who sees its signature may sign the same plan. This keeps
//!   a late or crashed planner from splitting the signatures.

pub(super) mod offers;
mod turns;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use veilpath_core::{Plan, Problem};

use super::draw::{Draw, Drawn};
use crate::error::printable;
use crate::keys::{Digest, Signature};
use crate::message::{Message, Pair, Proposal, member};
use crate::role::{Outbox, Stage, vacancies};
use crate::{Failure, Round, SecretKey, SetupError};

/// How much longer than the planning time a plan may take to arrive, unless the timeout is less.
const GRACE: Duration = Duration::from_secs(5);
/// After this long, an agent that has not accepted is sent everyone's signatures.
const LAG: Duration = Duration::from_secs(1);

/// What the agent has told others, and must stand by after a restart.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Commitments {
    drawn: Option<Drawn>,
    turn: u32,
    proposed: Option<Proposal>,
    signed: Option<Proposal>,
    certificate: Option<Vec<Signature>>,
    is_finished: bool,
}

#[derive(Clone, Default)]
struct Colleague {
    turn: u32,
    /// Why it last passed.
    reason: String,
    is_done: bool,
    was_sent_plan: bool,
}

pub(super) struct Agreement {
    round: Arc<Round>,
    key: SecretKey,
    me: usize,
    kept: Commitments,
    draw: Draw,
    problem: Option<Problem>,
    colleagues: Vec<Colleague>,
    /// Messages that wait to be judged until the draw is over: the last of a kind from each.
    early: BTreeMap<(usize, u8), Message>,
    /// The terms that each turn's planner has vouched for.
    vouched: BTreeMap<u32, Digest>,
    /// Each turn's plan, or what is wrong with it.
    offers: BTreeMap<u32, Result<Proposal, String>>,
    /// The turn and terms that somebody has signed, and who was first seen to.
    endorsed: Option<(u32, Digest, usize)>,
    signatures: Vec<Option<Signature>>,
    solving: Option<u32>,
    first_turn: u32,
    plan_wait: Duration,
    /// When to pass, or, once the plan is accepted, when to help those who lag.
    alarm: Option<Duration>,
    has_accepted: bool,
}

impl Agreement {
    pub(super) fn new(
        round: Arc<Round>,
        key: SecretKey,
        me: usize,
        lot: Digest,
        kept: Commitments,
        timeout: Duration,
    ) -> Result<Self, SetupError> {
        let agents = round.agents().len();
        let is_whole = |drawn: &Drawn| {
            drawn.planners.len() == agents && drawn.planners.iter().all(|&agent| agent < agents)
        };
        if !kept.drawn.iter().all(is_whole) || kept.turn > u32::MAX / 2 {
            return Err(SetupError::new("the record of this round in the journal is damaged"));
        }
        let mut colleagues = vec![Colleague::default(); agents];
        colleagues[me].turn = kept.turn;
        Ok(Self {
            draw: Draw::new(&round, me, lot),
            problem: None,
            colleagues,
            early: BTreeMap::new(),
            vouched: BTreeMap::new(),
            offers: BTreeMap::new(),
            endorsed: None,
            signatures: vec![None; agents],
            solving: None,
            first_turn: kept.turn,
            plan_wait: round.planning_time() + GRACE.min(timeout),
            alarm: None,
            has_accepted: false,
            round,
            key,
            me,
            kept,
        })
    }

    /// Publishes the group, and repeats what was said before a restart.
    pub(super) fn publish(&mut self, members: Vec<Pair>, out: &mut Outbox) {
        self.draw.publish(&self.round, members, out);
        if let Some(drawn) = &self.kept.drawn {
            self.draw.reveal(&self.round, drawn.seen, out);
        }
        if self.kept.turn > 0 {
            let reason = "it had passed before it restarted".into();
            out.post_all(self.round.agents(), Message::Pass { turn: self.kept.turn, reason });
        }
    }

    pub(super) fn receive(&mut self, from: usize, message: Message) -> Result<(), Failure> {
        let colleague = &mut self.colleagues[from];
        let kind = match message {
            Message::Done => {
                colleague.is_done = true;
                return Ok(());
            }
            Message::Pass { turn, reason } => {
                if turn > colleague.turn {
                    (colleague.turn, colleague.reason) = (turn, printable(&reason));
                }
                return Ok(());
            }
            _ if self.has_accepted => return Ok(()),
            Message::Proposal(_) => 0,
            Message::Endorsement(_) => 1,
            Message::Certificate(_) => 2,
            _ => return self.draw.receive(&self.round, from, message),
        };
        self.early.insert((from, kind), message);
        Ok(())
    }

    /// Takes every step that is due. Returns the groups, the plan and its planner on acceptance.
    pub(super) fn advance(
        &mut self,
        now: Duration,
        out: &mut Outbox,
    ) -> Result<Option<(Problem, Plan, usize)>, Failure> {
        if self.has_accepted {
            self.serve(now, out);
            return Ok(None);
        }
        if self.problem.is_none() && !self.conclude_draw(out)? {
            return Ok(None);
        }
        for ((from, _), message) in std::mem::take(&mut self.early) {
            self.judge(from, message)?;
        }
        while self.kept.signed.is_none() && self.take_turn(now, out)? {}
        let (Some(signed), Some(problem)) = (&self.kept.signed, &self.problem) else {
            return Ok(None);
        };
        for (agent, colleague) in self.colleagues.iter_mut().enumerate() {
            if colleague.turn > signed.turn
                && !std::mem::replace(&mut colleague.was_sent_plan, true)
            {
                out.post(agent, Message::Proposal(signed.clone()));
            }
        }
        let Some(certificate) = self.signatures.iter().copied().collect() else { return Ok(None) };
        let accepted =
            (problem.clone(), Plan::new(signed.paths.clone()), self.planner(signed.turn));
        (self.kept.certificate, out.must_save) = (Some(certificate), true);
        (self.has_accepted, self.colleagues[self.me].is_done) = (true, true);
        self.alarm = Some(now + LAG);
        out.post_all(self.round.agents(), Message::Done);
        self.serve(now, out);
        Ok(Some(accepted))
    }

    /// Builds the problem once the draw is over, and takes up what was saved about its plans.
    fn conclude_draw(&mut self, out: &mut Outbox) -> Result<bool, Failure> {
        if self.kept.drawn.is_none() {
            self.kept.drawn = self.draw.advance(&self.round, out)?;
        }
        let Some(drawn) = &self.kept.drawn else { return Ok(false) };
        let members = drawn.members.iter().map(member).collect();
        let problem = Problem::new(self.round.views().clone(), self.round.k(), members);
        self.problem = Some(problem.map_err(|error| Failure::GroupsConflict(error.to_string()))?);
        if let Some(proposed) = self.kept.proposed.clone() {
            out.post_all(self.round.agents(), Message::Proposal(proposed.clone()));
            self.judge(self.me, Message::Proposal(proposed))?;
        }
        if let Some(signed) = self.kept.signed.clone() {
            let invalid =
                |fault| Failure::Storage(format!("the plan in the journal is damaged: {fault}"));
            self.check(&signed.paths).map_err(invalid)?;
            self.sign(signed, out)?;
        }
        if let Some(certificate) = self.kept.certificate.clone() {
            self.judge(self.me, Message::Certificate(certificate))?;
        }
        Ok(true)
    }

    /// After acceptance: an agent that crashed may have missed a signer that has left since.
    fn serve(&mut self, now: Duration, out: &mut Outbox) {
        let lagging = self.those(|colleague| !colleague.is_done);
        if lagging.is_empty() && !self.kept.is_finished {
            (self.kept.is_finished, out.must_save) = (true, true);
        }
        if let (Some(_), Some(certificate)) =
            (self.alarm.take_if(|at| *at <= now), &self.kept.certificate)
        {
            lagging
                .into_iter()
                .for_each(|agent| out.post(agent, Message::Certificate(certificate.clone())));
        }
    }

    fn those(&self, test: impl Fn(&Colleague) -> bool) -> Vec<usize> {
        self.round.agents().filter(|&agent| test(&self.colleagues[agent])).collect()
    }

    fn planner(&self, turn: u32) -> usize {
        let planners = &self.kept.drawn.as_ref().expect("turns follow the draw").planners;
        planners[turn as usize % planners.len()]
    }

    pub(super) fn stage(&self) -> Stage {
        if self.has_accepted {
            return Stage::Serving { missing: self.those(|colleague| !colleague.is_done) };
        }
        if self.problem.is_none() {
            return self.draw.stage();
        }
        let behind = self.those(|colleague| colleague.turn < self.kept.turn);
        let (what, missing) = match self.kept.signed {
            Some(_) => ("a signature on the plan", vacancies(&self.signatures)),
            None if behind.is_empty() => ("a plan", vec![self.planner(self.kept.turn)]),
            None => ("consent to replace the planner", behind),
        };
        // Others may still be waiting for a plan in good faith.
        Stage::Waiting { what, missing, extra: self.plan_wait, progress: self.kept.turn }
    }

    pub(super) fn alarm(&self) -> Option<Duration> {
        self.alarm
    }

    pub(super) fn commitments(&self) -> Commitments {
        self.kept.clone()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.kept.is_finished
    }
}
