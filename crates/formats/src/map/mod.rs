//! Maps, recognised by content.

mod boxes;
mod choice;
mod clearance;
mod exclusions;
mod image;
mod keep_out;
mod lanes;
mod lif;
mod motion;
mod movingai;
mod multi_robot;
mod nav2;
mod nurbs;
mod pixel_map;
mod polyline;
mod rmf;
mod roadmap;
mod ros;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use veilpath_core::{Argument, Graph, Warning, message};

use crate::limits::MAX_MAP_BYTES;
use crate::text::Text;
use crate::yaml::Node;
use crate::{FormatError, Input, MapNotes, TripOptions, Trips, Units, foreign, json, trips, yaml};
use clearance::Obstacles;
use keep_out::Mask;
use lanes::LaneMap;

/// The kinds of map file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MapFormat {
    /// A MovingAI `.map`, or a bare drawing of a grid.
    MovingAi,
    /// A grid or roadmap of libMultiRobotPlanning.
    LibMultiRobotPlanning,
    /// A ROS occupancy map.
    Ros,
    /// An Open-RMF navigation graph.
    OpenRmf,
    /// A layout in LIF, the Layout Interchange Format of the VDMA.
    Lif,
    /// A route graph of Nav2.
    Nav2Route,
    /// A roadmap as [`write_map`] stores it.
    Roadmap,
}

/// How to turn a site's map into a graph. An option that does not apply to the map is an error.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MapOptions {
    /// For a ROS map, the side of a cell in metres. Without it a cell is one pixel.
    pub cell_size: Option<f64>,
    /// For a roadmap with coordinates, the longest edge in metres. Longer lanes are cut into equal parts.
    pub subdivide: Option<f64>,
    /// For an Open-RMF graph with several levels, the one to plan on. For LIF, the id, name or
    /// level of the layouts to plan on, which are otherwise all.
    pub level: Option<String>,
    /// For LIF with several vehicle types, the one whose nodes and edges are used.
    pub vehicle_type: Option<String>,
    /// For a map in metres, the YAML file of a Nav2 keep-out mask. No cell, vertex or lane that
    /// meets one of its occupied pixels is used.
    pub keep_out: Option<PathBuf>,
    /// For a map in metres, the radius of every vehicle. Vehicles are kept clear of walls and of
    /// the mask, and vertices [exclude](Graph::excludes) each other where two could touch.
    pub vehicle_radius: Option<f64>,
    /// For the agents in the map's file, the units of places that state none, as in
    /// [`TripOptions`]. It applies to every map.
    pub units: Option<Units>,
}

impl MapOptions {
    /// An option that is given and changes where vehicles drive.
    fn reshaping(&self) -> Option<Argument> {
        (self.vehicle_radius.map(|_| Argument::VehicleRadius))
            .or(self.subdivide.map(|_| Argument::Subdivide))
            .or(self.keep_out.as_ref().map(|_| Argument::KeepOut))
    }
}

/// A map as read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Map {
    /// The map itself.
    pub graph: Graph,
    /// The agents that the file contains, if any.
    pub trips: Option<Trips>,
    /// What the files say beyond the graph. See [`with_notes`](crate::with_notes).
    pub notes: Arc<MapNotes>,
    /// The format that was recognised.
    pub format: MapFormat,
    /// What the user should be told. Each warning names the file.
    pub warnings: Vec<Warning>,
}

const WANTED: &str = "a map; give a MovingAI, libMultiRobotPlanning or ROS map, an Open-RMF graph, \
                      a LIF layout or a Nav2 route graph";

/// A map before the options that all formats share are applied.
#[allow(clippy::large_enum_variant, reason = "there is one for each map")]
enum Source {
    Grid(Graph),
    Lanes(LaneMap),
}

/// Reads a map in any [`MapFormat`].
pub fn read_map(input: &Input, options: &MapOptions) -> Result<Map, FormatError> {
    let text = input.text(MAX_MAP_BYTES)?;
    if let Some(radius) = options.vehicle_radius.filter(|it| !(*it > 0.0 && it.is_finite())) {
        let given = Argument::VehicleRadius.with(radius);
        return Err(text.error(message![given, " is not accepted; give metres above 0"]));
    }
    let (root, mut notes) = (read_tree(&text)?, MapNotes::default());
    let (format, source) = match &root {
        Some(root) => read_by_keys(root, input, options, &mut notes)?,
        None if json::is_ours(&text) => (MapFormat::Roadmap, Source::Lanes(roadmap::read(&text)?)),
        None => {
            let explain = |error| foreign::explain(&text, error, &["a MovingAI map"], WANTED);
            (MapFormat::MovingAi, Source::Grid(movingai::read(&text).map_err(explain)?))
        }
    };
    check_options(&text, format, &source, options)?;
    let mut warnings = Vec::new();
    let mask = options.keep_out.as_ref().map(|path| Mask::read(path, &mut warnings)).transpose()?;
    let graph = match source {
        Source::Lanes(lanes) => lanes.into_graph(&text, options, mask, &mut notes)?,
        Source::Grid(grid) => finish_grid(&text, grid, format, options.vehicle_radius, mask)?,
    };
    let reading = TripOptions { units: options.units, notes: Arc::new(notes) };
    let trips = match root.filter(|_| format == MapFormat::LibMultiRobotPlanning) {
        Some(root) => trips::read_embedded(&root, &graph, input.folder(), &reading)?,
        None => None,
    };
    warnings.extend(text.take_warnings());
    Ok(Map { graph, trips, notes: reading.notes, format, warnings })
}

