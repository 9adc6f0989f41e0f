//! Problems that PIBT solves only with the swap operation.

use veilpath_core::Problem;
use veilpath_planner::{Solver, Status};

use crate::problems::drawn;
use crate::{first, run};

fn needs_the_swap(problem: &Problem) {
    for seed in 0..3 {
        for (swap, status) in [(true, Status::Solved), (false, Status::GaveUp)] {
            let mut options = first(Solver::Pibt);
            (options.seed, options.swap) = (seed, swap);
            assert_eq!(run(problem, &options).status, status, "seed {seed}");
        }
    }
}

#[test]
fn two_change_places_in_a_dead_end() {
    let map = "
        .#######
        ........
        .#######";
    needs_the_swap(&drawn(map, 1, 0, &[[6, 1, 7, 1], [7, 1, 6, 1]]));
}

#[test]
fn two_with_views_change_places_in_a_dead_end() {
    let map = "
        ..##########
        ..##########
        ..##########
        ............
        ............
        ..##########
        ..##########
        ..##########";
    needs_the_swap(&drawn(map, 1, 1, &[[8, 3, 11, 3], [11, 4, 8, 4]]));
}

/// The example drawn in `src/pibt/view_swap.rs`.
#[test]
fn a_cornered_blocker_is_drawn_out_to_a_refuge() {
    let map = "
        .........
        ###.#####
        ###.#####";
    needs_the_swap(&drawn(map, 1, 1, &[[6, 0, 8, 0], [8, 0, 6, 0]]));
}

#[test]
fn a_parked_member_steps_into_a_bay_until_the_other_has_passed() {
    let map = "
        ..............
        #########.####
        #########.####
        #########.####";
    needs_the_swap(&drawn(map, 1, 2, &[[0, 0, 13, 0], [5, 0, 5, 0]]));
}
