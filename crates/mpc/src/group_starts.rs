//! Where groups start. In a round that continues another, that is public.

use std::collections::BTreeMap;

use veilpath_core::{Member, Vertex};

/// A list of onward trips is stretched to this many times the longest, so that the chances of two
/// of its entries differ by at most one part in as many.
const STRETCH: usize = 16;

/// Where the k members of a group start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GroupStarts {
    /// The mocks' starts are drawn.
    Anywhere,
    /// On these k vertices. Which of them is the real trip's start stays secret.
    From(Vec<Vertex>),
    /// On these k vertices, where all members stay.
    Standing(Vec<Vertex>),
}

impl GroupStarts {
    /// The k starts, or none if they are drawn.
    pub(crate) fn vertices(&self) -> &[Vertex] {
        match self {
            Self::Anywhere => &[],
            Self::From(starts) | Self::Standing(starts) => starts,
        }
    }
}

/// For each fixed start, the goals of the listed trips that begin there.
#[derive(Default)]
pub(crate) struct Onward {
    goals: BTreeMap<Vertex, Vec<Vertex>>,
    /// The number of positions to draw from. It is the same for every start, which is secret.
    pub(crate) positions: usize,
}

impl Onward {
    /// Fails with the number of a group that has a member from which no trip goes on.
    pub(crate) fn new(group_starts: &[GroupStarts], trips: &[Member]) -> Result<Self, usize> {
        let mut goals = BTreeMap::new();
        for (agent, group) in group_starts.iter().enumerate() {
            for &start in group.vertices() {
                let listed = trips.iter().filter(|trip| trip.start == start).map(|trip| trip.goal);
                let listed: Vec<Vertex> = match group {
                    GroupStarts::Standing(_) => vec![start],
                    _ => listed.collect(),
                };
                if listed.is_empty() {
                    return Err(agent);
                }
                goals.insert(start, listed);
            }
        }
        let positions = STRETCH * goals.values().map(Vec::len).max().unwrap_or(0);
        Ok(Self { goals, positions })
    }

    pub(crate) fn goal(&self, start: Vertex, position: usize) -> Vertex {
        let goals = &self.goals[&start];
        goals[position % goals.len()]
    }
}
