//! LIF layouts and Nav2 route graphs.

use veilpath_core::Graph;
use veilpath_formats::{FormatError, Map, MapFormat};

use crate::fixtures::*;

fn lif(text: &str, vehicle_type: &str, level: Option<&str>) -> Result<Map, FormatError> {
    map_with(text, |it| {
        (it.vehicle_type, it.level) = (Some(vehicle_type.into()), level.map(String::from));
    })
}

fn names(graph: &Graph) -> Vec<&str> {
    graph.vertices().filter_map(|v| graph.name(v)).collect()
}

/// [`plain_lif`], in which the edge from A to B is the upper half of a circle around (2, 0).
pub fn curved() -> String {
    let weight = 0.5_f64.sqrt();
    let trajectory = format!(
        r#""trajectory": {{"degree": 2, "knotVector": [0, 0, 0, 0.5, 0.5, 1, 1, 1],
        "controlPoints": [{{"x": 0, "y": 0}}, {{"x": 0, "y": 2, "weight": {weight}}},
        {{"x": 2, "y": 2}}, {{"x": 4, "y": 2, "weight": {weight}}}, {{"x": 4, "y": 0}}]}}"#
    );
    plain_lif().replace(r#""maxSpeed": 1.5"#, &trajectory)
}

#[test]
fn a_vehicle_type_gets_only_its_own_nodes_and_edges() {
    let tug = lif(LIF, "TUG", None).unwrap();
    assert_eq!((tug.format, names(&tug.graph)), (MapFormat::Lif, vec!["A", "B", "C"]));
    assert_eq!(successors(&tug.graph), [&[1][..], &[0, 2], &[]]);
    assert_eq!(tug.graph.position(1), Some([4.0, 0.0]));
    warned(&tug.warnings, "\"maxSpeed\" (1)");
    let fork = lif(LIF, "fork", None).unwrap().graph;
    assert_eq!((names(&fork), successors(&fork)), (vec!["A", "D"], vec![&[][..], &[0]]));
    refused(map(LIF), &["2 vehicle types", "vehicle_type", "\"fork\", \"tug\""]);
    refused(lif(LIF, "crane", None), &["no vehicle type \"crane\""]);
    refused(lif(RMF, "tug", None), &["only to a LIF layout"]);
}

