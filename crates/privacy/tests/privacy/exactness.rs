//! The draw, compared with what counting says it should be.

use rand::seq::IndexedRandom;
use veilpath_core::Member;
use veilpath_privacy::{
    MockWarning, Proportion, RealTrips, TripDistribution, crowding_weights, dispatch,
};

use crate::{map, member, open, real, seeded, square, uniform};

/// A hall of 4 cells has 12 trips and one of 9 has 72, and mocks must use them in that proportion.
#[test]
fn uniform_mocks_weigh_each_component_by_its_trips() {
    let (graph, rng) = (map("..#... ..#... ###..."), &mut seeded(0));
    let mut in_small_hall = [0, 0];
    for _ in 0..2_000 {
        let trips = RealTrips::random(square(&graph, 1, 0), &uniform(), rng).unwrap();
        let groups = dispatch(&trips, 2, &uniform(), rng).unwrap();
        for (index, member) in groups.problem().members().iter().enumerate() {
            in_small_hall[usize::from(index == groups.real_member(0))] +=
                u32::from(graph.cell(member.start).x < 2);
        }
    }
    for count in in_small_hall {
        assert!((f64::from(count) / 2_000.0 - 12.0 / 84.0).abs() < 0.025, "{in_small_hall:?}");
    }
}

/// Four of sixteen docks are three times as busy. Unweighted, real trips get them far more often.
#[test]
fn busy_docks_go_to_mocks_as_often_as_to_real_trips() {
    let (graph, rng) = (open(30, 16), &mut seeded(0));
    let rows: Vec<Member> = (0..16)
        .flat_map(|y| (0..if y < 4 { 27 } else { 9 }).map(move |x| [0, y, 3 + x, y]))
        .map(|ends| member(&graph, ends))
        .collect();
    let like = TripDistribution::like(&graph, &rows).unwrap();
    let (mut real_at_busy, mut all_at_busy) = (0, 0);
    for _ in 0..2_000 {
        let Ok(trips) = RealTrips::new(
            square(&graph, 3, 0),
            (0..3).map(|_| (*rows.choose(rng).unwrap()).into()).collect(),
        ) else {
            continue;
        };
        let is_busy = |member: &Member| graph.cell(member.start).y < 4;
        real_at_busy += trips.trips().iter().filter(|trip| is_busy(&trip.reveal())).count();
        let groups = dispatch(&trips, 2, &like, rng).unwrap();
        all_at_busy += groups.problem().members().iter().filter(|member| is_busy(member)).count();
    }
    let share = Proportion::new(real_at_busy, all_at_busy);
    assert!((share.rate - 0.5).abs() < 0.02, "{share:?}");
}

#[test]
fn a_dock_too_busy_to_hide_earns_a_warning() {
    let graph = open(60, 8);
    let rows = (0..8).flat_map(|y| (1..if y == 0 { 60 } else { 3 }).map(move |x| [0, y, x, y]));
    let rows: Vec<Member> = rows.map(|ends| member(&graph, ends)).collect();
    let like = TripDistribution::like(&graph, &rows).unwrap();
    let trips = real(&graph, 0, &[[0, 0, 9, 0], [0, 5, 1, 5]]);
    assert_eq!(
        dispatch(&trips, 3, &like, &mut seeded(0)).unwrap().warnings(),
        [MockWarning::Crowded]
    );
}

#[test]
fn intervals_match_published_values_and_widen_for_unequal_batches() {
    let wilson = Proportion::new(81, 263);
    assert!((wilson.low - 0.2553).abs() < 1e-4 && (wilson.high - 0.3662).abs() < 1e-4);
    assert!((Proportion::new(0, 20).high - 0.1611).abs() < 1e-4);
    let lumpy = Proportion::of_batches(&[(100, 100), (0, 100), (100, 100), (0, 100)]);
    assert!(lumpy.low < 0.2 && lumpy.high > 0.8);
    let nothing = Proportion::new(0, 0);
    assert_eq!((nothing.low, nothing.high), (0.0, 1.0));
}

/// A corner has the fewest neighbours, so it is free most often and needs the least help.
#[test]
fn public_weights_repeat_and_favour_the_middle_of_a_crowded_map() {
    let weights = |side, agents| {
        crowding_weights(&square(&open(side, side), agents, 1), 3, &uniform(), &mut seeded(0))
            .unwrap()
    };
    let [starts, _] = weights(11, 7).unwrap();
    assert_eq!(weights(11, 7).unwrap()[0], starts);
    assert!(
        [48, 50, 70, 72].map(|v| starts[v]).iter().sum::<f32>()
            > [0, 10, 110, 120].map(|v| starts[v]).iter().sum()
    );
    assert_eq!(weights(200, 2), None);
}
