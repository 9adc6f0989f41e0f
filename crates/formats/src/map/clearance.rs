//! Closes the cells of a grid on which, or between which, a vehicle would reach into an obstacle.

use veilpath_core::limits::MAX_VEHICLE_RADIUS_CELLS;
use veilpath_core::{Argument, Cell, Frame, Graph, Vertex, message};

use super::pixel_map::{PixelMap, PixelState};
use super::polyline::{Point, distance, distance_to_leg};
use crate::FormatError;
use crate::limits::MAX_CLEARANCE_TESTS;
use crate::text::Text;

/// Absorbs rounding, so that a vehicle fits a gap of exactly its width.
const RIM_METRES: f64 = 1e-9;

/// Whether the pixel in a column, and a row from the bottom, is blocked.
type IsBlocked<'a> = Box<dyn Fn(usize, usize) -> bool + 'a>;

/// The pixels of walls or of keep-out zones. No free cell overlaps one.
pub(super) struct Obstacles<'a> {
    /// Its cells are the pixels.
    frame: Frame,
    size: [usize; 2],
    is_blocked: IsBlocked<'a>,
    is_blocked_outside: bool,
}

impl<'a> Obstacles<'a> {
    pub fn of_image(
        map: &'a PixelMap,
        is_blocked: fn(PixelState) -> bool,
        is_blocked_outside: bool,
    ) -> Self {
        let is_blocked = Box::new(move |x: usize, up| is_blocked(map.row(up)[x]));
        let size = [map.image.width, map.image.height];
        Self { frame: map.frame, size, is_blocked, is_blocked_outside }
    }

    /// All that is not a free cell of `grid`.
    pub fn of_grid(text: &Text, grid: &Graph) -> Result<Self, FormatError> {
        let (frame, [width, height]) = layout(text, grid)?;
        let mut is_free = vec![false; width * height];
        for Cell { x, y } in grid.vertices().map(|v| grid.cell(v)) {
            is_free[(height - 1 - y as usize) * width + x as usize] = true;
        }
        let is_blocked = Box::new(move |x: usize, up: usize| !is_free[up * width + x]);
        Ok(Self { frame, size: [width, height], is_blocked, is_blocked_outside: true })
    }

    /// `grid` without the cells where a vehicle of `radius` reaches into a pixel. If it does so only
    /// on its way between two cells, the one nearer to the pixel goes.
    pub fn keep_clear(
        &self,
        text: &Text,
        grid: Graph,
        radius: Option<f64>,
    ) -> Result<Graph, FormatError> {
        let Some(radius) = radius else { return Ok(grid) };
        let (frame, [width, height]) = layout(text, &grid)?;
        let refused = |cause: &str, remedy| {
            text.error(message![Argument::VehicleRadius.with(radius), cause, remedy])
        };
        // The cells this far from the centre of a pixel hold an end of every edge that is in reach.
        let span = (radius + self.frame.cell_size * 0.75) / frame.cell_size + 0.5;
        let tests = self.outline().count() as f64 * (2.0 * span + 1.0).powi(2);
        if radius / frame.cell_size > f64::from(MAX_VEHICLE_RADIUS_CELLS) {
            let cause = format!(" is over {MAX_VEHICLE_RADIUS_CELLS} cells; give a larger ");
            return Err(refused(&cause, Argument::CellSize));
        } else if tests > MAX_CLEARANCE_TESTS as f64 {
            let cause = " spans too many cells for so many obstacles; give a larger ";
            return Err(refused(cause, Argument::CellSize));
        }
        let near = |pixel: Point| {
            let centre = frame.to_cells(self.frame.to_metres(pixel.map(|it| it + 0.5)));
            let range = |at: f64, count: usize| {
                (at - span - 0.5).ceil() as usize..((at + span + 0.5) as usize).min(count)
            };
            let (columns, grid) = (range(centre[0], width), &grid);
            let cell = move |x, up| Cell::new(x as u32, (height - 1 - up) as u32);
            range(centre[1], height).flat_map(move |up| {
                columns.clone().filter_map(move |x| grid.vertex_at(cell(x, up)))
            })
        };
        let centre = |v| self.frame.to_cells(grid.position(v).unwrap_or_default());
        let centres: Vec<Point> = grid.vertices().map(centre).collect();
        let reach = (radius - RIM_METRES) / self.frame.cell_size;
        let gap = |v: Vertex, pixel: Point| {
            let at = centres[v as usize];
            distance(at, [0, 1].map(|axis| at[axis].max(pixel[axis]).min(pixel[axis] + 1.0)))
        };
        let mut is_closed = vec![false; grid.vertex_count()];
        for pixel in self.outline() {
            near(pixel).for_each(|v| is_closed[v as usize] |= gap(v, pixel) < reach);
        }
        for pixel @ [x, y] in self.outline() {
            let corners = [[x, y], [x + 1.0, y], [x, y + 1.0], [x + 1.0, y + 1.0]];
            for (u, v) in near(pixel).flat_map(|u| grid.successors(u).iter().map(move |&v| (u, v)))
            {
                if !is_closed[u as usize] && !is_closed[v as usize] {
                    let edge = [centres[u as usize], centres[v as usize]];
                    let nearer = if gap(u, pixel) <= gap(v, pixel) { u } else { v };
                    is_closed[nearer as usize] =
                        corners.iter().any(|&corner| distance_to_leg(corner, edge) < reach);
                }
            }
        }
        grid.closing(|v| is_closed[v as usize]).map_err(|_| {
            refused(" leaves no cell with room for a vehicle; check it and ", Argument::CellSize)
        })
    }

    /// The bottom left corners of the blocked pixels that have an open one on some side.
    fn outline(&self) -> impl Iterator<Item = Point> {
        let [width, height] = self.size.map(|pixels| pixels as isize);
        let is_blocked =
            move |x: isize, up: isize| match (0..width).contains(&x) && (0..height).contains(&up) {
                true => (self.is_blocked)(x as usize, up as usize),
                false => self.is_blocked_outside,
            };
        let sides = [(-1, 0), (1, 0), (0, -1), (0, 1)];
        (-1..=height)
            .flat_map(move |up| (-1..=width).map(move |x| (x, up)))
            .filter(move |&(x, up)| {
                is_blocked(x, up) && !sides.iter().all(|(dx, dy)| is_blocked(x + dx, up + dy))
            })
            .map(|(x, up)| [x as f64, up as f64])
    }
}

fn layout(text: &Text, grid: &Graph) -> Result<(Frame, [usize; 2]), FormatError> {
    let size = grid.grid_size().map(|(width, height)| [width as usize, height as usize]);
    grid.frame().zip(size).ok_or_else(|| {
        text.error(message![Argument::VehicleRadius, " needs a map in metres, which this is not"])
    })
}
