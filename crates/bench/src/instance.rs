//! An instance as files for the solvers, and as a problem for the checker.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{Graph, Member, Plan, Problem, Stage, Views, check};
use veilpath_formats::{Input, MapOptions, TripOptions, read_plan, read_trips};

use crate::error::{BenchError, InFile, Result};

/// The first `agents` × `k` rows of the scenario `groups`, with the square view.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub map: PathBuf,
    pub groups: PathBuf,
    pub agents: usize,
    pub k: usize,
    pub radius: u32,
}

impl Instance {
    pub fn load(&self, graph: Arc<Graph>) -> Result<Problem> {
        let count = self.agents.saturating_mul(self.k);
        within("members", count, MAX_MEMBERS).in_file(&self.groups)?;
        let trips = read_trips(&Input::path(&self.groups), &graph, &TripOptions::default())
            .map_err(BenchError::input)?;
        let rows = trips.first(count).map_err(BenchError::input)?;
        let members = rows.iter().map(|row| row.member).collect();
        let views = Views::square(graph, self.agents, self.radius).in_file(&self.groups)?;
        Problem::new(views, self.k, members).in_file(&self.groups)
    }
}

pub(crate) fn read_map(path: &Path) -> Result<Arc<Graph>> {
    let map = veilpath_formats::read_map(&Input::path(path), &MapOptions::default());
    Ok(Arc::new(map.map_err(BenchError::input)?.graph))
}

/// The sum of the members' shortest distances, computed apart from any solver.
pub(crate) fn lower_bound(problem: &Problem) -> u64 {
    let distance = |m: &Member| problem.graph().distances_from(m.start)[m.goal as usize];
    problem.members().iter().map(distance).map(u64::from).sum()
}

/// The plan in `file`, or why it is not a valid one.
pub(crate) fn checked_plan(file: &Path, problem: &Problem, stage: Stage) -> Result<Plan> {
    let read = read_plan(&Input::path(file), problem.graph()).map_err(BenchError::input)?;
    let plan = read.into_plan().map_err(BenchError::input)?;
    check(problem, &plan, stage).map_err(BenchError::input)?;
    Ok(plan)
}
