//! A map, and the files that are read against it.

use std::path::Path;
use std::sync::Arc;

use veilpath_core::{Graph, Sensor, Warning};
use veilpath_formats::{Input, MapOptions, TripOptions, map_extension, parse_sensor, read_map};

use crate::warnings::Warnings;
use crate::{Error, Trips};

/// A map, with any agents that its file contains. Cloning is cheap.
///
/// ```
/// use veilpath::{Graph, Site};
///
/// let site = Site::new(Graph::from_ascii("... .#. ...")?);
/// assert_eq!(site.graph().vertex_count(), 8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Site {
    graph: Arc<Graph>,
    file_name: String,
    trips: Option<Trips>,
    warnings: Warnings,
}

impl Site {
    /// A site built in memory.
    pub fn new(graph: impl Into<Arc<Graph>>) -> Self {
        let graph = graph.into();
        let file_name = format!("map.{}", map_extension(&graph));
        Self { graph, file_name, trips: None, warnings: Warnings::default() }
    }

    /// Reads a MovingAI, libMultiRobotPlanning, ROS or Open-RMF map, recognised by its content.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, &MapOptions::default())
    }

    /// Reads a map that needs a cell size, a level or its lanes subdivided.
    pub fn open_with(path: impl AsRef<Path>, options: &MapOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let map = read_map(&Input::path(path), options)?;
        Ok(Self {
            graph: Arc::new(map.graph),
            file_name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            trips: map.trips.map(Trips::from_file),
            warnings: map.warnings.into(),
        })
    }

    /// The map.
    pub fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    /// The agents that the map's file contains.
    pub fn trips(&self) -> Option<&Trips> {
        self.trips.as_ref()
    }

    /// What the user should know about how the map was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.text
    }

    /// The same warnings as values.
    pub fn typed_warnings(&self) -> &[Warning] {
        &self.warnings.typed
    }

    /// Reads a MovingAI scenario, a CSV file with named columns, or libMultiRobotPlanning agents.
    pub fn read_trips(&self, path: impl AsRef<Path>) -> Result<Trips, Error> {
        self.read_trips_with(path, &TripOptions::default())
    }

    /// Reads trips whose units are not the map's usual ones.
    pub fn read_trips_with(
        &self,
        path: impl AsRef<Path>,
        options: &TripOptions,
    ) -> Result<Trips, Error> {
        let read = veilpath_formats::read_trips(&Input::path(path), &self.graph, options);
        read.map(Trips::from_file).map_err(|error| Error::from(error).secret())
    }

    /// Reads a sensor such as `square:1`, `disc:1.5m`, `hops:2`, `sight:4` or `table:FILE`.
    pub fn sensor(&self, text: &str) -> Result<Sensor, Error> {
        Ok(parse_sensor(text, &self.graph, Some(Path::new("")))?)
    }

    /// Whether `other` has the same cells and edges.
    pub(crate) fn is_same_map(&self, other: &Graph) -> bool {
        let ours = &self.graph;
        let is_same =
            |v| ours.cell(v) == other.cell(v) && ours.successors(v) == other.successors(v);
        ours.vertex_count() == other.vertex_count() && ours.vertices().all(is_same)
    }

    pub(crate) fn file_name(&self) -> &str {
        &self.file_name
    }
}
