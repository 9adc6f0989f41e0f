//! Where typical trips start, or where they end.

use std::collections::BTreeMap;

use rand::Rng;
use rand_distr::weighted::WeightedAliasIndex;
use veilpath_core::Vertex;

use super::smoothing::smoothed;
use super::tree::DensityTree;
use crate::map_features::{MapFeatures, named_places};
use crate::stratum::Familiarity;
use crate::tuning::{
    MAX_MISSING_STATION_SHARE, MIN_STATION_REPEATS, RARE_NEW_PLACE_SHARE, STATION_REPEAT_RATIO,
    UNLIKE_RATIO,
};

/// Vertices with weights.
struct WeightedVertices {
    vertices: Vec<Vertex>,
    index: WeightedAliasIndex<f64>,
}

impl WeightedVertices {
    fn new(entries: impl Iterator<Item = (Vertex, f64)>) -> Option<Self> {
        let (vertices, weights) = entries.unzip();
        Some(Self { vertices, index: WeightedAliasIndex::new(weights).ok()? })
    }
}

/// The distribution of one end of the trips.
pub(super) struct EndDistribution {
    counts: Vec<u32>,
    familiarity: Vec<Familiarity>,
    /// Each vertex's probability, times the number of vertices.
    ratios: Vec<f32>,
    /// The places of each familiarity, and under `None` the whole distribution.
    by_familiarity: BTreeMap<Option<Familiarity>, WeightedVertices>,
    /// Each station's flow, and each flow's stations with their share of the trips.
    flow_of: BTreeMap<Vertex, usize>,
    by_flow: BTreeMap<usize, (WeightedVertices, f64)>,
    /// Whether trips keep to a few stations, so that a place which merely resembles them is none.
    pub(super) has_stations: bool,
    /// Whether the file also lists the stations of most trips. Draws then keep to those.
    pub(super) lists_stations: bool,
}

impl EndDistribution {
    /// With `is_flat`, all places that the file does not use are equally likely.
    pub(super) fn fit(
        map: &MapFeatures,
        ends: impl Iterator<Item = Vertex>,
        is_flat: bool,
    ) -> Self {
        let graph = map.graph();
        let mut counts = vec![0u32; graph.vertex_count()];
        ends.for_each(|v| counts[v as usize] += 1);
        let used: Vec<_> = counts.iter().filter(|&&it| it > 0).map(|&count| (count, 1.0)).collect();
        let popularities: BTreeMap<u32, f64> =
            used.iter().map(|it| it.0).zip(smoothed(&used)).collect();

        let features: Vec<_> = graph.vertices().map(|v| map.place_features(v)).collect();
        let data = features.iter().zip(&counts).filter(|(_, count)| **count > 0).map(|(f, _)| *f);
        let tree = match is_flat {
            true => DensityTree::Leaf(1.0),
            false => DensityTree::fit(data.collect(), features.clone()),
        };
        let named = named_places(graph);
        let describe = |v: Vertex| match (counts[v as usize], tree.ratio(&features[v as usize])) {
            (count @ 1.., _) => (Familiarity::Known, popularities[&count]),
            (_, ratio) if named.as_ref().is_some_and(|named| named[v as usize]) => {
                (Familiarity::Named, f64::from(ratio.max(UNLIKE_RATIO)))
            }
            (_, ratio) if ratio < UNLIKE_RATIO => (Familiarity::Unlike, f64::from(ratio)),
            (_, ratio) => (Familiarity::New, f64::from(ratio)),
        };
        let (familiarity, weights): (Vec<_>, Vec<_>) = graph.vertices().map(describe).unzip();

        // The chance that the next trip uses a place that the file does not (Good and Turing).
        let singles = counts.iter().filter(|&&count| count == 1).count() as f64;
        let novelty = (singles + 0.5) / (f64::from(counts.iter().sum::<u32>()) + 1.0);
        let mut totals = [0.0; 2];
        let places = || counts.iter().map(|&count| usize::from(count == 0)).zip(&weights);
        places().for_each(|(side, weight)| totals[side] += weight);
        let chances = places().map(|(side, it)| [1.0 - novelty, novelty][side] * it / totals[side]);

        let new = familiarity.iter().zip(&weights).filter(|it| *it.0 == Familiarity::New);
        let has_stations = novelty < RARE_NEW_PLACE_SHARE
            || repeats_beyond_chance(&counts, singles, new.map(|it| *it.1));
        let mut fitted = Self {
            ratios: chances.map(|chance| (chance * counts.len() as f64) as f32).collect(),
            counts,
            familiarity,
            by_familiarity: BTreeMap::new(),
            flow_of: BTreeMap::new(),
            by_flow: BTreeMap::new(),
            has_stations,
            lists_stations: has_stations && novelty < MAX_MISSING_STATION_SHARE,
        };
        fitted.tabulate();
        fitted
    }

