//! Observers who look at the published groups of one round.

use veilpath_privacy::SecretRng;

use crate::clues::Notebook;
use crate::learner::{Puzzle, success};
use crate::weakened::Weakness;
use crate::world::{Run, World};
use crate::{Finding, Observer, SimulationError, Weakened};

pub(crate) fn observe(
    world: &World,
    observer: Observer,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let weaknesses: &[Weakness] = match observer {
        Observer::NewTrips => &[Weakness::Copied, Weakness::Uniform],
        Observer::Crowding => &[Weakness::InTurn, Weakness::Unweighted],
        Observer::Spacing => &[Weakness::Margin],
        _ => &[Weakness::Uniform],
    };
    let notebook = Notebook::new(world);
    let mut batches: Vec<Vec<Vec<Puzzle>>> = (0..=weaknesses.len()).map(|_| Vec::new()).collect();
    for _ in 0..world.experiment.runs {
        let trips = world.real_trips(rng)?;
        batches[0].push(notebook.puzzles(&Run::from(&world.dispatch(&trips, rng)?), observer));
        for (weakness, batches) in weaknesses.iter().zip(&mut batches[1..]) {
            batches.extend(
                weakness.dispatch(world, &trips, rng).map(|run| notebook.puzzles(&run, observer)),
            );
        }
    }
    let weakened = (weaknesses.iter().zip(&batches[1..])).map(|(weakness, batches)| Weakened {
        weakness: weakness.name(),
        success: success(batches),
    });
    Ok(Finding {
        observer: observer.name(),
        defended: success(&batches[0]),
        weakened: weakened.collect(),
        unplanned: 0,
    })
}
