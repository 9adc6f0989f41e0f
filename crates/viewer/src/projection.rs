//! The map as it lies on the page, where a cell is one unit wide and y grows downwards.

use serde::Serialize;
use veilpath_core::{Cell, Graph, Vertex};

use crate::Scene;
use crate::faults::on_floor;
use crate::layout::{Point, distance, invent_positions};

/// One number for a position: the vertex on a roadmap, and `y * (width + 1) + x` on a grid, whose
/// spare last column and row hold whatever is off the map and keep runs of spots within a row.
pub(crate) type Spot = u32;

/// Units of the page in a roadmap's typical short lane.
const LANE: f64 = 1.6;
/// Units of the page across a roadmap at most, so that one tiny lane cannot spread it out of sight.
const WIDEST: f64 = 20_000.0;
const MARGIN: f64 = 1.2;

pub(crate) struct Projection<'a> {
    pub graph: &'a Graph,
    pub size: Point,
    /// Each vertex of a roadmap; empty for a grid.
    pub points: Vec<Point>,
    /// Whether the roadmap lacks coordinates, so that the points mean nothing.
    pub is_invented: bool,
}

/// From, to, and whether it is one-way.
#[derive(Serialize)]
pub(crate) struct Lane(pub Vertex, pub Vertex, pub bool);

impl<'a> Projection<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        if let Some((width, height)) = graph.grid_size() {
            let size = [width, height].map(f64::from);
            return Self { graph, size, points: Vec::new(), is_invented: false };
        }
        let given: Option<Vec<Point>> =
            graph.vertices().map(|v| graph.position(v).map(|[x, y]| [x, -y])).collect();
        let given = given.filter(|points| points.iter().any(|point| *point != points[0]));
        let is_invented = given.is_none();
        let mut points = given.unwrap_or_else(|| invent_positions(graph));
        let size = fit(graph, &mut points);
        Self { graph, size, points, is_invented }
    }

    pub fn is_grid(&self) -> bool {
        self.points.is_empty()
    }

    pub fn spot(&self, v: Vertex) -> Spot {
        self.spot_of(self.graph.cell(v))
    }

    fn spot_of(&self, cell: Cell) -> Spot {
        match self.graph.grid_size() {
            Some((width, height)) => cell.y.min(height) * (width + 1) + cell.x.min(width),
            None => cell.x,
        }
    }

    /// A roadmap has no room for a position off the map, so there the member is drawn waiting.
    pub fn path(&self, cells: &[Cell]) -> Vec<Spot> {
        match self.is_grid() {
            true => cells.iter().map(|&cell| self.spot_of(cell)).collect(),
            false => on_floor(self.graph, cells),
        }
    }

    /// Each member's published goal, or else the end of its path.
    pub fn goals(&self, scene: &Scene) -> Vec<Spot> {
        match scene.members {
            Some(members) => members.iter().map(|member| self.spot(member.goal)).collect(),
            None => scene.tracks[0].paths.iter().filter_map(|path| self.path(path).pop()).collect(),
        }
    }

    /// The middle of a spot.
    pub fn point(&self, spot: Spot) -> Point {
        match self.graph.grid_size() {
            Some((width, _)) => {
                [spot % (width + 1), spot / (width + 1)].map(|c| f64::from(c) + 0.5)
            }
            None => self.points[spot as usize],
        }
    }

    /// Ascending vertices as runs of spots: the first, and how many.
    pub fn runs(&self, vertices: impl IntoIterator<Item = Vertex>) -> Vec<(Spot, u32)> {
        let mut runs: Vec<(Spot, u32)> = Vec::new();
        for spot in vertices.into_iter().map(|v| self.spot(v)) {
            match runs.last_mut() {
                Some((first, length)) if *first + *length == spot => *length += 1,
                _ => runs.push((spot, 1)),
            }
        }
        runs
    }

    /// Every lane of a roadmap, once.
    pub fn lanes(&self) -> Vec<Lane> {
        let graph = self.graph;
        let from = |u: Vertex| {
            let lane =
                move |&v: &Vertex| Lane(u, v, graph.successors(v).binary_search(&u).is_err());
            graph.successors(u).iter().map(lane)
        };
        graph.vertices().flat_map(from).filter(|&Lane(u, v, one_way)| one_way || u < v).collect()
    }
}

/// Each spot less the one before. Along a path these take few values, so they compress well.
pub(crate) fn differences(spots: impl IntoIterator<Item = Spot>) -> Vec<i64> {
    let mut last = 0;
    spots.into_iter().map(i64::from).map(|spot| spot - std::mem::replace(&mut last, spot)).collect()
}

/// Moves and scales a roadmap until a member fits well on its short lanes. Returns its size.
fn fit(graph: &Graph, points: &mut [Point]) -> Point {
    // Dividing first keeps the differences of huge coordinates finite.
    let largest = points.iter().flatten().fold(f64::MIN_POSITIVE, |most, c| most.max(c.abs()));
    points.iter_mut().flatten().for_each(|c| *c /= largest);
    let low = [0, 1].map(|axis| points.iter().map(|p| p[axis]).fold(f64::INFINITY, f64::min));
    let high = [0, 1].map(|axis| points.iter().map(|p| p[axis]).fold(f64::NEG_INFINITY, f64::max));
    let extent = (high[0] - low[0]).max(high[1] - low[1]).max(f64::EPSILON);

    let mut lengths: Vec<f64> = (graph.vertices())
        .flat_map(|u| graph.successors(u).iter().map(move |&v| (u as usize, v as usize)))
        .map(|(u, v)| distance(points[u], points[v]))
        .filter(|&length| length > 0.0)
        .collect();
    lengths.sort_unstable_by(f64::total_cmp);
    let even_spacing = extent / (points.len() as f64).sqrt();
    let short = lengths.get(lengths.len() / 4).copied().unwrap_or(even_spacing);
    let scale = (LANE / short).min(WIDEST / extent);

    let place = |c: f64, axis: usize| (((c - low[axis]) * scale + MARGIN) * 100.0).round() / 100.0;
    for point in points {
        *point = [0, 1].map(|axis| place(point[axis], axis));
    }
    [0, 1].map(|axis| place(high[axis], axis) + MARGIN)
}
