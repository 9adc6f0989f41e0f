//! Random layouts of curved lanes, held to the curves themselves.

use fastrand::Rng;
use serde_json::{Value, json};
use veilpath::{Site, Vertex};

use crate::replay::{Point, cross, gap};
use crate::sites::{open, sized};

const NODES: usize = 5;
const INSTANTS: usize = 41;
/// Covers the straight legs that stand for a curve, here and in the reader.
const SLACK_METRES: f64 = 0.03;

/// A parabola between two nodes.
struct Lane {
    ends: [usize; 2],
    controls: [Point; 3],
}

impl Lane {
    /// Where a vehicle is at evenly spaced instants, if it drives at an even speed.
    fn course(&self) -> Vec<Point> {
        let [a, b, c] = self.controls;
        let at = |t: f64| {
            [0, 1].map(|i| (1.0 - t) * (1.0 - t) * a[i] + 2.0 * t * (1.0 - t) * b[i] + t * t * c[i])
        };
        let points: Vec<Point> = (0..=4000).map(|part| at(f64::from(part) / 4000.0)).collect();
        let mut metres = vec![0.0];
        points.windows(2).for_each(|it| metres.push(metres[metres.len() - 1] + gap(it[0], it[1])));
        let due = |instant: usize| metres[4000] * instant as f64 / INSTANTS as f64;
        let place = |instant| points[metres.partition_point(|&it| it < due(instant)).min(4000)];
        (0..=INSTANTS).map(place).collect()
    }
}

fn layout(nodes: &[Point], lanes: &[Lane], radius: f64) -> Site {
    let point = |&[x, y]: &Point| json!({"x": x, "y": y});
    let node = |(id, at)| {
        json!({"nodeId": format!("n{id}"), "nodePosition": point(at),
            "vehicleTypeNodeProperties": [{"vehicleTypeId": "tug"}]})
    };
    let edge = |Lane { ends: [from, to], controls }: &Lane| {
        let curve = json!({"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1],
            "controlPoints": controls.each_ref().map(point)});
        json!({"startNodeId": format!("n{from}"), "endNodeId": format!("n{to}"),
            "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug", "trajectory": curve}]})
    };
    let nodes: Vec<Value> = nodes.iter().enumerate().map(node).collect();
    let file =
        json!({"layouts": [{"nodes": nodes, "edges": Vec::from_iter(lanes.iter().map(edge))}]});
    open(&[("site.json", file.to_string())], sized(radius)).unwrap()
}

#[test]
fn vehicles_that_may_drive_two_curves_at_once_neither_touch_nor_cross() {
    let (mut allowed, mut clashes) = (0, 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let radius = [0.0, 0.2, 0.5][seed as usize % 3];
        let mut point = || [(); 2].map(|()| 8.0 * rng.f64());
        let nodes = [(); NODES].map(|()| point());
        let lanes = Vec::from_iter((0..NODES).map(|from| {
            let to = (from + 1) % NODES;
            Lane { ends: [from, to], controls: [nodes[from], point(), nodes[to]] }
        }));
        let site = layout(&nodes, &lanes, radius);
        let graph = site.graph();
        // Each motion is its vertices in the model, and its course.
        let drive = |lane: &Lane| {
            let [from, to] = lane.ends.map(|end| end as Vertex);
            let entry = graph.successors(from).iter().find(|&&v| v as usize >= NODES);
            ([*entry.unwrap_or(&from), to], lane.course())
        };
        let waits = (0..NODES).map(|v| ([v as Vertex; 2], vec![nodes[v]; INSTANTS + 1]));
        let all: Vec<_> = lanes.iter().map(drive).chain(waits).collect();
        for (index, (a, one)) in all.iter().enumerate() {
            for (b, other) in &all[..index] {
                let legs =
                    |course: &[Point]| Vec::from_iter(course.windows(2).map(|it| [it[0], it[1]]));
                // Curves that only graze each other can be moved apart by the slack.
                let crosses_after = |shift: Point| {
                    let moved = |at: &Point| [0, 1].map(|i| at[i] + shift[i] * SLACK_METRES);
                    let (one, other) = (legs(&Vec::from_iter(one.iter().map(moved))), legs(other));
                    one.iter().any(|&p| other.iter().any(|&q| cross(p, q)))
                };
                let shifts = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
                let do_cross = shifts.into_iter().all(crosses_after);
                let is_near = |(&p, &q): (&Point, &Point)| gap(p, q) < 2.0 * radius - SLACK_METRES;
                let do_clash = do_cross || one.iter().zip(other).any(is_near);
                let is_allowed = (0..2).all(|i| a[i] != b[i] && !graph.excludes(a[i], b[i]));
                assert!(!(is_allowed && do_clash), "seed {seed}: {a:?}, {b:?}, {do_cross}");
                allowed += usize::from(is_allowed);
                clashes += usize::from(do_clash);
            }
        }
    }
    assert!(allowed > 2000 && clashes > 500, "{allowed}, {clashes}");
}
