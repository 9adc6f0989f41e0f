//! Checks an experiment, and hands it to its observer.

use veilpath_privacy::SecretRng;

use crate::simulation::Simulation;
use crate::tuning::MAX_SIMULATED_MEMBERS;
use crate::{Experiment, Finding, Observer, SimulationError, execution, groups, rounds, site};

/// Runs `experiment` against `observer`.
pub fn simulate(
    experiment: &Experiment,
    observer: Observer,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let members =
        experiment.runs.saturating_mul(experiment.views.agent_count()).saturating_mul(experiment.k);
    let faults = [
        (experiment.k < 2, "with k below 2 there is nothing to guess"),
        (
            experiment.runs < 2,
            "at least 2 runs are needed: observers learn from one half and guess the other",
        ),
        (members > MAX_SIMULATED_MEMBERS, "runs x agents x k may be at most 2,000,000"),
        (!(2..=100).contains(&experiment.rounds), "the number of rounds must be from 2 to 100"),
        (
            !experiment.suits(observer),
            "this observer needs typical trips, and new-trips needs new ones too",
        ),
    ];
    if let Some((_, fault)) = faults.into_iter().find(|(applies, _)| *applies) {
        return Err(SimulationError::Setting(fault));
    }
    if let Some(finding) = site::observe(experiment, observer, rng)? {
        return Ok(finding);
    }
    let uniform = Experiment { trips: Vec::new(), ..experiment.clone() };
    let experiment = if observer == Observer::Uniform { &uniform } else { experiment };
    let takes_new = matches!(observer, Observer::NewTrips | Observer::Rounds)
        && experiment.suits(Observer::NewTrips);
    let actual = if takes_new { &experiment.new_trips } else { &experiment.trips };
    let simulation = Simulation::new(experiment, actual)?;
    match observer {
        Observer::Rounds => rounds::observe(&simulation, rng),
        Observer::Refinement => execution::recompute(&simulation, rng),
        Observer::Sensing => execution::sense(&simulation, rng),
        _ => groups::observe(&simulation, observer, rng),
    }
}
