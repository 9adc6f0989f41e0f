use std::fs;

use veilpath_core::Sensor;
use veilpath_formats::{
    Input, TripOptions, parse_sensor, read_trips, read_view_table, sensor_text, write_view_table,
};

use crate::fixtures::*;

#[test]
fn sensors_are_read_in_many_spellings_and_printed_in_one() {
    for (spelling, sensor, printed) in [
        ("1", Sensor::Square(1.0), "square:1"),
        ("Square = -0", Sensor::Square(0.0), "square:0"),
        (" DISK: 2,5 ", Sensor::Disc(2.5), "disc:2.5"),
        ("hops 2", Sensor::Hops(2), "hops:2"),
        ("sight:4", Sensor::Sight(4.0), "sight:4"),
    ] {
        for text in [spelling, printed] {
            let read = parse_sensor(text, &graph(HALL), None).unwrap();
            assert_eq!((&read, sensor_text(&read, "").as_str()), (&sensor, printed));
        }
    }
}

#[test]
fn a_bad_sensor_is_told_what_is_accepted() {
    let parse = |spec| parse_sensor(spec, &graph(HALL), None);
    for spec in ["disc:-1", "disc:nan", "square:1001", "sight:", "hops:1.5", "hops:-1"] {
        refused(parse(spec), &[spec, "0 to 1000"]);
    }
    refused(parse("cone:3"), &["square:R, disc:R"]);
    refused(parse("disc:2m"), &["no scale"]);
    refused(parse("table:views.csv"), &["cannot be named here"]);
}

#[test]
fn a_table_is_found_beside_the_trips_and_stays_asymmetric() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my views.csv"), VIEW_TABLE).unwrap();
    let sheet = folder.path().join("trips.csv");
    fs::write(&sheet, "start,goal,sensor\n0 0,1 0,table:my views.csv\n").unwrap();
    let read = read_trips(&Input::path(sheet), &graph(HALL), &TripOptions::default()).unwrap();
    assert_eq!(read.rows[0].sensor, Some(Sensor::Table([(0, 3), (5, 6)].into())));
}

#[test]
fn a_written_table_reads_back() {
    for site in [graph(HALL), graph(RMF)] {
        let mut bytes = Vec::new();
        write_view_table(&mut bytes, &site, &[(2, 0), (0, 1), (2, 0)]).unwrap();
        let text = String::from_utf8(bytes).unwrap();
        let read = |text: &str| read_view_table(&Input::bytes("views", text.as_bytes()), &site);
        assert_eq!(read(&text).unwrap(), Sensor::Table([(0, 1), (2, 0)].into()));
        refused(read(&text.replace("version 1", "version 2")), &["newer veilpath"]);
        refused(read(&format!("{text}0,0,9,9\n")), &["line 5", "(9,9)"]);
    }
}

/// A lost pair would let an agent be seen.
#[test]
fn a_table_with_a_row_in_doubt_is_refused() {
    let read = |text: &str| read_view_table(&Input::bytes("views", text.as_bytes()), &graph(RMF));
    refused(read("from,sees\n#0\n"), &["line 2", "missing"]);
    refused(read("from,sees,\n#0,#1,#2\n"), &["line 2", "one row for each pair"]);
    refused(read("from,sees,also\n#0,#1,#2\n"), &["line 2", "one row for each pair"]);
    refused(read("#0,#2\nfrom,sees\n#0,#1\n"), &["line 1", "above the header"]);
    assert!(read("from,sees,note\n#0,#1,by the gate\n").is_ok());
    assert!(read("Cameras of the shed\nfrom,sees\n# the gate\n#0,#1\n").is_ok());
}
