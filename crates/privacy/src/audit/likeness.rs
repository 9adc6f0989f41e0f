//! How unequal a group's members look to someone who knows the typical trips.
//!
//! Members of unequal likelihood are harmless if mocks are drawn as real trips are. So the observer
//! first estimates, from all groups, what share of the mocks is typical and what share is uniform,
//! and then weighs each member by its likelihood as a real trip over its likelihood as a mock.

use serde::Serialize;
use veilpath_core::{Member, Problem};

use crate::typical::TripModel;

/// The log-likelihood by which a share of uniform mocks must beat none before it is believed.
const EVIDENCE: f64 = 5.0;
/// How far above 1/k the observer's success may be.
const TOLERANCE: f64 = 0.03;
/// No trip is taken to be less likely than this, relative to a uniform one.
const LEAST_RATIO: f64 = 1e-3;

/// The groups as an observer who knows the typical trips sees them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Likeness {
    /// The estimated share of mocks that are drawn as typical trips are.
    pub typical_mocks: f64,
    /// For each group, the chance that the observer's best guess is right. 1/k is ideal.
    pub best_guess: Vec<f64>,
    /// The mean of those chances.
    pub mean_best_guess: f64,
    /// For each group, how many times likelier its most typical member is than its least.
    pub spread: Vec<f64>,
    /// The groups in which some members are rows of the typical trips and others are not.
    pub partly_listed: Vec<usize>,
    /// The groups all of whose members are unlike the typical trips. They count as 1/k.
    pub unlike: Vec<usize>,
    /// Whether the mean chance is within 0.03 of 1/k, and most groups are not partly listed.
    pub holds: bool,
}

impl Likeness {
    pub(super) fn of(problem: &Problem, typical: &TripModel) -> Self {
        let groups: Vec<&[Member]> = problem.groups().collect();
        let indices = |test: &dyn Fn(&[Member]) -> bool| -> Vec<usize> {
            (0..groups.len()).filter(|&index| test(groups[index])).collect()
        };
        let is_row = |member: &Member| typical.row_share(*member) > 0.0;
        let partly_listed = indices(&|group| group.iter().any(is_row) && !group.iter().all(is_row));
        let is_unlike = |member: &Member| {
            [*member, reversed(*member)]
                .iter()
                .all(|&m| m.start == m.goal || typical.is_unlike(typical.stratum(m, None)))
        };
        let unlike = indices(&|group| group.iter().all(is_unlike));

        let listed = indices(&|group| group.iter().any(is_row)).len() as f64 / groups.len() as f64;
        let repeats = typical.repeat_share.max(listed).min(0.95);
        let pairs = (problem.graph().vertex_count() as f64).powi(2);
        let ratio = |trip: Member| {
            let ratio =
                repeats * typical.row_share(trip) * pairs + (1.0 - repeats) * typical.ratio(trip);
            ratio.max(LEAST_RATIO)
        };
        // Trips of a later round may be typical ones run backwards.
        let ratios_of = |group: &&[Member]| {
            let forward: Vec<f64> = group.iter().map(|&member| ratio(member)).collect();
            let backward: Vec<f64> = group.iter().map(|&member| ratio(reversed(member))).collect();
            if highest(&forward) < 1.0 && highest(&backward) > 10.0 * highest(&forward) {
                backward
            } else {
                forward
            }
        };
        let ratios: Vec<Vec<f64>> = groups.iter().map(ratios_of).collect();
        let is_judged = |index: usize| unlike.binary_search(&index).is_err();
        let fit = |share: f64| -> f64 {
            let judged = (0..groups.len()).filter(|&index| is_judged(index));
            judged.map(|index| log_likelihood(&ratios[index], share)).sum()
        };
        let shares = (0..50).map(|step| f64::from(step) / 50.0).map(|share| (fit(share), share));
        let best = shares.max_by(|a, b| a.0.total_cmp(&b.0));
        let typical_mocks =
            best.filter(|best| best.0 > fit(1.0) + EVIDENCE).map_or(1.0, |best| best.1);

        let best_guess: Vec<f64> = (ratios.iter().enumerate())
            .map(|(index, ratios)| {
                let odds = odds(ratios, if is_judged(index) { typical_mocks } else { 1.0 });
                highest(&odds) / odds.iter().sum::<f64>()
            })
            .collect();
        let mean_best_guess = best_guess.iter().sum::<f64>() / groups.len() as f64;
        let spread = ratios.iter().map(|r| highest(r) / r.iter().copied().fold(f64::MAX, f64::min));
        let holds = mean_best_guess <= 1.0 / problem.k() as f64 + TOLERANCE
            && 2 * partly_listed.len() <= groups.len();
        Self {
            typical_mocks,
            best_guess,
            mean_best_guess,
            spread: spread.collect(),
            partly_listed,
            unlike,
            holds,
        }
    }
}

fn reversed(trip: Member) -> Member {
    Member { start: trip.goal, goal: trip.start }
}

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

/// A trip's likelihood as a mock, relative to a uniform draw, if `share` of the mocks are typical.
fn as_mock(ratio: f64, share: f64) -> f64 {
    share * ratio + (1.0 - share)
}

/// Each member's odds of being the real one.
fn odds(ratios: &[f64], share: f64) -> Vec<f64> {
    ratios.iter().map(|&ratio| ratio / as_mock(ratio, share)).collect()
}

fn log_likelihood(ratios: &[f64], share: f64) -> f64 {
    let all_mocks: f64 = ratios.iter().map(|&ratio| as_mock(ratio, share).ln()).sum();
    all_mocks + odds(ratios, share).iter().sum::<f64>().ln()
}
