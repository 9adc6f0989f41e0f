//! The audit of classes, and of several runs together.

use std::sync::Arc;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use veilpath_core::{Class, Classes, Graph, Member, Problem, Station, Vertex, Views};
use veilpath_privacy::{
    AcrossRuns, Audit, Published, RealTrips, SecretRng, TripDistribution, audit_runs, deal_pool,
    dispatch, dispatch_next, sort_groups,
};

use crate::{open, seeded, square, uniform};

const K: usize = 3;

fn audit(runs: &[Problem], classes: Option<&Classes>, typical: Option<&TripDistribution>) -> Audit {
    let run = |problem| Published { problem, plan: None, refined: None, classes, events: None };
    let mut runs: Vec<_> = runs.iter().map(run).collect();
    let last = runs.pop().unwrap();
    audit_runs(&runs, last, typical)
}

fn across(runs: &[Problem]) -> AcrossRuns {
    audit(runs, None, None).across.unwrap()
}

fn hide(trips: &RealTrips, rng: &mut SecretRng) -> Problem {
    dispatch(trips, K, &uniform(), rng).unwrap().problem().clone()
}

fn fresh(views: &Views, rng: &mut SecretRng) -> RealTrips {
    RealTrips::random(views.clone(), &uniform(), rng).unwrap()
}

fn onward(trips: &RealTrips, rng: &mut SecretRng) -> RealTrips {
    let ended: Vec<_> = trips.trips().iter().map(|trip| trip.reveal().goal).collect();
    RealTrips::random_from(trips.views().clone(), &ended, &uniform(), rng).unwrap()
}

fn given(views: &Views, trips: impl Iterator<Item = (Vertex, Vertex)>) -> RealTrips {
    let trips = trips.map(|(start, goal)| Member { start, goal }.into());
    RealTrips::new(views.clone(), trips.collect()).unwrap()
}

#[test]
fn a_trip_in_two_groups_fails_and_the_same_groups_twice_do_not() {
    for (agents, seed) in [(1, 1), (4, 2), (20, 3)] {
        let (views, rng) = (square(&open(30, 30), agents, 0), &mut seeded(seed));
        let trips = fresh(&views, rng);
        let runs = [hide(&trips, rng), hide(&trips, rng)];
        for runs in [runs.clone(), runs.each_ref().map(|run| sort_groups(run).0)] {
            let report = audit(&runs, None, None);
            assert!(!report.holds && report.earlier[0].holds, "{report}");
            let repeats = report.across.unwrap().repeated_members;
            assert_eq!((repeats.found, repeats.is_telling), (agents, true));
        }
        let same = audit(&[runs[0].clone(), runs[0].clone()], None, None);
        assert!(same.holds && same.tested.contains(&"The runs show no repeated members.".into()));
    }
}

#[test]
fn fresh_mocks_break_a_chain_and_continued_ones_keep_it() {
    for (agents, seed) in [(1, 1), (4, 2), (20, 3)] {
        let (views, rng) = (square(&open(30, 30), agents, 0), &mut seeded(seed));
        let first = fresh(&views, rng);
        let (run, second) = (hide(&first, rng), onward(&first, rng));
        let broken = [run.clone(), hide(&second, rng)];
        let chains = across(&broken).broken_chains;
        assert!(chains.is_telling && chains.found >= agents, "{chains:?}");
        assert!(across(&broken.map(|run| sort_groups(&run).0)).broken_chains.is_telling);
        let next = dispatch_next(&second, &run, &uniform(), rng).unwrap();
        assert_eq!(across(&[run, sort_groups(next.problem()).0]).broken_chains.found, 0);
    }
}

#[test]
fn one_vehicles_home_dock_shows_among_others_that_have_none() {
    let (graph, rng) = (open(30, 30), &mut seeded(1));
    let (views, mut docks) = (square(&graph, 4, 0), (0..30).collect::<Vec<Vertex>>());
    let shelves: Vec<Vertex> = (600..660).collect();
    let trip = |rng: &mut SecretRng| Member {
        start: rng.random_range(0..30),
        goal: *shelves.choose(rng).unwrap(),
    };
    let typical: Vec<_> = (0..400).map(|_| trip(rng)).collect();
    let like = TripDistribution::like(&graph, &typical).unwrap();
    for has_home in [true, false] {
        let day = |_| {
            docks.shuffle(rng);
            if has_home {
                let home = docks.iter().position(|&dock| dock == 7).unwrap();
                docks.swap(2, home);
            }
            let trips = docks.iter().copied().zip(shelves.choose_multiple(rng, 4).copied());
            dispatch(&given(&views, trips), K, &like, rng).unwrap().problem().clone()
        };
        let days: Vec<_> = (0..20).map(day).collect();
        let habits = audit(&days, None, Some(&like)).across.unwrap().habits;
        assert_eq!(habits.is_telling, has_home, "{habits:?}");
        assert!(!has_home || habits.overlaps[0].shared == "(7,0)");
    }
}

