//! How long typical trips are, compared with trips whose ends are drawn apart.

use veilpath_core::{Member, Vertex};

use crate::map_features::MapFeatures;
use crate::tuning::{LENGTH_BANDWIDTHS, LENGTH_BINS, MIN_LENGTH_GAIN, MIN_PAIRING_RATIO};

type Measure = fn(&MapFeatures, Vertex, Vertex) -> f32;

/// A smooth factor on the length of a trip.
pub(super) struct LengthFactor {
    measure: Measure,
    bin_width: f32,
    ratios: Vec<f32>,
}

impl LengthFactor {
    /// Tries each measure of length and each degree of smoothing, and keeps whichever predicts a
    /// left-out trip best. `None` if the ends alone explain the lengths.
    pub(super) fn fit(map: &MapFeatures, trips: &[Member], base: &[Member]) -> Option<Self> {
        let mut best = (MIN_LENGTH_GAIN, None);
        let is_grid = map.graph().grid_size().is_some();
        for (measure, in_cells) in
            [(MapFeatures::steps as Measure, true), (MapFeatures::euclidean, is_grid)]
        {
            let length = |trip: &Member| measure(map, trip.start, trip.goal);
            let longest = trips.iter().map(length).fold(0.0, f32::max);
            let span = (longest * (1.0 + 1.0 / trips.len() as f32)).max(1e-3).next_up();
            let bin_width = if in_cells {
                (span / LENGTH_BINS as f32).ceil()
            } else {
                span / LENGTH_BINS as f32
            };
            let histogram = |trips: &[Member]| {
                let mut counts = vec![0.0; (span / bin_width).ceil() as usize];
                for trip in trips {
                    if let Some(count) = counts.get_mut((length(trip) / bin_width) as usize) {
                        *count += 1.0;
                    }
                }
                counts
            };
            let counts = histogram(trips);
            let shares: Vec<f64> = histogram(base).iter().map(|c| c / base.len() as f64).collect();
            for bandwidth in LENGTH_BANDWIDTHS {
                for smooth_base in [false, true] {
                    let min_share = 0.5 / base.len() as f64;
                    let (gain, ratios) =
                        smoothed(&counts, &shares, min_share, bandwidth, smooth_base);
                    if gain > best.0 {
                        best = (gain, Some(Self { measure, bin_width, ratios }));
                    }
                }
            }
        }
        best.1
    }

    pub(super) fn ratio(&self, map: &MapFeatures, start: Vertex, goal: Vertex) -> f32 {
        let bin = ((self.measure)(map, start, goal) / self.bin_width) as usize;
        self.ratios.get(bin).copied().unwrap_or(MIN_PAIRING_RATIO)
    }
}

/// Blurs the counts, and with `smooth_base` the base's shares too, by a Gaussian reflected at both
/// ends. Returns the leave-one-out log-likelihood and each bin's ratio.
fn smoothed(
    counts: &[f64],
    shares: &[f64],
    min_share: f64,
    bandwidth: f64,
    smooth_base: bool,
) -> (f64, Vec<f32>) {
    let bins = counts.len();
    let bell: Vec<f64> =
        (0..=2 * bins).map(|apart| (-0.5 * (apart as f64 / bandwidth).powi(2)).exp()).collect();
    let kernel =
        |a: usize, b: usize| bell[a.abs_diff(b)] + bell[a + b + 1] + bell[2 * bins - a - b - 1];
    let blur =
        |values: &[f64], at: usize| (0..bins).map(|b| values[b] * kernel(at, b)).sum::<f64>();
    let ones = vec![1.0; bins];
    let divisors: Vec<f64> = (0..bins)
        .map(|at| {
            if smooth_base {
                blur(shares, at) + min_share
            } else {
                shares[at].max(min_share) * blur(&ones, at)
            }
        })
        .collect();
    let raw: Vec<f64> = (0..bins).map(|at| blur(counts, at) / divisors[at]).collect();
    let total = raw.iter().zip(shares).map(|(raw, share)| raw * share).sum::<f64>().max(1e-9);
    let least = f64::from(MIN_PAIRING_RATIO);
    let left_out = |at: usize| ((raw[at] - kernel(at, at) / divisors[at]) / total).max(least).ln();
    let gain = (0..bins).map(|at| counts[at] * left_out(at)).sum();
    (gain, raw.iter().map(|raw| (raw / total).max(least) as f32).collect())
}
