//! The agents' real trips, checked against each other.

use std::fmt;

use veilpath_core::{End, Member, Problem, Views};

use crate::dispatch::ensure_room;
use crate::floor::Floor;
use crate::placement::place;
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
        match Problem::new(views.clone(), 1, members) {
            Ok(_) => Ok(Self { views, trips }),
            Err(error) => Err(TripError::of(error, trips.len(), views.agent_count())),
        }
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
        let (mut starts, mut goals) = (Floor::new(views, most), Floor::new(views, most));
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
            let Member { start, goal } = trip;
            if !graph.reaches(start, goal) {
                return Err(TripError::Unreachable(index));
            }
            if starts.admits(index, start) && goals.admits(index, goal) {
                starts.put(index, start);
                goals.put(index, goal);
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
        Ok((Self::new(Views::new(graph.clone(), profiles)?, trips)?, taken))
    }

    /// Draws a trip for each agent of `views`, on condition that they fit together.
    pub fn random(
        views: Views,
        distribution: &TripDistribution,
        rng: &mut SecretRng,
    ) -> Result<Self, MockError> {
        ensure_room(&views, 1)?;
        let groups = place(&views, 1, &[], distribution, rng)?;
        Ok(Self { views, trips: groups.into_iter().flatten().map(Trip::from).collect() })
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