#[test]
fn returning_to_ones_own_dock_shows_in_a_whole_chain() {
    let (views, rng) = (square(&open(30, 30), 4, 0), &mut seeded(1));
    let out = |shelf: Vertex| (0..4).map(move |dock| (dock, shelf + dock));
    let back = |shelf| out(shelf).map(|(dock, shelf)| (shelf, dock));
    let mut runs = vec![hide(&given(&views, out(500)), rng)];
    for trips in [given(&views, back(500)), given(&views, out(700)), given(&views, back(700))] {
        let next = dispatch_next(&trips, &runs[runs.len() - 1], &uniform(), rng).unwrap();
        runs.push(next.problem().clone());
    }
    let found = across(&runs);
    assert!(found.habits.is_telling && found.broken_chains.found == 0, "{found:?}");
}

#[test]
fn tasks_that_return_to_a_pool_are_repeated_members() {
    let (views, rng) = (square(&open(30, 30), 4, 0), &mut seeded(1));
    let pool: Vec<_> = (0..20).map(|task| Member { start: task, goal: 800 + task }).collect();
    let days: Vec<_> = (0..3).map(|_| deal_pool(&views, K, &pool, rng).unwrap()).collect();
    assert!(across(&days).repeated_members.is_telling);
}

#[test]
fn unrelated_runs_and_whole_chains_seldom_raise_an_alarm() {
    let mut alarms = 0;
    for seed in 0..200 {
        let (agents, days) = ([1, 3, 8, 15][seed as usize % 4], 2 + seed as usize % 7);
        let (views, rng) = (square(&open(24, 24), agents, 0), &mut seeded(seed));
        let mut trips = fresh(&views, rng);
        let mut runs = vec![hide(&trips, rng)];
        for day in 1..days {
            let is_chained = seed % 3 == 0;
            trips = if is_chained { onward(&trips, rng) } else { fresh(&views, rng) };
            runs.push(match is_chained {
                true => dispatch_next(&trips, &runs[day - 1], &uniform(), rng)
                    .unwrap()
                    .problem()
                    .clone(),
                false => hide(&trips, rng),
            });
        }
        alarms += usize::from(!audit(&runs, None, None).holds);
    }
    println!("{alarms} false alarms in 200 series");
    assert!(alarms <= 10, "{alarms}");
}

/// Three classes of docks along the top row, and three of shelves along the bottom one.
fn classes(graph: &Arc<Graph>) -> Classes {
    let class = |first: Vertex| {
        Class::new(first.to_string(), (first..first + 3).map(Station::new).collect())
    };
    Classes::new(graph, [0, 3, 6, 90, 93, 96].map(class).to_vec()).unwrap()
}

#[test]
fn rotations_are_proved_and_show_nothing_across_runs() {
    let (graph, rng) = (open(10, 10), &mut seeded(1));
    let (classes, views) = (classes(&graph), square(&graph, 2, 0));
    let day = |_| {
        let trips = [(0, 90), (4, 96)]
            .map(|(start, goal)| Member { start, goal: goal + rng.random_range(0..3) });
        let members = trips.iter().flat_map(|&trip| classes.rotations(trip).unwrap());
        Problem::new(views.clone(), K, members.collect()).unwrap()
    };
    let days: Vec<_> = (0..20).map(day).collect();
    let report = audit(&days, Some(&classes), None);
    assert!(
        report.holds && report.proved.iter().any(|it| it.contains("whole rotation")),
        "{report}"
    );
    let found = report.across.unwrap();
    assert_eq!(
        [found.repeated_members, found.broken_chains, found.habits].map(|it| it.found),
        [0; 3]
    );

    let mut members = days[0].members().to_vec();
    (members[3].goal, members[4].goal) = (members[4].goal, members[3].goal);
    let mirrored = Problem::new(views, K, members).unwrap();
    let report = audit(&[mirrored, days[1].clone()], Some(&classes), None);
    assert!(!report.holds && report.proved.iter().all(|it| !it.contains("rotation")), "{report}");
    assert_eq!(report.earlier[0].rotations.as_ref().unwrap().broken_groups, [1]);
}

