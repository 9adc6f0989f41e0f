//! The conflict relation: who may stand where, given the map and everyone's sensors and fleets.

use std::collections::HashMap;
use std::sync::Arc;

use crate::limits::{MAX_MEMBERS, MAX_SENSOR_VERTICES, within};
use crate::view::View;
use crate::{Graph, ModelError, Sensor, Vertex};

/// What is public about an agent besides its group.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AgentProfile {
    /// What it senses.
    pub sensor: Sensor,
    /// Agents with the same fleet have one owner and may see each other. `None` stands alone.
    pub fleet: Option<u32>,
}

impl AgentProfile {
    /// An agent that belongs to no fleet.
    pub fn new(sensor: Sensor) -> Self {
        Self { sensor, fleet: None }
    }

    /// The same agent as part of `fleet`.
    #[must_use]
    pub fn in_fleet(self, fleet: u32) -> Self {
        Self { fleet: Some(fleet), ..self }
    }
}

/// A graph with every agent's view of it. Agents are numbered from 0, as their groups are.
///
/// Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Views {
    graph: Arc<Graph>,
    /// The map that the sensors see, which keeps the edges that a fence takes from `graph`.
    sensed: Arc<Graph>,
    profiles: Arc<[AgentProfile]>,
    /// One view for each different sensor.
    views: Arc<[View]>,
    /// For each agent, the index of its view.
    sensor_indices: Arc<[u32]>,
    fleets: Arc<[u32]>,
    /// Whether all agents share one symmetric view.
    symmetric: bool,
    /// Whether, besides that, no vertices exclude each other.
    uniform: bool,
    no_following: bool,
}

impl Views {
    /// The paper's setting: every agent stands alone and senses the square of `radius`.
    pub fn square(graph: Arc<Graph>, agents: usize, radius: u32) -> Result<Self, ModelError> {
        within("agents", agents, MAX_MEMBERS)?;
        Self::new(graph, vec![AgentProfile::new(Sensor::Square(f64::from(radius))); agents])
    }

    /// The general setting, with one profile for each agent.
    pub fn new(graph: Arc<Graph>, profiles: Vec<AgentProfile>) -> Result<Self, ModelError> {
        within("agents", profiles.len(), MAX_MEMBERS)?;
        let (mut sensors, mut views) = (Vec::<&Sensor>::new(), Vec::new());
        let (mut sensor_indices, mut fleets) = (Vec::new(), Vec::new());
        let (mut first_of_fleet, kept) = (HashMap::new(), Arc::default());
        for (agent, profile) in (0..).zip(&profiles) {
            let sensor =
                sensors.iter().position(|&known| *known == profile.sensor).unwrap_or(sensors.len());
            if sensor == sensors.len() {
                let lists = (sensor + 1) * graph.vertex_count();
                within("views (different sensors x vertices)", lists, MAX_SENSOR_VERTICES)?;
                views.push(View::new(&graph, &profile.sensor, &kept)?);
                sensors.push(&profile.sensor);
            }
            sensor_indices.push(sensor as u32);
            fleets.push(
                profile.fleet.map_or(agent, |fleet| *first_of_fleet.entry(fleet).or_insert(agent)),
            );
        }
        let symmetric = views.len() <= 1 && views.iter().all(View::is_symmetric);
        Ok(Self {
            symmetric,
            uniform: symmetric && !graph.has_exclusions(),
            no_following: false,
            sensed: graph.clone(),
            graph,
            profiles: profiles.into(),
            views: views.into(),
            sensor_indices: sensor_indices.into(),
            fleets: fleets.into(),
        })
    }

    /// These views, in which *following* is a conflict or not. A member follows if its place at one
    /// step conflicts with the place of another group's member at the step before. A plan without
    /// following can be driven by vehicles that are late.
    #[must_use]
    pub fn with_no_following(self, no_following: bool) -> Self {
        Self { no_following, ..self }
    }

    /// Whether [following](Self::with_no_following) is a conflict.
    #[inline]
    pub fn forbids_following(&self) -> bool {
        self.no_following
    }

    /// The same map and rules for other agents.
    #[doc(hidden)]
    pub fn with_profiles(&self, profiles: Vec<AgentProfile>) -> Result<Self, ModelError> {
        Ok(Self::new(self.graph.clone(), profiles)?.with_no_following(self.no_following))
    }

    /// The same conflicts, on a map with only the edges that `is_open`. Its plans are plans for
    /// these views too.
    #[doc(hidden)]
    #[must_use]
    pub fn fenced(&self, is_open: impl Fn(Vertex, Vertex) -> bool) -> Self {
        Self { graph: Arc::new(self.graph.with_edges(is_open)), ..self.clone() }
    }

    /// Whether [edges are missing](Self::fenced), so that a grid's cells no longer tell its moves.
    #[doc(hidden)]
    pub fn is_fenced(&self) -> bool {
        !Arc::ptr_eq(&self.graph, &self.sensed)
    }

    /// The map.
    #[inline]
    pub fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    /// The number of agents, which is the number of groups.
    #[inline]
    pub fn agent_count(&self) -> usize {
        self.profiles.len()
    }

