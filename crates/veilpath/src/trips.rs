//! Rows of starts and goals, and messages that point at them.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::Path;

use veilpath_core::{Argument, Member, Problem, Sensor, Warning, message};

use crate::Error;
use crate::warnings::Warnings;

/// Starts and goals in the order given: real trips, or members in blocks of k.
///
/// They may be secret, so `Debug` shows only how many there are.
#[derive(Clone)]
pub struct Trips {
    file: Option<String>,
    rows: Vec<Row>,
    warnings: Warnings,
}

#[derive(Clone)]
pub(crate) struct Row {
    pub member: Member,
    pub line: usize,
    pub name: Option<String>,
    pub fleet: Option<String>,
    pub sensor: Option<Sensor>,
}

impl Trips {
    pub(crate) fn from_members(members: Vec<Member>) -> Self {
        let row = |member| Row { member, line: 0, name: None, fleet: None, sensor: None };
        let rows = members.into_iter().map(row).collect();
        Self { file: None, rows, warnings: Warnings::default() }
    }

    pub(crate) fn from_file(read: veilpath_formats::Trips) -> Self {
        let rows = read.rows.into_iter().map(|row| Row {
            member: row.member,
            line: row.line,
            name: row.name,
            fleet: row.fleet,
            sensor: row.sensor,
        });
        Self { file: Some(read.file), rows: rows.collect(), warnings: read.warnings.into() }
    }

    /// The same rows, each ending where it starts.
    pub(crate) fn staying(&self) -> Self {
        let mut trips = self.clone();
        trips.rows.iter_mut().for_each(|row| row.member.goal = row.member.start);
        trips
    }

    /// The start and the goal of every row.
    pub fn members(&self) -> Vec<Member> {
        self.rows.iter().map(|row| row.member).collect()
    }

    /// The names of the first `count` rows, or nothing unless each has a name of its own.
    pub fn names(&self, count: usize) -> Vec<String> {
        let names = self.rows.iter().take(count).map(|row| row.name.clone());
        let names: Vec<String> = names.collect::<Option<_>>().unwrap_or_default();
        let are_distinct = names.iter().collect::<HashSet<_>>().len() == names.len();
        if are_distinct { names } else { Vec::new() }
    }

    /// What the user should know about how the file was read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings.text
    }

    /// The same warnings as values.
    pub fn typed_warnings(&self) -> &[Warning] {
        &self.warnings.typed
    }

    pub(crate) fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub(crate) fn source(&self) -> &str {
        self.file.as_deref().unwrap_or("the trips")
    }

    /// The first `agents` blocks of `size` rows, or all of them.
    pub(crate) fn blocks(&self, agents: Option<usize>, size: usize) -> Result<&[Row], Error> {
        let (found, source) = (self.rows.len(), self.source());
        let Some(agents) = agents else {
            if found == 0 || !found.is_multiple_of(size) {
                return Err(Error::input(message![
                    format!("{source}: {found} rows do not make whole groups of k = {size}; "),
                    "give k rows for each agent, or take the first groups with ",
                    Argument::Agents
                ]));
            }
            return Ok(&self.rows);
        };
        let needed = agents.saturating_mul(size);
        self.rows.get(..needed).ok_or_else(|| {
            Error::input(message![
                source,
                ": ",
                Argument::Agents.with(agents),
                format!(" needs {needed} rows, but there are only {found}; at most "),
                Argument::Agents.with(found / size),
                " is accepted"
            ])
        })
    }

    /// For each of `rows`, the group of the `earlier` round in `folder` that ended where the row
    /// starts. Unless they may come in `any_order`, that must be the group of the row's own number.
    pub(crate) fn continuing(
        &self,
        rows: &[usize],
        earlier: &Problem,
        any_order: bool,
        folder: &Path,
    ) -> Result<Vec<usize>, Error> {
        let goals = earlier.members().iter().enumerate();
        let ended: HashMap<_, _> = goals.map(|(at, it)| (it.goal, earlier.group_of(at))).collect();
        let mut taken = HashSet::new();
        let group = |(agent, &row): (usize, &usize)| {
            let group = ended.get(&self.rows[row].member.start).copied();
            group.filter(|&it| (any_order || it == agent) && taken.insert(it)).ok_or_else(|| {
                let cause = "the trip does not start where its agent ended in";
                Error::input(format!("{cause} {}", folder.display())).within(self.locate(&[row]))
            })
        };
        rows.iter().enumerate().map(group).collect()
    }

    /// Names rows as their owner would look for them, without naming a place.
    pub(crate) fn locate(&self, indices: &[usize]) -> String {
        let list = |show: &dyn Fn(usize) -> String| {
            let separator = if indices.len() == 2 { " and " } else { ", " };
            indices.iter().map(|&index| show(index)).collect::<Vec<_>>().join(separator)
        };
        let plural = if indices.len() == 1 { "" } else { "s" };
        let Some(file) = &self.file else {
            return format!("trip{plural} {}", list(&|index| index.to_string()));
        };
        let lines = list(&|index| self.rows[index].line.to_string());
        let rows = list(&|index| match &self.rows[index].name {
            Some(name) => format!("{} {name:?}", index + 1),
            None => (index + 1).to_string(),
        });
        format!("{file}, line{plural} {lines} (row{plural} {rows})")
    }
}

impl fmt::Debug for Trips {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trips").field("rows", &self.rows.len()).finish_non_exhaustive()
    }
}
