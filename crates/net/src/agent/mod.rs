//! An agent: the paper's Algorithm 1.
//!
//! This file and [`mocks`] hold the trip, and speak to dispatchers only. All that is said to other
//! agents comes from [`agreement`], which is given the sorted group and never the real member.

mod agreement;
mod draw;
mod journal;
mod mocks;
mod vehicles;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_privacy::{SecretRng, Trip};

#[cfg(test)]
pub(crate) use self::agreement::offers::{plan_id, propose};
use self::agreement::{Agreement, Signed};
pub(crate) use self::journal::Journal;
use self::journal::{Group, RoundEntry};
use self::mocks::MockRequest;
pub use self::vehicles::Assurances;
use crate::keys::{Digest, digest};
use crate::message::{Pair, PeerMessage, pair};
use crate::role::{Event, Outbox, Phase, Request, Role};
use crate::{Accepted, Failure, Round, RoundRecord, SecretKey, SetupError};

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

pub(crate) struct Agent {
    round: Arc<Round>,
    journal: Journal,
    seed: Digest,
    request: MockRequest,
    agreement: Agreement,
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
        if !journal.has_signed(&round) {
            journal.vehicles.admit(&round, &input.assurances)?;
        }
        let RoundEntry { seed, commitments } = (journal.rounds.remove(&round.hash()))
            .unwrap_or_else(|| RoundEntry { seed: rng.random(), commitments: Default::default() });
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
        })
    }

    fn publish(&mut self, group: Group, out: &mut Outbox) {
        out.must_save = true;
        out.post_all(self.round.dispatchers(), PeerMessage::Saved);
        if self.journal.is_unbound() {
            out.post_all(self.round.agents(), PeerMessage::Unbound);
        }
        self.agreement.publish(group.members.clone(), out);
        self.journal.group = Some(group);
    }
}

impl Role for Agent {
    fn handle(&mut self, event: Event, now: Duration, out: &mut Outbox) -> Result<(), Failure> {
        if !std::mem::replace(&mut self.has_started, true) {
            // The folder is to know its vehicle's place and the site's vehicles, whatever follows.
            out.must_save = true;
            let group = self.journal.group.clone().or_else(|| self.request.start(out));
            group.into_iter().for_each(|group| self.publish(group, out));
        }
        match event {
            Event::Received(from, message) if self.round.agents().contains(&from) => {
                self.agreement.receive(from, message)?;
            }
            Event::Received(from, message) if self.journal.group.is_none() => {
                let group = self.request.receive(from, message)?;
                group.into_iter().for_each(|group| self.publish(group, out));
            }
            Event::Solved(turn, plan) => self.agreement.solved(turn, plan, out),
            Event::Written(refined) => {
                self.agreement.confirm(&refined.ok_or(Failure::Unwritten)?, out)?
            }
            Event::Received(..) | Event::Wake => {}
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
