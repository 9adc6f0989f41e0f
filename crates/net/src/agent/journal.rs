//! What an agent remembers across restarts, and hands on from round to round. It is secret.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use veilpath_core::Vertex;
use veilpath_store::Stored;

use super::agreement::Commitments;
use super::vehicles::Vehicles;
use crate::error::Remedy;
use crate::keys::Digest;
use crate::message::{Pair, ends, member};
use crate::roster::{HexSignature, SENSOR_OF, Summary};
use crate::{Mocks, Round, RoundRecord, SetupError};

/// A published group, and which of its members is real.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Group {
    pub(super) members: Vec<Pair>,
    pub(super) real: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct RoundEntry {
    /// The agent's lot in the draw and the shares of its trip follow from this.
    #[serde(with = "hex")]
    pub(super) seed: Digest,
    pub(super) commitments: Commitments,
}

/// One trip and its one group, which serves every round that is run into the same folder.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Journal {
    version: u64,
    agent: String,
    settings: Summary,
    trip: Option<Pair>,
    pub(super) group: Option<Group>,
    /// By the hash of the roster. At most one has a signed plan.
    pub(super) rounds: BTreeMap<String, RoundEntry>,
    /// The rounds that were given up when a plan of another was signed.
    #[serde(default)]
    superseded: BTreeSet<String>,
    #[serde(default)]
    rounds_before: u32,
    /// Where the round before left the vehicle.
    #[serde(default)]
    pub(super) place: Option<Vertex>,
    #[serde(default)]
    pub(super) vehicles: Vehicles,
    /// The folder of the next trip.
    #[serde(default)]
    continued_in: Option<String>,
}

impl Stored for Journal {
    const FORMAT: &str = "veilpath-agent-journal";
    const VERSION: u64 = 2;
    const IS_SECRET: bool = true;
    const MAY_OMIT_FORMAT: bool = true;
}

fn refuse<T>(message: impl std::fmt::Display, remedy: Remedy) -> Result<T, SetupError> {
    Err(SetupError::new(message).remedy(remedy))
}

