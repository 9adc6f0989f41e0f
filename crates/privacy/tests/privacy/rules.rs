//! One test for each privacy rule that the choice of mocks must keep.

use std::collections::HashSet;

use rand::RngCore;
use veilpath_core::{Member, Problem};
use veilpath_privacy::{
    Dispatch, MockWarning, RealTrips, SecretRng, Trip, choose_alone, deal_pool, dispatch,
    dispatch_next,
};

use crate::{map, member, open, real, seeded, square, uniform};

#[test]
fn the_secure_generator_never_repeats_and_the_insecure_one_does() {
    let from_os = || SecretRng::from_os().unwrap().next_u64();
    assert_ne!(from_os(), from_os());
    let trips = real(&open(30, 30), 1, &[[0, 0, 9, 9], [20, 3, 4, 25]]);
    let members =
        |mut rng| dispatch(&trips, 4, &uniform(), &mut rng).unwrap().problem().members().to_vec();
    assert_eq!(members(seeded(1)), members(seeded(1)));
    assert_ne!(members(SecretRng::from_os().unwrap()), members(SecretRng::from_os().unwrap()));
}

#[test]
fn every_way_of_choosing_sorts_its_groups_by_coordinates() {
    let (graph, rng) = (open(20, 20), &mut seeded(0));
    let trips = RealTrips::random(square(&graph, 6, 1), &uniform(), rng).unwrap();
    let first = dispatch(&trips, 4, &uniform(), rng).unwrap();
    let ends: Vec<_> = trips.trips().iter().map(|trip| trip.reveal().goal).collect();
    let onward = RealTrips::random_from(trips.views().clone(), &ends, &uniform(), rng).unwrap();
    let next = dispatch_next(&onward, first.problem(), &uniform(), rng).unwrap();
    let pool = deal_pool(&square(&graph, 6, 0), 4, first.problem().members(), rng).unwrap();
    let (alone, _) = choose_alone(&graph, trips.trips()[0], 9, &uniform(), rng).unwrap();
    for group in [first.problem(), next.problem(), &pool]
        .into_iter()
        .flat_map(Problem::groups)
        .chain([&alone[..]])
    {
        assert!(group.is_sorted_by_key(|m| (graph.cell(m.start).x, graph.cell(m.start).y)));
    }
}

#[test]
fn mocks_come_exactly_as_near_as_real_trips_may() {
    let graph = open(12, 12);
    let trips = real(&graph, 2, &[[3, 3, 8, 8], [8, 8, 3, 3]]);
    let (mut to_own, mut to_other) = (u32::MAX, u32::MAX);
    for seed in 0..60 {
        let groups = dispatch(&trips, 3, &uniform(), &mut seeded(seed)).unwrap();
        for mock in mocks(&groups, 0) {
            let gap = |x: u32| {
                graph.cell(mock.start).x.abs_diff(x).max(graph.cell(mock.start).y.abs_diff(x))
            };
            (to_own, to_other) = (to_own.min(gap(3)), to_other.min(gap(8)));
        }
    }
    assert_eq!((to_own, to_other), (1, 3));
}

fn mocks(groups: &Dispatch, agent: usize) -> Vec<Member> {
    let mut group = groups.problem().groups().nth(agent).unwrap().to_vec();
    group.remove(groups.real_member(agent));
    group
}

#[test]
fn mocks_stay_put_exactly_when_the_real_trip_does() {
    let trips = real(&open(6, 6), 0, &[[1, 1, 1, 1], [4, 4, 0, 0]]);
    for seed in 0..20 {
        let groups = dispatch(&trips, 4, &uniform(), &mut seeded(seed)).unwrap();
        assert!(mocks(&groups, 0).iter().all(|mock| mock.start == mock.goal));
        assert!(mocks(&groups, 1).iter().all(|mock| mock.start != mock.goal));
    }
}

/// In a corridor, members can be routed exactly if starts and goals are in the same order.
#[test]
fn mocks_do_not_block_a_corridor() {
    let trips = real(&open(12, 1), 0, &[[4, 0, 7, 0]]);
    for seed in 0..30 {
        let groups = dispatch(&trips, 2, &uniform(), &mut seeded(seed)).unwrap();
        assert!(groups.problem().members().is_sorted_by_key(|member| member.goal));
    }
}

/// A test that looked at the mocks alone would keep these groups, since the mocks are harmless.
#[test]
fn a_deadlock_counts_the_same_when_real_members_cause_it() {
    let graph = map("...#........ ####........ ####........");
    let deadlocked = real(&graph, 0, &[[0, 0, 2, 0], [2, 0, 0, 0]]);
    let groups = dispatch(&deadlocked, 2, &uniform(), &mut seeded(0)).unwrap();
    assert!(groups.warnings().contains(&MockWarning::Deadlocked));
}

#[test]
fn the_next_round_starts_all_members_where_they_ended() {
    let (graph, rng) = (open(15, 15), &mut seeded(0));
    let first =
        dispatch(&real(&graph, 1, &[[0, 0, 7, 7], [14, 0, 0, 14]]), 3, &uniform(), rng).unwrap();
    let onward = real(&graph, 1, &[[7, 7, 1, 1], [0, 14, 9, 9]]);
    let next = dispatch_next(&onward, first.problem(), &uniform(), rng).unwrap();
    for (before, after) in first.problem().groups().zip(next.problem().groups()) {
        let ends: HashSet<_> = before.iter().map(|member| member.goal).collect();
        assert_eq!(ends, after.iter().map(|member| member.start).collect());
    }
    let refusal = |trips| {
        dispatch_next(&trips, first.problem(), &uniform(), &mut seeded(0)).unwrap_err().to_string()
    };
    assert!(
        refusal(real(&graph, 1, &[[0, 14, 1, 1], [7, 7, 9, 9]])).contains("agent 0 does not start")
    );
    assert!(refusal(real(&graph, 1, &[[7, 7, 1, 1]])).contains("had 2 agents"));
    assert!(
        refusal(real(&open(16, 15), 1, &[[7, 7, 1, 1], [0, 14, 9, 9]])).contains("another map")
    );
}

#[test]
fn debug_output_is_the_same_whatever_the_secret() {
    let graph = open(9, 9);
    let [a, b] = [[0, 0, 1, 1], [8, 7, 6, 5]];
    let trip = |ends| Trip::from(member(&graph, ends));
    assert_eq!(format!("{:?}", trip(a)), format!("{:?}", trip(b)));
    assert_eq!(format!("{:?}", real(&graph, 1, &[a])), format!("{:?}", real(&graph, 1, &[b])));
    assert_eq!(format!("{:?}", seeded(1)), format!("{:?}", seeded(2)));
    let problem =
        Problem::new(square(&graph, 1, 1), 2, vec![member(&graph, a), member(&graph, b)]).unwrap();
    let choices: Vec<_> =
        (0..9).map(|seed| Dispatch::taking_any(problem.clone(), &mut seeded(seed))).collect();
    assert_eq!(choices.iter().map(|choice| choice.real_member(0)).collect::<HashSet<_>>().len(), 2);
    assert_eq!(choices.iter().map(|choice| format!("{choice:?}")).collect::<HashSet<_>>().len(), 1);
}