/// Closes the cells that a vehicle may not use, and then keeps vehicles apart on the rest.
fn finish_grid(
    text: &Text,
    mut grid: Graph,
    format: MapFormat,
    radius: Option<f64>,
    mask: Option<Mask>,
) -> Result<Graph, FormatError> {
    // The reader of a ROS map has done this with the image, which is finer than the cells.
    if format != MapFormat::Ros && radius.is_some() {
        grid = Obstacles::of_grid(text, &grid)?.keep_clear(text, grid, radius)?;
    }
    if let Some(mask) = mask {
        grid = mask.close_cells(text, &grid, radius)?;
    }
    radius.into_iter().try_fold(grid, Graph::with_vehicle_radius).map_err(|cause| text.error(cause))
}

/// The file as a tree, if it is another program's YAML or JSON.
fn read_tree<'a>(text: &'a Text<'a>) -> Result<Option<Node<'a>>, FormatError> {
    const YAML_KEYS: [&str; 7] =
        ["dimensions", "obstacles", "roadmap", "agents", "image", "resolution", "levels"];
    let is_json = yaml::is_json(text);
    let is_yaml = || yaml::mentions_key(text, &YAML_KEYS);
    if json::is_ours(text) {
        Ok(None)
    } else if yaml::mentions_key(text, &["layouts", "features"]) && (is_json || !is_yaml()) {
        yaml::read_json(text).map(Some)
    } else if is_json || is_yaml() {
        yaml::read(text).map(Some)
    } else {
        Ok(None)
    }
}

fn read_by_keys(
    root: &Node,
    input: &Input,
    options: &MapOptions,
    notes: &mut MapNotes,
) -> Result<(MapFormat, Source), FormatError> {
    let has = |key| Ok::<_, FormatError>(root.entries().is_ok() && root.get(key)?.is_some());
    let (level, vehicle_type) = (options.level.as_deref(), options.vehicle_type.as_deref());
    Ok(if has("levels")? {
        (MapFormat::OpenRmf, Source::Lanes(rmf::read(root, level)?))
    } else if has("image")? || has("resolution")? {
        (MapFormat::Ros, Source::Grid(ros::read(root, input.folder(), options, notes)?))
    } else if has("map")? || has("roadmap")? {
        root.warn_of_other_keys(&trips::TOP_KEYS)?;
        let source = match (root.get("map")?, root.get("roadmap")?) {
            (Some(_), Some(both)) => return Err(both.error("give `map` or `roadmap`, not both")),
            (Some(grid), None) => Source::Grid(multi_robot::read_grid(grid)?),
            (None, _) => Source::Lanes(multi_robot::read_roadmap(root.require("roadmap")?)?),
        };
        (MapFormat::LibMultiRobotPlanning, source)
    } else if has("layouts")? {
        (MapFormat::Lif, Source::Lanes(lif::read(root, vehicle_type, level)?))
    } else if has("features")? {
        (MapFormat::Nav2Route, Source::Lanes(nav2::read(root)?))
    } else {
        let error = root.error(
            "this YAML holds no map; it needs `map` or `roadmap` (libMultiRobotPlanning), \
             `image` (ROS) or `levels` (Open-RMF)",
        );
        return Err(foreign::explain(
            root.text,
            error,
            &["a roadmap", "a table of trips", foreign::OTHER_YAML],
            WANTED,
        ));
    })
}

fn check_options(
    text: &Text,
    format: MapFormat,
    source: &Source,
    options: &MapOptions,
) -> Result<(), FormatError> {
    let has_levels = matches!(format, MapFormat::OpenRmf | MapFormat::Lif);
    let has_exclusions = match source {
        Source::Grid(grid) => grid.has_exclusions(),
        Source::Lanes(lanes) => lanes.stored.as_ref().is_some_and(|it| !it.pairs.is_empty()),
    };
    let (option, maps) = if options.cell_size.is_some() && format != MapFormat::Ros {
        (Argument::CellSize, "a ROS map")
    } else if options.subdivide.is_some() && matches!(source, Source::Grid(_)) {
        (Argument::Subdivide, "a roadmap")
    } else if options.level.is_some() && !has_levels {
        (Argument::Level, "an Open-RMF graph or a LIF layout")
    } else if options.vehicle_type.is_some() && format != MapFormat::Lif {
        (Argument::VehicleType, "a LIF layout")
    } else if let Some(option) = options.reshaping().filter(|_| has_exclusions) {
        (option, "a map without stored exclusions, such as the site's own file")
    } else {
        return Ok(());
    };
    Err(text.error(message![option, format!(" applies only to {maps}, which this is not")]))
}

/// Writes a grid as a MovingAI map, with any frame on its `type` line, and a roadmap as JSON.
///
/// [`read_map`] gives back the same graph, and equal graphs give equal bytes, so the bytes can be
/// hashed to compare maps.
pub fn write_map(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    match graph.grid_size() {
        Some(size) => movingai::write(out, graph, size),
        None => roadmap::write(out, graph),
    }
}

/// The file extension that suits [`write_map`]: `map` or `json`.
pub fn map_extension(graph: &Graph) -> &'static str {
    if graph.grid_size().is_some() { "map" } else { "json" }
}
