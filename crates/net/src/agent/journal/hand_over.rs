//! From the folder of one trip to that of the next.

use veilpath_core::Vertex;

use super::{Journal, elsewhere, refuse};
use crate::error::Remedy;
use crate::message::Pair;
use crate::{Round, SetupError};

/// Two journals to be saved in this order, before the agent says anything. A crash between them
/// leaves a new folder that can take over again. Once both are saved, no other folder can.
pub(crate) struct HandOver {
    pub(crate) for_new_folder: Vec<u8>,
    pub(crate) for_earlier_folder: Vec<u8>,
}

impl Journal {
    /// The journal to run with in `folder`, which goes on from the journal `earlier`, and what to save
    /// first. What the folder holds, `saved`, must be blank.
    pub(crate) fn take_over(
        saved: Option<Self>,
        earlier: &[u8],
        folder: &str,
        round: &Round,
        agent: usize,
        trip: Option<Pair>,
    ) -> Result<(Self, HandOver), SetupError> {
        let was_interrupted = saved.is_some_and(|saved| saved.is_taking_over);
        let mut earlier = Self::decode(earlier)?;
        match earlier.continued_in.replace(folder.to_owned()) {
            Some(other) if other != folder => {
                return Err(SetupError::new(format!(
                    "the vehicle has already gone on from here in {other}; use that folder, since \
                     two groups that go on from one give the trip away"
                )));
            }
            Some(_) if !was_interrupted => {
                let message = format!(
                    "the vehicle has gone on from here in {folder}, whose journal is gone, and with \
                     it the group and what the agent has signed; restore that folder"
                );
                return refuse(message, Remedy::JoinAnew(earlier.agent));
            }
            _ => {}
        }
        let next = earlier.next_trip(round, agent, trip)?;
        let for_new_folder =
            Self { is_taking_over: true, ..Self::new(round, agent, trip) }.encode();
        Ok((next, HandOver { for_new_folder, for_earlier_folder: earlier.encode() }))
    }

    /// The vehicle has either driven this trip, or was left out and stands where it stood.
    fn next_trip(
        &self,
        round: &Round,
        agent: usize,
        trip: Option<Pair>,
    ) -> Result<Self, SetupError> {
        let (next, starts) = (Self::new(round, agent, trip), round.starts(agent));
        if self.agent != next.agent {
            return Err(SetupError::new(format!("this is the folder of {}", self.agent)));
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
        let real = self.group.as_ref().map(|group| group.trip());
        let is_at = |places: Option<&Vec<Vertex>>, place: &Vertex| {
            places.is_some_and(|places| places == starts) && trip.is_none_or(|[at, _]| at == *place)
        };
        let (own_starts, own_goals) = (self.own_starts(), self.own_goals());
        let arrived = real.map(|[_, goal]| goal).filter(|goal| is_at(own_goals.as_ref(), goal));
        let stood = real.map(|[start, _]| start).or(self.place);
        let stood = stood.filter(|start| is_at(own_starts.as_ref(), start));
        let (place, has_driven) = match (arrived, stood) {
            // Both fit where the members of a pool's group were to change places.
            (_, Some(start)) if !self.stands_in.is_empty() => (start, false),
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
        let follows_plan = has_driven && round.rounds_before() == self.rounds_before + 1;
        let undriven = if has_driven { Vec::new() } else { self.all_undriven() };
        let vehicles = self.vehicles.carried_on(follows_plan);
        Ok(Self { place: Some(place), undriven, vehicles, ..next })
    }
}
