//! What is public before planning: sensors, fleets and groups.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::error::{raise, warn};
use crate::site::{Site, Trips};
use crate::{cells, worker};

#[pyclass(frozen, module = "veilpath._native")]
pub struct Setup(pub veilpath::Setup);

#[pymethods]
impl Setup {
    #[new]
    fn new(
        py: Python,
        site: &Site,
        k: usize,
        agents: Option<usize>,
        sensor: Option<&str>,
        sensors: Vec<String>,
        rules: (Vec<Option<String>>, bool),
    ) -> PyResult<Self> {
        let (fleets, no_following) = rules;
        let site = site.site.clone().with_trip_options(site.trip_options.clone());
        let parse = |text: &str| {
            let (sensor, warnings) = site.sensor_with_warnings(text).map_err(raise)?;
            warn(py, &warnings).map(|()| sensor)
        };
        let mut setup = veilpath::Setup::new(k, 0);
        setup.sensor = sensor.map(parse).transpose()?;
        setup.sensors = sensors.iter().map(|text| parse(text)).collect::<PyResult<_>>()?;
        (setup.agents, setup.no_following) = (agents, no_following);
        warn(py, &setup.set_fleets(fleets))?;
        Ok(Self(setup))
    }
}

#[pyclass(frozen, module = "veilpath._native")]
#[derive(Clone)]
pub struct Problem {
    pub site: veilpath::Site,
    pub problem: Arc<veilpath::Problem>,
    /// One for each member, or none.
    pub names: Vec<String>,
}

impl Problem {
    pub fn unnamed(site: veilpath::Site, problem: veilpath::Problem) -> Self {
        Self { site, problem: Arc::new(problem), names: Vec::new() }
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python, site: &Site, setup: &Setup, groups: &Trips) -> PyResult<Self> {
        let (site, setup, groups) = (site.site.clone(), setup.0.clone(), groups.0.clone());
        worker::run(py, move |_| {
            let problem = setup.problem(&site, &groups).map_err(raise)?;
            let names = groups.names(problem.members().len());
            Ok(Self { names, ..Self::unnamed(site, problem) })
        })
    }

    fn k(&self) -> usize {
        self.problem.k()
    }

    /// The start and the goal of every member.
    fn cells(&self) -> Vec<u8> {
        let ends = self.problem.members().iter().flat_map(|member| [member.start, member.goal]);
        cells::pack(self.problem.graph(), ends)
    }

    /// The bare map: any agents in its file may be real ones.
    pub fn site(&self) -> Site {
        veilpath::Site::new(self.site.graph().clone()).into()
    }

    fn setup(&self) -> PyResult<Setup> {
        let mut setup = veilpath::Setup::new(self.problem.k(), 0);
        setup.copy_views(&self.site, self.problem.views()).map_err(raise)?;
        Ok(Setup(setup))
    }
}
