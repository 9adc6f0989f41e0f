//! What an agent knows of the site's vehicles, and the rule for leaving one out of a round.
//!
//! A vehicle starts only with every agent's confirmation of one plan. So as long as this agent has
//! confirmed no plan for a vehicle, that vehicle cannot start under any round that both are in.
//! Nor can it under a round without this agent, if every round takes in more than half of the
//! vehicles: two such rounds share an agent, which applies this rule to the later one. Where
//! neither argument holds, only a person can know that the vehicle stands.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use veilpath_core::Vertex;

use crate::error::Remedy;
use crate::message::{Pair, ends};
use crate::roster::Places;
use crate::{Round, SetupError};

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Motion {
    /// It has no plan that this agent has confirmed.
    #[default]
    Standing,
    /// It may be driving the round before, since it has published no group for this one.
    Arriving,
    /// This agent has confirmed a plan for it.
    MayStart,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Vehicle {
    /// The starts of its group in ascending order, or none if they are not known.
    starts: Vec<Vertex>,
    /// The goals of its group in the plan that this agent signed last.
    goals: Vec<Vertex>,
    motion: Motion,
}

/// What the agent's user has made sure of about vehicles that a roster leaves out, by their names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assurances {
    /// These stand where the roster says, and take part in no other round.
    pub stopped: Vec<String>,
    /// These have left the map.
    pub removed: Vec<String>,
}

/// Every vehicle by name, this agent's own included.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Vehicles(BTreeMap<String, Vehicle>);

impl Vehicles {
    /// Refuses a roster under which a vehicle might be run into. Returns warnings.
    pub(super) fn admit(
        &mut self,
        round: &Round,
        assurances: &Assurances,
    ) -> Result<Vec<String>, SetupError> {
        let group_of =
            |name: &str| round.vehicles().find(|&group| round.vehicle_name(group) == name);
        let takes_part = |name: &str| group_of(name).is_some_and(|it| round.agents().contains(&it));
        let is_placed = |name: &str| group_of(name).is_some_and(|it| !round.starts(it).is_empty());
        if let Some(name) =
            assurances.stopped.iter().find(|name| takes_part(name) || !is_placed(name))
        {
            return Err(SetupError::new(format!("the roster lists no {name:?} as standing")));
        }
        if let Some(name) = assurances.removed.iter().find(|name| is_placed(name)) {
            return Err(SetupError::new(format!("the roster still has places for {name:?}")));
        }
        for group in round.standing() {
            self.0.entry(round.vehicle_name(group).into()).or_default();
        }
        let is_majority = 2 * self.0.keys().filter(|name| takes_part(name)).count() > self.0.len();
        let has_history = self.0.keys().any(|name| takes_part(name));
        let has_enough =
            if has_history { is_majority } else { round.agents().len() > self.0.len() };
        self.0.retain(|name, _| !assurances.removed.contains(name));

        let mut warnings = Vec::new();
        for (name, vehicle) in &self.0 {
            let listed = group_of(name).map(|group| round.starts(group));
            let refuse =
                |what: &str, remedy| Err(SetupError::new(format!("{name} {what}")).remedy(remedy));
            match listed {
                None if !vehicle.starts.is_empty() => {
                    let what = "is on the map, and this roster does not keep its places clear";
                    return refuse(what, Remedy::ListStanding(name.clone()));
                }
                Some(listed @ [_, ..])
                    if !vehicle.starts.is_empty() && listed != vehicle.starts =>
                {
                    let what = "is not where this roster says, so the roster follows another round";
                    return refuse(what, Remedy::FollowLastRound);
                }
                _ if takes_part(name) || assurances.stopped.contains(name) => continue,
                _ => {}
            }
            let doubt = match vehicle.motion {
                Motion::MayStart => Some("this agent has confirmed a plan for it"),
                Motion::Arriving => Some("it has not been heard since the round before"),
                Motion::Standing if !has_enough => Some(
                    "half of the vehicles or more are left out, and may hold a round of their own",
                ),
                Motion::Standing => None,
            };
            if let Some(doubt) = doubt {
                let remedy =
                    if listed.is_some() { Remedy::AssureStopped } else { Remedy::AssureRemoved };
                return refuse(
                    &format!("is left out but may be moving: {doubt}"),
                    remedy(name.clone()),
                );
            }
            if listed.is_none() {
                warnings.push(format!(
                    "{name} is left out and has published no group, so no place is kept clear for \
                     it; its vehicle must be off the map"
                ));
            }
        }
        Ok(warnings)
    }

    /// Notes the vehicles of a roster that was admitted.
    pub(super) fn note_roster(&mut self, round: &Round) {
        for group in round.vehicles() {
            let vehicle = self.0.entry(round.vehicle_name(group).into()).or_default();
            if vehicle.starts.is_empty() {
                vehicle.starts = round.starts(group).to_vec();
            }
        }
    }

    /// An agent that publishes a group says that its vehicle has arrived on one of its starts.
    pub(super) fn note_group(&mut self, name: &str, group: &[Pair]) {
        let vehicle = self.0.entry(name.into()).or_default();
        vehicle.starts = ends(group, 0);
        if vehicle.motion == Motion::Arriving {
            vehicle.motion = Motion::Standing;
        }
    }

    /// Notes the named groups of a plan that was signed, of which the first `agents` move.
    pub(super) fn note_plan<'a>(
        &mut self,
        groups: impl Iterator<Item = (&'a str, &'a [Pair])>,
        agents: usize,
        is_confirmed: bool,
    ) {
        let vehicle = |(index, (name, group)): (usize, (&str, &[Pair]))| {
            let motion = match self.0.get(name).map(|known| known.motion) {
                _ if index >= agents => Motion::Standing,
                known if is_confirmed || known == Some(Motion::MayStart) => Motion::MayStart,
                _ => Motion::Standing,
            };
            (name.to_owned(), Vehicle { starts: ends(group, 0), goals: ends(group, 1), motion })
        };
        self.0 = groups.enumerate().map(vehicle).collect();
    }

    /// What is known at the start of a later round. Places are known only if `follows_plan`, that
    /// is if this agent's last plan was the last to be driven.
    pub(super) fn carried_into(mut self, round: &Round, follows_plan: bool) -> Self {
        let is_listed =
            |name: &str| round.vehicles().any(|group| round.vehicle_name(group) == name);
        self.0.retain(|name, _| follows_plan || is_listed(name));
        for vehicle in self.0.values_mut() {
            let goals = std::mem::take(&mut vehicle.goals);
            vehicle.starts = if follows_plan { goals } else { Vec::new() };
            if vehicle.motion == Motion::MayStart {
                vehicle.motion = Motion::Arriving;
            }
        }
        self
    }

    pub(super) fn starts(&self) -> Places {
        self.places(|vehicle| &vehicle.starts)
    }

    pub(super) fn goals(&self) -> Places {
        self.places(|vehicle| &vehicle.goals)
    }

    fn places(&self, of: fn(&Vehicle) -> &Vec<Vertex>) -> Places {
        let known = self.0.iter().filter(|(_, vehicle)| !of(vehicle).is_empty());
        known.map(|(name, vehicle)| (name.clone(), of(vehicle).clone())).collect()
    }
}
