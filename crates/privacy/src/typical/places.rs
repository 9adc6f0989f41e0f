//! Where typical trips start, or where they end.

use rand::Rng;
use rand_distr::weighted::WeightedAliasIndex;
use veilpath_core::Vertex;

use super::ODD;
use super::tree::Tree;
use crate::terrain::Terrain;

/// How a place relates to those in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Familiarity {
    /// The file uses it.
    Known,
    /// The file uses places like it.
    New,
    /// The file uses nothing like it.
    Odd,
}

/// Vertices with weights.
struct Urn {
    vertices: Vec<Vertex>,
    index: WeightedAliasIndex<f64>,
}

impl Urn {
    fn new(entries: impl Iterator<Item = (Vertex, f64)>) -> Option<Self> {
        let (vertices, weights) = entries.unzip();
        Some(Self { vertices, index: WeightedAliasIndex::new(weights).ok()? })
    }
}

/// The distribution of one end of the trips.
pub(super) struct Places {
    familiarity: Vec<Familiarity>,
    /// Each vertex's probability, times the number of vertices.
    ratios: Vec<f32>,
    /// One for each familiarity, and last the whole distribution.
    urns: [Option<Urn>; 4],
    /// The chance that the next trip uses a place that the file does not (Good and Turing).
    pub(super) novelty: f64,
}

impl Places {
    pub(super) fn fit(terrain: &Terrain, ends: impl Iterator<Item = Vertex>) -> Self {
        let vertices = terrain.graph().vertices();
        let mut counts = vec![0u32; vertices.len()];
        ends.for_each(|v| counts[v as usize] += 1);
        let used: Vec<u32> = counts.iter().copied().filter(|&count| count > 0).collect();
        let rows = f64::from(used.iter().sum::<u32>());
        let novelty =
            (used.iter().filter(|&&count| count == 1).count() as f64 + 0.5) / (rows + 1.0);
        let prior = evening_out(&used, rows);

        let features: Vec<_> = vertices.clone().map(|v| terrain.place_features(v)).collect();
        let data = features.iter().zip(&counts).filter(|(_, count)| **count > 0).map(|(f, _)| *f);
        let tree = Tree::fit(data.collect(), features.clone());
        let (familiarity, weights): (Vec<_>, Vec<_>) = (features.iter().zip(&counts))
            .map(|(features, &count)| match tree.ratio(features) {
                _ if count > 0 => (Familiarity::Known, f64::from(count) + prior),
                ratio if ratio < ODD => (Familiarity::Odd, f64::from(ratio)),
                ratio => (Familiarity::New, f64::from(ratio)),
            })
            .unzip();

        let mut totals = [0.0; 2];
        let side = |v: Vertex| usize::from(counts[v as usize] == 0);
        vertices.clone().for_each(|v| totals[side(v)] += weights[v as usize]);
        let chance =
            |v: Vertex| [1.0 - novelty, novelty][side(v)] * weights[v as usize] / totals[side(v)];
        let urn = |wanted: Familiarity| {
            let members = vertices.clone().filter(|&v| familiarity[v as usize] == wanted);
            Urn::new(members.map(|v| (v, if wanted == Familiarity::Odd { 1.0 } else { chance(v) })))
        };
        let whole = Urn::new(vertices.clone().map(|v| (v, chance(v))));
        Self {
            urns: [urn(Familiarity::Known), urn(Familiarity::New), urn(Familiarity::Odd), whole],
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
        let urn = self.urns[only.map_or(3, |familiarity| familiarity as usize)].as_ref()?;
        Some(urn.vertices[rng.sample(&urn.index)])
    }
}

/// What to add to each used place's count so as to predict a left-out row best. It is large when
/// the counts differ only by chance, and negative when a few stations stand among one-off places.
fn evening_out(counts: &[u32], rows: f64) -> f64 {
    let fit = |prior: f64| -> f64 {
        let total = rows - 1.0 + prior * counts.len() as f64;
        let repeated = counts.iter().filter(|&&count| count > 1).map(|&count| f64::from(count));
        repeated.map(|count| count * ((count - 1.0 + prior) / total).ln()).sum()
    };
    let priors = [-0.9, -0.5, 0.0, 1.0, 2.0, 4.0, 8.0, 16.0, 64.0, 1024.0];
    priors.into_iter().max_by(|&a, &b| fit(a).total_cmp(&fit(b))).unwrap_or(0.0)
}
