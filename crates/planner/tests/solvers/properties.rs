//! Seeded random problems, small enough for the exhaustive search.

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{AgentProfile, Frame, Graph, Problem, Sensor, Views};
use veilpath_planner::{Solver, Status};

use crate::problems::{grid, made_solvable, profile, roadmap, with_trips};
use crate::{counted, exhaustive, options, run, soc};

/// Holds every solver to the exhaustive answer on `cases` problems, of which some must be
/// unsolvable and some must cost more than the members' distances.
fn agree_on(cases: usize, draw: impl Fn(&mut Rng) -> Option<Problem>) {
    let (mut unsolvable, mut delayed) = (0, 0);
    let problems = (0..).filter_map(|seed| Some((seed, draw(&mut Rng::with_seed(seed))?)));
    for (seed, problem) in problems.take(cases) {
        let optimum = exhaustive::optimum(&problem);
        unsolvable += usize::from(optimum.is_none());
        for &solver in Solver::ALL {
            let is_exact = matches!(solver, Solver::Lacam | Solver::Cbs | Solver::Auto);
            // Whatever the others have to say by their limit must be true.
            let mut options = if is_exact { options(solver) } else { counted(solver, 1) };
            (options.seed, options.swap) = (seed, seed % 4 != 0);
            let (outcome, case) = (run(&problem, &options), format!("{solver:?}, seed {seed}"));
            let has_proof = outcome.optimal || outcome.status == Status::Unsolvable;
            assert!(has_proof || !is_exact, "{case}: {:?} without a proof", outcome.status);
            if has_proof {
                assert_eq!(soc(&outcome), optimum, "{case}");
            } else if let Some(cost) = soc(&outcome) {
                assert!(optimum.is_some_and(|optimum| optimum <= cost), "{case}");
            }
            delayed += usize::from(solver == Solver::Cbs && optimum > outcome.soc_lower_bound);
        }
    }
    assert!(unsolvable > 0 && delayed > cases / 10, "{unsolvable} unsolvable, {delayed} delayed");
}

/// The number of agents and k, for two to four members.
fn shape(rng: &mut Rng) -> (usize, usize) {
    [(2, 1), (3, 1), (3, 1), (2, 2)][rng.usize(..4)]
}

fn with_any_sensors(rng: &mut Rng, graph: Graph) -> Option<Problem> {
    let (agents, k) = shape(rng);
    let mut profiles: Vec<_> = (0..agents).map(|_| profile(rng, &graph)).collect();
    if rng.u32(..4) == 0 {
        profiles = vec![profiles[0].clone(); agents];
    }
    with_trips(rng, Views::new(Arc::new(graph), profiles).unwrap(), k)
}

#[test]
fn on_grids_without_views() {
    agree_on(60, |rng| {
        let (graph, (agents, k)) = (grid(rng, 3, 3, 5), shape(rng));
        with_trips(rng, Views::square(Arc::new(graph), agents, 0).unwrap(), k)
    });
}

#[test]
fn on_grids_with_square_views() {
    agree_on(80, |rng| {
        let (agents, k) = shape(rng);
        let (width, height, radius) = match agents * k {
            2 => (6, 5, rng.u32(1..=2)),
            3 => (5, 4, 1),
            _ => (4, 3, 1),
        };
        let graph = grid(rng, width, height, 6);
        with_trips(rng, Views::square(Arc::new(graph), agents, radius).unwrap(), k)
    });
}

#[test]
fn on_grids_with_mixed_sensors_and_fleets() {
    agree_on(80, |rng| {
        let graph = grid(rng, 4, 3, 6);
        with_any_sensors(rng, graph)
    });
}

#[test]
fn on_directed_roadmaps_with_mixed_sensors_and_fleets() {
    agree_on(100, |rng| {
        let graph = roadmap(rng, 10);
        with_any_sensors(rng, graph)
    });
}

#[test]
fn on_roadmaps_with_exclusions() {
    agree_on(100, |rng| {
        let pairs: Vec<_> = (0..4).map(|_| (rng.u32(..10), rng.u32(..10))).collect();
        let graph = roadmap(rng, 10).with_exclusions(&pairs, 0).unwrap();
        let (agents, k) = shape(rng);
        match rng.bool() {
            true => with_any_sensors(rng, graph),
            false => with_trips(rng, Views::square(Arc::new(graph), agents, 0).unwrap(), k),
        }
    });
}

