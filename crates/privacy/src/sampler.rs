//! Candidate members, drawn with no regard to where others stand.

use rand::Rng;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;
use veilpath_core::{End, Graph, Member, Vertex};

use crate::reachability::Reachability;
use crate::tuning::{
    CACHED_TRIPS_PER_MEMBER, CACHED_TRIPS_PER_START, MAX_ATTEMPTS_PER_START,
    MAX_ATTEMPTS_PER_STRATUM, SPARE_CACHED_TRIPS,
};
use crate::typical::{Stratum, TripModel};
use crate::{MockError, SecretRng, TripDistribution};

/// What a member must be drawn from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Requirement {
    pub(crate) stratum: Stratum,
    /// Its start, if an earlier round fixes that.
    pub(crate) start: Option<Vertex>,
}

impl Requirement {
    pub(crate) const ANY: Self = Self { stratum: Stratum::Any, start: None };
}

/// Secret draws kept for reuse, since drawing from a fitted model is slow. A random one of many
/// independent draws is distributed as a fresh one is.
#[derive(Default)]
struct DrawCache {
    trips: Vec<Member>,
    attempts: usize,
    is_closed: bool,
}

/// Draws trips from a [`TripDistribution`], within a [`Requirement`].
pub(crate) struct TripSampler<'a> {
    graph: &'a Graph,
    reachability: Reachability<'a>,
    typical: Option<&'a TripModel>,
    caches: FxHashMap<Requirement, DrawCache>,
    /// How many members draw on it.
    members: usize,
}

impl<'a> TripSampler<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        distribution: &'a TripDistribution,
        members: usize,
    ) -> Result<Self, MockError> {
        let (typical, caches) = (distribution.typical(graph)?, FxHashMap::default());
        Ok(Self { graph, reachability: Reachability::new(graph), typical, caches, members })
    }

    pub(crate) fn typical(&self) -> Option<&'a TripModel> {
        self.typical
    }

    /// The stratum of `trip`, whose group has the given `starts` if an earlier round fixes them.
    pub(crate) fn stratum(&self, trip: Member, starts: Option<&[Vertex]>) -> Stratum {
        match self.typical {
            Some(typical) => typical.stratum(trip, starts),
            None if trip.start == trip.goal => Stratum::Stay,
            None => Stratum::Any,
        }
    }

    /// Whether one end of a member can be redrawn while the other stays.
    pub(crate) fn has_free_ends(&self, requirement: Requirement) -> bool {
        self.typical.is_none() && requirement == Requirement::ANY
    }

    /// `member` with one end redrawn uniformly, if that makes a trip.
    pub(crate) fn vary(&mut self, member: Member, end: End, rng: &mut SecretRng) -> Option<Member> {
        let v = rng.random_range(self.graph.vertices());
        let varied = match end {
            End::Start => Member { start: v, ..member },
            End::Goal => Member { goal: v, ..member },
        };
        (varied.start != varied.goal && self.reachability.reaches(varied.start, varied.goal))
            .then_some(varied)
    }

    /// One attempt at a reachable member that meets `requirement`.
    pub(crate) fn draw(&mut self, requirement: Requirement, rng: &mut SecretRng) -> Option<Member> {
        let Some(typical) = self.typical else {
            let start =
                requirement.start.unwrap_or_else(|| rng.random_range(self.graph.vertices()));
            let staying = Member { start, goal: start };
            return match requirement.stratum {
                Stratum::Stay => Some(staying),
                _ => self.vary(staying, End::Goal, rng),
            };
        };
        let stratum = match requirement.stratum {
            Stratum::Any if requirement.start.is_none() && typical.repeats(rng) => Stratum::Row,
            stratum => stratum,
        };
        let mut attempt = |rng: &mut SecretRng| {
            let trip = typical.attempt(stratum, requirement.start, rng);
            trip.filter(|trip| self.reachability.reaches(trip.start, trip.goal))
        };
        if matches!(stratum, Stratum::Row | Stratum::Stay) {
            return attempt(rng);
        }
        let ((least, most), max_attempts) = match requirement.start {
            Some(_) => (CACHED_TRIPS_PER_START, MAX_ATTEMPTS_PER_START),
            None => {
                let least = CACHED_TRIPS_PER_MEMBER.0 * self.members;
                let most = CACHED_TRIPS_PER_MEMBER.1 * self.members;
                ((least, most.min(2 * least + SPARE_CACHED_TRIPS)), MAX_ATTEMPTS_PER_STRATUM)
            }
        };
        let cache = self.caches.entry(requirement).or_default();
        if cache.is_closed {
            return cache.trips.choose(rng).copied();
        }
        let trip = (0..max_attempts).inspect(|_| cache.attempts += 1).find_map(|_| attempt(rng));
        cache.trips.extend(trip);
        let enough = if cache.attempts > max_attempts { least } else { most };
        cache.is_closed = trip.is_none() || cache.trips.len() >= enough;
        trip
    }
}
