//! Repair and improvement, counted in slices so that no test depends on the machine's speed.

use std::sync::{Arc, Mutex};

use fastrand::Rng;
use veilpath_core::{Cell, Graph, Member, Problem, Stage, Views, check};

use super::{Improve, Repair, SharedPlan};
use crate::route::tests::with_context;

fn problem(drawing: &str, k: usize, trips: &[[(u32, u32); 2]]) -> Problem {
    let graph = Arc::new(Graph::from_ascii(drawing).unwrap());
    let vertex = |(x, y)| graph.vertex_at(Cell::new(x, y)).unwrap();
    let members = trips
        .iter()
        .map(|&[start, goal]| Member { start: vertex(start), goal: vertex(goal) })
        .collect();
    Problem::new(Views::square(graph.clone(), trips.len() / k, 1).unwrap(), k, members).unwrap()
}

#[test]
fn two_members_do_not_eject_each_other_for_ever() {
    // Whichever passes the bay at full speed leaves the other no time to get into it.
    let problem =
        problem("......... @@@@.@@@@ @@@@.@@@@", 1, &[[(0, 0), (8, 0)], [(8, 0), (0, 0)]]);
    for seed in 0..20 {
        with_context(&problem, |context, router| {
            let mut repair = Repair::new(context, router(), seed);
            assert!((0..2000).any(|_| !context.run_slice(&mut repair)), "seed {seed}");
            assert!(context.best_soc().is_some());
        });
    }
}

#[test]
fn improvers_that_share_a_plan_keep_it_valid() {
    let mut rng = Rng::with_seed(3);
    let mut spots: Vec<(u32, u32)> = (0..64).map(|spot| (spot % 8 * 2, spot / 8 * 2)).collect();
    let [starts, goals] = [(); 2].map(|()| {
        rng.shuffle(&mut spots);
        spots.clone()
    });
    let trips: Vec<_> = starts.into_iter().zip(goals).map(Into::into).take(24).collect();
    let problem = problem(&"................ ".repeat(16), 2, &trips);
    with_context(&problem, |context, router| {
        context.run(Repair::new(context, router(), 0));
        let (first, shared_plan) = (context.best_soc().unwrap(), Mutex::new(SharedPlan::default()));
        let mut improvers =
            [1, 2, 3].map(|seed| Improve::new(context, &shared_plan, router(), seed));
        for _ in 0..400 {
            // All start from one plan, so every commit but the first meets changes it has not seen.
            improvers.iter_mut().for_each(|improve| assert!(improve.catch_up()));
            improvers.iter_mut().for_each(Improve::iterate);
            assert_eq!(
                check(&problem, &shared_plan.lock().unwrap().plan(), Stage::Planned),
                Ok(())
            );
        }
        drop(improvers);
        assert!(context.best_soc().unwrap() < first);
    });
}
