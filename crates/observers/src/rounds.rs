//! The observer who follows each member back through the rounds, and adds up the clues on the way.

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{Member, Vertex};
use veilpath_privacy::{RealTrips, SecretRng, dispatch_next};

use crate::clues::Notebook;
use crate::learner::{Puzzle, success};
use crate::weakened::Weakness;
use crate::world::{Run, World};
use crate::{Finding, Observer, SimulationError, Weakened};

/// An agent's next trip is like one of this many trips that begin nearest to it,
const NEAREST: usize = 20;
/// among this many drawn for the round.
const SAMPLE: usize = 2_000;
/// Added to the questions about trips back, which have answers of their own.
const WAY_BACK: u16 = 100;
/// The clue that a member starts where one of the round before ended.
const CONTINUES: (u16, u16) = (200, 0);

pub(crate) fn observe(world: &World, rng: &mut SecretRng) -> Result<Finding, SimulationError> {
    let notebook = Notebook::new(world);
    let (mut defended, mut fresh) = (Vec::new(), Vec::new());
    for _ in 0..world.experiment.runs {
        let mut trips = world.real_trips(rng)?;
        let mut groups = world.dispatch(&trips, rng)?;
        let mut trails = [(); 2].map(|()| Trail::new(&notebook, Run::from(&groups)));
        for round in 1..world.experiment.rounds {
            let is_back = round % 2 == 1;
            let turn =
                |&m: &Member| if is_back { Member { start: m.goal, goal: m.start } } else { m };
            let source = &world.actual.choose_multiple(rng, SAMPLE).map(turn).collect::<Vec<_>>();
            trips = next_trips(world, &trips, source, rng)?;
            groups = dispatch_next(&trips, groups.problem(), &world.distribution, rng)?;
            trails[0].extend(&notebook, Run::from(&groups), is_back);
            let offer = |rng: &mut SecretRng| world.draw(source, rng);
            if let Some(run) = Weakness::InTurn.dispatch_from(world, &trips, offer, rng) {
                trails[1].extend(&notebook, run, is_back);
            }
        }
        let [continued, redrawn] = trails;
        defended.push(continued.puzzles);
        fresh.push(redrawn.puzzles);
    }
    let weakened =
        vec![Weakened { weakness: "fresh mocks in each round", success: success(&fresh) }];
    Ok(Finding {
        observer: Observer::Rounds.name(),
        defended: success(&defended),
        weakened,
        unplanned: 0,
    })
}

/// Sends each agent on from where it ended: anywhere, or as the trips of `source` near it go.
fn next_trips(
    world: &World,
    last: &RealTrips,
    source: &[Member],
    rng: &mut SecretRng,
) -> Result<RealTrips, SimulationError> {
    let graph = world.views.graph();
    let starts: Vec<Vertex> = last.trips().iter().map(|trip| trip.reveal().goal).collect();
    let nearest_first = |&start: &Vertex| {
        let mut trips = source.to_vec();
        trips.sort_by_cached_key(|trip| (world.ruler.gap(start, trip.start), rng.random::<u32>()));
        trips
    };
    let choices: Vec<Vec<Member>> = starts.iter().map(nearest_first).collect();
    let mut offers = vec![0; starts.len()];
    let offer = |agent: usize, rng: &mut SecretRng| {
        // An agent that finds all those goals taken looks farther.
        offers[agent] += 1;
        let near = &choices[agent][..source.len().min(NEAREST + offers[agent] / NEAREST)];
        let goal =
            near.choose(rng).map_or_else(|| rng.random_range(graph.vertices()), |trip| trip.goal);
        let start = starts[agent];
        (start != goal && graph.reaches(start, goal)).then_some(Member { start, goal })
    };
    world.real_trips_from(offer, rng)
}

/// The latest round, with everything noticed about each member and those that it continues.
struct Trail {
    run: Run,
    puzzles: Vec<Puzzle>,
}

impl Trail {
    fn new(notebook: &Notebook, run: Run) -> Self {
        Self { puzzles: notebook.puzzles(&run, Observer::Rounds), run }
    }

    fn extend(&mut self, notebook: &Notebook, run: Run, is_back: bool) {
        let mut next = Self::new(notebook, run);
        for (group, puzzle) in next.puzzles.iter_mut().enumerate() {
            for (member, clues) in next.run.groups[group].iter().zip(&mut puzzle.members) {
                clues.iter_mut().for_each(|clue| clue.0 += WAY_BACK * u16::from(is_back));
                if let Some(before) =
                    self.run.groups[group].iter().position(|m| m.goal == member.start)
                {
                    clues.push(CONTINUES);
                    clues.append(&mut self.puzzles[group].members[before]);
                }
            }
        }
        *self = next;
    }
}
