//! Whether two vehicles touch during one step, in which each drives straight at an even speed.

use veilpath_core::Vertex;

use super::polyline::{Point, distance, distance_to_leg};

/// Points this many metres apart, or less, are one.
pub(super) const SAME_POINT_METRES: f64 = 1e-6;

/// Where a step begins and ends. They are the same for a wait.
pub(super) type Motion = (Vertex, Vertex);

/// The least distance between two vehicles that drive along `first` and `second` in one step.
pub(super) fn closest_approach(first: [Point; 2], second: [Point; 2]) -> f64 {
    let offsets = [0, 1].map(|end| [0, 1].map(|axis| first[end][axis] - second[end][axis]));
    distance_to_leg([0.0; 2], offsets)
}

/// Whether two lines have a point in common, other than by ending at one.
pub(super) fn cross(first: [Point; 2], second: [Point; 2]) -> bool {
    let side = |[from, to]: [Point; 2], at: Point| {
        (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0])
    };
    // Rounding decides the side of a point that is on the line's extension, so it has none.
    let straddles = |ends: [Point; 2], line: [Point; 2]| {
        let ([a, b], width) = (ends.map(|at| side(line, at)), distance(line[0], line[1]));
        a.min(b) < -1e-9 * width && a.max(b) > 1e-9 * width
    };
    let ends_on = |ends: [Point; 2], line| {
        ends.iter().any(|&at| distance_to_leg(at, line) <= SAME_POINT_METRES)
    };
    let is_end_of_second = |&a: &Point| second.iter().any(|&b| distance(a, b) <= SAME_POINT_METRES);
    !first.iter().any(is_end_of_second)
        && ((straddles(first, second) && straddles(second, first))
            || ends_on(first, second)
            || ends_on(second, first))
}
