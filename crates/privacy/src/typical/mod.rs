//! A model of how trips are drawn, fitted to a file of typical ones.
//!
//! Copying rows is not enough: an observer who has the file would pick the one member that is not
//! in it. So trips are divided into [`Stratum`]s by how they relate to the file, and a group's mocks
//! come from the stratum of its real trip. Every member of a group then has the same stratum, which
//! therefore says nothing about which is real, and the model has to be right only within a stratum.
//!
//! The density is the product of a factor for the start, one for the goal and one for their pairing.

mod ends;
mod length;
mod pairing;
mod tree;

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;
use veilpath_core::{Graph, Member, Vertex};

use self::ends::{EndDistribution, Familiarity};
use self::pairing::Pairing;
use crate::SecretRng;
use crate::map_features::MapFeatures;
use crate::tuning::{RARE_NEW_PLACE_SHARE, RETURN_RATIO, UNLIKE_RATIO};

/// A set of trips that holds all members of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stratum {
    /// No restriction.
    Any,
    /// Trips that end where they start.
    Stay,
    /// Rows of the file.
    Row,
    /// Other trips, by how they relate to the file.
    Other(Relation),
}

/// How a trip that is no row relates to the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relation {
    /// `None` when an earlier round fixes the starts.
    start: Option<Familiarity>,
    goal: Familiarity,
    is_pairing_unlike: bool,
    /// Whether it is a typical trip run backwards.
    is_return: bool,
    /// Whether rows were told apart from other trips.
    excludes_rows: bool,
}

pub(crate) struct TripModel {
    map: MapFeatures,
    rows: Vec<Member>,
    counts: FxHashMap<Member, u32>,
    /// The goals of the rows from each start; from a place where rows only end, their starts.
    onward: FxHashMap<Vertex, Vec<Vertex>>,
    ends: [EndDistribution; 2],
    pairing: Pairing,
    /// The chance that the next trip repeats a row.
    pub(crate) repeat_share: f64,
}

impl TripModel {
    /// `rows` is not empty, and every row can be travelled.
    pub(crate) fn fit(graph: &Arc<Graph>, rows: &[Member]) -> Self {
        let map = MapFeatures::new(graph);
        let (mut counts, mut distinct) = (FxHashMap::default(), Vec::new());
        let (mut onward, mut forward) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        for &row in rows {
            let count = counts.entry(row).or_insert(0);
            *count += 1;
            distinct.extend((*count == 1).then_some(row));
            forward.entry(row.start).or_insert_with(Vec::new).push(row.goal);
            onward.entry(row.goal).or_default().push(row.start);
        }
        onward.extend(forward);
        let is_flat = Pairing::lengths_explain_places(&map, &distinct);
        let ends = [
            EndDistribution::fit(&map, rows.iter().map(|row| row.start), is_flat),
            EndDistribution::fit(&map, rows.iter().map(|row| row.goal), is_flat),
        ];
        let pairing = Pairing::fit(&map, &ends, &distinct);
        let once = counts.values().filter(|&&count| count == 1).count();
        let repeat_share = 1.0 - once as f64 / rows.len() as f64;
        Self { map, rows: rows.to_vec(), counts, onward, ends, pairing, repeat_share }
    }

    pub(crate) fn graph(&self) -> &Graph {
        self.map.graph()
    }

    pub(crate) fn rows(&self) -> &[Member] {
        &self.rows
    }

    pub(crate) fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The share of the file's rows that are `trip`.
    pub(crate) fn row_share(&self, trip: Member) -> f64 {
        self.counts.get(&trip).map_or(0.0, |&count| f64::from(count) / self.rows.len() as f64)
    }

    /// How much likelier the model makes `trip` than a uniform draw does.
    pub(crate) fn ratio(&self, Member { start, goal }: Member) -> f64 {
        let pairing = self.pairing.ratio(&self.map, start, goal);
        f64::from(self.ends[0].ratio(start))
            * f64::from(self.ends[1].ratio(goal))
            * f64::from(pairing)
    }

    /// The stratum of `trip`. `starts` are those of its whole group, if an earlier round fixes them.
    pub(crate) fn stratum(&self, trip: Member, starts: Option<&[Vertex]>) -> Stratum {
        let has_rows = starts.is_none_or(|all| all.iter().all(|s| self.onward.contains_key(s)));
        self.classify(trip, starts.is_some(), has_rows)
    }

