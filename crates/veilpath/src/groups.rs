//! Public groups together with the secret of which members are real.

use std::fmt;

use veilpath_core::{Classes, Member, Plan, Problem, Vertex, Warning};
use veilpath_privacy::{reorder_groups, sort_groups};

use crate::warnings::Warnings;

/// The public groups, and which member of each is real. `Debug` shows only the former.
///
/// Agents are numbered as their trips are. Agent i has group i, unless the groups are sorted.
#[derive(Clone)]
pub struct Groups {
    pub(crate) problem: Problem,
    pub(crate) real: Vec<usize>,
    /// The group of each agent, if the groups are sorted.
    pub(crate) numbers: Option<Vec<usize>>,
    pub(crate) classes: Option<Classes>,
    /// One for each agent, or none.
    pub(crate) names: Vec<Option<String>>,
    /// One for each agent, or none.
    pub(crate) fleets: Vec<Option<String>>,
    pub(crate) is_reused: bool,
    pub(crate) warnings: Warnings,
}

impl Groups {
    pub(crate) fn new(problem: Problem, real: Vec<usize>) -> Self {
        let (names, fleets, warnings) = Default::default();
        Self {
            problem,
            real,
            numbers: None,
            classes: None,
            names,
            fleets,
            is_reused: false,
            warnings,
        }
    }

    /// Sorts groups that are in the order of their agents, if that is `wanted`.
    pub(crate) fn sorted_if(self, wanted: bool) -> Self {
        if !wanted {
            return self;
        }
        let (problem, numbers) = sort_groups(&self.problem);
        Self { problem, numbers: Some(numbers), ..self }
    }

    /// The groups in the order of their agents. This is secret.
    pub(crate) fn by_agent(&self) -> Problem {
        let reordered = self.numbers.as_ref().map(|order| reorder_groups(&self.problem, order));
        reordered.unwrap_or_else(|| self.problem.clone())
    }

    /// The groups, each sorted by coordinates. This may be published.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The classes of which the groups are rotations. They may be published.
    pub fn classes(&self) -> Option<&Classes> {
        self.classes.as_ref()
    }

    /// The group of `agent`. If the groups are sorted, as they are with classes, this is secret.
    ///
    /// # Panics
    /// If there is no such agent.
    pub fn group(&self, agent: usize) -> usize {
        assert!(agent < self.real.len(), "there is no agent {agent}");
        self.numbers.as_ref().map_or(agent, |numbers| numbers[agent])
    }

    /// The index, within its group, of the real member of `agent`. This is secret.
    ///
    /// # Panics
    /// If there is no such agent.
    pub fn real_member(&self, agent: usize) -> usize {
        self.real[agent]
    }

    /// The path that `agent` follows in `plan`, from step 0 until it stays put. This is secret.
    ///
    /// # Panics
    /// If there is no such agent, or `plan` is not a plan for these groups.
    pub fn real_path<'a>(&self, plan: &'a Plan, agent: usize) -> &'a [Vertex] {
        &plan.paths()[self.real_index(agent)]
    }

    /// The sum of the real members' costs in `plan`. This is secret.
    ///
    /// # Panics
    /// If `plan` is not a plan for these groups.
    pub fn rsoc(&self, plan: &Plan) -> u64 {
        (0..self.real.len()).map(|agent| plan.cost(self.real_index(agent)) as u64).sum()
    }

    /// The name that the trips give to `agent`.
    pub fn name(&self, agent: usize) -> Option<&str> {
        self.names.get(agent)?.as_deref()
    }

    /// The name of the fleet of `agent`, unless it stands alone.
    pub fn fleet(&self, agent: usize) -> Option<&str> {
        self.fleets.get(agent)?.as_deref()
    }

    /// Whether the groups come from an earlier run into the same folder.
    pub fn is_reused(&self) -> bool {
        self.is_reused
    }

    /// What the holder of the real trips should know. It is not for publishing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.text
    }

    /// The same warnings as values.
    pub fn typed_warnings(&self) -> &[Warning] {
        &self.warnings.typed
    }

    pub(crate) fn real_trips(&self) -> Vec<Member> {
        (0..self.real.len()).map(|agent| self.problem.members()[self.real_index(agent)]).collect()
    }

    /// The index of the real member of `agent` among all members.
    fn real_index(&self, agent: usize) -> usize {
        self.group(agent) * self.problem.k() + self.real[agent]
    }
}

impl fmt::Debug for Groups {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Groups").field("members", &self.problem.members()).finish_non_exhaustive()
    }
}
