//! Forming classes, judged by the exact best guess under the distribution behind the history.

use std::collections::HashMap;

use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand::seq::SliceRandom;
use veilpath_core::{Class, Classes, Place, Sensor, Station};
use veilpath_privacy::{
    ClassOptions, FormError, Formed, LeftOutCause, assess_classes, form_classes,
};

use super::*;

fn station(vertex: u32, kind: &str) -> Station {
    let mut station = Station::new(vertex);
    station.kind = Some(kind.into());
    station
}

fn options(k: usize, radius: u32) -> ClassOptions {
    ClassOptions::new(k, Sensor::Square(radius.into()))
}

/// Docks down the left wall of an open floor, and racks in columns of 12.
struct Depot {
    graph: Arc<Graph>,
    stations: Vec<Station>,
    /// How likely each trip is, up to a factor.
    weights: Vec<(Member, f64)>,
}

impl Depot {
    /// `weight` takes the numbers of a dock and of a rack.
    fn new(docks: u32, racks: u32, weight: impl Fn(u32, u32) -> f64) -> Self {
        let graph = open(12 + racks / 3, 36);
        let at = |x, y| graph.vertex_at(Cell::new(x, y)).unwrap();
        let dock = |index: u32| at(0, index * 36 / docks);
        let rack = |index: u32| at(8 + index / 12 * 4, index % 12 * 3);
        let stations = (0..docks).map(|it| station(dock(it), "dock"));
        let stations = stations.chain((0..racks).map(|it| station(rack(it), "rack"))).collect();
        let pairs = (0..docks).flat_map(|d| (0..racks).map(move |r| (d, r)));
        let weights = pairs.map(|(d, r)| (Member { start: dock(d), goal: rack(r) }, weight(d, r)));
        Self { weights: weights.collect(), graph, stations }
    }

    fn history(&self, trips: usize, seed: u64) -> Vec<Member> {
        let index = WeightedIndex::new(self.weights.iter().map(|it| it.1)).unwrap();
        index.sample_iter(seeded(seed)).take(trips).map(|it| self.weights[it].0).collect()
    }

    fn form(&self, trips: usize, options: &ClassOptions) -> Formed {
        form_classes(&self.graph, &self.stations, &self.history(trips, 1), options).unwrap()
    }

    /// The success of an observer who knows the weights.
    fn best_guess(&self, classes: &Classes) -> f64 {
        let mut likeliest = HashMap::new();
        for &(trip, weight) in &self.weights {
            let most = likeliest.entry(classes.rotations(trip).unwrap()).or_insert(0.0);
            *most = weight.max(*most);
        }
        likeliest.values().sum::<f64>() / self.weights.iter().map(|it| it.1).sum::<f64>()
    }
}

fn closest(formed: &Formed) -> Vec<u32> {
    formed.report.classes.iter().map(|class| class.apart_steps.unwrap()).collect()
}

#[test]
fn every_rotation_of_a_usual_trip_is_usual() {
    let sites = [
        ("equal", Depot::new(12, 42, |_, _| 1.0)),
        ("busy racks", Depot::new(12, 45, |_, rack| if rack % 5 == 2 { 8.0 } else { 1.0 })),
        ("lines", Depot::new(12, 12, |dock, rack| f64::from(rack == dock * 5 % 12))),
        ("two halls", Depot::new(12, 48, |dock, rack| f64::from(dock / 6 == rack % 12 / 6))),
        ("mixed halls", Depot::new(12, 48, |dock, rack| f64::from(dock % 2 == rack % 2))),
        ("three halls", Depot::new(9, 36, |dock, rack| f64::from(dock / 3 == rack % 12 / 4))),
    ];
    for (name, depot) in sites {
        let blind = depot.best_guess(&depot.form(0, &options(3, 1)).classes);
        assert!(name == "equal" || blind > 0.4, "{name} needs no history, so it tests nothing");
        let formed = depot.form(3000, &options(3, 1));
        let best = depot.best_guess(&formed.classes);
        assert!(best < 0.35 && !formed.report.leaks, "{name}: {best}");
    }
}

#[test]
fn sources_and_sinks_of_no_kind_are_kept_apart() {
    let mut depot = Depot::new(12, 12, |_, _| 1.0);
    depot.stations.iter_mut().for_each(|station| station.kind = None);
    assert!(depot.best_guess(&depot.form(300, &options(3, 1)).classes) < 0.34);
}

#[test]
fn a_station_without_an_equal_is_reported() {
    let depot = Depot::new(6, 12, |dock, _| if dock == 0 { 6.0 } else { 1.0 });
    let Formed { classes, report, .. } = depot.form(4000, &options(3, 1));
    assert!(report.leaks && (report.best_guess.unwrap() - depot.best_guess(&classes)).abs() < 0.03);
    // Its class has shares of 6 : 1 : 1.
    let [busy, other] = [0, 1].map(|class| &report.classes[class]);
    assert!(busy.leaks && (busy.best_guess.unwrap() - 0.75).abs() < 0.03 && !other.leaks);
}

#[test]
fn a_wrong_order_is_reported_though_all_stations_are_equally_used() {
    let depot = Depot::new(3, 3, |dock, rack| f64::from(dock == rack));
    let report = |racks: [usize; 3]| {
        let class =
            |name, at: [usize; 3]| Class::new(name, at.map(|it| depot.stations[it].clone()).into());
        let classes = Classes::new(&depot.graph, vec![class("a", [0, 1, 2]), class("b", racks)]);
        assess_classes(
            &depot.graph,
            &classes.unwrap(),
            &depot.history(300, 1),
            &Sensor::Square(1.0),
        )
    };
    assert!(!report([4, 5, 3]).unwrap().leaks);
    assert_eq!(report([3, 5, 4]).unwrap().best_guess, Some(1.0));
}

