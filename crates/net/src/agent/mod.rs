//! An agent: the paper's Algorithm 1.
//!
//! This file and [`mocks`] hold the trip, and speak to dispatchers only. All that is said to other
//! agents comes from [`agreement`], which is given the sorted group and never the real member.

mod agreement;
mod draw;
mod journal;
mod mocks;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_core::{Plan, Problem};
use veilpath_privacy::{SecretRng, Trip};

use self::agreement::Agreement;
#[cfg(test)]
pub(crate) use self::agreement::offers::{propose, terms};
use self::journal::{Group, Journal, RoundRecord};
use self::mocks::MockRequest;
use crate::keys::{Digest, digest};
use crate::message::{Message, pair};
use crate::role::{Event, Outbox, Request, Role, Stage};
use crate::{Failure, Round, SecretKey, SetupError, stored};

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
    has_started: bool,
}

impl Agent {
    /// `trip` is absent exactly if the round deals from a pool.
    pub(crate) fn new(
        round: Arc<Round>,
        key: SecretKey,
        trip: Option<Trip>,
        saved: Option<&[u8]>,
        timeout: Duration,
        mut rng: SecretRng,
    ) -> Result<Self, SetupError> {
        let me = round.party(&key.public())?;
        if !round.agents().contains(&me) {
            return Err(SetupError::new(format!(
                "{} is a dispatcher, not an agent",
                round.name(me)
            )));
        }
        let own_pair = trip.map(|trip| pair(&trip.reveal()));
        let mut journal = Journal::resume(saved, &round, me, own_pair)?;
        let RoundRecord { seed, commitments } = (journal.rounds.remove(&hex::encode(round.digest)))
            .unwrap_or_else(|| RoundRecord { seed: rng.random(), commitments: Default::default() });
        let lot = digest("lot", &seed);
        Ok(Self {
            request: MockRequest::new(round.clone(), trip, seed, journal.group.is_some(), rng)?,
            agreement: Agreement::new(round.clone(), key, me, lot, commitments, timeout)?,
            has_started: false,
            round,
            journal,
            seed,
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
            Event::Message(..) | Event::Wake => {}
        }
        if let (Some((problem, plan, planner)), Some(group)) =
            (self.agreement.advance(now, out)?, &self.journal.group)
        {
            let accepted = Accepted { problem, plan, planner, real_member: group.real };
            out.requests.push(Request::Accepted(Box::new(accepted)));
        }
        Ok(())
    }

    fn journal(&self) -> Vec<u8> {
        let mut journal = self.journal.clone();
        let record = RoundRecord { seed: self.seed, commitments: self.agreement.commitments() };
        journal.rounds.insert(hex::encode(self.round.digest), record);
        stored::compact(&journal)
    }

    fn stage(&self) -> Stage {
        match self.journal.group {
            None => self.request.stage(),
            Some(_) => self.agreement.stage(),
        }
    }

    fn alarm(&self) -> Option<Duration> {
        self.agreement.alarm()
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