#[test]
fn layouts_are_joined_unless_one_is_chosen() {
    warned(&lif(LIF, "tug", None).unwrap().warnings, "\"floor 0\", \"floor 1\"");
    for level in ["ground", "0"] {
        let ground = lif(LIF, "tug", Some(level)).unwrap();
        assert_eq!(successors(&ground.graph), [[1], [0]]);
        warned(&ground.warnings, "left out 1 edge");
    }
    refused(lif(LIF, "tug", Some("roof")), &["no layout \"roof\"", "\"upper\""]);
    let stacked = graph(&plain_lif().replace(r#""x": 4, "y": 4"#, r#""x": 4, "y": 0"#));
    refused(trips(&stacked, "start,goal\nA,4 0"), &["both #2 and #3"]);
}

#[test]
fn stations_are_the_named_places() {
    let tug = lif(LIF, "tug", None).unwrap().graph;
    for site in [&tug, &graph(&map_text(&tug))] {
        let [station] = &site.stations()[..] else { panic!("{:?}", site.stations()) };
        let (name, kind) = (station.name.as_deref(), station.kind.as_deref());
        assert_eq!((station.vertex, name, kind), (1, Some("S1"), Some("pick")));
        let read = trips(site, "start,goal\nA,S1\ncafé,C\n").unwrap();
        assert_eq!(ends(site, &read), [[0, 0, 1, 0], [1, 0, 2, 0]]);
    }
    warned(&map(plain_lif()).unwrap().warnings, "the first of its nodes, \"D\"");
    warned(&lif(LIF, "tug", Some("ground")).unwrap().warnings, "\"actions\"");
    warned(&lif(&LIF.replace(r#""D", "B""#, r#""D""#), "tug", None).unwrap().warnings, "no node");
    let clash = lif(&LIF.replace("S1", "A"), "tug", None).unwrap().graph;
    refused(trips(&clash, "start,goal\nA,C"), &["a station and of another node", "station:"]);
    assert_eq!(
        ends(&clash, &trips(&clash, "start,goal\nnode:A,Station: a").unwrap()),
        [[0, 0, 1, 0]]
    );
    assert_eq!(graph(RMF).stations().iter().map(|it| it.vertex).collect::<Vec<_>>(), [0, 2]);
}

#[test]
fn new_vertices_follow_a_trajectory() {
    warned(&map(curved()).unwrap().warnings, "the curves of 1 lane are lost");
    let cut = map_with(&curved(), |it| it.subdivide = Some(0.5)).unwrap().graph;
    // Half a circle of 6.28 m leads there, and a straight line of 4 m back.
    assert_eq!((cut.distances_from(0)[2], cut.distances_from(2)[0]), (13, 8));
    let points = cut.vertices().filter_map(|v| cut.position(v));
    let arc: Vec<_> = points.filter(|&[x, y]| y > 0.0 && x < 4.0).collect();
    assert_eq!(arc.len(), 12);
    for (part, [x, y]) in (1..).zip(arc) {
        let (sin, cos) = (std::f64::consts::PI * f64::from(part) / 13.0).sin_cos();
        assert!((x - 2.0 + 2.0 * cos).hypot(y - 2.0 * sin) < 0.005, "{x}, {y}");
    }
    let with = |from, to| map(curved().replace(from, to)).unwrap().warnings;
    warned(&with("0.5, 0.5, ", ""), "no NURBS curve");
    warned(&with(r#"{"x": 4, "y": 0}]"#, r#"{"x": 5, "y": 0}]"#), "does not lead from");
}

#[test]
fn an_edge_that_no_load_may_take_is_left_out() {
    let closed = r#""loadRestriction": {"loaded": false, "unloaded": false}"#;
    let read = lif(&LIF.replace(r#""maxSpeed": 1.5"#, closed), "tug", None).unwrap();
    assert!(read.graph.successors(0).is_empty());
    warned(&read.warnings, "line 10: the edge is closed");
}

#[test]
fn a_damaged_layout_is_refused_at_its_line() {
    let with = |from, to| lif(&LIF.replace(from, to), "tug", None);
    refused(with(r#""nodeId": "D""#, r#""nodeId": "A""#), &["line 5", "\"A\" is given twice"]);
    refused(with(r#""endNodeId": "C""#, r#""endNodeId": "E""#), &["line 14", "\"E\""]);
    refused(with(r#""x": "4""#, r#""x": "four""#), &["line 7", "\"four\""]);
    refused(with(r#""x": "4", "#, ""), &["line 7", "`x` is missing"]);
    refused(with(r#""y": -4"#, r#""y": -4,5"#), &["line 5", "JSON is not valid"]);
    refused(with("1.0.0", "2.0.0"), &["line 1", "\"2.0.0\"", "version 1"]);
    assert!(with("1.0.0", "0.11.0").is_ok());
    warned(
        &with(r#""tug", "maxSpeed""#, r#""Tug", "maxSpeed""#).unwrap().warnings,
        "ignored: \"Tug\"",
    );
    refused(map(&LIF[..400]), &["JSON is not valid"]);
    refused(map(format!(r#"{{"origins": [{{"originId": "a", {}]}}"#, &LIF[1..])), &["version 2"]);
}

#[test]
fn a_long_layout_is_read() {
    let node = |id| {
        format!(
            r#"{{"nodeId": "{id}", "nodePosition": {{"x": {id}, "y": 0}},
            "vehicleTypeNodeProperties": [{{"vehicleTypeId": "tug"}}]}}"#
        )
    };
    let nodes = (0..10_000).map(node).collect::<Vec<_>>().join(",");
    let text = format!(r#"{{"layouts": [{{"edges": [], "nodes": [{nodes}]}}]}}"#);
    assert!(text.len() > veilpath_formats::limits::MAX_YAML_LOOKAHEAD);
    assert_eq!(graph(&text).vertex_count(), 10_000);
}

#[test]
fn a_route_graph_names_its_nodes_by_id() {
    let read = map(ROUTE_GRAPH).unwrap();
    assert_eq!((read.format, names(&read.graph)), (MapFormat::Nav2Route, vec!["0", "7"]));
    assert_eq!(successors(&read.graph), [&[1][..], &[]]);
    warned(&read.warnings, "\"cost\" (1)");
    warned(&read.warnings, "1 lane from a vertex to itself");
    let cut = map_with(ROUTE_GRAPH, |it| it.subdivide = Some(1.0)).unwrap().graph;
    assert_eq!(ends(&cut, &trips(&cut, "start,goal\n#2,7\n").unwrap()), [[2, 0, 1, 0]]);
    // No node has the id 2, though a new vertex has that number.
    refused(trips(&cut, "start,goal\n2,7\n"), &["\"2\" is not a place"]);
}

#[test]
fn a_route_graph_loses_nothing_silently() {
    let with = |from, to| map(ROUTE_GRAPH.replacen(from, to, 1));
    refused(with(r#""id": 7"#, r#""id": 0"#), &["line 5", "id 0 is given twice"]);
    refused(with(r#""endid": 7"#, r#""endid": 8"#), &["line 2", "endid 8"]);
    refused(with(r#""map""#, r#""odom""#), &["line 5", "one frame"]);
    refused(with(r#""startid": 0, "#, ""), &["no Nav2 route graph"]);
    warned(&with("[[[0, 0], ", "[[[0, 0], [1, 1], ").unwrap().warnings, "draws 1 edge");
    warned(&with("\"LineString", "\"Polygon").unwrap().warnings, "line 6: a feature");
}