#[test]
fn distance_is_traded_for_speed() {
    let depot = Depot::new(12, 48, |_, _| 1.0);
    let formed = |apart_steps| {
        let mut options = options(3, 1);
        options.apart_steps = apart_steps;
        closest(&depot.form(2000, &options))
    };
    assert!(formed(None).iter().all(|&steps| steps >= 9), "{:?}", formed(None));
    assert!(formed(Some(0)).iter().all(|&steps| steps <= 4), "{:?}", formed(Some(0)));
    assert!(formed(Some(12)).iter().all(|&steps| steps >= 12), "{:?}", formed(Some(12)));
}

#[test]
fn the_report_agrees_with_brute_force_and_the_order_of_the_input_says_nothing() {
    let graph = map("..........  ..###.###.  ..........  .####.##..  ..........  ...#......");
    for seed in 0..8 {
        let (rng, k) = (&mut seeded(seed), 2 + seed as usize % 2);
        let mut vertices: Vec<u32> = graph.vertices().collect();
        vertices.shuffle(rng);
        let mut stations: Vec<_> =
            (0..13).map(|it| station(vertices[it], ["a", "b"][it % 2])).collect();
        let trip = |it: usize| Member { start: vertices[it % 13], goal: vertices[it * it % 14] };
        let mut history: Vec<_> = (0..60).map(trip).collect();
        let formed = form_classes(&graph, &stations, &history, &options(k, 1)).unwrap();
        stations.shuffle(rng);
        history.shuffle(rng);
        assert_eq!(formed, form_classes(&graph, &stations, &history, &options(k, 1)).unwrap());

        let (all, views) = (formed.classes.all(), square(&graph, 2, 1));
        let pairs = |a: usize, b: usize| {
            let pairs = all[a].vertices().flat_map(move |u| all[b].vertices().map(move |v| (u, v)));
            pairs.filter(|(u, v)| u != v)
        };
        for (a, class) in all.iter().enumerate() {
            assert!(class.stations.iter().all(|station| station.kind == class.stations[0].kind));
            let steps = pairs(a, a).map(|(u, v)| graph.distances_from(u)[v as usize]).min();
            assert_eq!(formed.report.classes[a].apart_steps, steps);
            for b in a..all.len() {
                let in_view = pairs(a, b).any(|(u, v)| views.sees(0, u, v));
                assert_eq!(in_view, formed.report.blocking.contains(&[a, b]));
            }
        }
        let left_out: usize = formed.left_out.iter().map(|it| it.stations.len()).sum();
        assert_eq!(all.len() * k + left_out, 13);
    }
}

#[test]
fn the_least_used_station_is_the_one_left_over() {
    let depot = Depot::new(4, 6, |dock, _| if dock == 1 { 0.1 } else { 1.0 });
    let formed = depot.form(500, &options(3, 1));
    let [left_out] = &formed.left_out[..] else { panic!("{:?}", formed.left_out) };
    assert_eq!((left_out.cause, left_out.among), (LeftOutCause::Remainder, 4));
    assert_eq!(left_out.stations, [depot.stations[1].clone()]);
    assert!(formed.report.trips_outside > 0);
}

#[test]
fn on_one_way_lanes_every_rotation_of_a_possible_trip_is_possible() {
    // Entrances 0 and 1 lead into a loop of 2 to 5, which leads to the exits 6, 7 and 8.
    let lanes = [(0, 2), (1, 4), (2, 3), (3, 4), (4, 5), (5, 2), (3, 6), (5, 7), (5, 8)];
    let graph = Arc::new(Graph::roadmap(vec![Place::default(); 9], &lanes).unwrap());
    let stations: Vec<_> = graph.vertices().map(Station::new).collect();
    let formed = form_classes(&graph, &stations, &[], &options(2, 0)).unwrap();
    assert_eq!(
        (formed.classes.all().len(), formed.left_out[0].cause),
        (4, LeftOutCause::Unconnected)
    );
    for (start, goal) in graph.vertices().flat_map(|u| graph.vertices().map(move |v| (u, v))) {
        for member in formed.classes.rotations(Member { start, goal }).unwrap_or_default() {
            assert_eq!(graph.reaches(member.start, member.goal), graph.reaches(start, goal));
        }
    }
}

#[test]
fn stations_in_view_never_share_a_class() {
    let graph = open(20, 1);
    let form = |stations: &[Station], k| form_classes(&graph, stations, &[], &options(k, 1));
    let stations = [station(0, "a"), station(1, "a"), station(9, "b"), station(19, "b")];
    let formed = form(&stations, 2).unwrap();
    assert_eq!((formed.classes.all().len(), formed.left_out[0].cause), (1, LeftOutCause::InView));
    assert_eq!(form(&stations[..2], 2), Err(FormError::InView(2)));
    assert_eq!(form(&stations, 3), Err(FormError::TooFew { k: 3, most: 2 }));
    assert_eq!(form(&stations, 0), Err(FormError::Empty));
    assert_eq!(form(&stations, 1).unwrap().classes.all().len(), 4);
    assert_eq!(form(&[station(20, "a")], 1), Err(FormError::OffMap(0)));
    assert_eq!(form(&[station(2, "a"), station(2, "b")], 1), Err(FormError::Repeated(1)));
}
