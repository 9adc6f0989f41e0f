//! The public side of a selection: what is drawn, against which views, and how many times.

use veilpath_core::{End, Graph, Member, UNREACHABLE, Vertex, Views};

use crate::bits::words_for;
use crate::group_starts::Onward;
use crate::table::Table;
use crate::{Candidates, GroupStarts};

/// The most tries that a selection may take.
pub const MAX_TRIES: u32 = 5_000;
/// A dispatcher keeps what it has sent, so that it can serve a peer that restarts.
const MAX_TRAFFIC_BYTES: u64 = 2 << 30;
const MAX_MESSAGE_BYTES: u64 = 60 << 20;

/// Why a selection cannot be run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SelectionError {
    /// There are no mocks to choose.
    #[error("secure selection needs at least one agent and k of at least 2")]
    NoMocks,
    /// The list is empty, or holds a trip that cannot be made.
    #[error("the typical trips must be at least one, each on the map and with a reachable goal")]
    BadList,
    /// The starts are not one for each group, each with k vertices of the map or none.
    #[error("every group must start on k vertices of the map, or anywhere")]
    BadStarts,
    /// A member of this group could not go on.
    #[error(
        "no typical trip starts where a member of group {0} ended, so that member cannot go on; \
         list the trips from every goal too"
    )]
    DeadEnd(usize),
    /// A rehearsal on public data found too little room.
    #[error(
        "the map is too crowded for secure selection: a rehearsal on public data needs more than \
         {MAX_TRIES} tries; use fewer agents, a smaller k or a smaller view"
    )]
    Crowded,
    /// The number of tries is out of range.
    #[error("{0} tries are not accepted; give 1 to {MAX_TRIES}")]
    Tries(u32),
    /// The dispatchers would have to send too much.
    #[error(
        "secure selection would send {total} MiB from one dispatcher, in messages of {largest} MiB; \
         at most {} and {} are accepted; use fewer agents, a smaller k or a coarser map",
        MAX_TRAFFIC_BYTES >> 20, MAX_MESSAGE_BYTES >> 20
    )]
    TooLarge {
        /// MiB in all.
        total: u64,
        /// MiB in one message.
        largest: u64,
    },
    /// This agent's shares are missing or have the wrong size.
    #[error("the shares of agent {0} have the wrong size")]
    BadInput(usize),
    /// This dispatcher's message has the wrong size.
    #[error("a message of dispatcher {0} has the wrong size")]
    BadMessage(usize),
}

/// Which vertices a start reaches. All in one strongly connected component reach the same.
pub(crate) struct Reachability {
    pub(crate) component: Table,
    pub(crate) reached: Table,
}

/// Everything public about one selection. All three dispatchers must build the same.
pub struct Selection {
    pub(crate) views: Views,
    pub(crate) k: usize,
    pub(crate) candidates: Candidates,
    /// The start, and the goal, at each position of the list.
    pub(crate) ends: [Table; 2],
    /// Absent where the list holds whole trips.
    pub(crate) reach: Option<Reachability>,
    pub(crate) group_starts: Vec<GroupStarts>,
    /// Empty unless the list holds whole trips and some starts are fixed.
    pub(crate) onward: Onward,
    /// The view from each vertex, for each different sensor.
    pub(crate) sensors: Vec<Table>,
    /// Each vertex with those that it excludes, if the map has any.
    pub(crate) footprints: Option<Table>,
    tries: u32,
}

impl Selection {
    /// `rehearse` gives the tries if there are none. It is shown a selection with no tables of views yet.
    pub(crate) fn build(
        views: Views,
        k: usize,
        candidates: Candidates,
        group_starts: Vec<GroupStarts>,
        tries: Option<u32>,
        rehearse: fn(&Self) -> Option<u32>,
    ) -> Result<Self, SelectionError> {
        let (graph, agents) = (views.graph(), views.agent_count());
        if k < 2 || agents == 0 {
            return Err(SelectionError::NoMocks);
        }
        if !is_usable(graph, &candidates) {
            return Err(SelectionError::BadList);
        }
        let fits = |group: &GroupStarts| {
            *group == GroupStarts::Anywhere
                || group.vertices().len() == k
                    && group.vertices().iter().all(|start| graph.vertices().contains(start))
        };
        if group_starts.len() != agents || !group_starts.iter().all(fits) {
            return Err(SelectionError::BadStarts);
        }
        let onward = match &candidates {
            Candidates::Ends(_) => Onward::default(),
            Candidates::Trips(trips) => {
                Onward::new(&group_starts, trips).map_err(SelectionError::DeadEnd)?
            }
        };
        let (lists, reach) = match &candidates {
            Candidates::Ends(lists) => (lists.clone(), Some(reach(graph))),
            Candidates::Trips(trips) => (
                [End::Start, End::Goal].map(|end| trips.iter().map(|t| t.end(end)).collect()),
                None,
            ),
        };
        let ends = lists.map(|list: Vec<Vertex>| {
            Table::new(list.len(), graph.vertex_count(), |at, found| found.push(list[at as usize]))
        });
        let mut selection = Self {
            views,
            k,
            candidates,
            ends,
            reach,
            group_starts,
            onward,
            sensors: Vec::new(),
            footprints: None,
            tries: 1,
        };
        selection.ensure_size()?;
        selection.tries = match tries {
            Some(tries @ 1..=MAX_TRIES) => tries,
            Some(tries) => return Err(SelectionError::Tries(tries)),
            None => rehearse(&selection).ok_or(SelectionError::Crowded)?,
        };
        selection.ensure_size()?;
        let (views, vertices) = (&selection.views, selection.vertices());
        for agent in 0..agents {
            if views.sensor_index(agent) == selection.sensors.len() {
                selection.sensors.push(Table::new(vertices, vertices, |from, seen| {
                    views.for_each_seen(agent, from, |v| seen.push(v));
                    views.graph().for_each_excluded(from, |v| {
                        seen.extend((!views.sees(agent, from, v)).then_some(v));
                    });
                }));
            }
        }
        selection.footprints = views.graph().has_exclusions().then(|| {
            Table::new(vertices, vertices, |at, held| {
                held.push(at);
                views.graph().for_each_excluded(at, |v| held.push(v));
            })
        });
        Ok(selection)
    }

