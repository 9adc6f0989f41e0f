//! What must hold for any bytes at all. The mutation test and the fuzz target share this file.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use veilpath_core::{Frame, Graph, Place};
use veilpath_formats::{
    Input, MapOptions, PlanFormat, PlanInfo, TripOptions, parse_sensor, read_map, read_plan,
    read_trips, read_view_table, sensor_text, write_groups, write_map, write_plan,
};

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
/// and read again. An image is put in the folder `scratch`. Returns whether any reader accepted.
pub fn check_readers(bytes: &[u8], scratch: &Path) -> bool {
    if let [b'P', b'0'..=b'9', ..] | [0x89, ..] = bytes {
        let yaml = "{image: image, resolution: 1, origin: [0, 0, 0], occupied_thresh: 0.6, \
                    free_thresh: 0.2}";
        fs::write(scratch.join("image"), bytes).unwrap();
        fs::write(scratch.join("map.yaml"), yaml).unwrap();
        return check_map(&Input::path(scratch.join("map.yaml")), &MapOptions::default());
    }
    let (input, site) = (Input::bytes("file", bytes), &SITES[bytes.len() % 3]);
    let mut options = MapOptions::default();
    options.subdivide = bytes.len().is_multiple_of(5).then_some(2.0);
    check_map(&input, &options)
        | check_trips(&input, site)
        | check_plan(&input, site)
        | check_sensor(bytes, site)
        | read_view_table(&input, site).is_ok()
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
