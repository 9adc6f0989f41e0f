//! The whole flow in one call, within one time limit.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use veilpath_core::{Plan, Problem, Stage, WarningKind, message};
use veilpath_planner::{SolverOptions, Status};
use veilpath_zones::{RefineOptions, Refinement, Shortfall};

use crate::budget::{Budget, FOLDER_LOCK_WAIT, REFINE_AFTER_CANCEL};
use crate::dispatch::{own_members, publish};
use crate::folder::Method;
use crate::warnings::Reporter;
use crate::{Error, ErrorKind, Groups, Request};

/// How to plan and refine. Start from `SolveOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// How to plan. Its time limit bounds the whole call, refinement and writing included.
    pub solver: SolverOptions,
    /// How to refine. Its time limit and its flag are replaced by the solver's.
    pub refine: RefineOptions,
}

/// The result of the whole flow. The plans are public, and the groups know which members are real.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the search ended.
    pub status: Status,
    /// The groups, with the warnings of the whole call.
    pub groups: Groups,
    /// The plan before refinement. Present exactly if the status is [`Status::Solved`].
    pub plan: Option<Plan>,
    /// The plan that the agents follow. Present exactly if `plan` is.
    pub refined: Option<Plan>,
    /// Whether refinement finished in time. If not, `refined` equals `plan`.
    pub is_refined: bool,
    /// The groups that fall below k vertices, which only [`Policy::Paper`](crate::Policy) allows.
    pub shortfalls: Vec<Shortfall>,
    /// Whether it is proved that no plan costs less than `plan`.
    pub optimal: bool,
    /// The sum of all members' shortest distances, if the solver got as far as that.
    pub soc_lower_bound: Option<u64>,
    /// The time from the start of the search to its first plan.
    pub first_plan: Option<Duration>,
}

/// Chooses mocks, plans for all members, refines the plan, and gives each agent its own path.
///
/// Finding no plan is no error: see [`Solution::status`]. A [`Request::folder`] is treated as by
/// [`dispatch`](crate::dispatch()), and keeps any earlier plan unless a new one is found.
///
/// ```
/// use veilpath::{Graph, Request, Setup, Site, SolveOptions, Trips};
///
/// let site = Site::new(Graph::grid(12, 12, &[true; 144])?);
/// let mut request = Request::new(site.clone(), Setup::new(2, 1));
/// request.trips = Some(Trips::from_cells(&site, &[[(0, 0), (11, 11)], [(11, 0), (0, 11)]])?);
/// let mut options = SolveOptions::default();
/// options.solver.first = true;
///
/// let solution = veilpath::solve(&request, &options)?;
/// let refined = solution.refined.expect("there is room for four members");
/// let path = solution.groups.real_path(&refined, 0);
/// assert_eq!(site.graph().cell(path[path.len() - 1]), veilpath::Cell::new(11, 11));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve(request: &Request, options: &SolveOptions) -> Result<Solution, Error> {
    run(request, options, options.solver.solver.name(), |groups, solver| {
        let outcome = crate::plan(&groups.problem, solver)?;
        Ok(Solution {
            optimal: outcome.optimal,
            soc_lower_bound: outcome.soc_lower_bound,
            first_plan: outcome.first_plan,
            ..Solution::unrefined(groups, outcome.status, outcome.plan)
        })
    })
}

