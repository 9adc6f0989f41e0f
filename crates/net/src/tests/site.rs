//! The people of a site: they write rosters, send vehicles on trips and give the signal to start.

use std::collections::HashMap;
use std::sync::Arc;

use rand::Rng;
use veilpath_core::{Member, Vertex};

use super::fixtures::{graph, number, roster_of, round_of, trip};
use super::world::World;
use crate::message::{Pair, PeerMessage};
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
    /// The vehicles that were taken off the map for good.
    pub(super) removed: Vec<usize>,
    /// Whether a vehicle that stood may be given the trip again that it did not make.
    pub(super) repeats_trips: bool,
    /// The group that each vehicle published for each trip, since it last moved.
    published: Vec<HashMap<Member, Vec<Pair>>>,
    /// For each vehicle, the rounds before the trip of its newest folder, and whether it has made that trip.
    trips: Vec<(u32, bool)>,
    /// The vehicles that were given a new trip, each with its old one and its count of old folders.
    next_trips: Vec<(usize, Member, usize)>,
}

impl Site {
    pub(super) fn new(mocks: Mocks, vehicles: usize, seed: u64) -> Self {
        Self::beginning_with(
            &round_of(super::fixtures::roster("0", mocks, vehicles)),
            vehicles,
            seed,
        )
    }

    /// Of the `vehicles`, those that are not in the `first` round may join later.
    pub(super) fn beginning_with(first: &Arc<Round>, vehicles: usize, seed: u64) -> Self {
        let (mocks, trips) = (first.mocks(), vec![(0, false); vehicles]);
        let world = World::with_parties(first, vehicles + mocks.dispatchers(), seed);
        Self {
            world,
            mocks,
            vehicles,
            rounds: vec![first.clone()],
            driven: Vec::new(),
            removed: Vec::new(),
            repeats_trips: false,
            published: vec![HashMap::new(); vehicles],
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
            let earlier = self.rounds.iter().find(|round| round.title() == record.round()).unwrap();
            let mut removed = self.names_of_removed();
            removed
                .retain(|name| earlier.vehicles().any(|group| earlier.vehicle_name(group) == name));
            match self.driven.iter().any(|round| round.title() == record.round()) {
                true => roster.continue_from(record, &removed)?,
                false => roster.replace(record, &removed)?,
            }
        }
        self.rounds.push(Arc::new(Round::new(roster, graph())?));
        Ok(self.rounds[self.rounds.len() - 1].clone())
    }

    fn names_of_removed(&self) -> Vec<String> {
        self.removed.iter().map(|vehicle| format!("p{vehicle}")).collect()
    }

    /// Whether `round` has every vehicle that is on the map.
    pub(super) fn lists_all(&self, round: &Round) -> bool {
        let listed =
            Vec::from_iter(round.vehicles().map(|group| number(round.vehicle_name(group))));
        (0..self.vehicles).all(|it| !self.world.parties[it].is_on_map || listed.contains(&it))
    }

    /// The vehicles that the parties of `round` are told are removed: none if it omits another.
    fn removed_from(&self, round: &Round) -> Vec<String> {
        let is_omitted = |name: &String| round.vehicles().all(|it| round.vehicle_name(it) != name);
        let mut removed = self.names_of_removed();
        removed.retain(|name| is_omitted(name) && self.lists_all(round));
        removed
    }

    /// Takes a vehicle off the map for good, and tells everyone.
    pub(super) fn remove(&mut self, vehicle: usize) {
        let party = &mut self.world.parties[vehicle];
        (party.is_on_map, party.may_start) = (false, false);
        self.removed.push(vehicle);
    }

    /// As [`Self::roster`], from the folder of `author`.
    pub(super) fn roster_by(&mut self, author: usize, agents: &[usize]) -> Arc<Round> {
        let record = self.world.parties[author].record.clone();
        self.roster(record.as_ref(), agents).unwrap()
    }

