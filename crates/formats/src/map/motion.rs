//! Whether two vehicles touch during one step, in which each drives its course at an even speed.
//!
//! A course is given by where the vehicle is at evenly spaced instants: two for a straight step,
//! and [`CURVE_LEGS`] and one for a curve.

use veilpath_core::Vertex;

use super::polyline::{Point, distance, distance_to_leg};

/// Points this many metres apart, or less, are one.
pub(super) const SAME_POINT_METRES: f64 = 1e-6;
/// The straight legs that stand for a curve.
pub(super) const CURVE_LEGS: usize = 32;

/// Where a step begins and ends. They are the same for a wait.
pub(super) type Motion = (Vertex, Vertex);

/// The least distance between two vehicles that drive along `first` and `second` in one step. If
/// they `are_opposed`, one of them drives its course backwards.
pub(super) fn closest_approach(first: &[Point], second: &[Point], are_opposed: bool) -> f64 {
    let legs = first.len().max(second.len()) - 1;
    let at = |course: &[Point], instant: usize| match *course {
        [from, to] if (1..legs).contains(&instant) => {
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * instant as f64 / legs as f64)
        }
        _ => course[instant.min(course.len() - 1)],
    };
    let offset = |instant: usize| {
        let a = at(first, instant);
        let b = at(second, if are_opposed { legs - instant } else { instant });
        [a[0] - b[0], a[1] - b[1]]
    };
    let gaps = (0..legs).map(|leg| distance_to_leg([0.0; 2], [offset(leg), offset(leg + 1)]));
    gaps.fold(f64::MAX, f64::min)
}

/// Whether two courses have a point in common. If they share an end, only passing through each
/// other counts, as curves can.
pub(super) fn cross(first: &[Point], second: &[Point]) -> bool {
    let ends = |course: &[Point]| [course[0], course[course.len() - 1]];
    let is_shared = |a: Point| ends(second).iter().any(|&b| distance(a, b) <= SAME_POINT_METRES);
    let share_an_end = ends(first).into_iter().any(is_shared);
    let meet: fn(_, _) -> bool = match share_an_end {
        true if first.len() + second.len() == 4 => return false,
        true => pass_through,
        false => |a, b| pass_through(a, b) || ends_on(a, b) || ends_on(b, a),
    };
    first.windows(2).any(|a| second.windows(2).any(|b| meet(ends(a), ends(b))))
}

fn ends_on(ends: [Point; 2], line: [Point; 2]) -> bool {
    ends.iter().any(|&at| distance_to_leg(at, line) <= SAME_POINT_METRES)
}

fn pass_through(first: [Point; 2], second: [Point; 2]) -> bool {
    let side = |[from, to]: [Point; 2], at: Point| {
        (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0])
    };
    // Rounding decides the side of a point that is on the line's extension, so it has none.
    let straddles = |ends: [Point; 2], line: [Point; 2]| {
        let ([a, b], width) = (ends.map(|at| side(line, at)), distance(line[0], line[1]));
        a.min(b) < -1e-9 * width && a.max(b) > 1e-9 * width
    };
    straddles(first, second) && straddles(second, first)
}
