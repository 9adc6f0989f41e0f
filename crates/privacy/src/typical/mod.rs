//! A model of how trips are drawn, fitted to a file of typical ones.
//!
//! Copying rows is not enough: an observer who has the file would pick the one member that is not
//! in it. So trips are divided into [`Stratum`]s by how they relate to the file, and a group's mocks
//! come from the stratum of its real trip. Every member of a group then has the same stratum, which
//! therefore says nothing about which is real, and the model has to be right only within a stratum.
//!
//! The density is the product of a factor for the start, one for the goal and one for their link.

mod length;
mod link;
mod places;
mod tree;

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;
use veilpath_core::{Graph, Member, Vertex};

use self::link::Link;
use self::places::{Familiarity, Places};
use crate::SecretRng;
use crate::terrain::Terrain;

/// A factor below this marks something as unlike the file.
const ODD: f32 = 0.05;
/// If new places are rarer than this, a trip that uses one is unlike the file.
const RARE: f64 = 0.01;
/// A place this many times likelier at the other end of a trip marks the way back.
const WRONG_END: f32 = 8.0;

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
    odd_link: bool,
    /// Whether it is a typical trip run backwards.
    is_return: bool,
    /// Whether rows were told apart from other trips.
    excludes_rows: bool,
}

pub(crate) struct Typical {
    terrain: Terrain,
    rows: Vec<Member>,
    counts: FxHashMap<Member, u32>,
    /// The goals of the rows from each start; from a place where rows only end, their starts.
    onward: FxHashMap<Vertex, Vec<Vertex>>,
    ends: [Places; 2],
    link: Link,
    /// The chance that the next trip repeats a row.
    pub(crate) repeat_share: f64,
}

impl Typical {
    /// `rows` is not empty, and every row can be travelled.
    pub(crate) fn fit(graph: &Arc<Graph>, rows: &[Member]) -> Self {
        let terrain = Terrain::new(graph);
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
        let is_flat = Link::lengths_explain_places(&terrain, &distinct);
        let ends = [
            Places::fit(&terrain, rows.iter().map(|row| row.start), is_flat),
            Places::fit(&terrain, rows.iter().map(|row| row.goal), is_flat),
        ];
        let link = Link::fit(&terrain, &ends, &distinct);
        let once = counts.values().filter(|&&count| count == 1).count();
        let repeat_share = 1.0 - once as f64 / rows.len() as f64;
        Self { terrain, rows: rows.to_vec(), counts, onward, ends, link, repeat_share }
    }

    pub(crate) fn graph(&self) -> &Graph {
        self.terrain.graph()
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
        let link = self.link.ratio(&self.terrain, start, goal);
        f64::from(self.ends[0].ratio(start)) * f64::from(self.ends[1].ratio(goal)) * f64::from(link)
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
        let has_odd_end = start == Some(Familiarity::Odd) || goal == Familiarity::Odd;
        let odd_link = has_odd_end || self.link.ratio(&self.terrain, from, to) < ODD;
        Stratum::Other(Relation { start, goal, odd_link, is_return, excludes_rows })
    }

    /// Whether the file has `v` far more often at this `end` (0 for starts) than at the other.
    fn is_mostly_at(&self, end: usize, v: Vertex) -> bool {
        let (here, there) = (&self.ends[end], &self.ends[1 - end]);
        let is_known = |places: &Places| places.familiarity(v) == Familiarity::Known;
        (is_known(here) && !is_known(there)) || here.ratio(v) > WRONG_END * there.ratio(v).max(0.25)
    }

    /// Whether the file gives no hint of how the trips of `stratum` are drawn.
    pub(crate) fn is_unlike(&self, stratum: Stratum) -> bool {
        let Stratum::Other(relation) = stratum else {
            return false;
        };
        let is_rare = |end: usize, familiarity: Option<Familiarity>| {
            familiarity == Some(Familiarity::New) && self.ends[end].novelty < RARE
        };
        relation.odd_link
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
        let is_linked =
            relation.is_some_and(|r| r.odd_link) || self.link.accepts(&self.terrain, from, to, rng);
        let is_inside =
            |r: Relation| self.classify(trip, fixed.is_some(), r.excludes_rows) == stratum;
        (is_linked && start != goal && relation.is_none_or(is_inside)).then_some(trip)
    }

    /// Whether an unrestricted draw should repeat a row this time.
    pub(crate) fn repeats(&self, rng: &mut SecretRng) -> bool {
        rng.random_bool(self.repeat_share)
    }
}
