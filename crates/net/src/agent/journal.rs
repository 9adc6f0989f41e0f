//! What an agent remembers across restarts. It is secret.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::agreement::Commitments;
use crate::keys::Digest;
use crate::message::Pair;
use crate::roster::Summary;
use crate::{Round, SetupError, stored};

const VERSION: u32 = 1;

/// A published group, and which of its members is real.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Group {
    pub(super) members: Vec<Pair>,
    pub(super) real: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct RoundRecord {
    /// The agent's lot in the draw and the shares of its trip follow from this.
    #[serde(with = "hex")]
    pub(super) seed: Digest,
    pub(super) commitments: Commitments,
}

/// One group serves every round that is run into the same folder.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Journal {
    version: u32,
    agent: String,
    settings: Summary,
    trip: Option<Pair>,
    pub(super) group: Option<Group>,
    /// By the hash of the roster.
    pub(super) rounds: BTreeMap<String, RoundRecord>,
}

impl Journal {
    /// Continues `saved` if it fits this round and trip, and refuses if it binds the agent to others.
    pub(super) fn resume(
        saved: Option<&[u8]>,
        round: &Round,
        agent: usize,
        trip: Option<Pair>,
    ) -> Result<Self, SetupError> {
        let mut journal = Self {
            version: VERSION,
            agent: round.name(agent).to_owned(),
            settings: round.group_settings(),
            trip,
            group: None,
            rounds: BTreeMap::new(),
        };
        let Some(saved) = saved else { return Ok(journal) };
        let saved: Self = stored::parse("journal", VERSION, saved)?;
        let held = match &saved.group {
            Some(_) => "a group that may have been published",
            None if saved.rounds.contains_key(&hex::encode(round.digest)) => {
                "shares that were sent"
            }
            None => "",
        };
        if let Some(change) = journal.change_from(&saved).filter(|_| !held.is_empty()) {
            return Err(SetupError::new(format!(
                "this folder holds {held}, and {change} has changed since; it is left as it is. \
                 Give a new trip a new folder and a new round, but never publish a second group \
                 for the same trip: the two would intersect in it"
            )));
        }
        if let Some(Group { members, real }) = &saved.group {
            let holds_trip = members.get(*real).is_some_and(|&real| trip.is_none_or(|t| t == real));
            if !round.is_group(members) || !holds_trip {
                return Err(SetupError::new("the group in this journal is damaged"));
            }
        }
        if journal.change_from(&saved).is_none() {
            journal.rounds = saved.rounds;
        }
        journal.group = saved.group;
        Ok(journal)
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
}
