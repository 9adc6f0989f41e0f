//! The warning about real trips that are listed in a telling order.

use veilpath_core::{Graph, Member};
use veilpath_privacy::{MockWarning, RealTrips, row_order_warning};

use crate::{map, open, seeded, square, uniform};

type Key = fn(&Graph, Member) -> (u32, u32);

/// The warning for random trips, of which each run of `run` rows is sorted by `key`.
fn warning(
    graph: &std::sync::Arc<Graph>,
    agents: usize,
    run: usize,
    key: Key,
) -> Option<MockWarning> {
    let views = square(graph, agents, 0);
    let mut rows =
        RealTrips::random(views.clone(), &uniform(), &mut seeded(0)).unwrap().trips().to_vec();
    rows.chunks_mut(run).for_each(|run| run.sort_by_key(|trip| key(graph, trip.reveal())));
    row_order_warning(&RealTrips::new(views, rows).unwrap(), 3)
}

#[test]
fn rows_that_are_sorted_by_a_place_or_by_length_are_reported() {
    let keys: [(Key, &str); 4] = [
        (|graph, trip| (graph.cell(trip.start).x, trip.start), "their starts"),
        (|_, trip| (u32::MAX - trip.start, 0), "their starts"),
        (|_, trip| (trip.goal, 0), "their goals"),
        (|graph, trip| (graph.distances_from(trip.start)[trip.goal as usize], 0), "their lengths"),
    ];
    for (key, name) in keys {
        for (agents, run) in [(10, 10), (50, 50), (200, 20)] {
            assert_eq!(warning(&open(40, 40), agents, run, key), Some(MockWarning::RowOrder(name)));
        }
    }
    assert!(warning(&open(40, 40), 3, 3, keys[0].0).is_some());
    // Along a winding corridor, the straight line says little about a trip's length.
    let (lane, wall) = (".".repeat(60), "#".repeat(59));
    let winding = map(&format!("{lane} {wall}. {lane} .{wall} ").repeat(2));
    assert!(warning(&winding, 10, 10, keys[3].0).is_some());
}

#[test]
fn rows_in_random_order_are_seldom_reported() {
    for agents in [2, 10, 50] {
        let (views, rng) = (square(&open(30, 30), agents, 0), &mut seeded(0));
        let mut is_reported = || {
            row_order_warning(&RealTrips::random(views.clone(), &uniform(), rng).unwrap(), 3)
                .is_some()
        };
        let reported = (0..300).filter(|_| is_reported()).count();
        assert!(reported <= 9, "{reported} of 300 with {agents} agents");
    }
}
