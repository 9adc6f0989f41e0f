//! What an agent remembers across restarts, and hands on from round to round. It is secret.

mod groups;
mod hand_over;
mod resume;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use veilpath_core::Vertex;
use veilpath_store::Stored;

use super::agreement::Commitments;
use super::vehicles::Vehicles;
use crate::error::Remedy;
use crate::keys::Digest;
use crate::message::{Pair, ends};
use crate::roster::{HexSignature, SENSOR_OF, Summary};
use crate::{Round, RoundRecord, SetupError};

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
    /// The other groups that were published from where the vehicle is.
    #[serde(default)]
    undriven: Vec<Group>,
    /// By the hash of the roster. At most one has a signed plan.
    pub(super) rounds: BTreeMap<String, RoundEntry>,
    /// The rounds that were given up when a plan of another was signed.
    #[serde(default)]
    superseded: BTreeSet<String>,
    /// The rounds for this trip in which the vehicle was told to stand, since the last signature.
    #[serde(default)]
    stands_in: BTreeSet<String>,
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
    /// The folder has begun to go on from another, and has said nothing yet.
    #[serde(default)]
    is_taking_over: bool,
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
            undriven: Vec::new(),
            rounds: BTreeMap::new(),
            superseded: BTreeSet::new(),
            stands_in: BTreeSet::new(),
            rounds_before: round.rounds_before(),
            place: None,
            vehicles: Vehicles::default(),
            continued_in: None,
            is_taking_over: false,
        }
    }

    pub(crate) fn decode(bytes: &[u8]) -> Result<Self, SetupError> {
        let mut journal: Self = veilpath_store::decode(bytes).map_err(SetupError::new)?;
        if journal.version == 1 {
            journal.migrate();
        }
        let is_whole = |group: &Group| group.real < group.members.len();
        match journal.group.iter().chain(&journal.undriven).all(is_whole) {
            true => Ok(journal),
            false => Err(damaged_group()),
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
            let (members, has_signed) =
                (entry.commitments.members(), entry.commitments.has_signed());
            if is_of_last_agents(entry) {
                for (name, group) in names.iter().zip(members.chunks(k)) {
                    self.vehicles.note_plan(name, group, has_signed);
                }
            } else if has_signed && signed > 1 {
                self.superseded.insert(hash.clone());
            }
        }
        names.iter().for_each(|name| self.vehicles.note_name(name));
        self.rounds.retain(|hash, _| !self.superseded.contains(hash));
        if signed - self.superseded.len() > 1 {
            // Whichever of these plans all agents confirm is the one that holds.
            self.rounds.values_mut().for_each(|entry| entry.commitments.forget_finish());
        }
    }

    fn is_complete(&self) -> bool {
        self.rounds.values().any(|entry| entry.commitments.is_complete())
    }

    /// Takes in what the agent has heard and said in `round`.
    pub(super) fn note(&mut self, round: &Round, entry: RoundEntry) {
        let said = &entry.commitments;
        for (agent, group) in said.groups() {
            self.vehicles.note_group(round.name(agent), group, said.is_unbound(agent));
        }
        if said.has_signed() {
            for (group, members) in round.vehicles().zip(said.members().chunks(round.k())) {
                let may_start = said.has_confirmed() && round.agents().contains(&group);
                self.vehicles.note_plan(round.vehicle_name(group), members, may_start);
            }
            self.superseded.extend(std::mem::take(&mut self.rounds).into_keys());
            self.superseded.append(&mut self.stands_in);
            self.superseded.remove(&round.hash());
        }
        self.rounds.insert(round.hash(), entry);
    }

    /// The public record of `round`, unless the folder holds the plan of another.
    pub(crate) fn record(&self, round: &Round) -> Option<RoundRecord> {
        let said = &self.rounds.get(&round.hash())?.commitments;
        (said.has_signed() || !self.holds_plan()).then(|| RoundRecord {
            roster: round.roster().clone(),
            starts: self.vehicles.starts(),
            goals: said.is_complete().then(|| self.vehicles.goals()),
            signatures: said.certificate().iter().copied().map(HexSignature).collect(),
            confirmations: said.confirmations(),
        })
    }

    pub(crate) fn has_signed(&self, round: &Round) -> bool {
        self.rounds.get(&round.hash()).is_some_and(|entry| entry.commitments.has_signed())
    }

    /// The starts of the vehicle's own group in ascending order, if they are known.
    fn own_starts(&self) -> Option<Vec<Vertex>> {
        let published = self.group.as_ref().map(|group| ends(&group.members, 0));
        published.or_else(|| self.vehicles.starts().remove(&self.agent))
    }

    fn own_goals(&self) -> Option<Vec<Vertex>> {
        self.group.as_ref().map(|group| ends(&group.members, 1))
    }

    fn holds_plan(&self) -> bool {
        self.rounds.values().any(|entry| entry.commitments.has_signed())
    }

    /// Whether no plan was ever signed here, but for that of a round whose entry is taken out.
    pub(super) fn is_unbound(&self) -> bool {
        self.superseded.is_empty() && !self.holds_plan()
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
