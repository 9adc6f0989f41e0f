//! How well classes hide the trips of a history, and which of them get in each other's way.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use veilpath_core::{Class, Classes, Graph, Member, ModelError, Sensor, Station};

use super::flow::History;
use super::geometry::{Geometry, NearestSource};

/// A rate of correct guesses counts as a leak if it passes 1/k by this, and by more than chance.
const TOLERANCE: f64 = 0.03;
/// What chance may add, in standard errors. Picking the busiest of k stations alone adds about 1.5.
const STANDARD_ERRORS: f64 = 2.5;
/// More standard errors each time the number of classes doubles, so that false alarms stay rare.
const PER_DOUBLING: f64 = 0.2;
/// The observer trusts a pair's own count, and not its stations', from about this many trips.
const PRIOR_TRIPS: f64 = 5.0;

/// What a history shows of a set of classes. It tells of that history, so it is not for publishing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassReport {
    /// One for each class, in order.
    pub classes: Vec<ClassSummary>,
    /// The pairs of classes with stations in view. Vehicles of different fleets cannot start in
    /// both at once, nor end in both.
    pub blocking: Vec<[usize; 2]>,
    /// The trips of the history that run between classes.
    pub trips: usize,
    /// The trips of the history with an end in no class.
    pub trips_outside: usize,
    /// How often an observer who knows all other trips of the history picks a trip out of its
    /// rotations, or 1/k if that is more. `None` without trips.
    pub best_guess: Option<f64>,
    /// Whether `best_guess` is above 1/k by more than chance explains.
    pub leaks: bool,
}

/// What a history shows of one class.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassSummary {
    /// The trips that start here, plus those that end here.
    pub trips: usize,
    /// How often naming its busiest start and its busiest goal is right. `None` without trips.
    pub best_guess: Option<f64>,
    /// As [`ClassReport::best_guess`], for the trips that start or end here. That observer also
    /// uses the other end of a trip.
    pub best_guess_by_trip: Option<f64>,
    /// Whether either guess is above 1/k by more than chance explains.
    pub leaks: bool,
    /// The steps between its two closest stations, whichever way the lanes point. `None` if no two
    /// are connected.
    pub apart_steps: Option<u32>,
    /// Whether one of its stations is in view of another.
    pub is_in_view: bool,
}

/// Tests `classes`, which are on `graph`, against `history`, which may be empty.
pub fn assess_classes(
    graph: &Arc<Graph>,
    classes: &Classes,
    history: &[Member],
    sensor: &Sensor,
) -> Result<ClassReport, ModelError> {
    let k = classes.k();
    let stations: Vec<Station> = classes.all().iter().flat_map(|it| it.stations.clone()).collect();
    let geometry = Geometry::new(graph, sensor, stations.iter().map(|it| it.vertex).collect())?;
    let counts = History::new(&stations, &geometry, history);
    let observer = Observer::new(&counts, &geometry);
    let (mut hits, mut all_hits, mut trips) = (vec![0.0; classes.all().len()], 0.0, 0);
    for (&pair, &count) in &counts.pairs {
        let right = observer.chance_of_picking(pair, k) * f64::from(count);
        pair.iter().for_each(|station| hits[station / k] += right);
        (all_hits, trips) = (all_hits + right, trips + count as usize);
    }
    let mut blocking = BTreeSet::new();
    for station in 0..stations.len() {
        let others = geometry.in_view_of(station).into_iter().filter(|&other| other > station);
        blocking.extend(others.map(|other| [station / k, other / k]));
    }
    let mut search = NearestSource::new(graph);
    let summary = |(index, class): (usize, &Class)| {
        let ends = &counts.ends[index * k..][..k];
        let trips = ends.iter().flatten().sum::<u32>() as usize;
        let busiest = |end: usize| ends.iter().map(|it| it[end]).max().unwrap_or(0);
        let guesses =
            [f64::from(busiest(0) + busiest(1)), hits[index]].map(|it| rate(it, trips, k));
        ClassSummary {
            trips,
            best_guess: guesses[0],
            best_guess_by_trip: guesses[1],
            leaks: guesses.iter().any(|&guess| is_leak(guess, trips, k, hits.len())),
            apart_steps: (k > 1)
                .then(|| search.run(&class.vertices().collect::<Vec<_>>()))
                .flatten(),
            is_in_view: blocking.contains(&[index, index]),
        }
    };
    let best_guess = rate(all_hits, trips, k);
    Ok(ClassReport {
        classes: classes.all().iter().enumerate().map(summary).collect(),
        blocking: blocking.into_iter().filter(|[a, b]| a != b).collect(),
        trips,
        trips_outside: history.len() - trips,
        best_guess,
        leaks: is_leak(best_guess, trips, k, 1),
    })
}

