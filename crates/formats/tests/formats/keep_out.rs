//! Keep-out masks, on grids and on lanes.

use std::fs;
use std::sync::Arc;

use veilpath_core::{AgentProfile, Cell, Frame, Graph, Place, Sensor, Views};
use veilpath_formats::{FormatError, Map};

use crate::fixtures::*;
use crate::ros::{drawing, pgm, png};

/// Reads the map `text` under a mask of `pixels`, which lies at `origin`.
fn masked(
    text: &str,
    origin: [f64; 3],
    resolution: f64,
    (width, pixels): (usize, &[u8]),
) -> Result<Map, FormatError> {
    masked_by_image(text, origin, resolution, &pgm(width, pixels))
}

fn masked_by_image(
    text: &str,
    origin: [f64; 3],
    resolution: f64,
    image: &[u8],
) -> Result<Map, FormatError> {
    let folder = tempfile::tempdir().unwrap();
    let yaml = format!(
        "image: mask.pgm\nresolution: {resolution}\norigin: {origin:?}\noccupied_thresh: 0.65\n\
         free_thresh: 0.196\n"
    );
    fs::write(folder.path().join("mask.yaml"), yaml).unwrap();
    fs::write(folder.path().join("mask.pgm"), image).unwrap();
    map_with(text, |it| it.keep_out = Some(folder.path().join("mask.yaml")))
}

fn floor(drawing: &str) -> String {
    let frame = Frame { origin: [0.0, 0.0], yaw: 0.0, cell_size: 1.0 };
    map_text(&Graph::from_ascii(drawing).unwrap().with_frame(frame))
}

/// Whether two convex shapes overlap, by the theorem of the separating axis.
fn overlap(first: &[[f64; 2]], second: &[[f64; 2]]) -> bool {
    let is_apart = |a: &[[f64; 2]], b: &[[f64; 2]]| {
        a.iter().zip(a.iter().cycle().skip(1)).any(|(from, to)| {
            let side = |at: &[f64; 2]| {
                (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0])
            };
            b.iter().all(|at| side(at) < 0.0)
        })
    };
    !is_apart(first, second) && !is_apart(second, first)
}

/// The corners of the square in column `x` and row `up` of a frame, anticlockwise.
fn square([left, bottom, yaw]: [f64; 3], side: f64, x: usize, up: usize) -> [[f64; 2]; 4] {
    let (sin, cos) = yaw.sin_cos();
    [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[dx, dy]| {
        let (right, up) = ((x + dx) as f64 * side, (up + dy) as f64 * side);
        [left + cos * right - sin * up, bottom + sin * right + cos * up]
    })
}

#[test]
fn a_cell_or_lane_is_closed_exactly_when_it_meets_an_occupied_pixel() {
    const SIDE: usize = 12;
    let mut random = fastrand::Rng::with_seed(5);
    let (mut closed, mut open) = (0, 0);
    for round in 0..30 {
        let yaw = if round % 2 == 0 { 0.0 } else { random.f64() * 2.0 - 1.0 };
        let origin = [random.f64() * 4.0 - 2.0, random.f64() * 4.0 - 2.0, yaw];
        let resolution = 0.2 + random.f64();
        let grey = |_| [0, 205].get(random.usize(..25)).copied().unwrap_or(254);
        let pixels: Vec<u8> = (0..SIDE * SIDE).map(grey).collect();
        let zones: Vec<_> = (0..pixels.len())
            .filter(|&at| pixels[at] == 0)
            .map(|at| square(origin, resolution, at % SIDE, SIDE - 1 - at / SIDE))
            .collect();
        let is_forbidden = |shape: &[[f64; 2]]| zones.iter().any(|zone| overlap(zone, shape));
        let read = |text: &str| masked(text, origin, resolution, (SIDE, &pixels)).unwrap().graph;

        let frame = Frame { origin: [0.5, -1.0], yaw: f64::from(round % 3) * 0.2, cell_size: 0.9 };
        let grid = read(&map_text(&Graph::grid(8, 8, &[true; 64]).unwrap().with_frame(frame)));
        for (x, up) in (0..64).map(|at| (at % 8, at / 8)) {
            let is_closed = grid.vertex_at(Cell::new(x as u32, 7 - up as u32)).is_none();
            assert_eq!(is_closed, is_forbidden(&square([0.5, -1.0, frame.yaw], 0.9, x, up)));
        }

        let points: Vec<[f64; 2]> = (0..10).map(|_| [0; 2].map(|_| random.f64() * 8.0)).collect();
        let place = |v: usize| Place { name: Some(v.to_string()), position: Some(points[v]) };
        let pairs: Vec<(u32, u32)> = (0..10).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
        let lanes = read(&map_text(&Graph::roadmap((0..10).map(place).collect(), &pairs).unwrap()));
        let vertex = |old: u32| lanes.vertices().find(|&v| lanes.name(v) == Some(&old.to_string()));
        for (a, b) in pairs {
            let leads = |a, b| lanes.successors(a).contains(&b);
            let entries = lanes.trip_ends().end..lanes.vertices().end;
            let is_open = vertex(a).zip(vertex(b)).is_some_and(|(a, b)| {
                leads(a, b) || entries.clone().any(|entry| leads(a, entry) && leads(entry, b))
            });
            assert_eq!(is_open, !is_forbidden(&[points[a as usize], points[b as usize]]));
            *(if is_open { &mut open } else { &mut closed }) += 1;
        }
    }
    assert!(closed > 100 && open > 100, "{closed} lanes were closed and {open} open");
}