#[test]
fn typical_trips_show_a_class_whose_stations_are_not_used_alike() {
    let (graph, rng) = (open(10, 10), &mut seeded(1));
    let classes = classes(&graph);
    let group = classes.rotations(Member { start: 0, goal: 90 }).unwrap();
    let run = [Problem::new(square(&graph, 1, 0), K, group).unwrap()];
    // The first dock takes a third of the trips, and then half of them.
    for (docks, best) in [(&[0, 1, 2][..], 1.0 / 3.0), (&[0, 0, 1, 2], 0.5)] {
        let trip =
            |_| Member { start: *docks.choose(rng).unwrap(), goal: rng.random_range(90..99) };
        let like =
            TripDistribution::like(&graph, &(0..3000).map(trip).collect::<Vec<_>>()).unwrap();
        let report = audit(&run, Some(&classes), Some(&like));
        assert_eq!(report.holds, best < 0.4, "{report}");
        assert!((report.rotations.unwrap().best_guess.unwrap() - best).abs() < 0.04);
    }
}

#[test]
fn no_verdict_takes_candidates_for_equally_likely_ones() {
    let (views, rng) = (square(&open(30, 30), 4, 0), &mut seeded(1));
    let report = audit(&[hide(&fresh(&views, rng), rng)], None, None);
    assert!(report.holds && report.verdict.contains("equally likely is not shown"));
    assert_eq!(report.proved[0], "Each agent has 3 different starts and goals.");
    assert!(report.tested.is_empty() && report.unknown.iter().any(|it| it.contains("no plan")));
}

#[test]
fn a_home_dock_shows_in_sorted_groups_and_otherwise_no_test_of_habits_is_claimed() {
    let (views, rng) = (square(&open(30, 30), 3, 0), &mut seeded(1));
    let mut days = |home: fn(Vertex) -> Vertex| -> Vec<_> {
        let trips = |day| (0..3).map(move |agent| (home(day) + agent, 800 + 3 * day + agent));
        (0..20).map(|day| sort_groups(&hide(&given(&views, trips(day)), rng)).0).collect()
    };
    assert!(across(&days(|_| 0)).habits.is_telling);
    let report = audit(&days(|day| 3 * day), None, None);
    let says = |claims: &[String]| claims.iter().any(|claim| claim.contains("habit"));
    assert!(says(&report.unknown) && !says(&report.tested) && !says(&report.faults), "{report}");
}

#[test]
fn a_vehicle_that_sits_out_a_run_still_breaks_or_keeps_its_chain() {
    let (views, rng) = (square(&open(30, 30), 4, 0), &mut seeded(1));
    let first = fresh(&views, rng);
    let (run, others, third) =
        (hide(&first, rng), hide(&fresh(&views, rng), rng), onward(&first, rng));
    assert!(across(&[run.clone(), others.clone(), hide(&third, rng)]).broken_chains.is_telling);
    let next = dispatch_next(&third, &run, &uniform(), rng).unwrap().problem().clone();
    assert!(!across(&[run, others, next]).broken_chains.is_telling);
}

#[test]
fn one_trip_under_two_sets_of_classes_is_a_fault_however_small_the_map() {
    let graph = open(3, 2);
    let class = |at: [Vertex; 3]| Class::new(at[0].to_string(), at.map(Station::new).to_vec());
    let sets = [[3, 4, 5], [3, 5, 4]]
        .map(|goals| Classes::new(&graph, vec![class([0, 1, 2]), class(goals)]).unwrap());
    let group = |classes: &Classes| classes.rotations(Member { start: 0, goal: 3 }).unwrap();
    let runs = sets.each_ref().map(|it| Problem::new(square(&graph, 1, 0), K, group(it)).unwrap());
    let run = |at: usize| Published {
        events: None,
        problem: &runs[at],
        plan: None,
        refined: None,
        classes: Some(&sets[at]),
    };
    assert!(audit_runs(&[run(0)], run(0), None).holds);
    assert!(!audit_runs(&[run(0)], run(1), None).holds);
}

#[test]
fn a_class_that_the_typical_trips_lack_or_that_mixes_kinds_is_named() {
    let graph = open(10, 10);
    let mut all = classes(&graph).all().to_vec();
    all[2].stations[0].kind = Some("charger".into());
    let classes = Classes::new(&graph, all).unwrap();
    let parked = classes.rotations(Member { start: 6, goal: 6 }).unwrap();
    let run = [Problem::new(square(&graph, 1, 0), K, parked).unwrap()];
    let typical: Vec<_> = (0..900).map(|n| Member { start: n % 3, goal: 90 + n / 3 % 3 }).collect();
    let report =
        audit(&run, Some(&classes), Some(&TripDistribution::like(&graph, &typical).unwrap()));
    assert_eq!(
        report.unknown.iter().filter(|claim| claim.contains("\"6\"")).count(),
        2,
        "{report}"
    );
}
