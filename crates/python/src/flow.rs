//! The steps of the flow.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use veilpath::{Groups, Request, Shortfall, SolveOptions, Stage, Warning, WarningKind};

use crate::error::{raise, warn};
use crate::options::{Hiding, Refining, Searching};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::worker::{self, Cancel};

/// The groups, and each agent's group, real member and name.
type Hidden = (Problem, Vec<usize>, Vec<usize>, Vec<Option<String>>);

#[derive(IntoPyObject)]
pub struct Found {
    status: &'static str,
    plan: Option<Plan>,
    optimal: bool,
    soc_lower_bound: Option<u64>,
    first_plan_seconds: Option<f64>,
}

#[pyfunction]
pub fn dispatch(py: Python, hiding: Hiding) -> PyResult<Hidden> {
    with_warnings(py, hiding.request()?, |request, _| {
        Ok(hidden(request, &veilpath::dispatch(request).map_err(raise)?))
    })
}

/// The last item is the refined plan.
#[pyfunction]
pub fn solve(
    py: Python,
    hiding: Hiding,
    searching: Searching,
    refining: Refining,
) -> PyResult<(Hidden, Found, Option<Plan>)> {
    let mut options = SolveOptions::default();
    (options.solver, options.refine) = (searching.options()?, refining.options()?);
    let (hidden, solution) = with_warnings(py, hiding.request()?, move |request, cancel| {
        options.solver.cancel = Some(cancel);
        let solution = veilpath::solve(request, &options).map_err(raise)?;
        Ok((hidden(request, &solution.groups), solution))
    })?;
    warn_of(py, &solution.shortfalls)?;
    let found = Found {
        status: solution.status.name(),
        plan: solution.plan.map(|plan| Plan::new(&hidden.0, plan, Stage::Planned)),
        optimal: solution.optimal,
        soc_lower_bound: solution.soc_lower_bound,
        first_plan_seconds: solution.first_plan.as_ref().map(Duration::as_secs_f64),
    };
    let refined = solution.refined.map(|plan| Plan::new(&hidden.0, plan, Stage::Refined));
    Ok((hidden, found, refined))
}

#[pyfunction]
pub fn search(py: Python, problem: &Problem, searching: Searching) -> PyResult<Found> {
    let (problem, mut options) = (problem.clone(), searching.options()?);
    worker::run(py, move |cancel| {
        options.cancel = Some(cancel);
        let outcome = veilpath::plan(&problem.problem, &options).map_err(raise)?;
        Ok(Found {
            status: outcome.status.name(),
            plan: outcome.plan.map(|plan| Plan::new(&problem, plan, Stage::Planned)),
            optimal: outcome.optimal,
            soc_lower_bound: outcome.soc_lower_bound,
            first_plan_seconds: outcome.first_plan.as_ref().map(Duration::as_secs_f64),
        })
    })
}

#[pyfunction]
pub fn refine(py: Python, plan: &Plan, refining: Refining) -> PyResult<Plan> {
    let (given, mut options) = (plan.clone(), refining.options()?);
    let refinement = worker::run(py, move |cancel| {
        options.cancel = Some(cancel);
        veilpath::refine(&given.problem.problem, &given.plan, &options).map_err(raise)
    })?;
    warn_of(py, &refinement.shortfalls)?;
    Ok(Plan::new(&plan.problem, refinement.plan, Stage::Refined))
}

/// Passes on the request's warnings even if `job` then fails.
pub fn with_warnings<T: Send + 'static>(
    py: Python,
    mut request: Request,
    job: impl FnOnce(&Request, Cancel) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, warnings) = mpsc::channel();
    request.on_typed_warning = Some(Arc::new(move |warning| drop(sender.send(warning.clone()))));
    let result = worker::run(py, move |cancel| job(&request, cancel));
    let warned = warn(py, &warnings.try_iter().collect::<Vec<_>>());
    result.and_then(|value| warned.map(|()| value))
}

fn hidden(request: &Request, groups: &Groups) -> Hidden {
    let agents = 0..groups.problem().views().agent_count();
    (
        Problem::unnamed(request.site.clone(), groups.problem().clone()),
        agents.clone().map(|agent| groups.group(agent)).collect(),
        agents.clone().map(|agent| groups.real_member(agent)).collect(),
        agents.map(|agent| groups.name(agent).map(str::to_owned)).collect(),
    )
}

fn warn_of(py: Python, shortfalls: &[Shortfall]) -> PyResult<()> {
    let Some(Shortfall { group, step, .. }) = shortfalls.first() else { return Ok(()) };
    let warning = format!(
        "an observer has fewer than k places to look in {} of the groups, such as group {group} at \
         step {step}; policy=\"keep-k\" prevents that, and audit lists them",
        shortfalls.len()
    );
    warn(py, &[Warning::new(WarningKind::BelowK, warning)])
}
