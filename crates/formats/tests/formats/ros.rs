use std::fs;

use veilpath_core::{Cell, Graph, Plan, Sensor};
use veilpath_formats::{
    FormatError, Input, Map, MapOptions, PlanFormat, PlanInfo, parse_sensor, read_map,
};

use crate::fixtures::*;

pub const YAML: &str = "image: my floor.img\nresolution: 0.1\norigin: [-1.0, 2.0, 0]\nnegate: 0\n\
                        occupied_thresh: 0.65\nfree_thresh: 0.196\n";
/// Black, unknown and white above white.
const PIXELS: [u8; 6] = [0, 205, 254, 255, 255, 255];

pub fn ros(yaml: &str, image: &[u8], cell_size: Option<f64>) -> Result<Map, FormatError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("floor.yaml"), yaml).unwrap();
    fs::write(folder.path().join("my floor.img"), image).unwrap();
    let mut options = MapOptions::default();
    options.cell_size = cell_size;
    read_map(&Input::path(folder.path().join("floor.yaml")), &options)
}

pub fn pgm(width: usize, pixels: &[u8]) -> Vec<u8> {
    [format!("P5\n# drawn\n{width} {}\n255\n", pixels.len() / width).as_bytes(), pixels].concat()
}

pub fn png(colour: png::ColorType, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 3, 2);
    encoder.set_color(colour);
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

/// A bitmap three pixels wide, whose palette is of greys from black to white.
pub fn bmp(bits: u32, compression: u32, height: i32, data: &[u8]) -> Vec<u8> {
    let colours = if bits <= 8 { 1 << bits } else { 0 };
    let start = 54 + 4 * colours;
    let fields = [start + data.len() as u32, 0, start, 40, 3, height as u32, bits << 16 | 1];
    let fields = fields.into_iter().chain([compression, 0, 0, 0, colours, 0]);
    let palette = (0..colours).map(|index| index * 255 / (colours - 1) * 0x01_0101);
    let header = fields.chain(palette).flat_map(u32::to_le_bytes);
    b"BM".iter().copied().chain(header).chain(data.iter().copied()).collect()
}

