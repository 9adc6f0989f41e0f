//! A plan as a file gave it, which may not fit the map.

use std::collections::HashMap;

use veilpath_core::limits::{MAX_MEMBERS, MAX_POSITIONS, MAX_STEPS, within};
use veilpath_core::{Cell, Graph, Member, Plan, Vertex, Warning};

use super::PlanFormat;
use crate::error::quoted;
use crate::number;
use crate::text::Text;

/// Why a file that can be read holds no plan on this map. Members and steps count from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum InvalidPlan {
    #[error("the plan is empty")]
    Empty,
    #[error("member {member} has no path")]
    NoPath { member: usize },
    #[error("step {step} has {found} positions for {expected} members")]
    Ragged { step: usize, found: usize, expected: usize },
    #[error("step {step} is missing: the file has step {found} in its place")]
    StepOrder { step: usize, found: i64 },
    #[error("step {step}: member {member} is at {at}, which is a wall{}", hint(*swapped))]
    OnWall { step: usize, member: usize, at: String, swapped: bool },
    #[error("step {step}: member {member} is at {at}, which is not on the map{}", hint(*swapped))]
    OffMap { step: usize, member: usize, at: String, swapped: bool },
}

fn hint(swapped: bool) -> &'static str {
    if swapped { "; with x and y swapped, every position would be free" } else { "" }
}

impl InvalidPlan {
    /// The step at which it happens, if it happens at one.
    pub fn step(&self) -> Option<usize> {
        match *self {
            Self::Empty | Self::NoPath { .. } => None,
            Self::Ragged { step, .. }
            | Self::StepOrder { step, .. }
            | Self::OnWall { step, .. }
            | Self::OffMap { step, .. } => Some(step),
        }
    }

    /// The member at fault, if one is.
    pub fn member(&self) -> Option<usize> {
        match *self {
            Self::NoPath { member } | Self::OnWall { member, .. } | Self::OffMap { member, .. } => {
                Some(member)
            }
            _ => None,
        }
    }
}

/// A plan as read, before it is judged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlanFile {
    /// The format that was recognised.
    pub format: PlanFormat,
    /// The keys and values beside the paths, such as `map_file` and `soc`.
    pub fields: Vec<(String, String)>,
    /// The members' names, or nothing if the file has none.
    pub names: Vec<String>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
    /// A number past the map's last vertex counts on into `strays`.
    paths: Vec<Vec<Vertex>>,
    strays: Vec<Cell>,
    flaw: Option<InvalidPlan>,
}

impl PlanFile {
    /// The number of paths.
    pub fn member_count(&self) -> usize {
        self.paths.len()
    }

    /// The number of steps that all paths hold together, step 0 included.
    pub fn step_count(&self) -> usize {
        self.paths.iter().map(Vec::len).sum()
    }

    /// The value of one of the [`fields`](Self::fields).
    pub fn field(&self, key: &str) -> Option<&str> {
        self.fields.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// The earliest reason why this is no plan on the map.
    pub fn flaw(&self) -> Option<&InvalidPlan> {
        self.flaw.as_ref()
    }

    /// The plan, which has yet to be [checked](veilpath_core::check()).
    pub fn into_plan(self) -> Result<Plan, InvalidPlan> {
        self.flaw.map_or_else(|| Ok(Plan::new(self.paths)), Err)
    }

    /// Each member's cells up to its last move, walls and all, for showing an invalid plan. A
    /// coordinate that no cell has, such as a negative one, is `u32::MAX`.
    ///
    /// # Panics
    /// May panic if `graph` is not the one that the plan was read for.
    pub fn cells(&self, graph: &Graph) -> Vec<Vec<Cell>> {
        let cell = |&v: &Vertex| match (v as usize).checked_sub(graph.vertex_count()) {
            Some(stray) => self.strays[stray],
            None => graph.cell(v),
        };
        self.paths.iter().map(|path| path.iter().map(cell).collect()).collect()
    }

    /// Puts the paths of a schedule, whose entries have no order, in the order of the `members`
    /// that start where they do. Other formats, and paths that do not match, stay as they are.
    pub fn arrange(&mut self, members: &[Member]) {
        if self.format != PlanFormat::Schedule || self.flaw.is_some() {
            return;
        }
        let mut by_start: HashMap<Vertex, usize> =
            self.paths.iter().enumerate().map(|(index, path)| (path[0], index)).collect();
        let order: Vec<usize> = members.iter().map_while(|m| by_start.remove(&m.start)).collect();
        if order.len() == self.paths.len() && self.names.len() == order.len() {
            reorder(&mut self.paths, &order);
            reorder(&mut self.names, &order);
        }
    }
}

/// Why reading cannot go on. The format adds the file and the line.
pub(super) type Refusal = Box<dyn std::error::Error>;

/// Collects positions from any format. A wait is stored only once a move follows it.
pub(super) struct Builder<'a> {
    pub graph: &'a Graph,
    pub fields: Vec<(String, String)>,
    pub names: Vec<String>,
    paths: Vec<Vec<Vertex>>,
    strays: Vec<Cell>,
    flaw: Option<InvalidPlan>,
    stored: usize,
    /// The latest step that the file lists.
    last_step: usize,
}