impl Journal {
    fn new(round: &Round, agent: usize, trip: Option<Pair>) -> Self {
        Self {
            version: Self::VERSION,
            agent: round.name(agent).to_owned(),
            settings: round.group_settings(),
            trip,
            group: None,
            rounds: BTreeMap::new(),
            superseded: BTreeSet::new(),
            rounds_before: round.rounds_before(),
            place: None,
            vehicles: Vehicles::default(),
            continued_in: None,
        }
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self, SetupError> {
        let mut journal: Self = veilpath_store::decode(bytes).map_err(SetupError::new)?;
        if journal.version == 1 {
            journal.migrate();
        }
        match &journal.group {
            Some(group) if group.real >= group.members.len() => Err(damaged_group()),
            _ => Ok(journal),
        }
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("plain data can be encoded")
    }

    /// Version 1 let a vehicle start on the signatures alone, and kept its rounds in no order. Its
    /// settings name the agents of the round that it ran last.
    fn migrate(&mut self) {
        self.version = Self::VERSION;
        let names = self.settings.iter().filter_map(|(name, _)| name.strip_prefix(SENSOR_OF));
        let names: Vec<&str> = names.collect();
        let k = self.group.as_ref().map_or(1, |group| group.members.len().max(1));
        let is_of_last_agents =
            |entry: &RoundEntry| entry.commitments.members().len() == names.len() * k;
        let signed = self.rounds.values().filter(|entry| entry.commitments.has_signed()).count();
        for (hash, entry) in &mut self.rounds {
            let groups = names.iter().copied().zip(entry.commitments.members().chunks(k));
            match (is_of_last_agents(entry), entry.commitments.has_signed()) {
                (true, true) => self.vehicles.note_plan(groups, names.len(), true),
                (true, false) => {
                    groups.for_each(|(name, group)| self.vehicles.note_group(name, group))
                }
                (false, true) if signed > 1 => drop(self.superseded.insert(hash.clone())),
                (false, _) => {}
            }
        }
        self.rounds.retain(|hash, _| !self.superseded.contains(hash));
        if signed - self.superseded.len() > 1 {
            // Whichever of these plans all agents confirm is the one that holds.
            self.rounds.values_mut().for_each(|entry| entry.commitments.forget_finish());
        }
    }

    /// Goes on with `saved` if it fits this round and trip, and refuses if it binds the agent to others.
    pub(super) fn resume(
        saved: Option<Self>,
        round: &Round,
        agent: usize,
        trip: Option<Pair>,
    ) -> Result<Self, SetupError> {
        let (fresh, hash, starts) =
            (Self::new(round, agent, trip), round.hash(), round.starts(agent));
        if !starts.is_empty() && saved.as_ref().is_none_or(Self::is_blank) {
            let message = "the roster has this agent go on from an earlier round";
            return refuse(message, Remedy::GiveEarlierFolder);
        }
        let Some(mut saved) = saved else { return Ok(fresh) };
        if let Some(folder) = &saved.continued_in {
            return Err(SetupError::new(format!(
                "this folder's trip is over: the vehicle has gone on in {folder}"
            )));
        }
        if saved.superseded.contains(&hash) || saved.rounds_before > round.rounds_before() {
            return Err(SetupError::new(format!(
                "round {:?} is superseded: this folder has gone on to a later one; use the newest roster",
                round.title()
            )));
        }
        if saved.rounds_before < round.rounds_before() && !saved.is_blank() {
            let message = "this folder belongs to an earlier trip than the roster";
            return refuse(message, Remedy::GiveEarlierFolder);
        }
        if saved.may_change_goal(round, agent, trip) {
            (saved.trip, saved.group) = (trip, None);
        }
        let held = match &saved.group {
            Some(_) => Some("a group that may have been published"),
            None if round.mocks() == Mocks::Secure && saved.rounds.contains_key(&hash) => {
                Some("shares that were sent")
            }
            None => None,
        };
        let change = fresh.change_from(&saved);
        if let Some((held, change)) = held.zip(change.as_ref()) {
            return Err(SetupError::new(format!(
                "this folder holds {held}, and {change} has changed since; it is left as it is. \
                 Give a new trip a new folder and a new round, but never publish a second group \
                 for the same trip: the two would intersect in it"
            )));
        }
        if let Some(Group { members, real }) = &saved.group {
            if !round.is_group(members) || trip.is_some_and(|trip| trip != members[*real]) {
                return Err(damaged_group());
            }
            if let Some(fault) = round.fault_of_group(agent, members) {
                return Err(SetupError::new(format!("the group in this folder {fault}")));
            }
        }
        if saved.place.zip(trip).is_some_and(|(place, [start, _])| place != start) {
            return Err(elsewhere());
        }
        if saved.place.is_some_and(|place| !starts.contains(&place)) {
            return refuse(
                "the roster does not have this vehicle where it is",
                Remedy::FollowLastRound,
            );
        }
        let Self { group, rounds, superseded, place, vehicles, .. } = saved;
        let rounds = if change.is_none() { rounds } else { BTreeMap::new() };
        Ok(Self { group, rounds, superseded, place, vehicles, ..fresh })
    }

    /// Whether `trip` may take the place of this journal's. With classes a second group gives nothing
    /// away, so the goal is free until a round is complete, except in a round that has heard it.
    fn may_change_goal(&self, round: &Round, agent: usize, trip: Option<Pair>) -> bool {
        let (Some(classes), Some(group), Some(old), Some(new)) =
            (round.classes(), &self.group, self.trip, trip)
        else {
            return false;
        };
        let rotations = |trip: &Pair| classes.rotations(member(trip)).map(|it| round.sorted(&it));
        let said = self.rounds.get(&round.hash()).map(|entry| &entry.commitments);
        let published = said.and_then(|said| said.groups().find(|&(other, _)| other == agent));
        old != new
            && old[0] == new[0]
            && rotations(&old).is_some_and(|it| it == group.members)
            && published.is_none_or(|(_, group)| rotations(&new).is_some_and(|it| it == group))
            && !self.is_complete()
    }

    fn is_complete(&self) -> bool {
        self.rounds.values().any(|entry| entry.commitments.is_complete())
    }

    /// Other agents may come and go, since that leaves this group as good as it was.
    fn change_from(&self, saved: &Self) -> Option<String> {
        let has_changed = |(name, value): &&(String, String)| {
            saved.settings.iter().any(|(known, old)| known == name && old != value)
        };
        let setting = self.settings.iter().find(has_changed).map(|(name, _)| name.clone());
        setting
            .or((self.agent != saved.agent).then(|| "the agent".into()))
            .or((self.trip != saved.trip).then(|| "the trip".into()))
    }

    /// Closes this journal, and returns the one that the next trip begins with in `folder`.
    ///
    /// The vehicle has either driven this trip, or was left out and stands where it stood.
    pub(crate) fn hand_on(
        &mut self,
        round: &Round,
        agent: usize,
        trip: Option<Pair>,
        folder: &str,
    ) -> Result<Self, SetupError> {
        let (next, starts) = (Self::new(round, agent, trip), round.starts(agent));
        if self.agent != next.agent {
            return Err(SetupError::new(format!("this is the folder of {}", self.agent)));
        }
        if let Some(other) = self.continued_in.as_ref().filter(|&other| other != folder) {
            return Err(SetupError::new(format!(
                "the vehicle has already gone on from here in {other}; use that folder, since two \
                 groups that go on from one give the trip away"
            )));
        }
        if starts.is_empty() || self.settings.first() != next.settings.first() {
            return refuse(
                "the roster does not have this agent go on from here",
                Remedy::FollowLastRound,
            );
        }
        if round.rounds_before() <= self.rounds_before {
            return Err(SetupError::new(
                "the roster is not for a later trip than this folder; run a roster that replaces \
                 its round into this folder itself",
            ));
        }
        let real = self.group.as_ref().map(|group| group.members[group.real]);
        let is_at = |places: Option<&Vec<Vertex>>, place: &Vertex| {
            places.is_some_and(|places| places == starts) && trip.is_none_or(|[at, _]| at == *place)
        };
        let own_goals = self.group.as_ref().map(|group| ends(&group.members, 1));
        let own_starts = self.vehicles.starts().remove(&self.agent);
        let own_starts = self.group.as_ref().map(|group| ends(&group.members, 0)).or(own_starts);
        let arrived = real.map(|[_, goal]| goal).filter(|goal| is_at(own_goals.as_ref(), goal));
        let stood = real.map(|[start, _]| start).or(self.place);
        let stood = stood.filter(|start| is_at(own_starts.as_ref(), start));
        let (place, has_driven) = match (arrived, stood) {
            (Some(goal), _) if self.is_complete() => (goal, true),
            (_, Some(start)) => (start, false),
            (Some(_), None) => {
                return refuse("this folder does not show its round complete", Remedy::Fetch);
            }
            (None, None) if [own_goals, own_starts].iter().flatten().any(|it| it == starts) => {
                return Err(elsewhere());
            }
            (None, None) => {
                let message = "the roster has this agent's group start where it never was";
                return refuse(message, Remedy::FollowLastRound);
            }
        };
        if !has_driven && trip.is_some() && trip == real && round.mocks() != Mocks::Classes {
            return Err(SetupError::new(
                "a group was published for this very trip, and a second would give it away; make \
                 another trip first",
            ));
        }
        let follows_plan = has_driven && round.rounds_before() == self.rounds_before + 1;
        self.continued_in = Some(folder.to_owned());
        let vehicles = self.vehicles.clone().carried_into(round, follows_plan);
        Ok(Self { place: Some(place), vehicles, ..next })
    }

    /// Takes in what the agent has heard and said in `round`.
    pub(super) fn note(&mut self, round: &Round, entry: RoundEntry) {
        let said = &entry.commitments;
        self.vehicles.note_roster(round);
        for (agent, group) in said.groups() {
            self.vehicles.note_group(round.name(agent), group);
        }
        if said.has_signed() {
            let names = round.vehicles().map(|group| round.vehicle_name(group));
            let groups = names.zip(said.members().chunks(round.k()));
            self.vehicles.note_plan(groups, round.agents().len(), said.has_confirmed());
            self.superseded.extend(std::mem::take(&mut self.rounds).into_keys());
            self.superseded.remove(&round.hash());
        }
        self.rounds.insert(round.hash(), entry);
    }

    /// The public record of `round`, unless the folder holds the plan of another.
    pub(crate) fn record(&self, round: &Round) -> Option<RoundRecord> {
        let said = &self.rounds.get(&round.hash())?.commitments;
        let holds_plan = self.rounds.values().any(|entry| entry.commitments.has_signed());
        (said.has_signed() || !holds_plan).then(|| RoundRecord {
            roster: round.roster().clone(),
            starts: self.vehicles.starts(),
            goals: said.is_complete().then(|| self.vehicles.goals()),
            signatures: said.certificate().iter().copied().map(HexSignature).collect(),
            confirmations: said.confirmations(),
        })
    }

    /// Whether it says nothing about where the vehicle is.
    pub(crate) fn is_blank(&self) -> bool {
        self.group.is_none() && self.place.is_none()
    }

    pub(crate) fn has_group(&self) -> bool {
        self.group.is_some()
    }
}

fn damaged_group() -> SetupError {
    SetupError::new("the group in this journal is damaged")
}

fn elsewhere() -> SetupError {
    SetupError::new("the trip does not start where the vehicle is after the earlier round")
}