    /// Each agent's sensor and fleet, as given.
    pub fn profiles(&self) -> &[AgentProfile] {
        &self.profiles
    }

    /// The first agent of `agent`'s fleet: equal for two agents exactly if they may see each other.
    #[inline]
    pub fn fleet(&self, agent: usize) -> usize {
        self.fleets[agent] as usize
    }

    /// The number of different sensors.
    #[doc(hidden)]
    pub fn sensor_count(&self) -> usize {
        self.views.len()
    }

    /// Which of the different sensors `agent` carries, below [`Self::sensor_count`].
    #[inline]
    #[doc(hidden)]
    pub fn sensor_index(&self, agent: usize) -> usize {
        self.sensor_indices[agent] as usize
    }

    /// Whether all agents share one symmetric view on a map without exclusions, as the paper's
    /// theorems assume.
    #[inline]
    #[doc(hidden)]
    pub fn is_uniform(&self) -> bool {
        self.uniform
    }

    /// The radius if all agents share one square on a grid, or 0 if nobody senses anything.
    /// `None` on a map with exclusions, where the square is not all that conflicts.
    #[inline]
    #[doc(hidden)]
    pub fn square_radius(&self) -> Option<u32> {
        match *self.views {
            [View::Square(radius)] if self.uniform => Some(radius),
            _ => None,
        }
    }

    #[inline]
    fn view(&self, agent: usize) -> &View {
        &self.views[self.sensor_index(agent)]
    }

    /// Whether `agent` at `from` senses `to`.
    #[inline]
    pub fn sees(&self, agent: usize, from: Vertex, to: Vertex) -> bool {
        self.view(agent).sees(&self.sensed, from, to)
    }

    /// Whether a member of group `i` at `u` and another member, of group `j`, at `v` conflict:
    /// they share the vertex, their vertices [exclude](Graph::excludes) each other, or they are of
    /// different fleets and one sees the other.
    #[inline]
    pub fn conflict(&self, i: usize, u: Vertex, j: usize, v: Vertex) -> bool {
        u == v
            || (self.fleets[i] != self.fleets[j] && self.sees(i, u, v))
            || (!self.uniform && self.conflict_unseen(i, u, j, v))
    }

    /// Whether following is forbidden, and a member of group `i` at `u` would follow a member of
    /// group `j` that is at `v` one step earlier, or be followed by one that is there one step later.
    #[inline]
    pub fn follows(&self, i: usize, u: Vertex, j: usize, v: Vertex) -> bool {
        self.no_following && i != j && self.conflict(i, u, j, v)
    }

    /// Whether the moves or waits of two members in one step conflict: where they end, by a swap, or
    /// by following. Each is given as its vertex before and after the step.
    #[inline]
    pub fn step_conflict(&self, i: usize, u: [Vertex; 2], j: usize, v: [Vertex; 2]) -> bool {
        u == [v[1], v[0]]
            || self.conflict(i, u[1], j, v[1])
            || self.follows(i, u[1], j, v[0])
            || self.follows(i, u[0], j, v[1])
    }

    /// The rest of [`Self::conflict`], for a vertex `v` that is hidden from `u` or holds a fleet mate.
    fn conflict_unseen(&self, i: usize, u: Vertex, j: usize, v: Vertex) -> bool {
        (!self.symmetric && self.fleets[i] != self.fleets[j] && self.sees(j, v, u))
            || self.graph.excludes(u, v)
    }

    /// Visits the view of `agent` from `from`, in ascending order.
    #[inline]
    pub fn for_each_seen(&self, agent: usize, from: Vertex, visit: impl FnMut(Vertex)) {
        self.view(agent).for_each(&self.sensed, from, false, visit);
    }

    /// Visits, once each, the vertices where an agent whose sensor has the index `sensor` would see
    /// or be seen by `agent` at `u`, and those that `u` excludes. Fleets are the caller's to consider.
    #[inline]
    #[doc(hidden)]
    pub fn for_each_in_contact(
        &self,
        agent: usize,
        u: Vertex,
        sensor: usize,
        mut visit: impl FnMut(Vertex),
    ) {
        self.for_each_seen(agent, u, &mut visit);
        if !self.uniform {
            let (graph, other) = (&*self.sensed, &self.views[sensor]);
            if !self.symmetric {
                other.for_each(graph, u, true, |v| {
                    if !self.sees(agent, u, v) {
                        visit(v);
                    }
                });
            }
            graph.for_each_excluded(u, |v| {
                if !self.sees(agent, u, v) && !other.sees(graph, v, u) {
                    visit(v);
                }
            });
        }
    }

    /// Visits every vertex where anyone could [`conflict`](Self::conflict) with `agent` at `u`.
    /// Unless the views are [uniform](Self::is_uniform), a vertex may be visited more than once.
    #[inline]
    #[doc(hidden)]
    pub fn for_each_near(&self, agent: usize, u: Vertex, mut visit: impl FnMut(Vertex)) {
        self.for_each_seen(agent, u, &mut visit);
        if !self.uniform {
            for view in self.views.iter().filter(|_| !self.symmetric) {
                view.for_each(&self.sensed, u, true, &mut visit);
            }
            self.graph.for_each_excluded(u, visit);
        }
    }
}
