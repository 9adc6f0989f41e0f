//! ROS occupancy maps: a YAML file beside an image, read as `map_server` reads them.

use std::ops::Range;
use std::path::Path;

use veilpath_core::limits::{MAX_VERTICES, within};
use veilpath_core::{Argument, Frame, Graph, Message, message};

use super::MapOptions;
use super::image::{self, Bitmap, WHITE};
use crate::limits::MAX_MAP_BYTES;
use crate::yaml::Node;
use crate::{FormatError, Input};

/// The grey in which `map_saver` draws what was never observed.
const UNKNOWN: usize = 205 * WHITE / 255;

pub(super) fn read(
    root: &Node,
    folder: Option<&Path>,
    options: &MapOptions,
) -> Result<Graph, FormatError> {
    let resolution = match root.require("resolution")? {
        node if node.decimal()? > 0.0 => node.decimal()?,
        node => return Err(node.expected("a resolution above 0, in metres")),
    };
    let origin = root.require("origin")?;
    let [x, y, yaw] = origin.items()? else {
        return Err(origin.expected("an origin [x, y, yaw], with decimal points"));
    };
    let cell_size = options.cell_size.unwrap_or(resolution);
    let frame = Frame { origin: [x.decimal()?, y.decimal()?], yaw: yaw.decimal()?, cell_size };
    let mut scale = cell_size / resolution;
    if (scale - scale.round()).abs() < 1e-6 * scale {
        scale = scale.round();
    }
    if !(1.0..f64::INFINITY).contains(&scale) {
        return Err(root.text.error(message![
            Argument::CellSize.with(cell_size),
            format!(" is not accepted; give at least the resolution, {resolution} m")
        ]));
    }

    let is_free = free_shades(root)?;
    let mut unknown_but_free = 0_usize;
    let bitmap = read_image(root.require("image")?, folder, &mut |shade| {
        unknown_but_free += usize::from(shade == UNKNOWN && is_free[shade]);
        is_free[shade]
    })?;
    if unknown_but_free > 0 {
        root.text.warn(format!(
            "{unknown_but_free} pixels have the grey of unknown space (205) and count as free, as \
             in ROS; set free_thresh: 0.196 to make them walls"
        ));
    }
    if options.cell_size.is_none() {
        root.text.warn(message![
            format!("each cell is one pixel of {resolution} m; give "),
            Argument::CellSize,
            ", the room in metres that a vehicle needs"
        ]);
    }
    let graph = coarsen(&bitmap, scale).map_err(|cause| root.text.error(cause))?;
    if !(cell_size * MAX_VERTICES as f64 + frame.origin[0].hypot(frame.origin[1])).is_finite() {
        return Err(origin.error("the map's coordinates are too large"));
    }
    Ok(graph.with_frame(frame))
}

/// For each shade from black to [`WHITE`], whether it is free. Unknown space is a wall.
fn free_shades(root: &Node) -> Result<Vec<bool>, FormatError> {
    let threshold = |key: &str| match root.require(key)? {
        node if (0.0..=1.0).contains(&node.decimal()?) => node.decimal(),
        node => Err(node.expected(&format!("{key} from 0 to 1"))),
    };
    let (free, occupied) = (threshold("free_thresh")?, threshold("occupied_thresh")?);
    let is_negated = root.get("negate")?.map_or(Ok(false), Node::flag)?;
    let is_raw = match root.get("mode")? {
        Some(mode) if mode.is_word("raw") => true,
        Some(mode) if !mode.is_word("trinary") && !mode.is_word("scale") => {
            return Err(mode.expected("the mode trinary, scale or raw"));
        }
        _ => false,
    };
    let is_free = |shade: usize| {
        let brightness = shade as f64 / WHITE as f64;
        let occupancy = match (is_raw, is_negated) {
            (true, _) => (brightness * 255.0).round() / 100.0,
            (false, true) => brightness,
            (false, false) => 1.0 - brightness,
        };
        occupancy < free && occupancy <= occupied
    };
    Ok((0..=WHITE).map(is_free).collect())
}

fn read_image(
    name: &Node,
    folder: Option<&Path>,
    is_free: &mut impl FnMut(usize) -> bool,
) -> Result<Bitmap, FormatError> {
    let folder = folder.ok_or_else(|| name.error("a ROS map must be read from a file"))?;
    let input = Input::file(folder.join(name.scalar()?));
    let bytes = input.read(MAX_MAP_BYTES, image::check_opening);
    let bytes = bytes.map_err(|cause| name.error(format!("the image {cause}")))?;
    image::decode(&bytes, is_free).map_err(|cause| FormatError::new(input.name(), None, cause))
}

/// Lays cells of `scale` pixels from the bottom left corner. A cell is free only if every pixel
/// that it overlaps is, so no wall is opened. Cells that would overhang the image are left out.
fn coarsen(bitmap: &Bitmap, scale: f64) -> Result<Graph, Message> {
    const ROUNDING: f64 = 1e-6;
    let [width, height] =
        [bitmap.width, bitmap.height].map(|pixels| ((pixels as f64 + ROUNDING) / scale) as usize);
    within("cells", width * height, MAX_VERTICES)
        .map_err(|cause| message![cause, "; give a larger ", Argument::CellSize])?;
    let span = |cell: usize, pixels: usize| -> Range<usize> {
        let end = ((cell + 1) as f64 * scale - ROUNDING).ceil() as usize;
        (cell as f64 * scale + ROUNDING) as usize..end.min(pixels)
    };
    let mut free = vec![true; width * height];
    for (up, cells) in free.chunks_mut(width.max(1)).rev().enumerate() {
        for pixels_up in span(up, bitmap.height) {
            let row = &bitmap.free[(bitmap.height - 1 - pixels_up) * bitmap.width..];
            for (x, cell) in cells.iter_mut().enumerate() {
                *cell = *cell && !row[span(x, bitmap.width)].contains(&false);
            }
        }
    }
    Graph::grid(width as u32, height as u32, &free).map_err(|cause| {
        message![
            cause,
            "; try a smaller ",
            Argument::CellSize,
            ", and check negate and free_thresh"
        ]
    })
}
