//! The index of a suite, and the choice of instances from it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use veilpath_core::limits::{MAX_MEMBERS, MAX_RADIUS};

use crate::contender::Contender;
use crate::error::{BenchError, Result};
use crate::files::{check_name, find};
use crate::instance::Instance;
use crate::table::{Row, Table};

pub(super) const COLUMNS: [&str; 5] = ["instance", "map", "agents", "k", "radius"];

/// Which instances of an index to run. By default, all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The folder of maps and scenarios. By default, the one above the index's own.
    pub data: Option<PathBuf>,
    /// Only those of this suite.
    pub suite: Option<String>,
    /// Only those whose name contains one of these, if there are any.
    pub names: Vec<String>,
    /// Only those for which this CSV file has something in this column.
    pub filled: Option<(PathBuf, String)>,
}

pub(super) struct Entry {
    pub name: String,
    pub instance: Instance,
}

impl Entry {
    pub fn suits(&self, contender: &Contender) -> bool {
        self.instance.radius == 0 || contender.knows_views()
    }
}

/// The chosen instances, of which there is at least one. Their files exist.
pub(super) fn read(index: &Path, selection: &Selection) -> Result<Vec<Entry>> {
    let table = Table::read(index, &COLUMNS)?;
    let folder = index.parent().unwrap_or(Path::new(""));
    let data = selection.data.clone().unwrap_or_else(|| folder.join(".."));
    let filled =
        selection.filled.as_ref().map(|(file, column)| filled(file, column)).transpose()?;
    let mut entries = Vec::new();
    for (name, row) in named_rows(&table)? {
        if selection.suite.as_ref().is_none_or(|suite| suite == row.text("suite"))
            && (selection.names.is_empty() || selection.names.iter().any(|n| name.contains(n)))
            && filled.as_ref().is_none_or(|filled| filled.contains(name))
        {
            entries.push(Entry { name: name.to_owned(), instance: instance(row, folder, &data)? });
        }
    }
    if entries.is_empty() {
        let suites = BTreeSet::from_iter(table.rows().map(|row| row.text("suite")));
        let (count, suites) = (table.rows().count(), Vec::from_iter(suites));
        let problem = format!("none of its {count} instances is chosen; its suites are {suites:?}");
        return Err(BenchError::file(index, problem));
    }
    Ok(entries)
}

/// The rows with their instances' names, which differ.
pub(super) fn named_rows(table: &Table) -> Result<Vec<(&str, Row<'_>)>> {
    let mut seen = BTreeSet::new();
    let named = table.rows().map(|row| match name_in(row, "instance")? {
        name if seen.insert(name) => Ok((name, row)),
        name => Err(row.error(format!("instance {name:?} is listed twice"))),
    });
    named.collect()
}

/// What a row says of an instance, apart from where its groups are.
pub(super) struct Listed {
    pub map: PathBuf,
    pub agents: usize,
    pub k: usize,
    pub radius: u32,
}

impl Listed {
    pub fn read(row: Row, data: &Path) -> Result<Self> {
        let agents = row.number("agents", 1..=MAX_MEMBERS)?;
        let k = row.number("k", 1..=MAX_MEMBERS / agents)?;
        let radius = row.number("radius", 0..=MAX_RADIUS as usize)? as u32;
        Ok(Self { map: find(data, name_in(row, "map")?, "map")?, agents, k, radius })
    }
}

fn name_in<'a>(row: Row<'a>, column: &str) -> Result<&'a str> {
    check_name(row.text(column)).map_err(|problem| row.error(format!("{column} {problem}")))
}

fn instance(row: Row, folder: &Path, data: &Path) -> Result<Instance> {
    let Listed { map, agents, k, radius } = Listed::read(row, data)?;
    let scenario =
        name_in(row, if row.text("scenario").is_empty() { "instance" } else { "scenario" })?;
    let groups =
        find(folder, scenario, "scen").or_else(|_| find(data, scenario, "scen")).map_err(|_| {
            row.error(format!(
                "scenario {scenario:?} is neither beside the index nor in {}; `bench generate` \
                 draws the instances that an index lists",
                data.display()
            ))
        })?;
    Ok(Instance { map, groups, agents, k, radius })
}

fn filled(file: &Path, column: &str) -> Result<BTreeSet<String>> {
    let table = Table::read(file, &["instance", column])?;
    let rows = table.rows().filter(|row| !row.text(column).is_empty());
    Ok(rows.map(|row| row.text("instance").to_owned()).collect())
}
