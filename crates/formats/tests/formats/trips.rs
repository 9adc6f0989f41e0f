use veilpath_core::{Graph, Sensor};
use veilpath_formats::write_groups;

use crate::fixtures::*;

#[test]
fn every_way_of_listing_two_trips_gives_those_two() {
    let hall = graph(HALL);
    for listing in [
        SCENARIO,
        SHEET,
        "0 my hall 2.map 4 3 0 0 3 1 3,41\n0  my hall 2.map  4 3  2 2  0 1  2,5",
        "VERSION 1.0\n0;hall 4;4;3;0;0;3;1\n0;hall 4;4;3;2;2;0;1\n",
        "version 1,,,,,,,,\n0,hall.map,4,3,0,0,3,1,3.4\n,,,,,,,,\n0,\"hall.map\",4,3,2.0,2,0,1,2\n",
        "sep=;\nStart X;Start Y;Goal X;Goal Y;;\n0;0;3,0;1E+00;;\n;;;;;\n2;2;0;1;;\n",
        "goal, start\n(3,1), (0,0)\n \"0,1\", [2, 2]\n",
        "From\tTo\n0,0\t3,1\n2 2\t0;1\n",
        "name start_x start_y goal_x goal_y\na 0 0 3 1\nb   2 2   0 1\n",
        "agents:\n- {start: [0, 0], goal: [3, 1]}\n- {start: [2, 2], goal: [0, 1]}\n",
    ] {
        let read = trips(&hall, listing).unwrap_or_else(|error| panic!("{error} in {listing}"));
        assert_eq!(ends(&hall, &read), [[0, 0, 3, 1], [2, 2, 0, 1]], "{listing}");
        assert_eq!(read.warnings, [], "{listing}");
    }
}

#[test]
fn rows_keep_their_line_name_fleet_and_sensor() {
    let rows = trips(&graph(HALL), SHEET.replace('\n', "\n\n")).unwrap().rows;
    assert_eq!((rows[0].line, rows[1].line), (3, 5));
    assert_eq!((rows[0].name.as_deref(), rows[0].fleet.as_deref()), (Some("Zoë"), Some("Acme")));
    assert_eq!((&rows[0].sensor, &rows[1].sensor), (&Some(Sensor::Disc(2.5)), &None));
    assert_eq!(rows[1].fleet, None);
}

#[test]
fn words_for_no_fleet_make_no_fleet() {
    let sheet =
        "start,goal,fleet\n0 0,0 0,None\n0 0,0 0,-\n0 0,0 0,N/A\n0 0,0 0,Acme\n0 0,0 0,ACME";
    let read = trips(&graph(HALL), sheet).unwrap();
    let fleets: Vec<_> = read.rows.iter().map(|row| row.fleet.as_deref()).collect();
    assert_eq!(fleets, [None, None, None, Some("Acme"), Some("Acme")]);
    warned(&read.warnings, "line 6");
}

#[test]
fn no_row_of_a_scenario_is_skipped_silently() {
    let with = |from, to| trips(&graph(HALL), SCENARIO.replace(from, to));
    refused(with("\t2\t2\t", "\t2\tx\t"), &["line 3", "start y \"x\""]);
    refused(with("\t2\t2\t", "\t2.000\t2\t"), &["line 3", "\"2.000\""]);
    refused(with("\t2\t2\t", "\t2\t"), &["line 3", "6 numbers"]);
    refused(with("\t4\t3\t0\t0\t3\t1\t3.41", ""), &["line 2", "not a row"]);
    refused(with("2.5\n", "2.5\nthe end\n"), &["line 4", "not a row"]);
    refused(with("version 1", "version 2"), &["line 1", "version 1"]);
    refused(trips(&graph(HALL), "version 1\n"), &["no trips"]);
    warned(&with("\n0\t", "\n#0\t").unwrap().warnings, "line 3");
    warned(
        &with("version", "Monday's trips from start to goal\nversion").unwrap().warnings,
        "line 1",
    );
}