    fn classify(&self, trip: Member, start_is_fixed: bool, excludes_rows: bool) -> Stratum {
        let Member { start, goal } = trip;
        let is_row = || match start_is_fixed {
            true => self.onward.get(&start).is_some_and(|goals| goals.contains(&goal)),
            false => self.counts.contains_key(&trip),
        };
        if excludes_rows && is_row() {
            return Stratum::Row;
        }
        if start == goal {
            return Stratum::Stay;
        }
        let is_return = start_is_fixed && self.is_mostly_at(0, goal);
        let (from, to) = if is_return { (goal, start) } else { (start, goal) };
        let start = (!start_is_fixed).then(|| self.ends[0].familiarity(start));
        let goal = self.ends[usize::from(!is_return)].familiarity(goal);
        let has_unlike_end = start == Some(Familiarity::Unlike) || goal == Familiarity::Unlike;
        let is_pairing_unlike =
            has_unlike_end || self.pairing.ratio(&self.map, from, to) < UNLIKE_RATIO;
        Stratum::Other(Relation { start, goal, is_pairing_unlike, is_return, excludes_rows })
    }

    /// Whether the file has `v` far more often at this `end` (0 for starts) than at the other.
    fn is_mostly_at(&self, end: usize, v: Vertex) -> bool {
        let (here, there) = (&self.ends[end], &self.ends[1 - end]);
        let is_known = |places: &EndDistribution| places.familiarity(v) == Familiarity::Known;
        (is_known(here) && !is_known(there))
            || here.ratio(v) > RETURN_RATIO * there.ratio(v).max(0.25)
    }

    /// Whether the file gives no hint of how the trips of `stratum` are drawn.
    pub(crate) fn is_unlike(&self, stratum: Stratum) -> bool {
        let Stratum::Other(relation) = stratum else {
            return false;
        };
        let is_rare = |end: usize, familiarity: Option<Familiarity>| {
            familiarity == Some(Familiarity::New) && self.ends[end].novelty < RARE_NEW_PLACE_SHARE
        };
        relation.is_pairing_unlike
            || is_rare(0, relation.start)
            || is_rare(usize::from(!relation.is_return), Some(relation.goal))
    }

    /// One attempt to draw a trip of `stratum`, from `start` if that is fixed. Those that succeed
    /// follow the model, except that they may be unreachable.
    pub(crate) fn attempt(
        &self,
        stratum: Stratum,
        start: Option<Vertex>,
        rng: &mut SecretRng,
    ) -> Option<Member> {
        let (fixed, relation) = match (stratum, start) {
            (Stratum::Row, None) => return self.rows.choose(rng).copied(),
            (Stratum::Row, Some(start)) => {
                return Some(Member { start, goal: *self.onward.get(&start)?.choose(rng)? });
            }
            (Stratum::Stay, _) => {
                let start = start.or_else(|| self.ends[0].draw(None, rng))?;
                return Some(Member { start, goal: start });
            }
            (Stratum::Any, _) => (start, None),
            (Stratum::Other(relation), _) => (start, Some(relation)),
        };
        let is_return = relation
            .map_or_else(|| fixed.is_some_and(|s| self.is_mostly_at(1, s)), |r| r.is_return);
        let start = fixed.or_else(|| self.ends[0].draw(relation.and_then(|r| r.start), rng))?;
        let goal = self.ends[usize::from(!is_return)].draw(relation.map(|r| r.goal), rng)?;
        let (from, to) = if is_return { (goal, start) } else { (start, goal) };
        let trip = Member { start, goal };
        let is_paired = relation.is_some_and(|r| r.is_pairing_unlike)
            || self.pairing.accepts(&self.map, from, to, rng);
        let is_inside =
            |r: Relation| self.classify(trip, fixed.is_some(), r.excludes_rows) == stratum;
        (is_paired && start != goal && relation.is_none_or(is_inside)).then_some(trip)
    }

    /// Whether an unrestricted draw should repeat a row this time.
    pub(crate) fn repeats(&self, rng: &mut SecretRng) -> bool {
        rng.random_bool(self.repeat_share)
    }
}
