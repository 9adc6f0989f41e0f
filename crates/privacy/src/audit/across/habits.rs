//! A vehicle that keeps using one place shows, unless its mocks keep using theirs together with it.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use veilpath_core::{End, Member, Vertex};

use super::chance::{UNLIKELY, equal_pairs, is_telling, pairs, poisson_tail, share};
use super::history::{Group, History};
use super::recurrence::Recurrence;

/// A start or a goal of a group.
#[derive(Clone, Copy)]
struct Visit<'a> {
    group: &'a Group<'a>,
    end: End,
    place: Vertex,
}

impl Visit<'_> {
    /// Visits with the same key are the starts, or the goals, of one run, and so are all different.
    fn column(&self) -> (usize, bool) {
        (self.group.run, self.end == End::Goal)
    }
}

/// Counts the pairs of one agent's visits to the same place in different company. Chance is the
/// rate at which different agents visit the same place.
pub(super) fn find(history: &History, typical: &[Member]) -> Recurrence {
    if !history.is_linked {
        return of_anyone(history, typical);
    }
    let visits = visits(history, |group| group.agent);
    let all = || visits.iter();
    let mut by_place = FxHashMap::<(usize, Vertex), Vec<&Group>>::default();
    for visit in all() {
        by_place.entry((visit.group.agent, visit.place)).or_default().push(visit.group);
    }
    let mut recurring: Vec<_> = by_place.iter().filter(|(_, groups)| groups.len() > 1).collect();
    recurring.sort_unstable_by_key(|&(&key, groups)| (Reverse(groups.len()), key));
    let mut habits = Recurrence::default();
    for (&(_, place), groups) in recurring.iter().copied() {
        let overlap = || groups[0].overlap(groups[1], history.graph.label(place));
        habits.add(pairs(groups.len()), overlap);
    }

    let own_compared = equal_pairs(all().map(|visit| visit.group.agent))
        - equal_pairs(all().map(|visit| (visit.group.agent, visit.column())));
    let compared = pairs(visits.len()) - equal_pairs(all().map(Visit::column)) - own_compared;
    let among_agents = share(equal_pairs(all().map(|visit| visit.place)) - habits.found, compared);
    let ends = typical.iter().flat_map(|trip| [trip.start, trip.goal]);
    let among_typical = share(equal_pairs(ends), pairs(2 * typical.len()));
    habits.by_chance =
        own_compared as f64 * among_agents.max(among_typical).max(history.least_match());

    // One vehicle's habit drowns in the sum, but it takes more than its share of its place.
    let (mut of_place, mut of_agent) = (FxHashMap::default(), FxHashMap::default());
    for visit in all() {
        *of_place.entry(visit.place).or_insert(0usize) += 1;
        *of_agent.entry(visit.group.agent).or_insert(0usize) += 1;
    }
    let stands_out = recurring.iter().any(|&(&(agent, place), groups)| {
        let expected = (of_place[&place] - 1) as f64 * share(of_agent[&agent], visits.len());
        poisson_tail(groups.len() - 1, expected) * (by_place.len() as f64) < UNLIKELY
    });
    habits.is_telling = stands_out || is_telling(habits.found, habits.by_chance);
    habits
}

/// Where nothing links an agent's groups, a habit shows only as a place that recurs far more than
/// the others do, and than the typical trips explain.
fn of_anyone(history: &History, typical: &[Member]) -> Recurrence {
    let (visits, mut by_place) = (visits(history, |_| 0), FxHashMap::<_, Vec<&Group>>::default());
    visits.iter().for_each(|visit| by_place.entry(visit.place).or_default().push(visit.group));
    let mut typical_ends = FxHashMap::<Vertex, usize>::default();
    for place in typical.iter().flat_map(|trip| [trip.start, trip.goal]) {
        *typical_ends.entry(place).or_default() += 1;
    }
    let mut places: Vec<_> = by_place.into_iter().collect();
    places.sort_unstable_by_key(|(place, groups)| (Reverse(groups.len()), *place));
    let mut habits = Recurrence::default();
    for (place, groups) in &places {
        let usual = share(typical_ends.get(place).copied().unwrap_or(0), 2 * typical.len());
        let expected = visits.len() as f64 * usual.max(share(1, places.len()));
        if poisson_tail(groups.len(), expected) * (places.len() as f64) < UNLIKELY {
            habits.add(groups.len(), || groups[0].overlap(groups[1], history.graph.label(*place)));
            (habits.by_chance, habits.is_telling) = (habits.by_chance + expected, true);
        }
    }
    habits
}

/// All starts and goals. A set of k places that recurs whole for one `owner` counts once.
fn visits<'a>(history: &'a History<'a>, owner: fn(&Group) -> usize) -> Vec<Visit<'a>> {
    let (mut visits, mut seen) = (Vec::new(), FxHashSet::default());
    for group in history.groups() {
        for end in [End::Start, End::Goal] {
            let places = group.ends(end);
            if seen.insert((owner(group), places.clone())) {
                visits.extend(places.into_iter().map(|place| Visit { group, end, place }));
            }
        }
    }
    visits
}
