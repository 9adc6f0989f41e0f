//! The audit of public data.

use std::sync::Arc;

use rand::Rng;
use veilpath_core::{AgentProfile, Graph, Member, Place, Plan, Problem, Sensor, Views};
use veilpath_privacy::{RealTrips, TripDistribution, audit, dispatch};

use crate::typical::two_routes;
use crate::{open, seeded, square, uniform};

/// Two groups on a 6 x 5 grid, whose vertices are numbered row by row.
fn example(first: &[u32]) -> (Problem, Plan) {
    let plan = Plan::new(vec![first.to_vec(), vec![2, 8], vec![24, 18], vec![29]]);
    (Problem::new(square(&open(6, 5), 2, 1), 2, plan.members()).unwrap(), plan)
}

#[test]
fn members_that_meet_after_refinement_fail_the_audit() {
    let (problem, plan) = example(&[0, 1, 2, 3]);
    assert!(audit(&problem, Some(&plan), Some(&plan), None).holds);
    let meeting = example(&[0, 1, 2, 8, 9, 3]).1;
    let report = audit(&problem, Some(&plan), Some(&meeting), None);
    assert!(!report.holds && report.verdict.contains("members meet in 1 of 2 groups"));
    assert!(report.to_string().contains("group 0: 1 at step 3; steps below k: 1"));
    assert_eq!((report.planned.unwrap().fewest, report.refined.unwrap().fewest), (2, 1));
}

#[test]
fn a_sighting_a_broken_plan_and_a_telling_order_each_fail_the_audit() {
    let (problem, seen) = example(&[0, 6, 12, 6, 0, 1, 2, 3]);
    for plan in [seen, Plan::default(), Plan::new(vec![vec![]; 4]), Plan::new(vec![vec![99]; 4])] {
        let report = audit(&problem, None, Some(&plan), None);
        assert!(!report.holds && report.verdict.contains("invalid"), "{report}");
    }
    let backwards = problem.members().iter().rev().copied().collect();
    let report =
        audit(&Problem::new(problem.views().clone(), 2, backwards).unwrap(), None, None, None);
    assert_eq!((report.holds, report.unsorted_groups), (false, vec![0, 1]));
}

#[test]
fn the_closest_approach_matches_brute_force_on_grids_and_roadmaps() {
    let ring: Vec<_> = (0..97).map(|v| (v, (v + 1) % 97)).collect();
    let ring = Arc::new(Graph::roadmap(vec![Place::default(); 97], &ring).unwrap());
    for (seed, graph) in (0..60).zip([open(23, 19), ring].iter().cycle()) {
        let rng = &mut seeded(seed);
        let alone = AgentProfile::new(Sensor::Hops(0));
        let views = Views::new(
            graph.clone(),
            vec![alone.clone().in_fleet(0), alone.clone().in_fleet(0), alone],
        );
        let members = (0..6).map(|v| Member { start: v, goal: v }).collect();
        let problem = Problem::new(views.unwrap(), 2, members).unwrap();
        let plan = Plan::new(
            (0..6).map(|_| (0..2).map(|_| rng.random_range(graph.vertices())).collect()).collect(),
        );
        let apart = |u: u32, v: u32| match graph.grid_size() {
            Some(_) => (u % 23).abs_diff(v % 23).max((u / 23).abs_diff(v / 23)),
            None => u.abs_diff(v).min(97 - u.abs_diff(v)),
        };
        let cases = (0..2).flat_map(|step| (0..4).flat_map(move |a| [(step, a, 4), (step, a, 5)]));
        let expected =
            cases.map(|(step, a, b)| (apart(plan.position(a, step), plan.position(b, step)), step));
        let closest = audit(&problem, Some(&plan), None, None).planned.unwrap().closest;
        assert_eq!(closest.map(|closest| (closest.distance, closest.step)), expected.min());
    }
}

#[test]
fn typical_trips_expose_uniform_mocks_and_clear_mocks_drawn_like_them() {
    let graph = open(40, 40);
    let rows = two_routes(&graph, 400);
    let like = TripDistribution::like(&graph, &rows[..300]).unwrap();
    for (seed, offered) in (0..).zip(rows[200..].chunks(20)) {
        let offered: Vec<_> = offered.iter().map(|&row| row.into()).collect();
        let (trips, _) =
            RealTrips::first_that_fit(&square(&graph, 20, 0), &offered, Some(4)).unwrap();
        let report = |mocks| {
            audit(
                dispatch(&trips, 3, mocks, &mut seeded(seed)).unwrap().problem(),
                None,
                None,
                Some(&like),
            )
        };
        let (hidden, exposed) = (report(&like), report(&uniform()));
        assert!(hidden.holds, "{hidden}");
        assert!(!exposed.holds && exposed.likeness.unwrap().mean_best_guess > 0.9);
    }
}
