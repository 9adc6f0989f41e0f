//! A roster joined with its map.

use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{AgentProfile, Graph, Member, Sensor, Views};
use veilpath_formats::parse_sensor;
use veilpath_mpc::{Candidates, Selection};
use veilpath_privacy::{SecretRng, TripDistribution, crowding_weights};
use veilpath_zones::RefineOptions;

use super::{Mocks, Planning, Roster, Summary, map_hash};
use crate::keys::{Digest, digest};
use crate::message::{Pair, member};
use crate::{Failure, PublicKey, SetupError};

/// One round's public terms, checked against the map.
///
/// Parties are numbered from 0: the agents first, and then the dispatchers.
pub struct Round {
    roster: Roster,
    parties: Vec<(String, PublicKey)>,
    views: Views,
    refinement: RefineOptions,
    distribution: TripDistribution,
    selection: OnceLock<Result<Arc<Selection>, SetupError>>,
    pub(crate) summary: Summary,
    pub(crate) digest: Digest,
}

impl Round {
    /// Fails if the roster is inconsistent, or was written for another map.
    pub fn new(roster: Roster, graph: Arc<Graph>) -> Result<Self, SetupError> {
        roster.validate()?;
        let members = roster.agents.len().saturating_mul(roster.k as usize);
        within("members", members, MAX_MEMBERS).map_err(SetupError::new)?;
        if map_hash(&graph) != roster.map_sha256 {
            return Err(SetupError::new(format!(
                "the map differs from the roster's: its hash is {}, and the roster says {}; use \
                 the map, and the map options, that the roster was written with",
                hex::encode(map_hash(&graph)),
                hex::encode(roster.map_sha256)
            )));
        }
        let mut profiles = Vec::new();
        for agent in &roster.agents {
            let table = agent.sensor.strip_prefix("table:").and_then(|n| roster.view_tables.get(n));
            let mut profile = AgentProfile::new(match table {
                Some(pairs) => Sensor::Table(pairs[..].into()),
                None => parse_sensor(&agent.sensor, &graph, None).map_err(SetupError::new)?,
            });
            let mut fleets = roster.agents.iter().map(|other| &other.fleet);
            let first = fleets.position(|fleet| fleet.is_some() && *fleet == agent.fleet);
            profile.fleet = first.map(|first| first as u32);
            profiles.push(profile);
        }
        let is_off_map = |pair: &Pair| pair.iter().any(|end| !graph.vertices().contains(end));
        if let Some(trip) = roster.typical_trips.iter().position(is_off_map) {
            return Err(SetupError::new(format!("typical trip {trip} is not on the map")));
        }
        let typical: Vec<Member> = roster.typical_trips.iter().map(member).collect();
        let distribution = match typical.is_empty() {
            true => TripDistribution::uniform(),
            false => TripDistribution::like(&graph, &typical).map_err(SetupError::new)?,
        };
        let summary = roster.summary();
        Ok(Self {
            parties: roster.parties().map(|(name, &key)| (name.to_owned(), key)).collect(),
            views: Views::new(graph, profiles).map_err(SetupError::new)?,
            refinement: roster.refine_options()?,
            distribution,
            selection: OnceLock::new(),
            digest: digest("roster", &(&roster, &summary)),
            summary,
            roster,
        })
    }

    /// The roster.
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// The map, and the agents' sensors and fleets.
    pub fn views(&self) -> &Views {
        &self.views
    }

    /// The number of members in each group.
    pub fn k(&self) -> usize {
        self.roster.k as usize
    }

    /// Who chooses the mocks.
    pub fn mocks(&self) -> Mocks {
        self.roster.mocks
    }

    /// How mocks are drawn.
    pub fn distribution(&self) -> &TripDistribution {
        &self.distribution
    }

    /// How the planning agent searches.
    pub fn planning(&self) -> &Planning {
        &self.roster.planning
    }

    /// How long the planning agent may search.
    pub fn planning_time(&self) -> Duration {
        Duration::from_secs_f64(self.roster.planning.seconds)
    }

    /// How every agent refines the plan.
    pub fn refinement(&self) -> &RefineOptions {
        &self.refinement
    }

    /// The name of a party.
    pub fn name(&self, party: usize) -> &str {
        &self.parties[party].0
    }

    /// The number of the party that has `key`.
    pub fn party(&self, key: &PublicKey) -> Result<usize, SetupError> {
        self.parties.iter().position(|(_, known)| known == key).ok_or_else(|| {
            SetupError::new(format!("the roster lists no party with this key, {key}"))
        })
    }

    /// The tries that a secure selection takes, or why the round cannot have one.
    pub fn secure_tries(&self) -> Result<u32, SetupError> {
        Ok(self.selection()?.tries())
    }

    pub(crate) fn selection(&self) -> Result<Arc<Selection>, SetupError> {
        let build = || {
            // The weights come from imaginary trips, so a public generator gives nothing away.
            let public = &mut SecretRng::insecure_from_seed(0);
            let weights = crowding_weights(&self.views, self.k(), &self.distribution, public)
                .map_err(SetupError::new)?;
            let typical: Vec<Member> = self.typical_trips().iter().map(member).collect();
            let candidates = match typical.is_empty() {
                true => Candidates::anywhere(self.views.graph(), weights.as_ref()),
                false => Candidates::listed(&typical, weights.as_ref()),
            };
            let selection =
                Selection::new(self.views.clone(), self.k(), candidates, self.roster.tries);
            selection.map(Arc::new).map_err(SetupError::new)
        };
        self.selection.get_or_init(build).clone()
    }

    pub(crate) fn typical_trips(&self) -> &[Pair] {
        &self.roster.typical_trips
    }

    pub(crate) fn agents(&self) -> Range<usize> {
        0..self.roster.agents.len()
    }

    pub(crate) fn dispatchers(&self) -> Range<usize> {
        self.roster.agents.len()..self.parties.len()
    }

    pub(crate) fn everyone(&self) -> Range<usize> {
        0..self.parties.len()
    }

    pub(crate) fn key(&self, party: usize) -> &PublicKey {
        &self.parties[party].1
    }

    pub(crate) fn names(&self, parties: impl IntoIterator<Item = usize>) -> Vec<String> {
        parties.into_iter().map(|party| self.name(party).to_owned()).collect()
    }

    pub(crate) fn blame(&self, party: usize, what: impl Into<String>) -> Failure {
        Failure::Caught { party: self.name(party).to_owned(), what: what.into() }
    }

    /// The settings that a saved group depends on.
    pub(crate) fn group_settings(&self) -> Summary {
        self.roster.group_settings()
    }

    /// Whether `group` is k trips on the map, in the one order in which groups are published.
    pub(crate) fn is_group(&self, group: &[Pair]) -> bool {
        let graph = self.views.graph();
        group.len() == self.k()
            && group.as_flattened().iter().all(|end| graph.vertices().contains(end))
            && group.is_sorted_by(|a, b| graph.cell(a[0]) < graph.cell(b[0]))
    }
}
