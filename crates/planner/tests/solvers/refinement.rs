//! What refinement gains on the solvers' plans.

use veilpath_planner::Solver;
use veilpath_zones::{Extension, Policy, RefineOptions, refine};

use crate::problems::crowd;
use crate::{first, run};

#[test]
fn directed_zones_save_twice_what_the_papers_random_zones_do() {
    let (problem, mut saved) = (crowd(), [0, 0]);
    for seed in 0..5 {
        let mut solver = first(Solver::Lacam);
        solver.seed = seed;
        let plan = run(&problem, &solver).plan.unwrap();
        for (zones, saved) in [Extension::Random, Extension::Directed].into_iter().zip(&mut saved) {
            let mut options = RefineOptions::default();
            (options.zones, options.policy, options.seed) = (zones, Policy::Paper, seed);
            let refined = refine(problem.views(), problem.k(), &plan, &options).unwrap();
            *saved += plan.soc() - refined.plan.soc();
        }
    }
    let [random, directed] = saved;
    assert!(random > 0 && directed >= 2 * random, "{directed} steps against {random}");
}
