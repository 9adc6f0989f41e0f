//! Mocks drawn like a file of typical trips.

use std::sync::Arc;

use rand::Rng;
use veilpath_core::{Graph, Member};
use veilpath_privacy::{MockError, MockWarning, TripDistribution, dispatch, dispatch_next};

use crate::{map, member, open, real, seeded};

/// Trips from the left edge to the last ten columns, which keep to the top or the bottom half.
pub fn two_routes(graph: &Graph, count: usize) -> Vec<Member> {
    let rng = &mut seeded(9);
    let trip = |index: usize| {
        let rows = if index.is_multiple_of(2) { 0..12 } else { 28..40 };
        let (from, to) = (rng.random_range(rows.clone()), rng.random_range(rows));
        member(graph, [0, from, rng.random_range(30..40), to])
    };
    (0..count).map(trip).collect()
}

fn is_on_a_route(graph: &Graph, trip: Member) -> bool {
    let (start, goal) = (graph.cell(trip.start), graph.cell(trip.goal));
    start.x == 0 && goal.x >= 30 && (start.y.max(goal.y) < 12 || start.y.min(goal.y) >= 28)
}

/// The members of 20 groups of 5 around one trip.
fn members_around(graph: &Arc<Graph>, like: &TripDistribution, ends: [u32; 4]) -> Vec<Member> {
    let draw = |seed| dispatch(&real(graph, 0, &[ends]), 5, like, &mut seeded(seed)).unwrap();
    (0..20).flat_map(|seed| draw(seed).problem().members().to_vec()).collect()
}

#[test]
fn a_listed_trip_hides_among_rows_and_a_new_one_among_new_trips_with_the_same_link() {
    let graph = open(40, 40);
    let rows = two_routes(&graph, 300);
    let like = TripDistribution::like(&graph, &rows).unwrap();
    let mut candidates = (30..40).flat_map(|x| (0..12).map(move |y| [0, 5, x, y]));
    let listed = candidates.clone().find(|&ends| rows.contains(&member(&graph, ends))).unwrap();
    assert!(members_around(&graph, &like, listed).iter().all(|member| rows.contains(member)));

    let new = candidates.find(|&ends| rows.iter().all(|row| row.goal != member(&graph, ends).goal));
    let members = members_around(&graph, &like, new.unwrap());
    assert!(members.iter().all(|member| rows.iter().all(|row| row.goal != member.goal)));
    assert!(members.iter().filter(|&&member| is_on_a_route(&graph, member)).count() >= 97);
    assert!(members.iter().filter(|member| graph.cell(member.start).y >= 28).count() > 25);
}

#[test]
fn short_trips_get_short_mocks() {
    let (graph, rng) = (open(50, 50), &mut seeded(0));
    let hop = |_| {
        let [x, y] = [(); 2].map(|()| rng.random_range(0..46));
        member(&graph, [x + 2, y + 2, x + rng.random_range(0..5), y + rng.random_range(0..5)])
    };
    let like = TripDistribution::like(&graph, &(0..200).map(hop).collect::<Vec<_>>()).unwrap();
    let is_short = |member: &&Member| graph.distances_from(member.start)[member.goal as usize] <= 4;
    assert!(members_around(&graph, &like, [20, 20, 21, 22]).iter().filter(is_short).count() >= 95);
}

#[test]
fn a_trip_unlike_the_file_is_reported_and_gets_mocks_that_are_unlike_it_too() {
    let graph = open(40, 40);
    let like = TripDistribution::like(&graph, &two_routes(&graph, 300)).unwrap();
    let groups =
        dispatch(&real(&graph, 0, &[[0, 3, 35, 3], [17, 20, 9, 21]]), 4, &like, &mut seeded(0))
            .unwrap();
    assert_eq!(groups.warnings(), [MockWarning::Unlike(vec![1])]);
    let (usual, odd) = groups.problem().members().split_at(4);
    assert!(usual.iter().all(|&member| is_on_a_route(&graph, member)));
    assert!(odd.iter().all(|&member| !is_on_a_route(&graph, member)));
}

#[test]
fn when_the_real_agent_goes_back_so_do_its_mocks() {
    let (graph, rng) = (open(40, 40), &mut seeded(0));
    let like = TripDistribution::like(&graph, &two_routes(&graph, 300)).unwrap();
    let out = dispatch(&real(&graph, 0, &[[0, 3, 35, 3]]), 6, &like, rng).unwrap();
    let back =
        dispatch_next(&real(&graph, 0, &[[35, 3, 0, 8]]), out.problem(), &like, rng).unwrap();
    for &Member { start, goal } in back.problem().members() {
        assert!(is_on_a_route(&graph, Member { start: goal, goal: start }));
    }
}

#[test]
fn a_small_file_is_refused_or_reported() {
    let graph = open(40, 40);
    let rows: Vec<Member> = (0..6).map(|y| member(&graph, [0, 6 * y, 39, 6 * y])).collect();
    let too_few = TripDistribution::like(&graph, &rows[..4]).unwrap_err();
    assert_eq!(too_few, MockError::TooFewTypical { trips: 4, needed: 5 });
    let like = TripDistribution::like(&graph, &rows).unwrap();
    let draw = |ends: &[[u32; 4]], k| dispatch(&real(&graph, 1, ends), k, &like, &mut seeded(0));
    let three = [0, 6, 12].map(|y| [0, y, 39, y]);
    assert!(draw(&three, 2).is_ok());
    assert!(matches!(draw(&three, 3), Err(MockError::TypicalExhausted { trips: 6, .. })));
    assert!(draw(&three[..1], 7).unwrap().warnings().contains(&MockWarning::Unmatched(vec![0])));
    assert!(draw(&[[0, 3, 39, 3]], 2).unwrap().warnings().contains(&MockWarning::FewTypical(6)));
}

#[test]
fn impossible_typical_trips_and_other_maps_are_refused() {
    let graph = map("...#. ...#.");
    let mut rows = vec![member(&graph, [0, 0, 2, 1]); 5];
    let like = TripDistribution::like(&graph, &rows).unwrap();
    let elsewhere = dispatch(&real(&open(2, 2), 0, &[[0, 0, 1, 1]]), 2, &like, &mut seeded(0));
    assert_eq!(elsewhere.unwrap_err(), MockError::OtherMap);
    for impossible in [member(&graph, [0, 0, 4, 0]), Member { start: 0, goal: 99 }] {
        rows[3] = impossible;
        assert_eq!(TripDistribution::like(&graph, &rows).unwrap_err(), MockError::Impossible(3));
    }
    assert!(TripDistribution::like(&map("."), &[Member { start: 0, goal: 0 }; 5]).is_ok());
}
