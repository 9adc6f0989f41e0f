//! The public record of a round, and the rosters that follow from it.

use serde::{Deserialize, Serialize};
use veilpath_store::Stored;

use super::{Places, Roster};
use crate::SetupError;
use crate::error::Remedy;
use crate::keys::Signature;
use crate::message::Confirmation;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct HexSignature(#[serde(with = "hex")] pub(crate) Signature);

/// How far a round came, as one agent saw it. It holds no secret, and once the round is complete it
/// is the same at every agent.
#[derive(Clone, Serialize, Deserialize)]
pub struct RoundRecord {
    pub(crate) roster: Roster,
    /// The starts of each vehicle's group, where they are known.
    pub(crate) starts: Places,
    /// The goals of each vehicle's group, once the round is complete.
    pub(crate) goals: Option<Places>,
    /// Everyone's signature on the plan, or none.
    pub(crate) signatures: Vec<HexSignature>,
    pub(crate) confirmations: Vec<Confirmation>,
}

impl Stored for RoundRecord {
    const FORMAT: &str = "veilpath-round";
    const VERSION: u64 = 1;
    const IS_SECRET: bool = false;
}

impl RoundRecord {
    /// The round's name.
    pub fn round(&self) -> &str {
        &self.roster.round
    }

    /// Whether every agent is known to have confirmed the plan.
    pub fn is_complete(&self) -> bool {
        self.goals.is_some()
    }

    /// Whether every agent is known to have signed the plan.
    pub fn is_signed(&self) -> bool {
        !self.signatures.is_empty()
    }

    /// The agents whose confirmation is missing.
    pub fn unconfirmed(&self) -> Vec<&str> {
        let is_missing = |agent| self.confirmations.iter().all(|it| it.agent != agent);
        let agents = self.roster.agents.iter().enumerate();
        let missing = agents.filter(|&(agent, _)| !self.is_complete() && is_missing(agent));
        missing.map(|(_, agent)| &agent.name[..]).collect()
    }
}

impl Roster {
    /// Makes this the round after `earlier`: every group starts where it ended.
    ///
    /// Call it once the agents are added. A vehicle of `earlier` that is not among them stands,
    /// unless it is named as `removed` from the map.
    pub fn continue_from(
        &mut self,
        earlier: &RoundRecord,
        removed: &[String],
    ) -> Result<(), SetupError> {
        let Some(goals) = &earlier.goals else {
            let message = format!(
                "this record does not show that round {:?} was completed",
                earlier.roster.round
            );
            return Err(SetupError::new(message).remedy(Remedy::CompleteOrReplace));
        };
        self.rounds_before = earlier.roster.rounds_before.saturating_add(1);
        self.follow(&earlier.roster, goals, removed)
    }

    /// Makes this a round in place of `earlier`, whose plan no vehicle has begun to drive.
    /// Vehicles are treated as in [`Self::continue_from`].
    pub fn replace(&mut self, earlier: &RoundRecord, removed: &[String]) -> Result<(), SetupError> {
        self.rounds_before = earlier.roster.rounds_before;
        self.follow(&earlier.roster, &earlier.starts, removed)
    }

    fn follow(
        &mut self,
        earlier: &Self,
        places: &Places,
        removed: &[String],
    ) -> Result<(), SetupError> {
        let refuse = |message: String| Err(SetupError::new(message));
        if self.map_sha256 != earlier.map_sha256 {
            return refuse("the earlier round is on another map; give the same one".into());
        }
        if self.k != earlier.k {
            return refuse(format!("the earlier round has k = {}; give the same", earlier.k));
        }
        if self.round == earlier.round {
            return refuse(format!(
                "the earlier round is named {:?} too; give a new name",
                self.round
            ));
        }
        if let Some(name) =
            removed.iter().find(|&name| earlier.vehicles().all(|it| it.name != *name))
        {
            return refuse(format!("the earlier round has no vehicle named {name:?}"));
        }
        self.version = 2;
        for vehicle in earlier.vehicles().filter(|vehicle| !removed.contains(&vehicle.name)) {
            let has_its_key = |agent: &&super::AgentEntry| agent.key == vehicle.key;
            if let Some(renamed) =
                self.agents.iter().find(has_its_key).filter(|it| it.name != vehicle.name)
            {
                return refuse(format!(
                    "{} was named {:?} in the earlier round; a vehicle keeps its name",
                    renamed.name, vehicle.name
                ));
            }
            let is_left_out = self.agents.iter().all(|agent| agent.name != vehicle.name);
            let Some(places) = places.get(&vehicle.name) else {
                if is_left_out {
                    let message = format!(
                        "{} is left out, and this record does not say where it stands",
                        vehicle.name
                    );
                    return Err(SetupError::new(message)
                        .remedy(Remedy::AssureRemoved(vehicle.name.clone())));
                }
                continue;
            };
            self.starts.insert(vehicle.name.clone(), places.clone());
            if is_left_out {
                let mut standing = vehicle.clone();
                if let Some(table) = earlier.table_of(vehicle) {
                    standing.sensor = format!("table:{}", self.add_table(table));
                }
                self.standing.push(standing);
            }
        }
        Ok(())
    }
}
