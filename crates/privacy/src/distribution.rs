//! How trips are drawn.

use rand::Rng;
use veilpath_core::{Graph, Member};

use crate::SecretRng;

/// How real trips are believed to be drawn, and so how mocks are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TripDistribution {}

impl TripDistribution {
    /// Every start with every other vertex it reaches is equally likely.
    pub fn uniform() -> Self {
        Self {}
    }

    pub(crate) fn propose(&self, graph: &Graph, rng: &mut SecretRng) -> Option<Member> {
        let (start, goal) =
            (rng.random_range(graph.vertices()), rng.random_range(graph.vertices()));
        (start != goal && graph.reaches(start, goal)).then_some(Member { start, goal })
    }
}
