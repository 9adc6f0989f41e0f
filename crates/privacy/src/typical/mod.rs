//! A model of how trips are drawn, fitted to a file of typical ones.
//!
//! Copying rows is not enough: an observer who has the file would pick the one member that is not
//! in it. So trips are divided into [`Stratum`]s by how they relate to the file.
//!
//! The density is the product of a factor for the start, one for the goal and one for their pairing.

mod blocks;
mod ends;
mod flows;
mod length;
mod pairing;
mod rows;
mod smoothing;
mod tree;

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::Rng;
use veilpath_core::{Graph, Member, Vertex};

use self::ends::EndDistribution;
use self::pairing::Pairing;
use self::rows::Rows;
use crate::SecretRng;
use crate::map_features::MapFeatures;
use crate::stratum::{Familiarity, Parking, Relation, RowChoice, Stratum};
use crate::tuning::{
    MAX_CHANCE_OF_ALL_LISTED, MIN_BAND_ROWS_PER_MEMBER, MIN_PAIRING_RATIO, RETURN_RATIO,
    UNLIKE_RATIO,
};

pub(crate) struct TripModel {
    map: MapFeatures,
    /// The rows as the file lists them, and as mocks are drawn from those that move and those that stay.
    file: Vec<Member>,
    rows: Rows,
    parked_rows: Rows,
    parked_share: f64,
    /// The starts, and the goals.
    ends: [EndDistribution; 2],
    pairing: Pairing,
    /// The chance that the next trip repeats a row.
    pub(crate) repeat_share: f64,
}

impl TripModel {
    /// `rows` is not empty, and every row can be travelled.
    pub(crate) fn fit(graph: &Arc<Graph>, rows: &[Member]) -> Self {
        let map = MapFeatures::new(graph);
        let mut counts = BTreeMap::new();
        rows.iter().for_each(|row| *counts.entry((row.start, row.goal)).or_insert(0) += 1);
        let counted: Vec<(Member, u32)> = counts
            .into_iter()
            .map(|((start, goal), count)| (Member { start, goal }, count))
            .collect();
        let distinct: Vec<Member> = counted.iter().map(|it| it.0).collect();
        let is_flat = Pairing::lengths_explain_places(&map, &distinct);
        let mut ends = [
            EndDistribution::fit(&map, rows.iter().map(|row| row.start), is_flat),
            EndDistribution::fit(&map, rows.iter().map(|row| row.goal), is_flat),
        ];
        let lists_stations = ends.iter().all(|end| end.lists_stations);
        if lists_stations {
            ends.iter_mut().zip(flows::flows(&distinct)).for_each(|(end, it)| end.set_flows(it));
        }
        // Between a few stations, repeats are the pattern. Elsewhere, one trip that is made again
        // and again says little about new trips near it.
        let pairing = Pairing::fit(&map, &ends, if lists_stations { rows } else { &distinct });
        let exposure = |row: Member| {
            let pairing = pairing.ratio(&map, row.start, row.goal).max(UNLIKE_RATIO);
            ratio_of_ends(&ends, row) * f64::from(pairing)
        };
        let once = counted.iter().filter(|it| it.1 == 1).count();
        let repeat_share = 1.0 - once as f64 / rows.len() as f64;
        let (parked, moving): (Vec<_>, Vec<_>) =
            counted.iter().partition(|(row, _)| row.start == row.goal);
        let parked_share =
            rows.iter().filter(|row| row.start == row.goal).count() as f64 / rows.len() as f64;
        let parked_rows = Rows::new(&parked, |_| 1.0);
        let (file, rows) = (rows.to_vec(), Rows::new(&moving, exposure));
        Self { map, file, rows, parked_rows, parked_share, ends, pairing, repeat_share }
    }

    pub(crate) fn graph(&self) -> &Graph {
        self.map.graph()
    }

    pub(crate) fn rows(&self) -> &[Member] {
        &self.file
    }

    pub(crate) fn row_count(&self) -> usize {
        self.file.len()
    }

    /// The share of the file's rows that are `trip`.
    pub(crate) fn row_share(&self, trip: Member) -> f64 {
        f64::from(self.rows.count(trip) + self.parked_rows.count(trip)) / self.file.len() as f64
    }

