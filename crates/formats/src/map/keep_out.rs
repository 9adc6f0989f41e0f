//! Nav2's keep-out masks: a ROS map of its own, whose occupied pixels no vehicle may enter.

use std::path::Path;

use veilpath_core::{Argument, Graph, Message, Warning, message};

use super::clearance::Obstacles;
use super::pixel_map::{PixelMap, PixelState};
use super::polyline::{Point, distance};
use crate::error::counted;
use crate::limits::MAX_MAP_BYTES;
use crate::text::Text;
use crate::{FormatError, Input, foreign, yaml};

/// Shapes grow or shrink by this share of a pixel, so that rounding does not decide at a border.
const ROUNDING: f64 = 1e-6;

/// The warning for a mask that changes nothing.
pub(super) fn forbids_nothing() -> Message {
    let advice = " forbids nothing on this map; check the mask's origin, resolution and negate";
    message![Argument::KeepOut, advice]
}

pub(super) struct Mask(PixelMap);

impl Mask {
    pub fn read(path: &Path, warnings: &mut Vec<Warning>) -> Result<Self, FormatError> {
        let input = Input::path(path);
        let text = input.text(MAX_MAP_BYTES)?;
        if !yaml::mentions_key(&text, &["image", "resolution"]) {
            let wanted = "a keep-out mask; give a ROS YAML file with `image` and `resolution`";
            return Err(foreign::refusal(&text, wanted));
        }
        let map = PixelMap::read(&yaml::read(&text)?, input.folder())?;
        let between = map.count(|it| matches!(it, PixelState::Unknown | PixelState::Graded));
        let between = between.saturating_sub(map.transparent);
        if map.transparent > 0 {
            text.warn(format!(
                "only opaque pixels are forbidden, which leaves open {}; save the mask without \
                 transparency to forbid the dark ones too",
                counted(map.transparent, "transparent pixel")
            ));
        }
        if between > 0 {
            text.warn(format!(
                "only occupied pixels are forbidden, which leaves open {} of a lighter grey; \
                 lower occupied_thresh to forbid them too",
                counted(between, "pixel")
            ));
        }
        warnings.extend(text.take_warnings());
        Ok(Self(map))
    }

    /// Whether a vehicle on the line between two points touches a forbidden pixel, even at its
    /// border. Without a `radius` it is a point.
    pub fn touches(&self, ends: [Point; 2], radius: Option<f64>) -> bool {
        match radius {
            Some(radius) => self.overlaps(&outline(ends, radius), ROUNDING),
            None => self.overlaps(&ends, ROUNDING),
        }
    }

    /// Closes every cell of a grid that a forbidden pixel overlaps, or from which a vehicle of
    /// `radius` would reach one. Closed cells hide nothing.
    pub fn close_cells(
        &self,
        text: &Text,
        graph: &Graph,
        radius: Option<f64>,
    ) -> Result<Graph, FormatError> {
        let refused = |why: &str| text.error(message![Argument::KeepOut, why]);
        let frame =
            graph.frame().ok_or_else(|| refused(" needs a map in metres, which this is not"))?;
        let (sin, cos) = frame.yaw.sin_cos();
        let half = frame.cell_size / 2.0;
        let corners = [[-half, -half], [half, -half], [half, half], [-half, half]]
            .map(|[right, up]| [cos * right - sin * up, sin * right + cos * up]);
        let is_closed = |v| {
            let [x, y] = graph.position(v).unwrap_or_default();
            self.overlaps(&corners.map(|[dx, dy]| [x + dx, y + dy]), -ROUNDING)
        };
        let open = graph.closing(is_closed).map_err(|_| refused(" forbids every cell"))?;
        let zones = Obstacles::of_image(&self.0, |pixel| pixel == PixelState::Occupied, false);
        let open = zones.keep_clear(text, open, radius)?;
        if open.vertex_count() == graph.vertex_count() {
            text.warn(forbids_nothing());
        }
        Ok(open)
    }

    /// Whether a convex shape, grown by `margin` pixels along both axes, meets a forbidden pixel.
    fn overlaps(&self, corners: &[Point], margin: f64) -> bool {
        let PixelMap { frame, image, .. } = &self.0;
        let corners: Vec<Point> = corners.iter().map(|&at| frame.to_cells(at)).collect();
        let pixels = |(low, high): (f64, f64), count: usize| {
            let end = ((high + margin).ceil() as usize).min(count);
            ((low - margin) as usize).min(end)..end
        };
        pixels(extent(corners.iter().map(|[_, up]| *up)), image.height).any(|up| {
            let band = [up as f64 - margin, up as f64 + 1.0 + margin];
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let across = extent(sides.filter_map(|(&a, &b)| clip(a, b, band)).flatten());
            self.0.row(up)[pixels(across, image.width)].contains(&PixelState::Occupied)
        })
    }
}

/// A convex polygon around all that a disc sweeps between two points. It is at most 0.5% of the
/// `radius` too wide.
fn outline([from, to]: [Point; 2], radius: f64) -> Vec<Point> {
    /// The corners around each end.
    const CORNERS: u32 = 16;
    let turn = std::f64::consts::PI / f64::from(CORNERS);
    let (length, reach) = (distance(from, to), radius / (turn / 2.0).cos());
    let [dx, dy] =
        if length > 0.0 { [0, 1].map(|i| (to[i] - from[i]) / length) } else { [1.0, 0.0] };
    let corner = |index: u32| {
        let (ahead, aside) = (turn * (f64::from(index) + 0.5)).sin_cos();
        let [x, y] = if index < CORNERS { to } else { from };
        [x + reach * (ahead * dx + aside * dy), y + reach * (ahead * dy - aside * dx)]
    };
    (0..2 * CORNERS).map(corner).collect()
}

/// The least and the greatest of `values`.
fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// The x at both ends of the part of a line whose y is from `low` to `high`.
fn clip(from: Point, to: Point, [low, high]: [f64; 2]) -> Option<[f64; 2]> {
    let x_at = |[x, y]: Point| match y.clamp(low, high) {
        inside if inside == y => x,
        edge => from[0] + (to[0] - from[0]) * (edge - from[1]) / (to[1] - from[1]),
    };
    (from[1].max(to[1]) >= low && from[1].min(to[1]) <= high).then(|| [x_at(from), x_at(to)])
}
