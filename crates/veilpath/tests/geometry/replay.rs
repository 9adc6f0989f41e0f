//! The independent answer: vehicles as discs in metres, looked at many times during each step.
//! It takes from the model only where the vertices are.

use veilpath::{Graph, Plan, Vertex};

pub type Point = [f64; 2];
/// Where a vehicle is at the start and at the end of a step.
pub type Step = [Point; 2];

const INSTANTS: u32 = 60;
const SLACK_METRES: f64 = 1e-7;

/// A site as its files describe it.
#[derive(Default)]
pub struct World {
    pub radius: f64,
    /// The side of the floor, if walls enclose it.
    pub side: Option<f64>,
    /// Rectangles, by two corners.
    pub obstacles: Vec<[Point; 2]>,
    pub places: Vec<Point>,
    pub lanes: Vec<[usize; 2]>,
    /// The one mutex group.
    pub mutex_places: Vec<Point>,
    pub mutex_lanes: Vec<Step>,
}

pub fn gap(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn instants([from, to]: Step) -> impl Iterator<Item = Point> {
    let shares = (0..=INSTANTS).map(|instant| f64::from(instant) / f64::from(INSTANTS));
    shares.map(move |share| [0, 1].map(|i| from[i] + share * (to[i] - from[i])))
}

pub fn step(graph: &Graph, ends: [Vertex; 2]) -> Step {
    ends.map(|v| graph.position(v).unwrap())
}

/// Whether the insides of two lines meet in one point.
pub fn cross([a, b]: Step, [c, d]: Step) -> bool {
    let product = |p: Point, q: Point, r: Point, s: Point| {
        (q[0] - p[0]) * (s[1] - r[1]) - (q[1] - p[1]) * (s[0] - r[0])
    };
    let shares = [product(a, c, c, d), product(a, c, a, b)].map(|it| it / product(a, b, c, d));
    product(a, b, c, d).abs() > 1e-6 && shares.iter().all(|it| (1e-4..1.0 - 1e-4).contains(it))
}

impl World {
    pub fn hits_obstacle(&self, step: Step) -> bool {
        let reach = self.radius - SLACK_METRES;
        instants(step).any(|at| {
            let hits = |&[low, high]: &[Point; 2]| {
                gap(at, [0, 1].map(|i| at[i].clamp(low[i], high[i]))) <= reach.max(0.0)
            };
            let leaves = |side: f64| at.iter().any(|&it| it < reach || it > side - reach);
            self.obstacles.iter().any(hits) || self.side.is_some_and(leaves)
        })
    }

    /// Whether a vehicle stands on a place of the mutex group, or drives along one of its lanes.
    fn holds_mutex(&self, step: Step, drives: &impl Fn(Step, Step) -> bool) -> bool {
        (step[0] == step[1] && self.mutex_places.contains(&step[0]))
            || self.mutex_lanes.iter().any(|&lane| step[0] != step[1] && drives(step, lane))
    }

    /// Why two vehicles may not make these steps together.
    pub fn fault(&self, a: Step, b: Step) -> Option<&'static str> {
        let diameter = (2.0 * self.radius - SLACK_METRES).max(SLACK_METRES);
        let are_near = gap(a[0], b[0]) < diameter + gap(a[0], a[1]) + gap(b[0], b[1]);
        if are_near && instants(a).zip(instants(b)).any(|(a, b)| gap(a, b) < diameter) {
            return Some("they touch");
        }
        // A step does not tell which of two lanes on the same ground it follows.
        let is_on = |step: Step, [from, to]: Step| {
            step.iter().all(|&at| gap(from, at) + gap(at, to) < gap(from, to) + 1e-12)
        };
        let drives = |step, lane| {
            let mut lanes = self.lanes.iter().map(|ends| ends.map(|end| self.places[end]));
            is_on(step, lane)
                && lanes.all(|it| !is_on(step, it) || it == lane || it == [lane[1], lane[0]])
        };
        let do_share = self.holds_mutex(a, &drives) && self.holds_mutex(b, &drives);
        cross(a, b).then_some("their lanes cross").or(do_share.then_some("they share the mutex"))
    }

    /// The first fault among members of different groups of `k`.
    pub fn replay(&self, graph: &Graph, plan: &Plan, k: usize) -> Result<(), String> {
        for time in 0..=plan.makespan() {
            let of = |member| step(graph, [time, time + 1].map(|time| plan.position(member, time)));
            for a in 0..plan.paths().len() {
                let fault = (0..a / k * k).find_map(|b| self.fault(of(a), of(b)));
                if let Some(fault) = fault.or(self.hits_obstacle(of(a)).then_some("it hits")) {
                    return Err(format!("step {time}, member {a}: {fault}"));
                }
            }
        }
        Ok(())
    }
}
