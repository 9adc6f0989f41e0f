//! Files that could be read in a wrong way without any error.

use std::fs;

use veilpath_core::{Frame, Graph, Sensor};
use veilpath_formats::{
    FormatError, Input, PlanFormat, PlanInfo, TripOptions, Trips, Units, fleet_warnings,
    is_fleet_placeholder, parse_sensor, read_sensor, read_stations, read_trips, read_view_table,
};

use crate::fixtures::*;

/// Six cells of a metre each way, so that the cell (x, y) holds the point (x m, 5 - y m).
fn room() -> Graph {
    let frame = Frame { origin: [0.0, 0.0], yaw: 0.0, cell_size: 1.0 };
    Graph::grid(6, 6, &[true; 36]).unwrap().with_frame(frame)
}

fn options(units: Units) -> TripOptions {
    let mut options = TripOptions::default();
    options.units = Some(units);
    options
}

fn trips_in(units: Units, text: &str) -> Result<Trips, FormatError> {
    read_trips(&Input::bytes("trips", text.as_bytes()), &room(), &options(units))
}

#[test]
fn units_are_honoured_wherever_they_are_written() {
    for (units, text) in [
        (Units::Metres, "start_x,start_y,goal_x,goal_y\n5mm,1,350 cm,2500MM"),
        (Units::Cells, "start_x,start_y,goal_x,goal_y\n0m,1m,3,3"),
        (Units::Cells, "Start X (mm),Start Y (mm),Goal X [cm],Goal Y [cm]\n500,1500,350,250"),
        (Units::Cells, "x_start_mm,y_start_mm,goal in ft\n500,1.5 m,10 7"),
        (Units::Cells, "start (in),goal (inches)\n1 40,120 80"),
        (Units::Cells, "start;goal\n(500, 1500) mm;3,5 m 250 cm"),
        (Units::Metres, "start,goal\n\"5mm,1m\",3 3 cells"),
        (Units::Metres, "start_x (mm),start_y,goal_x,goal_y (cm)\n500,1.5,3.5,250"),
        (Units::Millimetres, "start,goal\n500 1500,3500 2500"),
        (Units::Metres, "agents:\n- {start: [0.5, 1.5], goal: [3500mm, 2]}"),
    ] {
        let read = trips_in(units, text).unwrap_or_else(|error| panic!("{error} in {text}"));
        assert_eq!((ends(&room(), &read), read.warnings), (vec![[0, 4, 3, 3]], vec![]), "{text}");
    }
    let with = |units, row| trips_in(units, &format!("start_x,start_y,goal\n{row},1 1"));
    refused(with(Units::Metres, "5px,0"), &["line 2", "\"5px\"", "mm"]);
    refused(with(Units::Metres, "5mmm,0"), &["\"5mmm\""]);
    refused(with(Units::Cells, "5mm,0"), &["x in mm and y in cells"]);
    refused(trips(&graph(HALL), "start,goal\n1m 0m,0 0"), &["no scale"]);
    for (text, radius) in [("disc:150cm", 1.5), ("disc:500 mm", 0.5), ("disc:2 cells", 2.0)] {
        assert_eq!(parse_sensor(text, &room(), None).unwrap(), Sensor::Disc(radius));
    }
    assert_eq!(parse_sensor("1.5 m", &room(), None).unwrap(), Sensor::Square(1.5));
}

#[test]
fn a_view_table_is_in_the_units_of_the_trips() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("view.csv"), "from_x,from_y,sees_x,sees_y\n0,0,0,1\n").unwrap();
    let read = |options| read_sensor("table:view.csv", &room(), Some(folder.path()), &options);
    let in_cells = Sensor::Table([(0, 6)].into());
    assert_eq!(read(options(Units::Cells)).unwrap(), (in_cells.clone(), vec![]));
    let (assumed, warnings) = read(TripOptions::default()).unwrap();
    assert_eq!(assumed, Sensor::Table([(30, 24)].into()));
    warned(&warnings, "read as metres");

    let sheet = folder.path().join("trips.csv");
    fs::write(&sheet, "start,goal,sensor\n0.5 0,1 0,table:view.csv\n").unwrap();
    let named = read_trips(&Input::path(&sheet), &room(), &TripOptions::default()).unwrap();
    warned(&named.warnings, "view.csv: the places were read as metres");
    fs::write(&sheet, "start,goal,sensor\n0 0,1 0,table:view.csv\n").unwrap();
    let named = read_trips(&Input::path(&sheet), &room(), &options(Units::Cells)).unwrap();
    assert_eq!(named.rows[0].sensor, Some(in_cells));
}

