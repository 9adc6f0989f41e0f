//! Small files, and short ways to read them.

use std::fmt::Debug;

use veilpath_core::{Cell, Graph, Plan, Warning};
use veilpath_formats::{
    FormatError, Input, Map, MapOptions, PlanFile, PlanFormat, PlanInfo, TripOptions, Trips,
    read_map, read_plan, read_trips, with_notes, write_map, write_plan,
};

pub const HALL: &str = "type octile\nheight 3\nwidth 4\nmap\n....\n.@@.\n...@\n";
pub const SCENARIO: &str =
    "version 1\n3\thall.map\t4\t3\t0\t0\t3\t1\t3.41\n0\thall.map\t4\t3\t2\t2\t0\t1\t2.5\n";
pub const SHEET: &str =
    "name,start_x,start_y,goal_x,goal_y,fleet,sensor\nZoë,0,0,3,1,Acme,disc:2.5\nBob 2,2,2,0,1,,\n";
pub const RESULT: &str =
    "agents=2\nsoc=3\nsolution=\n0:(0,0),(2,2),\n1:(1,0),(2,2),\n2:(1,0),(1,2),\n";
pub const PATHS: &str = "Agent 0:(0,0)->(0,1)->\nAgent 1:(2,2)->(2,2)->(2,1)->\n";
pub const SCHEDULE: &str = "\
statistics:
  cost: 3
schedule:
  agent0:
    - {x: 0, y: 0, t: 0}
    - {x: 1, y: 0, t: 1}
  agent1:
    - {x: 2, y: 2, t: 0}
    - {x: 1, y: 2, t: 2}
";
pub const GRID_YAML: &str = "\
map:
  dimensions: [4, 3]
  obstacles:
    - [1, 1]
    - !!python/tuple [2, 1]
    - [3, 2]
agents:
  - {name: a, start: [0, 0], goal: [3, 1], fleet: f, sensor: 'hops:2'}
  - {name: b, start: [2, 2], goal: [0, 1]}
";
pub const ROADMAP_YAML: &str = "\
roadmap:
  undirected: False
  vertices: {Dock: [0, 0], Café: [1.5, 0], '7': [1.5, -2]}
  edges: [[Dock, Café], [Café, '7'], ['7', Dock]]
agents:
  - {name: a, start: Dock, goal: 7}
";
pub const RMF: &str = "\
building_name: shed
levels:
  L1:
    lanes:
    - [0, 1, {}]
    - [1, 0, {door_name: gate}]
    - [2, 1, {}]
    vertices:
    - [0.0, 0.0, {name: loading bay}]
    - [3.0, 0.0, {name: ''}]
    - [3.0, -2.0, {name: charger}]
";
/// A tug goes from A to B and back, and on to C upstairs. A fork lift has only A and D.
pub const LIF: &str = r#"{"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [
{"layoutId": "ground", "layoutLevelId": "0", "nodes": [
  {"nodeId": "A", "mapId": "floor 0", "nodePosition": {"x": 0.0, "y": 0.0},
   "vehicleTypeNodeProperties": [{"vehicleTypeId": "tug"}, {"vehicleTypeId": "fork"}]},
  {"nodeId": "D", "mapId": "floor 0", "nodePosition": {"x": 0, "y": -4},
   "vehicleTypeNodeProperties": [{"vehicleTypeId": "fork"}]},
  {"nodeId": "B", "mapId": "floor 0", "nodePosition": {"x": "4", "y": 0},
   "vehicleTypeNodeProperties": [{"vehicleTypeId": "tug", "actions": [{"actionType": "pick"}]}]}],
 "edges": [
  {"edgeId": "1", "startNodeId": "A", "endNodeId": "B",
   "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug", "maxSpeed": 1.5}]},
  {"edgeId": "2", "startNodeId": "B", "endNodeId": "A",
   "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug"}]},
  {"edgeId": "3", "startNodeId": "B", "endNodeId": "C",
   "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug"}]},
  {"edgeId": "4", "startNodeId": "D", "endNodeId": "A",
   "vehicleTypeEdgeProperties": [{"vehicleTypeId": "fork"}]}],
 "stations": [{"stationId": "S1", "stationName": "Café", "interactionNodeIds": ["D", "B"]}]},
{"layoutId": "upper", "layoutLevelId": "1", "edges": [], "nodes": [
  {"nodeId": "C", "mapId": "floor 1", "nodePosition": {"x": 4, "y": 4},
   "vehicleTypeNodeProperties": [{"vehicleTypeId": "tug"}]}]}]}
