//! Observers who try to find the real members, simulated over many runs.
//!
//! Each [`Observer`] faces veilpath as it is, and then veilpath with the matching defence taken
//! away. The second result shows that the observer can succeed, so that the first means something.
//! The weakened ways of choosing mocks live here, out of reach of real runs.

mod clues;
mod execution;
mod groups;
mod learner;
mod made_up;
mod rounds;
mod ruler;
mod weakened;
mod world;

pub use made_up::{dock_to_shelf, more_even};
use serde::Serialize;
use veilpath_core::{Member, ModelError, Views};
use veilpath_privacy::{MockError, Proportion, SecretRng, TripError};

use crate::world::World;

/// Someone who tries to find the real members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observer {
    /// Knows the typical trips, from which the real trips are drawn.
    Distribution,
    /// Knows the typical trips and their pattern, while the real trips are new ones.
    NewTrips,
    /// Looks for the members that got the sought-after places.
    Crowding,
    /// Looks at the distances between members.
    Spacing,
    /// Follows the members over chained rounds.
    Rounds,
    /// Recomputes the refinement, and names a place and a step at which to find the agent.
    Refinement,
    /// All agents of other fleets, pooling what they sense while the plan is carried out.
    Sensing,
}

impl Observer {
    /// Every observer.
    pub const ALL: &[Self] = &[
        Self::Distribution,
        Self::NewTrips,
        Self::Crowding,
        Self::Spacing,
        Self::Rounds,
        Self::Refinement,
        Self::Sensing,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Distribution => "distribution",
            Self::NewTrips => "new-trips",
            Self::Crowding => "crowding",
            Self::Spacing => "spacing",
            Self::Rounds => "rounds",
            Self::Refinement => "refinement",
            Self::Sensing => "sensing",
        }
    }
}

/// What to simulate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Experiment {
    /// The map and the agents.
    pub views: Views,
    /// The members in each group.
    pub k: usize,
    /// The trips that real ones are drawn from, and mocks like. Without any, both are uniform.
    pub trips: Vec<Member>,
    /// Further trips of the same kind, which [`Observer::NewTrips`] and [`Observer::Rounds`] take as
    /// the real ones. Give thousands: observers learn from them too, and would know a few by heart.
    pub new_trips: Vec<Member>,
    /// Runs for each observer, with the defence on and again with it off. Default: 200.
    pub runs: usize,
    /// Rounds in each run of [`Observer::Rounds`]. Default: 10.
    pub rounds: usize,
}

impl Experiment {
    /// Groups of `k` around uniform trips.
    pub fn new(views: Views, k: usize) -> Self {
        Self { views, k, trips: Vec::new(), new_trips: Vec::new(), runs: 200, rounds: 10 }
    }

    /// Whether it has the trips that `observer` needs.
    pub fn suits(&self, observer: Observer) -> bool {
        match observer {
            Observer::Distribution => !self.trips.is_empty(),
            Observer::NewTrips => !self.trips.is_empty() && !self.new_trips.is_empty(),
            _ => true,
        }
    }
}

/// How often one observer guessed right.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The observer's name.
    pub observer: &'static str,
    /// Against veilpath as it is. There is one guess for each group of each run.
    pub defended: Proportion,
    /// Against each weakened form.
    pub weakened: Vec<Weakened>,
    /// Runs left out because no plan was found in time.
    pub unplanned: usize,
}

/// An observer's success with a defence off.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Weakened {
    /// What was done instead.
    pub weakness: &'static str,
    /// How often the observer guessed right.
    pub success: Proportion,
}

/// Why an experiment cannot be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// A setting leaves nothing to measure.
    #[error("{0}")]
    Setting(&'static str),
    /// The mocks could not be drawn.
    #[error(transparent)]
    Mocks(#[from] MockError),
    /// The real trips could not be drawn.
    #[error(transparent)]
    Trips(#[from] TripError),
    /// A size is past a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The planner refused the groups.
    #[error(transparent)]
    Solve(#[from] veilpath_planner::SolveError),
    /// The plan could not be refined.
    #[error(transparent)]
    Refine(#[from] veilpath_zones::RefineError),
}

/// Runs `experiment` against `observer`.
pub fn simulate(
    experiment: &Experiment,
    observer: Observer,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let guesses =
        experiment.runs.saturating_mul(experiment.views.agent_count()).saturating_mul(experiment.k);
    let faults = [
        (experiment.k < 2, "with k below 2 there is nothing to guess"),
        (
            experiment.runs < 2,
            "at least 2 runs are needed: observers learn from one half and guess the other",
        ),
        (guesses > 2_000_000, "runs x agents x k may be at most 2,000,000"),
        (!(2..=100).contains(&experiment.rounds), "the number of rounds must be from 2 to 100"),
        (
            !experiment.suits(observer),
            "this observer needs typical trips, and new-trips needs new ones too",
        ),
    ];
    if let Some((_, fault)) = faults.into_iter().find(|(applies, _)| *applies) {
        return Err(SimulationError::Setting(fault));
    }
    let takes_new = matches!(observer, Observer::NewTrips | Observer::Rounds)
        && experiment.suits(Observer::NewTrips);
    let actual = if takes_new { &experiment.new_trips } else { &experiment.trips };
    let world = World::new(experiment, actual)?;
    match observer {
        Observer::Rounds => rounds::observe(&world, rng),
        Observer::Refinement => execution::recompute(&world, rng),
        Observer::Sensing => execution::sense(&world, rng),
        _ => groups::observe(&world, observer, rng),
    }
}
