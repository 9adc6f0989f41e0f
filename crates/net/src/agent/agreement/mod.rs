//! From published groups to one plan that every agent has confirmed. Nothing here is secret.
//!
//! Agents plan in turns, in the order drawn. An agent *passes* to the next turn when the planner
//! is silent, finds nothing or sends an invalid plan.
//!
//! - An agent signs once in a round, and accepts only what all have signed. So no two agents
//!   accept different plans, whatever anyone else does.
//! - It signs the plan of its own turn once all have reached that turn, and then never passes. So
//!   no later turn can begin, and anyone who sees its signature may sign the same plan. This keeps
//!   a late or crashed planner from splitting the signatures.

mod commitments;
mod confirmation;
pub(super) mod offers;
mod turns;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use veilpath_core::{Plan, Problem};

pub(super) use self::commitments::Commitments;
use super::draw::{Draw, Drawn};
use crate::error::printable;
use crate::keys::{Digest, Signature};
use crate::message::{Pair, PeerMessage, Proposal, member};
use crate::role::{Outbox, Phase, vacancies};
use crate::standing::fenced;
use crate::{Failure, Round, SecretKey, SetupError};

/// How much longer than the planning time a plan may take to arrive, unless the timeout is less.
const GRACE: Duration = Duration::from_secs(5);
/// After this long, an agent that lags is sent the signatures and confirmations.
const HELP_AFTER: Duration = Duration::from_secs(1);

/// A plan that all have signed.
pub(super) struct Signed {
    pub(super) problem: Problem,
    pub(super) plan: Plan,
    pub(super) plan_id: Digest,
    pub(super) planner: usize,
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
    /// The problem as a solver gets it.
    fenced: Option<Problem>,
    colleagues: Vec<Colleague>,
    /// Messages that wait to be judged until the draw is over: the last of a kind from each.
    early: BTreeMap<(usize, u8), PeerMessage>,
    /// The plan that each turn's planner has vouched for, and its signature.
    vouched: BTreeMap<u32, (Digest, Signature)>,
    /// Each turn's plan, or what is wrong with it.
    offers: BTreeMap<u32, Result<Proposal, String>>,
    /// The turn and plan that somebody has signed, and who was first seen to.
    endorsed: Option<(u32, Digest, usize)>,
    signatures: Vec<Option<Signature>>,
    solving: Option<u32>,
    first_turn: u32,
    plan_wait: Duration,
    /// When to pass, or, once the plan is accepted, when to help those who lag.
    alarm: Option<Duration>,
    /// How far this run has come. Each run writes the plan down anew.
    has_accepted: bool,
    has_written: bool,
    may_start: bool,
    has_fetched: bool,
}

