//! Empirical Bayes smoothing of the counts in a file of typical trips.
//!
//! A count is a true rate plus chance, and an observer who knows the rate would exploit the chance:
//! a row that the file happens to list seldom would be a real trip more often than a mock. So the
//! spread of the rates is estimated first, as a mixture of Poisson laws, and each count is replaced
//! by its posterior mean. Counts that differ only by chance then come out alike.

use std::collections::BTreeMap;

use crate::tuning::{
    EXPOSURE_STEP, MAX_EM_ITERATIONS, MIN_GAIN_PER_ITERATION, MIN_GAIN_PER_LEVEL, MIXTURE_LEVELS,
};

/// Items with one count and about one exposure.
struct Tally {
    count: f64,
    exposure: f64,
    items: f64,
}

/// The levels that a rate per unit of exposure can have, each with its share of the items.
struct Mixture(Vec<(f64, f64)>);

/// The expected count of each item, given its count, which is at least 1, and its exposure: a
/// positive number to which the count would be proportional if all items were alike.
pub(super) fn smoothed(items: &[(u32, f64)]) -> Vec<f64> {
    let key = |&(count, exposure): &(u32, f64)| (count, exposure.log(EXPOSURE_STEP).round() as i32);
    let mut sizes = BTreeMap::<_, f64>::new();
    items.iter().for_each(|item| *sizes.entry(key(item)).or_default() += 1.0);
    let tally = |(&(count, step), &items): (&(u32, i32), &f64)| Tally {
        count: f64::from(count),
        exposure: EXPOSURE_STEP.powi(step),
        items,
    };
    let tallies: Vec<Tally> = sizes.iter().map(tally).collect();
    let mixture = Mixture::simplest(&tallies);
    let rates: BTreeMap<_, f64> =
        sizes.into_keys().zip(tallies.iter().map(|tally| mixture.mean_rate(tally))).collect();
    items.iter().map(|item| item.1 * rates[&key(item)]).collect()
}

impl Mixture {
    /// Tries more and more levels, until two sizes in a row have not paid for theirs.
    fn simplest(tallies: &[Tally]) -> Self {
        let (mut best, mut best_score, mut failures) = (Self(Vec::new()), f64::NEG_INFINITY, 0);
        for levels in MIXTURE_LEVELS {
            let (mixture, log_likelihood) = Self::fit(tallies, levels);
            let score = log_likelihood - MIN_GAIN_PER_LEVEL * levels as f64;
            failures += 1;
            if score > best_score {
                (best, best_score, failures) = (mixture, score, 0);
            } else if failures == 2 {
                break;
            }
        }
        best
    }

    /// Expectation-maximisation from levels spread over the raw rates. Also returns the
    /// log-likelihood, up to a constant.
    fn fit(tallies: &[Tally], levels: usize) -> (Self, f64) {
        let raw = || tallies.iter().map(|tally| tally.count / tally.exposure);
        let (low, high) = (raw().fold(f64::MAX, f64::min), raw().fold(0.0, f64::max));
        let rate = |level: usize| low * (high / low).powf((level as f64 + 0.5) / levels as f64);
        let mut mixture = Self((0..levels).map(|it| (rate(it), 1.0 / levels as f64)).collect());
        let items: f64 = tallies.iter().map(|tally| tally.items).sum();
        let (mut log_likelihood, mut posterior) = (f64::NEG_INFINITY, Vec::new());
        for _ in 0..MAX_EM_ITERATIONS {
            // The items, the counts and the exposure that fall to each level.
            let mut sums = vec![[f64::MIN_POSITIVE; 3]; levels];
            let before = std::mem::replace(&mut log_likelihood, 0.0);
            for tally in tallies {
                log_likelihood += tally.items * mixture.weigh(tally, &mut posterior);
                for ((sum, chance), (rate, _)) in sums.iter_mut().zip(&posterior).zip(&mixture.0) {
                    // Each listed item stands for some with a count of 0, which are not listed.
                    let exposure = tally.exposure / chance_of_any(rate * tally.exposure);
                    for (sum, part) in sum.iter_mut().zip([1.0, tally.count, exposure]) {
                        *sum += tally.items * chance * part;
                    }
                }
            }
            mixture = Self(sums.iter().map(|sum| (sum[1] / sum[2], sum[0] / items)).collect());
            if log_likelihood - before < MIN_GAIN_PER_ITERATION {
                break;
            }
        }
        (mixture, log_likelihood)
    }

    /// Puts the chance of each level for `tally` in `posterior`, and returns its log-likelihood.
    fn weigh(&self, tally: &Tally, posterior: &mut Vec<f64>) -> f64 {
        posterior.clear();
        posterior.extend(self.0.iter().map(|(rate, share)| {
            let mean = rate * tally.exposure;
            share.ln() + tally.count * mean.ln() - mean - chance_of_any(mean).ln()
        }));
        let highest = posterior.iter().copied().fold(f64::MIN, f64::max);
        posterior.iter_mut().for_each(|log| *log = (*log - highest).exp());
        let total: f64 = posterior.iter().sum();
        posterior.iter_mut().for_each(|chance| *chance /= total);
        highest + total.ln()
    }

    fn mean_rate(&self, tally: &Tally) -> f64 {
        let mut posterior = Vec::new();
        self.weigh(tally, &mut posterior);
        posterior.iter().zip(&self.0).map(|(chance, (rate, _))| chance * rate).sum()
    }
}

/// The chance that a Poisson count of this `mean` is not 0.
fn chance_of_any(mean: f64) -> f64 {
    -(-mean).exp_m1()
}

#[cfg(test)]
mod tests {
    use super::smoothed;

    fn of_counts(counts: &[u32]) -> Vec<f64> {
        smoothed(&counts.iter().map(|&count| (count, 1.0)).collect::<Vec<_>>())
    }

    #[test]
    fn counts_that_differ_by_chance_come_out_alike() {
        let found = of_counts(&[8, 10, 11, 12, 12, 13, 14, 16, 55, 60, 65].repeat(10));
        assert!(found[7] < 1.01 * found[0] && found[10] < 1.01 * found[8], "{found:?}");
        assert!((found[9] / found[3] - 5.0).abs() < 0.1, "{found:?}");
    }

    #[test]
    fn counts_that_differ_beyond_chance_are_kept() {
        let counts: Vec<u32> = (1..=40).map(|rank| 20_000 / rank).collect();
        for (found, count) in of_counts(&counts).into_iter().zip(counts) {
            assert!((found / f64::from(count) - 1.0).abs() < 0.12, "{found} for {count}");
        }
    }
}
