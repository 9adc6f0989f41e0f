//! Splitting a site's stations into classes.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use veilpath_core::{Class, Classes, Graph, Member, ModelError, Sensor, Station};

use super::assess::{ClassReport, assess_classes};
use super::flow::{History, Routes};
use super::geometry::Geometry;
use super::pools::pools;
use super::search::Search;

/// With fewer trips than this for each pair that occurs, half of them show mostly chance.
const LEAST_TRIPS_PER_PAIR: usize = 2;
/// By how much a second search must lower the best guess, since it keeps stations less far apart.
const LEAST_GAIN: f64 = 0.02;

/// How to form classes. Start from [`ClassOptions::new`] and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassOptions {
    /// The stations in each class.
    pub k: usize,
    /// The widest sensor on the site. No station of a class is in view of another.
    pub sensor: Sensor,
    /// The fewest steps between the stations of a class, which are then kept about that close.
    /// Close stations make faster plans, and hide a vehicle's whereabouts less well.
    ///
    /// By default the aim is a k-th of the distance across all stations of the kind, and it gives
    /// way to equal usage. A distance that is given does not.
    pub apart_steps: Option<u32>,
}

impl ClassOptions {
    /// Classes of `k` stations that are well apart.
    pub fn new(k: usize, sensor: Sensor) -> Self {
        Self { k, sensor, apart_steps: None }
    }
}

/// Classes, and what their owner should know before publishing them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Formed {
    /// The classes, by kind and then by coordinates.
    pub classes: Classes,
    /// How well they hide the trips of the history.
    pub report: ClassReport,
    /// The stations that are in no class. A trip to or from one of them is refused.
    pub left_out: Vec<LeftOut>,
}

/// Stations of one kind that are in no class, for one cause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The stations. There is at least one.
    pub stations: Vec<Station>,
    /// How many stations could have shared a class with them, themselves included.
    pub among: usize,
    /// Why they are left out.
    pub cause: LeftOutCause,
}

/// Why stations are in no class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LeftOutCause {
    /// k does not divide the number of stations of their kind.
    Remainder,
    /// Walls or one-way lanes split their kind, and k does not divide the number in their part.
    Unconnected,
    /// No class was found for them whose stations are out of each other's view.
    InView,
}

/// Why no classes were formed. Stations are numbered from 0, in the order given.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FormError {
    /// There would be no members.
    #[error("k and the number of stations must both be at least 1")]
    Empty,
    /// This station is no vertex of the map.
    #[error("station {0} is not on the map")]
    OffMap(usize),
    /// This station is on the vertex of an earlier one.
    #[error("station {0} is listed twice; list each place once")]
    Repeated(usize),
    /// No k stations may share a class.
    #[error(
        "no class can be formed: k = {k} stations of one kind must be connected alike, and at most \
         {most} are; add stations, join kinds that are used alike, or use a smaller k"
    )]
    TooFew {
        /// Stations wanted in each class.
        k: usize,
        /// The most stations that may share a class.
        most: usize,
    },
    /// Every class that was found has stations in view of each other.
    #[error(
        "no class can be formed: no k = {0} stations of one kind were found that are out of each \
         other's view; add stations elsewhere, or use a smaller k or a smaller view"
    )]
    InView(usize),
    /// The sensor does not suit the map.
    #[error(transparent)]
    Model(#[from] ModelError),
}