#[test]
fn titles_are_recognised_however_they_are_cased_ordered_or_joined() {
    for header in [
        "name,x_start,y_start,x_goal,y_goal,fleet",
        "robotName,startX,startY,goalX,goalY,fleetId",
        "NAME OF VEHICLE,X-FROM,Y-FROM,X-TO,Y-TO,FLEET NAME",
        "Robot ID,Start Position X,Start Position Y,x of goal,y of goal,Fleet",
        "id,col.start,row.start,Column (Goal),Row (Goal),name_fleet",
        "name,start_pos_x,start_pos_y,goal_pos_x,goal_pos_y,fleet",
        "name,X (cells) start,Y (cells) start,goal_cell_x,goal_cell_y,fleet",
    ] {
        let read = trips(&graph(HALL), format!("{header}\ncart,0,1,3,0,acme\n"));
        let read = read.unwrap_or_else(|error| panic!("{error} in {header}"));
        let labels = [&read.rows[0].name, &read.rows[0].fleet].map(Option::as_deref);
        assert_eq!(labels, [Some("cart"), Some("acme")], "{header}");
        assert_eq!((ends(&graph(HALL), &read), read.warnings), (vec![[0, 1, 3, 0]], vec![]));
    }
    let beside = trips(&graph(HALL), "start_x,start_y,start_station,goal\n0,1,dock,3 0").unwrap();
    warned(&beside.warnings, "\"start_station\" is ignored");
    let pixels = "name,Start X (px),Start Y (px),Goal X (px),Goal Y (px)\ncart,0,1,3,0";
    refused(trips(&graph(HALL), pixels), &["line 1", "Start X (px)", "with a unit: cells"]);
    refused(trips(&graph(HALL), "name;von;nach\na;0 0;1 0"), &["line 1", "a start and a goal"]);
}

#[test]
fn stations_have_the_titles_units_and_warnings_of_trips() {
    let read = |text: &str| {
        read_stations(&Input::bytes("stations", text.as_bytes()), &room(), &TripOptions::default())
            .unwrap()
    };
    let file = read("Station Name,Pos Y (mm),Pos X (mm),Station Type\ndock,5500,150cm,charger\n");
    let station = &file.stations[0];
    let labels = [&station.name, &station.kind].map(Option::as_deref);
    assert_eq!(
        (station.vertex, labels, file.warnings),
        (1, [Some("dock"), Some("charger")], vec![])
    );
    warned(&read("x,y\n1,1\n").warnings, "read as metres");
    warned(&read(",x,y\ndock,1.5,1\n").warnings, "column 1 has no title");
}

#[test]
fn what_a_spreadsheet_adds_around_the_trips_is_reported() {
    let read = |text| trips(&graph(HALL), text).unwrap().warnings;
    assert_eq!(read(",start,goal\n0,0 0,1 0\n"), []);
    warned(&read(",start,goal\ncart,0 0,1 0\n"), "column 1 has no title");
    warned(
        &read("name,start,goal\ncart,0 0,1 0\nTotal:,0 0,1 0\n"),
        "line 3: this row is read as a trip",
    );
}

#[test]
fn a_row_that_is_commented_out_is_skipped_aloud() {
    let shed = graph(RMF);
    let read = trips(&shed, "start,goal,name\n# charger,#0,a\n#2,#0,b\n#old,#0,c\n").unwrap();
    assert_eq!(ends(&shed, &read), [[2, 0, 0, 0]]);
    warned(&read.warnings, "line 2: passed over");
    warned(&read.warnings, "line 4: passed over");
    assert_eq!(trips(&shed, "fleet,start,goal\n#REF!,#2,#0\n#N/A,#1,#0").unwrap().rows.len(), 2);
}

#[test]
fn a_row_that_a_decimal_comma_lengthens_is_refused() {
    let read =
        |row| trips(&room(), format!("name,start_x,start_y,goal_x,goal_y,fleet,sensor\n{row}"));
    for row in ["cart,1,5,2,3,4,,", "cart,1,5,2,5,3,4,,", "cart,1,2,3,4,5,acme,"] {
        refused(read(row), &["line 2", "for the header's 7 columns"]);
    }
    assert_eq!(read("cart,1,2,3,4,acme,,").unwrap().rows[0].fleet.as_deref(), Some("acme"));
}

