//! What a history of trips says about each station's popularity and place in the flow of goods.
//!
//! Counts are noisy, and a search that matched the noise would give up distance for nothing. So
//! each count is shrunk towards that of the station's pool, by as much as chance explains of their
//! differences (empirical Bayes, with Poisson counts).

use std::collections::BTreeMap;
use std::ops::Range;

use veilpath_core::{Member, Station};

use super::geometry::{AREAS, Geometry};

/// Kinds past this many share their counts with earlier kinds.
const KINDS: usize = 8;
const BY_KIND: usize = 2 * KINDS;
pub(super) const FEATURES: usize = BY_KIND + 2 * AREAS;

/// A station's departures and then its arrivals by the kind at the other end, followed by both
/// again by the area of the other end.
pub(super) type Usage = [f32; FEATURES];

/// The trips of a history that run between known stations.
pub(super) struct History {
    /// How often each pair of a start and a goal occurs.
    pub pairs: BTreeMap<[usize; 2], u32>,
    /// Each station's departures and arrivals.
    pub ends: Vec<[u32; 2]>,
    /// The number of each station's kind.
    pub kinds: Vec<usize>,
}

/// A pair of stations with far more trips than their popularity explains, such as a machine and
/// the buffer that feeds it. Its rotations should be routes too.
pub(super) struct Route {
    pub ends: [usize; 2],
    pub trips: u32,
}

/// Which pairs of stations count as routes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Routes {
    /// Those that chance cannot explain. This is sound on any history.
    Busy,
    /// All of them. This finds patterns that kinds and areas miss, and also fits noise.
    EveryPair,
}

impl History {
    pub fn new(stations: &[Station], geometry: &Geometry, trips: &[Member]) -> Self {
        let (mut pairs, mut ends) = (BTreeMap::new(), vec![[0; 2]; stations.len()]);
        for trip in trips {
            if let [Some(a), Some(b)] = [trip.start, trip.goal].map(|v| geometry.station_at(v)) {
                *pairs.entry([a, b]).or_insert(0) += 1;
                ends[a][0] += 1;
                ends[b][1] += 1;
            }
        }
        let mut numbers = BTreeMap::new();
        let kinds = stations.iter().map(|station| {
            let next = numbers.len();
            *numbers.entry(&station.kind).or_insert(next)
        });
        Self { pairs, ends, kinds: kinds.collect() }
    }

    /// The trips that begin or end at `station`.
    pub fn uses(&self, station: usize) -> u32 {
        self.ends[station].iter().sum()
    }

    fn kind_feature(&self, pair: [usize; 2], end: usize) -> usize {
        end * KINDS + self.kinds[pair[1 - end]] % KINDS
    }

    /// Each station's smoothed usage, and the routes, which the counts by area leave out.
    pub fn flow(
        &self,
        geometry: &Geometry,
        pools: &[Vec<usize>],
        routes_are: Routes,
    ) -> (Vec<Usage>, Vec<Route>) {
        let mut usage = vec![[0.0; FEATURES]; self.ends.len()];
        let mut between_kinds = [[0.0f32; KINDS]; KINDS];
        for (&pair, &trips) in &self.pairs {
            (0..2).for_each(|end| usage[pair[end]][self.kind_feature(pair, end)] += trips as f32);
            between_kinds[self.kinds[pair[0]] % KINDS][self.kinds[pair[1]] % KINDS] += trips as f32;
        }
        let mut routes = Vec::new();
        for (&pair, &trips) in &self.pairs {
            let [out, back] = [0, 1].map(|end| usage[pair[end]][self.kind_feature(pair, end)]);
            let [from, to] = pair.map(|station| self.kinds[station] % KINDS);
            let expected = out * back / between_kinds[from][to];
            // Chance alone takes about one Poisson count in 10,000 past this bound.
            if routes_are == Routes::EveryPair
                || trips as f32 > expected + 4.0 * expected.sqrt() + 2.0
            {
                routes.push(Route { ends: pair, trips });
                continue;
            }
            for end in 0..2 {
                let area = geometry.area(pair[1 - end]);
                usage[pair[end]][BY_KIND + end * AREAS + area] += trips as f32;
            }
        }
        for pool in pools {
            (0..BY_KIND).for_each(|feature| smooth_count(&mut usage, pool, feature));
            (0..2).for_each(|end| self.smooth_areas(&mut usage, pool, end));
        }
        (usage, routes)
    }

    /// Shares each station's smoothed trips at one end among the areas: as its pool does, and as
    /// far as is believable in its own way.
    fn smooth_areas(&self, usage: &mut [Usage], pool: &[usize], end: usize) {
        let areas: Range<usize> = BY_KIND + end * AREAS..BY_KIND + (end + 1) * AREAS;
        let total = |usage: &Usage| usage[areas.clone()].iter().sum::<f32>();
        let all: f32 = pool.iter().map(|&station| total(&usage[station])).sum();
        if all == 0.0 {
            return;
        }
        let share = |feature: usize| pool.iter().map(|&it| usage[it][feature]).sum::<f32>() / all;
        let shares: Vec<_> = areas.clone().map(|feature| (feature, share(feature))).collect();
        let cells = pool.iter().flat_map(|&station| {
            let (usage, total) = (&usage[station], total(&usage[station]));
            shares.iter().map(move |&(feature, share)| (usage[feature], total * share))
        });
        let belief = belief(cells);
        for &station in pool {
            let (usage, counted) = (&mut usage[station], self.ends[station][end].max(1) as f32);
            let (listed, smoothed) =
                (total(usage), usage[end * KINDS..][..KINDS].iter().sum::<f32>());
            for &(feature, share) in &shares {
                let own = (usage[feature] - listed * share) / counted;
                usage[feature] = smoothed * (share + belief * own);
            }
        }
    }
}

fn smooth_count(usage: &mut [Usage], pool: &[usize], feature: usize) {
    let counts = pool.iter().map(|&station| usage[station][feature]);
    let mean = counts.clone().sum::<f32>() / pool.len() as f32;
    let belief = belief(counts.map(|count| (count, mean)));
    for &station in pool {
        usage[station][feature] = mean + belief * (usage[station][feature] - mean);
    }
}

/// The share of the differences between counts and their expected values that is not chance.
fn belief(cells: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (mut by_chance, mut chi_squared) = (0.0f64, 0.0);
    for (count, expected) in cells.filter(|&(_, expected)| expected > 0.0) {
        by_chance += 1.0;
        chi_squared += f64::from((count - expected) * (count - expected) / expected);
    }
    if chi_squared > by_chance { (1.0 - by_chance / chi_squared) as f32 } else { 0.0 }
}
