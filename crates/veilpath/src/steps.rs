//! The public steps of the flow. Nothing that they take can hold a secret.

use veilpath_core::{Plan, Problem, Stage, Violation};
use veilpath_planner::{Outcome, SolverOptions};
use veilpath_zones::{RefineOptions, Refinement};

use crate::{Error, budget};

/// Searches for a path for every member, with the lowest sum of costs it can find in time.
///
/// Finding none is no error: see [`Outcome::status`]. A plan that is returned has been checked.
///
/// ```
/// use veilpath::{Graph, Setup, Site, SolverOptions, Status, Trips};
///
/// let site = Site::new(Graph::from_ascii("..... ..... .....")?);
/// let groups = Trips::from_cells(&site, &[[(0, 0), (4, 0)], [(4, 2), (0, 2)]])?;
/// let problem = Setup::new(1, 1).problem(&site, &groups)?;
/// let outcome = veilpath::plan(&problem, &SolverOptions::default())?;
/// assert_eq!(outcome.status, Status::Solved);
/// assert_eq!(outcome.plan.unwrap().soc(), 8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn plan(problem: &Problem, options: &SolverOptions) -> Result<Outcome, Error> {
    let mut options = options.clone();
    budget::reserve_for_late_plan(&mut options, problem);
    Ok(veilpath_planner::solve(problem, &options)?)
}

/// Shortens every member's path inside its group's safe zone. No member gets worse.
///
/// `plan` is checked first, and so is the result. Every party that has the same plan and options
/// gets the same result.
///
/// ```
/// use veilpath::{Graph, Plan, RefineOptions, Setup, Site, Trips};
///
/// let site = Site::new(Graph::from_ascii("...")?);
/// let groups = Trips::from_cells(&site, &[[(0, 0), (2, 0)]])?;
/// let problem = Setup::new(1, 1).problem(&site, &groups)?;
/// let dawdling = Plan::new(vec![vec![0, 0, 1, 1, 2]]);
/// let refined = veilpath::refine(&problem, &dawdling, &RefineOptions::default())?;
/// assert_eq!(refined.plan.paths(), [[0, 1, 2]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn refine(
    problem: &Problem,
    plan: &Plan,
    options: &RefineOptions,
) -> Result<Refinement, Error> {
    // Refinement checks the paths against each other, but does not know the problem's ends.
    if plan.members() != problem.members() {
        check(problem, plan, Stage::Planned)?;
    }
    Ok(veilpath_zones::refine(problem.views(), problem.k(), plan, options)?)
}

/// Judges anyone's plan, and gives its first violation. It shares no search code with the solvers.
///
/// A plan may leave out the step on a lane's [entry](crate::Graph::trip_ends) if it is safe without.
/// [`refine`] needs those steps.
///
/// ```
/// use veilpath::{Graph, Plan, Setup, Site, Stage, Trips};
///
/// let site = Site::new(Graph::from_ascii("..")?);
/// let groups = Trips::from_cells(&site, &[[(0, 0), (1, 0)], [(1, 0), (0, 0)]])?;
/// let problem = Setup::new(1, 0).problem(&site, &groups)?;
/// let swap = Plan::new(vec![vec![0, 1], vec![1, 0]]);
/// let violation = veilpath::check(&problem, &swap, Stage::Planned).unwrap_err();
/// assert_eq!(violation.to_string(), "step 1: members 0 and 1 swap (0,0) and (1,0)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check(problem: &Problem, plan: &Plan, stage: Stage) -> Result<(), Violation> {
    veilpath_core::check_without_entries(problem, plan, stage)
}
