//! A roster joined with its map.

use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{
    AgentProfile, Classes, End, Graph, Member, Problem, ProblemError, Sensor, Vertex, Views,
};
use veilpath_formats::parse_sensor;
use veilpath_mpc::{Candidates, GroupStarts, Selection};
use veilpath_privacy::{SecretRng, TripDistribution, crowding_weights};
use veilpath_zones::RefineOptions;

use super::{Mocks, Planning, Roster, Summary, map_hash};
use crate::keys::{Digest, digest};
use crate::message::{Pair, ends, member, pair};
use crate::{Failure, PublicKey, SetupError};

/// One round's public terms, checked against the map.
///
/// Parties are numbered from 0: the agents first, and then the dispatchers. Groups are numbered from
/// 0 too: the agents' first, and then those of the vehicles that stand.
pub struct Round {
    roster: Roster,
    parties: Vec<(String, PublicKey)>,
    views: Views,
    classes: Option<Classes>,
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
        let members = roster.vehicles().count().saturating_mul(roster.k as usize);
        within("members", members, MAX_MEMBERS).map_err(SetupError::new)?;
        if map_hash(&graph) != roster.map_sha256 {
            return Err(SetupError::new(format!(
                "the map differs from the roster's: its hash is {}, and the roster says {}; use \
                 the map, and the map options, that the roster was written with, or the map in \
                 the public folder of one of its rounds",
                hex::encode(map_hash(&graph)),
                hex::encode(roster.map_sha256)
            )));
        }
        let mut profiles = Vec::new();
        for agent in roster.vehicles() {
            let mut profile = AgentProfile::new(match roster.table_of(agent) {
                Some(pairs) => Sensor::Table(pairs.into()),
                None => parse_sensor(&agent.sensor, &graph, None).map_err(SetupError::new)?,
            });
            let mut fleets = roster.vehicles().map(|other| &other.fleet);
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
        let round = Self {
            classes: roster.classes_on(&graph)?,
            parties: roster.parties().map(|(name, &key)| (name.to_owned(), key)).collect(),
            views: Views::new(graph, profiles)
                .and_then(Views::within_limits)
                .map_err(SetupError::new)?
                .with_no_following(roster.no_following),
            refinement: roster.refine_options()?,
            distribution,
            selection: OnceLock::new(),
            digest: digest("roster", &(&roster, &summary)),
            summary,
            roster,
        };
        round.ensure_starts_fit().map_err(SetupError::new)?;
        Ok(round)
    }

    fn ensure_starts_fit(&self) -> Result<(), String> {
        let is_fixed = |&group: &usize| self.roster.starts.contains_key(self.vehicle_name(group));
        let fixed: Vec<usize> = self.vehicles().filter(is_fixed).collect();
        for &group in &fixed {
            let (name, starts) = (self.vehicle_name(group), self.starts(group));
            let is_on_map = starts.iter().all(|v| self.views.graph().vertices().contains(v));
            if starts.len() != self.k() || !is_on_map || !starts.is_sorted_by(|a, b| a < b) {
                return Err(format!("the starts of {name} are not k vertices in ascending order"));
            }
            let staying = self.staying(group).map(|it| member(&it)).collect::<Vec<_>>();
            if self.agents().contains(&group)
                && self.classes().is_some_and(|it| !it.is_rotation(&staying))
            {
                return Err(format!("the group of {name} is not on the stations of one class"));
            }
        }
        if fixed.is_empty() {
            return Ok(());
        }
        let members = fixed.iter().flat_map(|&group| self.staying(group)).map(|it| member(&it));
        let standing =
            Problem::new(self.views_of(fixed.iter().copied())?, self.k(), members.collect());
        standing.map(drop).map_err(|error| self.explain(&error, |group| fixed[group]))
    }

    /// The round's name.
    pub fn title(&self) -> &str {
        &self.roster.round
    }

    /// The hash of the roster, which is the same at all parties of the round.
    pub fn hash(&self) -> String {
        hex::encode(self.digest)
    }

    /// How many rounds were driven before this one, each going on from the last.
    pub fn rounds_before(&self) -> u32 {
        self.roster.rounds_before
    }

    /// The classes, if the mocks come from them.
    pub fn classes(&self) -> Option<&Classes> {
        self.classes.as_ref()
    }

    /// The name of the vehicle that has this group.
    pub fn vehicle_name(&self, group: usize) -> &str {
        &self.vehicle(group).name
    }

    /// The sensor of the vehicle that has this group, as the roster spells it.
    pub fn sensor_text(&self, group: usize) -> &str {
        &self.vehicle(group).sensor
    }

    fn vehicle(&self, group: usize) -> &super::AgentEntry {
        self.roster.vehicles().nth(group).expect("there is such a group")
    }

    /// The vertices that the group must start on, in ascending order; none if it is new.
    pub fn starts(&self, group: usize) -> &[Vertex] {
        self.roster.starts.get(self.vehicle_name(group)).map_or(&[], Vec::as_slice)
    }

    /// The group in which every member stays on its fixed start.
    fn staying(&self, group: usize) -> impl Iterator<Item = Pair> {
        let members = self.starts(group).iter().map(|&start| Member { start, goal: start });
        self.sorted(&members.collect::<Vec<_>>()).into_iter()
    }

