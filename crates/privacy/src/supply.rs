//! Candidate members, drawn with no regard to where others stand.

use rand::Rng;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;
use veilpath_core::{End, Graph, Member, Vertex};

use crate::reach::Reach;
use crate::typical::{Stratum, Typical};
use crate::{MockError, SecretRng, TripDistribution};

/// What a member must be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Demand {
    pub(crate) stratum: Stratum,
    /// Its start, if an earlier round fixes that.
    pub(crate) start: Option<Vertex>,
}

impl Demand {
    pub(crate) const ANY: Self = Self { stratum: Stratum::Any, start: None };
}

/// Secret draws kept for reuse, since drawing from a fitted model is slow. A random one of many
/// independent draws is distributed as a fresh one is.
#[derive(Default)]
struct Bank {
    trips: Vec<Member>,
    attempts: usize,
    is_closed: bool,
}

pub(crate) struct Supply<'a> {
    graph: &'a Graph,
    reach: Reach<'a>,
    typical: Option<&'a Typical>,
    banks: FxHashMap<Demand, Bank>,
    /// How many members draw on it.
    members: usize,
}

impl<'a> Supply<'a> {
    pub(crate) fn new(
        graph: &'a Graph,
        distribution: &'a TripDistribution,
        members: usize,
    ) -> Result<Self, MockError> {
        let (typical, banks) = (distribution.typical(graph)?, FxHashMap::default());
        Ok(Self { graph, reach: Reach::new(graph), typical, banks, members })
    }

    pub(crate) fn typical(&self) -> Option<&'a Typical> {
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
    pub(crate) fn has_free_ends(&self, demand: Demand) -> bool {
        self.typical.is_none() && demand == Demand::ANY
    }

    /// `member` with one end redrawn uniformly, if that makes a trip.
    pub(crate) fn vary(&mut self, member: Member, end: End, rng: &mut SecretRng) -> Option<Member> {
        let v = rng.random_range(self.graph.vertices());
        let varied = match end {
            End::Start => Member { start: v, ..member },
            End::Goal => Member { goal: v, ..member },
        };
        (varied.start != varied.goal && self.reach.leads(varied.start, varied.goal))
            .then_some(varied)
    }

    /// One attempt at a reachable member that meets `demand`.
    pub(crate) fn draw(&mut self, demand: Demand, rng: &mut SecretRng) -> Option<Member> {
        let Some(typical) = self.typical else {
            let start = demand.start.unwrap_or_else(|| rng.random_range(self.graph.vertices()));
            let staying = Member { start, goal: start };
            return match demand.stratum {
                Stratum::Stay => Some(staying),
                _ => self.vary(staying, End::Goal, rng),
            };
        };
        let stratum = match demand.stratum {
            Stratum::Any if demand.start.is_none() && typical.repeats(rng) => Stratum::Row,
            stratum => stratum,
        };
        let mut attempt = |rng: &mut SecretRng| {
            let trip = typical.attempt(stratum, demand.start, rng);
            trip.filter(|trip| self.reach.leads(trip.start, trip.goal))
        };
        if matches!(stratum, Stratum::Row | Stratum::Stay) {
            return attempt(rng);
        }
        let (least, most, patience) = match demand.start {
            Some(_) => (8, 64, 20_000),
            None => {
                (4 * self.members, (32 * self.members).min(8 * self.members + 4_096), 2_000_000)
            }
        };
        let bank = self.banks.entry(demand).or_default();
        if bank.is_closed {
            return bank.trips.choose(rng).copied();
        }
        let trip = (0..patience).inspect(|_| bank.attempts += 1).find_map(|_| attempt(rng));
        bank.trips.extend(trip);
        let enough = if bank.attempts > patience { least } else { most };
        bank.is_closed = trip.is_none() || bank.trips.len() >= enough;
        trip
    }
}
