//! Forming classes of stations, and reporting on them.

use pyo3::prelude::*;
use veilpath::{ClassOptions, Classification, Sensor};

use crate::error::{bad_value, raise, warn};
use crate::problem::Setup;
use crate::site::{Classes, Site, Stations, Trips};
use crate::worker;

/// The file of classes, the report as a table, and the report as JSON.
type Found = (Vec<u8>, String, String);

#[pyfunction]
pub fn form_classes(
    py: Python,
    site: &Site,
    setup: &Setup,
    stations: Option<&Stations>,
    history: Option<&Trips>,
    apart_steps: Option<u32>,
) -> PyResult<Found> {
    let mut options = ClassOptions::new(setup.0.k, sensor(setup)?);
    options.apart_steps = apart_steps;
    let (stations, history) = (stations.map(|it| it.0.clone()), history.map(|it| it.0.clone()));
    report(py, site, move |site| {
        veilpath::form_classes(site, stations.as_deref(), history.as_ref(), &options)
    })
}

#[pyfunction]
pub fn assess_classes(
    py: Python,
    site: &Site,
    setup: &Setup,
    classes: &Classes,
    history: Option<&Trips>,
) -> PyResult<Found> {
    let (sensor, classes) = (sensor(setup)?, classes.0.clone());
    let history = history.map(|it| it.0.clone());
    report(py, site, move |site| {
        veilpath::assess_classes(site, &classes, history.as_ref(), &sensor)
    })
}

fn sensor(setup: &Setup) -> PyResult<Sensor> {
    let advice = "give radius (0 if agents sense nothing), or one sensor: the site's widest";
    setup.0.sensor.clone().ok_or_else(|| bad_value(advice))
}

fn report(
    py: Python,
    site: &Site,
    job: impl FnOnce(&veilpath::Site) -> Result<Classification, veilpath::Error> + Send + 'static,
) -> PyResult<Found> {
    let copy = site.site.clone();
    let found = worker::run(py, move |_| job(&copy).map_err(raise))?;
    warn(py, &found.warnings)?;
    let mut file = Vec::new();
    veilpath_formats::write_classes(&mut file, site.site.graph(), &found.classes)?;
    Ok((file, found.to_string(), found.to_json()))
}
