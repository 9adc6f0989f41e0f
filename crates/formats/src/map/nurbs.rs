//! The curves of LIF and VDA 5050, non-uniform rational B-splines, by de Boor's algorithm.

use super::polyline::Point;

/// Evaluating a point takes time in the square of the degree.
pub(super) const MAX_DEGREE: usize = 10;
/// Straight legs for each span between two knots. On a quarter circle they stray from the curve by
/// about a thousandth of its radius.
const LEGS_PER_SPAN: usize = 16;

/// Points along the curve from its start to its end, or `None` if these numbers make no curve.
/// Each of `controls` is x, y and a weight.
pub(super) fn trace(degree: usize, knots: &[f64], controls: &[[f64; 3]]) -> Option<Vec<Point>> {
    let is_curve = (1..=MAX_DEGREE).contains(&degree)
        && controls.len() > degree
        && knots.len() == controls.len() + degree + 1
        && knots.is_sorted();
    if !is_curve {
        return None;
    }
    let legs = if degree == 1 { 1 } else { LEGS_PER_SPAN };
    let mut points = Vec::new();
    for span in (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
        for leg in usize::from(!points.is_empty())..=legs {
            let at = knots[span] + (knots[span + 1] - knots[span]) * leg as f64 / legs as f64;
            points.push(evaluate(&knots[span - degree..], &controls[span - degree..=span], at));
        }
    }
    let is_finite = points.as_flattened().iter().all(|metres| metres.is_finite());
    (is_finite && !points.is_empty()).then_some(points)
}

/// The point at the parameter `at`, from the control points that bear on its span and their knots.
fn evaluate(knots: &[f64], controls: &[[f64; 3]], at: f64) -> Point {
    let degree = controls.len() - 1;
    let mut mixed: Vec<[f64; 3]> = controls.iter().map(|&[x, y, w]| [x * w, y * w, w]).collect();
    for round in 1..=degree {
        for index in (round..=degree).rev() {
            let share = (at - knots[index]) / (knots[index + 1 + degree - round] - knots[index]);
            let (before, after) = (mixed[index - 1], mixed[index]);
            mixed[index] = [0, 1, 2].map(|it| (1.0 - share) * before[it] + share * after[it]);
        }
    }
    let [x, y, weight] = mixed[degree];
    [x / weight, y / weight]
}