impl<'a> Builder<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let (fields, names, paths, strays) = Default::default();
        Self { graph, fields, names, paths, strays, flaw: None, stored: 0, last_step: 0 }
    }

    pub fn paths(&self) -> &[Vec<Vertex>] {
        &self.paths
    }

    /// Adds an empty path and returns its member.
    pub fn add_member(&mut self) -> Result<usize, Refusal> {
        within("members", self.paths.len() + 1, MAX_MEMBERS)?;
        self.paths.push(Vec::new());
        Ok(self.paths.len() - 1)
    }

    /// Puts `member` on a cell at a later step than before. It waits during any steps between.
    #[inline]
    pub fn visit_cell(&mut self, member: usize, step: usize, at: [i64; 2]) -> Result<(), Refusal> {
        let [x, y] = at.map(|coordinate| u32::try_from(coordinate).unwrap_or(u32::MAX));
        match self.graph.vertex_at(Cell::new(x, y)) {
            Some(vertex) => self.visit(member, step, vertex),
            None => self.stray(member, step, Cell::new(x, y), &|| format!("({},{})", at[0], at[1])),
        }
    }

    #[inline]
    pub fn visit(&mut self, member: usize, step: usize, vertex: Vertex) -> Result<(), Refusal> {
        self.last_step = self.last_step.max(step);
        let path = &mut self.paths[member];
        let last = path.last().copied();
        if last != Some(vertex) {
            self.stored += step.saturating_sub(path.len()).min(MAX_POSITIONS) + 1;
            if step > MAX_STEPS || self.stored > MAX_POSITIONS {
                within("steps", step, MAX_STEPS)?;
                within("positions", self.stored, MAX_POSITIONS)?;
            }
            if path.len() < step {
                path.try_reserve(step + 1 - path.len())?;
                path.resize(step, last.unwrap_or(vertex));
            }
            path.push(vertex);
        }
        Ok(())
    }

    /// Puts `member` on something that is no vertex, which the file calls `label`.
    #[cold]
    pub fn stray(
        &mut self,
        member: usize,
        step: usize,
        cell: Cell,
        label: &dyn Fn() -> String,
    ) -> Result<(), Refusal> {
        if self.is_earliest(step) {
            let (at, swapped) = (label(), false);
            self.flaw = Some(match self.graph.grid_size() {
                Some((width, height)) if cell.x < width && cell.y < height => {
                    InvalidPlan::OnWall { step, member, at, swapped }
                }
                _ => InvalidPlan::OffMap { step, member, at, swapped },
            });
        }
        self.strays.push(cell);
        self.visit(member, step, (self.graph.vertex_count() + self.strays.len() - 1) as Vertex)
    }

    /// Puts the paths, and their names, in the given order.
    pub fn reorder(&mut self, order: &[usize]) {
        reorder(&mut self.paths, order);
        reorder(&mut self.names, order);
        if let Some(InvalidPlan::OnWall { member, .. } | InvalidPlan::OffMap { member, .. }) =
            &mut self.flaw
        {
            *member = order.iter().position(|at| at == member).unwrap_or(*member);
        }
    }

    fn is_earliest(&self, step: usize) -> bool {
        self.flaw.as_ref().is_none_or(|flaw| Some(step) < flaw.step())
    }

    pub fn reject(&mut self, flaw: InvalidPlan) {
        if self.is_earliest(flaw.step().unwrap_or(0)) {
            self.flaw = Some(flaw);
        }
    }

    /// Warns of each figure that the file states and its paths do not bear out.
    fn compare_fields(&self, text: &Text) {
        let costs = self.paths.iter().map(|path| path.len().saturating_sub(1));
        for (key, stated) in &self.fields {
            let found = match key.as_str() {
                "agents" => self.paths.len(),
                "solved" => usize::from(!self.paths.is_empty()),
                "soc" | "cost" => costs.clone().sum(),
                // Some programs count the steps at the end in which nobody moves.
                "makespan" if number::decimal(stated) == Some(self.last_step as f64) => continue,
                "makespan" => costs.clone().max().unwrap_or(0),
                _ => continue,
            };
            if number::decimal(stated) != Some(found as f64) {
                let stated =
                    number::whole(stated).map_or_else(|| quoted(stated), |it| it.to_string());
                text.warn(format!("the file states {key}={stated}, but its paths give {found}"));
            }
        }
    }

    pub fn finish(self, format: PlanFormat, text: &Text) -> PlanFile {
        if self.flaw.is_none() {
            self.compare_fields(text);
        }
        let Self { graph, fields, names, paths, strays, mut flaw, .. } = self;
        if paths.iter().all(Vec::is_empty) {
            flaw = Some(InvalidPlan::Empty);
        } else if let Some(member) = paths.iter().position(Vec::is_empty) {
            flaw.get_or_insert(InvalidPlan::NoPath { member });
        }
        if let Some(InvalidPlan::OnWall { swapped, .. } | InvalidPlan::OffMap { swapped, .. }) =
            &mut flaw
        {
            let on_map = paths.iter().flatten().filter(|&v| graph.vertices().contains(v));
            let mut cells = strays.iter().copied().chain(on_map.map(|&v| graph.cell(v)));
            *swapped = cells.all(|cell| graph.vertex_at(Cell::new(cell.y, cell.x)).is_some());
        }
        PlanFile { format, fields, names, warnings: text.take_warnings(), paths, strays, flaw }
    }
}

fn reorder<T: Default>(items: &mut Vec<T>, order: &[usize]) {
    *items = order.iter().map(|&at| std::mem::take(&mut items[at])).collect();
}
