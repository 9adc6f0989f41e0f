//! Which starts go with which goals in typical trips.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use veilpath_core::{End, Member, Vertex};

use super::blocks::Blocks;
use super::ends::EndDistribution;
use super::length::LengthFactor;
use super::tree::DensityTree;
use crate::map_features::MapFeatures;
use crate::tuning::{
    BASE_TRIPS_PER_TRIP, LENGTH_BASE_TRIPS, MAX_BASE_ATTEMPTS, MAX_PAIRING_TRIPS,
    PAIRING_BASE_TRIPS,
};

/// How much likelier a trip is than if its ends were drawn apart.
pub(super) struct Pairing {
    lengths: Option<LengthFactor>,
    blocks: Blocks,
    tree: DensityTree,
    /// Drawing by rejection treats ratios above this as equal, which bounds its cost.
    ceiling: f32,
    highest_in_tree: f32,
}

impl Pairing {
    pub(super) fn fit(map: &MapFeatures, ends: &[EndDistribution; 2], trips: &[Member]) -> Self {
        let draw = |rng: &mut ChaCha8Rng| {
            let start = ends[0].draw(None, None, rng)?;
            Some([start, ends[1].draw(None, ends[0].flow(start), rng)?])
        };
        let (mut pairing, trips, base) = Self::of_lengths(map, trips, draw);
        let is_at_both_ends = |v| ends[0].flow(v).is_some_and(|it| ends[1].flow(v) == Some(it));
        if trips.iter().any(|trip| is_at_both_ends(trip.start)) {
            pairing.blocks = Blocks::fit(&trips);
        }
        let features = |trips: &[Member]| {
            trips.iter().map(|m| pairing.features(map, m.start, m.goal)).collect()
        };
        pairing.tree = DensityTree::fit(features(&trips), features(&base));
        pairing.highest_in_tree = pairing.tree.highest();
        pairing.set_ceiling(map, &trips);
        pairing
    }

    /// Whether lengths alone account for where trips start and end, as when long trips need the
    /// corners. Fitting the places as well would then count the same pattern twice.
    pub(super) fn lengths_explain_places(map: &MapFeatures, trips: &[Member]) -> bool {
        let anywhere =
            |rng: &mut ChaCha8Rng| Some([(); 2].map(|()| rng.random_range(map.graph().vertices())));
        let (pairing, trips, base) = Self::of_lengths(map, trips, anywhere);
        pairing.lengths.is_some()
            && [End::Start, End::Goal].into_iter().all(|end| {
                let features = |trips: &[Member]| {
                    trips.iter().map(|m| map.place_features(m.end(end))).collect()
                };
                matches!(DensityTree::fit(features(&trips), features(&base)), DensityTree::Leaf(_))
            })
    }

    /// The pairing by length alone between ends that `draw` gives, the trips that it was fitted to,
    /// and a sample of the trips that it predicts.
    fn of_lengths(
        map: &MapFeatures,
        trips: &[Member],
        draw: impl Fn(&mut ChaCha8Rng) -> Option<[Vertex; 2]>,
    ) -> (Self, Vec<Member>, Vec<Member>) {
        // The fit is a function of the file alone, so this generator holds no secret.
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        let moves = |trip: &Member| trip.start != trip.goal;
        let trips: Vec<Member> =
            trips.choose_multiple(rng, MAX_PAIRING_TRIPS).copied().filter(moves).collect();
        let unrelated = |rng: &mut ChaCha8Rng| {
            let [start, goal] = draw(rng)?;
            (start != goal && map.are_joined(start, goal)).then_some(Member { start, goal })
        };
        let base: Vec<Member> = (0..LENGTH_BASE_TRIPS).filter_map(|_| unrelated(rng)).collect();
        let is_empty = base.is_empty() || trips.is_empty();
        let lengths = if is_empty { None } else { LengthFactor::fit(map, &trips, &base) };
        let mut pairing = Self {
            lengths,
            blocks: Blocks::default(),
            tree: DensityTree::Leaf(1.0),
            ceiling: 1.0,
            highest_in_tree: 1.0,
        };
        pairing.set_ceiling(map, &trips);
        let predicted = (0..MAX_BASE_ATTEMPTS)
            .filter_map(|_| unrelated(rng).filter(|m| pairing.accepts(map, m.start, m.goal, rng)))
            .take(
                (BASE_TRIPS_PER_TRIP * trips.len())
                    .clamp(PAIRING_BASE_TRIPS.0, PAIRING_BASE_TRIPS.1),
            )
            .collect();
        (pairing, trips, predicted)
    }

    /// Puts the ceiling above all but one trip in a hundred.
    fn set_ceiling(&mut self, map: &MapFeatures, trips: &[Member]) {
        let mut ratios: Vec<f32> = trips.iter().map(|m| self.ratio(map, m.start, m.goal)).collect();
        ratios.sort_unstable_by(f32::total_cmp);
        self.ceiling =
            ratios.get(ratios.len().saturating_sub(1) * 99 / 100).copied().unwrap_or(1.0);
    }

    /// The geometry of a trip, and last how usual a trip between its kinds of station is.
    fn features(&self, map: &MapFeatures, start: Vertex, goal: Vertex) -> [f32; 14] {
        let (geometry, lift) = (map.trip_features(start, goal), self.blocks.lift(start, goal));
        std::array::from_fn(|index| geometry.get(index).copied().unwrap_or(lift))
    }

    fn length_ratio(&self, map: &MapFeatures, start: Vertex, goal: Vertex) -> f32 {
        self.lengths.as_ref().map_or(1.0, |lengths| lengths.ratio(map, start, goal))
    }

    pub(super) fn ratio(&self, map: &MapFeatures, start: Vertex, goal: Vertex) -> f32 {
        self.length_ratio(map, start, goal) * self.tree.ratio(&self.features(map, start, goal))
    }

    /// Keeps a pair of unrelated ends with a chance in proportion to its ratio.
    pub(super) fn accepts(
        &self,
        map: &MapFeatures,
        start: Vertex,
        goal: Vertex,
        rng: &mut impl Rng,
    ) -> bool {
        let bar = rng.random::<f32>() * self.ceiling;
        bar < self.length_ratio(map, start, goal) * self.highest_in_tree
            && bar < self.ratio(map, start, goal)
    }
}