    /// An end of a `member` of `group` that conflicts with a place where another group must start or
    /// stand, and that group.
    pub(crate) fn obstacle(&self, group: usize, member: Member) -> Option<(End, usize)> {
        self.vehicles().filter(|&other| other != group).find_map(|other| {
            let meets = |&end: &End| {
                (end == End::Start || self.standing().contains(&other))
                    && self
                        .starts(other)
                        .iter()
                        .any(|&v| self.views.conflict(group, member.end(end), other, v))
            };
            Some(([End::Start, End::Goal].into_iter().find(meets)?, other))
        })
    }

    /// The group of the vehicle with this key, if it is one that stands.
    pub fn standing_group(&self, key: &PublicKey) -> Option<usize> {
        self.standing().find(|&group| self.vehicle(group).key == *key)
    }

    /// The members of the vehicles that stand, group after group.
    pub(crate) fn standing_members(&self) -> impl Iterator<Item = Member> {
        self.standing().flat_map(|group| self.staying(group)).map(|it| member(&it))
    }

    /// The views of these groups alone.
    pub(crate) fn views_of(&self, groups: impl Iterator<Item = usize>) -> Result<Views, String> {
        let profiles = groups.map(|group| self.views.profiles()[group].clone()).collect();
        self.views.with_profiles(profiles).map_err(|error| error.to_string())
    }

    /// Says by the vehicles' names why their groups make no problem. `group_of` gives the group in
    /// this round for each group of that problem.
    pub(crate) fn explain(
        &self,
        error: &ProblemError,
        group_of: impl Fn(usize) -> usize,
    ) -> String {
        let name = |member: usize| self.vehicle_name(group_of(member / self.k()));
        match *error {
            ProblemError::Shared(a, b, end)
            | ProblemError::InView(a, b, end)
            | ProblemError::TooClose(a, b, end) => {
                format!("the groups of {} and {} have {end}s that conflict", name(a), name(b))
            }
            ProblemError::Unreachable(member) => {
                format!("a member of the group of {} has no way to its goal", name(member))
            }
            _ => error.to_string(),
        }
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

    /// The number of the agent that has `key`.
    pub fn agent(&self, key: &PublicKey) -> Result<usize, SetupError> {
        match self.party(key)? {
            agent if self.agents().contains(&agent) => Ok(agent),
            party => {
                Err(SetupError::new(format!("{} is a dispatcher, not an agent", self.name(party))))
            }
        }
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
            let starts_of = |group: usize| match self.starts(group).to_vec() {
                starts if starts.is_empty() => GroupStarts::Anywhere,
                starts if self.standing().contains(&group) => GroupStarts::Standing(starts),
                starts => GroupStarts::From(starts),
            };
            let (views, group_starts) =
                (self.views.clone(), self.vehicles().map(starts_of).collect());
            let selection = Selection::with_starts(
                views,
                self.k(),
                candidates,
                group_starts,
                self.roster.tries,
            );
            selection.map(Arc::new).map_err(SetupError::new)
        };
        self.selection.get_or_init(build).clone()
    }

    /// The tries of a secure selection, if the roster sets them in place of a rehearsal.
    pub fn fixed_tries(&self) -> Option<u32> {
        self.roster.tries
    }

    /// The start and goal of each trip that mocks are drawn like.
    pub fn typical_trips(&self) -> &[[Vertex; 2]] {
        &self.roster.typical_trips
    }

    /// The numbers of the agents, as parties and as groups.
    pub fn agents(&self) -> Range<usize> {
        0..self.roster.agents.len()
    }

    /// The numbers of the dispatchers, as parties.
    pub fn dispatchers(&self) -> Range<usize> {
        self.roster.agents.len()..self.parties.len()
    }

    /// The numbers of all groups.
    pub fn vehicles(&self) -> Range<usize> {
        0..self.views.agent_count()
    }

    /// The numbers of the groups that stand.
    pub fn standing(&self) -> Range<usize> {
        self.agents().end..self.vehicles().end
    }

    pub(crate) fn everyone(&self) -> Range<usize> {
        0..self.parties.len()
    }

    /// The key of a party.
    pub fn key(&self, party: usize) -> &PublicKey {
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

    /// `group` in the one order in which groups are published. Starts off the map come first.
    pub(crate) fn sorted(&self, group: &[Member]) -> Vec<Pair> {
        let (graph, mut group) = (self.views.graph(), Vec::from_iter(group.iter().map(pair)));
        group.sort_by_key(|&[start, _]| {
            graph.vertices().contains(&start).then(|| graph.cell(start))
        });
        group
    }

    /// Why a well-formed `group` cannot be that of `agent` under this roster, if it cannot.
    pub(crate) fn fault_of_group(&self, agent: usize, group: &[Pair]) -> Option<&'static str> {
        let members: Vec<Member> = group.iter().map(member).collect();
        if !self.starts(agent).is_empty() && ends(group, 0) != self.starts(agent) {
            Some("does not start where the roster says")
        } else if self.classes().is_some_and(|classes| !classes.is_rotation(&members)) {
            Some("is not the rotations of a trip between the roster's classes")
        } else {
            None
        }
    }

    /// Whether `group` is k trips on the map, in the one order in which groups are published.
    pub(crate) fn is_group(&self, group: &[Pair]) -> bool {
        let graph = self.views.graph();
        group.len() == self.k()
            && group.as_flattened().iter().all(|end| graph.vertices().contains(end))
            && group.is_sorted_by(|a, b| graph.cell(a[0]) < graph.cell(b[0]))
    }
}
