//! Observers who look at the published groups of one round.

use veilpath_privacy::SecretRng;

use crate::features::FeatureExtractor;
use crate::learner::{Example, success};
use crate::simulation::{SimulatedGroups, Simulation};
use crate::weakened::Weakness;
use crate::{Finding, Observer, SimulationError, Weakened};

pub(crate) fn observe(
    simulation: &Simulation,
    observer: Observer,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let weaknesses: &[Weakness] = match observer {
        Observer::NewTrips => &[Weakness::Copied, Weakness::Uniform],
        Observer::Crowding => &[Weakness::InTurn, Weakness::Unweighted],
        Observer::Spacing | Observer::Uniform => &[Weakness::Margin],
        _ => &[Weakness::Uniform],
    };
    let extractor = FeatureExtractor::new(simulation);
    let mut batches: Vec<Vec<Vec<Example>>> = (0..=weaknesses.len()).map(|_| Vec::new()).collect();
    for _ in 0..simulation.experiment.runs {
        let trips = simulation.real_trips(rng)?;
        batches[0].push(
            extractor
                .examples(&SimulatedGroups::from(&simulation.dispatch(&trips, rng)?), observer),
        );
        for (weakness, batches) in weaknesses.iter().zip(&mut batches[1..]) {
            batches.extend(
                weakness
                    .dispatch(simulation, &trips, rng)
                    .map(|run| extractor.examples(&run, observer)),
            );
        }
    }
    let weakened = (weaknesses.iter().zip(&batches[1..]))
        .map(|(weakness, batches)| Weakened::new(weakness.name(), success(batches)));
    Ok(Finding::new(observer, success(&batches[0]), weakened.collect()))
}
