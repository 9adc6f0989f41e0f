//! Privacy rule 4: two groups around one real trip intersect in it.

use rustc_hash::{FxHashMap, FxHashSet};
use veilpath_core::{End, Member};

use super::chance::{equal_pairs, is_telling, pairs, share};
use super::history::{Group, History};
use super::recurrence::Recurrence;

/// Counts the pairs of different groups that share a trip. A group that is published again whole
/// counts once.
pub(super) fn find(history: &History, typical: &[Member]) -> Recurrence {
    let mut seen = FxHashSet::default();
    let sorted = |group: &Group| {
        let mut trips: Vec<_> = group.members.iter().map(|it| (it.start, it.goal)).collect();
        trips.sort_unstable();
        trips
    };
    let groups: Vec<&Group> = history.groups().filter(|it| seen.insert(sorted(it))).collect();
    let members =
        || groups.iter().flat_map(|&group| group.members.iter().map(move |&m| (group, m)));

    let (mut repeats, mut holders) = (Recurrence::default(), FxHashMap::default());
    for (group, member) in members() {
        let (first, earlier) = holders.entry(member).or_insert((group, 0));
        if *earlier > 0 {
            let [start, goal] = [member.start, member.goal].map(|v| history.graph.label(v));
            repeats.add(*earlier, || first.overlap(group, format!("{start} to {goal}")));
        }
        *earlier += 1;
    }

    // Members of one run are never equal, so only pairs from different runs have a chance.
    let compared = pairs(members().count()) - equal_pairs(members().map(|(group, _)| group.run));
    let same_end = |end: End| {
        let equal = equal_pairs(members().map(|(_, member)| member.end(end))) - repeats.found;
        share(equal, compared).max(history.least_match())
    };
    let same_typical = share(equal_pairs(typical.iter()), pairs(typical.len()));
    // Mocks may be copied from the typical trips, and then two draws can hit the very same row.
    let same_row = share(usize::from(!typical.is_empty()), typical.len());
    let same_trip = (same_end(End::Start) * same_end(End::Goal)).max(same_typical + same_row);
    repeats.by_chance = compared as f64 * same_trip;

    let own = equal_pairs(members().map(|(group, member)| (group.agent, member)));
    let own_compared = equal_pairs(members().map(|(group, _)| group.agent))
        - equal_pairs(members().map(|(group, _)| (group.agent, group.run)));
    repeats.is_telling = is_telling(repeats.found, repeats.by_chance)
        || is_telling(own, own_compared as f64 * same_trip);
    repeats
}
