//! `private/agent-<i>.json`: what one agent needs, and nobody else may see.

use std::path::{Path, PathBuf};
use std::{fmt, mem};

use serde::{Deserialize, Serialize};
use veilpath_core::{Graph, Vertex};
use veilpath_store::{self as store, Stored};

use super::PRIVATE;
use crate::Error;

/// An agent's own member and path. `Debug` shows neither.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PrivatePath {
    /// The agent, numbered as the trips are.
    pub agent: usize,
    /// Its group, which has another number if the groups are sorted.
    #[serde(default = "not_stated")]
    pub group: usize,
    /// The name that the trips give it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The name of the round, if it was planned between separate parties.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub round: Option<String>,
    /// The hash of the refined plan that all agents of that round confirmed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plan_hash: Option<String>,
    /// The index of the real member within the group.
    pub member: usize,
    /// Its column and row at each step until it stays put, or `[vertex, 0]` on a roadmap. Empty
    /// while there is no plan.
    pub path: Vec<[u32; 2]>,
    /// The same path in the map's own frame, if it has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<[f64; 2]>,
    /// The same path by the map's names for its vertices, if it names any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub places: Vec<Option<String>>,
    /// In a day, the tick at which each order was completed, when the vehicle stood on its goal.
    /// The path then has every tick, and `member` is the one that the vehicle began as.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub done: Option<Vec<usize>>,
}

/// A file that states no group is of a run in which agent i has group i.
fn not_stated() -> usize {
    usize::MAX
}

impl Stored for PrivatePath {
    const FORMAT: &str = "veilpath-agent";
    const VERSION: u64 = 1;
    const IS_SECRET: bool = true;
}

impl PrivatePath {
    /// Reads an agent's file.
    pub fn open(file: impl AsRef<Path>) -> Result<Self, Error> {
        let own: Self = store::read(file.as_ref())?;
        Ok(Self { group: if own.group == not_stated() { own.agent } else { own.group }, ..own })
    }

    /// The group of each of the `agents` of a run folder.
    pub(crate) fn groups(folder: &Path, agents: usize) -> Result<Vec<usize>, Error> {
        let mut is_free = vec![true; agents];
        let group = |agent| {
            let file = Self::file(folder, agent);
            let own = Self::open(&file)?;
            let is_own = own.agent == agent && is_free.get_mut(own.group).is_some_and(mem::take);
            is_own.then_some(own.group).ok_or_else(|| {
                Error::input("it does not belong to the published groups").within(file.display())
            })
        };
        (0..agents).map(group).collect()
    }

    /// Where the file of `agent` lies in a run folder.
    pub fn file(folder: impl AsRef<Path>, agent: usize) -> PathBuf {
        folder.as_ref().join(PRIVATE).join(format!("agent-{agent}.json"))
    }

    pub(super) fn new(graph: &Graph, own: &OwnMember, path: &[Vertex]) -> Self {
        let has_frame = graph.frame().is_some() || graph.grid_size().is_none();
        // Micrometres keep the file free of the noise of binary fractions.
        let position = |&v: &Vertex| Some(graph.position(v)?.map(|c| (c * 1e6).round() / 1e6));
        let positions = has_frame.then(|| path.iter().map(position).collect()).flatten();
        let named = if path.iter().any(|&v| graph.name(v).is_some()) { path } else { &[] };
        Self {
            agent: own.agent,
            group: own.group,
            name: own.name.clone(),
            round: None,
            plan_hash: None,
            done: None,
            member: own.member,
            path: path.iter().map(|&v| graph.cell(v)).map(|cell| [cell.x, cell.y]).collect(),
            positions: positions.unwrap_or_default(),
            places: named.iter().map(|&v| graph.name(v).map(str::to_owned)).collect(),
        }
    }

    pub(super) fn write(&self, folder: &Path) -> Result<(), Error> {
        Ok(store::write(&Self::file(folder, self.agent), self)?)
    }
}

impl fmt::Debug for PrivatePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PrivatePath").field("agent", &self.agent).finish_non_exhaustive()
    }
}

/// A real member that the writer of a folder knows. `Debug` does not show it.
#[derive(Clone)]
pub struct OwnMember {
    agent: usize,
    pub(super) group: usize,
    pub(super) member: usize,
    name: Option<String>,
}

impl OwnMember {
    /// `member` is an index within the group of `agent`.
    pub fn new(agent: usize, member: usize, name: Option<&str>) -> Self {
        Self { agent, group: agent, member, name: name.map(str::to_owned) }
    }

    /// The same member, in a group whose number is not the agent's.
    #[must_use]
    pub fn in_group(self, group: usize) -> Self {
        Self { group, ..self }
    }
}

impl fmt::Debug for OwnMember {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OwnMember").field("agent", &self.agent).finish_non_exhaustive()
    }
}
