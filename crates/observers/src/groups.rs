//! Observers who look at the published groups of one round.

use rand::seq::SliceRandom;
use veilpath_privacy::SecretRng;

use crate::clues::Notebook;
use crate::learner::{Puzzle, success};
use crate::weakened::Weakness;
use crate::world::{Run, World};
use crate::{Finding, Observer, SimulationError, Weakened};

/// How often the trips are split anew into those listed and those made.
const SPLITS: usize = 40;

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
    let runs = world.experiment.runs;
    let mut batches: Vec<Vec<Vec<Puzzle>>> = (0..=weaknesses.len()).map(|_| Vec::new()).collect();
    let mut add_batch = |notebook: &Notebook, world: &World, runs: usize, rng: &mut SecretRng| {
        let mut batch: Vec<Vec<Puzzle>> = batches.iter().map(|_| Vec::new()).collect();
        for _ in 0..runs {
            let trips = world.real_trips(rng)?;
            batch[0].extend(notebook.puzzles(&Run::from(&world.dispatch(&trips, rng)?), observer));
            for (weakness, puzzles) in weaknesses.iter().zip(&mut batch[1..]) {
                let run = weakness.dispatch(world, &trips, rng);
                puzzles.extend(run.iter().flat_map(|run| notebook.puzzles(run, observer)));
            }
        }
        batches.iter_mut().zip(batch).for_each(|(batches, batch)| batches.push(batch));
        Ok::<(), SimulationError>(())
    };
    if observer == Observer::NewTrips {
        let (mut trips, splits) = (world.listed.to_vec(), SPLITS.min(runs.div_ceil(10)).max(2));
        for split in 0..splits {
            trips.shuffle(rng);
            let (listed, actual) = trips.split_at(trips.len() / 2);
            let world = World::new(world.experiment, listed, actual)?;
            add_batch(&Notebook::new(&world), &world, (runs + split) / splits, rng)?;
        }
    } else {
        let notebook = Notebook::new(world);
        (0..runs).try_for_each(|_| add_batch(&notebook, world, 1, rng))?;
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
