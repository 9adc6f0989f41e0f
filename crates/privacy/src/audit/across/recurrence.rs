//! How often something recurs across runs, and where.

use serde::Serialize;

/// The most overlaps that are listed for one kind.
const LISTED_OVERLAPS: usize = 20;

/// Two groups of different runs that share part of their members or places, and not all.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Overlap {
    /// The runs, counted from 0 in the order given.
    pub runs: [usize; 2],
    /// The group in each.
    pub groups: [usize; 2],
    /// The trip or the place that they share.
    pub shared: String,
}

/// One kind of thing that recurs across runs.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Recurrence {
    /// How often it was found.
    pub found: usize,
    /// How often it would be found if the runs had nothing to do with each other.
    pub by_chance: f64,
    /// Whether chance is an unlikely explanation.
    pub is_telling: bool,
    /// The first 20 cases.
    pub overlaps: Vec<Overlap>,
}

impl Recurrence {
    pub(super) fn add(&mut self, count: usize, overlap: impl FnOnce() -> Overlap) {
        self.found += count;
        if self.overlaps.len() < LISTED_OVERLAPS {
            self.overlaps.push(overlap());
        }
    }
}