    /// Takes the flow of each station, and smooths the counts of each flow by themselves, since
    /// its stations are of one kind. A station that the file lacks at this end counts as known,
    /// and as popular as the quietest of its flow.
    pub(super) fn set_flows(&mut self, flow_of: BTreeMap<Vertex, usize>) {
        let mut stations = BTreeMap::<usize, Vec<Vertex>>::new();
        flow_of.iter().for_each(|(&v, &flow)| stations.entry(flow).or_default().push(v));
        let rows = f64::from(self.counts.iter().sum::<u32>());
        for (flow, mut stations) in stations {
            stations.sort_by_key(|&v| self.counts[v as usize] == 0);
            let counts = stations.iter().map(|&v| self.counts[v as usize]);
            let used: Vec<_> =
                counts.filter(|&count| count > 0).map(|count| (count, 1.0)).collect();
            let mut weights = smoothed(&used);
            weights.resize(stations.len(), weights.iter().copied().fold(f64::MAX, f64::min));
            let share = f64::from(used.iter().map(|it| it.0).sum::<u32>()) / rows;
            let scale = share * self.ratios.len() as f64 / weights.iter().sum::<f64>();
            for (&v, weight) in stations.iter().zip(&weights) {
                self.familiarity[v as usize] = Familiarity::Known;
                self.ratios[v as usize] = (scale * weight) as f32;
            }
            let table = WeightedVertices::new(stations.into_iter().zip(weights));
            self.by_flow.extend(table.map(|table| (flow, (table, share))));
        }
        self.flow_of = flow_of;
        self.tabulate();
    }

    fn tabulate(&mut self) {
        use Familiarity::{Known, Named, New, Unlike};
        let table = |key: Option<Familiarity>| {
            let only = key.or(self.lists_stations.then_some(Known));
            let vertices = 0..self.ratios.len() as Vertex;
            let kept = vertices.filter(|&v| only.is_none_or(|it| it == self.familiarity(v)));
            // The file says nothing about which unlike place is the likelier.
            let weight = |v| if key == Some(Unlike) { 1.0 } else { f64::from(self.ratio(v)) };
            Some((key, WeightedVertices::new(kept.map(|v| (v, weight(v))))?))
        };
        let keys = [None, Some(Known), Some(Named), Some(New), Some(Unlike)];
        self.by_familiarity = keys.into_iter().filter_map(table).collect();
    }

    pub(super) fn familiarity(&self, v: Vertex) -> Familiarity {
        self.familiarity[v as usize]
    }

    /// How much likelier `v` is than under a uniform draw.
    pub(super) fn ratio(&self, v: Vertex) -> f32 {
        self.ratios[v as usize]
    }

    /// The share of trips that use a place which has more than `share` of them by itself.
    pub(super) fn share_above(&self, share: f64) -> f64 {
        let shares = self.ratios.iter().map(|&ratio| f64::from(ratio) / self.ratios.len() as f64);
        shares.filter(|&it| it > share).sum()
    }

    pub(super) fn flow(&self, v: Vertex) -> Option<usize> {
        self.flow_of.get(&v).copied()
    }

    /// Whether the file has flows, and has `v` at this end only where a vehicle stays on it.
    pub(super) fn is_only_parking(&self, v: Vertex) -> bool {
        !self.flow_of.is_empty()
            && self.familiarity(v) == Familiarity::Known
            && self.flow(v).is_none()
    }

    /// The share of all trips that are in `flow`.
    pub(super) fn flow_share(&self, flow: usize) -> f64 {
        self.by_flow.get(&flow).map_or(1.0, |entry| entry.1)
    }

    /// Draws a place, of the given familiarity if there is one. A known place is of `flow`, if
    /// that is given. `None` if there is no such place.
    pub(super) fn draw(
        &self,
        only: Option<Familiarity>,
        flow: Option<usize>,
        rng: &mut impl Rng,
    ) -> Option<Vertex> {
        let table = match (only, flow) {
            (None | Some(Familiarity::Known), Some(flow)) => &self.by_flow.get(&flow)?.0,
            _ => self.by_familiarity.get(&only)?,
        };
        Some(table.vertices[rng.sample(&table.index)])
    }
}

/// Whether far more places are used two or three times than if the rarely used ones were spread
/// over all the places like them, which have `weights`. This is the birthday problem.
fn repeats_beyond_chance(counts: &[u32], singles: f64, weights: impl Iterator<Item = f64>) -> bool {
    let (total, squares) = weights.fold((0.0, 0.0), |sums, it| (sums.0 + it, sums.1 + it * it));
    let repeats = counts.iter().filter(|count| (2..=3).contains(*count)).count() as f64;
    let by_chance = singles * singles / 2.0 * squares / (total * total);
    total == 0.0 || repeats >= MIN_STATION_REPEATS + STATION_REPEAT_RATIO * by_chance
}
