//! Options as the package passes them, in dictionaries whose numbers it has checked.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use veilpath::{Extension, Mocks, Policy, RefineOptions, Request, Solver, SolverOptions};

use crate::error::bad_value;
use crate::problem::Setup;
use crate::site::{Classes, Site, Trips};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Hiding {
    site: Py<Site>,
    setup: Py<Setup>,
    trips: Option<Py<Trips>>,
    skip_conflicting: bool,
    classes: Option<Py<Classes>>,
    sort_groups: bool,
    mocks: String,
    mocks_like: Option<Py<Trips>>,
    continue_from: Option<PathBuf>,
    folder: Option<PathBuf>,
    insecure_seed: Option<u64>,
}

impl Hiding {
    pub fn request(self) -> PyResult<Request> {
        let mut request = Request::new(self.site.get().site.clone(), self.setup.get().0.clone());
        request.trips = self.trips.map(|trips| trips.get().0.clone());
        request.skip_conflicting = self.skip_conflicting;
        request.classes = self.classes.map(|classes| classes.get().0.clone());
        request.sort_groups = self.sort_groups;
        request.mocks = named("mocks", &self.mocks, Mocks::ALL, Mocks::name)?;
        request.mocks_like = self.mocks_like.map(|trips| trips.get().0.clone());
        request.continue_from = self.continue_from;
        request.folder = self.folder;
        request.insecure_seed = self.insecure_seed;
        Ok(request)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Searching {
    solver: String,
    time_limit: f64,
    first: bool,
    seed: u64,
    threads: usize,
}

impl Searching {
    pub fn options(&self) -> PyResult<SolverOptions> {
        let mut options = SolverOptions::default();
        options.solver = named("solver", &self.solver, Solver::ALL, Solver::name)?;
        options.time_limit = duration(self.time_limit)?;
        (options.first, options.seed, options.threads) = (self.first, self.seed, self.threads);
        Ok(options)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Refining {
    zones: String,
    policy: String,
    effort: u32,
    seed: u64,
    threads: usize,
}

impl Refining {
    pub fn options(&self) -> PyResult<RefineOptions> {
        let mut options = RefineOptions::default();
        options.zones = named("zones", &self.zones, Extension::ALL, Extension::name)?;
        options.policy = named("policy", &self.policy, Policy::ALL, Policy::name)?;
        (options.effort, options.seed, options.threads) = (self.effort, self.seed, self.threads);
        Ok(options)
    }
}

fn duration(seconds: f64) -> PyResult<Duration> {
    veilpath::budget::time_limit(seconds).ok_or_else(|| bad_value("time_limit must be above 0"))
}

fn named<T: Copy>(what: &str, word: &str, all: &[T], name: fn(T) -> &'static str) -> PyResult<T> {
    all.iter().copied().find(|&choice| name(choice) == word).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(|&choice| format!("{:?}", name(choice))).collect();
        bad_value(format!("{what} is {word:?}; give one of {}", names.join(", ")))
    })
}
