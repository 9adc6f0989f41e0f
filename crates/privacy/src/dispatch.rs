//! The paper's dispatcher: one party that knows every real trip and adds the mocks.
//!
//! The mocks are placed, mixed so that the order of placing leaves no trace, and weighted so that
//! they spread over the map as real trips do. Groups that plainly have no plan are redrawn whole.

use std::fmt;

use rand::Rng;
use veilpath_core::{Graph, Member, Problem, Vertex, Views};

use crate::capacity::ensure_capacity;
use crate::crowding::CrowdingWeights;
use crate::deadlock::has_deadlock;
use crate::fallback::place_mocks;
use crate::map_features::Components;
use crate::placement::MemberSlot;
use crate::sampler::{Requirement, TripSampler};
use crate::stratum::{Parking, Stratum};
use crate::tuning::{AGENTS_PER_EXCEPTION, AMPLE_TYPICAL_TRIPS, MAX_DEADLOCKED_DRAWS};
use crate::{MockError, MockWarning, RealTrips, SecretRng, TripDistribution};

/// Public groups, and the secret of which member of each is real. `Debug` shows only the former.
#[derive(Clone)]
pub struct Dispatch {
    problem: Problem,
    real: Vec<usize>,
    warnings: Vec<MockWarning>,
}

impl Dispatch {
    /// Finds each of `trips` in its group of `problem`.
    pub(crate) fn around(problem: Problem, trips: &RealTrips, warnings: Vec<MockWarning>) -> Self {
        let groups = problem.groups().zip(trips.trips());
        let real =
            groups.filter_map(|(group, trip)| group.iter().position(|&m| m == trip.reveal()));
        Self { real: real.collect(), problem, warnings }
    }

    /// Lets each agent take one of its tasks at random, after [`deal_pool`](crate::deal_pool).
    pub fn taking_any(problem: Problem, rng: &mut SecretRng) -> Self {
        let real = problem.groups().map(|group| rng.random_range(0..group.len())).collect();
        let warnings = Vec::from_iter((problem.k() > 1).then_some(MockWarning::PoolTasks));
        Self { problem, real, warnings }
    }

    /// The groups, each sorted by the coordinates of its starts. This may be published.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The index, within its group, of the real member of `agent`. This is secret.
    ///
    /// # Panics
    /// If there is no such agent.
    pub fn real_member(&self, agent: usize) -> usize {
        self.real[agent]
    }

    /// What the holder of the real trips should know before publishing.
    pub fn warnings(&self) -> &[MockWarning] {
        &self.warnings
    }
}

impl fmt::Debug for Dispatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dispatch").field("groups", &self.problem.members()).finish_non_exhaustive()
    }
}

