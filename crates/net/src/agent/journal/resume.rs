//! Whether a folder may be run under a roster.

use super::{Group, Journal, damaged_group, elsewhere, refuse};
use crate::error::Remedy;
use crate::message::Pair;
use crate::{Mocks, PublicKey, Round, SetupError};

const THE_TRIP: &str = "the trip";

impl Journal {
    /// Goes on with `saved` if it fits this round and trip, and refuses if it binds the agent to others.
    pub(in crate::agent) fn resume(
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
        saved.ensure_open(round)?;
        if saved.rounds_before < round.rounds_before() && !saved.is_blank() {
            let message = "this folder belongs to an earlier trip than the roster";
            return refuse(message, Remedy::GiveEarlierFolder);
        }
        if fresh.change_from(&saved).as_deref() == Some(THE_TRIP) {
            saved.change_goal(round, trip);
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
        if change.is_some() {
            saved.rounds.clear();
        }
        let Self { agent: name, settings, rounds_before, .. } = fresh;
        let mut journal =
            Self { agent: name, settings, trip, rounds_before, is_taking_over: false, ..saved };
        journal.recall_group(round, agent).map(|()| journal)
    }

    /// Other agents may come and go, since that leaves this group as good as it was.
    fn change_from(&self, saved: &Self) -> Option<String> {
        let has_changed = |(name, value): &&(String, String)| {
            saved.settings.iter().any(|(known, old)| known == name && old != value)
        };
        let setting = self.settings.iter().find(has_changed).map(|(name, _)| name.clone());
        setting
            .or((self.agent != saved.agent).then(|| "the agent".into()))
            .or((self.trip != saved.trip).then(|| THE_TRIP.into()))
    }

    /// Refuses this folder's rounds from here on, since `round` goes on with this vehicle standing.
    /// Others will rely on that, so a roster that omits a vehicle is refused unless that is `removed`.
    pub(crate) fn stand_down(
        &mut self,
        round: &Round,
        key: &PublicKey,
        removed: &[String],
    ) -> Result<(), SetupError> {
        let group = round.standing_group(key).filter(|&it| round.vehicle_name(it) == self.agent);
        let Some(listed) = group.map(|group| round.starts(group)) else {
            return Err(SetupError::new(format!("this is the folder of {}", self.agent)));
        };
        self.ensure_open(round)?;
        let is_later = round.rounds_before() > self.rounds_before;
        let may_have_arrived =
            is_later && self.is_complete() && self.own_goals().is_some_and(|own| own == listed);
        if !may_have_arrived && self.own_starts().is_some_and(|own| own != listed) {
            let message = "the roster has this vehicle stand where it is not";
            return refuse(message, Remedy::FollowLastRound);
        }
        self.vehicles.ensure_all_listed(round, removed)?;
        self.superseded.extend(self.rounds.keys().cloned());
        if !is_later {
            self.stands_in.insert(round.hash());
            self.vehicles.note_roster(round);
        }
        round.vehicles().for_each(|group| self.vehicles.note_name(round.vehicle_name(group)));
        Ok(())
    }

    fn ensure_open(&self, round: &Round) -> Result<(), SetupError> {
        if let Some(folder) = &self.continued_in {
            return Err(SetupError::new(format!(
                "this folder's trip is over: the vehicle has gone on in {folder}"
            )));
        }
        if self.superseded.contains(&round.hash()) || self.rounds_before > round.rounds_before() {
            return Err(SetupError::new(format!(
                "round {:?} is superseded by a later one; use the newest roster",
                round.title()
            )));
        }
        Ok(())
    }
}
