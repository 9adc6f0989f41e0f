//! The paper's external dispatcher, and its pool of tasks.

use std::sync::Arc;
use std::time::Duration;

use veilpath_core::Member;
use veilpath_privacy::{SecretRng, Trip};

use super::{Chooser, Journal};
use crate::drawing::{deal, surround};
use crate::message::PeerMessage;
use crate::role::{Outbox, vacancies};
use crate::{Dispatched, Failure, Round, SetupError};

pub(super) struct Trusted {
    round: Arc<Round>,
    rng: SecretRng,
    trips: Vec<Option<Trip>>,
    has_dealt: bool,
}

impl Trusted {
    pub(super) fn new(
        round: Arc<Round>,
        pool: Option<Vec<Member>>,
        kept: &mut Journal,
        mut rng: SecretRng,
    ) -> Result<Self, SetupError> {
        if let Some(pool) = pool.filter(|_| kept.groups.is_empty() && !kept.is_over) {
            kept.groups = deal(&round, &pool, &mut rng).map_err(SetupError::new)?;
        }
        if ![0, round.agents().len()].contains(&kept.groups.len()) {
            return Err(SetupError::new("the groups in this journal are damaged"));
        }
        Ok(Self { trips: vec![None; round.agents().len()], has_dealt: false, round, rng })
    }
}

impl Chooser for Trusted {
    fn receive(&mut self, from: usize, message: PeerMessage) -> Result<(), Failure> {
        let PeerMessage::Trip { start, goal } = message else {
            return Err(self
                .round
                .blame(from, "sent a message that is not for a trusted dispatcher"));
        };
        self.trips[from] = Some(Trip::new(start, goal));
        Ok(())
    }

    fn advance(
        &mut self,
        kept: &mut Journal,
        _: Duration,
        out: &mut Outbox,
    ) -> Result<Option<Dispatched>, Failure> {
        if kept.groups.is_empty() && self.unheard().is_empty() {
            let trips: Vec<_> = self.trips.iter().copied().flatten().enumerate().collect();
            let drawing =
                surround(&self.round, &trips, &mut self.rng).map_err(Failure::Undispatchable)?;
            drawing.warnings.into_iter().for_each(|warning| out.warn(warning));
            kept.groups = drawing.groups;
        }
        if kept.groups.is_empty() || self.has_dealt {
            return Ok(None);
        }
        (self.has_dealt, out.must_save) = (true, true);
        for (agent, group) in kept.groups.iter().enumerate() {
            out.post(agent, PeerMessage::Dealt(group.clone()));
        }
        Ok(Some(Dispatched::default()))
    }

    fn unheard(&self) -> Vec<usize> {
        vacancies(&self.trips)
    }
}
