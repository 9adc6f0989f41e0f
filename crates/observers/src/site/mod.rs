//! Observers of a working site, whose trips run between stations and whose vehicles have habits.
//!
//! Each guesses in two ways, by a rule made for its situation and by learning, and is credited with
//! the better of the two. Only those of a whole day need a plan.

mod day;
mod guess;
mod hiding;
mod routine;
mod situation;
mod stations;

use veilpath_core::{Classes, Member, WarningKind};
use veilpath_privacy::{Proportion, RealTrips, SecretRng, Trip};

use self::guess::{Groups, Knowledge};
use self::hiding::{Hiding, Publisher};
use self::routine::{Routine, Vehicle};
use self::situation::Situation;
use self::stations::Stations;
use crate::learner::{Example, success};
use crate::simulation::Simulation;
use crate::tuning::{MAX_DRAWS_PER_MEMBER, MIN_DRAWN_RUNS};
use crate::{Experiment, Finding, Observer, SimulationError, Warned, Weakened};

/// The feature that ranks a member by the observer's rule, and the one that gives its index.
const RANK: u16 = 100;
const INDEX: u16 = 101;

/// Runs `experiment` against `observer`; `None` if that watches no made-up site.
pub(crate) fn observe(
    experiment: &Experiment,
    observer: Observer,
    rng: &mut SecretRng,
) -> Result<Option<Finding>, SimulationError> {
    if matches!(observer, Observer::Day | Observer::DayTiming) {
        return day::observe(experiment, observer, rng).map(Some);
    }
    let Some(situation) = &Situation::of(observer) else { return Ok(None) };
    let mut experiment = Experiment { trips: Vec::new(), ..experiment.clone() };
    let mut stations = Stations::default();
    if situation.routine != Routine::SortedUniform {
        stations = Stations::place(&experiment.views, experiment.k, situation.popularity, rng)?;
        let (graph, routine) = (experiment.views.graph(), situation.routine.of_typical_trips());
        let offers = (0..MAX_DRAWS_PER_MEMBER)
            .filter_map(|_| routine.offer(graph, &stations, &[], &Vehicle::NEW, rng));
        experiment.trips = offers.take(situation.typical_trips).collect();
    }
    let simulation = &Simulation::new(&experiment, &[])?;
    let site = MadeUpSite { situation, simulation, stations };
    let (defended, _) = site.watch(situation.defence, None, rng)?;
    let weakened = situation.weakened.iter().filter(|_| !experiment.is_defended_only).map(
        |&(hiding, warning)| {
            let (success, warned) = site.watch(hiding, warning, rng)?;
            Ok(Weakened { warned, ..Weakened::new(hiding.name(), success) })
        },
    );
    let weakened = weakened.collect::<Result<_, SimulationError>>()?;
    let defence = Some(situation.defence.name());
    Ok(Some(Finding { defence, ..Finding::new(observer, defended, weakened) }))
}

struct MadeUpSite<'a> {
    situation: &'a Situation,
    simulation: &'a Simulation<'a>,
    stations: Stations,
}

