//! Made-up trips, for when a site's files hold too few.

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{Cell, Graph, Member, Vertex};
use veilpath_privacy::SecretRng;

use crate::SimulationError;
use crate::metric::Metric;
use crate::tuning::{BUCKET_CELLS, DOCK_SPACING_ROWS, PAIRS_PER_TRIP};

/// Draws `count` trips from docks to shelves on a grid.
///
/// Docks are the outermost free cells of every third row, left and right, and every fourth dock is
/// three times as busy as the rest. A shelf is a cell with a wall above or below it, not in the top
/// or bottom row. Four trips in five stay in the dock's half of the map.
pub fn dock_to_shelf(
    graph: &Graph,
    count: usize,
    rng: &mut SecretRng,
) -> Result<Vec<Member>, SimulationError> {
    let unfit = || {
        SimulationError::Setting(
            "dock-to-shelf trips need a grid with inner walls that its edges reach",
        )
    };
    let (width, _) = graph.grid_size().ok_or_else(unfit)?;
    let vertices: Vec<Vertex> = graph.trip_ends().collect();
    let rows: Vec<&[Vertex]> =
        vertices.chunk_by(|&u, &v| graph.cell(u).y == graph.cell(v).y).collect();
    let docks: Vec<Vertex> = (rows.iter().step_by(DOCK_SPACING_ROWS).enumerate())
        .flat_map(|(index, row)| {
            [row[0], row[row.len() - 1]].repeat(if index % 4 == 0 { 3 } else { 1 })
        })
        .collect();
    let is_shelf = |&v: &Vertex| {
        let Cell { x, y } = graph.cell(v);
        [y - 1, y + 1].into_iter().any(|y| graph.vertex_at(Cell::new(x, y)).is_none())
    };
    let inner = rows.get(1..rows.len() - 1).unwrap_or_default();
    let shelves: Vec<Vertex> = inner.concat().into_iter().filter(is_shelf).collect();
    let is_left = |v: Vertex| 2 * graph.cell(v).x < width;
    let mut attempt = || {
        let (start, goal) = (*docks.choose(rng)?, *shelves.choose(rng)?);
        let is_kept = is_left(start) == is_left(goal) || rng.random_ratio(1, 4);
        (is_kept && start != goal && graph.reaches(start, goal)).then_some(Member { start, goal })
    };
    (0..count).map(|_| (0..10_000).find_map(|_| attempt()).ok_or_else(unfit)).collect()
}

/// Draws `count` more trips the way an `even` benchmark scenario is made: uniform pairs, sorted into
/// buckets by length, with as large a share from each bucket as `scenario` has. Lengths ignore walls.
pub fn more_even(
    graph: &Graph,
    scenario: &[Member],
    count: usize,
    rng: &mut SecretRng,
) -> Vec<Member> {
    let metric = Metric::new(graph);
    let bucket = |trip: Member| (metric.length(trip.start, trip.goal) / BUCKET_CELLS) as usize;
    let mut buckets =
        vec![Vec::new(); scenario.iter().map(|&trip| bucket(trip) + 1).max().unwrap_or(0)];
    for _ in 0..count.saturating_mul(PAIRS_PER_TRIP) {
        let [start, goal] = [(); 2].map(|()| rng.random_range(graph.trip_ends()));
        if let Some(pairs) = buckets.get_mut(bucket(Member { start, goal }))
            && pairs.len() < count
            && start != goal
            && graph.reaches(start, goal)
        {
            pairs.push(Member { start, goal });
        }
    }
    (0..count)
        .filter_map(|_| buckets[bucket(*scenario.choose(rng)?)].choose(rng).copied())
        .collect()
}
