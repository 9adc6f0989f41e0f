//! What an agent knows of the site's vehicles, and the rule for leaving one out of a round.
//!
//! A vehicle starts only with every agent's confirmation of one plan. An agent knows that a vehicle
//! V stands, and will go on standing, if all of this holds in the folder of its present trip:
//!
//! 1. In some round Q, V published a group and said that it had signed no other round's plan.
//! 2. The new round has more than half of the agents of every round that was run here, Q included.
//! 3. This agent has confirmed no plan for V.
//!
//! By 1, V can start only under Q or a round that it enters later, and it applies 2 to that round.
//! So that round and the new one share an agent, which applies 3 to whichever it enters second.
//! In every other case only a person can know that V stands.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use veilpath_core::Vertex;

use crate::error::Remedy;
use crate::message::{Pair, ends};
use crate::roster::Places;
use crate::{Round, SetupError};

#[derive(Clone, Default, Serialize, Deserialize)]
struct Vehicle {
    /// The starts of its group in ascending order, or none if they are not known.
    starts: Vec<Vertex>,
    /// The goals of its group in the plan that this agent signed last.
    goals: Vec<Vertex>,
    /// It has published a group here, and said that it had signed no other round's plan.
    was_unbound: bool,
    /// This agent has confirmed a plan for it here.
    has_plan: bool,
}

/// What the agent's user has made sure of about vehicles that a roster leaves out, by their names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assurances {
    /// These stand where the roster says, and wait to be invited to a later round of its agents.
    pub stopped: Vec<String>,
    /// These are not on the map.
    pub removed: Vec<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Vehicles {
    /// Every vehicle that a roster has named, this agent's own included.
    known: BTreeMap<String, Vehicle>,
    /// The agents of each round that was run into this folder, also to be told to stand.
    rounds: BTreeSet<BTreeSet<String>>,
}

fn agents_of(round: &Round) -> BTreeSet<String> {
    round.names(round.agents()).into_iter().collect()
}

/// The starts that the roster gives each of its vehicles, which are none for a new one.
fn places_of(round: &Round) -> BTreeMap<&str, &[Vertex]> {
    round.vehicles().map(|group| (round.vehicle_name(group), round.starts(group))).collect()
}

fn refuse(name: &str, fault: &str, remedy: Remedy) -> Result<(), SetupError> {
    Err(SetupError::new(format!("{name} {fault}")).remedy(remedy))
}

impl Vehicles {
    /// Refuses a roster under which a vehicle might be run into.
    pub(super) fn admit(
        &mut self,
        round: &Round,
        assurances: &Assurances,
    ) -> Result<(), SetupError> {
        let (listed, agents) = (places_of(round), agents_of(round));
        let is_placed = |name: &str| listed.get(name).is_some_and(|starts| !starts.is_empty());
        let stands = |name: &String| is_placed(name) && !agents.contains(name);
        if let Some(name) = assurances.stopped.iter().find(|name| !stands(name)) {
            return Err(SetupError::new(format!("the roster lists no {name:?} as standing")));
        }
        self.ensure_all_listed(round, &assurances.removed)?;
        self.note_roster(round);
        let has_majority =
            self.rounds.iter().all(|it| 2 * it.intersection(&agents).count() > it.len());
        for (name, starts) in listed {
            let vehicle = &self.known[name];
            if !starts.is_empty() && starts != vehicle.starts {
                let fault = "is not where this roster says, so the roster follows another round";
                return refuse(name, fault, Remedy::FollowLastRound);
            }
            let is_accounted_for =
                agents.contains(name) || assurances.stopped.iter().any(|it| it == name);
            if let Some(doubt) = vehicle.doubt(has_majority).filter(|_| !is_accounted_for) {
                return refuse(name, doubt, Remedy::AssureStopped(name.into()));
            }
        }
        Ok(())
    }

    /// Forgets the vehicles that are `removed`, and refuses a roster that omits any other.
    pub(super) fn ensure_all_listed(
        &mut self,
        round: &Round,
        removed: &[String],
    ) -> Result<(), SetupError> {
        let listed = places_of(round);
        let is_placed = |name: &&String| listed.get(&name[..]).is_some_and(|it| !it.is_empty());
        if let Some(name) = removed.iter().find(is_placed) {
            return Err(SetupError::new(format!("the roster still has places for {name:?}")));
        }
        self.known.retain(|name, _| !removed.contains(name));
        match self.known.iter().find(|(name, _)| !listed.contains_key(&name[..])) {
            None => Ok(()),
            Some((name, vehicle)) if vehicle.starts.is_empty() => {
                let fault = "is left out, and nobody knows where it stands";
                refuse(name, fault, Remedy::AssureRemoved(name.clone()))
            }
            Some((name, _)) => {
                let fault = "is on the map, and this roster does not keep its places clear";
                refuse(name, fault, Remedy::ListStanding(name.clone()))
            }
        }
    }

    pub(super) fn note_roster(&mut self, round: &Round) {
        self.rounds.insert(agents_of(round));
        for group in round.vehicles() {
            let vehicle = self.known.entry(round.vehicle_name(group).into()).or_default();
            if vehicle.starts.is_empty() {
                vehicle.starts = round.starts(group).to_vec();
            }
        }
    }

    pub(super) fn note_name(&mut self, name: &str) {
        self.known.entry(name.into()).or_default();
    }

    /// An agent that publishes a group says that its vehicle is on one of its starts.
    pub(super) fn note_group(&mut self, name: &str, group: &[Pair], is_unbound: bool) {
        let vehicle = self.known.entry(name.into()).or_default();
        vehicle.starts = ends(group, 0);
        vehicle.was_unbound |= is_unbound;
    }

    /// Notes a vehicle's group in a plan that this agent has signed.
    pub(super) fn note_plan(&mut self, name: &str, group: &[Pair], may_start: bool) {
        let vehicle = self.known.entry(name.into()).or_default();
        (vehicle.starts, vehicle.goals) = (ends(group, 0), ends(group, 1));
        vehicle.has_plan |= may_start;
    }

    /// What is known at the start of a later trip. Places are known only if `follows_plan`, that is
    /// if this agent's last plan was the last to be driven.
    pub(super) fn carried_on(&self, follows_plan: bool) -> Self {
        let carried = |(name, vehicle): (&String, &Vehicle)| {
            let starts = if follows_plan { vehicle.goals.clone() } else { Vec::new() };
            (name.clone(), Vehicle { starts, ..Vehicle::default() })
        };
        Self { known: self.known.iter().map(carried).collect(), rounds: BTreeSet::new() }
    }

    pub(super) fn starts(&self) -> Places {
        self.places(|vehicle| &vehicle.starts)
    }

    pub(super) fn goals(&self) -> Places {
        self.places(|vehicle| &vehicle.goals)
    }

    fn places(&self, of: fn(&Vehicle) -> &Vec<Vertex>) -> Places {
        let known = self.known.iter().filter(|(_, vehicle)| !of(vehicle).is_empty());
        known.map(|(name, vehicle)| (name.clone(), of(vehicle).clone())).collect()
    }
}

impl Vehicle {
    /// Which of the three conditions fails, if any.
    fn doubt(&self, has_majority: bool) -> Option<&'static str> {
        if self.has_plan {
            Some("is left out but may be moving, since this agent has confirmed a plan for it")
        } else if !self.was_unbound {
            Some("is left out but may be moving, since it has not told this agent that it stands")
        } else if !has_majority {
            Some(
                "is left out with half of the vehicles or more, which may hold a round of their own",
            )
        } else {
            None
        }
    }
}