#[test]
fn a_zone_on_the_borders_of_cells_closes_no_neighbour() {
    let read = masked(&floor("... ... ..."), [1.0, 1.0, 0.0], 0.1, (10, &[0; 100])).unwrap();
    assert_eq!((drawing(&read).as_str(), &read.warnings[..]), ("... .T. ...", &[][..]));
    refused(trips(&read.graph, "start,goal\n0.5 0.5,1.5 1.5"), &["keep-out zone"]);
}

#[test]
fn a_zone_hides_nothing_even_in_the_public_map() {
    let read = masked(&floor("... .@."), [1.0, 0.0, 0.0], 1.0, (1, &[0, 0])).unwrap().graph;
    for site in [graph(&map_text(&read)), read] {
        let views = Views::new(Arc::new(site), vec![AgentProfile::new(Sensor::Sight(2.0)); 2]);
        let views = views.unwrap();
        assert!(views.conflict(0, 0, 1, 1));
        assert!(!views.conflict(0, 2, 1, 3));
    }
}

#[test]
fn lanes_are_judged_along_their_curves_and_stations_keep_their_nodes() {
    let under_arc = masked(&crate::layouts::curved(), [1.5, -0.5, 0.0], 1.0, (1, &[0])).unwrap();
    assert_eq!(successors(&under_arc.graph), [&[2][..], &[0], &[3], &[]]);
    let without_a = masked(&plain_lif(), [-0.5, -0.5, 0.0], 1.0, (1, &[0])).unwrap();
    warned(&without_a.warnings, "closes 3 lanes and removes \"A\"");
    assert_eq!(without_a.graph.name(without_a.graph.stations()[0].vertex), Some("D"));
}

#[test]
fn a_mask_that_cannot_be_meant_is_reported() {
    for text in [&floor("..."), RMF] {
        let read = |origin, grey| masked(text, origin, 20.0, (1, &[grey]));
        warned(&read([50.0, 0.0, 0.0], 0).unwrap().warnings, "forbids nothing");
        warned(&read([-9.0, -9.0, 0.0], 128).unwrap().warnings, "leaves open 1 pixel");
        refused(read([-9.0, -9.0, 0.0], 0), &["forbids every"]);
    }
    refused(masked(HALL, [0.0; 3], 1.0, (1, &[0])), &["needs a map in metres"]);
    let unplaced = "roadmap: {undirected: true, edges: [[a, b]]}";
    refused(masked(unplaced, [0.0; 3], 1.0, (1, &[0])), &["needs coordinates"]);
    refused(map_with(RMF, |it| it.keep_out = Some("absent.yaml".into())), &["absent.yaml"]);
}

#[test]
fn a_place_in_a_zone_is_refused_and_never_taken_for_its_neighbour() {
    let site = "roadmap: {undirected: true, edges: [[A, DOCK], [DOCK, dock], [A, D], [D, dock]],\n  \
                vertices: {A: [0, 0], DOCK: [0.4, 0], dock: [0.8, 0], D: [0.5, 1]}}";
    let read =
        masked(&site.replacen(" {", "\n  {", 1), [0.35, -0.05, 0.0], 0.1, (4, &[0, 254, 254, 0]));
    let read = read.unwrap();
    let goal = |goal: &str| trips_on(&read, &format!("start,goal\n#0,{goal}"));
    // The third is outside the zones but nearest to DOCK, and the last is in one but nearest to dock.
    for place in ["DOCK", "#1", "0.5 0", "0.41 0", "0.7 0"] {
        refused(goal(place), &["line 2", "in a keep-out zone"]);
    }
    for number in ["#2", "#3"] {
        refused(goal(number), &["may mean two vertices"]);
    }
    for place in ["dock", "0.9 0"] {
        assert_eq!(read.graph.name(goal(place).unwrap().rows[0].member.goal), Some("dock"));
    }
    let without_d = masked(&plain_lif(), [-0.5, -4.5, 0.0], 1.0, (1, &[0])).unwrap();
    warned(&without_d.warnings, "removes the stations \"S1\", \"Café\"");
    refused(trips_on(&without_d, "start,goal\nA,café"), &["in a keep-out zone"]);
}

#[test]
fn a_transparent_mask_is_reported_as_such() {
    let image = png(png::ColorType::GrayscaleAlpha, &[0, 128].repeat(6));
    let warnings = masked_by_image(&floor("..."), [0.0; 3], 1.0, &image).unwrap().warnings;
    warned(&warnings, "6 transparent pixels");
    assert!(!warnings.iter().any(|it| it.to_string().contains("lighter grey")));
}