    /// How much likelier the model makes `trip` than a uniform draw does.
    pub(crate) fn ratio(&self, trip: Member) -> f64 {
        let pairing = self.pairing.ratio(&self.map, trip.start, trip.goal);
        ratio_of_ends(&self.ends, trip) * f64::from(pairing)
    }

    /// The share of trips that use a place which one of `agents` real trips takes in more than one
    /// run out of `k`. Only one member can be there, so it is real more often than 1/k.
    pub(crate) fn overused_share(&self, agents: usize, k: usize) -> f64 {
        let most = 1.0 - (1.0 - 1.0 / k as f64).powf(1.0 / agents as f64);
        self.ends[0].share_above(most).max(self.ends[1].share_above(most))
    }

    /// The stratum of each of the real `trips` of a round with groups of `k`. `starts` are those
    /// of all members, if an earlier round fixes them.
    ///
    /// How rows are chosen depends on which groups are rows, and that is public.
    pub(crate) fn strata(
        &self,
        trips: &[Member],
        k: usize,
        starts: Option<&[Vertex]>,
    ) -> Vec<Stratum> {
        let of_group = |(group, &trip)| self.stratum(trip, starts.map(|it| &it[group * k..][..k]));
        let strata: Vec<Stratum> = trips.iter().enumerate().map(of_group).collect();
        if !strata.iter().all(|stratum| matches!(stratum, Stratum::Row(_))) {
            return strata;
        }
        let is_taken_from_file =
            self.repeat_share.powf(trips.len() as f64) < MAX_CHANCE_OF_ALL_LISTED;
        let min_rows = MIN_BAND_ROWS_PER_MEMBER * trips.len() * k;
        let choice = |&trip: &Member| match self.rows.band(trip, min_rows) {
            _ if is_taken_from_file => RowChoice::Counted,
            Some(band) if starts.is_none() => RowChoice::Band(band),
            _ => RowChoice::Smoothed,
        };
        trips.iter().map(choice).map(Stratum::Row).collect()
    }

    /// The stratum of `trip`. `starts` are those of its whole group, if an earlier round fixes them.
    pub(crate) fn stratum(&self, trip: Member, starts: Option<&[Vertex]>) -> Stratum {
        let has_rows = |&start: &Vertex| self.rows.goals_from(start).next().is_some();
        self.classify(trip, starts.is_some(), starts.is_none_or(|all| all.iter().all(has_rows)))
    }

    fn classify(&self, trip: Member, start_is_fixed: bool, excludes_rows: bool) -> Stratum {
        let Member { start, goal } = trip;
        let is_row = || match start_is_fixed {
            true => self.rows.goals_from(start).any(|listed| listed == goal),
            false => self.rows.count(trip) > 0,
        };
        if excludes_rows && is_row() {
            return Stratum::Row(RowChoice::Smoothed);
        }
        if start == goal {
            return Stratum::Parked(if start_is_fixed {
                Parking::Anywhere
            } else {
                self.parking(goal)
            });
        }
        let is_return = start_is_fixed && self.is_mostly_at(0, goal);
        let (from, to) = if is_return { (goal, start) } else { (start, goal) };
        let goal_end = usize::from(!is_return);
        let start = (!start_is_fixed).then(|| self.ends[0].familiarity(start));
        let goal = self.ends[goal_end].familiarity(goal);
        let has_unlike_end = start == Some(Familiarity::Unlike) || goal == Familiarity::Unlike;
        let has_missing_end =
            start.is_some_and(|start| self.is_missing(0, start)) || self.is_missing(goal_end, goal);
        if has_missing_end && !has_unlike_end {
            return Stratum::MissingStation;
        }
        let flows = self.ends[0].flow(from).zip(self.ends[1].flow(to));
        let is_pairing_unlike = has_unlike_end
            || (!start_is_fixed && self.ends[0].is_only_parking(from))
            || self.ends[goal_end].is_only_parking(trip.goal)
            || flows.is_some_and(|(first, second)| first != second)
            || self.pairing.ratio(&self.map, from, to) < UNLIKE_RATIO;
        Stratum::Other(Relation { start, goal, is_pairing_unlike, is_return, excludes_rows })
    }

    fn parking(&self, v: Vertex) -> Parking {
        if self.parked_rows.count(Member { start: v, goal: v }) > 0 {
            return Parking::Listed;
        }
        let end = usize::from(self.ends[1].familiarity(v) < self.ends[0].familiarity(v));
        Parking::Typical(end, self.ends[end].familiarity(v))
    }

