use veilpath_core::Frame;
use veilpath_formats::{Input, MapFormat, MapOptions, read_map};

use crate::fixtures::*;

#[test]
fn every_way_of_drawing_the_hall_is_the_hall() {
    for drawing in [
        HALL,
        "....\n.##.\n...#",
        "Width: 4\nTYPE octile\nHEIGHT=3\nMap\n.GS.\n.OT.\ng.sw\n",
        "width 4\n  ....  \n\n  .@@.\n  ...@\n\n",
        ". . . .\n. @ @ .\n. . . @\n",
        ".,.,.,.\n.,@,@,.\n.,.,.,@\n",
        GRID_YAML,
    ] {
        let read = map(drawing).unwrap();
        assert_eq!((map_text(&read.graph).as_str(), read.warnings), (HALL, vec![]), "{drawing}");
    }
}

#[test]
fn a_title_is_passed_over_aloud() {
    for titled in [format!("Map of the hall\n{HALL}"), "Ground level\n....\n.@@.\n...@".into()] {
        let read = map(titled).unwrap();
        assert_eq!(map_text(&read.graph), HALL);
        warned(&read.warnings, "line 1");
    }
}

#[test]
fn a_damaged_drawing_is_refused_at_its_line() {
    refused(map(HALL.replace(".@@.", ".@x.")), &["line 6", "'x' at x = 2", "free cells are"]);
    refused(map(HALL.replace(".@@.", ".@@")), &["line 6", "3 cells", "says 4"]);
    refused(map(HALL.replace("height 3", "height 4")), &["3 rows", "height is 4"]);
    refused(map(HALL.replace("height 3", "height 2")), &["line 7", "more rows"]);
    refused(map(HALL.replace("height 3", "height -3")), &["line 2", "\"-3\""]);
    refused(map(format!("width 5\n{HALL}")), &["both 5 and 4"]);
    refused(map("#####\n#   #\n#####"), &["line 2", "' '"]);
    refused(map(".x..\n....\n"), &["line 1", "'x'"]);
    refused(map("....\nwidth 4\n....\n"), &["line 1", "above the end of the header"]);
    refused(map("@@\n@@"), &["no free cell"]);
    refused(map(""), &["no rows"]);
}

#[test]
fn another_kind_of_file_is_named() {
    refused(map(SCENARIO), &["scenario"]);
    refused(map(RESULT), &["a plan"]);
    refused(map(b"P5\n2 2\n255\n...."), &["image", "YAML"]);
    refused(map(b"PK\x03\x04"), &["CSV"]);
    refused(map(b"\x7fELF\x02\x01\x01\0\0"), &["not a text file"]);
}

#[test]
fn a_frame_travels_on_the_type_line() {
    let frame = Frame { origin: [-10.1, 1e-7], yaw: 0.1 + 0.2, cell_size: 0.35 };
    let text = map_text(&graph(HALL).with_frame(frame));
    assert!(text.lines().skip(1).eq(HALL.lines().skip(1)));
    assert_eq!(graph(&text).frame(), Some(frame));
    refused(map(text.replace("frame-v1", "frame-v4")), &["newer veilpath"]);
}

#[test]
fn a_yaml_grid_brings_its_agents() {
    let read = map(GRID_YAML).unwrap();
    let agents = read.trips.unwrap();
    assert_eq!(read.format, MapFormat::LibMultiRobotPlanning);
    assert_eq!(ends(&read.graph, &agents), [[0, 0, 3, 1], [2, 2, 0, 1]]);
    assert_eq!((agents.rows[0].line, agents.rows[0].fleet.as_deref()), (8, Some("f")));
    assert_eq!(trips(&read.graph, GRID_YAML).unwrap().rows, agents.rows);
}

#[test]
fn a_yaml_grid_loses_nothing_silently() {
    warned(&map(GRID_YAML.replace("obstacles", "obstacle")).unwrap().warnings, "\"obstacle\"");
    warned(&map(GRID_YAML.replace("sensor", "sensr")).unwrap().warnings, "\"sensr\"");
    refused(map(GRID_YAML.replace("[3, 2]", "[2, 3]")), &["line 6", "outside the map"]);
    refused(map(GRID_YAML.replace("start: [2, 2]", "start: [1, 1]")), &["line 9", "wall"]);
    refused(map(GRID_YAML.replace(", goal: [0, 1]", ", goal: [0]")), &["line 9", "a cell [x, y]"]);
    refused(map(format!("{GRID_YAML}agents: []\n")), &["line 10", "twice"]);
    refused(map(format!("{GRID_YAML}---\n{GRID_YAML}")), &["second YAML document"]);
    refused(map(GRID_YAML.replace("[4, 3]", "[4, 3")), &["not valid YAML"]);
}

#[test]
fn aliases_and_merges_are_followed() {
    let text = "map: {dimensions: [3, 1]}\nagents:\n\
                - &first {start: &left [0, 0], goal: [2, 0], fleet: f}\n\
                - {<<: *first, start: [1, 0], goal: *left}\n";
    let read = map(text).unwrap();
    let agents = read.trips.unwrap();
    assert_eq!(ends(&read.graph, &agents), [[0, 0, 2, 0], [1, 0, 0, 0]]);
    assert_eq!(agents.rows[1].fleet.as_deref(), Some("f"));
}

#[test]
fn an_option_for_another_format_is_refused() {
    let mut options = MapOptions::default();
    options.cell_size = Some(1.0);
    refused(read_map(&Input::bytes("hall", HALL.as_bytes()), &options), &["only to a ROS map"]);
}
