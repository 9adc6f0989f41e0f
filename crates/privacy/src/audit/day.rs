//! A day's events, held against its trace.

use serde::Serialize;
use veilpath_core::{Event, EventKind, Member, Plan, Problem, Vertex};

/// What the trace of a day shows of its orders.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DayOrders {
    /// The orders that were completed.
    pub orders: usize,
    /// Those in which the members stood in a row for long enough that the vehicle could change
    /// from any of them to any other.
    pub shuffled: usize,
    /// How often a group was late with a move.
    pub stalls: usize,
}

fn places(problem: &Problem, trace: &Plan, group: usize, tick: usize) -> Vec<Vertex> {
    let paths = trace.paths().iter().skip(group * problem.k()).take(problem.k());
    paths.filter_map(|path| path.get(tick).or(path.last()).copied()).collect()
}

/// Each group at the start and at the end of each of its orders, as members that stay.
pub(super) fn stops(
    problem: &Problem,
    trace: &Plan,
    events: &[Event],
) -> Vec<(usize, Vec<Member>)> {
    let starts = (0..problem.views().agent_count()).map(|group| (group, 0));
    let orders = events.iter().filter(|it| matches!(it.kind, EventKind::Order(_)));
    let stop = |(group, tick)| {
        let places = places(problem, trace, group, tick).into_iter();
        (group, places.map(|v| Member { start: v, goal: v }).collect())
    };
    starts.chain(orders.map(|it| (it.group, it.until))).map(stop).collect()
}

impl DayOrders {
    pub(super) fn of(problem: &Problem, trace: &Plan, events: &[Event]) -> Self {
        let mut day = Self { orders: 0, shuffled: 0, stalls: 0 };
        let mut last_shuffles: Vec<Option<&Event>> = vec![None; problem.views().agent_count()];
        for event in events {
            match event.kind {
                EventKind::Stall => day.stalls += 1,
                EventKind::Shuffle => last_shuffles[event.group] = Some(event),
                EventKind::Order(_) => {
                    let is_within = |it: &&Event| event.from <= it.from && it.until <= event.until;
                    let shuffle = last_shuffles[event.group].take().filter(is_within);
                    day.orders += 1;
                    day.shuffled +=
                        usize::from(shuffle.is_some_and(|it| is_shuffle(problem, trace, it)));
                }
            }
        }
        day
    }
}

/// Whether the members stand for k - 1 ticks on places that lanes in both directions connect.
fn is_shuffle(problem: &Problem, trace: &Plan, &Event { group, from, until, .. }: &Event) -> bool {
    let (graph, row) = (problem.graph(), places(problem, trace, group, from));
    let is_lane =
        |u: Vertex, v: Vertex| graph.successors(u).contains(&v) && graph.successors(v).contains(&u);
    let (mut apart, mut joined) = (row.clone(), Vec::new());
    joined.extend(apart.pop());
    while let Some(next) = apart.iter().position(|&v| joined.iter().any(|&u| is_lane(u, v))) {
        joined.push(apart.swap_remove(next));
    }
    let end = from + problem.k() - 1;
    apart.is_empty()
        && end <= until
        && (from..=end).all(|tick| places(problem, trace, group, tick) == row)
}
