//! Problems whose answers are published, and corner cases.

use std::sync::Arc;

use veilpath_core::{Graph, Member, Place, Problem, Views};
use veilpath_planner::{Solver, Status};

use crate::problems::{as_roadmap, drawn};
use crate::{first, options, run, soc};

const EXACT: [Solver; 3] = [Solver::Lacam, Solver::Cbs, Solver::Auto];

/// The paper's running example, with two groups of two.
pub fn paper_example(radius: u32) -> Problem {
    let map = "
        .#...
        .....
        ..##.
        ...#.
        .....";
    drawn(map, 2, radius, &[[0, 0, 2, 0], [1, 2, 4, 1], [3, 0, 0, 1], [0, 4, 2, 4]])
}

fn has_optimum(problem: &Problem, optimum: u64) {
    for solver in EXACT {
        let outcome = run(problem, &options(solver));
        assert_eq!((soc(&outcome), outcome.optimal), (Some(optimum), true), "{solver:?}");
    }
}

#[test]
fn the_papers_example_costs_17_without_views_and_30_with() {
    has_optimum(&paper_example(0), 17);
    has_optimum(&paper_example(1), 30);
}

/// Wolfgang Hönig's `mapf_simple1`, `mapf_circle` and `mapf_atGoal` from libMultiRobotPlanning.
#[test]
fn classic_examples_cost_the_same_on_a_grid_and_a_roadmap() {
    let cases = [
        (drawn("..... ##.##", 1, 0, &[[0, 0, 4, 0], [1, 0, 3, 0]]), 8),
        (drawn(".. ..", 1, 0, &[[0, 0, 1, 0], [1, 0, 1, 1], [1, 1, 0, 1], [0, 1, 0, 0]]), 4),
        (drawn("..... ##.##", 1, 0, &[[0, 0, 0, 0], [1, 0, 1, 0]]), 0),
    ];
    for (problem, optimum) in cases {
        has_optimum(&problem, optimum);
        has_optimum(&as_roadmap(&problem), optimum);
    }
}

/// Stepping into the bay takes two steps off the goal but costs eight, so the detour of four wins.
#[test]
fn a_member_that_leaves_its_goal_pays_for_the_steps_before() {
    let map = "
        #######.#
        .........
        ######.#.
        ######...";
    let problem = drawn(map, 1, 0, &[[0, 1, 8, 1], [7, 1, 7, 1]]);
    assert_eq!(crate::exhaustive::optimum(&problem), Some(12));
    has_optimum(&problem, 12);
}

#[test]
fn a_corridor_too_narrow_to_pass_in_is_proved_unsolvable() {
    let problem = drawn("........ ........", 1, 1, &[[0, 0, 7, 0], [7, 1, 0, 1]]);
    for solver in EXACT {
        assert_eq!(run(&problem, &options(solver)).status, Status::Unsolvable, "{solver:?}");
    }
    assert_eq!(run(&problem, &options(Solver::Pibt)).status, Status::GaveUp);
}

#[test]
fn cbs_finds_a_hopeless_pair_among_many_members() {
    let map = "................ ................ ################ ....############";
    let mut trips: Vec<_> = (0..16).map(|x| [x, 0, x, 1]).collect();
    trips.extend([[0, 3, 3, 3], [3, 3, 0, 3]]);
    assert_eq!(run(&drawn(map, 1, 0, &trips), &options(Solver::Cbs)).status, Status::Unsolvable);
}

/// Whoever stands before the door sees all but the back row of the room, where only two fit.
#[test]
fn lacam_finds_four_members_locked_in_a_room() {
    let map = "
        ...#............
        ................
        ...#............
        ####............
        ####............";
    let mut trips = vec![[0, 0, 15, 0], [2, 0, 15, 2], [0, 2, 15, 4], [2, 2, 13, 0]];
    assert_eq!(crate::exhaustive::optimum(&drawn(map, 1, 1, &trips)), None);
    trips.extend((0..10).map(|n| [5 + n / 3 * 2, n % 3 * 2]).map(|[x, y]| [x, y, x, y]));
    assert_eq!(run(&drawn(map, 1, 1, &trips), &options(Solver::Lacam)).status, Status::Unsolvable);
}

/// The first push runs through the whole queue, on a test thread's small stack.
#[test]
fn a_long_queue_moves_up_without_overflowing_the_stack() {
    let length = 3_000;
    let edges: Vec<_> = (0..length).map(|v| (v, v + 1)).collect();
    let graph = Graph::roadmap(vec![Place::default(); length as usize + 1], &edges).unwrap();
    let members = (0..length).map(|v| Member { start: v, goal: v + 1 }).collect();
    let views = Views::square(Arc::new(graph), length as usize, 0).unwrap();
    let problem = Problem::new(views, 1, members).unwrap();
    for solver in [Solver::Pibt, Solver::Lacam] {
        assert_eq!(run(&problem, &first(solver)).status, Status::Solved, "{solver:?}");
    }
}
