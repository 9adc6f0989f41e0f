//! The rows of a file of typical trips, as mocks for a real trip that is one of them.
//!
//! A row's count is its true rate if real trips are taken from the file. If they are fresh ones
//! that happen to be listed, the smoothed count is. A run often cannot tell which, so the rows are
//! also cut into bands within which the two are nearly proportional.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use veilpath_core::{Member, Vertex};

use super::smoothing::smoothed;
use crate::stratum::RowChoice;
use crate::tuning::{BAND_TIER_RATIO, MAX_BANDS, MIN_ROWS_PER_BAND};

/// Trips sorted by start, with the running total of their weights.
struct WeightedTrips(Vec<(Member, f64)>);

impl WeightedTrips {
    fn new(entries: impl Iterator<Item = (Member, f64)>) -> Self {
        let (mut entries, mut total) = (entries.collect::<Vec<_>>(), 0.0);
        entries.sort_by_key(|(trip, _)| trip.start);
        for (_, weight) in &mut entries {
            total += *weight;
            *weight = total;
        }
        Self(entries)
    }

    /// The trips from `start`, or all, and the total weight of those before them.
    fn from(&self, start: Option<Vertex>) -> (&[(Member, f64)], f64) {
        let Some(start) = start else { return (&self.0, 0.0) };
        let (before, rest) = self.0.split_at(self.0.partition_point(|it| it.0.start < start));
        let trips = &rest[..rest.partition_point(|it| it.0.start == start)];
        (trips, before.last().map_or(0.0, |it| it.1))
    }

    fn draw(&self, start: Option<Vertex>, rng: &mut impl Rng) -> Option<Member> {
        let (trips, before) = self.from(start);
        let mark = before + rng.random::<f64>() * (trips.last()?.1 - before);
        Some(trips[trips.partition_point(|it| it.1 <= mark).min(trips.len() - 1)].0)
    }
}

pub(super) struct Rows {
    /// The count and the band of each distinct row.
    listed: FxHashMap<Member, (u32, usize)>,
    /// The rows by their counts, and by their smoothed counts.
    whole: [WeightedTrips; 2],
    /// The same, and also the rows that end where none starts, run backwards.
    onward: [WeightedTrips; 2],
    bands: Vec<WeightedTrips>,
    rows_per_band: usize,
}

impl Rows {
    /// Takes each distinct row with its count. `exposure` is how likely its ends make a row.
    pub(super) fn new(counted: &[(Member, u32)], exposure: impl Fn(Member) -> f64) -> Self {
        let items: Vec<_> = counted.iter().map(|&(row, count)| (count, exposure(row))).collect();
        let weights = [items.iter().map(|item| f64::from(item.0)).collect(), smoothed(&items)];
        let rows = |by: usize| counted.iter().map(|it| it.0).zip(weights[by].iter().copied());
        let starts: FxHashSet<Vertex> = counted.iter().map(|(row, _)| row.start).collect();
        let back = |by: usize| {
            let stranded = rows(by).filter(|(row, _)| !starts.contains(&row.goal));
            stranded.map(|(row, weight)| (Member { start: row.goal, goal: row.start }, weight))
        };
        // As many equally popular rows would repeat as often as these do.
        let squares: f64 = weights[1].iter().map(|weight| weight * weight).sum();
        let effective_rows = (weights[1].iter().sum::<f64>().powi(2) / squares) as usize;
        let band_count = (effective_rows / MIN_ROWS_PER_BAND).clamp(1, MAX_BANDS);
        let band_of = bands(&weights[0], &weights[1], band_count);
        let band =
            |band: usize| rows(1).zip(&band_of).filter(move |it| *it.1 == band).map(|it| it.0);
        Self {
            listed: counted.iter().zip(&band_of).map(|(it, &band)| (it.0, (it.1, band))).collect(),
            whole: [0, 1].map(|by| WeightedTrips::new(rows(by))),
            onward: [0, 1].map(|by| WeightedTrips::new(rows(by).chain(back(by)))),
            rows_per_band: effective_rows / band_count,
            bands: (0..band_count).map(|index| WeightedTrips::new(band(index))).collect(),
        }
    }

    /// How often the file lists `trip`.
    pub(super) fn count(&self, trip: Member) -> u32 {
        self.listed.get(&trip).map_or(0, |entry| entry.0)
    }

    /// The band of `trip`, if it is a row and a band offers as much choice as `min_rows` equal rows.
    pub(super) fn band(&self, trip: Member, min_rows: usize) -> Option<usize> {
        self.listed.get(&trip).filter(|_| self.rows_per_band >= min_rows).map(|entry| entry.1)
    }

    /// The goals to which a continued round may go from `start` along a row.
    pub(super) fn goals_from(&self, start: Vertex) -> impl Iterator<Item = Vertex> {
        self.onward[0].from(Some(start)).0.iter().map(|(trip, _)| trip.goal)
    }

    /// Draws a row, from `start` if an earlier round fixes that.
    pub(super) fn draw(
        &self,
        choice: RowChoice,
        start: Option<Vertex>,
        rng: &mut impl Rng,
    ) -> Option<Member> {
        let by = usize::from(choice != RowChoice::Counted);
        match (choice, start) {
            (_, Some(_)) => self.onward[by].draw(start, rng),
            (RowChoice::Band(band), None) => self.bands[band].draw(None, rng),
            (_, None) => self.whole[by].draw(None, rng),
        }
    }
}

/// Cuts the rows into `band_count` bands by their count over their smoothed count. Each tier of
/// popularity is cut by itself, since a band of busy rows alone would be crowded.
fn bands(counts: &[f64], smoothed: &[f64], band_count: usize) -> Vec<usize> {
    let tier = |row: usize| smoothed[row].log(BAND_TIER_RATIO).round() as i32;
    let ratio = |row: usize| counts[row] / smoothed[row];
    let mut rows: Vec<usize> = (0..counts.len()).collect();
    // Rows with equal ratios are in the order of their places. The shuffle holds no secret.
    rows.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
    rows.sort_by(|&a, &b| tier(a).cmp(&tier(b)).then(ratio(a).total_cmp(&ratio(b))));
    let mut bands = vec![0; rows.len()];
    for rows in rows.chunk_by(|&a, &b| tier(a) == tier(b)) {
        for (rank, &row) in rows.iter().enumerate() {
            bands[row] = (2 * rank + 1) * band_count / (2 * rows.len());
        }
    }
    bands
}
