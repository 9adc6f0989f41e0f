//! Plans with the problems they solve, and the ways in and out.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use veilpath::{Graph, PlanFormat, Scene, Stage, Violation};
use veilpath_core::check_paths;
use veilpath_core::limits::{MAX_POSITIONS, MAX_STEPS, within};

use crate::error::{bad_value, invalid_plan, raise, warn};
use crate::problem::{Problem, Setup};
use crate::site::{Site, Trips};
use crate::{cells, worker};

/// A plan that has passed the checker.
#[pyclass(frozen, module = "veilpath._native")]
#[derive(Clone)]
pub struct Plan {
    pub problem: Problem,
    pub plan: Arc<veilpath::Plan>,
    pub stage: Stage,
}

impl Plan {
    pub fn new(problem: &Problem, plan: veilpath::Plan, stage: Stage) -> Self {
        Self { problem: problem.clone(), plan: Arc::new(plan), stage }
    }

    pub fn checked(problem: &Problem, plan: veilpath::Plan, refined: bool) -> PyResult<Self> {
        veilpath::check(&problem.problem, &plan, stage(refined)).map_err(raise)?;
        Ok(Self::new(problem, plan, stage(refined)))
    }
}

fn stage(refined: bool) -> Stage {
    if refined { Stage::Refined } else { Stage::Planned }
}

#[pyfunction]
pub fn read_plan(
    py: Python,
    path: PathBuf,
    site: &Site,
    setup: &Setup,
    groups: Option<&Trips>,
    refined: bool,
) -> PyResult<Plan> {
    let (site, setup, groups) = (site.site.clone(), setup.0.clone(), groups.map(|it| it.0.clone()));
    let (plan, warnings) = worker::run(py, move |_| {
        let file = site.read_plan(path, &setup, groups.as_ref()).map_err(raise)?;
        let problem = Problem { names: file.names, ..Problem::unnamed(site, file.problem) };
        Ok((Plan::checked(&problem, file.plan, refined), file.typed_warnings))
    })?;
    warn(py, &warnings)?;
    plan
}

fn unpack(graph: &Graph, paths: &[Bound<PyBytes>]) -> PyResult<veilpath::Plan> {
    let vertices = paths.iter().map(|path| cells::vertices(graph, path.as_bytes()));
    let plan = veilpath::Plan::new(vertices.collect());
    within("steps", plan.makespan(), MAX_STEPS).map_err(raise)?;
    within("positions", paths.len().saturating_mul(plan.makespan()), MAX_POSITIONS)
        .map_err(raise)?;
    Ok(plan)
}

#[pyfunction]
pub fn plan_for(
    py: Python,
    problem: &Problem,
    paths: Vec<Bound<PyBytes>>,
    refined: bool,
) -> PyResult<Plan> {
    let (problem, plan) = (problem.clone(), unpack(problem.site.graph(), &paths)?);
    worker::run(py, move |_| Plan::checked(&problem, plan, refined))
}

/// The plan's own starts and goals make its groups.
#[pyfunction]
pub fn plan_from_cells(
    py: Python,
    paths: Vec<Bound<PyBytes>>,
    site: &Site,
    setup: &Setup,
    refined: bool,
) -> PyResult<Plan> {
    let (site, setup) = (site.site.clone(), setup.0.clone());
    let plan = unpack(site.graph(), &paths)?;
    worker::run(py, move |_| {
        let (count, k) = (plan.paths().len(), setup.k);
        if count == 0 {
            return Err(raise(Violation::Empty));
        }
        if !count.is_multiple_of(k) {
            let message = format!("{count} paths do not make whole groups of k = {k}");
            return Err(invalid_plan(message, None));
        }
        let views = setup.views(&site, setup.agents.unwrap_or(count / k)).map_err(raise)?;
        check_paths(&views, k, &plan, stage(refined)).map_err(raise)?;
        let problem = veilpath::Problem::new(views, k, plan.members())
            .map_err(|fault| invalid_plan(fault.to_string(), None))?;
        Ok(Plan::new(&Problem::unnamed(site, problem), plan, stage(refined)))
    })
}

#[pymethods]
impl Plan {
    fn problem(&self) -> Problem {
        self.problem.clone()
    }

    fn is_refined(&self) -> bool {
        self.stage == Stage::Refined
    }

    fn costs(&self) -> Vec<usize> {
        (0..self.plan.paths().len()).map(|member| self.plan.cost(member)).collect()
    }

    /// The path of `member`, until it stays put.
    fn cells(&self, member: usize) -> PyResult<Vec<u8>> {
        let path = self.plan.paths().get(member).ok_or_else(|| bad_value("no such member"))?;
        Ok(cells::pack(self.problem.site.graph(), path.iter().copied()))
    }

    fn save(&self, py: Python, path: PathBuf, format: Option<&str>) -> PyResult<()> {
        let format = format.map(str::parse).transpose().map_err(bad_value)?;
        let format = format.unwrap_or_else(|| PlanFormat::for_path(&path));
        let Self { problem: Problem { site, problem, names }, plan, .. } = self.clone();
        worker::run(py, move |_| {
            let fields = [("k", problem.k().to_string())];
            site.write_plan(path, format, &plan, &names, &fields).map_err(raise)
        })
    }

    /// The observer's view, in a frame if there is a `height`. `refined` is shown beside this plan.
    fn html(&self, py: Python, refined: Option<&Self>, height: Option<u32>) -> PyResult<String> {
        let (Self { problem: Problem { problem, .. }, plan, stage }, refined) =
            (self.clone(), refined.map(|it| it.plan.clone()));
        worker::run(py, move |_| {
            let mut scene =
                Scene::new(problem.views(), problem.k(), &*plan, stage).map_err(bad_value)?;
            if let Some(refined) = &refined {
                scene = scene.with_refined(&**refined).map_err(bad_value)?;
            }
            Ok(height.map_or_else(|| scene.html(), |height| scene.inline_html(height)))
        })
    }
}
