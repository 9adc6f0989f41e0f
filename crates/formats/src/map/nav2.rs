//! The route graphs of Nav2: GeoJSON whose points are nodes in metres, and whose lines are one-way
//! edges. As in Nav2, an edge is the straight line between the nodes that it names.

use std::collections::HashMap;

use veilpath_core::{Place, Vertex};

use super::lanes::{Lane, LaneMap};
use super::polyline::{Point, Polyline, SAME_COURSE_METRES, distance};
use crate::FormatError;
use crate::error::{counted, quoted};
use crate::yaml::{Node, Unread};

#[derive(Default)]
struct Reader<'n> {
    map: LaneMap,
    vertex_of_id: HashMap<i64, Vertex>,
    /// The frame of the first node.
    frame: Option<&'n str>,
    /// Edges whose line is not the one between their nodes.
    redrawn: usize,
    unread: Unread,
}

pub(super) fn read(root: &Node) -> Result<LaneMap, FormatError> {
    let (mut reader, mut edges) = (Reader::default(), Vec::new());
    reader.unread.note(root, &["type", "features", "name", "crs", "bbox", "date_generated"])?;
    for feature in root.require("features")?.items()? {
        reader.unread.note(feature, &["type", "properties", "geometry", "id", "bbox"])?;
        let geometry = feature.require("geometry")?;
        match geometry.get("type")? {
            Some(kind) if kind.is_word("Point") => reader.read_node(feature, geometry)?,
            Some(kind) if kind.is_word("LineString") || kind.is_word("MultiLineString") => {
                edges.push((feature, geometry));
            }
            _ => root.text.warn_at(feature.line, "a feature that is no point or line is ignored"),
        }
    }
    if reader.map.places.is_empty() {
        return Err(root.text.error("this GeoJSON has no points, so it is no Nav2 route graph"));
    }
    for (feature, geometry) in edges {
        reader.read_edge(feature, geometry)?;
    }
    if reader.redrawn > 0 {
        root.text.warn(format!(
            "as in Nav2, an edge is the straight line from its startid to its endid, which is not \
             how the file draws {}",
            counted(reader.redrawn, "edge")
        ));
    }
    reader.unread.report(root.text);
    Ok(reader.map)
}

impl<'n> Reader<'n> {
    fn read_node(&mut self, feature: &'n Node, geometry: &Node) -> Result<(), FormatError> {
        let properties = feature.require("properties")?;
        self.unread.note(properties, &["id", "frame"])?;
        let id = id_of(properties, "id")?;
        if self.vertex_of_id.insert(id, self.map.places.len() as Vertex).is_some() {
            return Err(properties.error(format!("the node id {id} is given twice")));
        }
        let frame = properties.text_of("frame")?.unwrap_or("map");
        let first = *self.frame.get_or_insert(frame);
        if frame != first {
            let (frame, first) = (quoted(frame), quoted(first));
            let fault = format!("node {id} is in the frame {frame}, and the first in {first}");
            return Err(properties.error(format!("{fault}; give all nodes in one frame")));
        }
        let position = Some(point(geometry.require("coordinates")?)?);
        self.map.places.push(Place { name: Some(id.to_string()), position });
        Ok(())
    }

    fn read_edge(&mut self, feature: &Node, geometry: &Node) -> Result<(), FormatError> {
        let properties = feature.require("properties")?;
        self.unread.note(properties, &["id", "startid", "endid"])?;
        let [from, to] = ["startid", "endid"].map(|key| {
            let id = id_of(properties, key)?;
            let vertex = self.vertex_of_id.get(&id).copied();
            vertex.ok_or_else(|| properties.error(format!("the {key} {id} is the id of no node")))
        });
        let lane = Lane::straight(from?, to?);
        let ends = [lane.from, lane.to].map(|v| self.map.places[v as usize].position);
        let drawn = geometry.get("coordinates")?.map(points).unwrap_or_default();
        self.redrawn += usize::from(!joins(drawn, ends.map(Option::unwrap_or_default)));
        self.map.lanes.push(lane);
        Ok(())
    }
}

fn id_of(properties: &Node, key: &str) -> Result<i64, FormatError> {
    let missing = || {
        properties.error(format!(
            "`{key}` is missing, so this GeoJSON is no Nav2 route graph; each point needs an `id`, \
             and each line a `startid` and an `endid`"
        ))
    };
    properties.given(key)?.ok_or_else(missing)?.whole()
}

/// GeoJSON allows a third coordinate, the height.
fn point(coordinates: &Node) -> Result<Point, FormatError> {
    match coordinates.items()? {
        [x, y] | [x, y, _] => Ok([x.decimal()?, y.decimal()?]),
        _ => Err(coordinates.expected("coordinates [x, y]")),
    }
}

/// Every point in lists that are nested to any depth.
fn points(coordinates: &Node) -> Vec<Point> {
    let items = coordinates.items().unwrap_or_default();
    match items.first().and_then(Node::as_scalar) {
        Some(_) => point(coordinates).into_iter().collect(),
        None => items.iter().flat_map(points).collect(),
    }
}

/// Whether `drawn` is no line at all, or the straight one between `ends` in either direction.
fn joins(drawn: Vec<Point>, ends: [Point; 2]) -> bool {
    let [first, .., last] = drawn[..] else { return true };
    let is_near = |[from, to]: [Point; 2]| {
        distance(first, from).max(distance(last, to)) <= SAME_COURSE_METRES
    };
    (is_near(ends) || is_near([ends[1], ends[0]])) && Polyline::new(drawn).is_straight()
}