    /// How many candidates each mock gets. It depends on no secret.
    pub fn tries(&self) -> u32 {
        self.tries
    }

    /// What was derived from public data, for dispatchers to make sure that they derived the same.
    pub fn fingerprint(&self) -> (u32, Vec<Vertex>) {
        let entries = match &self.candidates {
            Candidates::Ends(lists) => lists.concat(),
            Candidates::Trips(trips) => trips.iter().flat_map(|t| [t.start, t.goal]).collect(),
        };
        (self.tries, entries)
    }

    pub(crate) fn vertices(&self) -> usize {
        self.views.graph().vertex_count()
    }

    /// The number of mocks. Mock `m` belongs to agent `m / (k - 1)`.
    pub(crate) fn mocks(&self) -> usize {
        self.views.agent_count() * (self.k - 1)
    }

    pub(crate) fn owner(&self, mock: usize) -> usize {
        mock / (self.k - 1)
    }

    /// The k starts of the group of `mock` if they are fixed, and its index among the group's mocks.
    pub(crate) fn fixed_starts(&self, mock: usize) -> Option<(&[Vertex], usize)> {
        let starts = self.group_starts[self.owner(mock)].vertices();
        (!starts.is_empty()).then_some((starts, mock % (self.k - 1)))
    }

    fn ensure_size(&self) -> Result<(), SelectionError> {
        let mocks = self.mocks() as u64;
        let trips = 16 * mocks * words_for(self.vertices()) as u64;
        let positions = self.ends[0].inputs() + self.ends[1].inputs() + self.onward.positions;
        let dealt = 8 * mocks * words_for(positions) as u64;
        let tests = 128 * mocks * mocks.div_ceil(64);
        let total = u64::from(self.tries) * (dealt + 3 * trips + 2 * tests);
        let largest = trips.max(dealt).max(tests);
        if total > MAX_TRAFFIC_BYTES || largest > MAX_MESSAGE_BYTES {
            return Err(SelectionError::TooLarge { total: total >> 20, largest: largest >> 20 });
        }
        Ok(())
    }
}

fn is_usable(graph: &Graph, candidates: &Candidates) -> bool {
    let is_on_map = |v: &Vertex| graph.vertices().contains(v);
    match candidates {
        Candidates::Ends(lists) => lists.iter().all(|l| !l.is_empty() && l.iter().all(is_on_map)),
        Candidates::Trips(trips) => {
            let is_possible =
                |t: &Member| is_on_map(&t.start.max(t.goal)) && graph.reaches(t.start, t.goal);
            !trips.is_empty() && trips.iter().all(is_possible)
        }
    }
}

fn reach(graph: &Graph) -> Reachability {
    let (mut components, mut roots) = (vec![None; graph.vertex_count()], Vec::new());
    for root in graph.vertices() {
        if components[root as usize].is_none() {
            let (out, back) = (graph.distances_from(root), graph.distances_to(root));
            for v in (0..components.len()).filter(|&v| out[v].max(back[v]) != UNREACHABLE) {
                components[v] = Some(roots.len() as u32);
            }
            roots.push(root);
        }
    }
    Reachability {
        component: Table::new(components.len(), roots.len(), |v, found| {
            found.extend(components[v as usize]);
        }),
        reached: Table::new(roots.len(), components.len(), |component, found| {
            let distances = graph.distances_from(roots[component as usize]);
            found.extend(graph.vertices().filter(|&v| distances[v as usize] != UNREACHABLE));
        }),
    }
}
