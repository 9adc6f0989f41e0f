//! Public groups together with the secret of which members are real.

use std::fmt;

use veilpath_core::{Member, Plan, Problem, Vertex, Warning};

use crate::warnings::Warnings;

/// The public groups, and which member of each is real. `Debug` shows only the former.
#[derive(Clone)]
pub struct Groups {
    pub(crate) problem: Problem,
    pub(crate) real: Vec<usize>,
    /// One for each agent, or none.
    pub(crate) names: Vec<Option<String>>,
    pub(crate) is_reused: bool,
    pub(crate) warnings: Warnings,
}

impl Groups {
    pub(crate) fn new(problem: Problem, real: Vec<usize>) -> Self {
        Self { problem, real, names: Vec::new(), is_reused: false, warnings: Warnings::default() }
    }

    /// The groups, each sorted by coordinates. This may be published.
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

    /// The path that `agent` follows in `plan`, from step 0 until it stays put. This is secret.
    ///
    /// # Panics
    /// If there is no such agent, or `plan` is not a plan for these groups.
    pub fn real_path<'a>(&self, plan: &'a Plan, agent: usize) -> &'a [Vertex] {
        &plan.paths()[agent * self.problem.k() + self.real[agent]]
    }

    /// The sum of the real members' costs in `plan`. This is secret.
    ///
    /// # Panics
    /// If `plan` is not a plan for these groups.
    pub fn rsoc(&self, plan: &Plan) -> u64 {
        let cost = |(agent, real)| plan.cost(agent * self.problem.k() + real) as u64;
        self.real.iter().enumerate().map(cost).sum()
    }

    /// The name that the trips give to `agent`.
    pub fn name(&self, agent: usize) -> Option<&str> {
        self.names.get(agent)?.as_deref()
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
        self.problem.groups().zip(&self.real).map(|(group, &real)| group[real]).collect()
    }
}

impl fmt::Debug for Groups {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Groups").field("members", &self.problem.members()).finish_non_exhaustive()
    }
}
