//! Local search for the classes that leak least: threshold accepting over swaps of two stations.
//!
//! The leak of k counts n_1 .. n_k with sum N is `Σ n_i² / N − N / k`: the extra correct guesses of
//! an observer who guesses in proportion to them. It is taken over the usage of a class's stations,
//! and over the rotations of each route, which also settles the order within a class. Costs are in
//! shares of the trips of an average class, and effort is counted in work. The arithmetic is
//! exactly rounded, so every machine finds the same classes.

use std::cmp::Reverse;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::flow::{FEATURES, History, Route, Routes, Usage};
use super::geometry::Geometry;

/// A class with stations in view is given up, which is worse than anything else.
const IN_VIEW: f64 = 1000.0;
/// Two stations that are closer than the caller asked for. This goes before any leak.
const TOO_CLOSE: f64 = 10.0;
/// A trip to a station in no class is refused, which is worse than any leak of it.
const LEFT_OUT: f64 = 2.0;
/// Stations side by side, without a distance asked for, cost as much as shares of 2 : 1 : 1.
const NOT_APART: f64 = 0.04;
/// Stations a whole site further apart than needed, which slows their group. It weighs more when
/// the caller has named a distance, and by default only breaks ties.
const TOO_FAR: [f64; 2] = [0.002, 0.04];
/// Each class that a class blocks. It is small, since it costs capacity and no privacy.
const BLOCKS: f64 = 0.001;
/// Where stations have more others in view than this on average, blocking cannot be avoided.
const MOST_IN_VIEW: usize = 12;
/// The first threshold lets a class lose about one route, so that it can gain others.
const FIRST_THRESHOLD: f64 = 0.1;
/// Swaps tried for each station. A site whose work would not allow a third of them gets no
/// threshold, since it would not have the time to settle again.
const SWAPS_PER_STATION: usize = 2000;
/// Pairs of stations and routes looked at in all, which bounds the time on a large site.
const MOST_WORK: usize = 12_000_000;

/// The stations that may share classes, sorted by usage so that alike ones are near in the list.
struct Pool {
    stations: Vec<usize>,
    /// The cost of one trip.
    per_trip: f64,
    apart_steps: f64,
    extent_steps: f64,
}

/// The routes that are rotations of each other: the sum of their trips, and of the squares.
#[derive(Default)]
struct Orbit {
    trips: u64,
    squares: u64,
}

pub(super) struct Search<'a> {
    k: usize,
    is_apart_given: bool,
    geometry: &'a Geometry,
    history: &'a History,
    usage: Vec<Usage>,
    routes: Vec<Route>,
    routes_at: Vec<Vec<usize>>,
    in_view: Vec<Vec<usize>>,
    pools: Vec<Pool>,
    /// Each station's pool, and its index there.
    ranks: Vec<(usize, usize)>,
    /// The stations of all classes in blocks of k, and then those left over.
    slots: Vec<usize>,
    slot_of: Vec<usize>,
    /// Each class's [`Self::own_cost`].
    own_costs: Vec<f64>,
    /// By the classes of the start and the goal, and the offset between their indices.
    orbits: FxHashMap<[usize; 3], Orbit>,
    scratch: Vec<usize>,
}

impl<'a> Search<'a> {
    pub fn new(
        k: usize,
        apart_steps: Option<u32>,
        geometry: &'a Geometry,
        history: &'a History,
        pools: &[Vec<usize>],
        routes_are: Routes,
    ) -> Self {
        let count = history.ends.len();
        let (usage, routes) = history.flow(geometry, pools, routes_are);
        let mut routes_at = vec![Vec::new(); count];
        for (index, &Route { ends: [start, goal], .. }) in routes.iter().enumerate() {
            routes_at[start].push(index);
            routes_at[goal].extend((goal != start).then_some(index));
        }
        let mut allowance = MOST_IN_VIEW * count;
        let in_view = (0..count).map(|station| {
            let others = geometry.in_view_of(station);
            allowance = allowance.checked_sub(others.len())?;
            Some(others)
        });
        let in_view = in_view.collect::<Option<_>>().unwrap_or_else(|| vec![Vec::new(); count]);
        let pool = |stations: &Vec<usize>| {
            let mut stations = stations.clone();
            stations
                .sort_by_cached_key(|&it| Reverse(usage[it].iter().sum::<f32>().round() as u64));
            let trips: f64 = stations.iter().map(|&it| f64::from(history.uses(it))).sum();
            let extent_steps = f64::from(geometry.extent(&stations).max(1));
            let apart_steps = apart_steps.map_or(extent_steps / k as f64, f64::from);
            let per_trip = stations.len() as f64 / (k as f64 * trips.max(1.0));
            Pool { stations, per_trip, apart_steps, extent_steps }
        };
        let pools = pools.iter().map(pool).collect();
        let mut search = Self {
            k,
            is_apart_given: apart_steps.is_some(),
            geometry,
            history,
            usage,
            routes,
            routes_at,
            in_view,
            pools,
            ranks: vec![(0, 0); count],
            slots: Vec::new(),
            slot_of: vec![0; count],
            own_costs: Vec::new(),
            orbits: FxHashMap::default(),
            scratch: Vec::new(),
        };
        search.begin();
        search
    }

