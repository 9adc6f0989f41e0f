//! Drawn mocks on sites whose trips run between a few stations.

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{Graph, Member, Place, Station, Vertex};
use veilpath_privacy::{
    Dispatch, MockWarning, RealTrips, SecretRng, Trip, TripDistribution, choose_independently,
    dispatch, dispatch_next,
};

use crate::{open, seeded, square, uniform};

fn trips(graph: &Arc<Graph>, members: &[Member]) -> RealTrips {
    let trips = members.iter().copied().map(Trip::from).collect();
    RealTrips::new(square(graph, members.len(), 0), trips).unwrap()
}

fn between(start: Vertex, goal: Vertex) -> Member {
    Member { start, goal }
}

fn mocks(groups: &Dispatch) -> Vec<Member> {
    let k = groups.problem().k();
    let members = groups.problem().members().iter().enumerate();
    members
        .filter(|(index, _)| groups.real_member(index / k) != index % k)
        .map(|it| *it.1)
        .collect()
}

/// An open floor of 400 vertices as a roadmap, whose first `bays` are named.
fn roadmap(bays: Vertex) -> Arc<Graph> {
    let grid = open(20, 20);
    let place = |v| Place { name: (v < bays).then(|| format!("bay {v}")), position: None };
    let edges = grid.vertices().flat_map(|u| grid.successors(u).iter().map(move |&v| (u, v)));
    Arc::new(
        Graph::roadmap(grid.vertices().map(place).collect(), &edges.collect::<Vec<_>>()).unwrap(),
    )
}

#[test]
fn each_end_of_a_mock_is_a_named_place_exactly_if_the_real_one_is() {
    let graph = roadmap(24);
    let real = [between(0, 1), between(2, 200), between(300, 3), between(4, 4), between(99, 77)];
    for seed in 0..10 {
        let groups = dispatch(&trips(&graph, &real), 3, &uniform(), &mut seeded(seed)).unwrap();
        assert_eq!(groups.warnings(), []);
        let kind = |trip: &Member| (trip.start < 24, trip.goal < 24, trip.start == trip.goal);
        for (group, real) in groups.problem().groups().zip(&real) {
            assert!(group.iter().all(|member| kind(member) == kind(real)), "{group:?}");
        }
    }
    let rng = &mut seeded(0);
    let out = dispatch(&trips(&graph, &[between(0, 200)]), 3, &uniform(), rng).unwrap();
    let back = dispatch_next(&trips(&graph, &[between(200, 5)]), out.problem(), &uniform(), rng);
    assert!(back.unwrap().problem().members().iter().all(|member| member.goal < 24));
}

#[test]
fn where_every_vertex_has_a_name_the_listed_stations_count() {
    let stations = (0..12).map(Station::new).collect();
    let graph = Arc::new(Arc::into_inner(roadmap(400)).unwrap().with_stations(stations).unwrap());
    let groups = dispatch(&trips(&graph, &[between(0, 9)]), 5, &uniform(), &mut seeded(0)).unwrap();
    assert!(mocks(&groups).iter().all(|mock| mock.start.max(mock.goal) < 12), "{groups:?}");
}

#[test]
fn too_few_named_places_earn_a_warning_and_still_give_groups() {
    let graph = roadmap(2);
    let real = trips(&graph, &[between(100, 200), between(0, 1)]);
    let groups = dispatch(&real, 3, &uniform(), &mut seeded(0)).unwrap();
    assert!(groups.warnings().contains(&MockWarning::FewNamedPlaces(vec![1])));
    let alone = choose_independently(&real, 3, &uniform(), &mut seeded(0)).unwrap();
    assert!(alone.warnings().contains(&MockWarning::FewNamedPlaces(vec![1])));
}

/// Twelve docks and some racks, scattered over an open floor so that no region tells them apart.
struct Depot {
    graph: Arc<Graph>,
    docks: Vec<Vertex>,
    racks: Vec<Vertex>,
}

impl Depot {
    fn new(racks: usize) -> Self {
        let graph = open(50, 40);
        let vertices: Vec<Vertex> = graph.vertices().collect();
        let mut docks: Vec<_> =
            vertices.choose_multiple(&mut seeded(0), 12 + racks).copied().collect();
        Self { graph, racks: docks.split_off(12), docks }
    }

    fn trip(&self, is_two_way: bool, rng: &mut SecretRng) -> Member {
        let [dock, rack] = [&self.docks, &self.racks].map(|kind| *kind.choose(rng).unwrap());
        if is_two_way && rng.random() { between(rack, dock) } else { between(dock, rack) }
    }

    fn is_delivery(&self, trip: Member) -> bool {
        self.docks.contains(&trip.start) && self.racks.contains(&trip.goal)
    }

    fn typical(
        &self,
        count: usize,
        is_two_way: bool,
        seed: u64,
    ) -> (Vec<Member>, TripDistribution) {
        let rng = &mut seeded(seed);
        let rows: Vec<Member> = (0..count).map(|_| self.trip(is_two_way, rng)).collect();
        let like = TripDistribution::like(&self.graph, &rows).unwrap();
        (rows, like)
    }
}

