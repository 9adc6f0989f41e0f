//! Observers of whole days, who guess the station of every order within its class.
//!
//! The days are run by the traffic and the fleet that `veilpath run` uses. Stations follow Zipf's
//! law, and each vehicle has a dock and a rack of its own.

mod clues;

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{Classes, Event, Member, Vertex, Views};
use veilpath_fleet::{DayError, Delays, Simulation};
use veilpath_privacy::{ClassOptions, RotationError, SecretRng, Trip, form_classes, rotate};
use veilpath_traffic::{Layout, TrafficOptions};

use self::clues::Clues;
use super::stations::{Popularity, Stations};
use crate::tuning::{
    DAY_DELAYS, DAY_ORDERS, HABIT_SHARES, MAX_DRAWS_PER_MEMBER, RUNS_PER_DAY, SITE_TYPICAL_TRIPS,
};
use crate::{Experiment, Finding, Observer, SimulationError, Weakened};

/// What a day publishes, and the secret that the observer is scored against.
struct Record {
    layout: Arc<Layout>,
    /// Where the members are at each tick.
    trace: Vec<Vec<Vertex>>,
    events: Vec<Event>,
    /// For each group, the goal of each order.
    goals: Vec<Vec<Vertex>>,
}

struct Site {
    views: Views,
    stations: Stations,
    classes: Classes,
}

pub(super) fn observe(
    experiment: &Experiment,
    observer: Observer,
    rng: &mut SecretRng,
) -> Result<Finding, SimulationError> {
    let views = experiment.views.clone().with_no_following(true);
    let stations = Stations::place(&views, experiment.k, Popularity::Zipf, rng)?;
    let trip =
        |_| Some(Member { start: stations.docks.draw(rng)?, goal: stations.racks.draw(rng)? });
    let history: Vec<Member> = (0..SITE_TYPICAL_TRIPS).filter_map(trip).collect();
    let options = ClassOptions::new(experiment.k, views.profiles()[0].sensor.clone());
    let classes = form_classes(views.graph(), &stations.listed(), &history, &options)?.classes;
    let site = Site { views, stations, classes };

    let mut watch = |shuffles, delays| {
        let days = (0..(experiment.runs / RUNS_PER_DAY).max(2))
            .map(|_| Ok(Clues::of_day(&site.stations, &site.run(shuffles, delays, rng)?)));
        days.collect::<Result<Vec<_>, SimulationError>>()
    };
    let (never, stalls) =
        (Delays::default(), Delays::new(DAY_DELAYS.0, DAY_DELAYS.1).unwrap_or_default());
    let (defence, defended, weakness, weakened) = match observer {
        Observer::Day => ("shuffles", (true, [never; 2]), "no shuffles", (false, [never; 2])),
        _ => ("cover stalls", (true, [stalls; 2]), "no cover stalls", (true, [stalls, never])),
    };
    let days = watch(defended.0, defended.1)?;
    let mut finding = Finding::new(observer, clues::success_from_all(&days), Vec::new());
    (finding.defence, finding.baseline) = (Some(defence), Some(clues::success_from_classes(&days)));
    if !experiment.is_defended_only {
        let success = clues::success_from_all(&watch(weakened.0, weakened.1)?);
        finding.weakened.push(Weakened::new(weakness, success));
    }
    Ok(finding)
}

impl Site {
    /// Runs a day in which each vehicle goes to racks and docks in turn.
    fn run(
        &self,
        shuffles: bool,
        delays: [Delays; 2],
        rng: &mut SecretRng,
    ) -> Result<Record, SimulationError> {
        let homes = self.homes(rng)?;
        let trips: Vec<Trip> = homes.iter().map(|&home| Trip::new(home, home)).collect();
        let groups = rotate(&self.views, &trips, &self.classes)?;
        let layout =
            Arc::new(Layout::new(groups.problem().clone(), Some(self.classes.clone()), shuffles)?);
        let seats: Vec<_> = homes
            .iter()
            .enumerate()
            .map(|(vehicle, &home)| (groups.group(vehicle), home))
            .collect();
        let site =
            Simulation::new(layout.clone(), &seats, TrafficOptions::default(), delays, rng.fork());
        let mut site = site.map_err(DayError::from)?;

        let (kinds, mut goals) =
            ([&self.stations.docks, &self.stations.racks], vec![Vec::new(); seats.len()]);
        for (vehicle, &(group, home)) in seats.iter().enumerate() {
            let own = [Some(home), kinds[1].draw(rng)];
            for kind in [1, 0].into_iter().cycle().take(DAY_ORDERS) {
                let goal = if rng.random_bool(HABIT_SHARES[kind]) {
                    own[kind]
                } else {
                    kinds[kind].draw(rng)
                };
                let goal = goal.unwrap_or(home);
                site.fleet().order(vehicle, goal).map_err(DayError::from)?;
                goals[group].push(goal);
            }
        }
        let (mut trace, mut events) = (vec![site.places().collect()], Vec::new());
        while (0..seats.len()).any(|vehicle| site.fleet().open_orders(vehicle) > 0) {
            events.extend(site.tick()?.1);
            trace.push(site.places().collect());
        }
        Ok(Record { layout, trace, events, goals })
    }

    /// A dock for each vehicle, each in another class.
    fn homes(&self, rng: &mut SecretRng) -> Result<Vec<Vertex>, RotationError> {
        let (wanted, mut homes) = (self.views.agent_count(), Vec::new());
        let docks: Vec<_> = self
            .classes
            .all()
            .iter()
            .flat_map(|it| it.vertices())
            .filter(|&v| self.stations.docks.has(v))
            .collect();
        let class = |v| self.classes.find(v).map(|index| index.class);
        for &dock in std::iter::from_fn(|| docks.choose(rng)).take(MAX_DRAWS_PER_MEMBER) {
            if homes.iter().all(|&home| class(home) != class(dock)) {
                homes.push(dock);
            }
            if homes.len() == wanted {
                return Ok(homes);
            }
        }
        Err(RotationError::TooFewFit { found: homes.len(), wanted })
    }
}
