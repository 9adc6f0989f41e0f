//! An agent: the paper's Algorithm 1.
//!
//! This file and [`mocks`] hold the trip, and speak to dispatchers only. All that is said to other
//! agents comes from [`agreement`], which is given the sorted group and never the real member.

mod agreement;
mod draw;
mod journal;
mod mocks;
mod vehicles;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_core::{Plan, Problem};
use veilpath_privacy::{SecretRng, Trip};

use self::agreement::confirmation::refined_id;
#[cfg(test)]
pub(crate) use self::agreement::offers::{plan_id, propose};
use self::agreement::{Agreement, Signed};
pub(crate) use self::journal::Journal;
use self::journal::{Group, RoundEntry};
use self::mocks::MockRequest;
pub use self::vehicles::Assurances;
use crate::keys::{Digest, digest};
use crate::message::{Message, Pair, pair};
use crate::role::{Event, Outbox, Phase, Request, Role};
use crate::{Failure, Round, RoundRecord, SecretKey, SetupError};

/// The plan that all agents have signed. `Debug` does not show the real member.
#[derive(Clone)]
#[non_exhaustive]
pub struct Accepted {
    /// The published groups.
    pub problem: Problem,
    /// The plan, checked and not yet refined.
    pub plan: Plan,
    /// The agent that made it.
    pub planner: usize,
    /// This agent's real member, as an index into its group. It is secret.
    pub real_member: usize,
    plan_id: Digest,
}

impl Accepted {
    /// The hash by which agents confirm the `refined` plan.
    pub fn hash(&self, refined: &Plan) -> String {
        hex::encode(refined_id(&self.plan_id, refined))
    }
}

/// What an agent brings to a round. Start from `AgentInput::default()` and set fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct AgentInput {
    /// Its trip, which is absent exactly if the round deals from a pool.
    pub trip: Option<Trip>,
    /// What its user knows of the vehicles that the roster leaves out.
    pub assurances: Assurances,
    /// Another agent's record of this round, for the signatures and confirmations that it missed.
    pub fetched: Option<RoundRecord>,
}

impl AgentInput {
    pub(crate) fn pair(&self) -> Option<Pair> {
        self.trip.map(|trip| pair(&trip.reveal()))
    }
}

impl fmt::Debug for Accepted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Accepted").field("planner", &self.planner).finish_non_exhaustive()
    }
}

pub(crate) struct Agent {
    round: Arc<Round>,
    journal: Journal,
    seed: Digest,
    request: MockRequest,
    agreement: Agreement,
    warnings: Vec<String>,
    has_started: bool,
}

impl Agent {
    pub(crate) fn new(
        round: Arc<Round>,
        key: SecretKey,
        input: &AgentInput,
        saved: Option<Journal>,
        timeout: Duration,
        mut rng: SecretRng,
    ) -> Result<Self, SetupError> {
        let me = round.agent(&key.public())?;
        let mut journal = Journal::resume(saved, &round, me, input.pair())?;
        let RoundEntry { seed, commitments } = (journal.rounds.remove(&round.hash()))
            .unwrap_or_else(|| RoundEntry { seed: rng.random(), commitments: Default::default() });
        let warnings = match commitments.has_signed() {
            true => Vec::new(),
            false => journal.vehicles.admit(&round, &input.assurances)?,
        };
        let lot = digest("lot", &seed);
        let mut agreement = Agreement::new(round.clone(), key, me, lot, commitments, timeout)?;
        input.fetched.iter().try_for_each(|record| agreement.fetch(record))?;
        Ok(Self {
            request: MockRequest::new(round.clone(), me, input.trip, seed, &journal, rng)?,
            has_started: false,
            round,
            journal,
            seed,
            agreement,
            warnings,
        })
    }

    fn publish(&mut self, group: Group, out: &mut Outbox) {
        out.must_save = true;
        out.post_all(self.round.dispatchers(), Message::Saved);
        self.agreement.publish(group.members.clone(), out);
        self.journal.group = Some(group);
    }
}

impl Role for Agent {
    fn handle(&mut self, event: Event, now: Duration, out: &mut Outbox) -> Result<(), Failure> {
        if !std::mem::replace(&mut self.has_started, true) {
            self.warnings.drain(..).for_each(|warning| out.warn(warning));
            // The folder is to know its vehicle's place and the site's vehicles, whatever follows.
            out.must_save = true;
            let group = self.journal.group.clone().or_else(|| self.request.start(out));
            group.into_iter().for_each(|group| self.publish(group, out));
        }
        match event {
            Event::Message(from, message) if self.round.agents().contains(&from) => {
                self.agreement.receive(from, message)?;
            }
            Event::Message(from, message) if self.journal.group.is_none() => {
                let group = self.request.receive(from, message)?;
                group.into_iter().for_each(|group| self.publish(group, out));
            }
            Event::Solved(turn, plan) => self.agreement.solved(turn, plan, out),
            Event::Written(refined) => {
                self.agreement.confirm(&refined.ok_or(Failure::Unwritten)?, out)?
            }
            Event::Message(..) | Event::Wake => {}
        }
        if let (Some(Signed { problem, plan, plan_id, planner }), Some(group)) =
            (self.agreement.advance(now, out)?, &self.journal.group)
        {
            let accepted = Accepted { problem, plan, planner, real_member: group.real, plan_id };
            out.requests.push(Request::Accepted(Box::new(accepted)));
        }
        Ok(())
    }

    fn journal(&self) -> Vec<u8> {
        let mut journal = self.journal.clone();
        let entry = RoundEntry { seed: self.seed, commitments: self.agreement.commitments() };
        journal.note(&self.round, entry);
        journal.encode()
    }

    fn phase(&self) -> Phase {
        match self.journal.group {
            None => self.request.phase(),
            Some(_) => self.agreement.phase(),
        }
    }

    fn alarm(&self) -> Option<Duration> {
        self.agreement.alarm()
    }

    /// The places of the groups that it has heard must stay clear in a round that replaces this one.
    fn saves_on_failure(&self) -> bool {
        true
    }

    /// Once there are groups a reason may quote the plan, which no dispatcher is to see.
    fn farewell(&self, failure: &Failure) -> (Range<usize>, String) {
        let hearers = match self.journal.group {
            None => self.round.everyone(),
            Some(_) => self.round.agents(),
        };
        (hearers, failure.to_string())
    }

    fn was_finished(&self) -> bool {
        self.agreement.is_finished()
    }
}
