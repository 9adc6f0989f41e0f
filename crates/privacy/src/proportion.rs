//! A rate measured over trials.

use serde::Serialize;

/// The two-sided 95% point of the normal distribution.
const Z: f64 = 1.96;

/// How often something happened, with a 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Proportion {
    /// Successes over trials.
    pub rate: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
    /// The number of trials.
    pub trials: usize,
}

impl Proportion {
    /// Wilson's interval for independent trials.
    pub fn new(successes: usize, trials: usize) -> Self {
        Self::of_batches(&[(successes, trials)])
    }

    /// The interval for batches of (successes, trials) whose trials may depend on each other. It is
    /// Wilson's, widened if the batches differ more than independent trials would.
    pub fn of_batches(batches: &[(usize, usize)]) -> Self {
        let trials: usize = batches.iter().map(|batch| batch.1).sum();
        let total = (trials as f64).max(f64::MIN_POSITIVE);
        let rate = batches.iter().map(|batch| batch.0).sum::<usize>() as f64 / total;
        let scatter: f64 =
            batches.iter().map(|&(hits, of)| (hits as f64 - rate * of as f64).powi(2)).sum();
        let spread = rate * (1.0 - rate);
        // `max` also discards the NaN of a rate of 0 or 1.
        let effective = total / (scatter / (total * spread)).max(1.0);
        let half = Z * (effective * spread + Z * Z / 4.0).sqrt();
        let end = |half: f64| {
            ((effective * rate + Z * Z / 2.0 + half) / (effective + Z * Z)).clamp(0.0, 1.0)
        };
        Self { rate, low: end(-half), high: end(half), trials }
    }
}
