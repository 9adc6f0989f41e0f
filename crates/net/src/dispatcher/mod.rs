//! A dispatcher. It saves what it has chosen before it says so, and never sees a plan.

mod journal;
mod secure;
mod trusted;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use veilpath_core::Member;
use veilpath_privacy::SecretRng;

pub(crate) use self::journal::Journal;
use self::secure::Secure;
use self::trusted::Trusted;
use crate::message::PeerMessage;
use crate::role::{Event, Outbox, Phase, Request, Role};
use crate::{Dispatched, Failure, Mocks, Round, SecretKey, SetupError};

/// A way of choosing mocks.
trait Chooser {
    /// Takes a message other than [`PeerMessage::Saved`].
    fn receive(&mut self, from: usize, message: PeerMessage) -> Result<(), Failure>;

    /// Takes every step that is due, and returns a report when the agents have been sent their part.
    fn advance(
        &mut self,
        kept: &mut Journal,
        now: Duration,
        out: &mut Outbox,
    ) -> Result<Option<Dispatched>, Failure>;

    /// The agents whose input it lacks.
    fn unheard(&self) -> Vec<usize>;

    /// What it waits for once it has all inputs, if anything.
    fn phase(&self) -> Option<Phase> {
        None
    }
}

pub(crate) struct Dispatcher {
    round: Arc<Round>,
    chooser: Box<dyn Chooser>,
    kept: Journal,
    has_saved: Vec<bool>,
    was_reached: bool,
    has_dispatched: bool,
}

impl Dispatcher {
    /// `pool` is present exactly if the round deals from one.
    pub(crate) fn new(
        round: Arc<Round>,
        key: &SecretKey,
        pool: Option<Vec<Member>>,
        saved: Option<&[u8]>,
        rng: SecretRng,
    ) -> Result<Self, SetupError> {
        let me = round.party(&key.public())?;
        if !round.dispatchers().contains(&me) {
            return Err(SetupError::new(format!(
                "{} is an agent, not a dispatcher",
                round.name(me)
            )));
        }
        let mut kept = Journal::open(saved, key.public())?;
        let chooser: Box<dyn Chooser> = match (round.mocks(), &pool) {
            (Mocks::Secure, None) => Box::new(Secure::new(round.clone(), me, &kept, rng)?),
            (Mocks::Dispatcher, None) | (Mocks::Pool, Some(_)) => {
                Box::new(Trusted::new(round.clone(), pool, &mut kept, rng)?)
            }
            (_, None) => return Err(SetupError::new("this round needs a pool of tasks to deal")),
            (_, Some(_)) => return Err(SetupError::new("this round deals no pool of tasks")),
        };
        Ok(Self {
            has_saved: vec![kept.is_over; round.agents().len()],
            was_reached: false,
            has_dispatched: false,
            round,
            chooser,
            kept,
        })
    }
}

impl Role for Dispatcher {
    fn handle(&mut self, event: Event, now: Duration, out: &mut Outbox) -> Result<(), Failure> {
        if matches!(event, Event::Received(from, _) if self.round.agents().contains(&from))
            && !std::mem::replace(&mut self.was_reached, true)
        {
            out.requests.push(Request::CloseOtherRounds);
        }
        match event {
            Event::Received(from, PeerMessage::Saved) if self.round.agents().contains(&from) => {
                self.has_saved[from] = true;
            }
            Event::Received(from, message) => self.chooser.receive(from, message)?,
            Event::Wake | Event::Solved(..) | Event::Written(_) => {}
        }
        let is_unneeded = self.has_saved.iter().all(|&has_saved| has_saved);
        if is_unneeded && !self.kept.is_over {
            self.kept.close();
            out.must_save = true;
        }
        let report = match is_unneeded {
            true => Some(Dispatched::default()),
            false => self.chooser.advance(&mut self.kept, now, out)?,
        };
        if let Some(report) = report.filter(|_| !self.has_dispatched) {
            self.has_dispatched = true;
            out.requests.push(Request::Dispatched(report));
        }
        let unheard = self.chooser.unheard();
        if !self.has_dispatched
            && !unheard.is_empty()
            && unheard.iter().all(|&agent| self.has_saved[agent])
        {
            return Err(Failure::NoGroups(format!(
                "{} kept a group from a selection that this dispatcher has no record of, and the \
                 others have none; either all agents keep their groups or all bring new trips",
                self.round.names(unheard).join(", ")
            )));
        }
        Ok(())
    }

    fn journal(&self) -> Vec<u8> {
        self.kept.encode()
    }

    fn phase(&self) -> Phase {
        let unsaved = self.round.agents().filter(|&agent| !self.has_saved[agent]);
        if self.has_dispatched || self.kept.is_over {
            // It may be computing again, for a peer that lost the outcome.
            let progress = match self.chooser.phase() {
                Some(Phase::Waiting { progress, .. }) => progress,
                _ => 0,
            };
            return Phase::Serving { missing: unsaved.collect(), progress };
        }
        let unheard = self.chooser.unheard();
        let awaited = unsaved.filter(|agent| unheard.contains(agent)).collect();
        self.chooser.phase().unwrap_or(Phase::waiting("a trip", awaited))
    }

    fn saves_on_failure(&self) -> bool {
        false
    }

    fn farewell(&self, failure: &Failure) -> (Range<usize>, String) {
        // Which trips conflict says where they lie, so only the dispatcher's own user is told.
        let reason = match failure {
            Failure::Undispatchable(_) => "no groups could be chosen around these trips".into(),
            _ => failure.to_string(),
        };
        (self.round.everyone(), reason)
    }

    fn was_finished(&self) -> bool {
        self.kept.is_over
    }
}
