//! Each observer fails against veilpath, and succeeds once its defence is off.

use std::sync::Arc;

use veilpath_core::{Graph, Member, Views};
use veilpath_observers::{Experiment, Observer, dock_to_shelf, more_even, simulate};
use veilpath_privacy::SecretRng;

/// Rows of shelves between two open ends.
fn warehouse(agents: usize, k: usize, radius: u32) -> Experiment {
    let is_shelf = |x: u32, y: u32| (6..42).contains(&x) && x % 9 > 1 && y % 4 == 3;
    let free: Vec<bool> = (0..31).flat_map(|y| (0..48).map(move |x| !is_shelf(x, y))).collect();
    let graph = Arc::new(Graph::grid(48, 31, &free).unwrap());
    let trips = dock_to_shelf(&graph, 6_000, &mut SecretRng::insecure_from_seed(0)).unwrap();
    let mut experiment = Experiment::new(Views::square(graph, agents, radius).unwrap(), k);
    (experiment.trips, experiment.new_trips) = (trips[..600].to_vec(), trips[600..].to_vec());
    experiment
}

fn open_floor(side: u32, agents: usize, k: usize, radius: u32) -> Experiment {
    let graph = Graph::grid(side, side, &vec![true; (side * side) as usize]).unwrap();
    Experiment::new(Views::square(Arc::new(graph), agents, radius).unwrap(), k)
}

/// The tolerance is the promised 0.03, and the interval absorbs the noise of so few runs.
fn assert_defence_matters(observer: Observer, mut experiment: Experiment, runs: usize) {
    experiment.runs = runs;
    let finding = simulate(&experiment, observer, &mut SecretRng::insecure_from_seed(1)).unwrap();
    let (blind, defended) = (1.0 / experiment.k as f64, finding.defended);
    assert!(defended.high - defended.low < 0.12, "{finding:?}");
    assert!(defended.low < blind + 0.03 && defended.high > blind - 0.03, "{finding:?}");
    assert!(finding.weakened[0].success.low > defended.high.max(blind + 0.03), "{finding:?}");
}

#[test]
fn knowing_the_distribution_does_not_help() {
    assert_defence_matters(Observer::Distribution, warehouse(3, 2, 1), 150);
}

#[test]
fn a_trip_missing_from_the_file_does_not_stand_out() {
    assert_defence_matters(Observer::NewTrips, warehouse(3, 2, 1), 150);
}

#[test]
fn new_trips_of_evenly_spread_lengths_do_not_stand_out() {
    let (mut experiment, rng) = (open_floor(70, 8, 2, 0), &mut SecretRng::insecure_from_seed(0));
    let graph = experiment.views.graph().clone();
    let diagonals: Vec<_> = (1..62).map(|step| Member { start: 0, goal: 71 * step }).collect();
    experiment.new_trips = more_even(&graph, &diagonals, 10_000, rng);
    experiment.trips = experiment.new_trips.split_off(9_400);
    assert_defence_matters(Observer::NewTrips, experiment, 100);
}

#[test]
fn being_placed_first_does_not_show() {
    assert_defence_matters(Observer::Crowding, open_floor(20, 16, 2, 2), 150);
}

#[test]
fn spacing_does_not_show() {
    assert_defence_matters(Observer::Spacing, open_floor(30, 10, 3, 1), 60);
}

#[test]
fn comparing_rounds_does_not_help() {
    let mut experiment = warehouse(3, 2, 1);
    experiment.rounds = 3;
    assert_defence_matters(Observer::Rounds, experiment, 130);
}

#[test]
fn recomputing_the_refinement_does_not_help() {
    assert_defence_matters(Observer::Refinement, open_floor(12, 3, 4, 1), 200);
}

#[test]
fn pooling_what_is_sensed_does_not_help() {
    assert_defence_matters(Observer::Sensing, open_floor(16, 5, 2, 1), 100);
}

#[test]
fn settings_with_nothing_to_measure_are_refused() {
    let refusal = |experiment, observer| {
        simulate(&experiment, observer, &mut SecretRng::insecure_from_seed(0))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(open_floor(9, 2, 1, 1), Observer::Spacing).contains("k below 2"));
    assert!(
        refusal(open_floor(9, 2, 2, 1), Observer::Distribution).contains("needs typical trips")
    );
    let floor = open_floor(9, 2, 2, 1);
    assert!(dock_to_shelf(floor.views.graph(), 9, &mut SecretRng::insecure_from_seed(0)).is_err());
}