impl MadeUpSite<'_> {
    /// How often the observer is right against `hiding`, and how often the owner gets `warning`.
    fn watch(
        &self,
        hiding: Hiding,
        warning: Option<WarningKind>,
        rng: &mut SecretRng,
    ) -> Result<(Proportion, Option<Warned>), SimulationError> {
        let Self { situation, simulation, stations } = self;
        let (graph, is_chained) = (simulation.views.graph(), situation.routine.is_chained());
        let knowledge = Knowledge::new(graph, stations, simulation.listed, is_chained);
        let mut publisher = Publisher::new(hiding, simulation, stations)?;
        let mut runs = simulation.experiment.runs;
        if hiding != Hiding::Classes {
            runs = (runs / situation.rounds).max(MIN_DRAWN_RUNS).min(runs);
        }
        let (mut by_rule, mut examples, mut warned_runs) = (Vec::new(), Vec::new(), 0);
        for _ in 0..runs {
            publisher.begin_run();
            let (mut rounds, mut real, mut is_warned) = (Vec::new(), None, false);
            for trips in self.real_rounds(publisher.classes.as_ref(), rng)? {
                let (round, warnings) = publisher.publish(&trips, rng)?;
                is_warned |= warnings.iter().any(|it| Some(it.kind()) == warning);
                real.get_or_insert(round.real);
                rounds.push(round.groups);
            }
            let (guesses, run) = self.guess(&knowledge, &rounds, real.unwrap_or_default());
            let right = guesses.iter().zip(&run).filter(|(guess, it)| **guess == it.real);
            by_rule.push((right.count(), run.len()));
            examples.push(run);
            warned_runs += usize::from(is_warned);
        }
        let (by_rule, by_learning) = (Proportion::of_batches(&by_rule), success(&examples));
        let share = warned_runs as f64 / runs as f64;
        Ok((
            if by_learning.rate > by_rule.rate { by_learning } else { by_rule },
            warning.map(|kind| Warned { kind: kind.name(), share }),
        ))
    }

    /// The rule's guess for each group, and the group as an example for the learner.
    fn guess(
        &self,
        knowledge: &Knowledge,
        rounds: &[Groups],
        real: Vec<usize>,
    ) -> (Vec<usize>, Vec<Example>) {
        let scores = knowledge.scores(self.situation.rule, rounds);
        let of_group = |(group, real): (usize, usize)| {
            let scores = &scores[group];
            let rank = |index: usize| scores.iter().filter(|&&other| other > scores[index]).count();
            let features = |(index, &member): (usize, &Member)| {
                let mut features = knowledge.features(rounds, group, member);
                features.extend([(RANK, rank(index) as u16), (INDEX, index as u16)]);
                features
            };
            let members = rounds[0][group].iter().enumerate().map(features).collect();
            let guess = (0..scores.len()).min_by_key(|&index| rank(index)).unwrap_or(0);
            (guess, Example { members, real })
        };
        real.into_iter().enumerate().map(of_group).unzip()
    }

    /// The real trips of every round of one run. With `classes`, a class serves one vehicle at a time.
    fn real_rounds(
        &self,
        classes: Option<&Classes>,
        rng: &mut SecretRng,
    ) -> Result<Vec<RealTrips>, SimulationError> {
        let Self { situation, simulation, stations } = self;
        let graph = simulation.views.graph();
        let class = |v| classes.and_then(|classes| classes.find(v)).map(|index| index.class);
        let may_coincide = |a: Member, b: Member| {
            classes.is_none()
                || (class(a.start) != class(b.start) && class(a.goal) != class(b.goal))
        };
        let draw = |routine: Routine, vehicles: &[Vehicle], rng: &mut SecretRng| {
            let offer = |agent: usize, rng: &mut SecretRng| {
                routine.offer(graph, stations, simulation.listed, &vehicles[agent], rng)
            };
            simulation.real_trips_with(offer, may_coincide, rng)
        };
        let agents = 0..simulation.views.agent_count();
        let mut vehicles: Vec<_> = agents.map(|agent| Vehicle { agent, ..Vehicle::NEW }).collect();
        if situation.routine == Routine::SortedUniform {
            let mut rows: Vec<Trip> = draw(situation.routine, &vehicles, rng)?.trips().to_vec();
            rows.sort_by_key(|trip| graph.cell(trip.reveal().start));
            return Ok(vec![RealTrips::new(simulation.views.clone(), rows)?]);
        }
        let own = draw(Routine::Deliveries, &vehicles, rng)?;
        for (vehicle, own) in vehicles.iter_mut().zip(own.trips()) {
            (vehicle.own, vehicle.at) = (own.reveal(), own.reveal().start);
        }
        let mut rounds = Vec::new();
        for _ in 0..situation.rounds {
            let trips = draw(situation.routine, &vehicles, rng)?;
            vehicles
                .iter_mut()
                .zip(trips.trips())
                .for_each(|(it, trip)| it.at = trip.reveal().goal);
            rounds.push(trips);
        }
        Ok(rounds)
    }
}
