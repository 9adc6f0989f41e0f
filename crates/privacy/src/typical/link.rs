//! Which starts go with which goals in typical trips.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use veilpath_core::{End, Member, Vertex};

use super::length::Lengths;
use super::places::Places;
use super::tree::Tree;
use crate::terrain::Terrain;

/// The most trips that the link is fitted to.
const MAX_TRIPS: usize = 2_000;
/// Pairs of unrelated ends drawn for comparison, for each trip.
const BASE_PER_TRIP: usize = 20;
const LENGTH_BASE: usize = 100_000;
const MAX_ATTEMPTS: usize = 3_000_000;

/// How much likelier a trip is than if its ends were drawn apart.
pub(super) struct Link {
    lengths: Option<Lengths>,
    tree: Tree,
    /// Drawing by rejection treats ratios above this as equal, which bounds its cost.
    ceiling: f32,
    highest_in_tree: f32,
}

impl Link {
    pub(super) fn fit(terrain: &Terrain, ends: &[Places; 2], trips: &[Member]) -> Self {
        let draw = |end: usize, rng: &mut ChaCha8Rng| ends[end].draw(None, rng);
        let (mut link, trips, base) = Self::of_lengths(terrain, trips, draw);
        let features = |trips: &[Member]| {
            trips.iter().map(|m| terrain.trip_features(m.start, m.goal)).collect()
        };
        link.tree = Tree::fit(features(&trips), features(&base));
        link.highest_in_tree = link.tree.highest();
        link.set_ceiling(terrain, &trips);
        link
    }

    /// Whether lengths alone account for where trips start and end, as when long trips need the
    /// corners. Fitting the places as well would then count the same pattern twice.
    pub(super) fn lengths_explain_places(terrain: &Terrain, trips: &[Member]) -> bool {
        let anywhere = |_, rng: &mut ChaCha8Rng| Some(rng.random_range(terrain.graph().vertices()));
        let (link, trips, base) = Self::of_lengths(terrain, trips, anywhere);
        link.lengths.is_some()
            && [End::Start, End::Goal].into_iter().all(|end| {
                let features = |trips: &[Member]| {
                    trips.iter().map(|m| terrain.place_features(m.end(end))).collect()
                };
                matches!(Tree::fit(features(&trips), features(&base)), Tree::Leaf(_))
            })
    }

    /// The link by length alone between ends that `draw` gives, the trips that it was fitted to,
    /// and a sample of the trips that it predicts.
    fn of_lengths(
        terrain: &Terrain,
        trips: &[Member],
        draw: impl Fn(usize, &mut ChaCha8Rng) -> Option<Vertex>,
    ) -> (Self, Vec<Member>, Vec<Member>) {
        // The fit is a function of the file alone, so this generator holds no secret.
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        let moves = |trip: &Member| trip.start != trip.goal;
        let trips: Vec<Member> =
            trips.choose_multiple(rng, MAX_TRIPS).copied().filter(moves).collect();
        let unrelated = |rng: &mut ChaCha8Rng| {
            let (start, goal) = (draw(0, rng)?, draw(1, rng)?);
            (start != goal && terrain.are_joined(start, goal)).then_some(Member { start, goal })
        };
        let base: Vec<Member> = (0..LENGTH_BASE).filter_map(|_| unrelated(rng)).collect();
        let is_empty = base.is_empty() || trips.is_empty();
        let lengths = if is_empty { None } else { Lengths::fit(terrain, &trips, &base) };
        let mut link = Self { lengths, tree: Tree::Leaf(1.0), ceiling: 1.0, highest_in_tree: 1.0 };
        link.set_ceiling(terrain, &trips);
        let predicted = (0..MAX_ATTEMPTS)
            .filter_map(|_| unrelated(rng).filter(|m| link.accepts(terrain, m.start, m.goal, rng)))
            .take((BASE_PER_TRIP * trips.len()).clamp(2_000, 20_000))
            .collect();
        (link, trips, predicted)
    }

    /// Puts the ceiling above all but one trip in a hundred.
    fn set_ceiling(&mut self, terrain: &Terrain, trips: &[Member]) {
        let mut ratios: Vec<f32> =
            trips.iter().map(|m| self.ratio(terrain, m.start, m.goal)).collect();
        ratios.sort_unstable_by(f32::total_cmp);
        self.ceiling =
            ratios.get(ratios.len().saturating_sub(1) * 99 / 100).copied().unwrap_or(1.0);
    }

    fn length_ratio(&self, terrain: &Terrain, start: Vertex, goal: Vertex) -> f32 {
        self.lengths.as_ref().map_or(1.0, |lengths| lengths.ratio(terrain, start, goal))
    }

    pub(super) fn ratio(&self, terrain: &Terrain, start: Vertex, goal: Vertex) -> f32 {
        self.length_ratio(terrain, start, goal)
            * self.tree.ratio(&terrain.trip_features(start, goal))
    }

    /// Keeps a pair of unrelated ends with a chance in proportion to its ratio.
    pub(super) fn accepts(
        &self,
        terrain: &Terrain,
        start: Vertex,
        goal: Vertex,
        rng: &mut impl Rng,
    ) -> bool {
        let bar = rng.random::<f32>() * self.ceiling;
        bar < self.length_ratio(terrain, start, goal) * self.highest_in_tree
            && bar < self.ratio(terrain, start, goal)
    }
}
