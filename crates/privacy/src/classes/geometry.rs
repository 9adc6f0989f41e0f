//! How far stations are from each other, and which are in each other's view.
//!
//! Distances ignore the direction of lanes, since they measure how well a class hides a place.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use veilpath_core::{AgentProfile, Cell, Graph, ModelError, Sensor, UNREACHABLE, Vertex, Views};

/// Stations from which the whole map is searched. Their distances bound all others from below.
const LANDMARKS: usize = 16;
/// The site is cut into this many areas, each around one of the first landmarks.
pub(super) const AREAS: usize = 8;

/// The geometry of a list of stations, which are numbered by their place in it.
pub(super) struct Geometry {
    /// Two agents that stand alone.
    views: Views,
    vertices: Vec<Vertex>,
    to_landmarks: Vec<[u32; LANDMARKS]>,
    numbers: FxHashMap<Vertex, usize>,
}

impl Geometry {
    /// `vertices` are on the map, and there is at least one.
    pub fn new(
        graph: &Arc<Graph>,
        sensor: &Sensor,
        vertices: Vec<Vertex>,
    ) -> Result<Self, ModelError> {
        let views = Views::new(graph.clone(), vec![AgentProfile::new(sensor.clone()); 2])?
            .within_limits()?;
        let mut to_landmarks = vec![[UNREACHABLE; LANDMARKS]; vertices.len()];
        for landmark in 0..LANDMARKS.min(vertices.len()) {
            // Each landmark is the station farthest from those before it.
            let farthest = (0..vertices.len()).max_by_key(|&it| to_landmarks[it].iter().min());
            let steps = undirected_distances(graph, vertices[farthest.unwrap_or(0)]);
            for (row, &vertex) in to_landmarks.iter_mut().zip(&vertices) {
                row[landmark] = steps[vertex as usize];
            }
        }
        let numbers = vertices.iter().copied().zip(0..).collect();
        Ok(Self { views, vertices, to_landmarks, numbers })
    }

    /// The station on `vertex`.
    pub fn station_at(&self, vertex: Vertex) -> Option<usize> {
        self.numbers.get(&vertex).copied()
    }

    /// A lower bound on the steps between two connected stations, which is usually close.
    #[inline]
    pub fn steps_at_least(&self, a: usize, b: usize) -> u32 {
        let pairs = self.to_landmarks[a].iter().zip(&self.to_landmarks[b]);
        let by_landmarks = pairs.fold(0, |most, (&a, &b)| most.max(a.abs_diff(b)));
        let graph = self.views.graph();
        let [a, b]: [Cell; 2] = [a, b].map(|station| graph.cell(self.vertices[station]));
        let on_grid = graph.grid_size().map_or(1, |_| a.x.abs_diff(b.x) + a.y.abs_diff(b.y));
        by_landmarks.max(on_grid)
    }

    /// About the most steps between two of `stations`, by two sweeps.
    pub fn extent(&self, stations: &[usize]) -> u32 {
        let farthest = |from| stations.iter().map(|&to| (self.steps_at_least(from, to), to)).max();
        farthest(stations[0]).and_then(|(_, end)| farthest(end)).map_or(0, |(steps, _)| steps)
    }

    /// The area of a station, below [`AREAS`].
    pub fn area(&self, station: usize) -> usize {
        (0..AREAS).min_by_key(|&area| self.to_landmarks[station][area]).unwrap_or(0)
    }

    /// Whether either of two stations is seen from the other.
    #[inline]
    pub fn are_in_view(&self, a: usize, b: usize) -> bool {
        self.views.conflict(0, self.vertices[a], 1, self.vertices[b])
    }

    /// The other stations that see `station` or are seen from it. One may be listed twice.
    pub fn in_view_of(&self, station: usize) -> Vec<usize> {
        let mut others = Vec::new();
        self.views.for_each_near(0, self.vertices[station], |v| others.extend(self.station_at(v)));
        others.retain(|&other| other != station);
        others
    }
}

fn neighbours(graph: &Graph, vertex: Vertex) -> impl Iterator<Item = Vertex> {
    let against_lanes = if graph.is_directed() { graph.predecessors(vertex) } else { &[] };
    graph.successors(vertex).iter().chain(against_lanes).copied()
}

fn undirected_distances(graph: &Graph, from: Vertex) -> Vec<u32> {
    let mut search = NearestSource::new(graph);
    search.run(&[from]);
    search.reached.into_iter().map(|(steps, _)| steps).collect()
}

/// A breadth-first search from several sources at once, whose memory serves many searches.
pub(super) struct NearestSource<'a> {
    graph: &'a Graph,
    /// For each vertex, the steps to its nearest source, and that source.
    reached: Vec<(u32, Vertex)>,
    queue: Vec<Vertex>,
}

impl<'a> NearestSource<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, reached: vec![(UNREACHABLE, 0); graph.vertex_count()], queue: Vec::new() }
    }

    /// Searches until the fewest steps between two of `sources` are known, and returns them.
    pub fn run(&mut self, sources: &[Vertex]) -> Option<u32> {
        self.queue.drain(..).for_each(|vertex| self.reached[vertex as usize].0 = UNREACHABLE);
        for &source in sources {
            self.reached[source as usize] = (0, source);
            self.queue.push(source);
        }
        let (mut closest, mut next) = (UNREACHABLE, 0);
        while let Some(&vertex) = self.queue.get(next) {
            let (steps, source) = self.reached[vertex as usize];
            if 2 * steps + 1 >= closest {
                break;
            }
            for neighbour in neighbours(self.graph, vertex) {
                match self.reached[neighbour as usize] {
                    (UNREACHABLE, _) => {
                        self.reached[neighbour as usize] = (steps + 1, source);
                        self.queue.push(neighbour);
                    }
                    (rest, other) if other != source => closest = closest.min(steps + 1 + rest),
                    _ => {}
                }
            }
            next += 1;
        }
        (closest != UNREACHABLE).then_some(closest)
    }
}
