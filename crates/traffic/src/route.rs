//! Where a group shuffles, and which member goes to which vertex of the row and to which station.
//!
//! All of it is chosen in public, for the soonest arrival of the last member.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use veilpath_core::{Graph, UNREACHABLE, Vertex};

use crate::tuning::MAX_ROW_TRIES;

/// A trip by way of a row.
#[derive(Clone)]
pub(crate) struct Route {
    /// The members in the order of the row.
    pub(crate) row: Vec<usize>,
    /// Each member's vertex of the row, and the steps of the longest way to one.
    pub(crate) meeting: (Vec<Vertex>, u32),
    /// Each member's station, and the steps of the longest way from the row to one.
    pub(crate) stations: (Vec<Vertex>, u32),
}

/// A row of k vertices that begins at `first`, has lanes both ways, and holds k members at once.
pub(crate) fn row_from(
    graph: &Graph,
    k: usize,
    first: Vertex,
    is_free: impl Fn(Vertex) -> bool,
) -> Option<Vec<Vertex>> {
    let fits = |row: &[Vertex], v: Vertex| {
        graph.trip_ends().contains(&v)
            && row.last().is_none_or(|last| graph.successors(v).contains(last))
            && row.iter().all(|&u| u != v && !graph.excludes(u, v))
            && is_free(v)
    };
    // A depth-first search, in which each entry is a vertex and its place in the row.
    let (mut row, mut open) = (Vec::new(), vec![(first, 0)]);
    for _ in 0..MAX_ROW_TRIES * k {
        let (v, place) = open.pop()?;
        row.truncate(place);
        if fits(&row, v) {
            row.push(v);
            if row.len() == k {
                return Some(row);
            }
            open.extend(graph.successors(v).iter().map(|&next| (next, row.len())));
        }
    }
    None
}

impl Route {
    /// The best route from `places` to `stations` whose row `is_free`. Each vertex's worth is
    /// blurred by up to `noise_steps`, and with any noise the members are placed at random.
    pub(crate) fn find(
        graph: &Graph,
        [places, stations]: [&[Vertex]; 2],
        is_free: impl Fn(Vertex) -> bool,
        (noise_steps, rng): (u32, &mut Rng),
    ) -> Option<Self> {
        let from: Vec<_> = places.iter().map(|&v| graph.distances_from(v)).collect();
        let to: Vec<_> = stations.iter().map(|&v| graph.distances_to(v)).collect();
        let longest = |tables: &[Vec<u32>], v: Vertex| {
            tables.iter().map(|table| table[v as usize]).max().filter(|&it| it != UNREACHABLE)
        };
        let rank = |v: Vertex| {
            let meeting = longest(&from, v)?;
            let steps = meeting + longest(&to, v)? + rng.u32(..=noise_steps);
            // Where the members come at about one time, they stand in the way for the shortest.
            let standing = from.iter().map(|table| meeting - table[v as usize]);
            Some(Reverse((steps, standing.sum::<u32>(), rng.u16(..), v)))
        };
        let mut ranked: BinaryHeap<_> = graph.vertices().filter_map(rank).collect();
        let row = std::iter::from_fn(|| ranked.pop())
            .find_map(|Reverse((.., v))| row_from(graph, places.len(), v, &is_free))?;

        let [members, ends] = [&from, &to].map(|tables| {
            let mut order = along(&row, tables);
            if noise_steps > 0 {
                rng.shuffle(&mut order);
            }
            order
        });
        let [mut meeting, mut bound] = [0; 2].map(|_| (vec![0; row.len()], 0));
        for ((&v, &member), &end) in row.iter().zip(&members).zip(&ends) {
            (meeting.0[member], meeting.1) = (v, meeting.1.max(from[member][v as usize]));
            (bound.0[member], bound.1) = (stations[end], bound.1.max(to[end][v as usize]));
        }
        Some(Self { row: members, meeting, stations: bound })
    }
}

/// The order in which to place along `row` those whose distances are in `tables`, so that nobody
/// has to pass another. Of those that use the same end, the one with the longest way is outermost.
fn along(row: &[Vertex], tables: &[Vec<u32>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..tables.len()).collect();
    order.sort_by_key(|&it| {
        let [first, last] = [row[0], row[row.len() - 1]].map(|v| i64::from(tables[it][v as usize]));
        (first - last, if first < last { -first } else { last })
    });
    order
}
