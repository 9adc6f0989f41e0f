//! Groups that follow from classes, and their public numbering.

use rand::Rng;
use rand::seq::SliceRandom;
use veilpath_core::{AgentProfile, Class, Classes, End, Place, Sensor, Station};
use veilpath_privacy::{
    RotationError, dispatch, first_that_rotate, random_between_classes, rotate, sort_groups,
};

use super::*;

fn classes_of(graph: &Graph, vertices: &[u32], k: usize) -> Classes {
    let class = |(index, vertices): (usize, &[u32])| {
        Class::new(format!("c{index}"), vertices.iter().copied().map(Station::new).collect())
    };
    Classes::new(graph, vertices.chunks(k).enumerate().map(class).collect()).unwrap()
}

fn trips(ends: &[[u32; 2]]) -> Vec<Trip> {
    ends.iter().map(|&[start, goal]| Trip::new(start, goal)).collect()
}

#[test]
fn groups_and_refusals_are_the_same_for_every_real_member_and_order() {
    let (graph, rng) = (open(14, 14), &mut seeded(1));
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..300 {
        let k = rng.random_range(1..5);
        let mut vertices: Vec<u32> = graph.vertices().collect();
        vertices.shuffle(rng);
        vertices.truncate(12 * k);
        let classes = classes_of(&graph, &vertices, k);
        let agent = |_| {
            let mut profile = AgentProfile::new(Sensor::Square(rng.random_range(0..2).into()));
            profile.fleet = rng.random_bool(0.6).then(|| rng.random_range(5..7));
            (profile, [(); 2].map(|()| rng.random_range(0..vertices.len())))
        };
        let mut agents: Vec<_> = (0..3).map(agent).collect();
        let mut run = |agents: &[(AgentProfile, [usize; 2])]| {
            let turned = |(_, ends): &(_, [usize; 2])| {
                let turn = rng.random_range(0..k);
                ends.map(|at| vertices[at / k * k + (at + turn) % k])
            };
            let real = trips(&agents.iter().map(turned).collect::<Vec<_>>());
            let profiles = agents.iter().map(|(profile, _)| profile.clone()).collect();
            let sorted = rotate(&Views::new(graph.clone(), profiles).unwrap(), &real, &classes)?;
            let problem = sorted.problem();
            for (agent, trip) in real.iter().enumerate() {
                let group = sorted.group(agent);
                assert_eq!(problem.members()[group * k + sorted.real_member(agent)], trip.reveal());
                assert_eq!(problem.views().profiles()[group].sensor, agents[agent].0.sensor);
            }
            assert!(problem.groups().all(|group| classes.is_rotation(group)));
            Ok::<_, RotationError>((
                problem.members().to_vec(),
                problem.views().profiles().to_vec(),
            ))
        };
        let first = run(&agents);
        assert_eq!(first, run(&agents));
        agents.rotate_left(1);
        assert_eq!(first.clone().ok(), run(&agents).ok());
        agents.swap(0, 1);
        assert_eq!(first.clone().ok(), run(&agents).ok());
        *if first.is_ok() { &mut accepted } else { &mut refused } += 1;
    }
    assert!(accepted > 50 && refused > 50, "{accepted} accepted, {refused} refused");
}

#[test]
fn each_fault_names_its_trips() {
    let graph = map("....................");
    let classes = classes_of(&graph, &[0, 10, 3, 11, 6, 16], 2);
    let fault = |ends| rotate(&square(&graph, 2, 1), &trips(ends), &classes).unwrap_err();
    assert_eq!(fault(&[[0, 6], [6, 1]]), RotationError::NoClass(1, End::Goal));
    assert_eq!(fault(&[[0, 6], [10, 3]]), RotationError::SameClass(0, 1, End::Start));
    // The real goals 0 and 3 are out of view, but their rotations 10 and 11 are not.
    assert_eq!(fault(&[[0, 0], [6, 3]]), RotationError::Blocked(0, 1, End::Goal));
    let other = rotate(&square(&open(5, 5), 1, 0), &trips(&[[0, 6]]), &classes);
    assert_eq!(other.unwrap_err(), RotationError::OtherMap);

    let lanes = Arc::new(Graph::roadmap(vec![Place::default(); 4], &[(0, 2)]).unwrap());
    let cut_off = classes_of(&lanes, &[0, 1, 2, 3], 2);
    let refused = rotate(&square(&lanes, 1, 0), &trips(&[[0, 2]]), &cut_off);
    assert_eq!(refused.unwrap_err(), RotationError::Unreachable(0));
}