impl Agreement {
    pub(super) fn new(
        round: Arc<Round>,
        key: SecretKey,
        me: usize,
        lot: Digest,
        mut kept: Commitments,
        timeout: Duration,
    ) -> Result<Self, SetupError> {
        let agents = round.agents().len();
        let is_whole = |drawn: &Drawn| {
            drawn.planners.len() == agents && drawn.planners.iter().all(|&agent| agent < agents)
        };
        if !kept.drawn.iter().all(is_whole)
            || kept.turn > u32::MAX / 2
            || kept.has_signed() && kept.drawn.is_none()
            || kept.confirmations.iter().any(|(&agent, it)| agent >= agents || agent != it.agent)
        {
            return Err(SetupError::new("the record of this round in the journal is damaged"));
        }
        let mut colleagues = vec![Colleague::default(); agents];
        colleagues[me].turn = kept.turn;
        Ok(Self {
            draw: Draw::new(&round, me, lot, std::mem::take(&mut kept.entries)),
            problem: None,
            fenced: None,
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
            has_written: false,
            may_start: false,
            has_fetched: false,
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
            out.post_all(self.round.agents(), PeerMessage::Pass { turn: self.kept.turn, reason });
        }
    }

    pub(super) fn receive(&mut self, from: usize, message: PeerMessage) -> Result<(), Failure> {
        let colleague = &mut self.colleagues[from];
        let kind = match message {
            PeerMessage::Done => {
                colleague.is_done = true;
                return Ok(());
            }
            PeerMessage::Unbound => {
                self.kept.unbound.insert(from);
                return Ok(());
            }
            PeerMessage::Pass { turn, reason } => {
                if turn > colleague.turn {
                    (colleague.turn, colleague.reason) = (turn, printable(&reason));
                }
                return Ok(());
            }
            PeerMessage::Confirmations(confirmations) => {
                return match self.note_confirmations(&confirmations) {
                    true => Ok(()),
                    false => Err(self.round.blame(from, "sent a forged confirmation")),
                };
            }
            _ if self.has_accepted => return Ok(()),
            PeerMessage::Proposal(_) => 0,
            PeerMessage::Endorsement(_) => 1,
            PeerMessage::Certificate(_) => 2,
            _ => return self.draw.receive(&self.round, from, message),
        };
        self.early.insert((from, kind), message);
        Ok(())
    }

    /// Takes every step that is due. Returns the plan when it is accepted.
    pub(super) fn advance(
        &mut self,
        now: Duration,
        out: &mut Outbox,
    ) -> Result<Option<Signed>, Failure> {
        if self.has_accepted {
            return self.conclude(now, out).map(|()| None);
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
                out.post(agent, PeerMessage::Proposal(signed.clone()));
            }
        }
        let Some(certificate) = self.signatures.iter().copied().collect() else { return Ok(None) };
        let accepted = Signed {
            problem: problem.clone(),
            plan: Plan::new(signed.paths.clone()),
            plan_id: self.plan_id(&signed.paths),
            planner: self.planner(signed.turn),
        };
        (self.kept.certificate, out.must_save) = (Some(certificate), true);
        (self.has_accepted, self.alarm) = (true, Some(now + HELP_AFTER));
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
        let conflict = |error| Failure::GroupsConflict(self.round.explain(&error, |group| group));
        let problem = problem.map_err(conflict)?;
        self.fenced = Some(fenced(&problem, self.round.agents().len()).map_err(conflict)?);
        self.problem = Some(problem);
        if let Some(proposed) = self.kept.proposed.clone() {
            out.post_all(self.round.agents(), PeerMessage::Proposal(proposed.clone()));
            self.judge(self.me, PeerMessage::Proposal(proposed))?;
        }
        if let Some(signed) = self.kept.signed.clone() {
            let invalid =
                |fault| Failure::Storage(format!("the plan in the journal is damaged: {fault}"));
            self.check(&signed.paths).map_err(invalid)?;
            self.sign(signed, out)?;
        }
        if let Some(certificate) = self.kept.certificate.clone() {
            self.judge(self.me, PeerMessage::Certificate(certificate))?;
        }
        Ok(true)
    }

    fn those(&self, test: impl Fn(&Colleague) -> bool) -> Vec<usize> {
        self.round.agents().filter(|&agent| test(&self.colleagues[agent])).collect()
    }

    fn planner(&self, turn: u32) -> usize {
        let planners = &self.kept.drawn.as_ref().expect("turns follow the draw").planners;
        planners[turn as usize % planners.len()]
    }

    pub(super) fn phase(&self) -> Phase {
        if self.may_start {
            return Phase::Serving { missing: self.those(|it| !it.is_done), progress: 0 };
        }
        if self.has_written {
            return Phase::waiting("a confirmation of the plan", self.unconfirmed());
        }
        if self.has_accepted {
            return Phase::waiting("the plan to be written", vec![self.me]);
        }
        if self.problem.is_none() {
            return self.draw.phase();
        }
        let behind = self.those(|colleague| colleague.turn < self.kept.turn);
        let (what, missing) = match self.kept.signed {
            Some(_) => ("a signature on the plan", vacancies(&self.signatures)),
            None if behind.is_empty() => ("a plan", vec![self.planner(self.kept.turn)]),
            None => ("consent to replace the planner", behind),
        };
        // Others may still be waiting for a plan in good faith.
        Phase::Waiting { what, missing, extra: self.plan_wait, progress: self.kept.turn }
    }

    pub(super) fn alarm(&self) -> Option<Duration> {
        self.alarm
    }

    pub(super) fn commitments(&self) -> Commitments {
        Commitments { entries: self.draw.groups.clone(), ..self.kept.clone() }
    }

    /// Whether the others are known or likely to have gone.
    pub(super) fn is_finished(&self) -> bool {
        self.kept.is_finished || self.has_fetched
    }
}