/// Splits `stations` into classes of k that hide trips like those of `history`, which may be empty.
///
/// A class holds one kind. Its stations are out of each other's view, and connected so that every
/// rotation of a possible trip is possible. Within those bounds the search seeks stations that are
/// equally used, that exchange goods with the same kinds and areas, and that are well apart, in an
/// order under which the rotations of a busy route are busy routes. It is a heuristic, so read the
/// report. Where k does not divide a count, the least used stations are left out.
///
/// The result is the same on every run, and for every order of the stations and of the history.
pub fn form_classes(
    graph: &Arc<Graph>,
    stations: &[Station],
    history: &[Member],
    options: &ClassOptions,
) -> Result<Formed, FormError> {
    let (k, stations) = (options.k, sorted(graph, stations)?);
    if k == 0 || stations.is_empty() {
        return Err(FormError::Empty);
    }
    let pools = pools(graph, &stations);
    let most = pools.iter().map(Vec::len).max().unwrap_or(0);
    if most < k {
        return Err(FormError::TooFew { k, most });
    }
    let vertices = stations.iter().map(|station| station.vertex).collect();
    let geometry = Geometry::new(graph, &options.sensor, vertices)?;
    let assess = |classes: &Classes, trips: &[Member]| {
        assess_classes(graph, classes, trips, &options.sensor)
    };
    let attempt = |fitted_to: &[Member], routes_are| {
        let counts = History::new(&stations, &geometry, fitted_to);
        let (slots, left_over) =
            Search::new(k, options.apart_steps, &geometry, &counts, &pools, routes_are).run();
        let is_hidden = |class: &&[usize]| {
            (0..k).all(|a| (0..a).all(|b| !geometry.are_in_view(class[a], class[b])))
        };
        let (kept, in_view): (Vec<_>, Vec<_>) = slots.chunks(k).partition(is_hidden);
        // The names differ and the stations were checked, so only an empty list is refused.
        let classes =
            Classes::new(graph, named(&stations, &kept)).map_err(|_| FormError::InView(k))?;
        let left_out = left_out(&stations, &pools, &left_over, &in_view.concat());
        Ok::<_, FormError>(Formed { report: assess(&classes, history)?, classes, left_out })
    };
    let first = attempt(history, Routes::Busy)?;
    let Some([training, test]) = first.report.leaks.then(|| halves(history)).flatten() else {
        return Ok(first);
    };
    // The second search also fits noise, so it is judged on trips that it has not seen.
    let Ok(mut second) = attempt(&training, Routes::EveryPair) else { return Ok(first) };
    let (old, new) = (assess(&first.classes, &test)?, assess(&second.classes, &test)?);
    let gain = old.best_guess.zip(new.best_guess).map_or(0.0, |(old, new)| old - new);
    if gain < LEAST_GAIN || second.classes.all().len() < first.classes.all().len() {
        return Ok(first);
    }
    if new.best_guess > second.report.best_guess {
        second.report.best_guess = new.best_guess;
    }
    second.report.leaks |= new.leaks;
    Ok(second)
}

/// Splits a history at random, if its pairs of stations occur often enough to be told apart.
fn halves(history: &[Member]) -> Option<[Vec<Member>; 2]> {
    let mut trips = history.to_vec();
    trips.sort_unstable_by_key(|trip| (trip.start, trip.goal));
    if trips.len() < LEAST_TRIPS_PER_PAIR * trips.chunk_by(|a, b| a == b).count() {
        return None;
    }
    trips.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
    Some([trips.split_off(trips.len() / 2), trips])
}

fn sorted(graph: &Graph, stations: &[Station]) -> Result<Vec<Station>, FormError> {
    let mut taken = HashSet::new();
    for (index, station) in stations.iter().enumerate() {
        if !graph.vertices().contains(&station.vertex) {
            return Err(FormError::OffMap(index));
        }
        if !taken.insert(station.vertex) {
            return Err(FormError::Repeated(index));
        }
    }
    let mut stations = stations.to_vec();
    stations.sort_by_cached_key(|station| (station.kind.clone(), graph.cell(station.vertex)));
    Ok(stations)
}

/// Turns each class so that its first station is the first by coordinates, which changes no
/// rotation, and numbers the classes in that order. So neither tells of the history.
fn named(stations: &[Station], classes: &[&[usize]]) -> Vec<Class> {
    let mut classes: Vec<Vec<usize>> = classes.iter().map(|class| class.to_vec()).collect();
    for class in &mut classes {
        let first = (0..class.len()).min_by_key(|&index| class[index]).unwrap_or(0);
        class.rotate_left(first);
    }
    classes.sort_unstable();
    let mut counts = BTreeMap::new();
    let class = |class: &Vec<usize>| {
        let kind = stations[class[0]].kind.as_deref().unwrap_or("class").trim();
        let number = counts.entry(kind).and_modify(|count| *count += 1).or_insert(1);
        let stations = class.iter().map(|&station| stations[station].clone()).collect();
        Class::new(format!("{kind}-{number}"), stations)
    };
    classes.iter().map(class).collect()
}

fn left_out(
    stations: &[Station],
    pools: &[Vec<usize>],
    left_over: &[usize],
    in_view: &[usize],
) -> Vec<LeftOut> {
    let sets = [left_over, in_view].map(|list| list.iter().copied().collect::<HashSet<_>>());
    let mut left_out = Vec::new();
    for pool in pools {
        let kind = &stations[pool[0]].kind;
        let is_whole_kind = stations.iter().filter(|it| it.kind == *kind).count() == pool.len();
        let count = if is_whole_kind { LeftOutCause::Remainder } else { LeftOutCause::Unconnected };
        for (set, cause) in sets.iter().zip([count, LeftOutCause::InView]) {
            let listed = pool.iter().filter(|station| set.contains(station));
            let stations: Vec<_> = listed.map(|&station| stations[station].clone()).collect();
            if !stations.is_empty() {
                left_out.push(LeftOut { stations, among: pool.len(), cause });
            }
        }
    }
    left_out
}
