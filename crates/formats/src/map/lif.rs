//! LIF 1.0, the Layout Interchange Format of the VDMA: nodes in metres, one-way edges and stations,
//! each open to the vehicle types that it lists.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use veilpath_core::{Argument, Place, Station, Vertex, message};

use super::choice::choose;
use super::lanes::{Lane, LaneMap};
use super::nurbs;
use super::polyline::{Point, Polyline, SAME_COURSE_METRES, distance};
use crate::FormatError;
use crate::error::{counted, listed, quoted};
use crate::text::composed;
use crate::yaml::{Node, Unread};

const NODE_TYPES: &str = "vehicleTypeNodeProperties";
const EDGE_TYPES: &str = "vehicleTypeEdgeProperties";
const TYPE: &str = "vehicleTypeId";
/// The keys by which a layout can be chosen.
const LAYOUT_NAMES: [&str; 3] = ["layoutId", "layoutName", "layoutLevelId"];
/// For each kind of object, the keys that are read or that only describe it.
const LAYOUT_KEYS: [&str; 8] = [
    "layoutId",
    "layoutName",
    "layoutLevelId",
    "layoutVersion",
    "layoutDescription",
    "nodes",
    "edges",
    "stations",
];
const NODE_KEYS: [&str; 6] =
    ["nodeId", "nodeName", "nodeDescription", "mapId", "nodePosition", NODE_TYPES];
const EDGE_KEYS: [&str; 6] =
    ["edgeId", "edgeName", "edgeDescription", "startNodeId", "endNodeId", EDGE_TYPES];
const STATION_KEYS: [&str; 4] =
    ["stationId", "stationName", "stationDescription", "interactionNodeIds"];

#[derive(Default)]
struct Reader<'n> {
    vehicle_type: &'n str,
    map: LaneMap,
    /// `None` for a node of another vehicle type or level.
    vertex_of_id: HashMap<String, Option<Vertex>>,
    /// For each vertex, the kinds of action that the vehicle can do there.
    actions: Vec<BTreeSet<&'n str>>,
    /// Each `mapId`, with the bit that stands for it.
    floors: BTreeMap<&'n str, u64>,
    /// Edges of this vehicle type that lead to a node which is left out.
    cut_edges: usize,
    unread: Unread,
}

pub(super) fn read(
    root: &Node,
    vehicle_type: Option<&str>,
    level: Option<&str>,
) -> Result<LaneMap, FormatError> {
    ensure_version(root)?;
    let (text, layouts) = (root.text, root.require("layouts")?.items()?);
    let is_chosen = choose_layouts(root, layouts, level)?;
    let chosen = || layouts.iter().zip(&is_chosen).filter(|(_, is)| **is).map(|(layout, _)| layout);
    let types = vehicle_types(chosen(), "nodes", NODE_TYPES)?;
    let mut strays = vehicle_types(chosen(), "edges", EDGE_TYPES)?;
    strays.retain(|name| types.binary_search(name).is_err());
    if !strays.is_empty() {
        let strays = listed(strays);
        text.warn(format!(
            "edges list vehicle types that no node has, which are ignored: {strays}"
        ));
    }
    let at = choose(&types, vehicle_type, "vehicle type", Argument::VehicleType);
    let vehicle_type = types[at.map_err(|cause| text.error(cause))?];

    let mut reader = Reader { vehicle_type, ..Reader::default() };
    reader.unread.note(root, &["metaInformation", "layouts", "$schema"])?;
    for (layout, &is_chosen) in layouts.iter().zip(&is_chosen) {
        for node in layout.require("nodes")?.items()? {
            reader.read_node(node, is_chosen)?;
        }
    }
    for layout in chosen() {
        reader.unread.note(layout, &LAYOUT_KEYS)?;
        layout.require("edges")?.items()?.iter().try_for_each(|edge| reader.read_edge(edge))?;
        layout.list("stations")?.iter().try_for_each(|station| reader.read_station(station))?;
    }
    if reader.cut_edges > 0 {
        let edges = counted(reader.cut_edges, "edge");
        text.warn(format!("left out {edges} with an end on another level or vehicle type's node"));
    }
    if reader.floors.len() > 1 {
        text.warn(message![
            format!("the nodes are on the maps {}, which are ", listed(reader.floors.keys())),
            "planned on together, so vehicles above each other cannot touch but may be in view; ",
            Argument::Level,
            " chooses one layout"
        ]);
    }
    reader.unread.report(text);
    Ok(reader.map)
}

