//! The agents' real trips, checked against each other.

use std::fmt;

use veilpath_core::{End, Member, Problem, Vertex, Views};

use crate::capacity::ensure_capacity;
use crate::endpoints::Endpoints;
use crate::placement::{MemberSlot, Placement, unweighted};
use crate::sampler::{Requirement, TripSampler};
use crate::{MockError, SecretRng, Trip, TripDistribution, TripError};

/// One real trip for each agent, each reachable, with no conflict among starts or among goals.
#[derive(Clone)]
pub struct RealTrips {
    views: Views,
    trips: Vec<Trip>,
}

impl RealTrips {
    /// Takes one trip for each agent of `views`.
    pub fn new(views: Views, trips: Vec<Trip>) -> Result<Self, TripError> {
        let members = trips.iter().map(|trip| trip.reveal()).collect();
        Problem::new(views.clone(), 1, members)
            .map_err(|error| TripError::of(error, trips.len(), views.agent_count()))?;
        for (index, trip) in trips.iter().enumerate() {
            let is_entry =
                |&end: &End| !views.graph().trip_ends().contains(&trip.reveal().end(end));
            if let Some(end) = [End::Start, End::Goal].into_iter().find(is_entry) {
                return Err(TripError::OnEntry(index, end));
            }
        }
        Ok(Self { views, trips })
    }

    /// Takes the first `wanted` of the `offered` trips that conflict with none taken before, or all
    /// that fit if `wanted` is `None`. `views` has one agent for each trip offered.
    ///
    /// Also returns the indices taken. A trip that is impossible by itself is still an error.
    pub fn first_that_fit(
        views: &Views,
        offered: &[Trip],
        wanted: Option<usize>,
    ) -> Result<(Self, Vec<usize>), TripError> {
        if offered.len() != views.agent_count() {
            return Err(TripError::Count { trips: offered.len(), agents: views.agent_count() });
        }
        let (graph, most) = (views.graph(), wanted.unwrap_or(offered.len()));
        let mut endpoints = Endpoints::new(views, most.min(offered.len()));
        let mut taken = Vec::new();
        for (index, trip) in offered.iter().enumerate() {
            if taken.len() == most {
                break;
            }
            let trip = trip.reveal();
            let is_off_map = |&end: &End| !graph.vertices().contains(&trip.end(end));
            if let Some(end) = [End::Start, End::Goal].into_iter().find(is_off_map) {
                return Err(TripError::OffMap(index, end));
            }
            if !graph.reaches(trip.start, trip.goal) {
                return Err(TripError::Unreachable(index));
            }
            if endpoints.admits(index, trip) {
                endpoints.insert(index, trip);
                taken.push(index);
            }
        }
        if let Some(wanted) = wanted.filter(|&wanted| taken.len() < wanted) {
            return Err(TripError::TooFewFit {
                found: taken.len(),
                offered: offered.len(),
                wanted,
            });
        }
        let profiles = taken.iter().map(|&index| views.profiles()[index].clone()).collect();
        let trips = taken.iter().map(|&index| offered[index]).collect();
        Ok((Self::new(views.with_profiles(profiles)?, trips)?, taken))
    }

    /// Draws a trip for each agent of `views`, on condition that they fit together.
    pub fn random(
        views: Views,
        distribution: &TripDistribution,
        rng: &mut SecretRng,
    ) -> Result<Self, MockError> {
        let requirements = vec![Requirement::ANY; views.agent_count()];
        Self::draw(views, &requirements, distribution, rng)
    }

    /// Draws a goal for each agent of `views`, which stands on its entry of `starts`.
    pub fn random_from(
        views: Views,
        starts: &[Vertex],
        distribution: &TripDistribution,
        rng: &mut SecretRng,
    ) -> Result<Self, MockError> {
        let standing = starts.iter().map(|&start| Member { start, goal: start });
        Problem::new(views.clone(), 1, standing.collect())?;
        let requirements: Vec<_> =
            starts.iter().map(|&v| Requirement { start: Some(v), ..Requirement::ANY }).collect();
        Self::draw(views, &requirements, distribution, rng)
    }

    fn draw(
        views: Views,
        requirements: &[Requirement],
        distribution: &TripDistribution,
        rng: &mut SecretRng,
    ) -> Result<Self, MockError> {
        ensure_capacity(&views, 1)?;
        let sampler = &mut TripSampler::new(views.graph(), distribution, requirements.len())?;
        let slots = requirements
            .iter()
            .enumerate()
            .map(|(agent, &requirement)| MemberSlot::empty(agent, requirement));
        let mut placement = Placement::new(&views, slots.collect());
        if !placement.fill(sampler, rng) {
            return Err(MockError::Crowded {
                placed: placement.placed(),
                members: requirements.len(),
            });
        }
        placement.mix(sampler, &unweighted, rng);
        let trips =
            placement.slots().iter().filter_map(|slot| slot.member.map(Trip::from)).collect();
        Ok(Self { views, trips })
    }

    /// The map, and the sensors and fleets of the agents.
    pub fn views(&self) -> &Views {
        &self.views
    }

    /// Each agent's trip.
    pub fn trips(&self) -> &[Trip] {
        &self.trips
    }
}

impl fmt::Debug for RealTrips {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RealTrips").field("agents", &self.trips.len()).finish_non_exhaustive()
    }
}