    /// Begins each pool with the cheapest of some plain answers. Its list is cut into bands of m
    /// classes, and every m-th station of a band goes together. Narrow bands suit unequal usage,
    /// and wide ones keep stations apart.
    fn begin(&mut self) {
        let (k, mut left_over) = (self.k, Vec::new());
        for (index, pool) in self.pools.iter().enumerate() {
            (0..).zip(&pool.stations).for_each(|(rank, &it)| self.ranks[it] = (index, rank));
            let classes = pool.stations.len() / k;
            let (listed, rest) = pool.stations.split_at(classes * k);
            let banded = |m: usize| {
                let strided = |band: &[usize]| {
                    let m = band.len() / k;
                    (0..band.len()).map(|slot| band[slot % k * m + slot / k]).collect::<Vec<_>>()
                };
                let slots: Vec<usize> = listed.chunks(m * k).flat_map(strided).collect();
                (slots.chunks(k).map(|class| self.own_cost(class)).sum::<f64>(), slots)
            };
            let widths = (0..usize::BITS).map(|halvings| classes >> halvings).filter(|&m| m > 0);
            let cheapest = widths.map(banded).min_by(|a, b| a.0.total_cmp(&b.0));
            self.slots.extend(cheapest.into_iter().flat_map(|(_, slots)| slots));
            left_over.extend_from_slice(rest);
        }
        self.own_costs = self.slots.chunks(k).map(|class| self.own_cost(class)).collect();
        self.slots.extend(left_over);
        (0..).zip(&self.slots).for_each(|(slot, &station)| self.slot_of[station] = slot);
        for route in 0..self.routes.len() {
            self.count_route(route, true);
        }
    }

    /// The stations of all classes in blocks of k, and the stations left over.
    pub fn run(mut self) -> (Vec<usize>, Vec<usize>) {
        let (k, count) = (self.k, self.slots.len());
        let work_per_swap = k * k + 4 + 12 * self.routes.len() / count;
        let wanted = if k > 1 { SWAPS_PER_STATION * count } else { 0 };
        let swaps = wanted.min(MOST_WORK / work_per_swap);
        let first_threshold = if 3 * swaps >= wanted { FIRST_THRESHOLD } else { 0.0 };
        let rng = &mut ChaCha8Rng::seed_from_u64(0);
        for swap in 0..swaps {
            let left = 1.0 - swap as f64 / swaps as f64;
            let threshold = first_threshold * (left * left) * (left * left) * rng.random::<f64>();
            let first = rng.random_range(0..count);
            if let Some(second) = self.partner(first, rng) {
                self.try_swap(first, second, threshold);
            }
        }
        let left_over = self.slots.split_off(self.own_costs.len() * k);
        (self.slots, left_over)
    }

    /// Another station of the same pool. Each scale of distance in its list is equally likely.
    fn partner(&self, station: usize, rng: &mut ChaCha8Rng) -> Option<usize> {
        let (pool, rank) = self.ranks[station];
        let stations = &self.pools[pool].stations;
        let reach = (stations.len() - 1) >> rng.random_range(0..=stations.len().ilog2() * 2 / 3);
        let partner = stations[(rank + rng.random_range(1..=reach.max(1))) % stations.len()];
        (partner != station && self.class_of(station).or(self.class_of(partner)).is_some())
            .then_some(partner)
    }

    /// Swaps two stations if that raises the cost by less than `threshold`.
    fn try_swap(&mut self, a: usize, b: usize, threshold: f64) {
        let classes = [a, b].map(|station| self.class_of(station));
        // The stations take each other's place, so `classes` is still what is costed after a swap.
        let cost = |search: &Self, class: Option<usize>, station| match class {
            Some(class) => search.own_cost(search.stations_of(class)),
            None => search.loss(station),
        };
        let known = |class: Option<usize>, station| {
            class.map_or_else(|| self.loss(station), |class| self.own_costs[class])
        };
        let before = known(classes[0], a) + known(classes[1], b);
        self.exchange(a, b);
        let after = [cost(self, classes[0], b), cost(self, classes[1], a)];
        self.exchange(a, b);
        let mut spare = threshold - (after[0] + after[1] - before) - 1e-12;

        // Most swaps fail here, before the dearer costs are worked out.
        let most_unblocked = 2 * (self.in_view[a].len() + self.in_view[b].len());
        let has_routes = !self.routes_at[a].is_empty() || !self.routes_at[b].is_empty();
        if !has_routes && spare + BLOCKS * most_unblocked as f64 <= 0.0 {
            return;
        }
        spare += self.blocking_cost(classes);
        spare -= self.swap(a, b);
        if spare - self.blocking_cost(classes) <= 0.0 {
            self.swap(a, b);
            return;
        }
        for (class, cost) in classes.into_iter().zip(after) {
            class.into_iter().for_each(|class| self.own_costs[class] = cost);
        }
    }

