//! Detects real trips that are listed in the order of their places or lengths.
//!
//! Group i belongs to row i. If the rows are sorted, the real members are the ones that keep the
//! groups sorted too (privacy rule 3).

use std::cmp::Ordering;

use veilpath_core::{End, Graph, Member};

use crate::tuning::{MAX_MEASURED_LENGTHS, MIN_ORDER_Z_SCORE, MIN_SCORED_ROWS, MIN_SORTED_ROWS};
use crate::{MockWarning, RealTrips};

/// The warning that the order of `trips` gives the real members of groups of `k` away, if it does.
pub fn row_order_warning(trips: &RealTrips, k: usize) -> Option<MockWarning> {
    let graph = trips.views().graph();
    let rows: Vec<Member> = trips.trips().iter().map(|trip| trip.reveal()).collect();
    if k == 1 || rows.len() < MIN_SORTED_ROWS {
        return None;
    }
    if rows.len() < MIN_SCORED_ROWS {
        // Vertices are numbered row by row, and cells compare column by column.
        let is_sorted = rows.is_sorted_by_key(|row| row.start)
            || rows.is_sorted_by_key(|row| graph.cell(row.start));
        return is_sorted.then_some(MockWarning::RowOrder("their starts"));
    }
    let scores = [
        (places_score(graph, &rows, End::Start), "their starts"),
        (places_score(graph, &rows, End::Goal), "their goals"),
        (lengths_score(graph, &rows), "their lengths"),
    ];
    let (score, key) = scores.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score > MIN_ORDER_Z_SCORE).then_some(MockWarning::RowOrder(key))
}

/// Tries the columns and rows of a grid, and the numbers, coordinates and names of a roadmap.
fn places_score(graph: &Graph, rows: &[Member], end: End) -> f64 {
    let places = || rows.iter().map(|row| row.end(end));
    let along = |axis: usize| places().map(move |v| graph.position(v).map(|at| at[axis]));
    let scores = [
        order_score(places().map(|v| graph.cell(v).x)),
        order_score(places().map(|v| graph.cell(v).y)),
        order_score(along(0)),
        order_score(along(1)),
        order_score(places().map(|v| graph.name(v))),
    ];
    scores.into_iter().fold(0.0, f64::max)
}

/// Tries the straight line for all rows, and the shortest path for some.
fn lengths_score(graph: &Graph, rows: &[Member]) -> f64 {
    let straight = |row: &Member| {
        let (from, to) = (graph.position(row.start)?, graph.position(row.goal)?);
        Some((from[0] - to[0]).hypot(from[1] - to[1]))
    };
    let measured = rows.len().min(MAX_MEASURED_LENGTHS);
    let spread = (0..measured).map(|index| rows[index * rows.len() / measured]);
    let shortest = spread.map(|row| graph.distances_from(row.start)[row.goal as usize]);
    order_score(rows.iter().map(straight)).max(order_score(shortest))
}

/// The z-score with which `keys` rise or fall with their index (Spearman's correlation), or
/// resemble their neighbours as those of several sorted runs do (the ranks' serial correlation).
fn order_score<T: PartialOrd>(keys: impl Iterator<Item = T>) -> f64 {
    let ranks = centred_ranks(&keys.collect::<Vec<_>>());
    let count = ranks.len() as f64;
    let squares: f64 = ranks.iter().map(|rank| rank * rank).sum();
    if squares == 0.0 {
        return 0.0;
    }
    let trend: f64 = ranks.iter().enumerate().map(|(index, rank)| index as f64 * rank).sum();
    let spearman = trend / (squares * count * (count * count - 1.0) / 12.0).sqrt();
    let serial = ranks.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares;
    // Fisher's transformation of a rank correlation has a variance of about 1.06 / (n - 3).
    let trend_score = spearman.abs().min(1.0).atanh() * ((count - 3.0) / 1.06).sqrt();
    trend_score.max((serial + 1.0 / count) * count.sqrt())
}

/// Each key's rank, less the mean rank. Equal keys share the mean of their ranks.
fn centred_ranks<T: PartialOrd>(keys: &[T]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&a, &b| keys[a].partial_cmp(&keys[b]).unwrap_or(Ordering::Equal));
    let (mut ranks, mut below) = (vec![0.0; keys.len()], 0);
    for tied in order.chunk_by(|&a, &b| keys[a] == keys[b]) {
        let rank = below as f64 + (tied.len() as f64 - keys.len() as f64) / 2.0;
        tied.iter().for_each(|&index| ranks[index] = rank);
        below += tied.len();
    }
    ranks
}