#[test]
fn a_placeholder_is_no_fleet() {
    for word in [
        "N.A.",
        "(none)",
        "TBD",
        "t.b.d.",
        "#REF!",
        "#NAME?",
        "#DIV/0!",
        "#NV",
        "Err:508",
        "<null>",
        "[blank]",
        "???",
        "\u{2014}",
        "not set",
        "No Fleet",
        "n/a",
        "k.A.",
        "-1",
        "xxx",
        "...",
        "－",
        "？",
        "ー",
        "❌",
        "Ｎ／Ａ",
        "Not in a fleet",
        "not yet known",
        "standalone",
        "n.b.",
        "NaT",
        "(Leer)",
        "(vide)",
        "-1.0",
    ] {
        let sheet = format!("start,goal,fleet\n0 0,1 0,{word}\n2 0,3 0,{word}\n");
        let read = trips(&graph(HALL), sheet).unwrap();
        assert_eq!([&read.rows[0].fleet, &read.rows[1].fleet], [&None; 2], "{word}");
        warned(&read.warnings, "stands alone");
    }
    assert!(!["a", "x", "0", "#1", "Nano", "北", "🚚"].into_iter().any(is_fleet_placeholder));
    warned(&fleet_warnings(["0", "0", "acme"]), "the fleet \"0\"");
    warned(&fleet_warnings(["Other", "Other"]), "the fleet \"Other\" may see each other");
    for name in ["n/a (contractor)", "N/A yet", "to be decided later", "no idea", "x", "0.0", "０"]
    {
        warned(&fleet_warnings([name, name]), "may see each other");
    }
    for names in [["Nordic", "Notts"], ["x", "y"], ["0.0", "1.0"], ["Fleet No. 1", "Fleet No. 2"]] {
        assert_eq!(fleet_warnings(names.repeat(2)), []);
    }
}

#[test]
fn near_identical_fleets_stay_apart_with_a_warning() {
    for other in ["Ac-me", "Acmee", "Acem", "Akme", "Acme Inc."] {
        let sheet = format!("start,goal,fleet\n0 0,1 0,Acme\n2 0,3 0,{other}\n");
        let read = trips(&graph(HALL), sheet).unwrap();
        assert_eq!(read.rows[1].fleet.as_deref(), Some(other));
        warned(&read.warnings, "are two fleets");
    }
    let series =
        ["a", "b", "0", "0", "1", "fleet 1", "fleet 2", "fleet 12", "team A", "team B", "-"];
    assert_eq!(fleet_warnings(series), []);
}

#[test]
fn a_name_on_two_rows_draws_a_warning() {
    let read = trips(&graph(HALL), "name,start,goal\ncart,0 0,3 0\ntug,1 0,1 0\nCart,3 0,0 2\n");
    warned(&read.unwrap().warnings, "\"Cart\" is on lines 2 and 4");
}

#[test]
fn unknown_keys_are_named() {
    let outdented = GRID_YAML.replace("  obstacles", "obstacles");
    warned(&map(&outdented).unwrap().warnings, "line 3: \"obstacles\" is ignored");
    let moving = format!("{GRID_YAML}dynamic_obstacles: {{person: []}}\n");
    warned(&map(&moving).unwrap().warnings, "\"dynamic_obstacles\"");
    warned(&trips(&graph(HALL), &moving).unwrap().warnings, "\"dynamic_obstacles\"");
    let merged = GRID_YAML.replace("name: b", "<<: {sensr: 2}");
    warned(&map(merged).unwrap().warnings, "\"sensr\"");
    let stored = map_text(&graph(RMF)).replacen('{', "{\"doors\": 1, ", 1);
    warned(&map(stored).unwrap().warnings, "\"doors\"");
    let turning = SCHEDULE.replace("t: 0", "t: 0, yaw: 1");
    warned(&plan(&graph(HALL), turning).unwrap().warnings, "\"yaw\" (2)");
}

#[test]
fn each_figure_that_a_plan_states_is_compared_with_its_paths() {
    let hall = graph(HALL);
    let warnings = |text: &str| plan(&hall, text).unwrap().warnings;
    let stated = warnings(&RESULT.replace("2\nsoc=3", "3\nsoc=99\nmakespan=7\nsolved=0"));
    assert_eq!(stated.len(), 4);
    warned(&stated, "agents=3, but its paths give 2");
    warned(&stated, "soc=99, but its paths give 3");
    warned(&warnings(&SCHEDULE.replace("cost: 3", "cost: 4")), "cost=4");
    assert_eq!(warnings(&format!("makespan=3\n{RESULT}3:(1,0),(1,2),\n")), []);

    let walk = plan(&hall, RESULT).unwrap().into_plan().unwrap();
    let text = |format| plan_text(format, &hall, &walk, &PlanInfo::default());
    for format in crate::properties::PLAN_FORMATS {
        assert_eq!(warnings(&text(format)), []);
    }
    let json = text(PlanFormat::Json);
    warned(&warnings(&json.replace("\"soc\": 3", "\"soc\": 5")), "soc=5");
    warned(&warnings(&json.replace("\"cost\": 2", "\"cost\": 5")), "cost stated for \"agent1\"");
    warned(&warnings(&json.replace("\"cost\"", "\"delay\"")), "\"delay\" (2)");
}

