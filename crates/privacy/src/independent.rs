//! The paper's random choice: each agent draws its own mocks, and nobody is trusted.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use veilpath_core::{Graph, Member, Problem, ProblemError, Views};

use crate::capacity::ensure_capacity;
use crate::endpoints::Endpoints;
use crate::placement::{MemberSlot, Placement, unweighted};
use crate::sampler::{Requirement, TripSampler};
use crate::tuning::{
    CLASH_TRIALS, MAX_CLASH_MEMBERS, MAX_DRAWS_PER_CLASH_MOCK, MIN_CLASH_CACHE_MEMBERS,
};
use crate::{
    Dispatch, MockError, MockWarning, Proportion, RealTrips, SecretRng, Trip, TripDistribution,
    dispatch,
};

/// One agent's group, sorted by coordinates, and the secret index of `trip` in it.
pub fn choose_alone(
    graph: &Arc<Graph>,
    trip: Trip,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<(Vec<Member>, usize), MockError> {
    let alone = alone(graph, trip, k, distribution, rng)?;
    Ok((alone.problem().members().to_vec(), alone.real_member(0)))
}

fn alone(
    graph: &Arc<Graph>,
    trip: Trip,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Dispatch, MockError> {
    let trips = RealTrips::new(Views::square(graph.clone(), 1, 0)?, vec![trip])?;
    dispatch(&trips, k, distribution, rng)
}

/// Lets every agent [`choose_alone`], once. If two groups conflict, that is [`MockError::Clash`]:
/// see [`clash_chance`] before publishing anything.
pub fn choose_independently(
    trips: &RealTrips,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Dispatch, MockError> {
    let views = trips.views();
    ensure_capacity(views, k)?;
    let (mut members, mut warnings) = (Vec::new(), Vec::new());
    for (agent, &trip) in trips.trips().iter().enumerate() {
        let alone = alone(views.graph(), trip, k, distribution, rng)?;
        members.extend(alone.problem().members());
        for warning in alone.warnings() {
            merge(&mut warnings, warning, agent);
        }
    }
    match Problem::new(views.clone(), k, members) {
        Ok(problem) => Ok(Dispatch::around(problem, trips, warnings)),
        Err(
            ProblemError::Shared(first, second, end)
            | ProblemError::InView(first, second, end)
            | ProblemError::TooClose(first, second, end),
        ) => Err(MockError::Clash { first: first / k, second: second / k, end }),
        Err(other) => Err(other.into()),
    }
}

/// Adds a `warning` that `agent` got alone, so that each kind stands once and names all its agents.
fn merge(warnings: &mut Vec<MockWarning>, warning: &MockWarning, agent: usize) {
    let index = warnings.iter().position(|it| it.kind() == warning.kind()).unwrap_or_else(|| {
        let mut first = warning.clone();
        first.agents_mut().into_iter().for_each(Vec::clear);
        warnings.push(first);
        warnings.len() - 1
    });
    if let Some(agents) = warnings[index].agents_mut() {
        agents.push(agent);
    }
}

/// The chance that independently chosen groups conflict.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct ClashChance {
    /// By the paper's formula, which assumes uniform mocks and no views. It also counts one
    /// member's start on another's goal, which is no conflict, so it overstates that case.
    pub formula: f64,
    /// By simulation, with the agents' views and the given distribution.
    pub simulated: Proportion,
}

impl fmt::Display for ClashChance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Proportion { rate, low, high, .. } = self.simulated;
        write!(
            f,
            "independently chosen groups clash with chance {:.1}% (simulated, {:.1}% to {:.1}%); \
             the paper's formula, which ignores views, gives {:.1}%",
            100.0 * rate,
            100.0 * low,
            100.0 * high,
            100.0 * self.formula
        )
    }
}

/// Estimates how often [`choose_independently`] fails. It uses no real trip.
pub fn clash_chance(
    views: &Views,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<ClashChance, MockError> {
    ensure_capacity(views, k)?;
    let agents = views.agent_count();
    let trials = (MAX_CLASH_MEMBERS / (agents * k)).clamp(CLASH_TRIALS.0, CLASH_TRIALS.1);
    let sampler = &mut TripSampler::new(
        views.graph(),
        distribution,
        (agents * k).max(MIN_CLASH_CACHE_MEMBERS),
    )?;
    let slots = (0..agents).map(|agent| MemberSlot::empty(agent, Requirement::ANY));
    let mut real = Placement::new(views, slots.collect());
    if !real.fill(sampler, rng) {
        return Err(MockError::Crowded { placed: real.placed(), members: agents * k });
    }
    let mut endpoints = Endpoints::new(views, agents * k);
    let mut clashes = 0;
    for _ in 0..trials {
        real.sweep(sampler, &unweighted, rng);
        let mut placed: Vec<Member> = real.slots().iter().filter_map(|slot| slot.member).collect();
        placed.iter().enumerate().for_each(|(agent, &trip)| endpoints.insert(agent, trip));
        let fits = (0..agents).all(|agent| {
            let mut group = vec![placed[agent]];
            (1..k).all(|_| {
                let is_own =
                    |a: &Member| group.iter().any(|b| a.start == b.start || a.goal == b.goal);
                let mock = (0..MAX_DRAWS_PER_CLASH_MOCK)
                    .find_map(|_| sampler.draw(Requirement::ANY, rng).filter(|m| !is_own(m)));
                let mock = mock.filter(|&mock| endpoints.admits(agent, mock));
                mock.inspect(|&mock| endpoints.insert(agent, mock));
                group.extend(mock);
                placed.extend(mock);
                mock.is_some()
            })
        });
        clashes += usize::from(!fits);
        placed.into_iter().for_each(|member| endpoints.remove(member));
    }
    let formula = paper_formula(views.graph().vertex_count(), agents, k);
    Ok(ClashChance { formula, simulated: Proportion::new(clashes, trials) })
}

/// One minus (C(V-1-2k, 2(k-1)) / C(V-1, 2(k-1))) to the power C(N, 2).
fn paper_formula(vertices: usize, agents: usize, k: usize) -> f64 {
    let spared = |drawn: usize| {
        let left = vertices.saturating_sub(1 + drawn);
        left.saturating_sub(2 * k) as f64 / left.max(1) as f64
    };
    let pair: f64 = (0..2 * (k - 1)).map(spared).product();
    1.0 - pair.powf((agents * (agents - 1) / 2) as f64)
}
