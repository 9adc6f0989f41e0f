//! How the observers of a made-up site guess the real members of its first round.
//!
//! They see the published groups of every round, and know the site: its stations, their true
//! popularity, the typical trips and each vehicle's home hall. Nothing here is given a real member.

use rustc_hash::FxHashMap;
use veilpath_core::{Graph, Member, Vertex};

use super::routine::is_in_home_hall;
use super::stations::Stations;
use crate::features::magnitude;
use crate::learner::Feature;

/// The published groups of one round.
pub(super) type Groups = Vec<Vec<Member>>;

/// The member that an observer suspects.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// The one with an end nearest the left wall.
    NearestWall,
    /// The one with most ends on stations, and of those the one that the typical trips list least.
    AtStations,
    OnCharger,
    /// The one that recurs most often in its group's later rounds.
    SameTrip,
    /// The one whose start does.
    SameStart,
    /// The one that recurs least often in any group's later rounds.
    NeverAgain,
    /// The one whose chain comes back to its first start most often.
    Returns,
    /// The one that is listed least often for its true popularity.
    UnderListed,
    MostListed,
    /// The one with the longest chain, and of those the one through the most popular stations.
    /// Against classes, that is the likeliest member.
    Busiest,
    InHomeHall,
    /// The one that is part of the most choices of members whose starts are in order.
    InOrder,
}

/// What the observer knows of the site.
pub(super) struct Knowledge<'a> {
    graph: &'a Graph,
    stations: &'a Stations,
    listed: FxHashMap<Member, usize>,
    is_chained: bool,
}

impl<'a> Knowledge<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        stations: &'a Stations,
        file: &[Member],
        is_chained: bool,
    ) -> Self {
        let mut listed = FxHashMap::default();
        file.iter().for_each(|&row| *listed.entry(row).or_default() += 1);
        Self { graph, stations, listed, is_chained }
    }

    /// How much `rule` suspects each member of each group of the first of `rounds`.
    pub(super) fn scores(&self, rule: Rule, rounds: &[Groups]) -> Vec<Vec<f64>> {
        if matches!(rule, Rule::InOrder) {
            return ordered_choices(self.graph, &rounds[0]);
        }
        let of_group = |(group, members): (usize, &Vec<Member>)| {
            members.iter().map(|&member| self.score(rule, rounds, group, member)).collect()
        };
        rounds[0].iter().enumerate().map(of_group).collect()
    }

    fn score(&self, rule: Rule, rounds: &[Groups], group: usize, member: Member) -> f64 {
        let ends = [member.start, member.goal];
        let ends_with =
            |test: &dyn Fn(Vertex) -> bool| ends.iter().filter(|&&v| test(v)).count() as f64;
        let popularity = |v: Vertex| self.stations.popularity(v).unwrap_or(f64::MIN_POSITIVE);
        let (listed, chain) = (self.listed(member) as f64, || self.chain(rounds, group, member));
        match rule {
            Rule::NearestWall => {
                -f64::from(self.graph.cell(ends[0]).x.min(self.graph.cell(ends[1]).x))
            }
            Rule::AtStations => {
                ends_with(&|v| self.stations.popularity(v).is_some()) + 0.5 / (listed + 1.0)
            }
            Rule::OnCharger => ends_with(&|v| self.stations.chargers.has(v)),
            Rule::SameTrip => recurrences(rounds, group, |it| it == member) as f64,
            Rule::SameStart => recurrences(rounds, group, |it| it.start == member.start) as f64,
            Rule::NeverAgain => {
                -(rounds.iter().flatten().flatten().filter(|&&it| it == member).count() as f64)
            }
            Rule::Returns => chain().iter().filter(|it| it.goal == member.start).count() as f64,
            Rule::UnderListed => popularity(ends[0]) * popularity(ends[1]) / listed.max(1e-3),
            Rule::MostListed => listed,
            // A further round is worth more than any station's popularity can cost.
            Rule::Busiest => {
                let goals = chain().into_iter().map(|it| 1e3 + popularity(it.goal).ln());
                popularity(member.start).ln() + goals.sum::<f64>()
            }
            Rule::InHomeHall => ends_with(&|v| is_in_home_hall(self.graph, group, v)),
            Rule::InOrder => 0.0,
        }
    }

    /// What a learner is told about `member`: how it and its ends recur, and every station of its
    /// chain with how often the typical trips list each trip.
    pub(super) fn features(&self, rounds: &[Groups], group: usize, member: Member) -> Vec<Feature> {
        let chain = self.chain(rounds, group, member);
        let counts = [
            recurrences(rounds, group, |it| it == member),
            recurrences(rounds, group, |it| it.start == member.start),
            recurrences(rounds, group, |it| it.goal == member.goal),
            chain.iter().filter(|it| it.goal == member.start).count(),
            chain.len(),
        ];
        let mut features: Vec<Feature> = (0..).zip(counts.map(|count| count as u16)).collect();
        let next = features.len() as u16;
        for trip in chain {
            let is_station = |v: &Vertex| self.stations.popularity(*v).is_some();
            let station = |v: Vertex| Some(v).filter(is_station).map_or(u16::MAX, |v| v as u16);
            let back = Member { start: trip.goal, goal: trip.start };
            let listed = [trip, back].map(|it| magnitude(self.listed(it).pow(2)));
            features.extend((next..).zip([
                station(trip.start),
                station(trip.goal),
                listed[0],
                listed[1],
            ]));
        }
        features
    }

    fn listed(&self, trip: Member) -> usize {
        self.listed.get(&trip).copied().unwrap_or(0)
    }

    /// `member`, and then each later member of its group that starts where the last one ended.
    fn chain(&self, rounds: &[Groups], group: usize, member: Member) -> Vec<Member> {
        let mut later = rounds[1..].iter().filter(|_| self.is_chained);
        let next =
            |last: &Member| later.next()?[group].iter().copied().find(|it| it.start == last.goal);
        std::iter::successors(Some(member), next).collect()
    }
}

/// How many members of `group` pass `test` after the first round.
fn recurrences(rounds: &[Groups], group: usize, test: impl Fn(Member) -> bool) -> usize {
    rounds[1..].iter().flat_map(|round| &round[group]).filter(|&&member| test(member)).count()
}

/// For each member, in proportion, the ways to choose one member of every other group so that the
/// starts are in order. This is the forward-backward algorithm, and gives the exact posterior.
fn ordered_choices(graph: &Graph, groups: &Groups) -> Vec<Vec<f64>> {
    let pass = |order: &mut dyn Iterator<Item = &Vec<Member>>, is_forward: bool| {
        let mut ways: Vec<Vec<f64>> = Vec::new();
        let mut before: Option<&Vec<Member>> = None;
        for group in order {
            let into = |member: &Member| match before.zip(ways.last()) {
                None => 1.0,
                Some((before, ways)) => {
                    let is_in_order = |it: &Member| {
                        (graph.cell(it.start) < graph.cell(member.start)) == is_forward
                    };
                    before.iter().zip(ways).filter(|it| is_in_order(it.0)).map(|it| it.1).sum()
                }
            };
            let row: Vec<f64> = group.iter().map(into).collect();
            let total = row.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            ways.push(row.into_iter().map(|count| count / total).collect());
            before = Some(group);
        }
        ways
    };
    let (forward, backward) =
        (pass(&mut groups.iter(), true), pass(&mut groups.iter().rev(), false));
    let both = |(a, b): (&Vec<f64>, &Vec<f64>)| a.iter().zip(b).map(|(a, b)| a * b).collect();
    forward.iter().zip(backward.iter().rev()).map(both).collect()
}
