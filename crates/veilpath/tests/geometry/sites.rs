//! Seeded random sites, written as files and read as a user's are.

use fastrand::Rng;
use veilpath::{MapOptions, Site};

use crate::replay::{Point, World};

pub const ROS: &str = "occupied_thresh: 0.65\nfree_thresh: 0.196\n";

/// Reads the first of `files` with `options`, and with `mask.yaml` if that is among them.
pub fn open(files: &[(&str, String)], mut options: MapOptions) -> Result<Site, veilpath::Error> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    options.keep_out = Some(folder.path().join("mask.yaml")).filter(|path| path.exists());
    Site::open_with(folder.path().join(files[0].0), &options)
}

pub fn sized(radius: f64) -> MapOptions {
    let mut options = MapOptions::default();
    options.vehicle_radius = (radius > 0.0).then_some(radius);
    options
}

/// The YAML and the image of a square ROS map with a few black pixels, which go into `world`.
fn image(rng: &mut Rng, name: &str, pixels: u32, side: f64, world: &mut World) -> [String; 2] {
    let origin = if name == "mask" { [rng.f64(), rng.f64()] } else { [0.0; 2] };
    let mut greys = vec!["1"; (pixels * pixels) as usize];
    for _ in 0..rng.u32(1..4) {
        let (x, up) = (rng.u32(..pixels), rng.u32(..pixels));
        greys[((pixels - 1 - up) * pixels + x) as usize] = "0";
        let low = [origin[0] + f64::from(x) * side, origin[1] + f64::from(up) * side];
        world.obstacles.push([low, low.map(|it| it + side)]);
    }
    // A mask is turned by a quarter about the corner at the right, with its pixels turned back.
    let ([mut x, y], mut yaw) = (origin, 0.0);
    if name == "mask" && origin[0] > 0.5 {
        let (upright, last) = (greys.clone(), pixels - 1);
        for (column, row) in (0..pixels * pixels).map(|at| (at % pixels, at / pixels)) {
            greys[(row * pixels + column) as usize] =
                upright[((last - column) * pixels + row) as usize];
        }
        (x, yaw) = (x + f64::from(pixels) * side, std::f64::consts::FRAC_PI_2);
    }
    [
        format!("image: {name}.pgm\nresolution: {side}\norigin: [{x}, {y}, {yaw}]\n{ROS}"),
        format!("P2 {pixels} {pixels} 1 {}", greys.join(" ")),
    ]
}

fn add_mask(rng: &mut Rng, files: &mut Vec<(&str, String)>, world: &mut World) {
    if rng.u32(..3) == 0 {
        files.extend(["mask.yaml", "mask.pgm"].into_iter().zip(image(rng, "mask", 20, 0.3, world)));
    }
}

/// A floor of 7 m by 7 m, for vehicles from much smaller than a cell to several cells wide.
pub fn floor(rng: &mut Rng) -> (Site, World) {
    let radius = rng.choice([0.2, 0.3, 0.36, 0.45, 0.5, 0.6, 0.77]).unwrap();
    let mut world = World { radius, side: Some(7.0), ..World::default() };
    let floor = image(rng, "floor", 28, 0.25, &mut world);
    let mut files: Vec<_> = ["floor.yaml", "floor.pgm"].into_iter().zip(floor).collect();
    add_mask(rng, &mut files, &mut world);
    let mut options = sized(radius);
    options.cell_size = rng.choice([0.5, 0.7, 1.0]);
    (open(&files, options).unwrap(), world)
}

/// An Open-RMF graph with `count` named places, of which some may lie on each other's lanes.
pub fn roadmap(rng: &mut Rng, count: usize) -> (Site, World) {
    let radius = rng.choice([0.0, 0.0, 0.2, 0.4, 0.5, 0.7]).unwrap();
    let mut world = World { radius, ..World::default() };
    let (is_aligned, has_mutex) = (rng.bool(), rng.u32(..3) == 0);
    let mutex = |rng: &mut Rng| if has_mutex && rng.u32(..5) == 0 { "door" } else { "" };
    let (mut vertices, mut lanes) = (Vec::new(), Vec::new());
    while world.places.len() < count {
        let at: Point =
            [(); 2].map(|()| if is_aligned { f64::from(rng.u32(..7)) } else { 7.0 * rng.f64() });
        if !world.places.contains(&at) {
            let ([x, y], group) = (at, mutex(rng));
            vertices.push(format!("[{x}, {y}, {{name: p{}, mutex: '{group}'}}]", vertices.len()));
            world.mutex_places.extend((!group.is_empty()).then_some(at));
            world.places.push(at);
        }
    }
    for from in (1..count).chain(count / 2..count) {
        let (to, group) = (rng.usize(..from), mutex(rng));
        let ends = [world.places[from], world.places[to]];
        for (from, to) in [(from, to), (to, from)].into_iter().take(rng.usize(1..6)) {
            lanes.push(format!("[{from}, {to}, {{mutex: '{group}'}}]"));
            world.lanes.push([from, to]);
        }
        world.mutex_lanes.extend((!group.is_empty()).then_some(ends));
    }
    let (vertices, lanes) = (vertices.join(", "), lanes.join(", "));
    let yaml = format!("levels:\n  L1:\n    vertices: [{vertices}]\n    lanes: [{lanes}]\n");
    let (mut files, mut options) = (vec![("site.yaml", yaml)], sized(radius));
    add_mask(rng, &mut files, &mut world);
    options.subdivide = rng.choice([None, None, Some(0.6), Some(1.0), Some(2.0)]).flatten();
    (open(&files, options).unwrap(), world)
}

pub fn any(seed: u64) -> (Site, World) {
    let rng = &mut Rng::with_seed(seed);
    if seed.is_multiple_of(3) { floor(rng) } else { roadmap(rng, 9) }
}
