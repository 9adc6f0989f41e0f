//! The public side of a run, from a folder or from memory, and its audit.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use veilpath::Stage;
use veilpath::folder::PublicRun;
use veilpath_privacy::TripDistribution;

use crate::error::{bad_value, raise};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::site::Trips;
use crate::worker;

/// Its plans may be invalid: that is for the audit to say.
#[pyclass(frozen, module = "veilpath._native")]
#[derive(Clone)]
pub struct Run {
    problem: Problem,
    planned: Option<Arc<veilpath::Plan>>,
    refined: Option<Arc<veilpath::Plan>>,
}

#[pymethods]
impl Run {
    #[new]
    fn new(problem: &Problem, plans: Vec<PyRef<Plan>>) -> Self {
        let at = |stage| plans.iter().find(|it| it.stage == stage).map(|it| it.plan.clone());
        Self { problem: problem.clone(), planned: at(Stage::Planned), refined: at(Stage::Refined) }
    }

    #[staticmethod]
    fn open(py: Python, folder: PathBuf) -> PyResult<Self> {
        worker::run(py, move |_| {
            let run = PublicRun::open(folder).map_err(raise)?;
            let planned = run.plan().map_err(raise)?.map(Arc::new);
            let refined = run.refined().map_err(raise)?.map(Arc::new);
            let site = veilpath::Site::new(run.problem.views().graph().clone());
            Ok(Self { problem: Problem::unnamed(site, run.problem), planned, refined })
        })
    }

    fn problem(&self) -> Problem {
        self.problem.clone()
    }

    /// The audit in words, and as JSON.
    fn audit(&self, py: Python, typical: Option<&Trips>) -> PyResult<(String, String)> {
        let Self { problem: Problem { site, problem, .. }, planned, refined } = self.clone();
        let typical = typical.map(|trips| trips.0.members());
        worker::run(py, move |_| {
            let like = typical.map(|trips| TripDistribution::like(site.graph(), &trips));
            let like = like.transpose().map_err(raise)?;
            let (planned, refined) = (planned.as_deref(), refined.as_deref());
            let audit = veilpath_privacy::audit(&problem, planned, refined, like.as_ref());
            Ok((audit.to_string(), serde_json::to_string(&audit).map_err(bad_value)?))
        })
    }
}
