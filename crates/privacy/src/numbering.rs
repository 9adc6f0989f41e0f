//! Numbering groups by public data, so that the order of the real trips says nothing.

use std::fmt;

use veilpath_core::{AgentProfile, Problem};

use crate::Dispatch;

/// Groups in the order of their coordinates, and the secret of where each agent is among them.
/// `Debug` shows only the former.
#[derive(Clone)]
pub struct SortedDispatch {
    problem: Problem,
    groups: Vec<usize>,
    real: Vec<usize>,
}

impl SortedDispatch {
    /// Sorts the groups of `problem`, in which agent i has group i and is its member `real[i]`.
    pub(crate) fn new(problem: &Problem, real: Vec<usize>) -> Self {
        let (problem, groups) = sort_groups(problem);
        Self { problem, groups, real }
    }

    /// The groups, with their sensors and fleets. This may be published.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The group of `agent`, who is numbered as the real trips are. This is secret.
    ///
    /// # Panics
    /// If there is no such agent.
    pub fn group(&self, agent: usize) -> usize {
        self.groups[agent]
    }

    /// The index, within its group, of the real member of `agent`. This is secret.
    ///
    /// # Panics
    /// If there is no such agent.
    pub fn real_member(&self, agent: usize) -> usize {
        self.real[agent]
    }
}

impl fmt::Debug for SortedDispatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let groups = self.problem.members();
        f.debug_struct("SortedDispatch").field("groups", &groups).finish_non_exhaustive()
    }
}

impl Dispatch {
    /// The same groups, numbered as [`sort_groups`] numbers them.
    pub fn sorted(&self) -> SortedDispatch {
        let agents = 0..self.problem().views().agent_count();
        SortedDispatch::new(self.problem(), agents.map(|agent| self.real_member(agent)).collect())
    }
}

/// Numbers the groups by the coordinates of their first starts, and returns each old group's new
/// number. The problem that results is the same for every order of the groups given.
pub fn sort_groups(problem: &Problem) -> (Problem, Vec<usize>) {
    let first_start = |group: usize| problem.members()[group * problem.k()].start;
    let mut order: Vec<usize> = (0..problem.views().agent_count()).collect();
    order.sort_unstable_by_key(|&group| problem.graph().cell(first_start(group)));
    let mut numbers = vec![0; order.len()];
    for (new, &old) in order.iter().enumerate() {
        numbers[old] = new;
    }
    (reorder_groups(problem, &order), numbers)
}

/// The problem whose group i is group `order[i]` of `problem`, with its sensor and its fleet.
///
/// A fleet is numbered by its first group in the new order, and a fleet of one is none, so the
/// result keeps no trace of the old order.
///
/// # Panics
/// If `order` does not list each group once.
pub fn reorder_groups(problem: &Problem, order: &[usize]) -> Problem {
    let (views, k) = (problem.views(), problem.k());
    assert_eq!(order.len(), views.agent_count(), "the order must list each group once");
    let mut fleets = vec![Vec::new(); order.len()];
    for (new, &old) in (0..).zip(order) {
        fleets[views.fleet(old)].push(new);
    }
    let profile = |&old: &usize| {
        let alone = AgentProfile::new(views.profiles()[old].sensor.clone());
        match fleets[views.fleet(old)][..] {
            [first, _, ..] => alone.in_fleet(first),
            _ => alone,
        }
    };
    let views = views
        .with_profiles(order.iter().map(profile).collect())
        .expect("the same sensors were accepted on this map");
    let members = order.iter().flat_map(|&old| &problem.members()[old * k..][..k]);
    Problem::new(views, k, members.copied().collect()).expect("the order must list each group once")
}
