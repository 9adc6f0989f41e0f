//! One plan as a scene holds it: cells that need not be on the map, and what is wrong with them.

use serde::Serialize;
use veilpath_core::limits::{MAX_MEMBERS, MAX_SHOWN_STEPS, MAX_STEPS, within};
use veilpath_core::{Cell, Plan, Stage, Views, Violation};

use crate::ViewError;

/// The paths to show: a [`Plan`], or each member's cells, which may be walls or off the map.
#[derive(Clone, Debug)]
pub struct Paths<'a>(Source<'a>);

#[derive(Clone, Debug)]
enum Source<'a> {
    Plan(&'a Plan),
    Cells(Vec<Vec<Cell>>),
}

impl<'a> From<&'a Plan> for Paths<'a> {
    fn from(plan: &'a Plan) -> Self {
        Self(Source::Plan(plan))
    }
}

impl From<Vec<Vec<Cell>>> for Paths<'_> {
    fn from(cells: Vec<Vec<Cell>>) -> Self {
        Self(Source::Cells(cells))
    }
}

/// Refuses a plan whose paths have so many `steps` in all that no page could hold them.
pub fn within_shown_steps(steps: usize) -> Result<(), ViewError> {
    Ok(within("steps in all paths to show", steps, MAX_SHOWN_STEPS)?)
}

/// One plan. No path is empty, and none ends in a wait.
#[derive(Clone)]
pub(crate) struct Track {
    pub stage: Stage,
    pub paths: Vec<Vec<Cell>>,
    /// Violations that the paths do not show.
    pub reported: Vec<Fault>,
}

impl Track {
    pub fn new(views: &Views, k: usize, paths: Paths, stage: Stage) -> Result<Self, ViewError> {
        let graph = views.graph();
        let cell = |&v| match graph.vertices().contains(&v) {
            true => graph.cell(v),
            false => Cell::new(u32::MAX, u32::MAX),
        };
        within_shown_steps(match &paths.0 {
            Source::Plan(plan) => plan.paths().iter().map(Vec::len).sum(),
            Source::Cells(cells) => cells.iter().map(Vec::len).sum(),
        })?;
        let mut paths = match paths.0 {
            Source::Plan(plan) => {
                plan.paths().iter().map(|path| path.iter().map(cell).collect()).collect()
            }
            Source::Cells(cells) => cells,
        };
        let (found, expected) = (paths.len(), views.agent_count().saturating_mul(k));
        within("members", found, MAX_MEMBERS)?;
        if paths.iter().all(Vec::is_empty) {
            return Err(ViewError::Shape(Violation::Empty));
        }
        if found != expected {
            return Err(ViewError::Shape(Violation::MemberCount { found, expected }));
        }
        for (member, path) in paths.iter_mut().enumerate() {
            let last = path.last().ok_or(ViewError::Shape(Violation::NoPath { member }))?;
            let cost = path.iter().rposition(|cell| cell != last).map_or(0, |step| step + 1);
            within("steps", cost, MAX_STEPS)?;
            path.truncate(cost + 1);
        }
        Ok(Self { stage, paths, reported: Vec::new() })
    }

    pub fn makespan(&self) -> usize {
        self.paths.iter().map(|path| path.len() - 1).max().unwrap_or(0)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Fault {
    pub step: usize,
    pub members: Vec<usize>,
    pub text: String,
}

impl Fault {
    /// The step is shown beside the text, so `message` loses its own mention of it.
    pub fn new(step: usize, members: &[usize], message: &str) -> Self {
        let text = message.strip_prefix(&format!("step {step}: ")).unwrap_or(message).to_owned();
        Self { step, members: members.to_vec(), text }
    }
}
