//! One party of the simulated world: its disk, its process, and for an agent its vehicle.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_core::{Member, Plan, Vertex};
use veilpath_privacy::SecretRng;

use super::fixtures::{TIMEOUT, key, tasks, trip};
use crate::agent::{Agent, Journal};
use crate::dispatcher::{self, Dispatcher};
use crate::node::Node;
use crate::role::Role;
use crate::{
    Accepted, AgentInput, Assurances, Failure, Mocks, Round, RoundRecord, SecretKey, SetupError,
};

/// A refined plan as an agent has written it down.
#[derive(Clone)]
pub(super) struct Written {
    pub(super) round: Arc<Round>,
    pub(super) hash: String,
    pub(super) plan: Plan,
    /// The agent's own member, among all.
    pub(super) member: usize,
}

impl Written {
    pub(super) fn path(&self) -> &[Vertex] {
        &self.plan.paths()[self.member]
    }
}

pub(super) struct Party {
    pub(super) round: Arc<Round>,
    pub(super) key: SecretKey,
    pub(super) trip: Member,
    pub(super) assurances: Assurances,
    pub(super) fetched: Option<RoundRecord>,
    /// Its next start goes on from `disk` into a new folder.
    pub(super) continues: bool,
    pub(super) can_write: bool,
    /// Its vehicle is in others' way. A new one enters the map when it first may start.
    pub(super) is_on_map: bool,
    pub(super) disk: Option<Vec<u8>>,
    /// An agent's earlier folders by their numbers, or a dispatcher's journals by their rosters' hashes.
    pub(super) shelf: BTreeMap<String, Vec<u8>>,
    /// The round whose record its folder holds.
    pub(super) record: Option<RoundRecord>,
    /// One entry for each run in which it accepted.
    pub(super) accepted: Vec<Accepted>,
    pub(super) written: Option<Written>,
    /// Its vehicle may start on what is written, or is driving it.
    pub(super) may_start: bool,
    pub(super) notices: Vec<String>,
    /// Why its last start was refused.
    pub(super) refusal: Option<SetupError>,
    pub(super) outcome: Option<Result<(), Failure>>,
    /// The running process, and when it started.
    pub(super) process: Option<(Node, Duration)>,
    /// The number of its connection to the relay.
    pub(super) connection: Option<u64>,
    pub(super) last_delivery: Duration,
}

impl Party {
    pub(super) fn new(round: &Arc<Round>, number: usize) -> Self {
        Self {
            round: round.clone(),
            key: key(number),
            trip: trip(number),
            assurances: Assurances::default(),
            fetched: None,
            continues: false,
            can_write: true,
            is_on_map: number < round.agents().len(),
            disk: None,
            shelf: BTreeMap::new(),
            record: None,
            accepted: Vec::new(),
            written: None,
            may_start: false,
            notices: Vec::new(),
            refusal: None,
            outcome: None,
            process: None,
            connection: None,
            last_delivery: Duration::ZERO,
        }
    }

    /// Its number in its round, if it is an agent there.
    pub(super) fn agent(&self) -> Option<usize> {
        self.round.agent(&self.key.public()).ok()
    }

    /// Gives it another roster. A dispatcher has a journal for each.
    pub(super) fn assign(&mut self, round: &Arc<Round>) {
        if round.agent(&self.key.public()).is_err() {
            self.shelf.extend(self.disk.take().map(|disk| (self.round.hash(), disk)));
            self.disk = self.shelf.remove(&round.hash());
        }
        (self.round, self.assurances, self.fetched) = (round.clone(), Assurances::default(), None);
    }

    /// Reads its disk as the runtime does.
    pub(super) fn role(&mut self, mut rng: SecretRng) -> Result<Box<dyn Role>, SetupError> {
        let (round, is_pool) = (self.round.clone(), self.round.mocks() == Mocks::Pool);
        let Some(agent) = self.agent() else {
            let (pool, saved) = (is_pool.then(tasks), self.disk.as_deref());
            return Ok(Box::new(Dispatcher::new(round, &self.key, pool, saved, rng)?));
        };
        let input = AgentInput {
            trip: (!is_pool).then(|| self.trip.into()),
            assurances: self.assurances.clone(),
            fetched: self.fetched.clone(),
        };
        let begin = |saved, rng| {
            let agent = Agent::new(round.clone(), self.key.clone(), &input, saved, TIMEOUT, rng)?;
            Ok::<Box<dyn Role>, SetupError>(Box::new(agent))
        };
        let decode = |disk: &Option<Vec<u8>>| disk.as_deref().map(Journal::decode).transpose();
        let Some(mut earlier) = self.disk.clone().filter(|_| self.continues) else {
            return begin(decode(&self.disk)?, rng);
        };
        let (folder, mut new) = (self.shelf.len().to_string(), None);
        let take_over = |new: &Option<Vec<u8>>, earlier: &[u8]| {
            Journal::take_over(decode(new)?, earlier, &folder, &round, agent, input.pair())
        };
        let (mut next, hand_over) = take_over(&new, &earlier)?;
        let closed = hand_over.for_earlier_folder;
        // Now and then it crashes after one of the two saves, and is started again.
        if let saves @ 1..=2 = rng.random_range(0..8) {
            new = Some(hand_over.for_new_folder);
            earlier = if saves == 2 { closed.clone() } else { earlier };
            next = take_over(&new, &earlier).unwrap().0;
        }
        let role = begin(Some(next), rng)?;
        self.shelf.insert(folder, closed);
        (self.continues, self.may_start) = (false, false);
        self.disk = Some(role.journal());
        Ok(role)
    }

    /// What the program does when it is run with a roster in which its vehicle stands. Returns
    /// whether it has taken that in.
    pub(super) fn stand_down(&mut self, round: &Round, removed: &[String]) -> bool {
        let Some(disk) = &self.disk else { return false };
        let mut journal = Journal::decode(disk).unwrap();
        let has_stood_down = journal.stand_down(round, &self.key.public(), removed).is_ok();
        if has_stood_down {
            (self.may_start, self.disk) = (false, Some(journal.encode()));
        }
        has_stood_down
    }

    /// What the program does when the agent may start, or gives up.
    pub(super) fn write_record(&mut self) {
        let journal = self.disk.as_deref().filter(|_| self.agent().is_some()).map(Journal::decode);
        if let Some(record) = journal.and_then(|journal| journal.unwrap().record(&self.round)) {
            self.may_start &= record.is_complete();
            self.record = Some(record);
        }
    }

    pub(super) fn close_other_rounds(&mut self) {
        for journal in self.shelf.values_mut() {
            let closed = dispatcher::Journal::closed(journal, self.key.public()).unwrap();
            closed.into_iter().for_each(|closed| *journal = closed);
        }
    }

    pub(super) fn journal(&self) -> serde_json::Value {
        serde_json::from_slice(self.disk.as_ref().unwrap()).unwrap()
    }
}
