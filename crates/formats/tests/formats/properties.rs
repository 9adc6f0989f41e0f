//! What must hold for any bytes at all. The mutation test and the fuzz target share this file.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;
use std::sync::LazyLock;

use veilpath_core::{Frame, Graph, Place};
use veilpath_formats::{
    EventWriter, Input, MapOptions, PlanFormat, PlanInfo, TripOptions, parse_sensor, read_classes,
    read_events, read_map, read_orders, read_plan, read_stations, read_trips, read_vehicles,
    read_view_table, sensor_text, write_classes, write_groups, write_map, write_plan,
};
use zip::CompressionMethod;

pub const PLAN_FORMATS: [PlanFormat; 4] =
    [PlanFormat::Lacam, PlanFormat::Json, PlanFormat::Paths, PlanFormat::Schedule];

static SITES: LazyLock<[Graph; 3]> = LazyLock::new(|| {
    let hall = Graph::from_ascii(".... .@@. ...@").unwrap();
    let frame = Frame { origin: [-1.0, -1.0], yaw: 0.2, cell_size: 1.5 };
    let place = |(name, x): (Option<&str>, f64)| Place {
        name: name.map(String::from),
        position: Some([x, 0.0]),
    };
    let places = [(Some("Dock"), 0.0), (None, 2.0), (Some("7"), 3.0)].map(place).into();
    [hall.clone(), hall.with_frame(frame), Graph::roadmap(places, &[(0, 1), (1, 2)]).unwrap()]
});

/// Gives `bytes` to every reader. None may panic, and what one accepts must survive being written
/// and read again. Returns whether any reader accepted.
///
/// An image, or a YAML file that names one, is put in the folder `scratch` and read as a map and as
/// a mask. The XML of a sheet is packed into a workbook, as a mutant of that would fail its checksum.
pub fn check_readers(bytes: &[u8], scratch: &Path) -> bool {
    if let [b'P', b'0'..=b'9', ..] | [0x89, ..] | [b'B', b'M', ..] = bytes {
        let yaml = "{image: my floor.img, resolution: 1, origin: [0, 0, 0], occupied_thresh: 0.6, \
                    free_thresh: 0.2}";
        return check_ros(yaml.as_bytes(), bytes, scratch);
    }
    if bytes.starts_with(b"image: my floor.img\n") {
        return check_ros(bytes, b"P2 3 2 255 0 205 254 255 0 255", scratch);
    }
    if bytes.starts_with(b"<worksheet") {
        return check_readers(&workbook(&[("Sheet", bytes)], &[]), scratch);
    }
    let choice: usize = bytes.iter().map(|&byte| usize::from(byte)).sum();
    let (input, site) = (Input::bytes("file", bytes), &SITES[choice % 3]);
    let mut options = MapOptions::default();
    options.subdivide = choice.is_multiple_of(5).then_some(2.0);
    options.vehicle_radius = (choice % 5 > 2).then_some(0.4);
    options.vehicle_type = bytes.windows(4).any(|word| word == b"fork").then(|| "tug".into());
    check_map(&input, &options)
        | check_stations(&input, site)
        | check_trips(&input, site)
        | check_day(&input, site)
        | check_plan(&input, site)
        | check_sensor(bytes, site)
        | read_view_table(&input, site).is_ok()
}

fn check_ros(yaml: &[u8], image: &[u8], scratch: &Path) -> bool {
    let path = scratch.join("map.yaml");
    fs::write(scratch.join("my floor.img"), image).unwrap();
    fs::write(&path, yaml).unwrap();
    let mut masked = MapOptions::default();
    masked.keep_out = Some(path.clone());
    masked.vehicle_radius = (yaml.len() + image.len()).is_multiple_of(2).then_some(0.6);
    for site in SITES.iter() {
        check_map(&Input::bytes("site", &written(|out| write_map(out, site))), &masked);
    }
    masked.keep_out = None;
    check_map(&Input::path(&path), &masked) | check_map(&Input::path(path), &MapOptions::default())
}

