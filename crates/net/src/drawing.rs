//! Drawing mocks in plain text, where some groups go on from fixed starts and some stand.

use rand::seq::SliceRandom;
use veilpath_core::{End, Member, Problem, Vertex};
use veilpath_privacy::{
    MockWarning, RealTrips, SecretRng, Trip, deal_pool, dispatch, dispatch_next,
};

use crate::Round;
use crate::message::{Pair, pair};

/// Draws tried until the groups of new vehicles start clear of the others.
const MAX_DRAWS: usize = 200;

/// Sorted groups, and what the holder of the trips should know about them.
pub(crate) struct Drawing {
    pub(crate) groups: Vec<Vec<Pair>>,
    pub(crate) warnings: Vec<String>,
}

fn groups_of(problem: &Problem) -> Vec<Vec<Pair>> {
    problem.groups().map(|group| group.iter().map(pair).collect()).collect()
}

fn staying(start: Vertex) -> Member {
    Member { start, goal: start }
}

/// The warning with the numbers that the roster gives the agents of `trips`, unless it is only
/// about vehicles that stand.
fn in_roster_terms(warning: &MockWarning, trips: &[(usize, Trip)]) -> Option<String> {
    let mut warning = warning.clone();
    if let Some(agents) = warning.agents_mut() {
        *agents = agents.iter().filter_map(|&index| Some(trips.get(index)?.0)).collect();
        agents.first()?;
    }
    Some(warning.to_string())
}

/// A group around each trip, which is given with its agent. All keep clear of the vehicles that stand.
pub(crate) fn surround(
    round: &Round,
    trips: &[(usize, Trip)],
    rng: &mut SecretRng,
) -> Result<Drawing, String> {
    let real_trips = |trips: &[(usize, Trip)]| {
        let views = round.views_of(trips.iter().map(|&(group, _)| group))?;
        RealTrips::new(views, trips.iter().map(|&(_, trip)| trip).collect())
            .map_err(|error| format!("{error} (trips count from 0, in the roster's order)"))
    };
    let standing = round.standing().map(|group| (group, staying(round.starts(group)[0]).into()));
    let all: Vec<(usize, Trip)> = trips.iter().copied().chain(standing).collect();
    let mut new = all.clone();
    new.retain(|&(group, _)| round.starts(group).is_empty());
    let (real, new_real) = (real_trips(&all)?, (!new.is_empty()).then(|| real_trips(&new)));
    let (new_real, k, like) = (new_real.transpose()?, round.k(), round.distribution());
    for _ in 0..MAX_DRAWS {
        let first = new_real.as_ref().map(|new| dispatch(new, k, like, rng)).transpose();
        let drawn = match first.map_err(|error| error.to_string())? {
            Some(first) if new.len() == all.len() => first,
            first => {
                // New vehicles take their starts from a draw of their own, and then go on like the rest.
                let mut new_groups = first.iter().flat_map(|first| first.problem().groups());
                let starts = all.iter().flat_map(|&(group, _)| match round.starts(group) {
                    [] => new_groups.next().into_iter().flatten().map(|it| it.start).collect(),
                    starts => starts.to_vec(),
                });
                let before = Problem::new(real.views().clone(), k, starts.map(staying).collect());
                let Ok(before) = before else { continue };
                dispatch_next(&real, &before, like, rng).map_err(|error| error.to_string())?
            }
        };
        let moving = &drawn.problem().members()[..trips.len() * k];
        let members = moving.iter().copied().chain(round.standing_members()).collect();
        // Mocks pass the test that real trips pass, also against groups that are drawn elsewhere.
        let is_clear = |(index, &member): (usize, &Member)| {
            round.obstacle(trips[index / k].0, member).is_none()
        };
        if moving.iter().enumerate().all(is_clear)
            && Problem::new(real.views().clone(), k, members).is_ok()
        {
            let mut groups = groups_of(drawn.problem());
            groups.truncate(trips.len());
            let warnings = drawn.warnings().iter().filter_map(|it| in_roster_terms(it, trips));
            return Ok(Drawing { groups, warnings: warnings.collect() });
        }
    }
    Err("no mocks were found that keep clear of the places where other groups start or stand"
        .into())
}

/// Deals k of `tasks` to each agent. A member whose start is fixed gets a task that starts there,
/// and stays put if none fits, as a vehicle without work would.
pub(crate) fn deal(
    round: &Round,
    tasks: &[Member],
    rng: &mut SecretRng,
) -> Result<Vec<Vec<Pair>>, String> {
    let (views, k) = (round.views(), round.k());
    if round.vehicles().all(|group| round.starts(group).is_empty()) {
        return deal_pool(views, k, tasks, rng).map(|it| groups_of(&it)).map_err(|e| e.to_string());
    }
    let start = |member: usize| round.starts(member / k).get(member % k).copied();
    let (mut deck, mut order) = (tasks.to_vec(), Vec::from_iter(0..round.agents().len() * k));
    deck.retain(|task| views.graph().reaches(task.start, task.goal));
    deck.shuffle(rng);
    order.shuffle(rng);
    let mut stays: Vec<bool> =
        (0..round.vehicles().len() * k).map(|it| it >= order.len()).collect();
    // A member that stays takes a goal from the others, so the deal then starts over.
    loop {
        let stayer = |member: usize| start(member).filter(|_| stays[member]).map(staying);
        let mut members: Vec<Option<Member>> = (0..stays.len()).map(stayer).collect();
        let mut is_dealt = |&member: &usize| {
            let is_clear = |task: &Member, other: usize| {
                let meets = |end, v| views.conflict(member / k, task.end(end), other / k, v);
                let other_start = members[other].map(|it| it.start).or(start(other));
                !other_start.is_some_and(|v| meets(End::Start, v))
                    && !members[other].is_some_and(|it| meets(End::Goal, it.goal))
            };
            let fits = |task: &&Member| {
                start(member).is_none_or(|start| start == task.start)
                    && (0..members.len()).all(|other| other == member || is_clear(task, other))
            };
            members[member] = members[member].or_else(|| deck.iter().find(fits).copied());
            members[member].is_some()
        };
        match order.iter().find(|member| !is_dealt(member)) {
            Some(&member) if start(member).is_some() => stays[member] = true,
            Some(&member) => {
                return Err(format!(
                    "the pool has too few tasks that fit for {}",
                    round.name(member / k)
                ));
            }
            None => {
                let dealt: Vec<Member> = members.into_iter().flatten().take(order.len()).collect();
                return Ok(dealt.chunks(k).map(|group| round.sorted(group)).collect());
            }
        }
    }
}
