//! Maps, and the trips, stations and classes that are read against them.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::prelude::*;
use veilpath::{Class, Graph, MapOptions, Place, Station, TripOptions};
use veilpath_formats::{Input, read_classes};

use crate::error::{bad_value, raise, warn};
use crate::{cells, worker};

#[pyclass(frozen, module = "veilpath._native")]
pub struct Site {
    pub site: veilpath::Site,
    pub trip_options: TripOptions,
}

#[pyclass(frozen, module = "veilpath._native")]
pub struct Trips(pub veilpath::Trips);

#[pyclass(frozen, module = "veilpath._native")]
pub struct Stations(pub Vec<Station>);

#[pyclass(frozen, module = "veilpath._native")]
pub struct Classes(pub veilpath::Classes);

#[pymethods]
impl Classes {
    fn k(&self) -> usize {
        self.0.k()
    }
}

impl From<veilpath::Site> for Site {
    fn from(site: veilpath::Site) -> Self {
        Self { site, trip_options: TripOptions::default() }
    }
}

#[pyfunction]
#[allow(clippy::too_many_arguments, reason = "they are the keywords of `Map.open`")]
pub fn open_site(
    py: Python,
    path: PathBuf,
    cell_size: Option<f64>,
    subdivide: Option<f64>,
    level: Option<String>,
    units: Option<&str>,
    vehicle_type: Option<String>,
    keep_out: Option<PathBuf>,
    vehicle_radius: Option<f64>,
) -> PyResult<Site> {
    let (mut options, mut trip_options) = (MapOptions::default(), TripOptions::default());
    (options.cell_size, options.subdivide, options.level) = (cell_size, subdivide, level);
    (options.vehicle_type, options.keep_out) = (vehicle_type, keep_out);
    options.vehicle_radius = vehicle_radius;
    trip_options.units = units.map(str::parse).transpose().map_err(bad_value)?;
    options.units = trip_options.units;
    let site = worker::run(py, move |_| veilpath::Site::open_with(path, &options).map_err(raise))?;
    warn(py, site.typed_warnings())?;
    Ok(Site { site, trip_options })
}

#[pyfunction]
pub fn grid(py: Python, width: u32, height: u32, free: &[u8]) -> PyResult<Site> {
    let free: Vec<bool> = free.iter().map(|&cell| cell != 0).collect();
    let graph = py.detach(|| Graph::grid(width, height, &free)).map_err(raise)?;
    Ok(veilpath::Site::new(graph).into())
}

#[pyfunction]
pub fn roadmap(py: Python, positions: Vec<[f64; 2]>, edges: &[u8]) -> PyResult<Site> {
    let places = positions.into_iter().map(|at| Place { name: None, position: Some(at) }).collect();
    let edges: Vec<_> = cells::unpack(edges).collect();
    let graph = py.detach(|| Graph::roadmap(places, &edges)).map_err(raise)?;
    Ok(veilpath::Site::new(graph).into())
}

#[pymethods]
impl Site {
    fn grid_size(&self) -> Option<(u32, u32)> {
        self.site.graph().grid_size()
    }

    fn vertex_count(&self) -> usize {
        self.site.graph().vertex_count()
    }

    fn cells(&self) -> Vec<u8> {
        let graph = self.site.graph();
        cells::pack(graph, graph.vertices())
    }

    /// Both ends of every edge.
    fn edges(&self) -> Vec<u8> {
        let graph = self.site.graph();
        let leaving = |from| graph.successors(from).iter().flat_map(move |&to| [from, to]);
        cells::pack(graph, graph.vertices().flat_map(leaving))
    }

    fn names(&self) -> Vec<Option<&str>> {
        let graph = self.site.graph();
        graph.vertices().map(|v| graph.name(v)).collect()
    }

    fn positions(&self, cells: &[u8]) -> PyResult<Vec<[f64; 2]>> {
        let graph = self.site.graph();
        let position = |(index, v)| match graph.vertices().contains(&v) {
            true => graph.position(v).ok_or_else(|| bad_value("the roadmap has no coordinates")),
            false => Err(bad_value(format!("cell {index} is on a wall or off the map"))),
        };
        cells::vertices(graph, cells).into_iter().enumerate().map(position).collect()
    }

    fn own_trips(&self) -> Option<Trips> {
        self.site.trips().cloned().map(Trips)
    }

    fn read_trips(&self, py: Python, path: PathBuf) -> PyResult<Trips> {
        let (site, options) = (self.site.clone(), self.trip_options.clone());
        let trips = worker::run(py, move |_| site.read_trips_with(path, &options).map_err(raise))?;
        warn(py, trips.typed_warnings())?;
        Ok(Trips(trips))
    }

    fn read_stations(&self, py: Python, path: PathBuf) -> PyResult<Stations> {
        let (site, options) = (self.site.clone(), self.trip_options.clone());
        let file = worker::run(py, move |_| site.read_stations(path, &options).map_err(raise))?;
        warn(py, &file.warnings)?;
        Ok(Stations(file.stations))
    }

    fn stations_from_cells(&self, cells: &[u8], kinds: Vec<Option<String>>) -> Stations {
        let station = |(vertex, kind)| {
            let mut station = Station::new(vertex);
            station.kind = kind;
            station
        };
        let vertices = cells::vertices(self.site.graph(), cells).into_iter();
        Stations(vertices.zip(kinds).map(station).collect())
    }

    fn read_classes(&self, py: Python, path: PathBuf) -> PyResult<Classes> {
        let (site, options) = (self.site.clone(), self.trip_options.clone());
        let file = worker::run(py, move |_| site.read_classes(path, &options).map_err(raise))?;
        warn(py, &file.warnings)?;
        Ok(Classes(file.classes))
    }

    /// Reads the content of a file that this module wrote.
    fn parse_classes(&self, csv: &[u8]) -> PyResult<Classes> {
        let input = Input::bytes("the classes", csv);
        let file = read_classes(&input, self.site.graph(), &self.trip_options).map_err(raise)?;
        Ok(Classes(file.classes))
    }

    fn classes_from_cells(&self, cells: &[u8], k: NonZeroUsize) -> PyResult<Classes> {
        let graph = self.site.graph();
        let stations: Vec<_> =
            cells::vertices(graph, cells).into_iter().map(Station::new).collect();
        let class = |(stations, number): (&[_], u32)| {
            Class::new(format!("class-{number}"), stations.into())
        };
        let classes = stations.chunks(k.get()).zip(1..).map(class).collect();
        veilpath::Classes::new(graph, classes).map(Classes).map_err(bad_value)
    }

    fn save_classes(&self, py: Python, path: PathBuf, classes: &Classes) -> PyResult<()> {
        let (site, classes) = (self.site.clone(), classes.0.clone());
        worker::run(py, move |_| site.write_classes(path, &classes).map_err(raise))
    }

    fn trips_from_cells(&self, cells: &[u8]) -> PyResult<Trips> {
        let cells: Vec<_> = cells::unpack(cells).collect();
        veilpath::Trips::from_cells(&self.site, cells.as_chunks().0).map(Trips).map_err(raise)
    }
}
