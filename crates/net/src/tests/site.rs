//! The people of a site: they write rosters, send vehicles on trips and give the signal to start.

use std::sync::Arc;

use rand::Rng;
use veilpath_core::{Member, Vertex};

use super::fixtures::{graph, roster_of, round_of, trip};
use super::world::World;
use crate::{Mocks, Round, RoundRecord, SetupError};

/// Parties from 0 to `vehicles` are agents, and the dispatchers follow them.
pub(super) struct Site {
    pub(super) world: World,
    pub(super) mocks: Mocks,
    pub(super) vehicles: usize,
    /// Every roster that was written, the first included.
    pub(super) rounds: Vec<Arc<Round>>,
    /// The rounds that were driven.
    pub(super) driven: Vec<Arc<Round>>,
    /// For each vehicle, the rounds before the trip of its newest folder, and whether it has made that trip.
    trips: Vec<(u32, bool)>,
    /// The vehicles that were given a new trip, each with its old one and its count of old folders.
    next_trips: Vec<(usize, Member, usize)>,
}

impl Site {
    pub(super) fn new(mocks: Mocks, vehicles: usize, seed: u64) -> Self {
        Self::beginning_with(&round_of(super::fixtures::roster("0", mocks, vehicles)), seed)
    }

    pub(super) fn beginning_with(first: &Arc<Round>, seed: u64) -> Self {
        let (mocks, vehicles) = (first.mocks(), first.agents().len());
        let (world, trips) = (World::new(first, seed), vec![(0, false); vehicles]);
        Self {
            world,
            mocks,
            vehicles,
            rounds: vec![first.clone()],
            driven: Vec::new(),
            trips,
            next_trips: Vec::new(),
        }
    }

    pub(super) fn has_driven(&self, vehicle: usize) -> bool {
        self.trips[vehicle].1
    }

    /// A roster for `agents` that continues the round of `record` if that was driven, and replaces it if not.
    pub(super) fn roster(
        &mut self,
        record: Option<&RoundRecord>,
        agents: &[usize],
    ) -> Result<Arc<Round>, SetupError> {
        let mut roster =
            roster_of(&self.rounds.len().to_string(), self.mocks, agents, self.vehicles);
        if let Some(record) = record {
            match self.driven.iter().any(|round| round.title() == record.round()) {
                true => roster.continue_from(record, &[])?,
                false => roster.replace(record, &[])?,
            }
        }
        self.rounds.push(Arc::new(Round::new(roster, graph())?));
        Ok(self.rounds[self.rounds.len() - 1].clone())
    }

    /// As [`Self::roster`], from the folder of `author`.
    pub(super) fn roster_by(&mut self, author: usize, agents: &[usize]) -> Arc<Round> {
        let record = self.world.parties[author].record.clone();
        self.roster(record.as_ref(), agents).unwrap()
    }

    /// Hands `round` to a party. If it is for a later trip, the vehicle gets one, from where it is.
    pub(super) fn assign(&mut self, number: usize, round: &Arc<Round>) {
        let is_later = number < self.vehicles && round.rounds_before() > self.trips[number].0;
        let party = &mut self.world.parties[number];
        party.assign(round);
        party.continues = is_later;
        if is_later {
            let start = self.world.places[number].unwrap_or(party.trip.start);
            // Each vehicle shuttles between two classes of its own. One that stood picks a new goal.
            let is_home = [number, number + 10].iter().any(|&it| trip(it).start == start);
            let ends =
                [number, number + 10].map(trip).map(|it| if is_home { it.goal } else { it.start });
            let first = usize::from(self.world.rng.random::<bool>());
            let goal: Vertex = ends[first ^ usize::from(ends[first] == party.trip.goal)];
            self.next_trips.push((number, party.trip, party.shelf.len()));
            party.trip = Member { start, goal };
        }
    }

    /// Sends a vehicle that has yet to make its trip to the other station of its goal's class.
    pub(super) fn change_goal(&mut self, vehicle: usize) {
        let party = &mut self.world.parties[vehicle];
        let classes = party.round.classes().unwrap();
        let class = &classes.all()[classes.find(party.trip.goal).unwrap().class];
        party.trip.goal = class.vertices().find(|&station| station != party.trip.goal).unwrap();
    }

    /// Runs these parties on what they were assigned.
    pub(super) fn run_only(&mut self, parties: &[usize]) {
        self.world.run_only(parties.iter().copied());
        for (number, old_trip, folders) in std::mem::take(&mut self.next_trips) {
            let party = &mut self.world.parties[number];
            match party.shelf.len() > folders {
                true => self.trips[number] = (party.round.rounds_before(), false),
                false => (party.trip, party.continues) = (old_trip, false),
            }
        }
    }

    pub(super) fn parties_of(&self, round: &Round) -> Vec<usize> {
        round.everyone().map(|party| super::fixtures::number(round.name(party))).collect()
    }

    /// Runs all parties of `round`, with assurances that the vehicles `stopped` have.
    pub(super) fn run(&mut self, round: &Arc<Round>, stopped: &[usize]) {
        let parties = self.parties_of(round);
        parties.iter().for_each(|&party| self.assign(party, round));
        self.assure(&parties, stopped);
        self.run_only(&parties);
    }

    /// Somebody walks up to the vehicles `stopped`, makes sure of them, and tells `parties` so.
    pub(super) fn assure(&mut self, parties: &[usize], stopped: &[usize]) {
        for &vehicle in stopped {
            self.world.parties[vehicle].may_start = false;
            for &party in parties {
                self.world.parties[party].assurances.stopped.push(format!("p{vehicle}"));
            }
        }
    }

    /// Gives the signal if every vehicle of `round` may start. Returns whether it did.
    pub(super) fn drive(&mut self, round: &Arc<Round>) -> bool {
        let agents = &self.parties_of(round)[round.agents()];
        let is_ready = |&agent: &usize| {
            let party = &self.world.parties[agent];
            party.may_start
                && !self.has_driven(agent)
                && party.written.as_ref().is_some_and(|it| it.round.digest == round.digest)
        };
        if !agents.iter().all(is_ready) {
            return false;
        }
        for &agent in agents {
            let path = self.world.parties[agent].written.as_ref().unwrap().path();
            if let Some(place) = self.world.places[agent] {
                assert_eq!(path[0], place, "p{agent} is not where its path starts");
            }
            (self.world.places[agent], self.trips[agent].1) = (path.last().copied(), true);
        }
        self.driven.push(round.clone());
        true
    }

    /// Runs a round of all vehicles after the last, and drives it.
    pub(super) fn go_on(&mut self) -> Arc<Round> {
        let round = match self.driven.is_empty() {
            true => self.rounds[0].clone(),
            false => self.roster_by(0, &Vec::from_iter(0..self.vehicles)),
        };
        self.run(&round, &[]);
        assert!(self.drive(&round), "{}", self.world.troubles());
        round
    }
}
