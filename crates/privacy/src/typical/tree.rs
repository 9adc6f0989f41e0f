//! A density estimation tree: how much likelier each region is than under a base distribution.
//!
//! It splits only where the evidence is strong, so it learns the pattern of a file and not its rows.

use crate::tuning::{CUTS_PER_FEATURE, MAX_TREE_DEPTH, MIN_SPLIT_GAIN};

pub(super) enum DensityTree {
    Leaf(f32),
    Split { feature: usize, cut: f32, sides: Box<[DensityTree; 2]> },
}

impl DensityTree {
    /// Compares `data` with `base`, which lists or samples the base distribution.
    pub(super) fn fit<const F: usize>(data: Vec<[f32; F]>, base: Vec<[f32; F]>) -> Self {
        Self::grow(data, base, 1.0, 0)
    }

    fn grow<const F: usize>(
        data: Vec<[f32; F]>,
        base: Vec<[f32; F]>,
        ratio: f64,
        depth: usize,
    ) -> Self {
        let best = (0..F)
            .filter(|_| depth < MAX_TREE_DEPTH && data.len() > 1)
            .filter_map(|feature| best_cut(&data, &base, feature).map(|found| (feature, found)))
            .max_by(|(_, (a, _)), (_, (b, _))| a.total_cmp(b));
        let Some((feature, (_, cut))) = best else {
            return Self::Leaf(ratio as f32);
        };
        let (points, volume) = (data.len() as f64, base.len());
        let halve = |all: Vec<[f32; F]>| all.into_iter().partition(|point| point[feature] < cut);
        let ((low, high), (low_base, high_base)) = (halve(data), halve(base));
        let side = |data: Vec<[f32; F]>, base: Vec<[f32; F]>| {
            let share = share(base.len(), volume);
            let lift = (data.len() as f64 / share + 0.5) / (points + 0.5);
            Self::grow(data, base, ratio * lift, depth + 1)
        };
        Self::Split { feature, cut, sides: Box::new([side(low, low_base), side(high, high_base)]) }
    }

    /// The density at `point`, relative to the base.
    pub(super) fn ratio(&self, point: &[f32]) -> f32 {
        match self {
            Self::Leaf(ratio) => *ratio,
            Self::Split { feature, cut, sides } => {
                sides[usize::from(point[*feature] >= *cut)].ratio(point)
            }
        }
    }

    /// The highest ratio anywhere.
    pub(super) fn highest(&self) -> f32 {
        match self {
            Self::Leaf(ratio) => *ratio,
            Self::Split { sides, .. } => sides[0].highest().max(sides[1].highest()),
        }
    }
}

/// A share that is never 0 or 1, since a sampled base can miss a small region.
fn share(part: usize, whole: usize) -> f64 {
    (part as f64 + 0.5) / (whole as f64 + 1.0)
}

/// The gain and the position of the best cut along `feature`, if the evidence for it suffices.
fn best_cut<const F: usize>(
    data: &[[f32; F]],
    base: &[[f32; F]],
    feature: usize,
) -> Option<(f64, f32)> {
    let mut values: Vec<f32> = data.iter().map(|point| point[feature]).collect();
    values.sort_unstable_by(f32::total_cmp);
    let quantiles =
        (0..=CUTS_PER_FEATURE).map(|step| values[step * (values.len() - 1) / CUTS_PER_FEATURE]);
    // The edges of the widest gap too, which quantiles would miss.
    let gap = values.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    let mut cuts: Vec<f32> =
        quantiles.chain(gap.iter().copied()).flat_map(|value| [value, value.next_up()]).collect();
    cuts.sort_unstable_by(f32::total_cmp);
    cuts.dedup();
    let mut between = vec![0; cuts.len() + 1];
    for point in base {
        between[cuts.partition_point(|&cut| cut <= point[feature])] += 1;
    }
    let total = values.len() as f64;
    let term = |count: f64, share: f64| count * (count.max(0.5) / (total * share)).ln();
    let mut volume = 0;
    let gains = cuts.iter().zip(between).map(|(&cut, more)| {
        volume += more;
        let (below, share) =
            (values.partition_point(|&v| v < cut) as f64, share(volume, base.len()));
        let is_proper = volume > 0 && volume < base.len();
        (f64::from(is_proper) * (term(below, share) + term(total - below, 1.0 - share)), cut)
    });
    gains.filter(|&(gain, _)| gain > MIN_SPLIT_GAIN).max_by(|a, b| a.0.total_cmp(&b.0))
}
