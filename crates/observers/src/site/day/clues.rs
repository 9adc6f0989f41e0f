//! What an observer of a day can tell of each station that an order may have had as its goal.

use std::collections::HashMap;

use veilpath_core::{Event, EventKind, Vertex};
use veilpath_privacy::Proportion;

use super::Record;
use crate::learner::{Example, Feature, success};
use crate::site::stations::Stations;

/// One order.
pub(super) struct Clues {
    /// One for each station of its class, in their order.
    candidates: Vec<Candidate>,
    real: usize,
}

/// A station, and the member that ends the order on it.
struct Candidate {
    /// These three follow from the sequence of classes alone.
    station: Vertex,
    classes_before: [usize; 2],
    popularity: f64,
    /// The log-likelihood of all stations that this member visits in the day.
    chain: f64,
    /// The same with repeated visits counting less, which a habit misleads less.
    tempered_chain: f64,
    /// How often it comes to this very station.
    returns: usize,
    /// From the shuffle before until the one after: the stalls at a step in which this member
    /// stands, the other stalls, and its moves.
    stalls_standing: usize,
    stalls_moving: usize,
    moves: usize,
    /// The ticks for which it has stood on the station when the order ends.
    early: usize,
    member: usize,
}

impl Clues {
    pub(super) fn of_day(stations: &Stations, record: &Record) -> Vec<Self> {
        (0..record.goals.len()).flat_map(|group| Self::of_group(stations, record, group)).collect()
    }

    fn of_group(stations: &Stations, record: &Record, group: usize) -> Vec<Self> {
        let Record { layout, trace, events, goals } = record;
        let (k, last_tick) = (layout.k(), trace.len() - 1);
        let at = |member: usize, tick: usize| trace[tick.min(last_tick)][group * k + member];
        let own = |is_kind: fn(EventKind) -> bool| -> Vec<&Event> {
            events.iter().filter(|it| it.group == group && is_kind(it.kind)).collect()
        };
        let orders = own(|kind| matches!(kind, EventKind::Order(_)));
        let (shuffles, stalls) =
            (own(|it| it == EventKind::Shuffle), own(|it| it == EventKind::Stall));
        let popularity = |v| stations.popularity(v).unwrap_or(f64::MIN_POSITIVE);
        let (mut chains, mut visits) = (vec![[0.0; 2]; k], HashMap::new());
        for (order, member) in
            orders.iter().flat_map(|order| (0..k).map(move |member| (order, member)))
        {
            let (station, [chain, tempered]) = (at(member, order.until), &mut chains[member]);
            let count = visits.entry((member, station)).or_insert(0);
            *count += 1;
            *chain += popularity(station).ln();
            *tempered += popularity(station).ln() / *count as f64;
        }

        let mut last_class = layout.home(group);
        let of_order = |(order, &goal): (&&Event, &Vertex)| {
            let next = shuffles.partition_point(|it| it.from < order.until);
            let from = next.checked_sub(1).map_or(order.from, |before| shuffles[before].until);
            let span = from..shuffles.get(next).map_or(order.until, |it| it.from);
            let class = layout.class_of(goal).unwrap_or(0);
            let classes_before = [layout.home(group), std::mem::replace(&mut last_class, class)];
            let candidate = |station: Vertex| {
                let member = (0..k).find(|&member| at(member, order.until) == station).unwrap_or(0);
                let is_moving = |tick: usize| at(member, tick) != at(member, tick + 1);
                let within = stalls.iter().filter(|it| span.contains(&it.from));
                let stalls_moving = within.clone().filter(|it| is_moving(it.until)).count();
                Candidate {
                    station,
                    classes_before,
                    popularity: popularity(station),
                    chain: chains[member][0],
                    tempered_chain: chains[member][1],
                    returns: visits[&(member, station)],
                    stalls_standing: within.count() - stalls_moving,
                    stalls_moving,
                    moves: span.clone().filter(|&tick| is_moving(tick)).count(),
                    early: (from..order.until).rev().take_while(|&tick| !is_moving(tick)).count(),
                    member,
                }
            };
            let stations = layout.stations(class);
            let real = stations.iter().position(|&v| v == goal).unwrap_or(0);
            Self { candidates: stations.into_iter().map(candidate).collect(), real }
        };
        orders.iter().zip(&goals[group]).map(of_order).collect()
    }

    /// How many candidates score higher than `it`.
    fn rank(&self, it: &Candidate, score: Score) -> u16 {
        self.candidates.iter().filter(|other| score(other) > score(it)).count() as u16
    }

    fn features_of_classes(&self, it: &Candidate) -> Vec<Feature> {
        let station = it.station as u16;
        let [home, last] = it.classes_before.map(|class| class as u16);
        vec![
            (0, station),
            (1, self.rank(it, |it| it.popularity)),
            (1000 + 2 * home, station),
            (1001 + 2 * last, station),
        ]
    }

    fn all_features(&self, it: &Candidate) -> Vec<Feature> {
        let ranked: [Score; 5] = [
            |it| it.chain,
            |it| it.tempered_chain,
            |it| it.returns as f64,
            |it| it.moves as f64,
            |it| it.early as f64,
        ];
        let counts = [it.stalls_standing.min(2), it.stalls_moving.min(5), it.member]
            .map(|count| count as u16);
        let values = ranked.into_iter().map(|score| self.rank(it, score)).chain(counts);
        self.features_of_classes(it).into_iter().chain((2..).zip(values)).collect()
    }
}

type Score = fn(&Candidate) -> f64;

/// The best that is reached by any of `rules`, or by learning from `features`.
fn best(
    days: &[Vec<Clues>],
    rules: &[Score],
    features: fn(&Clues, &Candidate) -> Vec<Feature>,
) -> Proportion {
    let by_rule = |&rule: &Score| {
        let is_right =
            |it: &&Clues| it.candidates.iter().position(|c| it.rank(c, rule) == 0) == Some(it.real);
        let tally = |day: &Vec<Clues>| (day.iter().filter(is_right).count(), day.len());
        Proportion::of_batches(&days.iter().map(tally).collect::<Vec<_>>())
    };
    let example = |it: &Clues| Example {
        members: it.candidates.iter().map(|c| features(it, c)).collect(),
        real: it.real,
    };
    let examples: Vec<Vec<Example>> =
        days.iter().map(|day| day.iter().map(example).collect()).collect();
    let better =
        |best: Proportion, other: Proportion| if other.rate > best.rate { other } else { best };
    rules.iter().map(by_rule).fold(success(&examples), better)
}

/// How often someone who is told only the sequence of classes guesses the station.
pub(super) fn success_from_classes(days: &[Vec<Clues>]) -> Proportion {
    best(days, &[|it| it.popularity], Clues::features_of_classes)
}

/// How often someone who has the whole trace does.
pub(super) fn success_from_all(days: &[Vec<Clues>]) -> Proportion {
    let rules: [Score; 5] = [
        |it| it.popularity,
        |it| it.chain,
        |it| it.tempered_chain,
        |it| it.returns as f64,
        // A popularity is at most 1, so one stall while standing outweighs it.
        |it| it.popularity - it.stalls_standing as f64,
    ];
    best(days, &rules, Clues::all_features)
}