#[test]
fn on_grids_with_one_fleet_of_wide_vehicles() {
    agree_on(60, |rng| {
        let frame = Frame { origin: [0.0; 2], yaw: 0.0, cell_size: 1.0 };
        let (agents, radius) = rng.choice([(3, 0.45), (2, 0.6), (2, 0.9)]).unwrap();
        let graph = grid(rng, 4, 4, 6).with_frame(frame).with_vehicle_radius(radius).unwrap();
        let profiles = vec![AgentProfile::new(Sensor::Square(1.0)).in_fleet(0); agents];
        with_trips(rng, Views::new(Arc::new(graph), profiles).unwrap(), 1)
    });
}

fn without_following(problem: Problem) -> Option<Problem> {
    let views = problem.views().clone().with_no_following(true);
    Problem::new(views, problem.k(), problem.members().to_vec()).ok()
}

#[test]
fn without_following_on_grids_with_one_square() {
    agree_on(100, |rng| {
        let ((agents, k), radius) = (shape(rng), rng.u32(..2));
        let graph = grid(rng, 3 + radius, 3 + radius * u32::from(k == 1), 6);
        without_following(with_trips(
            rng,
            Views::square(Arc::new(graph), agents, radius).unwrap(),
            k,
        )?)
    });
}

#[test]
fn without_following_with_mixed_sensors_fleets_and_exclusions() {
    agree_on(150, |rng| {
        let pairs: Vec<_> = (0..rng.u32(..3)).map(|_| (rng.u32(..10), rng.u32(..10))).collect();
        let graph = if rng.bool() { grid(rng, 4, 3, 6) } else { roadmap(rng, 10) };
        let graph = if graph.grid_size().is_some() {
            graph
        } else {
            graph.with_exclusions(&pairs, 0).unwrap()
        };
        without_following(with_any_sensors(rng, graph)?)
    });
}

#[test]
fn every_solver_but_cbs_routes_a_crowd_without_following() {
    for (seed, radius) in (0..12).zip([0, 1].into_iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        let views = Views::square(Arc::new(grid(rng, 16, 16, 8)), [30, 7][radius], radius as u32);
        let problem = with_trips(rng, views.unwrap(), 2).unwrap();
        let problem = without_following(made_solvable(rng, &problem)).unwrap();
        for solver in [Solver::Pibt, Solver::Lacam, Solver::Lns, Solver::Auto] {
            let mut options = counted(solver, 500);
            options.first = true;
            assert!(run(&problem, &options).plan.is_some(), "{solver:?}, seed {seed}");
        }
        assert!(run(&problem, &counted(Solver::Auto, 20)).plan.is_some(), "seed {seed}");
    }
}

/// Too large for the exhaustive search, but each is known to have a plan. `auto` and `lns` must
/// find it, and whatever any solver has to say after a short run must be true.
#[test]
fn larger_problems_get_valid_plans_from_every_kind_of_model() {
    let mut misses = Vec::new();
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let graph = if seed % 2 == 0 { grid(rng, 12, 12, 8) } else { roadmap(rng, 90) };
        let profiles = (0..7).map(|_| profile(rng, &graph)).collect();
        let problem = with_trips(rng, Views::new(Arc::new(graph), profiles).unwrap(), 2).unwrap();
        let problem = made_solvable(rng, &problem);
        let mut outcomes = Vec::new();
        for &solver in Solver::ALL {
            outcomes.push(run(&problem, &counted(solver, 3)));
            if solver != Solver::Cbs {
                let mut options = counted(solver, 500);
                options.first = true;
                if run(&problem, &options).plan.is_none() {
                    misses.push((solver, seed));
                }
            }
        }
        let least = outcomes.iter().filter_map(soc).min();
        for (outcome, solver) in outcomes.iter().zip(Solver::ALL) {
            assert_ne!(outcome.status, Status::Unsolvable, "{solver:?}, seed {seed}");
            assert!(!outcome.optimal || soc(outcome) == least, "{solver:?}, seed {seed}");
        }
    }
    // PIBT, and LaCAM over it, can be slow to untangle a tight roadmap. One such run is allowed.
    assert!(matches!(misses[..], [] | [(Solver::Pibt | Solver::Lacam, _)]), "{misses:?}");
}
