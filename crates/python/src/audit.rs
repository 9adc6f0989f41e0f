//! The public side of a run, from a folder or from memory, and its audit.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use veilpath::Stage;
use veilpath::folder::PublicRun;
use veilpath_privacy::{Published, TripDistribution, audit_runs};

use crate::error::{bad_value, raise};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::site::{Classes, Trips};
use crate::worker;

/// Its plans may be invalid: that is for the audit to say.
#[pyclass(frozen, module = "veilpath._native")]
#[derive(Clone)]
pub struct Run {
    problem: Problem,
    planned: Option<Arc<veilpath::Plan>>,
    refined: Option<Arc<veilpath::Plan>>,
    classes: Option<veilpath::Classes>,
    events: Option<Arc<[veilpath::Event]>>,
}

#[pymethods]
impl Run {
    #[new]
    fn new(problem: &Problem, plans: Vec<PyRef<Plan>>) -> Self {
        let at = |stage| plans.iter().find(|it| it.stage == stage).map(|it| it.plan.clone());
        let (planned, refined) = (at(Stage::Planned), at(Stage::Refined));
        Self { problem: problem.clone(), planned, refined, classes: None, events: None }
    }

    #[staticmethod]
    fn open(py: Python, folder: PathBuf) -> PyResult<Self> {
        worker::run(py, move |_| {
            let run = PublicRun::open(folder).map_err(raise)?;
            let planned = run.plan().map_err(raise)?.map(Arc::new);
            let refined = run.refined().map_err(raise)?.map(Arc::new);
            let events = run.events().map_err(raise)?.map(Arc::from);
            let site = veilpath::Site::new(run.problem.views().graph().clone());
            Ok(Self {
                problem: Problem::unnamed(site, run.problem),
                planned,
                refined,
                classes: run.classes,
                events,
            })
        })
    }

    fn problem(&self) -> Problem {
        self.problem.clone()
    }

    /// The audit of this run after the `earlier` ones, in words and as JSON.
    fn audit(
        &self,
        py: Python,
        earlier: Vec<PyRef<Self>>,
        typical: Option<&Trips>,
        classes: Option<&Classes>,
    ) -> PyResult<(String, String)> {
        let (last, earlier): (_, Vec<Self>) =
            (self.clone(), earlier.iter().map(|run| (**run).clone()).collect());
        let (typical, classes) = (typical.map(|it| it.0.members()), classes.map(|it| it.0.clone()));
        worker::run(py, move |_| {
            let site = &last.problem.site;
            if let Some(other) =
                earlier.iter().position(|it| !site.is_same_map(it.problem.site.graph()))
            {
                return Err(bad_value(format!("run {other} is on another map than the last")));
            }
            if !earlier.is_empty() && earlier.iter().chain([&last]).any(|it| it.events.is_some()) {
                return Err(bad_value("one of the runs is a day; audit it alone"));
            }
            let like = typical.map(|trips| TripDistribution::like(site.graph(), &trips));
            let like = like.transpose().map_err(raise)?;
            let earlier: Vec<_> =
                earlier.iter().map(|run| run.published(classes.as_ref())).collect();
            let audit = audit_runs(&earlier, last.published(classes.as_ref()), like.as_ref());
            Ok((audit.to_string(), serde_json::to_string(&audit).map_err(bad_value)?))
        })
    }
}

impl Run {
    fn published<'a>(&'a self, classes: Option<&'a veilpath::Classes>) -> Published<'a> {
        Published {
            problem: &self.problem.problem,
            plan: self.planned.as_deref(),
            refined: self.refined.as_deref(),
            classes: classes.or(self.classes.as_ref()),
            events: self.events.as_deref(),
        }
    }
}
