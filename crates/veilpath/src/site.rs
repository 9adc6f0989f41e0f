//! A map, and the files that are read against it.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use veilpath_core::{Cell, Classes, End, Graph, Member, Sensor, Vertex, Warning, WarningKind};
use veilpath_formats::{
    ClassesFile, Input, MapFormat, MapNotes, MapOptions, Orders, StationsFile, TripOptions,
    map_extension, read_map, read_sensor, with_notes, write_map,
};
use veilpath_store::Output;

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
    trip_options: TripOptions,
    notes: Arc<MapNotes>,
    /// Whether the first release read the same file, with the same options, to the same lanes.
    was_read_before: bool,
}

impl Site {
    /// A site built in memory.
    pub fn new(graph: impl Into<Arc<Graph>>) -> Self {
        let graph = graph.into();
        let file_name = format!("map.{}", map_extension(&graph));
        let (warnings, trip_options, notes) = Default::default();
        Self {
            graph,
            file_name,
            trips: None,
            warnings,
            trip_options,
            notes,
            was_read_before: false,
        }
    }

    /// Reads a MovingAI, libMultiRobotPlanning or ROS map, an Open-RMF graph, a LIF layout or a
    /// Nav2 route graph, recognised by its content.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, &MapOptions::default())
    }

    /// Reads a map that needs options, such as a cell size, a vehicle type or a keep-out mask.
    pub fn open_with(path: impl AsRef<Path>, options: &MapOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        let map = read_map(&Input::path(path), options)?;
        let mut trip_options = TripOptions::default();
        trip_options.units = options.units;
        Ok(Self {
            graph: Arc::new(map.graph),
            file_name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            trips: map.trips.map(Trips::from_file),
            warnings: map.warnings.into(),
            trip_options,
            notes: map.notes,
            was_read_before: matches!(
                map.format,
                MapFormat::OpenRmf | MapFormat::LibMultiRobotPlanning
            ) && options.vehicle_radius.is_none()
                && options.keep_out.is_none(),
        })
    }

    /// This site, reading trips and view tables with `options` unless a call gives others. The
    /// agents in the map's file are already read, in [`MapOptions::units`].
    #[must_use]
    pub fn with_trip_options(self, options: TripOptions) -> Self {
        Self { trip_options: options, ..self }
    }

    /// The map as `public/` holds it, without the agents of its file.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        write_map(&mut bytes, &self.graph).expect("memory takes every write");
        bytes
    }

    /// The map that [`to_bytes`](Self::to_bytes) gave.
    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self::new(read_map(&Input::bytes("the map", bytes), &MapOptions::default())?.graph))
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

    /// Reads a MovingAI scenario, a CSV file or workbook with named columns, or
    /// libMultiRobotPlanning agents.
    pub fn read_trips(&self, path: impl AsRef<Path>) -> Result<Trips, Error> {
        self.read_trips_with(path, &self.trip_options)
    }

    /// Reads trips whose units are not the map's usual ones.
    pub fn read_trips_with(
        &self,
        path: impl AsRef<Path>,
        options: &TripOptions,
    ) -> Result<Trips, Error> {
        let options = with_notes(options, &self.notes);
        let read = veilpath_formats::read_trips(&Input::path(path), &self.graph, &options);
        read.map(Trips::from_file).map_err(|error| Error::from(error).secret())
    }

    /// Reads the vehicles of a day, as trips that end where they start: a table with the column
    /// `start`, or a problem of the League of Robot Runners.
    pub fn read_vehicles(&self, path: impl AsRef<Path>) -> Result<Trips, Error> {
        let options = with_notes(&self.trip_options, &self.notes);
        let read = veilpath_formats::read_vehicles(&Input::path(path), &self.graph, &options);
        read.map(Trips::from_file).map_err(|error| Error::from(error).secret())
    }

    /// Reads the orders of `vehicles`: a table with the columns `vehicle`, `goal` and perhaps
    /// `release`, or a problem of the League of Robot Runners.
    pub fn read_orders(&self, path: impl AsRef<Path>, vehicles: &Trips) -> Result<Orders, Error> {
        let options = with_notes(&self.trip_options, &self.notes);
        let names: Vec<_> = vehicles.rows().iter().map(|row| row.name.as_deref()).collect();
        let read = veilpath_formats::read_orders(&Input::path(path), &self.graph, &options, &names);
        read.map_err(|error| Error::from(error).secret())
    }

    /// Reads a CSV file of stations, whose places are written as in a file of trips.
    pub fn read_stations(
        &self,
        path: impl AsRef<Path>,
        options: &TripOptions,
    ) -> Result<StationsFile, Error> {
        let options = with_notes(options, &self.notes);
        Ok(veilpath_formats::read_stations(&Input::path(path), &self.graph, &options)?)
    }

    /// Reads a CSV file of classes, with a row for each station.
    pub fn read_classes(
        &self,
        path: impl AsRef<Path>,
        options: &TripOptions,
    ) -> Result<ClassesFile, Error> {
        let options = with_notes(options, &self.notes);
        Ok(veilpath_formats::read_classes(&Input::path(path), &self.graph, &options)?)
    }

    /// Writes a CSV file of classes, whole or not at all.
    pub fn write_classes(&self, path: impl AsRef<Path>, classes: &Classes) -> Result<(), Error> {
        self.ensure_own(classes)?;
        let write =
            |out: &mut dyn Write| veilpath_formats::write_classes(out, &self.graph, classes);
        Ok(Output::public().write(path, write)?)
    }

    pub(crate) fn ensure_own(&self, classes: &Classes) -> Result<(), Error> {
        let other_map = || Error::input("the classes belong to another map; give the same one");
        classes.is_on(&self.graph).then_some(()).ok_or_else(other_map)
    }

    /// Reads a sensor such as `square:1`, `disc:1.5m`, `hops:2`, `sight:4` or `table:FILE`.
    pub fn sensor(&self, text: &str) -> Result<Sensor, Error> {
        self.sensor_with_warnings(text).map(|(sensor, _)| sensor)
    }

    /// As [`sensor`](Self::sensor), with what the user should know about it.
    pub fn sensor_with_warnings(&self, text: &str) -> Result<(Sensor, Vec<Warning>), Error> {
        let options = with_notes(&self.trip_options, &self.notes);
        Ok(read_sensor(text, &self.graph, Some(Path::new("")), &options)?)
    }

    /// What to put after "unreachable" to name a cause that the map's image does not show, if any.
    pub(crate) fn why_unreachable(&self, trip: Member) -> String {
        let cause = self.notes.why_unreachable(&self.graph, trip);
        cause.map_or_else(String::new, |cause| format!(", since {cause}"))
    }

    /// This site as the first release read it, which knew no crossings and no mutex groups, if that
    /// is another map. A round that was begun on it goes on there, with the warning that is given.
    #[doc(hidden)]
    pub fn before_exclusions(&self) -> Option<(Self, Warning)> {
        let differs = self.was_read_before && self.graph.has_exclusions();
        let graph = differs.then(|| self.graph.without_exclusions())?.ok()?.into();
        let warning = Warning::new(
            WarningKind::Reading,
            "this round was begun on the map without its exclusions, and goes on so: vehicles are \
             not kept apart where lanes cross or share a mutex group; begin a new round to have that",
        );
        Some((Self { graph, was_read_before: false, ..self.clone() }, warning))
    }

    /// What to put after "could touch" if the vehicles on two cells fit beside each other.
    pub(crate) fn why_too_close(&self, ends: [Vertex; 2]) -> String {
        let graph = &self.graph;
        let Some((radius, frame)) = graph.vehicle_radius().zip(graph.frame()) else {
            return " or share a mutex group".into();
        };
        let [a, b] = ends.map(|v| graph.cell(v));
        let cells = f64::from(a.x.abs_diff(b.x)).hypot(f64::from(a.y.abs_diff(b.y)));
        if cells * frame.cell_size < 2.0 * radius - 1e-9 {
            return String::new();
        }
        let size = (radius * 8.0_f64.sqrt() * 100.0).ceil() / 100.0;
        format!(
            " when one moves, though they fit while they stand (with cells of {size} m or more, any \
             two cells may be held at once)"
        )
    }

    /// Whether `other` has the same cells and lanes. Its exclusions may differ, so that a chain of
    /// rounds can go on when they do.
    #[doc(hidden)]
    pub fn is_same_map(&self, other: &Graph) -> bool {
        self.graph.has_lanes_of(other)
    }

    pub(crate) fn file_name(&self) -> &str {
        &self.file_name
    }
}

impl Trips {
    /// Takes each trip as `[start, goal]`, and each of those as `(column, row)` from the top left.
    /// On a roadmap the cell of a vertex is `(vertex, 0)`.
    ///
    /// ```
    /// use veilpath::{Graph, Site, Trips};
    ///
    /// let site = Site::new(Graph::from_ascii("... .#.")?);
    /// assert!(Trips::from_cells(&site, &[[(0, 1), (2, 1)]]).is_ok());
    /// assert!(Trips::from_cells(&site, &[[(0, 1), (1, 1)]]).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_cells(site: &Site, trips: &[[(u32, u32); 2]]) -> Result<Self, Error> {
        let member = |(index, &[start, goal]): (usize, &[(u32, u32); 2])| {
            let vertex = |(x, y), end: End| {
                site.graph().vertex_at(Cell::new(x, y)).ok_or_else(|| {
                    Error::input(format!(
                        "trip {index}: the {end} is on a wall or off the map; give the column and \
                         then the row of a free cell"
                    ))
                })
            };
            Ok(Member { start: vertex(start, End::Start)?, goal: vertex(goal, End::Goal)? })
        };
        trips.iter().enumerate().map(member).collect::<Result<_, _>>().map(Self::from_members)
    }
}
