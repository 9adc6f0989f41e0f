//! Whether a count of coincidences is more than chance gives.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A count that chance reaches less often than this is telling. It is lenient enough that one broken
/// chain of one agent shows on a map of some hundred places.
pub(super) const UNLIKELY: f64 = 0.02;

/// Whether `found` coincidences are telling where chance gives `expected`.
///
/// The count is taken as Poisson. Coincidences come in clusters and `expected` is an estimate, so
/// the count must also be twice as large.
pub(super) fn is_telling(found: usize, expected: f64) -> bool {
    found as f64 >= 2.0 * expected && poisson_tail(found, expected) < UNLIKELY
}

/// The chance of at least `count` events where `mean` are expected, for a count above the mean.
pub(super) fn poisson_tail(count: usize, mean: f64) -> f64 {
    if count as f64 <= mean || count == 0 {
        return 1.0;
    }
    let first: f64 = (1..=count).map(|n| (mean / n as f64).ln()).sum::<f64>() - mean;
    // Each later term is at most this share of the one before, so the sum is an upper bound.
    let shrink = mean / (count + 1) as f64;
    (first.exp() / (1.0 - shrink)).min(1.0)
}

/// The pairs among `count` things.
pub(super) fn pairs(count: usize) -> usize {
    count * count.saturating_sub(1) / 2
}

/// The pairs of `items` that are equal.
pub(super) fn equal_pairs<T: Eq + Hash>(items: impl Iterator<Item = T>) -> usize {
    let mut counts = FxHashMap::<T, usize>::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts.into_values().map(pairs).sum()
}

/// The share that `part` is of `whole`, and 0 of nothing.
pub(super) fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}