/// As [`solve`], with someone else's solver in place of ours.
///
/// `solver` gets the public problem and the options, whose time limit is what is left for it. It
/// returns a path for every member, or `None` if it gives up. Its plan is checked before any use.
///
/// ```
/// use veilpath::{Graph, Plan, Request, Setup, Site, SolveOptions, Status, Trips};
///
/// let site = Site::new(Graph::from_ascii("...")?);
/// let mut request = Request::new(site.clone(), Setup::new(1, 0));
/// request.trips = Some(Trips::from_cells(&site, &[[(0, 0), (2, 0)]])?);
///
/// let solution = veilpath::solve_with(&request, &SolveOptions::default(), |problem, _options| {
///     let trip = problem.members()[0];
///     Ok(Some(Plan::new(vec![(trip.start..=trip.goal).collect()])))
/// })?;
/// assert_eq!(solution.status, Status::Solved);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve_with(
    request: &Request,
    options: &SolveOptions,
    solver: impl FnOnce(
        &Problem,
        &SolverOptions,
    ) -> Result<Option<Plan>, Box<dyn std::error::Error + Send + Sync>>,
) -> Result<Solution, Error> {
    run(request, options, "external", |groups, options| {
        let began = Instant::now();
        let plan = solver(&groups.problem, options)
            .map_err(|cause| Error::of(ErrorKind::Internal, cause).within("the solver failed"))?;
        let Some(plan) = plan else {
            return Ok(Solution::unrefined(groups, Status::GaveUp, None));
        };
        let first_plan = Some(began.elapsed());
        veilpath_core::check(&groups.problem, &plan, Stage::Planned)
            .map_err(|violation| Error::from(violation).within("the solver's plan is invalid"))?;
        Ok(Solution { first_plan, ..Solution::unrefined(groups, Status::Solved, Some(plan)) })
    })
}

impl Solution {
    fn unrefined(groups: Groups, status: Status, plan: Option<Plan>) -> Self {
        Self {
            status,
            groups,
            plan,
            refined: None,
            is_refined: false,
            shortfalls: Vec::new(),
            optimal: false,
            soc_lower_bound: None,
            first_plan: None,
        }
    }
}

fn run(
    request: &Request,
    options: &SolveOptions,
    solver_name: &str,
    search: impl FnOnce(Groups, &SolverOptions) -> Result<Solution, Error>,
) -> Result<Solution, Error> {
    let limit = options.solver.time_limit;
    let (mut budget, mut warnings) = (Budget::start(limit), request.reporter());
    let (groups, folder) = publish(request, FOLDER_LOCK_WAIT.min(limit), &mut warnings)?;
    let own = own_members(&groups);
    if folder.is_some() {
        budget.reserve_for_folder(own.len());
    }

    let solver = budget.for_search(&options.solver);
    let mut solution = search(groups, &solver)?;
    let problem = &solution.groups.problem;

    if let Some(plan) = &solution.plan {
        let time = budget.for_refining(plan);
        let refinement = refine_within(problem, plan, options, time, &mut warnings)?;
        solution.is_refined = refinement.is_some();
        let (refined, shortfalls) =
            refinement.map_or_else(|| (plan.clone(), Vec::new()), |it| (it.plan, it.shortfalls));
        if let Some(folder) = &folder {
            let mut method = Method::new(solver_name, solver.seed, &options.refine);
            method.refined = solution.is_refined;
            folder.replace_plans(problem, [plan, &refined], &method, &own)?;
        }
        (solution.refined, solution.shortfalls) = (Some(refined), shortfalls);
    } else if let Some(folder) = &folder
        && folder.update_paths(problem, &own)?
    {
        warnings.add(
            WarningKind::PlanKept,
            "the folder keeps the plan of an earlier run, which is for the same groups",
        );
    }
    solution.groups.warnings = warnings.finish();
    Ok(solution)
}

/// `None`, with a warning, if refinement cannot finish.
fn refine_within(
    problem: &Problem,
    plan: &Plan,
    options: &SolveOptions,
    time: Duration,
    warnings: &mut Reporter,
) -> Result<Option<Refinement>, Error> {
    let mut refine = options.refine.clone();
    let cancel = options.solver.cancel.clone();
    (refine.time_limit, refine.cancel) = match cancel {
        Some(flag) if flag.load(Ordering::Relaxed) => (Some(time.min(REFINE_AFTER_CANCEL)), None),
        _ => (Some(time), cancel),
    };
    match crate::refine(problem, plan, &refine) {
        Ok(refinement) => Ok(Some(refinement)),
        Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::Input) => {
            warnings.add(
                WarningKind::Unrefined,
                message![
                    "the agents follow the unrefined plan, which is valid: ",
                    error.message().clone()
                ],
            );
            Ok(None)
        }
        Err(error) => Err(error),
    }
}
