//! The public lists that mocks are drawn from.

use veilpath_core::{Graph, Member, Vertex};

/// A weighted entry is repeated this often on average, unless the list would pass [`LONG_LIST`].
const REPEATS: usize = 8;
const LONG_LIST: usize = 1 << 18;

/// How much likelier each vertex is to be drawn as a start, and as a goal.
type Weights = [Vec<f32>; 2];

/// What mocks are drawn from. Every entry of a list is equally likely, and may be repeated.
#[derive(Clone, Debug)]
pub enum Candidates {
    /// A start and a goal from a list each, on condition that the one reaches the other. They are
    /// the same vertex exactly if they are in the agent's real trip.
    Ends([Vec<Vertex>; 2]),
    /// Whole trips.
    Trips(Vec<Member>),
}

impl Candidates {
    /// Trips from anywhere to anywhere on `graph`, with a weight for each vertex or evenly.
    pub fn anywhere(graph: &Graph, weights: Option<&Weights>) -> Self {
        let vertices: Vec<Vertex> = graph.trip_ends().collect();
        Self::Ends([0, 1].map(|end| match weights {
            Some(weights) => repeated(&vertices, |v| weights[end][v as usize]),
            None => vertices.clone(),
        }))
    }

    /// These trips, each weighted by its two ends, or evenly.
    pub fn listed(trips: &[Member], weights: Option<&Weights>) -> Self {
        Self::Trips(match weights {
            Some([starts, goals]) => {
                repeated(trips, |trip| starts[trip.start as usize] * goals[trip.goal as usize])
            }
            None => trips.to_vec(),
        })
    }
}

/// Each entry in proportion to its weight, and at least once: an entry that no mock can be would
/// be known for real.
fn repeated<T: Copy>(entries: &[T], weight: impl Fn(T) -> f32) -> Vec<T> {
    let length = (REPEATS * entries.len()).min(LONG_LIST).max(entries.len());
    let total: f64 = entries.iter().map(|&entry| f64::from(weight(entry))).sum();
    let repeats = |entry| (f64::from(weight(entry)) * length as f64 / total).round().max(1.0);
    entries.iter().flat_map(|&entry| std::iter::repeat_n(entry, repeats(entry) as usize)).collect()
}
