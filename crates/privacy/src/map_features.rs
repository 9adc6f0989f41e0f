//! The shape of the map, ignoring which way lanes point: its components, and rough distances.

use std::sync::Arc;

use veilpath_core::{Cell, Graph, UNREACHABLE, Vertex};

use crate::tuning::LANDMARKS;

/// The vertices joined to `v` by an edge in either direction.
pub(crate) fn neighbours(graph: &Graph, v: Vertex) -> impl Iterator<Item = Vertex> {
    let backward = if graph.is_directed() { graph.predecessors(v) } else { &[] };
    graph.successors(v).iter().chain(backward).copied()
}

/// Whether each vertex is a named place: a station that the map lists or, if it lists none, a vertex
/// with a name. `None` unless there are both such vertices and others.
pub(crate) fn named_places(graph: &Graph) -> Option<Vec<bool>> {
    let stations = graph.stations();
    (1..graph.trip_ends().len()).contains(&stations.len()).then(|| {
        let mut is_named = vec![false; graph.vertex_count()];
        stations.iter().for_each(|station| is_named[station.vertex as usize] = true);
        is_named
    })
}

/// Fills in `distances` outward from `source`, and returns the vertices reached, nearest first.
fn breadth_first(graph: &Graph, source: Vertex, distances: &mut [u32]) -> Vec<Vertex> {
    distances[source as usize] = 0;
    let (mut reached, mut next) = (vec![source], 0);
    while let Some(&u) = reached.get(next) {
        next += 1;
        for v in neighbours(graph, u) {
            if distances[v as usize] == UNREACHABLE {
                distances[v as usize] = distances[u as usize] + 1;
                reached.push(v);
            }
        }
    }
    reached
}

/// The weakly connected components of the map.
pub(crate) struct Components {
    /// Each vertex's component.
    pub(crate) of: Vec<u32>,
    /// Each component's vertices.
    pub(crate) vertices: Vec<Vec<Vertex>>,
}

impl Components {
    pub(crate) fn new(graph: &Graph) -> Self {
        let mut distances = vec![UNREACHABLE; graph.vertex_count()];
        let (mut of, mut vertices) = (vec![0; graph.vertex_count()], Vec::new());
        for root in graph.vertices() {
            if distances[root as usize] == UNREACHABLE {
                let component = breadth_first(graph, root, &mut distances);
                component.iter().for_each(|&v| of[v as usize] = vertices.len() as u32);
                vertices.push(component);
            }
        }
        Self { of, vertices }
    }
}

/// Numbers that describe places and trips, the same for grids and roadmaps.
pub(crate) struct MapFeatures {
    graph: Arc<Graph>,
    components: Vec<u32>,
    /// Each vertex's distances from landmarks spread over its component.
    landmarks: Vec<[u32; LANDMARKS]>,
    positions: Vec<[f32; 2]>,
}

impl MapFeatures {
    pub(crate) fn new(graph: &Arc<Graph>) -> Self {
        let components = Components::new(graph);
        let mut landmarks = vec![[UNREACHABLE; LANDMARKS]; graph.vertex_count()];
        for index in 0..LANDMARKS {
            let mut distances = vec![UNREACHABLE; graph.vertex_count()];
            for component in &components.vertices {
                let remoteness = |&&v: &&Vertex| {
                    landmarks[v as usize][..index].iter().map(|&d| f64::from(d).sqrt()).sum::<f64>()
                        as u64
                };
                let landmark = *component.iter().max_by_key(remoteness).unwrap_or(&component[0]);
                for v in breadth_first(graph, landmark, &mut distances) {
                    landmarks[v as usize][index] = distances[v as usize];
                }
            }
        }
        // Positions are taken from the first vertex, so that 32 bits hold a site far from the origin.
        let origin = graph.position(0).unwrap_or_default();
        let position = |v: Vertex| match (graph.grid_size(), graph.position(v)) {
            (Some(_), _) => [graph.cell(v).x as f32, graph.cell(v).y as f32],
            (None, Some([x, y])) => [(x - origin[0]) as f32, (y - origin[1]) as f32],
            (None, None) => [landmarks[v as usize][0] as f32, landmarks[v as usize][2] as f32],
        };
        let positions = graph.vertices().map(position).collect();
        Self { graph: graph.clone(), components: components.of, landmarks, positions }
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(crate) fn are_joined(&self, u: Vertex, v: Vertex) -> bool {
        self.components[u as usize] == self.components[v as usize]
    }

    /// A lower bound on the steps between two vertices of one component, usually a close one.
    pub(crate) fn steps(&self, u: Vertex, v: Vertex) -> f32 {
        let pairs = self.landmarks[u as usize].iter().zip(&self.landmarks[v as usize]);
        pairs.map(|(a, b)| a.abs_diff(*b)).max().unwrap_or(0) as f32
    }

    /// The distance in a straight line.
    pub(crate) fn euclidean(&self, u: Vertex, v: Vertex) -> f32 {
        let ([ux, uy], [vx, vy]) = (self.positions[u as usize], self.positions[v as usize]);
        ((ux - vx) * (ux - vx) + (uy - vy) * (uy - vy)).sqrt()
    }

    /// Where a place is, and what surrounds it.
    pub(crate) fn place_features(&self, v: Vertex) -> [f32; 10] {
        let (graph, [x, y], cell) = (&self.graph, self.positions[v as usize], self.graph.cell(v));
        let is_free = |dx: i32, dy: i32| {
            let beside = Cell::new(cell.x.wrapping_add_signed(dx), cell.y.wrapping_add_signed(dy));
            graph.grid_size().is_some() && graph.vertex_at(beside).is_some()
        };
        let free = |sides: &[(i32, i32)]| sides.iter().filter(|s| is_free(s.0, s.1)).count() as f32;
        [
            x,
            y,
            graph.successors(v).len() as f32,
            graph.predecessors(v).len() as f32,
            free(&[(0, -1), (0, 1)]),
            free(&[(-1, 0), (1, 0)]),
            free(&[(-1, -1), (-1, 1), (1, -1), (1, 1)]),
            f32::from(graph.name(v).is_some()),
            self.components[v as usize] as f32,
            self.landmarks[v as usize][0] as f32,
        ]
    }

    /// How a trip's ends lie to each other. Sums and differences let one split tie the two together.
    pub(crate) fn trip_features(&self, start: Vertex, goal: Vertex) -> [f32; 13] {
        let ([sx, sy], [gx, gy]) = (self.positions[start as usize], self.positions[goal as usize]);
        let degree = |v: Vertex| self.graph.successors(v).len() as f32;
        let (dx, dy, steps) = (gx - sx, gy - sy, self.steps(start, goal));
        let (from, to) = (degree(start), degree(goal));
        [steps, dx, dy, dx.abs(), dy.abs(), sx + gx, sy + gy, sx, sy, gx, gy, from - to, from + to]
    }
}