/// Hides each real trip among `k - 1` mocks drawn from `distribution`.
///
/// Publish the result once: two groups around one real trip intersect in it.
pub fn dispatch(
    trips: &RealTrips,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Dispatch, MockError> {
    add_mocks(trips, k, None, distribution, rng)
}

/// The round after `previous`: all k members of each group start where they ended, and the mocks
/// get new goals. Each real trip must start on a goal of its agent's previous group.
pub fn dispatch_next(
    trips: &RealTrips,
    previous: &Problem,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Dispatch, MockError> {
    let (before, now) = (previous.views().agent_count(), trips.trips().len());
    if before != now {
        return Err(MockError::OtherAgents { before, now });
    }
    let same_cells = |a: &Graph, b: &Graph| {
        a.trip_ends().map(|v| a.cell(v)).eq(b.trip_ends().map(|v| b.cell(v)))
    };
    if !same_cells(previous.graph(), trips.views().graph()) {
        return Err(MockError::OtherMap);
    }
    let starts: Vec<Vertex> = previous.members().iter().map(|member| member.goal).collect();
    let mut groups = starts.chunks(previous.k()).zip(trips.trips());
    if let Some(agent) = groups.position(|(starts, trip)| !starts.contains(&trip.reveal().start)) {
        return Err(MockError::NotContinued(agent));
    }
    // The views may have widened since.
    let standing = starts.iter().map(|&start| Member { start, goal: start });
    Problem::new(trips.views().clone(), previous.k(), standing.collect())?;
    add_mocks(trips, previous.k(), Some(&starts), distribution, rng)
}

fn add_mocks(
    trips: &RealTrips,
    k: usize,
    starts: Option<&[Vertex]>,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Dispatch, MockError> {
    let views = trips.views();
    ensure_capacity(views, k)?;
    let sampler = &mut TripSampler::new(views.graph(), distribution, views.agent_count() * k)?;
    let slots = slots(trips, k, starts, sampler);
    let mut warnings = if k > 1 { model_warnings(&slots, sampler) } else { Vec::new() };
    let (mut placement, unmatched) = place_mocks(views, slots, sampler, rng)?;
    warnings.extend(unmatched);
    let weights = CrowdingWeights::estimate(views, &placement, k, sampler, rng);
    let real = placement.slots().iter().filter(|slot| slot.is_pinned);
    let saturated = real.filter(|slot| weights.is_saturated(slot)).count();
    let overused = sampler.typical().map_or(0.0, |it| it.overused_share(views.agent_count(), k));
    if AGENTS_PER_EXCEPTION * saturated > views.agent_count()
        || AGENTS_PER_EXCEPTION as f64 * overused > 1.0
    {
        warnings.push(MockWarning::Crowded);
    }
    let components = Components::new(views.graph());
    let mut draws = 0;
    let problem = loop {
        placement.mix(sampler, &|member| weights.of(member), rng);
        let members = placement.slots().iter().filter_map(|slot| slot.member).collect();
        let problem = publishable(views, k, members)?;
        draws += 1;
        if k == 1 || !has_deadlock(&problem, &components) {
            break problem;
        }
        if draws == MAX_DEADLOCKED_DRAWS {
            warnings.push(MockWarning::Deadlocked);
            break problem;
        }
    };
    Ok(Dispatch::around(problem, trips, warnings))
}

/// The slots of all groups in turn, each real trip pinned among empty slots of its own stratum.
fn slots(
    trips: &RealTrips,
    k: usize,
    starts: Option<&[Vertex]>,
    sampler: &TripSampler,
) -> Vec<MemberSlot> {
    let trips: Vec<Member> = trips.trips().iter().map(|trip| trip.reveal()).collect();
    let (mut slots, strata) = (Vec::new(), sampler.strata(&trips, k, starts));
    for (group, (trip, stratum)) in trips.into_iter().zip(strata).enumerate() {
        let starts = starts.map(|starts| &starts[group * k..][..k]);
        for index in 0..k {
            let start = starts.map(|starts| starts[index]);
            let is_pinned = start.map_or(index == 0, |start| start == trip.start);
            let (requirement, member) = (Requirement { stratum, start }, is_pinned.then_some(trip));
            slots.push(MemberSlot { group, requirement, member, is_pinned });
        }
    }
    slots
}

/// Warnings about real trips that the typical trips describe badly.
fn model_warnings(slots: &[MemberSlot], sampler: &TripSampler) -> Vec<MockWarning> {
    let Some(typical) = sampler.typical() else {
        return Vec::new();
    };
    let (mut unlike, mut missing, mut has_new_trip) = (Vec::new(), Vec::new(), false);
    for slot in slots.iter().filter(|slot| slot.is_pinned) {
        let stratum = slot.requirement.stratum;
        has_new_trip |= !matches!(stratum, Stratum::Row(_) | Stratum::Parked(Parking::Listed));
        if stratum == Stratum::MissingStation {
            missing.push(slot.group);
        } else if typical.is_unlike(stratum) {
            unlike.push(slot.group);
        }
    }
    let rows = typical.row_count();
    let warnings = [
        (has_new_trip && rows < AMPLE_TYPICAL_TRIPS).then_some(MockWarning::FewTypical(rows)),
        (!unlike.is_empty()).then_some(MockWarning::Unlike(unlike)),
        (!missing.is_empty()).then_some(MockWarning::MissingStation(missing)),
    ];
    warnings.into_iter().flatten().collect()
}

/// Sorts each group of `k` by coordinates, so that its order says nothing.
pub(crate) fn publishable(
    views: &Views,
    k: usize,
    mut members: Vec<Member>,
) -> Result<Problem, MockError> {
    for group in members.chunks_mut(k) {
        group.sort_unstable_by_key(|member| views.graph().cell(member.start));
    }
    Ok(Problem::new(views.clone(), k, members)?)
}