"#;
/// Ids with a gap, an edge before its nodes, a repeated edge and a loop.
pub const ROUTE_GRAPH: &str = r#"{"type": "FeatureCollection", "features": [
{"properties": {"id": 20, "startid": 0, "endid": 7, "cost": 2.5},
 "geometry": {"type": "MultiLineString", "coordinates": [[[0, 0], [3, 0]]]}},
{"properties": {"id": 0, "frame": "map"}, "geometry": {"type": "Point", "coordinates": [0, 0]}},
{"properties": {"id": 7}, "geometry": {"type": "Point", "coordinates": [3.0, 0.0]}},
{"properties": {"id": 21, "startid": 0, "endid": 7}, "geometry": {"type": "LineString"}},
{"properties": {"id": 22, "startid": 7, "endid": 7}, "geometry": {"type": "LineString"}}]}
"#;
pub const VIEW_TABLE: &str = "from,sees\n0 0,3 0\n(3;1),(0;2)\n";

pub fn map(bytes: impl AsRef<[u8]>) -> Result<Map, FormatError> {
    read_map(&Input::bytes("site", bytes.as_ref()), &MapOptions::default())
}

/// Reads a map with the options that `set` changes.
pub fn map_with(text: &str, set: impl FnOnce(&mut MapOptions)) -> Result<Map, FormatError> {
    let mut options = MapOptions::default();
    set(&mut options);
    read_map(&Input::bytes("site", text.as_bytes()), &options)
}

/// [`LIF`] with one vehicle type, so that it needs no option.
pub fn plain_lif() -> String {
    LIF.replace(r#", {"vehicleTypeId": "fork"}"#, "").replace("fork", "tug")
}

pub fn successors(graph: &Graph) -> Vec<&[u32]> {
    graph.vertices().map(|v| graph.successors(v)).collect()
}

pub fn graph(text: &str) -> Graph {
    map(text).unwrap().graph
}

pub fn trips(graph: &Graph, bytes: impl AsRef<[u8]>) -> Result<Trips, FormatError> {
    read_trips(&Input::bytes("trips", bytes.as_ref()), graph, &TripOptions::default())
}

/// Reads trips with what the files of `map` say beyond its graph.
pub fn trips_on(map: &Map, text: &str) -> Result<Trips, FormatError> {
    let options = with_notes(&TripOptions::default(), &map.notes);
    read_trips(&Input::bytes("trips", text.as_bytes()), &map.graph, &options)
}

pub fn plan(graph: &Graph, bytes: impl AsRef<[u8]>) -> Result<PlanFile, FormatError> {
    read_plan(&Input::bytes("plan", bytes.as_ref()), graph)
}

pub fn map_text(graph: &Graph) -> String {
    let mut bytes = Vec::new();
    write_map(&mut bytes, graph).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn plan_text(format: PlanFormat, graph: &Graph, plan: &Plan, info: &PlanInfo) -> String {
    let mut bytes = Vec::new();
    write_plan(&mut bytes, format, graph, plan, info).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Each trip as start x, start y, goal x, goal y.
pub fn ends(graph: &Graph, trips: &Trips) -> Vec<[u32; 4]> {
    let numbers = |from: Cell, to: Cell| [from.x, from.y, to.x, to.y];
    trips.members().iter().map(|m| numbers(graph.cell(m.start), graph.cell(m.goal))).collect()
}

#[track_caller]
pub fn refused<T: Debug>(result: Result<T, FormatError>, parts: &[&str]) {
    let message = result.expect_err("the file should be refused").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} not in: {message}");
}

#[track_caller]
pub fn warned(warnings: &[Warning], part: &str) {
    let warnings: Vec<String> = warnings.iter().map(Warning::to_string).collect();
    assert!(warnings.iter().any(|warning| warning.contains(part)), "{part:?} not in {warnings:?}");
}
