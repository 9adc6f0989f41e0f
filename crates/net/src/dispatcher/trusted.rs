//! The paper's external dispatcher, and its pool of tasks.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use veilpath_core::{Member, Problem};
use veilpath_privacy::{RealTrips, SecretRng, Trip, deal_pool, dispatch};

use super::{Chooser, Dispatched};
use crate::message::{Message, Pair, pair};
use crate::role::{Outbox, vacancies};
use crate::{Failure, Round, SetupError, stored};

const VERSION: u32 = 1;

/// It holds the groups alone, so the real members never reach the dispatcher's disk.
#[derive(Serialize, Deserialize)]
struct Journal {
    version: u32,
    groups: Vec<Vec<Pair>>,
}

pub(super) struct Trusted {
    round: Arc<Round>,
    rng: SecretRng,
    trips: Vec<Option<Trip>>,
    groups: Option<Vec<Vec<Pair>>>,
    has_dealt: bool,
}

fn groups_of(problem: &Problem) -> Vec<Vec<Pair>> {
    problem.groups().map(|group| group.iter().map(pair).collect()).collect()
}

impl Trusted {
    pub(super) fn new(
        round: Arc<Round>,
        pool: Option<Vec<Member>>,
        saved: Option<&[u8]>,
        mut rng: SecretRng,
    ) -> Result<Self, SetupError> {
        let groups = match (saved, pool) {
            (Some(saved), _) => Some(stored::parse::<Journal>("journal", VERSION, saved)?.groups),
            (None, Some(pool)) => {
                let dealt = deal_pool(round.views(), round.k(), &pool, &mut rng);
                Some(groups_of(&dealt.map_err(SetupError::new)?))
            }
            (None, None) => None,
        };
        if groups.as_ref().is_some_and(|groups| groups.len() != round.agents().len()) {
            return Err(SetupError::new("the groups in this journal are damaged"));
        }
        Ok(Self { trips: vec![None; round.agents().len()], has_dealt: false, round, rng, groups })
    }

    fn choose(&mut self, trips: Vec<Trip>, out: &mut Outbox) -> Result<Problem, String> {
        let trips = RealTrips::new(self.round.views().clone(), trips);
        let trips = trips
            .map_err(|error| format!("{error} (trips count from 0, in the roster's order)"))?;
        let chosen = dispatch(&trips, self.round.k(), self.round.distribution(), &mut self.rng);
        let chosen = chosen.map_err(|error| error.to_string())?;
        chosen.warnings().iter().for_each(|warning| out.notice(format!("warning: {warning}")));
        Ok(chosen.problem().clone())
    }
}

impl Chooser for Trusted {
    fn receive(&mut self, from: usize, message: Message) -> Result<(), Failure> {
        let Message::Trip { start, goal } = message else {
            return Err(self
                .round
                .blame(from, "sent a message that is not for a trusted dispatcher"));
        };
        self.trips[from] = Some(Trip::new(start, goal));
        Ok(())
    }

    fn advance(&mut self, _: Duration, out: &mut Outbox) -> Result<Option<Dispatched>, Failure> {
        if let (None, Some(trips)) = (&self.groups, self.trips.iter().copied().collect()) {
            self.groups =
                Some(groups_of(&self.choose(trips, out).map_err(Failure::Undispatchable)?));
        }
        let Some(groups) = self.groups.as_ref().filter(|_| !self.has_dealt) else {
            return Ok(None);
        };
        (self.has_dealt, out.must_save) = (true, true);
        for (agent, group) in groups.iter().enumerate() {
            out.post(agent, Message::Dealt(group.clone()));
        }
        Ok(Some(Dispatched::default()))
    }

    fn unheard(&self) -> Vec<usize> {
        if self.groups.is_some() { Vec::new() } else { vacancies(&self.trips) }
    }

    fn journal(&self) -> Vec<u8> {
        stored::compact(&Journal {
            version: VERSION,
            groups: self.groups.clone().unwrap_or_default(),
        })
    }
}
