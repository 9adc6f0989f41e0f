//! `veilpath._native`, the private half of the Python package.
//!
//! The package in `python/veilpath` checks arguments and builds the objects that users see. This
//! module holds the library's values for it, and `_native.pyi` gives its types.
#![cfg(feature = "bindings")]

mod audit;
mod cells;
mod classes;
mod day;
mod error;
mod flow;
mod options;
mod pickle;
mod plan;
mod problem;
mod site;
mod worker;

#[pyo3::pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        audit::Run,
        classes::{assess_classes, form_classes},
        day::run_day,
        flow::{dispatch, refine, search, solve},
        pickle::{restore_plan, restore_problem, restore_site},
        plan::{Plan, plan_for, plan_from_cells, read_plan},
        problem::{Problem, Setup},
        site::{Classes, Site, Stations, Trips, grid, open_site, roadmap},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        crate::pickle::register(module)
    }
}