#[test]
fn no_row_or_column_of_a_sheet_is_skipped_silently() {
    let with = |from, to| trips(&graph(HALL), SHEET.replace(from, to));
    refused(with("disc:2.5", "disc:2,5"), &["line 2", "8 values", "decimal comma"]);
    refused(with("disc:2.5", "radar"), &["line 2", "\"radar\"", "square:R"]);
    refused(with("Acme", "\"Acme"), &["line 2", "never closed"]);
    refused(with("2,2,0,1", "2,2,,1"), &["line 3", "goal is missing"]);
    refused(with("2,2,0,1", "2,2,0.5,1"), &["line 3", "\"0.5\"", "whole number"]);
    refused(with("goal_y", "goal_x"), &["line 1", "one for x and one for y"]);
    refused(with("sensor", "Fleet"), &["line 1", "twice"]);
    refused(with("_x", "_x (m)"), &["no scale"]);
    refused(trips(&graph(HALL), "a,0,0,3,1\n"), &["needs a header"]);
    warned(&with("sensor", "sensr").unwrap().warnings, "\"sensr\" is ignored");
    warned(&with("0,1,,", "0,1").unwrap().warnings, "line 3");
}

#[test]
fn a_scenario_for_another_map_is_refused() {
    refused(trips(&graph("...\n..."), SCENARIO), &["line 2", "4 x 3", "3 x 2"]);
    refused(trips(&graph("...\n...\n...\n..."), SCENARIO), &["swapped"]);
}

#[test]
fn a_hint_is_given_only_when_it_would_fix_every_row() {
    let hall = graph(HALL);
    refused(trips(&hall, "start,goal\n0 0,1 3\n"), &["goal (1,3) is outside", "x and y swapped"]);
    refused(trips(&hall, "start,goal\n1 1,4 2\n"), &["start (1,1) is on a wall", "counts from 1"]);
    let error = trips(&hall, "start,goal\n0 0,1 3\n3 0,0 0\n").unwrap_err().to_string();
    assert!(error.ends_with("y is 0 to 2"), "{error}");
}

#[test]
fn too_few_rows_are_an_error() {
    let read = trips(&graph(HALL), SCENARIO).unwrap();
    assert_eq!(read.first(2).unwrap().len(), 2);
    refused(read.first(3), &["trips", "3 rows", "only 2"]);
}

#[test]
fn roadmap_places_go_by_name_number_or_point() {
    let shed = graph(RMF);
    let read = trips(&shed, "start,goal\nLoading  Bay,#1\n1,3.2 -1.9\n#0,charger\n").unwrap();
    assert_eq!(ends(&shed, &read), [[0, 0, 1, 0], [1, 0, 2, 0], [0, 0, 2, 0]]);
    refused(trips(&shed, "start,goal\ncharger,dock\n"), &["\"dock\"", "\"loading bay\""]);
    refused(trips(&shed, "start,goal\ncharger,1.5 0\n"), &["more than 0.5 m"]);
    let twins = graph(&RMF.replace("charger", "loading bay"));
    refused(trips(&twins, "start,goal\nloading bay,#1\n"), &["several vertices"]);
    let decomposed = trips(&graph(ROADMAP_YAML), "start,goal\nCafe\u{301},7\n").unwrap();
    assert_eq!((decomposed.rows[0].member.start, decomposed.rows[0].member.goal), (1, 2));
}

#[test]
fn debug_shows_no_place() {
    let wide = Graph::grid(9000, 1, &[true; 9000]).unwrap();
    let read = trips(&wide, "name,start,goal\nsecret,7777 0,8888 0\n").unwrap();
    let error = trips(&wide, "start,goal\n7777 5,8888 0\n").unwrap_err();
    assert!(error.to_string().contains("7777"));
    let shown = format!("{read:?} {error:?}");
    assert!(!["7777", "8888", "secret"].iter().any(|word| shown.contains(word)), "{shown}");
}

#[test]
fn published_rows_keep_nothing_of_the_real_row() {
    let (hall, mut written) = (graph(HALL), Vec::new());
    write_groups(&mut written, &hall, "a\tb.map", &trips(&hall, SCENARIO).unwrap().members())
        .unwrap();
    let expected = "version 1\n0\ta_b.map\t4\t3\t0\t0\t3\t1\t0\n0\ta_b.map\t4\t3\t2\t2\t0\t1\t0\n";
    assert_eq!(str::from_utf8(&written), Ok(expected));
}

#[test]
fn groups_read_back_whatever_the_map_is_called() {
    for site in [graph(HALL), graph(RMF)] {
        let members =
            trips(&site, "start_col,start_row,goal_col,goal_row\n0,0,2,0").unwrap().members();
        for name in ["", "from to 3 1", "a,b,c,d,e,f,g,h", ";\"|", "start,goal,", &"x ".repeat(99)]
        {
            let mut written = Vec::new();
            write_groups(&mut written, &site, name, &members).unwrap();
            assert_eq!(trips(&site, written).unwrap().members(), members, "{name}");
        }
    }
}
