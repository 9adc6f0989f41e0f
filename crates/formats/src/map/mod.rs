//! Maps, recognised by content.

mod image;
mod movingai;
mod multi_robot;
mod rmf;
mod roadmap;
mod ros;

use std::io::{self, Write};

use veilpath_core::{Argument, Graph, Warning, message};

use crate::limits::MAX_MAP_BYTES;
use crate::text::Text;
use crate::{FormatError, Input, Trips, json, trips, yaml};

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
    /// A roadmap as [`write_map`] stores it.
    Roadmap,
}

/// How to turn a site's map into a graph. An option that does not apply to the map is an error.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MapOptions {
    /// For a ROS map, the side of a cell in metres. Without it a cell is one pixel.
    pub cell_size: Option<f64>,
    /// For an Open-RMF graph, the longest edge in metres. Longer lanes are cut into equal parts.
    pub subdivide: Option<f64>,
    /// For an Open-RMF graph with several levels, the one to plan on.
    pub level: Option<String>,
}

/// A map as read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Map {
    /// The map itself.
    pub graph: Graph,
    /// The agents that the file contains, if any.
    pub trips: Option<Trips>,
    /// The format that was recognised.
    pub format: MapFormat,
    /// What the user should be told. Each warning names the file.
    pub warnings: Vec<Warning>,
}

/// Reads a map in any [`MapFormat`].
pub fn read_map(input: &Input, options: &MapOptions) -> Result<Map, FormatError> {
    const YAML_KEYS: [&str; 7] =
        ["dimensions", "obstacles", "roadmap", "agents", "image", "resolution", "levels"];
    let text = input.text(MAX_MAP_BYTES)?;
    let mut trips = None;
    let (format, graph) = if json::is_ours(&text) {
        (MapFormat::Roadmap, roadmap::read(&text)?)
    } else if yaml::mentions_key(&text, &YAML_KEYS) {
        let root = yaml::read(&text)?;
        if root.get("levels")?.is_some() {
            (MapFormat::OpenRmf, rmf::read(&root, options)?)
        } else if root.get("image")?.or(root.get("resolution")?).is_some() {
            (MapFormat::Ros, ros::read(&root, input.folder(), options)?)
        } else {
            let graph = multi_robot::read(&root)?;
            trips = trips::read_embedded(&root, &graph, input.folder())?;
            (MapFormat::LibMultiRobotPlanning, graph)
        }
    } else {
        (MapFormat::MovingAi, movingai::read(&text)?)
    };
    check_options(&text, format, options)?;
    Ok(Map { graph, trips, format, warnings: text.take_warnings() })
}

fn check_options(text: &Text, format: MapFormat, options: &MapOptions) -> Result<(), FormatError> {
    let misplaced = if options.cell_size.is_some() && format != MapFormat::Ros {
        message![Argument::CellSize, " applies only to a ROS map"]
    } else if options.subdivide.is_some() && format != MapFormat::OpenRmf {
        message![Argument::Subdivide, " applies only to an Open-RMF graph"]
    } else if options.level.is_some() && format != MapFormat::OpenRmf {
        message![Argument::Level, " applies only to an Open-RMF graph"]
    } else {
        return Ok(());
    };
    Err(text.error(misplaced.and(", which this is not")))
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