fn ensure_version(root: &Node) -> Result<(), FormatError> {
    let Some(information) = root.given("metaInformation")? else { return Ok(()) };
    let Some(node) = information.given("lifVersion")? else { return Ok(()) };
    let version = node.scalar()?;
    let mut numbers = version.split(|letter: char| !letter.is_ascii_digit());
    match numbers.find(|number| !number.is_empty()).map(|major| major.trim_start_matches('0')) {
        None | Some("" | "1") => Ok(()),
        Some(_) => Err(node.error(format!(
            "this is version {} of LIF; export the layout in version 1",
            quoted(version)
        ))),
    }
}

/// For each layout, whether it is planned on. Without a `level` all are, as edges may join them.
fn choose_layouts(
    root: &Node,
    layouts: &[Node],
    level: Option<&str>,
) -> Result<Vec<bool>, FormatError> {
    if level.is_none() {
        return Ok(vec![true; layouts.len()]);
    }
    let (mut names, mut owners) = (Vec::new(), Vec::new());
    for key in LAYOUT_NAMES {
        for (index, layout) in layouts.iter().enumerate() {
            if let Some(name) = layout.text_of(key)? {
                names.push(name);
                owners.push((key, index));
            }
        }
    }
    let at = choose(&names, level, "layout", Argument::Level).map_err(|e| root.text.error(e))?;
    let mut is_chosen = vec![false; layouts.len()];
    for (name, &(key, index)) in names.iter().zip(&owners) {
        is_chosen[index] |= *name == names[at] && key == owners[at].0;
    }
    Ok(is_chosen)
}

/// In order, the types that the nodes or the edges list under `key`.
fn vehicle_types<'n, 'a: 'n>(
    layouts: impl Iterator<Item = &'n Node<'a>>,
    owners: &str,
    key: &str,
) -> Result<Vec<&'n str>, FormatError> {
    let mut types = BTreeSet::new();
    for layout in layouts {
        for owner in layout.require(owners)?.items()? {
            for properties in owner.require(key)?.items()? {
                types.insert(properties.require(TYPE)?.scalar()?);
            }
        }
    }
    Ok(types.into_iter().collect())
}

