//! Candidate members, drawn with no regard to where others stand.

use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;
use veilpath_core::{End, Graph, Member, Vertex};

use crate::reachability::Reachability;
use crate::stratum::Stratum;
use crate::tuning::{
    CACHED_TRIPS_PER_MEMBER, CACHED_TRIPS_PER_START, MAX_ATTEMPTS_PER_START,
    MAX_ATTEMPTS_PER_STRATUM, SPARE_CACHED_TRIPS,
};
use crate::typical::TripModel;
use crate::uniform::UniformPlaces;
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
    is_full: bool,
}

/// Draws trips from a [`TripDistribution`], within a [`Requirement`].
pub(crate) struct TripSampler<'a> {
    uniform: UniformPlaces<'a>,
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
        Ok(Self {
            uniform: UniformPlaces::new(graph),
            reachability: Reachability::new(graph),
            typical,
            caches,
            members,
        })
    }

    pub(crate) fn typical(&self) -> Option<&'a TripModel> {
        self.typical
    }

    /// The stratum of each of the real `trips` of a round with groups of `k`. `starts` are those
    /// of all members, if an earlier round fixes them.
    pub(crate) fn strata(
        &self,
        trips: &[Member],
        k: usize,
        starts: Option<&[Vertex]>,
    ) -> Vec<Stratum> {
        match self.typical {
            Some(typical) => typical.strata(trips, k, starts),
            None => trips.iter().map(|&trip| self.uniform.stratum(trip)).collect(),
        }
    }

    /// Whether one end of a member can be redrawn while the other stays.
    pub(crate) fn has_free_ends(&self, Requirement { stratum, start }: Requirement) -> bool {
        self.typical.is_none() && start.is_none() && !matches!(stratum, Stratum::Parked(_))
    }

    /// `member` with one end redrawn uniformly within `stratum`, if that makes a trip.
    pub(crate) fn vary(
        &mut self,
        member: Member,
        stratum: Stratum,
        end: End,
        rng: &mut SecretRng,
    ) -> Option<Member> {
        let v = self.uniform.draw(stratum, end, rng)?;
        let varied = match end {
            End::Start => Member { start: v, ..member },
            End::Goal => Member { goal: v, ..member },
        };
        (varied.start != varied.goal && self.reachability.reaches(varied.start, varied.goal))
            .then_some(varied)
    }

    /// One attempt at a reachable member that meets `requirement`.
    pub(crate) fn draw(&mut self, requirement: Requirement, rng: &mut SecretRng) -> Option<Member> {
        let Requirement { stratum, start } = requirement;
        let Some(typical) = self.typical else {
            let start = start.or_else(|| self.uniform.draw(stratum, End::Start, rng))?;
            let parked = Member { start, goal: start };
            return match stratum {
                Stratum::Parked(_) => Some(parked),
                _ => self.vary(parked, stratum, End::Goal, rng),
            };
        };
        let stratum = match stratum {
            Stratum::Any | Stratum::MissingStation if start.is_none() => {
                typical.repeated_rows(rng).unwrap_or(stratum)
            }
            stratum => stratum,
        };
        let mut attempt = |rng: &mut SecretRng| {
            let trip = typical.attempt(stratum, start, rng);
            // Only an earlier round can leave a member on an entry.
            let is_end = |v| Some(v) == start || typical.graph().trip_ends().contains(&v);
            trip.filter(|trip| is_end(trip.start) && is_end(trip.goal))
                .filter(|trip| self.reachability.reaches(trip.start, trip.goal))
        };
        if matches!(stratum, Stratum::Row(_) | Stratum::Parked(_)) {
            return attempt(rng);
        }
        let ((least, most), max_attempts) = match start {
            Some(_) => (CACHED_TRIPS_PER_START, MAX_ATTEMPTS_PER_START),
            None => {
                let least = CACHED_TRIPS_PER_MEMBER.0 * self.members;
                let most = CACHED_TRIPS_PER_MEMBER.1 * self.members;
                ((least, most.min(2 * least + SPARE_CACHED_TRIPS)), MAX_ATTEMPTS_PER_STRATUM)
            }
        };
        let cache = self.caches.entry(requirement).or_default();
        if cache.is_full {
            return cache.trips.choose(rng).copied();
        }
        let trip = (0..max_attempts).inspect(|_| cache.attempts += 1).find_map(|_| attempt(rng));
        cache.trips.extend(trip);
        let enough = if cache.attempts > max_attempts { least } else { most };
        cache.is_full = trip.is_none() || cache.trips.len() >= enough;
        trip
    }
}
