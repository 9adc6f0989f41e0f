//! Where the real trips of a simulation come from, and what is public about them.

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{Member, Views};
use veilpath_privacy::{
    Dispatch, MockError, RealTrips, SecretRng, Trip, TripDistribution, dispatch,
};

use crate::metric::Metric;
use crate::tuning::MAX_DRAWS_PER_MEMBER;
use crate::{Experiment, SimulationError};

/// Published groups, and the secret that the observer is scored against.
pub(crate) struct SimulatedGroups {
    pub(crate) groups: Vec<Vec<Member>>,
    pub(crate) real: Vec<usize>,
}

impl From<&Dispatch> for SimulatedGroups {
    fn from(dispatch: &Dispatch) -> Self {
        let groups: Vec<_> = dispatch.problem().groups().map(<[Member]>::to_vec).collect();
        Self { real: (0..groups.len()).map(|agent| dispatch.real_member(agent)).collect(), groups }
    }
}

pub(crate) struct Simulation<'a> {
    pub(crate) experiment: &'a Experiment,
    pub(crate) views: &'a Views,
    pub(crate) metric: Metric<'a>,
    /// The typical trips, known to dispatcher and observer.
    pub(crate) listed: &'a [Member],
    /// The trips that real ones are drawn from.
    pub(crate) actual: &'a [Member],
    pub(crate) distribution: TripDistribution,
}

impl<'a> Simulation<'a> {
    pub(crate) fn new(
        experiment: &'a Experiment,
        actual: &'a [Member],
    ) -> Result<Self, SimulationError> {
        let (views, listed) = (&experiment.views, &experiment.trips[..]);
        let distribution = match listed {
            [] => TripDistribution::uniform(),
            _ => TripDistribution::like(views.graph(), listed)?,
        };
        Ok(Self {
            experiment,
            views,
            metric: Metric::new(views.graph()),
            listed,
            actual,
            distribution,
        })
    }

    /// One attempt at a trip from `trips`, or at a uniform one if there are none.
    pub(crate) fn draw(&self, trips: &[Member], rng: &mut SecretRng) -> Option<Member> {
        let graph = self.views.graph();
        trips.choose(rng).copied().or_else(|| {
            let (start, goal) =
                (rng.random_range(graph.trip_ends()), rng.random_range(graph.trip_ends()));
            (start != goal && graph.reaches(start, goal)).then_some(Member { start, goal })
        })
    }

    pub(crate) fn conflict(&self, i: usize, a: Member, j: usize, b: Member) -> bool {
        self.views.conflict(i, a.start, j, b.start) || self.views.conflict(i, a.goal, j, b.goal)
    }

    /// Real trips as a user's would arise: each agent in turn takes the first offer that fits. This
    /// shares no code with the dispatcher.
    pub(crate) fn real_trips_from(
        &self,
        offer: impl FnMut(usize, &mut SecretRng) -> Option<Member>,
        rng: &mut SecretRng,
    ) -> Result<RealTrips, SimulationError> {
        self.real_trips_with(offer, |_, _| true, rng)
    }

    /// The same, where two trips must also pass `may_coincide`.
    pub(crate) fn real_trips_with(
        &self,
        mut offer: impl FnMut(usize, &mut SecretRng) -> Option<Member>,
        may_coincide: impl Fn(Member, Member) -> bool,
        rng: &mut SecretRng,
    ) -> Result<RealTrips, SimulationError> {
        let (agents, mut taken) = (self.views.agent_count(), Vec::<Member>::new());
        for agent in 0..agents {
            let fits = |trip: &Member| {
                (taken.iter().enumerate()).all(|(j, &other)| {
                    !self.conflict(agent, *trip, j, other) && may_coincide(*trip, other)
                })
            };
            let trip = (0..MAX_DRAWS_PER_MEMBER).find_map(|_| offer(agent, rng).filter(fits));
            taken.push(trip.ok_or(MockError::Crowded { placed: agent, members: agents })?);
        }
        Ok(RealTrips::new(self.views.clone(), taken.into_iter().map(Trip::from).collect())?)
    }

    pub(crate) fn real_trips(&self, rng: &mut SecretRng) -> Result<RealTrips, SimulationError> {
        self.real_trips_from(|_, rng| self.draw(self.actual, rng), rng)
    }

    /// Groups around `trips`, as veilpath makes them.
    pub(crate) fn dispatch(
        &self,
        trips: &RealTrips,
        rng: &mut SecretRng,
    ) -> Result<Dispatch, SimulationError> {
        Ok(dispatch(trips, self.experiment.k, &self.distribution, rng)?)
    }
}
