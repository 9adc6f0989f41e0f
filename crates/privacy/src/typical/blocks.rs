//! Sorts stations into kinds by whom they trade with, where flows alone cannot tell them apart.
//!
//! If docks send to racks and chargers, and racks to docks and chargers, all are in one flow though
//! no trip joins two docks. This is the degree-corrected stochastic block model (Karrer and Newman,
//! 2011), fitted by moving one station at a time from several random starts.

use std::collections::BTreeMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use veilpath_core::{Member, Vertex};

use crate::tuning::{BLOCK_RESTARTS, MAX_BLOCK_SWEEPS, MAX_BLOCKS};

/// The trips from each block to each block.
type TripCounts = [[f64; MAX_BLOCKS]; MAX_BLOCKS];

/// Each station's block. Without any stations, all trips are alike.
#[derive(Default)]
pub(super) struct Blocks {
    of: BTreeMap<Vertex, usize>,
    lifts: TripCounts,
}

impl Blocks {
    /// Keeps the division of the stations of `trips`, none of them parked, that describes them in
    /// the fewest bits. So it finds no blocks where chance explains who trades with whom.
    pub(super) fn fit(trips: &[Member]) -> Self {
        let mut index = BTreeMap::new();
        for v in trips.iter().flat_map(|trip| [trip.start, trip.goal]) {
            let next = index.len();
            index.entry(v).or_insert(next);
        }
        // The stations to which each one sends, and those from which it receives.
        let mut partners = vec![[Vec::new(), Vec::new()]; index.len()];
        for trip in trips {
            partners[index[&trip.start]][0].push(index[&trip.goal]);
            partners[index[&trip.goal]][1].push(index[&trip.start]);
        }
        // The fit is a function of the file alone, so this generator holds no secret.
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        let fits = (1..=MAX_BLOCKS).flat_map(|blocks| [blocks; BLOCK_RESTARTS]).map(|blocks| {
            let mut of: Vec<usize> = partners.iter().map(|_| rng.random_range(0..blocks)).collect();
            let counts = climb(&partners, blocks, &mut of);
            let parameters = ((blocks - 1) * (blocks - 1)) as f64;
            let cost = of.len() as f64 * (blocks as f64).ln()
                + parameters / 2.0 * (trips.len() as f64).ln();
            (log_likelihood(&counts) - cost, of, counts)
        });
        let Some((_, of, counts)) = fits.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Self::default();
        };
        Self { of: index.into_iter().map(|(v, at)| (v, of[at])).collect(), lifts: lifts(&counts) }
    }

    /// In proportion, how much more often trips join the blocks of these places than chance would.
    pub(super) fn lift(&self, start: Vertex, goal: Vertex) -> f32 {
        let blocks = self.of.get(&start).zip(self.of.get(&goal));
        blocks.map_or(1.0, |(&from, &to)| self.lifts[from][to] as f32)
    }
}

/// Moves each station to its likeliest block until none moves, and returns the trips between blocks.
fn climb(partners: &[[Vec<usize>; 2]], blocks: usize, of: &mut [usize]) -> TripCounts {
    let mut counts = TripCounts::default();
    for (station, [goals, _]) in partners.iter().enumerate() {
        goals.iter().for_each(|&goal| counts[of[station]][of[goal]] += 1.0);
    }
    for _ in 0..MAX_BLOCK_SWEEPS {
        let mut has_moved = false;
        for (station, partners) in partners.iter().enumerate() {
            let [sent, received] = partners.each_ref().map(|partners| {
                let mut by_block = [0.0; MAX_BLOCKS];
                partners.iter().for_each(|&partner| by_block[of[partner]] += 1.0);
                by_block
            });
            let with = |mut counts: TripCounts, block: usize, sign: f64| {
                for other in 0..blocks {
                    counts[block][other] += sign * sent[other];
                    counts[other][block] += sign * received[other];
                }
                counts
            };
            let without = with(counts, of[station], -1.0);
            let scores = (0..blocks).map(|it| (log_likelihood(&with(without, it, 1.0)), it));
            let best = scores.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |best| best.1);
            has_moved |= best != of[station];
            (of[station], counts) = (best, with(without, best, 1.0));
        }
        if !has_moved {
            break;
        }
    }
    counts
}

/// Each count over what it would be if starts and goals were paired at random.
fn lifts(counts: &TripCounts) -> TripCounts {
    let sent = counts.map(|row| row.iter().sum::<f64>());
    let received: [f64; MAX_BLOCKS] =
        std::array::from_fn(|to| counts.iter().map(|row| row[to]).sum());
    let total: f64 = sent.iter().sum();
    let lift =
        |from: usize, to: usize| counts[from][to] * total / (sent[from] * received[to]).max(1.0);
    std::array::from_fn(|from| std::array::from_fn(|to| lift(from, to)))
}

fn log_likelihood(counts: &TripCounts) -> f64 {
    let lifts = lifts(counts);
    let cells = counts.as_flattened().iter().zip(lifts.as_flattened());
    cells.filter(|(count, _)| **count > 0.0).map(|(count, lift)| count * lift.ln()).sum()
}
