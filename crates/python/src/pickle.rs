//! Takes values apart for `pickle` and builds them again, so that results can cross processes.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use veilpath::{AgentProfile, Frame, Graph, Member, Place, Sensor, Stage, Units, Vertex, Views};

use crate::error::{bad_value, raise};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::site::Site;

/// Changes whenever the parts do.
const VERSION: u32 = 3;

/// A function, and the arguments with which it restores a value.
type Recipe<'py> = (Bound<'py, PyAny>, (u32, Bound<'py, PyAny>));

/// Width, height, which cells are free, and the frame's origin, yaw and cell size.
type GridParts = (u32, u32, Vec<u8>, Option<([f64; 2], f64, f64)>);
type PlaceParts = (Option<String>, Option<[f64; 2]>);
/// The map as a run folder stores it, and the units of trips, if they were stated.
type SiteParts = (Vec<u8>, Option<String>);
/// In version 1: a grid, or else places and edges; and whether trips are in metres.
type SitePartsV1 = (Option<GridParts>, Vec<PlaceParts>, Vec<(Vertex, Vertex)>, Option<bool>);
/// The kind, the radius and the table.
type SensorParts = (String, f64, Vec<(Vertex, Vertex)>);
/// Each agent's index into the sensors, and its fleet.
type AgentParts = (usize, Option<u32>);
/// After the sensors and the agents come k, the members and their names. From version 3 on, these
/// parts are paired with whether following is forbidden.
type ProblemParts =
    (Py<Site>, Vec<SensorParts>, Vec<AgentParts>, usize, Vec<(Vertex, Vertex)>, Vec<String>);
type PlanParts = (Py<Problem>, Vec<Vec<Vertex>>, bool);

/// Tells `pickle` how to take each of our types apart.
pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    let py = module.py();
    let as_method = py.import("functools")?.getattr("partialmethod")?;
    for (class, reduce) in [
        (py.get_type::<Site>(), wrap_pyfunction!(reduce_site, module)?),
        (py.get_type::<Problem>(), wrap_pyfunction!(reduce_problem, module)?),
        (py.get_type::<Plan>(), wrap_pyfunction!(reduce_plan, module)?),
    ] {
        class.setattr("__reduce__", as_method.call1((reduce,))?)?;
    }
    Ok(())
}

fn recipe<'py>(
    py: Python<'py>,
    name: &str,
    parts: impl IntoPyObject<'py>,
) -> PyResult<Recipe<'py>> {
    Ok((py.import("veilpath._native")?.getattr(name)?, (VERSION, parts.into_bound_py_any(py)?)))
}

fn accept(version: u32) -> PyResult<()> {
    match version {
        1..=VERSION => Ok(()),
        _ => Err(bad_value(format!(
            "the pickle has version {version}, and this veilpath reads versions up to {VERSION}"
        ))),
    }
}

#[pyfunction]
fn reduce_site<'py>(py: Python<'py>, site: &Site) -> PyResult<Recipe<'py>> {
    if site.site.trips().is_some() {
        let message = "a map whose file contains agents cannot be pickled; pass the file's path";
        return Err(PyTypeError::new_err(message));
    }
    let units = site.trip_options.units.map(|units| units.name().to_owned());
    let parts: SiteParts = (site.site.to_bytes(), units);
    recipe(py, "restore_site", parts)
}

#[pyfunction]
pub fn restore_site(version: u32, parts: &Bound<PyAny>) -> PyResult<Site> {
    accept(version)?;
    if version == 1 {
        return restore_site_v1(parts.extract()?);
    }
    let (map, units): SiteParts = parts.extract()?;
    let mut site = Site::from(veilpath::Site::from_bytes(&map).map_err(raise)?);
    site.trip_options.units =
        units.map(|it| it.parse()).transpose().map_err(|why: String| bad_value(why))?;
    Ok(site)
}

fn restore_site_v1((grid, places, edges, in_metres): SitePartsV1) -> PyResult<Site> {
    let graph = if let Some((width, height, free, frame)) = grid {
        let free: Vec<bool> = free.iter().map(|&cell| cell != 0).collect();
        let graph = Graph::grid(width, height, &free).map_err(raise)?;
        match frame {
            Some((origin, yaw, cell_size)) => graph.with_frame(Frame { origin, yaw, cell_size }),
            None => graph,
        }
    } else {
        let places = places.into_iter().map(|(name, position)| Place { name, position });
        Graph::roadmap(places.collect(), &edges).map_err(raise)?
    };
    let mut site = Site::from(veilpath::Site::new(graph));
    site.trip_options.units = in_metres.map(|it| if it { Units::Metres } else { Units::Cells });
    Ok(site)
}