#[test]
fn the_files_of_other_benchmarks_are_read() {
    assert_eq!(graph("type octile\nheight 1\nwidth 3\nmap\n.ES\n").vertex_count(), 3);
    let sizeless = trips(&graph(HALL), SCENARIO.replace("\t4\t3\t", "\t0\t0\t")).unwrap();
    assert_eq!(ends(&graph(HALL), &sizeless), [[0, 0, 3, 1], [2, 2, 0, 1]]);
}

#[test]
fn a_file_of_another_kind_is_refused_as_what_it_is() {
    let hall = graph(HALL);
    for (text, kind) in [
        (r#"{"mapFile": "maze.map", "teamSize": 4}"#, "League of Robot Runners"),
        (r#"{"headerId": 1, "orderId": "a", "nodes": []}"#, "VDA 5050"),
        (r#"{"$schema": "x", "properties": {"layouts": {}}}"#, "JSON schema"),
        (r#"{"robots": [{"at": [0, 0]}]}"#, "JSON of a kind"),
        ("[[0, 0, 1],\n [0, 1, 0]]", "JSON of a kind"),
        ("map_server:\n  ros__parameters:\n    topic: map", "YAML of a kind"),
        ("<?xml version=\"1.0\"?>\n<graphml/>", "XML"),
        ("map_name,scen_type,type_id,agents,solution_plan\nm,even,1,1,rr", "MAPF Tracker"),
    ] {
        refused(map(text), &[kind, "not a map"]);
        refused(trips(&hall, text), &[kind, "not a file of trips"]);
        refused(plan(&hall, text), &[kind, "not a plan"]);
    }
    refused(trips(&hall, LIF), &["LIF layout"]);
    refused(trips(&hall, HALL), &["MovingAI map"]);
    refused(plan(&hall, ROUTE_GRAPH), &["GeoJSON"]);
    refused(map(SHEET), &["a table of trips"]);
}

#[test]
fn a_separator_of_thousands_is_not_taken_for_a_decimal_one() {
    for (units, text) in [
        (Units::Metres, "start_x (mm),start_y (mm),goal\n\"1,500\",500,1 1"),
        (Units::Millimetres, "start_x;start_y;goal\n500;1.500;1 1"),
        (Units::Metres, "start;goal\n1,500 mm 500 mm;1 1"),
        (Units::Centimetres, "start;goal\n(-1.500, 5);1 1"),
        (Units::Feet, "start;goal\n1,500 2;1 1"),
        (Units::Inches, "agents:\n- {start: [1.500, 1], goal: [1, 1]}"),
    ] {
        refused(trips_in(units, text), &["line 2", "may be thousands"]);
    }
    refused(parse_sensor("disc:1,500mm", &room(), None), &["may be thousands"]);
    for start in ["0.500 1500.000", "1.50 1500", "1.5000mm 1.500m"] {
        let read = trips_in(Units::Millimetres, &format!("start,goal\n{start},1 1")).unwrap();
        assert_eq!(ends(&room(), &read), [[0, 4, 0, 5]]);
    }
}

#[test]
fn the_agents_in_a_map_have_the_units_of_any_others() {
    let text = "roadmap: {undirected: true, vertices: {A: [3, 0], B: [0.03, 0]}, edges: [[A, B]]}\n\
                agents:\n- {start: [3, 0], goal: A}";
    for (units, start) in [(Units::Metres, 0), (Units::Centimetres, 1)] {
        let read = map_with(text, |it| it.units = Some(units)).unwrap();
        let apart =
            read_trips(&Input::bytes("site", text.as_bytes()), &read.graph, &options(units));
        let own = read.trips.unwrap();
        assert_eq!((own.rows[0].member.start, own.rows), (start, apart.unwrap().rows));
    }
    refused(map_with(GRID_YAML, |it| it.units = Some(Units::Millimetres)), &["no scale"]);
}

#[test]
fn a_name_may_begin_with_the_mark_of_a_comment() {
    let site = graph("roadmap: {undirected: true, edges: [['#A', B], [B, '# C']]}");
    let views = |text: &str| read_view_table(&Input::bytes("views", text.as_bytes()), &site);
    let table = views("from,sees\n#A,B\n# B,B\n# C,#A\nB,B").unwrap();
    assert_eq!(table, Sensor::Table([(0, 1), (1, 1), (2, 0)].into()));
    refused(views("from,sees\n#B,#A\nB,B"), &["line 2", "a row or a comment"]);
    refused(views("camera,from,sees\n#north,B,#A\nsouth,B,B"), &["line 2", "a row or a comment"]);
    refused(views("#A,B\nfrom,sees\nB,B"), &["line 1", "above the header"]);

    assert_eq!(trips(&site, "start,goal\n#A,B\nB,#A").unwrap().rows.len(), 2);
    let named = trips(&site, "name,start,goal\n#A1,B,#A\n# spare,B,B\n#A2,#A,B").unwrap();
    let names: Vec<_> = named.rows.iter().filter_map(|row| row.name.as_deref()).collect();
    assert_eq!(names, ["#A1", "#A2"]);
    let mixed = trips(&site, "name,start,goal\n#A1,B,#A\ncart,#A,B").unwrap();
    warned(&mixed.warnings, "line 2: passed over as a comment, though it looks like a whole row");
}

#[test]
fn only_a_column_that_names_the_fleet_or_the_sensor_is_taken_for_it() {
    let read = |titles: &str| trips(&graph(HALL), format!("start,goal,{titles}\n0 0,1 0,1,acme"));
    for title in ["no fleet", "fleet no", "Fleet Number", "sensor id", "view no"] {
        let read = read(&format!("{title},name")).unwrap();
        assert_eq!((&read.rows[0].fleet, &read.rows[0].sensor), (&None, &None));
        warned(&read.warnings, &format!("{title:?} is ignored"));
    }
    for titles in ["fleet no,fleet name", "fleet id,fleet"] {
        assert_eq!(read(titles).unwrap().rows[0].fleet.as_deref(), Some("acme"));
    }
    refused(read("fleet id,fleet name"), &["line 1", "could be the fleet"]);
    assert_eq!(read("robot no,robot name").unwrap().rows[0].name.as_deref(), Some("acme"));
}

#[test]
fn the_unit_in_a_sensors_title_is_that_of_its_radii() {
    for title in ["sensor (cm)", "View radius in cm"] {
        let rows = ["150", "disc:250", "disc:2m", "hops:2", ""].map(|it| format!("0 0,1 0,{it}\n"));
        let read = trips_in(Units::Cells, &format!("start,goal,{title}\n{}", rows.concat()));
        let sensors: Vec<_> = read.unwrap().rows.into_iter().filter_map(|row| row.sensor).collect();
        let wanted = [Sensor::Square(1.5), Sensor::Disc(2.5), Sensor::Disc(2.0), Sensor::Hops(2)];
        assert_eq!(sensors, wanted);
    }
}

#[test]
fn of_several_titles_for_a_place_the_plainest_is_read() {
    let shed = graph(RMF);
    for text in [
        "start_node_id,goal_node_id\ncharger,#0",
        "startNodeId,endNodeId\ncharger,#0",
        "start_node,source_id,goal name\ncharger,17,#0",
        "start_pos_x,start_pos_y,start_station,goal\n3,-2,dock,#0",
    ] {
        assert_eq!(ends(&shed, &trips(&shed, text).unwrap()), [[2, 0, 0, 0]], "{text}");
    }
}

#[test]
fn a_shifted_row_is_no_vehicle_that_stays() {
    let (hall, shed) = (graph(HALL), graph(RMF));
    for (graph, text) in [
        (&shed, "start,goal,fleet\nloading bay,,charger"),
        (&shed, "name,start,goal\nloading bay,charger"),
        (&shed, "start,goal,fleet\ncharger,,#1"),
        (&hall, "start,goal,fleet\n0 0,,3 0"),
        (&hall, "start,goal,\n0 0,,3 0"),
        (&hall, "name;start;goal\n(0,0);(3,0)"),
    ] {
        refused(trips(graph, text), &["line 2", "holds a place"]);
    }
    for text in [
        "start;goal;fleet;sensor\ncharger;;1;2,5",
        "start,goal,fleet\ncharger,-,charger",
        "start,goal,home\ncharger,,loading bay",
    ] {
        assert_eq!(ends(&shed, &trips(&shed, text).unwrap()), [[2, 0, 2, 0]], "{text}");
    }
}
