//! Each leak of a working site is closed by its defence, and is open and warned of without it.

use std::sync::Arc;

use veilpath_core::{Graph, Place, Views};
use veilpath_observers::{Experiment, Finding, Observer, SimulationError, simulate};
use veilpath_privacy::{Proportion, SecretRng};

const BLIND: f64 = 1.0 / 3.0;

fn run(
    graph: Graph,
    observer: Observer,
    agents: usize,
    runs: usize,
) -> Result<Finding, SimulationError> {
    let mut experiment = Experiment::new(Views::square(Arc::new(graph), agents, 1).unwrap(), 3);
    experiment.runs = runs;
    simulate(&experiment, observer, &mut SecretRng::insecure_from_seed(1))
}

fn hall(width: u32, height: u32) -> Graph {
    Graph::grid(width, height, &vec![true; (width * height) as usize]).unwrap()
}

/// The interval absorbs the noise of so few runs.
fn is_blind(success: Proportion) -> bool {
    success.high - success.low < 0.12 && success.low < BLIND + 0.02 && success.high > BLIND - 0.02
}

/// Checks both sides, and that the first weakened way gives `warning` in every run.
fn assert_closes(
    observer: Observer,
    agents: usize,
    runs: usize,
    leak: f64,
    warning: Option<&str>,
) -> Finding {
    let finding = run(hall(40, 30), observer, agents, runs).unwrap();
    let off = &finding.weakened[0];
    assert!(is_blind(finding.defended) && off.success.rate > leak, "{finding:?}");
    assert_eq!(off.warned.map(|it| (it.kind, it.share)), warning.map(|kind| (kind, 1.0)));
    finding
}

#[test]
fn uniform_trips_hide_among_uniform_mocks() {
    assert_closes(Observer::Uniform, 8, 60, 0.45, None);
}

#[test]
fn docks_along_a_wall_do_not_show() {
    let finding = assert_closes(Observer::Walls, 3, 150, 0.85, Some("uniform_mocks"));
    assert!(is_blind(finding.weakened[1].success), "{finding:?}");
}

#[test]
fn named_bays_do_not_show() {
    assert_closes(Observer::NamedBays, 3, 150, 0.95, None);
}

#[test]
fn a_repeated_trip_does_not_show() {
    assert_closes(Observer::Repeats, 3, 120, 0.95, Some("repeated_trips"));
}

#[test]
fn a_home_dock_does_not_show() {
    assert_closes(Observer::HomeDock, 3, 120, 0.7, Some("habits"));
}

#[test]
fn returning_to_a_dock_does_not_show() {
    assert_closes(Observer::OwnDock, 3, 120, 0.9, Some("returns"));
}

#[test]
fn the_counts_of_rows_do_not_show() {
    assert_closes(Observer::RowCounts, 3, 150, 0.42, None);
    assert_closes(Observer::FileRows, 3, 150, 0.95, Some("uniform_mocks"));
}

#[test]
fn busy_racks_do_not_show() {
    let finding = assert_closes(Observer::BusyRacks, 3, 150, 0.4, None);
    assert!(is_blind(finding.weakened[1].success), "{finding:?}");
}

#[test]
fn a_small_file_does_not_show() {
    assert_closes(Observer::FewTrips, 3, 150, 0.8, None);
}

#[test]
fn a_charger_does_not_show() {
    assert_closes(Observer::Parked, 3, 120, 0.9, Some("unlike"));
}

#[test]
fn the_order_of_the_rows_does_not_show() {
    assert_closes(Observer::RowOrder, 10, 60, 0.7, Some("row_order"));
}

#[test]
fn undone_tasks_do_not_show() {
    assert_closes(Observer::Pool, 3, 720, 0.9, Some("pool_tasks"));
}

#[test]
fn a_long_chain_between_equal_stations_does_not_show() {
    assert_closes(Observer::Chain, 3, 120, 0.9, None);
}

#[test]
fn unequal_stations_and_a_home_hall_show_through_classes() {
    for (observer, leak) in
        [(Observer::Unequal, 0.38), (Observer::UnequalChain, 0.55), (Observer::HomeHall, 0.45)]
    {
        let finding = run(hall(40, 30), observer, 3, 100).unwrap();
        assert!(finding.defended.rate > leak, "{finding:?}");
        assert_eq!(finding.weakened.last().unwrap().warned.unwrap().share, 1.0, "{finding:?}");
    }
}

/// With 9,000 guesses, chance moves a rate by 0.01 at most. Three does not divide the eight busy
/// racks, so one of their classes is unequal, which costs about 0.02 by itself.
#[test]
#[ignore = "takes half a minute"]
fn the_defences_keep_their_bounds() {
    use Observer::{BusyRacks, Chain, HomeDock, NamedBays, Repeats, RowCounts};
    let views = Views::square(Arc::new(hall(40, 30)), 3, 1).unwrap();
    let mut experiment = Experiment::new(views, 3);
    (experiment.runs, experiment.is_defended_only) = (3_000, true);
    let bounds = [
        (Repeats, 0.02),
        (HomeDock, 0.02),
        (Chain, 0.02),
        (BusyRacks, 0.035),
        (NamedBays, 0.03),
        (RowCounts, 0.03),
    ];
    for (observer, bound) in bounds {
        let finding =
            simulate(&experiment, observer, &mut SecretRng::insecure_from_seed(1)).unwrap();
        assert!((finding.defended.rate - BLIND).abs() < bound, "{finding:?}");
    }
}

#[test]
fn a_map_that_cannot_hold_the_site_is_refused() {
    let roadmap = Graph::roadmap(vec![Place::default(); 2], &[(0, 1)]).unwrap();
    let refusal = |graph| run(graph, Observer::Repeats, 1, 2).unwrap_err().to_string();
    assert!(refusal(hall(8, 8)).contains("no room for the stations"));
    let views = Views::square(Arc::new(roadmap), 1, 0).unwrap();
    let rng = &mut SecretRng::insecure_from_seed(0);
    let refused = simulate(&Experiment::new(views, 2), Observer::Repeats, rng).unwrap_err();
    assert!(refused.to_string().contains("needs a grid"));
}

#[test]
fn a_day_tells_no_more_than_its_classes_unless_shuffles_or_cover_are_off() {
    for (observer, gain) in [(Observer::Day, 0.1), (Observer::DayTiming, 0.02)] {
        let finding = run(hall(24, 16), observer, 3, 60).unwrap();
        let (told, weakened) = (finding.baseline.unwrap(), finding.weakened[0].success);
        assert!(told.trials == 3_600 && finding.defended.rate < told.rate + 0.02, "{finding:?}");
        assert!(weakened.rate > told.rate + gain, "{finding:?}");
    }
}