impl<'n> Reader<'n> {
    /// What a node or an edge says for our vehicle type, if that may use it.
    fn properties<'a>(
        &self,
        owner: &'n Node<'a>,
        key: &str,
    ) -> Result<Option<&'n Node<'a>>, FormatError> {
        let all = owner.require(key)?.items()?;
        if all.is_empty() {
            owner.text.warn_at(owner.line, format!("`{key}` is empty, so no vehicle may go here"));
        }
        for properties in all {
            if properties.require(TYPE)?.scalar()? == self.vehicle_type {
                return Ok(Some(properties));
            }
        }
        Ok(None)
    }

    fn read_node(&mut self, node: &'n Node, is_on_level: bool) -> Result<(), FormatError> {
        let id = composed(node.require("nodeId")?.scalar()?);
        let properties = if is_on_level { self.properties(node, NODE_TYPES)? } else { None };
        let vertex = properties.map(|_| self.map.places.len() as Vertex);
        if self.vertex_of_id.insert(id.clone(), vertex).is_some() {
            return Err(node.error(format!("the nodeId {} is given twice", quoted(&id))));
        }
        let Some(properties) = properties else { return Ok(()) };
        let position = node.require("nodePosition")?;
        self.unread.note(node, &NODE_KEYS)?;
        self.unread.note(position, &["x", "y"])?;
        self.unread.note(properties, &[TYPE])?;
        if let Some(floor) = node.text_of("mapId")? {
            // Past 64 floors the bits repeat, which only makes more vehicles wait.
            let next = 1 << (self.floors.len() % 64);
            self.map.floors.insert(id.clone(), *self.floors.entry(floor).or_insert(next));
        }
        let actions = properties.list("actions")?.iter();
        let actions = actions.filter_map(|action| action.text_of("actionType").transpose());
        self.actions.push(actions.collect::<Result<_, _>>()?);
        self.map.places.push(Place { name: Some(id), position: Some(point(position)?) });
        Ok(())
    }

    /// The vertex of the node that `id` names, unless that node is left out.
    fn vertex(&self, id: &Node) -> Result<Option<Vertex>, FormatError> {
        let name = id.scalar()?;
        let known = self.vertex_of_id.get(&composed(name)).copied();
        known.ok_or_else(|| id.error(format!("{} is the nodeId of no node", quoted(name))))
    }

    fn read_edge(&mut self, edge: &'n Node) -> Result<(), FormatError> {
        let [from, to] = ["startNodeId", "endNodeId"].map(|key| self.vertex(edge.require(key)?));
        let ends = from?.zip(to?);
        let Some(properties) = self.properties(edge, EDGE_TYPES)? else { return Ok(()) };
        let Some((from, to)) = ends else {
            self.cut_edges += 1;
            return Ok(());
        };
        if let Some(restriction) = properties.given("loadRestriction")? {
            let allows = |key| restriction.given(key)?.map_or(Ok(true), Node::flag);
            if !allows("loaded")? && !allows("unloaded")? {
                edge.text.warn_at(edge.line, "the edge is closed to loaded and unloaded vehicles");
                return Ok(());
            }
        }
        self.unread.note(edge, &EDGE_KEYS)?;
        self.unread.note(properties, &[TYPE, "trajectory"])?;
        let ends = [from, to].map(|v| self.map.places[v as usize].position.unwrap_or_default());
        let bends = properties.given("trajectory")?.map(|curve| bends(curve, ends)).transpose()?;
        self.map.lanes.push(Lane { bends: bends.unwrap_or_default(), ..Lane::straight(from, to) });
        Ok(())
    }

    /// LIF leaves the choice among a station's nodes to the master control. We take the first.
    fn read_station(&mut self, station: &'n Node) -> Result<(), FormatError> {
        let id = station.require("stationId")?.scalar()?;
        let nodes = station.require("interactionNodeIds")?.items()?.iter();
        let vertices = nodes.filter_map(|node| self.vertex(node).transpose());
        let vertices: Vec<Vertex> = vertices.collect::<Result<_, _>>()?;
        let warn = |remark: String| {
            station.text.warn_at(station.line, format!("the station {} {remark}", quoted(id)));
        };
        let Some(&vertex) = vertices.first() else {
            warn(format!("has no node for {}, and is left out", quoted(self.vehicle_type)));
            return Ok(());
        };
        if vertices.len() > 1 {
            let node = quoted(self.map.places[vertex as usize].name.as_deref().unwrap_or_default());
            warn(format!("stands for the first of its nodes, {node}; a trip may name another"));
        }
        self.unread.note(station, &STATION_KEYS)?;
        let kind = Vec::from_iter(self.actions[vertex as usize].iter().copied()).join(" and ");
        for name in [id].into_iter().chain(station.text_of("stationName")?.filter(|&it| it != id)) {
            let mut entry = Station::new(vertex);
            (entry.name, entry.kind) =
                (Some(composed(name)), (!kind.is_empty()).then(|| kind.clone()));
            self.map.stations.push(entry);
        }
        Ok(())
    }
}

fn point(position: &Node) -> Result<Point, FormatError> {
    Ok([position.require("x")?.decimal()?, position.require("y")?.decimal()?])
}

/// The points that a trajectory passes between the `ends` of its edge.
fn bends(trajectory: &Node, [from, to]: [Point; 2]) -> Result<Vec<Point>, FormatError> {
    let degree = trajectory.given("degree")?.map_or(Ok(1), Node::whole)?;
    let knots = trajectory.list("knotVector")?.iter().map(Node::decimal);
    let controls = trajectory.list("controlPoints")?.iter().map(|control| {
        let [x, y] = point(control)?;
        Ok([x, y, control.given("weight")?.map_or(Ok(1.0), Node::decimal)?])
    });
    let knots: Vec<f64> = knots.collect::<Result<_, _>>()?;
    let controls: Vec<[f64; 3]> = controls.collect::<Result<_, FormatError>>()?;
    let points = nurbs::trace(degree.try_into().unwrap_or(0), &knots, &controls);
    let fault = match points.as_deref() {
        Some([first, bends @ .., last])
            if distance(*first, from).max(distance(*last, to)) <= SAME_COURSE_METRES =>
        {
            let is_straight = Polyline::new([&[from], bends, &[to]].concat()).is_straight();
            return Ok(if is_straight { Vec::new() } else { bends.to_vec() });
        }
        Some(_) => "does not lead from the edge's start to its end".to_owned(),
        None => format!("is no NURBS curve of degree 1 to {}", nurbs::MAX_DEGREE),
    };
    let warning = format!("the trajectory {fault}, so the edge is taken to be straight");
    trajectory.text.warn_at(trajectory.line, warning);
    Ok(Vec::new())
}