#[test]
fn half_a_rotation_or_a_mixed_one_is_none() {
    let classes = classes_of(&open(6, 1), &[0, 1, 2, 3, 4, 5], 3);
    let is_rotation = |ends: &[[u32; 2]]| {
        classes.is_rotation(&trips(ends).iter().map(|trip| trip.reveal()).collect::<Vec<_>>())
    };
    assert!(is_rotation(&[[2, 3], [0, 4], [1, 5]]));
    assert!(!is_rotation(&[[0, 4], [1, 3], [2, 5]]));
    assert!(!is_rotation(&[[0, 4], [1, 5]]));
    assert!(!is_rotation(&[[0, 4], [1, 5], [1, 5]]));
    assert!(!is_rotation(&[]));
}

#[test]
fn trips_are_passed_over_by_their_classes() {
    let graph = map("....................");
    let classes = classes_of(&graph, &[0, 10, 3, 11, 6, 16], 2);
    let (views, offered) = (square(&graph, 4, 1), trips(&[[0, 6], [10, 3], [3, 0], [16, 3]]));
    assert_eq!(first_that_rotate(&views, &offered, None, &classes), Ok(vec![0, 3]));
    assert_eq!(first_that_rotate(&views, &offered, Some(1), &classes), Ok(vec![0]));
    let too_many = first_that_rotate(&views, &offered, Some(3), &classes);
    assert_eq!(too_many, Err(RotationError::TooFewFit { found: 2, wanted: 3 }));
}

#[test]
fn random_trips_fit_and_favour_no_member() {
    let (graph, rng) = (open(30, 1), &mut seeded(2));
    let classes = classes_of(&graph, &[0, 12, 24, 3, 15, 27, 6, 18, 9], 3);
    let (views, mut chosen) = (square(&graph, 3, 1), [0; 3]);
    for _ in 0..400 {
        let first = random_between_classes(&views, &classes, None, rng).unwrap();
        let starts: Vec<_> = first.iter().map(|trip| trip.reveal().goal).collect();
        let next = random_between_classes(&views, &classes, Some(&starts), rng).unwrap();
        assert!(next.iter().map(|trip| trip.reveal().start).eq(starts));
        for round in [first, next] {
            assert!(round.iter().all(|trip| trip.reveal().start != trip.reveal().goal));
            let sorted = rotate(&views, &round, &classes).unwrap();
            (0..3).for_each(|agent| chosen[sorted.real_member(agent)] += 1);
        }
    }
    assert!(chosen.iter().all(|count| (720..880).contains(count)), "{chosen:?}");
    let crowded = random_between_classes(&square(&graph, 4, 1), &classes, None, rng);
    assert_eq!(crowded, Err(RotationError::TooFewFit { found: 3, wanted: 4 }));
}

#[test]
fn drawn_groups_can_be_sorted_too() {
    let graph = open(16, 16);
    let real = real(&graph, 1, &[[15, 0, 0, 0], [8, 8, 15, 15], [0, 15, 4, 4]]);
    let sorted = dispatch(&real, 3, &uniform(), &mut seeded(3)).unwrap().sorted();
    let groups: Vec<_> = sorted.problem().groups().collect();
    assert!(groups.is_sorted_by_key(|group| graph.cell(group[0].start)));
    for (agent, trip) in real.trips().iter().enumerate() {
        assert_eq!(groups[sorted.group(agent)][sorted.real_member(agent)], trip.reveal());
    }
    assert_eq!(sort_groups(sorted.problem()).1, [0, 1, 2]);
}
