//! Which group a trip gets. Two different groups that hold one trip intersect in it, so a trip that
//! has yet to be driven keeps the group that was published for it.

use super::{Group, Journal};
use crate::message::{Pair, member};
use crate::{Round, SetupError};

impl Group {
    pub(super) fn trip(&self) -> Pair {
        self.members[self.real]
    }
}

impl Journal {
    /// Sets the group aside if `trip` may take its place. With classes any trip's group is known
    /// beforehand, so the goal is free until a round is complete.
    pub(super) fn change_goal(&mut self, round: &Round, trip: Option<Pair>) {
        let (Some(classes), Some(trip), false) = (round.classes(), trip, self.is_complete()) else {
            return;
        };
        let is_free = |group: &mut Group| {
            let members: Vec<_> = group.members.iter().map(member).collect();
            group.trip() != trip && group.trip()[0] == trip[0] && classes.is_rotation(&members)
        };
        if let Some(group) = self.group.take_if(is_free) {
            self.undriven.push(group);
            self.trip = Some(trip);
        }
    }

    /// Gives the trip back a group that was set aside for it, and refuses a round in which it would
    /// get a second one.
    pub(super) fn recall_group(&mut self, round: &Round, agent: usize) -> Result<(), SetupError> {
        // A group that stays put is the same however it is chosen.
        let is_for_trip = |group: &Group| {
            Some(group.trip()) == self.trip
                && group.members.iter().any(|[start, goal]| start != goal)
        };
        if let Some(index) = self.undriven.iter().position(is_for_trip) {
            let members = &self.undriven[index].members;
            let fits = round.is_group(members) && round.fault_of_group(agent, members).is_none();
            if !fits || !round.dispatchers().is_empty() {
                return Err(SetupError::new(
                    "a group was published for this very trip, and the other group that this round \
                     would give it would give it away; make another trip first",
                ));
            }
            self.group = Some(self.undriven.remove(index));
        }
        let said = self.rounds.get(&round.hash()).map(|entry| &entry.commitments);
        let published = said.and_then(|said| said.groups().find(|&(other, _)| other == agent));
        let holds_trip = |members: &[Pair]| self.trip.is_none_or(|trip| members.contains(&trip));
        if published.is_some_and(|(_, members)| !holds_trip(members)) {
            return Err(SetupError::new(format!(
                "the trip has changed since round {:?} was begun; run it with the goal that it had",
                round.title()
            )));
        }
        Ok(())
    }

    /// The groups that the next trip must not repeat, if the vehicle has not moved.
    pub(super) fn all_undriven(&self) -> Vec<Group> {
        self.undriven.iter().chain(&self.group).cloned().collect()
    }
}
