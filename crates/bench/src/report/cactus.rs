//! Cactus plots: the RSoC of each solved instance, sorted, against the number solved.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::journal::{VERSION, text};
use crate::sweep::SweepRecord;

/// Paul Tol's muted scheme, which colour-blind readers can tell apart.
const COLOURS: [&str; 9] = [
    "#332288", "#cc6677", "#117733", "#88ccee", "#882255", "#ddcc77", "#44aa99", "#aa4499",
    "#999933",
];
const LEFT: f64 = 58.0;
const RIGHT: f64 = 330.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 190.0;

/// The runs of one solver on one map that share a value of k, or of r.
pub(super) struct Curve<'a> {
    pub map: &'a str,
    pub by: &'static str,
    pub solver: &'a str,
    pub value: usize,
    pub colour: &'static str,
    pub runs: usize,
    /// Ascending.
    pub costs: Vec<u64>,
}

#[derive(Serialize)]
pub(super) struct Point<'a> {
    #[serde(with = "text")]
    map: &'a str,
    by: &'a str,
    value: usize,
    #[serde(with = "text")]
    solver: &'a str,
    solved: usize,
    rsoc: u64,
    version: u32,
}

impl Curve<'_> {
    pub fn points(&self) -> impl Iterator<Item = Point<'_>> {
        let Self { map, by, value, solver, .. } = *self;
        let point =
            move |(solved, &rsoc)| Point { map, by, value, solver, solved, rsoc, version: VERSION };
        (1..).zip(&self.costs).map(point)
    }
}

/// Every curve, sorted by map, parameter, solver and value. A sweep with one radius has none by r.
pub(super) fn curves(records: &[SweepRecord]) -> Vec<Curve<'_>> {
    let mut curves = BTreeMap::new();
    for by in ["k", "r"] {
        let value_of = |run: &SweepRecord| if by == "k" { run.k } else { run.radius as usize };
        let values: BTreeSet<usize> = records.iter().map(value_of).collect();
        if by == "r" && values.len() == 1 {
            continue;
        }
        for run in records {
            let (map, solver, value) = (run.map.as_str(), run.solver.as_str(), value_of(run));
            let curve = curves.entry((map, by, solver, value)).or_insert_with(|| {
                let colour = COLOURS[values.range(..value).count() % COLOURS.len()];
                Curve { map, by, solver, value, colour, runs: 0, costs: Vec::new() }
            });
            curve.runs += 1;
            curve.costs.extend(run.rsoc);
        }
    }
    curves.values_mut().for_each(|curve| curve.costs.sort_unstable());
    curves.into_values().collect()
}

/// Axes that hold a set of curves, so that plots side by side can be compared.
pub(super) struct Axes {
    most_runs: usize,
    /// The ends of the logarithmic RSoC axis.
    low: f64,
    high: f64,
}

impl Axes {
    pub fn around(curves: &[Curve]) -> Self {
        let costs = || curves.iter().flat_map(|curve| &curve.costs).map(|&cost| cost.max(1));
        Self {
            most_runs: curves.iter().map(|curve| curve.runs).max().unwrap_or(1),
            low: costs().min().unwrap_or(10) as f64 / 1.1,
            high: costs().max().unwrap_or(100) as f64 * 1.1,
        }
    }

    fn x(&self, solved: usize) -> f64 {
        LEFT + (RIGHT - LEFT) * solved as f64 / self.most_runs as f64
    }

    fn y(&self, cost: u64) -> f64 {
        let share = (cost.max(1) as f64 / self.low).ln() / (self.high / self.low).ln();
        BOTTOM - (BOTTOM - TOP) * share
    }

    /// Round costs, on the coarsest scale that gives three.
    fn cost_ticks(&self) -> Vec<u64> {
        let inside = |tick: &u64| (self.low..=self.high).contains(&(*tick as f64));
        let ticks = |steps: &[u64]| -> Vec<u64> {
            let decade = |power| steps.iter().map(move |step| step * 10u64.pow(power));
            (0..18).flat_map(decade).filter(inside).collect()
        };
        let logarithmic = [ticks(&[1]), ticks(&[1, 2, 5])].into_iter().find(|t| t.len() >= 3);
        logarithmic.unwrap_or_else(|| {
            let step = round_step((self.high - self.low) / 6.0);
            let first = self.low as u64 / step;
            (first..first + 8).map(|n| n.saturating_mul(step)).filter(inside).collect()
        })
    }

    pub fn plot(&self, curves: &[Curve]) -> String {
        let mut svg = String::from(
            "<svg viewBox='0 0 340 226' role='img' aria-label='RSoC against instances solved'>",
        );
        for cost in self.cost_ticks() {
            let (x, y) = (LEFT - 5.0, self.y(cost));
            svg += &format!("<path class='grid' d='M{LEFT} {y:.1}H{RIGHT}'/>");
            svg += &format!("<text class='cost' x='{x}' y='{y:.1}'>{cost}</text>");
        }
        let step = round_step(self.most_runs as f64 / 6.0) as usize;
        for solved in (0..=self.most_runs).step_by(step) {
            svg +=
                &format!("<text x='{:.1}' y='{}'>{solved}</text>", self.x(solved), BOTTOM + 14.0);
        }
        svg += &format!("<path class='axis' d='M{LEFT} {TOP}V{BOTTOM}H{RIGHT}'/>");
        svg += "<text x='194' y='221'>instances solved</text>";
        svg += "<text transform='translate(11 100) rotate(-90)'>RSoC</text>";
        for Curve { costs, colour, .. } in curves {
            let Some(&last) = costs.last() else { continue };
            let point = |(solved, &cost)| format!("{:.1},{:.1} ", self.x(solved), self.y(cost));
            let points: String = (1..).zip(costs).map(point).collect();
            svg += &format!("<polyline stroke='{colour}' points='{points}'/>");
            let (x, y) = (self.x(costs.len()), self.y(last));
            svg += &format!("<circle fill='{colour}' cx='{x:.1}' cy='{y:.1}' r='3'/>");
        }
        svg + "</svg>"
    }
}

/// The least of 1, 2, 5, 10, 20 and so on that is not below `least`.
fn round_step(least: f64) -> u64 {
    let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|step| step * 10u64.pow(power)));
    steps.find(|&step| step as f64 >= least).unwrap_or(u64::MAX)
}