#[pyfunction]
fn reduce_problem<'py>(py: Python<'py>, given: &Problem) -> PyResult<Recipe<'py>> {
    let Problem { problem, names, .. } = given;
    let views = problem.views();
    let mut sensors = vec![SensorParts::default(); views.sensor_count()];
    let mut agents = Vec::new();
    for (agent, profile) in views.profiles().iter().enumerate() {
        let sensor_index = views.sensor_index(agent);
        if sensors[sensor_index].0.is_empty() {
            sensors[sensor_index] = sensor_parts(&profile.sensor)?;
        }
        agents.push((sensor_index, profile.fleet));
    }
    let members = problem.members().iter().map(|member| (member.start, member.goal)).collect();
    let parts: ProblemParts =
        (Py::new(py, given.site())?, sensors, agents, problem.k(), members, names.clone());
    recipe(py, "restore_problem", (parts, views.forbids_following()))
}

fn sensor_parts(sensor: &Sensor) -> PyResult<SensorParts> {
    let (kind, radius, table) = match sensor {
        Sensor::Square(radius) => ("square", *radius, Vec::new()),
        Sensor::Disc(radius) => ("disc", *radius, Vec::new()),
        Sensor::Sight(radius) => ("sight", *radius, Vec::new()),
        Sensor::Hops(hops) => ("hops", f64::from(*hops), Vec::new()),
        Sensor::Table(table) => ("table", 0.0, table.to_vec()),
        _ => return Err(PyTypeError::new_err("this kind of sensor cannot be pickled")),
    };
    Ok((kind.to_owned(), radius, table))
}

fn restore_sensor((kind, radius, table): SensorParts) -> PyResult<Sensor> {
    Ok(match kind.as_str() {
        "square" => Sensor::Square(radius),
        "disc" => Sensor::Disc(radius),
        "sight" => Sensor::Sight(radius),
        "hops" => Sensor::Hops(radius as u32),
        "table" => Sensor::Table(table.into()),
        _ => return Err(bad_value(format!("the pickle has an unknown sensor, {kind:?}"))),
    })
}

#[pyfunction]
pub fn restore_problem(version: u32, parts: &Bound<PyAny>) -> PyResult<Problem> {
    accept(version)?;
    let (parts, no_following): (ProblemParts, bool) =
        if version < 3 { (parts.extract()?, false) } else { parts.extract()? };
    let (site, sensors, agents, k, members, names) = parts;
    let site = site.get().site.clone();
    let sensors: Vec<_> = sensors.into_iter().map(restore_sensor).collect::<PyResult<_>>()?;
    let profile = |(sensor_index, fleet): AgentParts| {
        let sensor =
            sensors.get(sensor_index).ok_or_else(|| bad_value("the pickle lacks a sensor"))?;
        let mut profile = AgentProfile::new(sensor.clone());
        profile.fleet = fleet;
        Ok(profile)
    };
    let profiles = agents.into_iter().map(profile).collect::<PyResult<_>>()?;
    let views = Views::new(site.graph().clone(), profiles).map_err(raise)?;
    let views = views.with_no_following(no_following);
    let members = members.into_iter().map(|(start, goal)| Member { start, goal }).collect();
    let problem = veilpath::Problem::new(views, k, members).map_err(raise)?;
    Ok(Problem { names, ..Problem::unnamed(site, problem) })
}

#[pyfunction]
fn reduce_plan<'py>(py: Python<'py>, plan: &Plan) -> PyResult<Recipe<'py>> {
    let problem = Py::new(py, plan.problem.clone())?;
    let parts: PlanParts = (problem, plan.plan.paths().to_vec(), plan.stage == Stage::Refined);
    recipe(py, "restore_plan", parts)
}

#[pyfunction]
pub fn restore_plan(version: u32, parts: &Bound<PyAny>) -> PyResult<Plan> {
    accept(version)?;
    let (problem, paths, refined): PlanParts = parts.extract()?;
    Plan::checked(problem.get(), veilpath::Plan::new(paths), refined)
}