    /// Whether a place of this familiarity must be a station that chance has kept out of the file.
    fn is_missing(&self, end: usize, familiarity: Familiarity) -> bool {
        familiarity == Familiarity::New && self.ends[end].lists_stations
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
        let is_stray = |end: usize, familiarity: Familiarity| {
            familiarity == Familiarity::Unlike
                || (familiarity != Familiarity::Known && self.ends[end].has_stations)
        };
        match stratum {
            // That vehicles drive to a place does not say whether they park there.
            Stratum::MissingStation | Stratum::Parked(Parking::Typical(..)) => true,
            Stratum::Other(relation) => {
                relation.is_pairing_unlike
                    || relation.start.is_some_and(|start| is_stray(0, start))
                    || is_stray(usize::from(!relation.is_return), relation.goal)
            }
            _ => false,
        }
    }

    /// One attempt to draw a trip of `stratum`, from `start` if that is fixed. Those that succeed
    /// follow the model, except that they may be unreachable.
    pub(crate) fn attempt(
        &self,
        stratum: Stratum,
        fixed: Option<Vertex>,
        rng: &mut SecretRng,
    ) -> Option<Member> {
        let relation = match stratum {
            Stratum::Row(choice) => return self.rows.draw(choice, fixed, rng),
            Stratum::Parked(parking) => {
                let start = fixed.or_else(|| self.attempt_parking(parking, rng))?;
                return Some(Member { start, goal: start });
            }
            Stratum::Other(relation) => Some(relation),
            _ => None,
        };
        let is_return = relation
            .map_or_else(|| fixed.is_some_and(|s| self.is_mostly_at(1, s)), |r| r.is_return);
        let is_pairing_unlike = relation.is_some_and(|r| r.is_pairing_unlike);
        let start =
            fixed.or_else(|| self.ends[0].draw(relation.and_then(|r| r.start), None, rng))?;
        let flow = self.ends[usize::from(is_return)].flow(start).filter(|_| !is_pairing_unlike);
        let goal = self.ends[usize::from(!is_return)].draw(relation.map(|r| r.goal), flow, rng)?;
        let (from, to) = if is_return { (goal, start) } else { (start, goal) };
        let trip = Member { start, goal };
        let is_paired = is_pairing_unlike || self.pairing.accepts(&self.map, from, to, rng);
        let is_inside =
            |r: Relation| self.classify(trip, fixed.is_some(), r.excludes_rows) == stratum;
        (is_paired && start != goal && relation.is_none_or(is_inside)).then_some(trip)
    }

    fn attempt_parking(&self, parking: Parking, rng: &mut SecretRng) -> Option<Vertex> {
        if parking == Parking::Listed {
            return self.parked_rows.draw(RowChoice::Smoothed, None, rng).map(|row| row.start);
        }
        let Parking::Typical(end, familiarity) = parking else {
            return self.ends[rng.random_range(0..2)].draw(None, None, rng);
        };
        let is_inside = |&start: &Vertex| {
            self.classify(Member { start, goal: start }, false, true) == Stratum::Parked(parking)
        };
        self.ends[end].draw(Some(familiarity), None, rng).filter(is_inside)
    }

    /// The rows that an unrestricted draw should repeat this time, if any.
    pub(crate) fn repeated_rows(&self, rng: &mut SecretRng) -> Option<Stratum> {
        if !rng.random_bool(self.repeat_share) {
            return None;
        }
        Some(match self.parked_share > 0.0 && rng.random_bool(self.parked_share) {
            true => Stratum::Parked(Parking::Listed),
            false => Stratum::Row(RowChoice::Smoothed),
        })
    }
}

/// How much likelier than a uniform draw `trip` is by its two ends and its flow.
fn ratio_of_ends([starts, goals]: &[EndDistribution; 2], trip: Member) -> f64 {
    let flow = match starts.flow(trip.start).zip(goals.flow(trip.goal)) {
        Some((first, second)) if first == second => 1.0 / goals.flow_share(first),
        Some(_) if trip.start != trip.goal => f64::from(MIN_PAIRING_RATIO),
        _ => 1.0,
    };
    f64::from(starts.ratio(trip.start)) * f64::from(goals.ratio(trip.goal)) * flow
}
