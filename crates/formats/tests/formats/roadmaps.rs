use veilpath_core::{Graph, Place};
use veilpath_formats::{FormatError, Map, map_extension};

use crate::fixtures::*;

fn rmf(text: &str, subdivide: Option<f64>, level: Option<&str>) -> Result<Map, FormatError> {
    map_with(text, |it| (it.subdivide, it.level) = (subdivide, level.map(String::from)))
}

#[test]
fn a_yaml_roadmap_keeps_directions_names_and_coordinates() {
    let ring = graph(ROADMAP_YAML);
    assert_eq!(successors(&ring), [[1], [2], [0]]);
    assert_eq!((ring.name(1), ring.position(2)), (Some("Café"), Some([1.5, -2.0])));
    assert_eq!(successors(&graph(&ROADMAP_YAML.replace("False", "yes"))), [[1, 2], [0, 2], [0, 1]]);
    refused(map(ROADMAP_YAML.replace("  undirected: False\n", "")), &["true or false"]);
    refused(map(ROADMAP_YAML.replace("goal: 7", "goal: 1")), &["line 6", "\"Dock\", \"Café\""]);
}

#[test]
fn rmf_lanes_are_one_way_and_take_one_step() {
    let shed = map(RMF).unwrap();
    assert_eq!(successors(&shed.graph), [[1], [0], [1]]);
    assert_eq!((shed.graph.name(0), shed.graph.name(1)), (Some("loading bay"), None));
    warned(
        &shed.warnings,
        "one step, though they are 2.00 m to 3.00 m long; `MapOptions::subdivide`",
    );
    refused(map(RMF.replace("[2, 1,", "[3, 1,")), &["line 7", "vertex 3"]);
}

#[test]
fn opposite_lanes_share_their_new_vertices() {
    let shed = rmf(RMF, Some(1.0), None).unwrap().graph;
    assert_eq!(successors(&shed), [&[3][..], &[4], &[5], &[0, 4], &[1, 3], &[1]]);
    let added: Vec<_> = (3..6).filter_map(|v| shed.position(v)).collect();
    assert_eq!(added, [[1.0, 0.0], [2.0, 0.0], [3.0, -1.0]]);
    for metres in [0.0, -1.0, f64::NAN] {
        refused(rmf(RMF, Some(metres), None), &["metres above 0"]);
    }
}

#[test]
fn every_roadmap_with_coordinates_is_subdivided_or_warned_of() {
    let detour = "roadmap:\n  undirected: true\n  vertices: {S: [0,0], FAR: [1,50], G: [2,0]}\n  \
                  edges: [[S,FAR],[FAR,G],[S,G]]\n";
    for text in [detour, &map_text(&graph(detour))] {
        warned(&map(text).unwrap().warnings, "very unequal length");
        let cut = rmf(text, Some(1.0), None).unwrap();
        assert_eq!(
            (cut.graph.distances_from(0)[..3].to_vec(), cut.warnings),
            (vec![0, 51, 2], vec![])
        );
    }
    assert_eq!(map(detour.replace("1,50", "2,2")).unwrap().warnings, []);
    refused(rmf(&detour.replace("[1,50]", ""), Some(1.0), None), &["coordinates", "\"FAR\""]);
    refused(rmf(HALL, Some(1.0), None), &["only to a roadmap"]);
}

#[test]
fn what_an_rmf_graph_says_beyond_the_model_draws_a_warning() {
    let read = |from, to| map(RMF.replace(from, to)).unwrap().warnings;
    warned(&read("", ""), "not honoured: \"door_name\" (1)");
    warned(&read("building_name", "lifts"), "\"lifts\" (1)");
    warned(&read("name: ''", "is_passthrough_point: true"), "the 1 pass-through point");
    assert_eq!(read("name: ''", "is_passthrough_point: false"), read("", ""));
    warned(&read("[2, 1,", "[2, 2,"), "1 lane from a vertex to itself");
}

#[test]
fn null_in_quotation_marks_is_a_name() {
    for (written, name) in [
        ("\"null\"", Some("null")),
        ("'~'", Some("~")),
        ("!!str null", Some("null")),
        ("null", None),
    ] {
        assert_eq!(graph(&RMF.replace("charger", written)).name(2), name);
    }
    let named = graph(&RMF.replace("charger", "'null'"));
    assert_eq!(ends(&named, &trips(&named, "start,goal\nnull,#0").unwrap()), [[2, 0, 0, 0]]);
}

#[test]
fn one_of_several_levels_must_be_chosen() {
    let tower = format!("{RMF}  Roof: {{lanes: [], vertices: [[1, 1, {{}}]]}}\n");
    refused(rmf(&tower, None, None), &["2 levels", "\"L1\", \"Roof\""]);
    refused(rmf(&tower, None, Some("L2")), &["no level \"L2\""]);
    assert_eq!(rmf(&tower, None, Some("roof")).unwrap().graph.vertex_count(), 1);
}

#[test]
fn a_written_roadmap_reads_back_exactly() {
    let names = ["a\"b\\", "\u{a0}\u{feff}\r\n\0", "levels: 😀", "", "é"];
    let place = |(at, name): (usize, &str)| Place {
        name: (at != 4).then(|| name.into()),
        position: (at != 0).then_some([0.1 * at as f64, -1e-300]),
    };
    let places: Vec<Place> = names.into_iter().enumerate().map(place).collect();
    let original = Graph::roadmap(places.clone(), &[(3, 0), (0, 1), (1, 0)]).unwrap();
    let text = map_text(&original);
    let read = graph(&text);
    assert_eq!(successors(&read), successors(&original));
    for (v, place) in read.vertices().zip(&places) {
        assert_eq!((read.name(v), read.position(v)), (place.name.as_deref(), place.position));
    }
    assert_eq!(map_extension(&read), "json");
    refused(map(text.replace("\"version\": 1", "\"version\": 3")), &["version 3"]);
}
