//! A seeded stand-in for the fuzzer.

use veilpath_formats::{PlanFormat, PlanInfo};

use crate::fixtures::*;
use crate::properties::{check_readers, workbook};
use crate::ros::{YAML, bmp, pgm, png};
use crate::workbooks::{WORKSHEET, sheet_of};

const PIECES: [&str; 24] = [
    "\n",
    "\r",
    "\t",
    " ",
    ",",
    ";",
    ":",
    "\"",
    "'",
    "(",
    ")",
    "[",
    "]",
    "{",
    "#",
    "-",
    "0",
    "1e999",
    "4294967296",
    "-9223372036854775808",
    "é",
    "\u{feff}",
    "&a ",
    "*a",
];

const STATIONS: &str = "name,x (cells),y (cells),kind\nDock,0,0,dock\nBay 2,2,0,bay\n";
const CLASSES: &str = "class,name,x (cells),y (cells),dwell\nA,Dock,0,0,2\nA,Bay 2,2,0,2\n";
const DAY: [&str; 4] = [
    "name,start x (cells),start y (cells),fleet\nTug,0,0,a\nCart,2,0,\n",
    "vehicle,goal x (cells),goal y (cells),release\nTug,2,0,5\n1,0,0,\n",
    "# tasks\n2\n0,2\n3\n",
    "from,until,group,event,class,version\n3,5,1,shuffle,,1\n0,9,1,order,2,1\n",
];
const CROSSING: &str = "levels: {L1: {vertices: [[0,1], [2,1,{mutex: door}], [1,0], [1,2]], \
                        lanes: [[0,1], [1,0], [2,3,{mutex: door}]]}}";

fn seeds() -> Vec<Vec<u8>> {
    let hall = graph(HALL);
    let walk = plan(&hall, RESULT).unwrap().into_plan().unwrap();
    let json = plan_text(PlanFormat::Json, &hall, &walk, &PlanInfo::new("hall.map"));
    let roadmap = map_text(&graph(RMF));
    let (lif, curved) = (plain_lif(), crate::layouts::curved());
    let sheets = [sheet_of(SHEET), sheet_of(VIEW_TABLE), WORKSHEET.into()];
    let maps = [HALL, GRID_YAML, ROADMAP_YAML, RMF, &roadmap, &lif, &curved, ROUTE_GRAPH, YAML];
    let others = [SCENARIO, SHEET, VIEW_TABLE, RESULT, PATHS, SCHEDULE, &json, "disc:2.5m"];
    let (excluding, sheet) = (map_text(&graph(CROSSING)), sheet_of(CLASSES));
    let sites = [LIF, CROSSING, &excluding, STATIONS, CLASSES, &sheet];
    let images = [pgm(3, &[254; 6]), png(png::ColorType::Grayscale, &[254; 6])];
    let bitmaps =
        [bmp(1, 0, 1, &[0x60; 4]), bmp(8, 1, 1, &[3, 255, 0, 1]), bmp(24, 0, 1, &[255; 12])];
    let book = workbook(&[("Trips", sheets[0].as_bytes())], &[]);
    let texts = maps
        .into_iter()
        .chain(others)
        .chain(sites)
        .chain(DAY)
        .map(Vec::from)
        .chain(sheets.map(Vec::from));
    texts.chain(images).chain(bitmaps).chain([book]).collect()
}

#[test]
fn mutated_files_are_refused_or_read_back() {
    const ROUNDS: usize = 300;
    let (scratch, seeds) = (tempfile::tempdir().unwrap(), seeds());
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(3), vec![0; seeds.len()]);
    for (index, seed) in seeds.iter().enumerate().cycle().take(ROUNDS * seeds.len()) {
        let mut bytes = seed.clone();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=bytes.len());
            let end = (start + random.usize(..4)).min(bytes.len());
            let piece = match random.u8(..4) {
                0 => vec![random.u8(..)],
                1 => seed.iter().skip(random.usize(..seed.len())).take(12).copied().collect(),
                2 => Vec::new(),
                _ => random.choice(PIECES).unwrap().into(),
            };
            // An archive is found by its offsets, so nothing in it may shift.
            let is_archive = seed.starts_with(b"PK");
            let end = if is_archive { (start + piece.len()).min(bytes.len()) } else { end };
            bytes.splice(start..end, piece);
        }
        accepted[index] += usize::from(check_readers(&bytes, scratch.path()));
    }
    assert!(
        !accepted.contains(&0),
        "no mutant of some seed got past the first checks: {accepted:?}"
    );
}