    /// Hands `round` to a party. If it is for a later trip, the vehicle gets one, from where it is.
    pub(super) fn assign(&mut self, number: usize, round: &Arc<Round>) {
        let is_later = number < self.vehicles && round.rounds_before() > self.trips[number].0;
        let removed = self.removed_from(round);
        let party = &mut self.world.parties[number];
        party.assign(round);
        party.assurances.removed = removed;
        // A vehicle whose joining failed joins a later round from a new folder.
        let is_placed = party.agent().is_some_and(|agent| !round.starts(agent).is_empty());
        if is_later && !party.is_on_map && !is_placed {
            (party.disk, party.record) = (None, None);
            self.published[number].clear();
        }
        party.continues = is_later && party.disk.is_some();
        if is_later && !party.continues {
            self.trips[number].0 = round.rounds_before();
        }
        if party.continues {
            let start = self.world.places[number].unwrap_or(party.trip.start);
            // Each vehicle shuttles between two classes of its own.
            let is_home = [number, number + 10].iter().any(|&it| trip(it).start == start);
            let ends =
                [number, number + 10].map(trip).map(|it| if is_home { it.goal } else { it.start });
            let first = usize::from(self.world.rng.random::<bool>());
            let goal: Vertex =
                ends[first ^ usize::from(!self.repeats_trips && ends[first] == party.trip.goal)];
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
        for (from, _, message) in self.world.heard.take() {
            if let (PeerMessage::Group { members, .. }, false) =
                (message, self.mocks == Mocks::Pool)
            {
                let first = self.published[from].entry(self.world.parties[from].trip);
                assert_eq!(*first.or_insert(members.clone()), members, "p{from} has two groups");
            }
        }
        for (number, old_trip, folders) in std::mem::take(&mut self.next_trips) {
            let party = &mut self.world.parties[number];
            match party.shelf.len() > folders {
                true => self.trips[number] = (party.round.rounds_before(), false),
                false => (party.trip, party.continues) = (old_trip, false),
            }
        }
    }

    pub(super) fn parties_of(&self, round: &Round) -> Vec<usize> {
        round.everyone().map(|party| number(round.name(party))).collect()
    }

    /// Runs all parties of `round`, with assurances that the vehicles `stopped` have.
    pub(super) fn run(&mut self, round: &Arc<Round>, stopped: &[usize]) {
        let parties = self.parties_of(round);
        parties.iter().for_each(|&party| self.assign(party, round));
        assert_eq!(self.assure(round, stopped), stopped);
        self.run_only(&parties);
    }

    /// Somebody runs the agents of `vehicles` with the roster in which they stand, and tells its
    /// parties of those for which that works. Returns them.
    pub(super) fn assure(&mut self, round: &Round, vehicles: &[usize]) -> Vec<usize> {
        let (mut stopped, removed) = (vehicles.to_vec(), self.removed_from(round));
        stopped.retain(|&vehicle| self.world.parties[vehicle].stand_down(round, &removed));
        for party in self.parties_of(round) {
            let names = stopped.iter().map(|vehicle| format!("p{vehicle}"));
            self.world.parties[party].assurances.stopped = names.collect();
        }
        stopped
    }

    pub(super) fn may_start_in(&self, vehicle: usize, round: &Round) -> bool {
        let party = &self.world.parties[vehicle];
        party.may_start && party.written.as_ref().is_some_and(|it| it.round.digest == round.digest)
    }

    /// Gives the signal if every vehicle of `round` may start. Returns whether it did.
    pub(super) fn drive(&mut self, round: &Arc<Round>) -> bool {
        let agents = &self.parties_of(round)[round.agents()];
        let is_ready = |&agent: &usize| self.may_start_in(agent, round) && !self.has_driven(agent);
        if !agents.iter().all(is_ready) {
            return false;
        }
        for &agent in agents {
            let path = self.world.parties[agent].written.as_ref().unwrap().path();
            if let Some(place) = self.world.places[agent] {
                assert_eq!(path[0], place, "p{agent} is not where its path starts");
            }
            self.published[agent].clear();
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
