//! Privacy rule 4: a vehicle starts where it ended, so all k members must.

use rustc_hash::FxHashMap;
use veilpath_core::{End, Vertex};

use super::chance::{is_telling, share};
use super::history::{Group, History};
use super::recurrence::Recurrence;

/// Counts the members that start on an earlier goal, in groups that do not continue whole.
///
/// A vehicle may sit out some runs, but the more runs are compared the more chance explains. So
/// the count is also judged for the run before alone, and for one agent's groups alone.
pub(super) fn find(history: &History) -> Recurrence {
    let (mut breaks, mut goals) = (Recurrence::default(), FxHashMap::default());
    let [(mut next, mut next_by_chance), (mut own, mut own_by_chance)] = [(0, 0.0); 2];
    for [before, after] in history.runs.array_windows() {
        let same_place = same_place(before, after).max(history.least_match());
        let ended: Vec<&Group> = before.iter().filter(|group| !group.is_continued).collect();
        let sizes: FxHashMap<_, _> = ended.iter().map(|it| (it.agent, it.members.len())).collect();
        let latest = places(&ended, End::Goal);
        let latest_count = latest.len();
        goals.extend(latest);
        for group in after.iter().filter(|group| !group.continues) {
            for member in group.members {
                breaks.by_chance += goals.len() as f64 * same_place;
                next_by_chance += latest_count as f64 * same_place;
                own_by_chance += sizes.get(&group.agent).map_or(0.0, |&k| k as f64 * same_place);
                // Two groups can go on from one set of goals, as classes do, and that is no break.
                let last = goals.get(&member.start);
                if let Some(last) = last.filter(|it| it.ends(End::Goal) != group.ends(End::Start)) {
                    let is_next = last.run + 1 == group.run;
                    next += usize::from(is_next);
                    own += usize::from(is_next && last.agent == group.agent);
                    breaks.add(1, || last.overlap(group, history.graph.label(member.start)));
                }
            }
        }
    }
    breaks.is_telling = is_telling(breaks.found, breaks.by_chance)
        || is_telling(next, next_by_chance)
        || is_telling(own, own_by_chance);
    breaks
}

/// The chance that unrelated ends of the two runs coincide, judged by those that no chain links.
fn same_place(before: &[Group], after: &[Group]) -> f64 {
    let [before, after] = [before, after].map(|run| run.iter().collect::<Vec<_>>());
    let (mut equal, mut compared) = (0, 0);
    for end in [End::Start, End::Goal] {
        let [old, new] = [&before, &after].map(|run| places(run, end));
        equal += new.keys().filter(|place| old.contains_key(place)).count();
        compared += old.len() * new.len();
    }
    share(equal, compared)
}

fn places<'a, 'b>(groups: &[&'a Group<'b>], end: End) -> FxHashMap<Vertex, &'a Group<'b>> {
    groups
        .iter()
        .flat_map(|&group| group.members.iter().map(move |m| (m.end(end), group)))
        .collect()
}
