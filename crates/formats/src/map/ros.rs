//! ROS occupancy maps as grids. Only free pixels are driven on.

use std::ops::Range;
use std::path::Path;

use veilpath_core::limits::{MAX_VERTICES, within};
use veilpath_core::{Argument, Frame, Graph, Message, message};

use super::MapOptions;
use super::clearance::Obstacles;
use super::pixel_map::{PixelMap, PixelState};
use crate::FormatError;
use crate::error::counted;
use crate::notes::{Greys, MapNotes};
use crate::text::Text;
use crate::yaml::Node;

pub(super) fn read(
    root: &Node,
    folder: Option<&Path>,
    options: &MapOptions,
    notes: &mut MapNotes,
) -> Result<Graph, FormatError> {
    let given_cell_size = options.cell_size;
    let map = PixelMap::read(root, folder)?;
    let resolution = map.frame.cell_size;
    let cell_size = given_cell_size.unwrap_or(resolution);
    let frame = Frame { cell_size, ..map.frame };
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
    warn_of_greys(root.text, &map);
    if given_cell_size.is_none() {
        root.text.warn(message![
            format!("each cell is one pixel of {resolution} m; give "),
            Argument::CellSize,
            ", the room in metres that a vehicle needs"
        ]);
    }
    let graph = coarsen(&map, scale, notes).map_err(|cause| root.text.error(cause))?;
    if !(cell_size * MAX_VERTICES as f64 + frame.origin[0].hypot(frame.origin[1])).is_finite() {
        return Err(root.require("origin")?.error("the map's coordinates are too large"));
    }
    let walls = Obstacles::of_image(&map, |pixel| pixel != PixelState::Free, true);
    walls.keep_clear(root.text, graph.with_frame(frame), options.vehicle_radius)
}

fn warn_of_greys(text: &Text, map: &PixelMap) {
    if map.unobserved_but_free > 0 {
        text.warn(format!(
            "{} pixels have the grey of unknown space (205) and count as free, as in ROS; set \
             free_thresh: 0.196 to make them walls",
            map.unobserved_but_free
        ));
    }
    let graded = map.count(|pixel| pixel == PixelState::Graded);
    if graded > 0 {
        text.warn(format!(
            "{} mode gives a cost to {} above free_thresh, but such pixels are walls here, which \
             can make a goal unreachable; raise free_thresh to drive on them",
            map.mode,
            counted(graded, "grey pixel")
        ));
    }
}

/// Lays cells of `scale` pixels from the bottom left corner. A cell is free only if every pixel
/// that it overlaps is, so no wall is opened. Cells that would overhang the image are left out.
fn coarsen(map: &PixelMap, scale: f64, notes: &mut MapNotes) -> Result<Graph, Message> {
    const ROUNDING: f64 = 1e-6;
    let image = &map.image;
    let [width, height] =
        [image.width, image.height].map(|pixels| ((pixels as f64 + ROUNDING) / scale) as usize);
    within("cells", width * height, MAX_VERTICES)
        .map_err(|cause| message![cause, "; give a larger ", Argument::CellSize])?;
    let span = |cell: usize, pixels: usize| -> Range<usize> {
        let end = ((cell + 1) as f64 * scale - ROUNDING).ceil() as usize;
        (cell as f64 * scale + ROUNDING) as usize..end.min(pixels)
    };
    // For each cell, a bit for every state that one of its pixels has.
    let mut states = vec![0_u8; width * height];
    let bit = |state: PixelState| 1_u8 << state as u8;
    for (up, cells) in states.chunks_mut(width.max(1)).rev().enumerate() {
        for pixels_up in span(up, image.height) {
            let row = map.row(pixels_up);
            for (x, cell) in cells.iter_mut().enumerate() {
                *cell = row[span(x, image.width)].iter().fold(*cell, |bits, &it| bits | bit(it));
            }
        }
    }
    let [open, graded, solid] =
        [PixelState::Free, PixelState::Graded, PixelState::Occupied].map(bit);
    let cells_of_only = |bits: u8| states.iter().map(|cell| cell & !bits == 0).collect::<Vec<_>>();
    let free = cells_of_only(open);
    notes.are_walls_solid = states.iter().all(|&cell| cell == open || cell == solid);
    notes.greys = (states.iter().any(|cell| cell & graded != 0))
        .then(|| Greys { mode: map.mode, free: cells_of_only(open | graded) });
    Graph::grid(width as u32, height as u32, &free).map_err(|cause| {
        let mode = match map.count(|pixel| pixel == PixelState::Graded) {
            0 => String::new(),
            _ => format!(", above which the greys of {} mode are walls", map.mode),
        };
        let advice = format!(", and check negate and free_thresh{mode}");
        message![cause, "; try a smaller ", Argument::CellSize, advice]
    })
}