    fn blocking_cost(&mut self, classes: [Option<usize>; 2]) -> f64 {
        let (mut blocked, mut count) = (std::mem::take(&mut self.scratch), 0);
        for class in classes.into_iter().flatten() {
            blocked.clear();
            for &other in self.stations_of(class).iter().flat_map(|&it| &self.in_view[it]) {
                blocked.extend(self.class_of(other).filter(|it| !blocked.contains(it)));
            }
            count += blocked.len();
        }
        self.scratch = blocked;
        BLOCKS * count as f64
    }

    /// Returns the change in the cost of the routes.
    fn swap(&mut self, a: usize, b: usize) -> f64 {
        let mut routes = std::mem::take(&mut self.scratch);
        routes.clear();
        routes.extend(&self.routes_at[a]);
        routes.extend(self.routes_at[b].iter().filter(|&&it| !self.routes[it].ends.contains(&a)));
        let removed: f64 = routes.iter().map(|&route| self.count_route(route, false)).sum();
        self.exchange(a, b);
        let added: f64 = routes.iter().map(|&route| self.count_route(route, true)).sum();
        self.scratch = routes;
        removed + added
    }

    fn exchange(&mut self, a: usize, b: usize) {
        self.slots.swap(self.slot_of[a], self.slot_of[b]);
        self.slot_of.swap(a, b);
    }

    /// Adds a route to its orbit or takes it out, and returns the change in cost.
    fn count_route(&mut self, route: usize, is_added: bool) -> f64 {
        let (k, Route { ends, trips }) = (self.k, &self.routes[route]);
        let per_trip: f64 = ends.iter().map(|&it| self.pool_of(it).per_trip).sum();
        let [from, to] = ends.map(|station| self.slot_of[station]);
        let key = match ends.map(|station| self.class_of(station)) {
            [Some(start), Some(goal)] => [start, goal, (to % k + k - from % k) % k],
            _ => [from, to, k],
        };
        let leak = |&Orbit { trips, squares }: &Orbit| {
            squares as f64 / trips.max(1) as f64 - trips as f64 / k as f64
        };
        let (orbit, trips) = (self.orbits.entry(key).or_default(), u64::from(*trips));
        let before = leak(orbit);
        *orbit = match is_added {
            true => Orbit { trips: orbit.trips + trips, squares: orbit.squares + trips * trips },
            false => Orbit { trips: orbit.trips - trips, squares: orbit.squares - trips * trips },
        };
        let change = per_trip * (leak(orbit) - before);
        if orbit.trips == 0 {
            self.orbits.remove(&key);
        }
        change
    }

    /// The part of a class's cost that depends on no other class.
    fn own_cost(&self, stations: &[usize]) -> f64 {
        let pool = self.pool_of(stations[0]);
        let pairs = (self.k * (self.k - 1) / 2) as f64;
        let (mut cost, mut in_view) = (pool.per_trip * self.usage_leak(stations), 0);
        for (index, &a) in stations.iter().enumerate() {
            for &b in &stations[..index] {
                in_view += u32::from(self.geometry.are_in_view(a, b));
                let spare = f64::from(self.geometry.steps_at_least(a, b)) - pool.apart_steps;
                let short = -spare / pool.apart_steps.max(1.0);
                cost += match (spare < 0.0, self.is_apart_given) {
                    (true, true) => TOO_CLOSE * (1.0 + short),
                    (true, false) => NOT_APART * short * short,
                    (false, given) => {
                        TOO_FAR[usize::from(given)] * spare / pool.extent_steps / pairs
                    }
                };
            }
        }
        if in_view > 0 {
            // The first pair costs most, so that what cannot be avoided gathers in few classes.
            cost += IN_VIEW * (1.0 + 0.1 * f64::from(in_view) / pairs);
            cost += stations.iter().map(|&station| self.loss(station)).sum::<f64>();
        }
        cost
    }

    /// In trips. It is halved because the usage counts each trip twice, by kind and by area.
    fn usage_leak(&self, stations: &[usize]) -> f64 {
        if self.history.pairs.is_empty() {
            return 0.0;
        }
        let (mut sums, mut squares) = ([0.0f32; FEATURES], [0.0f32; FEATURES]);
        for &station in stations {
            for (feature, count) in self.usage[station].iter().enumerate() {
                sums[feature] += count;
                squares[feature] += count * count;
            }
        }
        let leaks: Usage =
            std::array::from_fn(|it| squares[it] / (sums[it] + 1e-9) - sums[it] / self.k as f32);
        f64::from(leaks.iter().sum::<f32>()) / 2.0
    }

    /// The cost of having `station` in no class.
    fn loss(&self, station: usize) -> f64 {
        LEFT_OUT * self.pool_of(station).per_trip * f64::from(self.history.uses(station))
    }

    fn stations_of(&self, class: usize) -> &[usize] {
        &self.slots[class * self.k..][..self.k]
    }

    fn pool_of(&self, station: usize) -> &Pool {
        &self.pools[self.ranks[station].0]
    }

    fn class_of(&self, station: usize) -> Option<usize> {
        Some(self.slot_of[station] / self.k).filter(|&class| class < self.own_costs.len())
    }
}
