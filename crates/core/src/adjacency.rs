//! The edges of a graph, and the walks over them that need no coordinates.

use crate::{UNREACHABLE, Vertex};

/// Sorted neighbour lists, stored end to end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Adjacency {
    pub(crate) offsets: Vec<u32>,
    pub(crate) targets: Vec<Vertex>,
}

impl Adjacency {
    pub(crate) fn from_edges(
        vertices: usize,
        edges: impl Iterator<Item = (Vertex, Vertex)>,
    ) -> Self {
        let mut edges: Vec<_> = edges.filter(|(from, to)| from != to).collect();
        edges.sort_unstable();
        edges.dedup();
        let offsets = (0..=vertices as Vertex)
            .map(|v| edges.partition_point(|&(from, _)| from < v) as u32)
            .collect();
        Self { offsets, targets: edges.into_iter().map(|(_, to)| to).collect() }
    }

    /// The lists of successors, and those of predecessors if some edge is one-way.
    pub(crate) fn both_ways(vertices: usize, edges: &[(Vertex, Vertex)]) -> (Self, Option<Self>) {
        let forward = Self::from_edges(vertices, edges.iter().copied());
        let backward = Self::from_edges(vertices, edges.iter().map(|&(u, v)| (v, u)));
        let backward = (backward != forward).then_some(backward);
        (forward, backward)
    }

    fn vertex_count(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub(crate) fn of(&self, v: Vertex) -> &[Vertex] {
        &self.targets[self.offsets[v as usize] as usize..self.offsets[v as usize + 1] as usize]
    }

    pub(crate) fn distances_from(&self, source: Vertex) -> Vec<u32> {
        let mut distances = vec![UNREACHABLE; self.vertex_count()];
        self.flood(source, 0, 1, &mut distances);
        distances
    }

    /// Labels the unlabelled vertices reached from `source`, adding `per_edge` with each edge.
    fn flood(&self, source: Vertex, label: u32, per_edge: u32, labels: &mut [u32]) {
        labels[source as usize] = label;
        let mut queue = std::collections::VecDeque::from([source]);
        while let Some(u) = queue.pop_front() {
            let next = labels[u as usize] + per_edge;
            for &v in self.of(u) {
                if labels[v as usize] == UNREACHABLE {
                    labels[v as usize] = next;
                    queue.push_back(v);
                }
            }
        }
    }

    /// Union-find in vertex order, which on a grid reads memory row by row.
    pub(crate) fn undirected_components(&self) -> Vec<u32> {
        let mut parents: Vec<Vertex> = Vec::with_capacity(self.vertex_count());
        for v in 0..self.vertex_count() as Vertex {
            let mut root = v;
            parents.push(v);
            for mut other in self.of(v).iter().copied().take_while(|&other| other < v) {
                while parents[other as usize] != other {
                    parents[other as usize] = parents[parents[other as usize] as usize];
                    other = parents[other as usize];
                }
                parents[root.max(other) as usize] = root.min(other);
                root = root.min(other);
            }
        }
        // A parent is lower than its child, so one pass leads every vertex to its root.
        for v in 0..parents.len() {
            parents[v] = parents[parents[v] as usize];
        }
        parents
    }

    /// Kosaraju's algorithm.
    pub(crate) fn strong_components(&self, backward: &Self) -> Vec<u32> {
        let mut labels = vec![UNREACHABLE; self.vertex_count()];
        for root in self.finishing_order().into_iter().rev() {
            if labels[root as usize] == UNREACHABLE {
                backward.flood(root, root, 0, &mut labels);
            }
        }
        labels
    }

    fn finishing_order(&self) -> Vec<Vertex> {
        let mut order = Vec::with_capacity(self.vertex_count());
        let mut entered = vec![false; self.vertex_count()];
        let mut stack: Vec<(Vertex, bool)> =
            (0..self.vertex_count() as Vertex).map(|v| (v, false)).collect();
        while let Some((v, finished)) = stack.pop() {
            if finished {
                order.push(v);
            } else if !std::mem::replace(&mut entered[v as usize], true) {
                stack.push((v, true));
                stack.extend(self.of(v).iter().map(|&next| (next, false)));
            }
        }
        order
    }
}