pub fn drawing(map: &Map) -> String {
    map_text(&map.graph).lines().skip(4).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_kind_of_image_gives_the_same_grid() {
    let wide = PIXELS.map(|grey| [grey, grey]).concat();
    for image in [
        pgm(3, &PIXELS),
        b"P2 3 2 # small\r\n255\r\n0 205 254\r\n255 255 255".to_vec(),
        [b"P5 3 2 65535\n", &wide[..]].concat(),
        [b"P6 3 2 255\r\n", &PIXELS.map(|grey| [grey; 3]).concat()[..]].concat(),
        bmp(8, 0, 2, &[255, 255, 255, 0, 0, 205, 254, 0]),
        bmp(8, 0, -2, &[0, 205, 254, 0, 255, 255, 255, 0]),
        bmp(8, 1, 2, &[4, 255, 0, 0, 0, 3, 0, 205, 254, 0, 0, 1]),
        bmp(8, 1, 2, &[3, 255, 0, 0, 0, 2, 2, 0, 1, 254, 0, 1]),
        bmp(4, 0, 2, &[0xff, 0xf0, 0, 0, 0x0c, 0xf0, 0, 0]),
        bmp(1, 0, 2, &[0xe0, 0, 0, 0, 0x20, 0, 0, 0]),
        bmp(24, 0, 2, &[[255; 12], [0, 0, 0, 205, 205, 205, 254, 254, 254, 0, 0, 0]].concat()),
        bmp(32, 0, -2, &PIXELS.map(|grey| [grey, grey, grey, 0]).concat()),
        png(png::ColorType::Grayscale, &PIXELS),
        png(png::ColorType::Rgba, &PIXELS.map(|grey| [grey, grey, grey, 255]).concat()),
        png(png::ColorType::GrayscaleAlpha, &PIXELS.map(|grey| [255, grey | 1]).concat()),
    ] {
        assert_eq!(drawing(&ros(YAML, &image, None).unwrap()), "@@. ...");
    }
}

#[test]
fn thresholds_and_modes_follow_ros() {
    let read = |from, to| ros(&YAML.replace(from, to), &pgm(3, &PIXELS), Some(0.1)).unwrap();
    assert_eq!(read("", "").warnings, []);
    assert_eq!(drawing(&read("0.196", "0.25")), "@.. ...");
    warned(&read("0.196", "0.25").warnings, "unknown space (205) and count as free");
    for negated in ["negate: 1", "negate: true", "mode: raw"] {
        assert_eq!(drawing(&read("negate: 0", negated)), ".@@ @@@");
    }
}

#[test]
fn a_colour_counts_by_its_luma() {
    // Pink is bright by its mean and dim by its luma, and yellowish white is the reverse.
    let colours = [[255, 130, 255], [255, 255, 90], [255; 3]].repeat(2).concat();
    let reversed: Vec<u8> = colours[..9].chunks(3).flat_map(|it| [it[2], it[1], it[0]]).collect();
    for image in [
        [b"P6 3 2 255\n", &colours[..]].concat(),
        png(png::ColorType::Rgb, &colours),
        bmp(24, 0, 2, &[&reversed[..], &[0; 3]].concat().repeat(2)),
    ] {
        assert_eq!(drawing(&ros(YAML, &image, None).unwrap()), "@.. @..");
    }
}

#[test]
fn a_grey_on_the_free_threshold_is_free() {
    let read = |free, pixels| ros(&YAML.replace("0.196", free), &pgm(2, pixels), None).unwrap();
    assert_eq!(drawing(&read("0", &[255, 254])), ".@");
    assert_eq!(drawing(&read("0.2", &[204, 203])), ".@");
}

#[test]
fn what_ros_would_read_otherwise_draws_a_warning() {
    let read = |yaml: &str| ros(yaml, &pgm(3, &[255, 180, 255]), Some(0.1)).unwrap();
    let scaled = read(&format!("{YAML}mode: scale"));
    assert_eq!(drawing(&scaled), ".@.");
    warned(&scaled.warnings, "scale mode gives a cost to 1 grey pixel");
    refused(ros(&format!("{YAML}mode: scale"), &pgm(1, &[180]), None), &["scale mode are walls"]);
    warned(&read(&YAML.replace(", 0]", ", 0.3]")).warnings, "costmap and AMCL ignore the yaw");
    warned(&read(&YAML.replace("negate", "negated")).warnings, "\"negated\" is ignored");
    warned(&read(&YAML.replace("0.196", "0.7")).warnings, "above occupied_thresh");
}

#[test]
fn a_damaged_map_is_refused() {
    let image = pgm(3, &PIXELS);
    refused(ros(YAML, &image[..image.len() - 1], None), &["my floor.img", "fewer pixels"]);
    refused(ros(YAML, &png(png::ColorType::Grayscale, &PIXELS)[..45], None), &["damaged"]);
    refused(ros(YAML, &bmp(8, 0, 2, &[0; 7]), None), &["fewer pixels"]);
    refused(ros(YAML, &bmp(8, 1, 2, &[3, 255]), None), &["fewer pixels"]);
    refused(ros(YAML, &bmp(4, 2, 2, &[0; 8]), None), &["save it uncompressed"]);
    refused(ros(YAML, b"GIF89a", None), &["BMP, PGM or PNG"]);
    refused(ros(&YAML.replace("my", "no"), &image, None), &["line 1", "no floor.img"]);
    refused(ros(&YAML.replace("0.1\n", "0\n"), &image, None), &["line 2", "above 0"]);
    refused(ros(&YAML.replace("-1.0", "-1,0"), &image, None), &["line 3", "decimal points"]);
    refused(ros(YAML, &image, Some(0.05)), &["at least the resolution"]);
    refused(ros(YAML, &image, Some(f64::NAN)), &["cell_size"]);
    refused(ros(YAML, &image, Some(5.0)), &["smaller `MapOptions::cell_size`"]);
    refused(map(YAML), &["must be read from a file"]);
}

/// In hundredths of a metre, so that the expected answer needs no rounding.
#[test]
fn a_cell_is_free_exactly_when_no_wall_pixel_overlaps_it() {
    let mut random = fastrand::Rng::with_seed(1);
    for side in [10, 13, 20, 25, 30, 37, 70] {
        let (width, height) = (random.usize(30..50), random.usize(30..50));
        let pixels: Vec<u8> =
            (0..width * height).map(|_| if random.u8(..60) == 0 { 0 } else { 254 }).collect();
        let graph = ros(YAML, &pgm(width, &pixels), Some(side as f64 / 100.0)).unwrap().graph;
        let (columns, rows) = (width * 10 / side, height * 10 / side);
        assert_eq!(graph.grid_size(), Some((columns as u32, rows as u32)));
        let overlaps = |pixel: usize, cell: usize| {
            pixel * 10 < (cell + 1) * side && cell * side < (pixel + 1) * 10
        };
        let walls: Vec<usize> = (0..pixels.len()).filter(|&at| pixels[at] == 0).collect();
        for (x, up) in (0..columns * rows).map(|at| (at % columns, at / columns)) {
            let is_hit =
                |at: &usize| overlaps(at % width, x) && overlaps(height - 1 - at / width, up);
            let vertex = graph.vertex_at(Cell::new(x as u32, (rows - 1 - up) as u32));
            assert_eq!(vertex.is_none(), walls.iter().any(is_hit), "side {side} at {x}, {up}");
        }
    }
}

fn open_floor(yaml: &str) -> Graph {
    ros(yaml, &pgm(20, &[254; 200]), Some(0.5)).unwrap().graph
}

#[test]
fn metres_go_in_and_come_out() {
    let floor = open_floor(YAML);
    let read = trips(&floor, "start;goal\n-0,9 2,1;(0.5, 2.99)\n").unwrap();
    assert_eq!(ends(&floor, &read), [[0, 1, 3, 0]]);
    let path = Plan::new(vec![vec![read.rows[0].member.start]]);
    for format in [PlanFormat::Json, PlanFormat::Schedule] {
        assert!(plan_text(format, &floor, &path, &PlanInfo::default()).contains("[-0.75, 2.25]"));
    }
    assert_eq!(parse_sensor("disc:1.5m", &floor, None).unwrap(), Sensor::Disc(3.0));
}

#[test]
fn each_centre_of_a_turned_map_leads_back_to_its_cell() {
    let floor = open_floor(&YAML.replace(", 0]", ", 2.1]"));
    for v in floor.vertices() {
        let [x, y] = floor.position(v).unwrap();
        let read = trips(&floor, format!("start,goal\n{x} {y},{x} {y}")).unwrap();
        assert_eq!(read.rows[0].member.start, v);
    }
}

#[test]
fn cells_are_not_silently_taken_for_metres() {
    let floor = open_floor(YAML);
    warned(&trips(&floor, "start,goal\n0 2,-1 2\n").unwrap().warnings, "read as metres");
    refused(trips(&floor, "start,goal\n0 0,3 1\n"), &["outside the map", "fits as cells"]);
    let in_cells = trips(&floor, "start_row,start_col,goal_row,goal_col\n0,0,1,3\n").unwrap();
    assert_eq!(ends(&floor, &in_cells), [[0, 0, 3, 1]]);
}

#[test]
fn sight_draws_a_privacy_warning_where_a_wall_may_not_be_solid() {
    let warnings = |left: [u8; 2], sensor: &str| {
        let image = pgm(4, &[left[0], left[1], 254, 254].repeat(2));
        let read = ros(YAML, &image, Some(0.2)).unwrap();
        let rows = format!("start,goal,sensor\n1 0 cells,1 0 cells,{sensor}");
        let warnings = trips_on(&read, &rows).unwrap().warnings;
        warnings.iter().filter(|warning| warning.is_privacy()).count()
    };
    assert_eq!(
        [[205, 205], [0, 254], [0, 0], [254, 254]].map(|it| warnings(it, "sight:2")),
        [1, 1, 0, 0]
    );
    assert_eq!(warnings([205, 205], "disc:2"), 0);
}
