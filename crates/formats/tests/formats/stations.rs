//! Files of stations and of classes.

use veilpath_core::{Class, Classes, Frame, Graph, Place, Station};
use veilpath_formats::{
    ClassesFile, FormatError, Input, StationsFile, TripOptions, Units, read_classes, read_stations,
    write_classes,
};

use crate::fixtures::{HALL, RMF, graph, refused, warned};

fn stations(graph: &Graph, text: &str) -> Result<StationsFile, FormatError> {
    read_stations(&Input::bytes("stations", text.as_bytes()), graph, &TripOptions::default())
}

fn classes(graph: &Graph, text: &str) -> Result<ClassesFile, FormatError> {
    read_classes(&Input::bytes("classes", text.as_bytes()), graph, &TripOptions::default())
}

fn written(graph: &Graph, classes: &Classes) -> String {
    let mut bytes = Vec::new();
    write_classes(&mut bytes, graph, classes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn stations_are_placed_as_trips_are() {
    let (hall, shed) = (graph(HALL), graph(RMF));
    for (graph, text, name) in [
        (&hall, "x,y\n2,0\n", None),
        (&hall, "x;y\n2;0\n", None),
        (&hall, "Stations of the hall\nStation;Y;X\nDock 1;0;2\n", Some("Dock 1")),
        (&hall, "name,place\nDock 1,(2,0)\n", Some("Dock 1")),
        (&shed, "name,kind\nCharger,power\n", Some("charger")),
        (&shed, "place\n#2\n", Some("charger")),
        (&shed, "x (m),y (m),name\n3.1,-2,plug\n", Some("plug")),
    ] {
        let read = stations(graph, text).unwrap().stations;
        assert_eq!((read.len(), read[0].vertex, read[0].name.as_deref()), (1, 2, name), "{text}");
    }
    let read = stations(&hall, "x,y,kind,note\n0,0,Dock,\n1,0,dock ,\n").unwrap();
    assert_eq!(read.stations[0].kind, read.stations[1].kind);
    warned(&read.warnings, "line 3: the kind \"dock\" is taken to be \"Dock\"");
    warned(&read.warnings, "\"note\" is ignored");
}

#[test]
fn bad_files_are_refused_by_line() {
    let hall = graph(HALL);
    refused(stations(&hall, "0,0\n1,0\n"), &["no header", "name,x,y,kind"]);
    refused(stations(&hall, "x,y\n"), &["no stations"]);
    refused(stations(&hall, "x,name\n1,a\n"), &["line 1", "one for x and one for y"]);
    refused(stations(&hall, "x,y\n1,1\n"), &["line 2", "on a wall"]);
    refused(stations(&hall, "x,y\n1,0\n1,0\n"), &["line 3", "line 2", "once"]);
    refused(stations(&hall, "x,y,kind,Kind\n1,0,a,b\n"), &["given twice"]);
    refused(classes(&hall, "x,y\n1,0\n"), &["no column \"class\""]);
    refused(classes(&hall, "class,x,y\na,0,0\n,1,0\n"), &["line 3", "class is missing"]);
    refused(classes(&hall, "class,x,y\na,0,0\nb,1,0\nb,2,0\n"), &["line 2", "\"a\" has 1 row"]);
    refused(classes(&hall, "class,x,y,dwell\na,0,0,2\na,1,0,3\n"), &["line 3", "differs"]);
    refused(classes(&hall, "class,x,y,dwell\na,0,0,-1\n"), &["\"-1\"", "whole number"]);
    refused(classes(&hall, "class,x,y,version\na,0,0,2\n"), &["version is \"2\""]);
}

#[test]
fn a_class_gathers_its_rows_in_order() {
    let text = "class,x,y,dwell,kind\nb,3,0,,dock\na,1,0,,\nb,0,0,4,rack\na,2,0,,\n";
    let read = classes(&graph(HALL), text).unwrap();
    let summary = |it: &Class| (it.name.clone(), it.vertices().collect::<Vec<_>>(), it.dwell);
    let found: Vec<_> = read.classes.all().iter().map(summary).collect();
    assert_eq!(found, [("b".into(), vec![3, 0], 4), ("a".into(), vec![1, 2], 0)]);
    warned(&read.warnings, "the class \"b\" mixes kinds");
    assert!(read.warnings[0].is_privacy());
}

#[test]
fn written_classes_read_back_exactly_and_hold_no_formula() {
    let framed =
        |cell_size| graph(HALL).with_frame(Frame { origin: [-1.0, 2.0], yaw: 0.3, cell_size });
    let on_one_spot = Place { name: Some("twin".into()), position: Some([1.0, 1.0]) };
    let roadmap = |place| Graph::roadmap(vec![place; 3], &[]).unwrap();
    let graphs = [
        graph(HALL),
        framed(0.05),
        framed(1e-8),
        graph(RMF),
        roadmap(Place::default()),
        roadmap(on_one_spot),
    ];
    let names =
        ["=1+1", "+a", "-", "@b", "'c", "'=d", "\"e\"", "(f", "g)", "h, \"i\"; j", "# k", "é"];
    let mut in_cells = TripOptions::default();
    in_cells.units = Some(Units::Cells);
    for (graph, names) in graphs.iter().flat_map(|it| names.windows(3).map(move |n| (it, n))) {
        let mut class = Class::new(names[0], [2, 0, 1].map(Station::new).into());
        class.dwell = 7;
        class.stations[0].name = Some(names[1].into());
        class.stations.iter_mut().for_each(|station| station.kind = Some(names[2].into()));
        let original = Classes::new(graph, vec![class]).unwrap();
        let text = written(graph, &original);
        let read = read_classes(&Input::bytes("c", text.as_bytes()), graph, &in_cells).unwrap();
        assert_eq!((read.classes, read.warnings.len()), (original, 0), "{text}");
        for record in csv::Reader::from_reader(text.as_bytes()).records() {
            let is_text = |cell: &str| !cell.starts_with(['=', '+', '-', '@']);
            assert!(record.unwrap().iter().all(|it| is_text(it) || it.parse::<f64>().is_ok()));
        }
    }
}

#[test]
fn version_1_stays_as_it_is() {
    let text = "class,x,y,name,kind,dwell,version\nd,3,0,Dock 1,dock,2,1\nd,0,2,,dock,2,1\n";
    let hall = graph(HALL);
    assert_eq!(written(&hall, &classes(&hall, text).unwrap().classes), text);
}

#[test]
fn a_roadmap_without_coordinates_gets_names_that_outlast_a_new_numbering() {
    let roadmap = |names: &[&str]| {
        let place = |name: &&str| Place { name: Some((*name).into()), position: None };
        Graph::roadmap(names.iter().map(place).collect(), &[]).unwrap()
    };
    let text = |graph: &Graph| {
        let class = Class::new("c", [0, 1].map(Station::new).into());
        written(graph, &Classes::new(graph, vec![class]).unwrap())
    };
    let vertices = |graph: &Graph, text: &str| {
        classes(graph, text).unwrap().classes.all()[0].vertices().collect::<Vec<_>>()
    };
    assert_eq!(vertices(&roadmap(&["x", "1 2", "bay"]), &text(&roadmap(&["bay", "1 2"]))), [2, 1]);
    let odd = roadmap(&["=bay", "gate"]);
    assert!(!text(&odd).contains("=bay") && vertices(&odd, &text(&odd)) == [0, 1]);
}