/// An observer who does worse than 1/k would guess at random instead.
fn rate(hits: f64, trips: usize, k: usize) -> Option<f64> {
    (trips > 0).then(|| (hits / trips as f64).max(1.0 / k as f64))
}

/// `rate` is one of as many as `tests`.
fn is_leak(rate: Option<f64>, trips: usize, k: usize, tests: usize) -> bool {
    let fair = 1.0 / k as f64;
    let standard_error = (fair * (1.0 - fair) / trips as f64).sqrt();
    let by_chance = (STANDARD_ERRORS + PER_DOUBLING * f64::from(tests.ilog2())) * standard_error;
    rate.is_some_and(|rate| rate > fair + TOLERANCE + by_chance)
}

/// Picks the likeliest of a trip's rotations, from every trip of the history but that one.
///
/// A pair is expected to be as busy as its two stations and the traffic between their kinds and
/// areas suggest. Its own count corrects that, the more so the more trips are expected.
struct Observer<'a> {
    history: &'a History,
    /// Each station's kind and area, as one number.
    roles: Vec<usize>,
    /// The departures, the arrivals and the stations of each role.
    of_role: Vec<([f64; 2], f64)>,
    between_roles: FxHashMap<[usize; 2], f64>,
}

impl<'a> Observer<'a> {
    fn new(history: &'a History, geometry: &Geometry) -> Self {
        let (mut numbers, mut of_role) = (FxHashMap::default(), Vec::new());
        let mut roles = Vec::new();
        for (station, ends) in history.ends.iter().enumerate() {
            let key = (history.kinds[station], geometry.area(station));
            let role = *numbers.entry(key).or_insert(of_role.len());
            of_role.resize(numbers.len(), ([0.0; 2], 0.0));
            (0..2).for_each(|end| of_role[role].0[end] += f64::from(ends[end]));
            of_role[role].1 += 1.0;
            roles.push(role);
        }
        let mut between_roles = FxHashMap::default();
        for (pair, &trips) in &history.pairs {
            *between_roles.entry(pair.map(|it| roles[it])).or_insert(0.0) += f64::from(trips);
        }
        Self { history, roles, of_role, between_roles }
    }

    /// Stations are numbered in blocks of k, class after class. A tie is broken at random.
    fn chance_of_picking(&self, real: [usize; 2], k: usize) -> f64 {
        let turned = |turn| real.map(|station| station / k * k + (station + turn) % k);
        let scores: Vec<f64> = (0..k).map(|turn| self.score(turned(turn), real)).collect();
        if scores.iter().any(|&score| score > scores[0]) {
            return 0.0;
        }
        1.0 / scores.iter().filter(|&&score| score == scores[0]).count() as f64
    }

    /// The trips expected for `pair`, with one trip of `unseen` taken out of every count.
    fn score(&self, pair: [usize; 2], unseen: [usize; 2]) -> f64 {
        let [roles, unseen_roles] = [pair, unseen].map(|it| it.map(|station| self.roles[station]));
        let between = self.between_roles.get(&roles).copied().unwrap_or(0.0);
        let mut expected = between - f64::from(roles == unseen_roles) + 0.5;
        for end in 0..2 {
            let (of_role, stations) = self.of_role[roles[end]];
            let own = f64::from(self.history.ends[pair[end]][end]) - f64::from(pair == unseen);
            let all = of_role[end] - f64::from(roles[end] == unseen_roles[end]);
            expected *= (own + 0.5) / (all + 0.5 * stations);
        }
        let trips = self.history.pairs.get(&pair).map_or(0.0, |&trips| f64::from(trips));
        expected * (trips - f64::from(pair == unseen) + PRIOR_TRIPS) / (expected + PRIOR_TRIPS)
    }
}
