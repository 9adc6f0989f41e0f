//! Positions for a roadmap that has none, such that distance on the page follows distance in lanes.
//!
//! This is stress majorisation in which each vertex heeds only its neighbours and a few far-flung
//! pivots. It uses no randomness and no function that differs between platforms.

use std::collections::VecDeque;

use veilpath_core::{Graph, Vertex};

pub(crate) type Point = [f64; 2];

const MAX_PIVOTS: usize = 100;
const MAX_ROUNDS: usize = 200;
/// Pivots times vertices, and that times rounds, which bound memory and time on large roadmaps.
const MAX_DISTANCES: usize = 2_000_000;
const MAX_WORK: usize = 30_000_000;

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    let [dx, dy] = [a[0] - b[0], a[1] - b[1]];
    (dx * dx + dy * dy).sqrt()
}

struct Pivot {
    vertex: usize,
    hops: Vec<f32>,
}

pub(crate) fn invent_positions(graph: &Graph) -> Vec<Point> {
    let count = graph.vertex_count();
    let pivots = choose_pivots(graph, (MAX_DISTANCES / count).clamp(4, MAX_PIVOTS).min(count));
    let mut points = first_guess(&pivots);
    // A pivot stands for the vertices around it.
    let share = count as f64 / pivots.len() as f64;
    for _ in 0..(MAX_WORK / (count * pivots.len())).clamp(1, MAX_ROUNDS) {
        for v in graph.vertices() {
            let near = neighbours(graph, v).map(|u| (u as usize, 1.0, 1.0));
            let far = pivots.iter().filter(|pivot| pivot.vertex != v as usize).map(|pivot| {
                let hops = f64::from(pivot.hops[v as usize]);
                (pivot.vertex, hops, share.min(hops) / (hops * hops))
            });
            points[v as usize] = settle(&points, points[v as usize], near.chain(far));
        }
    }
    points
}

/// The weighted mean of where each `(other, wanted distance, weight)` would have the point be.
fn settle(points: &[Point], at: Point, terms: impl Iterator<Item = (usize, f64, f64)>) -> Point {
    let (mut sum, mut total) = ([0.0; 2], 0.0);
    for (other, wanted, weight) in terms {
        let other = points[other];
        let stretch = wanted / distance(at, other).max(1e-9);
        sum = [0, 1].map(|i| sum[i] + weight * (other[i] + (at[i] - other[i]) * stretch));
        total += weight;
    }
    if total > 0.0 { sum.map(|c| c / total) } else { at }
}

fn neighbours(graph: &Graph, v: Vertex) -> impl Iterator<Item = Vertex> {
    graph.successors(v).iter().chain(graph.predecessors(v)).copied()
}

/// Each pivot is the vertex farthest from those before it.
fn choose_pivots(graph: &Graph, count: usize) -> Vec<Pivot> {
    let mut pivots: Vec<Pivot> = Vec::new();
    let mut nearest = hops_from(graph, 0);
    while pivots.len() < count {
        let farthest = (0..nearest.len()).rev().max_by(|&u, &v| nearest[u].total_cmp(&nearest[v]));
        let vertex = farthest.unwrap_or(0);
        let hops = hops_from(graph, vertex as Vertex);
        for (least, &own) in nearest.iter_mut().zip(&hops) {
            *least = if pivots.is_empty() { own } else { least.min(own) };
        }
        pivots.push(Pivot { vertex, hops });
    }
    // What cannot be reached is put a little beyond the farthest thing that can.
    let finite = pivots.iter().flat_map(|pivot| &pivot.hops).filter(|hops| hops.is_finite());
    let beyond = finite.fold((nearest.len() as f32).sqrt(), |most, &hops| most.max(hops)) + 1.0;
    pivots.iter_mut().flat_map(|pivot| &mut pivot.hops).for_each(|hops| *hops = hops.min(beyond));
    pivots
}

/// Lanes from `source` to each vertex, whichever way they point.
fn hops_from(graph: &Graph, source: Vertex) -> Vec<f32> {
    let mut hops = vec![f32::INFINITY; graph.vertex_count()];
    hops[source as usize] = 0.0;
    let mut queue = VecDeque::from([source]);
    while let Some(u) = queue.pop_front() {
        for v in neighbours(graph, u) {
            if hops[v as usize].is_infinite() {
                hops[v as usize] = hops[u as usize] + 1.0;
                queue.push_back(v);
            }
        }
    }
    hops
}

/// One axis runs between the first two pivots, and the other between the two that are farthest
/// apart across it. A nudge by the vertex's number parts vertices that no pivot tells apart.
fn first_guess(pivots: &[Pivot]) -> Vec<Point> {
    let along = |(a, b): (&Pivot, &Pivot), v: usize| f64::from(a.hops[v] - b.hops[v]) / 2.0;
    let first = (&pivots[0], &pivots[1.min(pivots.len() - 1)]);
    let across = |&(a, b): &(&Pivot, &Pivot)| {
        f64::from(a.hops[b.vertex]) - (along(first, a.vertex) - along(first, b.vertex)).abs()
    };
    let pairs = pivots.iter().flat_map(|a| pivots.iter().map(move |b| (a, b)));
    let second = pairs.max_by(|a, b| across(a).total_cmp(&across(b))).unwrap_or(first);
    let nudge = |v: usize, turn: f64| (v as f64 * turn).fract() * 0.4;
    (0..pivots[0].hops.len())
        .map(|v| [along(first, v) + nudge(v, 0.754_877), along(second, v) + nudge(v, 0.569_840)])
        .collect()
}

#[cfg(test)]
mod tests {
    use veilpath_core::Place;

    use super::*;

    /// The shortest distance between two vertices, and the longest lane.
    fn extremes(count: u32, edges: &[(Vertex, Vertex)]) -> (f64, f64) {
        let graph = Graph::roadmap(vec![Place::default(); count as usize], edges).unwrap();
        let points = invent_positions(&graph);
        assert!(points.iter().flatten().all(|c| c.is_finite()));
        let length = |(u, v): (Vertex, Vertex)| distance(points[u as usize], points[v as usize]);
        let pairs = (0..count).flat_map(|u| (0..u).map(move |v| (u, v)));
        let closest = pairs.map(length).fold(f64::INFINITY, f64::min);
        (closest, edges.iter().copied().map(length).fold(0.0, f64::max))
    }

    #[test]
    fn vertices_stay_apart_and_lanes_stay_short() {
        let ring: Vec<_> = (0..12).map(|v| (v, (v + 1) % 12)).collect();
        let star: Vec<_> = (1..7).map(|v| (0, v)).collect();
        let across = (0..225).filter(|v| v % 15 < 14).map(|v| (v, v + 1));
        let lattice: Vec<_> = across.chain((0..210).map(|v| (v, v + 15))).collect();
        let islands = vec![(0, 1), (1, 2), (3, 4)];
        for (count, edges) in [(12, ring), (7, star), (225, lattice), (7, islands), (1, vec![])] {
            let (closest, longest) = extremes(count, &edges);
            assert!(closest > 0.5 && longest < 2.0, "{count} vertices: {closest}, {longest}");
        }
    }
}
