//! The grids and roadmaps of libMultiRobotPlanning (Hönig).

use std::collections::HashMap;

use veilpath_core::limits::{MAX_VERTICES, within};
use veilpath_core::{Graph, Place, Vertex};

use super::lanes::{Lane, LaneMap};
use crate::FormatError;
use crate::error::quoted;
use crate::text::composed;
use crate::yaml::Node;

pub(super) fn read_grid(grid: &Node) -> Result<Graph, FormatError> {
    grid.warn_of_other_keys(&["dimensions", "obstacles"])?;
    let dimensions = grid.require("dimensions")?;
    let size = dimensions.pair("[width, height]", Node::whole)?;
    let [Ok(width @ 1..), Ok(height @ 1..)] = size.map(usize::try_from) else {
        return Err(dimensions.error(format!("the dimensions {size:?} must be at least 1")));
    };
    within("cells", width.saturating_mul(height), MAX_VERTICES).map_err(|e| dimensions.error(e))?;
    let mut free = vec![true; width * height];
    for obstacle in grid.list("obstacles")? {
        let cell = obstacle.pair("[x, y]", Node::whole)?;
        match cell.map(usize::try_from) {
            [Ok(x), Ok(y)] if x < width && y < height => free[y * width + x] = false,
            _ => {
                return Err(obstacle.error(format!(
                    "the obstacle {cell:?} is outside the map, which is {width} wide and \
                     {height} high; x and y count from 0"
                )));
            }
        }
    }
    Graph::grid(width as u32, height as u32, &free).map_err(|cause| grid.error(cause))
}

/// Vertices are numbered as they are first named: under `vertices`, or else by the edges.
pub(super) fn read_roadmap(roadmap: &Node) -> Result<LaneMap, FormatError> {
    roadmap.warn_of_other_keys(&["edges", "vertices", "undirected", "allow_wait_actions"])?;
    let is_undirected = match roadmap.get("undirected")? {
        Some(flag) => flag.flag()?,
        None => return Err(roadmap.error("`undirected` is missing; give true or false")),
    };
    if let Some(waits) = roadmap.get("allow_wait_actions")?
        && !waits.flag()?
    {
        let message = "allow_wait_actions is ignored; a member may wait on any vertex";
        roadmap.text.warn_at(waits.line, message);
    }
    let mut numbers: HashMap<String, Vertex> = HashMap::new();
    let mut places = Vec::new();
    for [key, value] in roadmap.get("vertices")?.map_or(Ok(&[][..]), Node::entries)? {
        let name = key.scalar()?;
        if numbers.insert(composed(name), places.len() as Vertex).is_some() {
            return Err(key.error(format!("the vertex {} is given twice", quoted(name))));
        }
        let position = (!value.is_null()).then(|| value.pair("[x, y]", Node::decimal));
        places.push(Place { name: Some(composed(name)), position: position.transpose()? });
    }
    let has_list = !places.is_empty();
    let mut lanes = Vec::new();
    for edge in roadmap.require("edges")?.items()? {
        let [from, to] = edge.pair("an edge [from, to]", Node::scalar)?.map(|name| {
            *numbers.entry(composed(name)).or_insert_with(|| {
                if has_list {
                    let message = format!("{} is not under `vertices`", quoted(name));
                    edge.text.warn_at(edge.line, message);
                }
                places.push(Place { name: Some(composed(name)), position: None });
                places.len() as Vertex - 1
            })
        });
        lanes.push(Lane::straight(from, to));
        lanes.extend((is_undirected && from != to).then(|| Lane::straight(to, from)));
    }
    Ok(LaneMap { places, lanes, ..LaneMap::default() })
}
