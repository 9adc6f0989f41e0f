//! The observer who follows each member back through the rounds, and adds up the features on the way.

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{Member, Vertex};
use veilpath_privacy::{RealTrips, SecretRng, dispatch_next};

use crate::features::FeatureExtractor;
use crate::learner::{Example, success};
use crate::simulation::{SimulatedGroups, Simulation};
use crate::tuning::{NEAREST_TRIPS, TRIPS_PER_ROUND};
use crate::weakened::Weakness;
use crate::{Finding, Observer, SimulationError, Weakened};

/// Added to the numbers of the features of a trip back, so that they get weights of their own.
const WAY_BACK: u16 = 100;
/// The feature that a member starts where one of the round before ended.
const CONTINUES: (u16, u16) = (200, 0);

pub(crate) fn observe(
    simulation: &Simulation,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let extractor = FeatureExtractor::new(simulation);
    let (mut defended, mut fresh) = (Vec::new(), Vec::new());
    for _ in 0..simulation.experiment.runs {
        let mut trips = simulation.real_trips(rng)?;
        let mut groups = simulation.dispatch(&trips, rng)?;
        let mut chains = [(); 2].map(|()| Chains::new(&extractor, SimulatedGroups::from(&groups)));
        for round in 1..simulation.experiment.rounds {
            let is_back = round % 2 == 1;
            let turn =
                |&m: &Member| if is_back { Member { start: m.goal, goal: m.start } } else { m };
            let source = &simulation
                .actual
                .choose_multiple(rng, TRIPS_PER_ROUND)
                .map(turn)
                .collect::<Vec<_>>();
            trips = next_trips(simulation, &trips, source, rng)?;
            groups = dispatch_next(&trips, groups.problem(), &simulation.distribution, rng)?;
            chains[0].extend(&extractor, SimulatedGroups::from(&groups), is_back);
            let offer = |rng: &mut SecretRng| simulation.draw(source, rng);
            if let Some(run) = Weakness::InTurn.dispatch_from(simulation, &trips, offer, rng) {
                chains[1].extend(&extractor, run, is_back);
            }
        }
        let [continued, redrawn] = chains;
        defended.push(continued.examples);
        fresh.push(redrawn.examples);
    }
    let weakened = vec![Weakened::new("fresh mocks in each round", success(&fresh))];
    Ok(Finding::new(Observer::Rounds, success(&defended), weakened))
}

/// Sends each agent on from where it ended: anywhere, or as the trips of `source` near it go.
fn next_trips(
    simulation: &Simulation,
    last: &RealTrips,
    source: &[Member],
    rng: &mut SecretRng,
) -> Result<RealTrips, SimulationError> {
    let graph = simulation.views.graph();
    let starts: Vec<Vertex> = last.trips().iter().map(|trip| trip.reveal().goal).collect();
    let nearest_first = |&start: &Vertex| {
        let mut trips = source.to_vec();
        trips.sort_by_cached_key(|trip| {
            (simulation.metric.chebyshev(start, trip.start), rng.random::<u32>())
        });
        trips
    };
    let choices: Vec<Vec<Member>> = starts.iter().map(nearest_first).collect();
    let mut offers = vec![0; starts.len()];
    let offer = |agent: usize, rng: &mut SecretRng| {
        // An agent that finds all those goals taken looks farther.
        offers[agent] += 1;
        let near =
            &choices[agent][..source.len().min(NEAREST_TRIPS + offers[agent] / NEAREST_TRIPS)];
        let goal =
            near.choose(rng).map_or_else(|| rng.random_range(graph.trip_ends()), |trip| trip.goal);
        let start = starts[agent];
        (start != goal && graph.reaches(start, goal)).then_some(Member { start, goal })
    };
    simulation.real_trips_from(offer, rng)
}

/// The latest round, with everything noticed about each member and those that it continues.
struct Chains {
    run: SimulatedGroups,
    examples: Vec<Example>,
}

impl Chains {
    fn new(extractor: &FeatureExtractor, run: SimulatedGroups) -> Self {
        Self { examples: extractor.examples(&run, Observer::Rounds), run }
    }

    fn extend(&mut self, extractor: &FeatureExtractor, run: SimulatedGroups, is_back: bool) {
        let mut next = Self::new(extractor, run);
        for (group, example) in next.examples.iter_mut().enumerate() {
            for (member, features) in next.run.groups[group].iter().zip(&mut example.members) {
                features.iter_mut().for_each(|feature| feature.0 += WAY_BACK * u16::from(is_back));
                if let Some(before) =
                    self.run.groups[group].iter().position(|m| m.goal == member.start)
                {
                    features.push(CONTINUES);
                    features.append(&mut self.examples[group].members[before]);
                }
            }
        }
        *self = next;
    }
}