/// An .xlsx file of `sheets`, each a name and its XML, and of further `parts`. A sheet whose name
/// begins with a dot is hidden.
pub fn workbook(sheets: &[(&str, &[u8])], parts: &[(&str, &[u8])]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, bytes: &[u8]| {
        let is_long = bytes.len() > 10_000;
        let method = if is_long { CompressionMethod::Deflated } else { CompressionMethod::Stored };
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        zip.start_file(name, options).unwrap();
        zip.write_all(bytes).unwrap();
    };
    let link = |id: &str, kind: &str, target: &str| {
        format!(r#"<Relationship Id="{id}" Type="{KINDS}/{kind}" Target="{target}"/>"#)
    };
    let (mut list, mut links) = (String::new(), String::new());
    for (at, (name, xml)) in sheets.iter().enumerate() {
        let state = if name.starts_with('.') { "hidden" } else { "visible" };
        list += &format!(r#"<sheet name="{name}" state="{state}" r:id="s{at}"/>"#);
        links += &link(&format!("s{at}"), "worksheet", &format!("worksheets/{at}.xml"));
        add(&format!("xl/worksheets/{at}.xml"), xml);
    }
    let book = format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{list}</sheets></workbook>"#);
    let root = link("book", "officeDocument", "xl/workbook.xml");
    add("xl/workbook.xml", book.as_bytes());
    for (name, links) in [("xl/_rels/workbook.xml.rels", links), ("_rels/.rels", root)] {
        add(name, format!("<Relationships>{links}</Relationships>").as_bytes());
    }
    parts.iter().for_each(|(name, bytes)| add(name, bytes));
    zip.finish().unwrap().into_inner()
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}

fn check_map(input: &Input, options: &MapOptions) -> bool {
    let Ok(map) = read_map(input, options) else { return false };
    if map.graph.vertex_count() < 10_000 {
        let first = written(|out| write_map(out, &map.graph));
        let again = read_map(&Input::bytes("again", &first), &MapOptions::default()).unwrap();
        assert_eq!(written(|out| write_map(out, &again.graph)), first);
        assert!(map.graph.has_lanes_of(&again.graph));
    }
    true
}

fn check_trips(input: &Input, site: &Graph) -> bool {
    let read = |input| read_trips(input, site, &TripOptions::default());
    let Ok(trips) = read(input) else { return false };
    let map_file = trips.rows[0].name.as_deref().unwrap_or("map");
    let groups = written(|out| write_groups(out, site, map_file, &trips.members()));
    assert_eq!(read(&Input::bytes("again", &groups)).unwrap().members(), trips.members());
    true
}

fn check_day(input: &Input, site: &Graph) -> bool {
    let (options, is_on_map) = (&TripOptions::default(), |v| site.vertices().contains(&v));
    let vehicles = read_vehicles(input, site, options).map(|it| it.members());
    assert!(vehicles.iter().flatten().all(|it| it.start == it.goal && is_on_map(it.start)));
    let orders = read_orders(input, site, options, &[Some("Tug"), None]).map(|it| it.rows);
    assert!(orders.iter().flatten().all(|it| it.vehicle < 2 && is_on_map(it.goal)));
    let Ok(events) = read_events(input, 2) else { return vehicles.is_ok() || orders.is_ok() };
    let again = written(|out| {
        let mut writer = EventWriter::new(out)?;
        events.iter().try_for_each(|event| writer.write(event))
    });
    assert_eq!(read_events(&Input::bytes("again", &again), 2).unwrap(), events);
    true
}

fn check_stations(input: &Input, site: &Graph) -> bool {
    let options = &TripOptions::default();
    let Ok(file) = read_classes(input, site, options) else {
        return read_stations(input, site, options).is_ok();
    };
    let first = written(|out| write_classes(out, site, &file.classes));
    let again = read_classes(&Input::bytes("again", &first), site, options).unwrap();
    assert_eq!(written(|out| write_classes(out, site, &again.classes)), first);
    true
}

fn check_plan(input: &Input, site: &Graph) -> bool {
    let Ok(file) = read_plan(input, site) else { return false };
    assert_eq!(file.cells(site).len(), file.member_count());
    let mut info = PlanInfo::new(file.field("map_file").unwrap_or_default());
    (info.fields, info.names) = (file.fields.clone(), file.names.clone());
    if let Some(plan) = file.into_plan().ok().filter(|plan| plan.soc() < 1000) {
        for format in PLAN_FORMATS {
            let text = written(|out| write_plan(out, format, site, &plan, &info));
            let again = read_plan(&Input::bytes("again", &text), site).unwrap();
            assert_eq!(again.into_plan().as_ref(), Ok(&plan));
        }
    }
    true
}

fn check_sensor(bytes: &[u8], site: &Graph) -> bool {
    let Ok(sensor) = parse_sensor(&String::from_utf8_lossy(bytes), site, None) else {
        return false;
    };
    assert_eq!(parse_sensor(&sensor_text(&sensor, ""), site, None).unwrap(), sensor);
    true
}
