//! Checking, selecting and drawing real trips, and groups in the general model.

use std::sync::Arc;

use rand::Rng;
use veilpath_core::{AgentProfile, End, Graph, Member, Place, Sensor, Views};
use veilpath_privacy::{
    MockError, RealTrips, Trip, TripDistribution, TripError, audit, dispatch, dispatch_next,
};

use crate::{map, open, real, secret, seeded, square, uniform};

#[test]
fn a_faulty_trip_is_named_with_the_one_it_conflicts_with() {
    let graph = map("......#. ......#. ......#.");
    let fault = |second| {
        let trips = secret(&graph, &[[0, 0, 5, 0], [3, 0, 2, 0], second]);
        RealTrips::new(square(&graph, 3, 1), trips).unwrap_err()
    };
    assert_eq!(fault([0, 0, 0, 2]), TripError::Shared(0, 2, End::Start));
    assert_eq!(fault([5, 2, 3, 1]), TripError::InView(1, 2, End::Goal));
    assert_eq!(fault([5, 2, 7, 2]), TripError::Unreachable(2));
    let off_map = RealTrips::new(square(&graph, 1, 1), vec![Trip::new(0, 99)]);
    assert_eq!(off_map.unwrap_err(), TripError::OffMap(0, End::Goal));
    let none = RealTrips::new(square(&graph, 0, 1), Vec::new());
    assert_eq!(none.unwrap_err(), TripError::Count { trips: 0, agents: 0 });
}

#[test]
fn skipping_keeps_each_row_its_own_sensor_and_fleet() {
    let graph = open(9, 1);
    let sensing = |radius| AgentProfile::new(Sensor::Square(radius));
    let profiles =
        vec![sensing(1.0).in_fleet(7), sensing(3.0), sensing(1.0).in_fleet(7), sensing(0.0)];
    let views = Views::new(graph.clone(), profiles.clone()).unwrap();
    let offered = secret(&graph, &[[0, 0, 0, 0], [3, 0, 8, 0], [1, 0, 1, 0], [3, 0, 8, 0]]);
    let (trips, taken) = RealTrips::first_that_fit(&views, &offered, None).unwrap();
    assert_eq!(taken, [0, 2, 3]);
    assert_eq!(trips.views().profiles()[2], profiles[3]);
    assert_eq!(RealTrips::first_that_fit(&views, &offered, Some(2)).unwrap().1, [0, 2]);
    let too_many = RealTrips::first_that_fit(&views, &offered, Some(4)).unwrap_err();
    assert_eq!(too_many, TripError::TooFewFit { found: 3, offered: 4, wanted: 4 });
}

#[test]
fn groups_that_cannot_fit_are_refused() {
    let graph = open(4, 4);
    let trips = real(&graph, 1, &[[0, 0, 3, 3], [3, 3, 0, 0], [0, 3, 3, 0]]);
    let refusal = |k| dispatch(&trips, k, &uniform(), &mut seeded(0)).unwrap_err();
    assert_eq!(refusal(0), MockError::Empty);
    assert!(matches!(refusal(usize::MAX), MockError::CannotFit { room: 0, .. }));
    assert_eq!(refusal(5), MockError::CannotFit { agents: 3, k: 5, room: 2 });
    assert!(matches!(refusal(4), MockError::Crowded { members: 12, .. }));
    let cells = square(&map(".#.#."), 1, 0);
    assert!(RealTrips::random(cells, &uniform(), &mut seeded(0)).is_err());
}

#[test]
fn a_map_filled_to_the_last_cell_still_gets_its_groups() {
    let mut rng = seeded(0);
    let trips = RealTrips::random(square(&open(5, 4), 5, 0), &uniform(), &mut rng).unwrap();
    assert_eq!(dispatch(&trips, 4, &uniform(), &mut rng).unwrap().problem().members().len(), 20);
}

/// `Problem::new` is the judge here: it accepts only reachable members without conflict.
#[test]
fn chained_groups_are_valid_on_one_way_roadmaps_with_mixed_sensors_and_fleets() {
    for seed in 0..12 {
        let rng = &mut seeded(seed);
        let mut pair = || (rng.random_range(0..90), rng.random_range(0..90));
        let edges: Vec<_> = (0..200).map(|_| pair()).collect();
        let table = Sensor::Table((0..60).map(|_| pair()).collect());
        let graph = Arc::new(Graph::roadmap(vec![Place::default(); 90], &edges).unwrap());
        let hops = AgentProfile::new(Sensor::Hops(1));
        let profiles = vec![hops.clone().in_fleet(0), AgentProfile::new(table), hops.in_fleet(0)];
        let views = Views::new(graph.clone(), profiles).unwrap();
        let past = RealTrips::random(square(&graph, 40, 0), &uniform(), rng).unwrap();
        let past: Vec<_> = past.trips().iter().map(|trip| trip.reveal()).collect();
        let like =
            if seed % 3 == 0 { TripDistribution::like(&graph, &past).unwrap() } else { uniform() };

        let trips = RealTrips::random(views.clone(), &like, rng).unwrap();
        let first = dispatch(&trips, 3, &like, rng).unwrap();
        assert!(audit(first.problem(), None, None, None).holds);
        let ends: Vec<_> = trips.trips().iter().map(|trip| trip.reveal().goal).collect();
        let standing = ends.iter().map(|&end| Trip::new(end, end)).collect();
        let next = RealTrips::random_from(views.clone(), &ends, &like, rng)
            .unwrap_or_else(|_| RealTrips::new(views.clone(), standing).unwrap());
        let Ok(second) = dispatch_next(&next, first.problem(), &like, rng) else {
            // That is right only if a dead end leaves some mock no goal clear of the real ones.
            let is_trapped = |(index, mock): (usize, &Member)| {
                let mut goals = graph.vertices().filter(|&goal| graph.reaches(mock.goal, goal));
                let real = || next.trips().iter().map(|trip| trip.reveal().goal).enumerate();
                !ends.contains(&mock.goal)
                    && goals.all(|goal| {
                        real().any(|(agent, at)| views.conflict(index / 3, goal, agent, at))
                    })
            };
            assert!(first.problem().members().iter().enumerate().any(is_trapped), "seed {seed}");
            continue;
        };
        for (groups, trips) in [(first, trips), (second, next)] {
            for (agent, group) in groups.problem().groups().enumerate() {
                assert_eq!(group[groups.real_member(agent)], trips.trips()[agent].reveal());
            }
        }
    }
}
