//! Where typical trips start, or where they end.

use std::collections::BTreeMap;

use rand::Rng;
use rand_distr::weighted::WeightedAliasIndex;
use veilpath_core::Vertex;

use super::tree::DensityTree;
use crate::map_features::MapFeatures;
use crate::tuning::{EM_ITERATIONS, POPULARITY_STEP, UNLIKE_RATIO};

/// How a place relates to those in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Familiarity {
    /// The file uses it.
    Known,
    /// The file uses places like it.
    New,
    /// The file uses nothing like it.
    Unlike,
}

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
    familiarity: Vec<Familiarity>,
    /// Each vertex's probability, times the number of vertices.
    ratios: Vec<f32>,
    /// One for each familiarity, and last the whole distribution.
    samplers: [Option<WeightedVertices>; 4],
    /// The chance that the next trip uses a place that the file does not (Good and Turing).
    pub(super) novelty: f64,
}

impl EndDistribution {
    /// With `is_flat`, all places that the file does not use are equally likely.
    pub(super) fn fit(
        map: &MapFeatures,
        ends: impl Iterator<Item = Vertex>,
        is_flat: bool,
    ) -> Self {
        let vertices = map.graph().vertices();
        let mut counts = vec![0u32; vertices.len()];
        ends.for_each(|v| counts[v as usize] += 1);
        let used: Vec<u32> = counts.iter().copied().filter(|&count| count > 0).collect();
        let rows = f64::from(used.iter().sum::<u32>());
        let novelty =
            (used.iter().filter(|&&count| count == 1).count() as f64 + 0.5) / (rows + 1.0);
        let popularities = popularities(&used);

        let features: Vec<_> = vertices.clone().map(|v| map.place_features(v)).collect();
        let data = features.iter().zip(&counts).filter(|(_, count)| **count > 0).map(|(f, _)| *f);
        let tree = if is_flat {
            DensityTree::Leaf(1.0)
        } else {
            DensityTree::fit(data.collect(), features.clone())
        };
        let (familiarity, weights): (Vec<_>, Vec<_>) = (features.iter().zip(&counts))
            .map(|(features, &count)| match tree.ratio(features) {
                _ if count > 0 => (Familiarity::Known, popularities[&count]),
                ratio if ratio < UNLIKE_RATIO => (Familiarity::Unlike, f64::from(ratio)),
                ratio => (Familiarity::New, f64::from(ratio)),
            })
            .unzip();

        let mut totals = [0.0; 2];
        let side = |v: Vertex| usize::from(counts[v as usize] == 0);
        vertices.clone().for_each(|v| totals[side(v)] += weights[v as usize]);
        let chance =
            |v: Vertex| [1.0 - novelty, novelty][side(v)] * weights[v as usize] / totals[side(v)];
        let weighted = |wanted: Familiarity| {
            let members = vertices.clone().filter(|&v| familiarity[v as usize] == wanted);
            WeightedVertices::new(
                members.map(|v| (v, if wanted == Familiarity::Unlike { 1.0 } else { chance(v) })),
            )
        };
        let whole = WeightedVertices::new(vertices.clone().map(|v| (v, chance(v))));
        Self {
            samplers: [
                weighted(Familiarity::Known),
                weighted(Familiarity::New),
                weighted(Familiarity::Unlike),
                whole,
            ],
            ratios: vertices.clone().map(|v| (chance(v) * counts.len() as f64) as f32).collect(),
            familiarity,
            novelty,
        }
    }

    pub(super) fn familiarity(&self, v: Vertex) -> Familiarity {
        self.familiarity[v as usize]
    }

    /// How much likelier `v` is than under a uniform draw.
    pub(super) fn ratio(&self, v: Vertex) -> f32 {
        self.ratios[v as usize]
    }

    /// Draws a place, of the given familiarity if there is one. `None` if no place has it.
    pub(super) fn draw(&self, only: Option<Familiarity>, rng: &mut impl Rng) -> Option<Vertex> {
        let weighted =
            self.samplers[only.map_or(3, |familiarity| familiarity as usize)].as_ref()?;
        Some(weighted.vertices[rng.sample(&weighted.index)])
    }
}

/// The expected popularity of a place, for each count with which places appear in the file.
///
/// A count is its place's popularity plus chance, and an observer who knows the popularity would
/// exploit the chance. So the spread of popularities is estimated first, by expectation and
/// maximisation over a mixture of Poisson laws, and places whose counts differ only by chance come
/// out alike (empirical Bayes).
fn popularities(counts: &[u32]) -> BTreeMap<u32, f64> {
    let mut places = BTreeMap::<u32, f64>::new();
    counts.iter().for_each(|&count| *places.entry(count).or_default() += 1.0);
    let highest = places.keys().last().map_or(1.0, |&count| f64::from(count));
    let rates: Vec<f64> = std::iter::successors(Some(highest), |rate| Some(rate / POPULARITY_STEP))
        .take_while(|&rate| rate > 0.01)
        .collect();
    // Places with a count of 0 are not listed, hence the last term.
    let likelihoods = |count: f64| -> Vec<f64> {
        let log = |rate: f64| count * (rate / count).ln() + count - rate - (-(-rate).exp_m1()).ln();
        rates.iter().map(|&rate| log(rate).exp().max(f64::MIN_POSITIVE)).collect()
    };
    let table: Vec<Vec<f64>> = places.keys().map(|&count| likelihoods(f64::from(count))).collect();
    let posterior = |shares: &[f64], likelihoods: &[f64]| -> Vec<f64> {
        let joint = shares.iter().zip(likelihoods).map(|(share, likelihood)| share * likelihood);
        let total: f64 = joint.clone().sum();
        joint.map(|joint| joint / total).collect()
    };
    let mut shares = vec![1.0; rates.len()];
    for _ in 0..EM_ITERATIONS {
        let mut next = vec![0.0; rates.len()];
        for (likelihoods, places) in table.iter().zip(places.values()) {
            next.iter_mut()
                .zip(posterior(&shares, likelihoods))
                .for_each(|(sum, share)| *sum += places * share);
        }
        shares = next;
    }
    let mean = |likelihoods: &Vec<f64>| {
        posterior(&shares, likelihoods).iter().zip(&rates).map(|(p, rate)| p * rate).sum()
    };
    places.into_keys().zip(table.iter().map(mean)).collect()
}

#[cfg(test)]
mod tests {
    use super::popularities;

    #[test]
    fn counts_that_differ_by_chance_come_out_alike() {
        let found = popularities(&[8, 10, 11, 12, 12, 13, 14, 16, 55, 60, 65].repeat(10));
        assert!(found[&16] < 1.1 * found[&8] && found[&65] < 1.1 * found[&55], "{found:?}");
        assert!((found[&60] / found[&12] - 5.0).abs() < 0.3, "{found:?}");
    }
}