#[test]
fn with_200_typical_trips_every_mock_is_a_trip_that_a_vehicle_makes() {
    for (seed, (racks, is_two_way)) in (1..).zip([(42, false), (42, true), (100, false)]) {
        let depot = Depot::new(racks);
        let ((rows, like), rng) = (depot.typical(200, is_two_way, seed), &mut seeded(100 + seed));
        for _ in 0..150 {
            let real = depot.trip(is_two_way, rng);
            let groups = dispatch(&trips(&depot.graph, &[real]), 3, &like, rng).unwrap();
            for mock in mocks(&groups) {
                let is_back = is_two_way && depot.is_delivery(between(mock.goal, mock.start));
                assert!(depot.is_delivery(mock) || is_back, "{racks} {is_two_way} {groups:?}");
            }
            let is_listed = |v| rows.iter().any(|row| row.start == v || row.goal == v);
            let is_warned = groups.warnings().contains(&MockWarning::MissingStation(vec![0]));
            assert_eq!(is_warned, !is_listed(real.start) || !is_listed(real.goal));
        }
    }
}

/// Docks, racks and chargers all trade with each other, and none with its own kind.
#[test]
fn three_kinds_of_station_get_no_mock_within_one_kind() {
    let depot = Depot::new(24);
    let stations = [depot.docks.clone(), depot.racks.clone()].concat();
    let kind = |v| stations.iter().position(|&station| station == v).map(|index| index / 12);
    for seed in 0..3 {
        let rng = &mut seeded(seed);
        let pairs = std::iter::repeat_with(|| [(); 2].map(|()| *stations.choose(rng).unwrap()));
        let made = pairs.filter(|&[a, b]| kind(a) != kind(b)).map(|[a, b]| between(a, b));
        let made: Vec<Member> = made.take(240).collect();
        let like = TripDistribution::like(&depot.graph, &made[..200]).unwrap();
        for &real in &made[200..] {
            let groups = dispatch(&trips(&depot.graph, &[real]), 3, &like, rng).unwrap();
            assert!(mocks(&groups).iter().all(|it| kind(it.start) != kind(it.goal)), "{groups:?}");
        }
    }
}

#[test]
fn a_place_where_vehicles_only_park_starts_no_mock_delivery() {
    let (depot, rng) = (Depot::new(42), &mut seeded(2));
    let (mut rows, _) = depot.typical(300, false, 1);
    rows.extend(depot.racks[..6].iter().flat_map(|&rack| [between(rack, rack); 20]));
    let like = TripDistribution::like(&depot.graph, &rows).unwrap();
    let new = (0..100).map(|_| depot.trip(false, rng)).filter(|trip| !rows.contains(trip));
    for (seed, real) in (0..40).zip(new) {
        let groups = dispatch(&trips(&depot.graph, &[real]), 3, &like, &mut seeded(seed)).unwrap();
        let is_made = |mock: &Member| depot.is_delivery(*mock) || rows.contains(mock);
        assert!(mocks(&groups).iter().all(is_made), "{groups:?}");
    }
}

/// Listing a row six times on average leaves counts from 1 to about 14, all by chance.
#[test]
fn rows_that_are_listed_often_by_chance_are_not_drawn_more_often() {
    let (depot, rng) = (Depot::new(42), &mut seeded(2));
    let (rows, like) = depot.typical(3_000, false, 1);
    let count = |trip: Member| rows.iter().filter(|&&row| row == trip).count() as f64;
    for is_from_file in [false, true] {
        let mut surplus = 0.0;
        for _ in 0..400 {
            let real =
                if is_from_file { *rows.choose(rng).unwrap() } else { depot.trip(false, rng) };
            let groups = dispatch(&trips(&depot.graph, &[real]), 2, &like, rng).unwrap();
            surplus += (count(mocks(&groups)[0]) - count(real)) / 400.0;
        }
        // Raw counts give fresh trips a surplus of 1, and smoothing alone gives the others -1.
        assert!(surplus.abs() < 0.25, "{surplus}");
    }
}

#[test]
fn a_parked_vehicle_gets_the_same_test_of_familiarity_as_others() {
    let graph = open(40, 40);
    let rows: Vec<_> = (0..900).map(|it| between(it % 30 * 40, it / 30 * 40 + 39)).collect();
    let parked = |rows: &[Member], at, is_alike: &dyn Fn(Vertex) -> bool| {
        let like = TripDistribution::like(&graph, rows).unwrap();
        let groups =
            dispatch(&trips(&graph, &[between(at, at)]), 4, &like, &mut seeded(0)).unwrap();
        assert!(
            mocks(&groups).iter().all(|it| it.start == it.goal && is_alike(it.start)),
            "{groups:?}"
        );
        groups.warnings().to_vec()
    };
    // That vehicles drive to a place does not say that they park there.
    for (at, columns) in [(80, 0..1), (119, 39..40), (820, 1..39)] {
        let warnings = parked(&rows, at, &|v| columns.contains(&(v % 40)));
        assert_eq!(warnings, [MockWarning::Unlike(vec![0])]);
    }
    let with_parking = [rows, (810..830).map(|v| between(v, v)).collect()].concat();
    assert_eq!(parked(&with_parking, 820, &|v| (810..830).contains(&v)), []);
}

#[test]
fn a_continued_round_is_not_crowded_for_its_own_starts() {
    let (views, rng) = (square(&open(32, 32), 12, 1), &mut seeded(0));
    let mut real = RealTrips::random(views.clone(), &uniform(), rng).unwrap();
    let mut groups = dispatch(&real, 3, &uniform(), rng).unwrap();
    for _ in 0..3 {
        let ends: Vec<_> = real.trips().iter().map(|trip| trip.reveal().goal).collect();
        real = RealTrips::random_from(views.clone(), &ends, &uniform(), rng).unwrap();
        groups = dispatch_next(&real, groups.problem(), &uniform(), rng).unwrap();
        assert_eq!(groups.warnings(), []);
    }
}
