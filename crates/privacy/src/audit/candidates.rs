//! How many places an observer has to look for each agent, and how near the groups come.

use serde::Serialize;
use veilpath_core::{Plan, Problem, Stage, Vertex, check};

use super::approach::{Approach, closest};

/// The lowest number of distinct positions that a group's members hold at one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fewest {
    /// That number.
    pub positions: usize,
    /// The first step with so few.
    pub step: usize,
    /// How many steps have fewer than k.
    pub steps_below_k: usize,
}

/// What one plan shows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Candidates {
    /// The first way in which the plan is invalid, such as two groups in view.
    pub violation: Option<String>,
    /// The fewest distinct positions of any group at any step; 0 if paths are missing.
    pub fewest: usize,
    /// How many groups ever have fewer than k.
    pub groups_below_k: usize,
    /// The same for each group.
    pub groups: Vec<Fewest>,
    /// Where members of different fleets come nearest; `None` if no two can meet.
    pub closest: Option<Approach>,
}

impl Candidates {
    pub(super) fn of(problem: &Problem, plan: &Plan, stage: Stage) -> Self {
        let violation = check(problem, plan, stage).err().map(|violation| violation.to_string());
        let is_on_map = |path: &Vec<Vertex>| {
            path.iter().max().is_some_and(|last| problem.graph().vertices().contains(last))
        };
        if plan.paths().len() != problem.members().len() || !plan.paths().iter().all(is_on_map) {
            return Self {
                violation,
                fewest: 0,
                groups_below_k: 0,
                groups: Vec::new(),
                closest: None,
            };
        }
        let groups: Vec<Fewest> = plan.paths().chunks(problem.k()).map(fewest).collect();
        Self {
            violation,
            fewest: groups.iter().map(|group| group.positions).min().unwrap_or(0),
            groups_below_k: groups.iter().filter(|group| group.steps_below_k > 0).count(),
            groups,
            closest: closest(problem, plan),
        }
    }
}

fn fewest(paths: &[Vec<Vertex>]) -> Fewest {
    let mut fewest = Fewest { positions: paths.len(), step: 0, steps_below_k: 0 };
    let mut positions = Vec::new();
    for step in 0..paths.iter().map(Vec::len).max().unwrap_or(0) {
        positions.clear();
        positions.extend(paths.iter().map(|path| path[step.min(path.len() - 1)]));
        positions.sort_unstable();
        positions.dedup();
        fewest.steps_below_k += usize::from(positions.len() < paths.len());
        if positions.len() < fewest.positions {
            fewest = Fewest { positions: positions.len(), step, ..fewest };
        }
    }
    fewest
}
