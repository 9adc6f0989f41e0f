//! Independent choice, and the task pool.

use std::collections::HashSet;

use veilpath_core::Member;
use veilpath_privacy::{
    MockError, RealTrips, choose_independently, clash_chance, deal_pool, dispatch,
};

use crate::{member, open, seeded, square, uniform};

#[test]
fn the_papers_formula_matches_a_hand_calculation() {
    // C(95, 2) / C(99, 2) for each of the three pairs of agents.
    let expected = 1.0 - (4465.0f64 / 4851.0).powi(3);
    let chance = |agents, k| {
        clash_chance(&square(&open(10, 10), agents, 0), k, &uniform(), &mut seeded(0)).unwrap()
    };
    assert!((chance(3, 2).formula - expected).abs() < 1e-12);
    for certain in [chance(1, 3), chance(5, 1)] {
        assert_eq!((certain.formula, certain.simulated.rate), (0.0, 0.0));
    }
}

#[test]
fn the_simulated_chance_is_how_often_independent_choice_fails() {
    let (views, rng) = (square(&open(20, 20), 3, 1), &mut seeded(0));
    let mut clashes = 0;
    for _ in 0..500 {
        let trips = RealTrips::random(views.clone(), &uniform(), rng).unwrap();
        match choose_independently(&trips, 2, &uniform(), rng) {
            Ok(groups) => assert_eq!(
                groups.problem().members()[groups.real_member(0)],
                trips.trips()[0].reveal()
            ),
            Err(MockError::Clash { first, second, .. }) if first < second && second < 3 => {
                clashes += 1
            }
            Err(other) => panic!("{other}"),
        }
    }
    let chance = clash_chance(&views, 2, &uniform(), rng).unwrap();
    assert!(
        (f64::from(clashes) / 500.0 - chance.simulated.rate).abs() < 0.06,
        "{clashes} {chance}"
    );
    assert!(chance.simulated.low > 2.0 * chance.formula);
}

#[test]
fn a_pool_with_no_task_to_spare_is_dealt_whole() {
    let (views, rng) = (square(&open(24, 24), 8, 1), &mut seeded(0));
    let trips = RealTrips::random(views.clone(), &uniform(), rng).unwrap();
    let tasks = dispatch(&trips, 3, &uniform(), rng).unwrap().problem().members().to_vec();
    let dealt = deal_pool(&views, 3, &tasks, rng).unwrap();
    assert_ne!(dealt.members(), tasks);
    assert_eq!(dealt.members().iter().collect::<HashSet<_>>(), tasks.iter().collect());
}

#[test]
fn a_pool_too_small_or_too_tight_is_refused() {
    let graph = open(20, 20);
    let tasks: Vec<Member> = (0..9).map(|y| member(&graph, [0, 0, 9, 2 * y])).collect();
    let refusal = |tasks| deal_pool(&square(&graph, 2, 1), 2, tasks, &mut seeded(0)).unwrap_err();
    assert_eq!(refusal(&tasks), MockError::PoolExhausted { tasks: 9, dealt: 1, needed: 4 });
    assert_eq!(refusal(&[]), MockError::PoolExhausted { tasks: 0, dealt: 0, needed: 4 });
}
