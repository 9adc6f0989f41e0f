//! Each member's exact distance to its goal from every vertex.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use veilpath_core::limits::{MAX_DISTANCE_BYTES, within};
use veilpath_core::{Clock, Graph, ModelError, Problem, UNREACHABLE, Vertex, threads};

use crate::tuning::ENTRIES_PER_THREAD;

/// Distances to one goal.
pub(crate) enum DistanceTable {
    /// Distance plus one, with 0 for unreachable.
    Short(Vec<u16>),
    /// For maps with walks too long for 16 bits, or vertices with more than four neighbours.
    Long(Vec<u32>),
}

impl DistanceTable {
    /// `quads` are the graph's [`predecessor_quads`].
    pub(crate) fn new(graph: &Graph, quads: Option<&[[Vertex; 4]]>, goal: Vertex) -> Self {
        let short = quads.and_then(|quads| short_table(quads, goal));
        short.map_or_else(|| Self::Long(graph.distances_to(goal)), Self::Short)
    }

    /// Steps from `v` to the goal, or [`UNREACHABLE`].
    #[inline]
    pub(crate) fn get(&self, v: Vertex) -> u32 {
        const { assert!(0u32.wrapping_sub(1) == UNREACHABLE) };
        match self {
            Self::Short(table) => u32::from(table[v as usize]).wrapping_sub(1),
            Self::Long(table) => table[v as usize],
        }
    }
}

/// One table for each member, built only if a solver needs them.
#[derive(Default)]
pub(crate) struct Distances {
    tables: OnceLock<Option<Vec<DistanceTable>>>,
    /// What the tables are so far known to need.
    bytes: AtomicUsize,
}

impl From<Vec<DistanceTable>> for Distances {
    fn from(tables: Vec<DistanceTable>) -> Self {
        Self { tables: Some(tables).into(), bytes: AtomicUsize::new(0) }
    }
}

impl Distances {
    pub(crate) fn take_tables(&mut self) -> Vec<DistanceTable> {
        self.tables.take().flatten().unwrap_or_default()
    }

    /// Builds the tables unless they exist. False if the clock stopped first, or if they do not
    /// [fit](Self::ensure_fit).
    pub(crate) fn prepare(&self, problem: &Problem, threads: usize, clock: &Clock) -> bool {
        let build = || {
            let (graph, members) = (problem.graph(), problem.members().len());
            let add_bytes = |tables: usize| {
                self.bytes.fetch_add(2 * tables * graph.vertex_count(), Ordering::Relaxed);
                self.ensure_fit().ok()
            };
            add_bytes(members)?;
            let quads = predecessor_quads(graph);
            add_bytes(if quads.is_some() { 0 } else { members })?;
            for_each_member(problem, threads, clock, |member| {
                let goal = problem.members()[member].goal;
                self.ensure_fit().ok()?;
                let table = DistanceTable::new(graph, quads.as_deref(), goal);
                if quads.is_some() && matches!(table, DistanceTable::Long(_)) {
                    add_bytes(1)?;
                }
                Some(table)
            })?
            .into_iter()
            .collect()
        };
        self.tables.get_or_init(build).is_some()
    }

    /// Fails if [`Self::prepare`] found the tables too large.
    pub(crate) fn ensure_fit(&self) -> Result<(), ModelError> {
        let what = "bytes of distance tables (2 or 4 x members x vertices)";
        within(what, self.bytes.load(Ordering::Relaxed), MAX_DISTANCE_BYTES)
    }

    /// The members' tables, in order.
    ///
    /// # Panics
    /// Unless [`Self::prepare`] has succeeded.
    #[inline]
    pub(crate) fn tables(&self) -> &[DistanceTable] {
        self.tables.get().and_then(Option::as_deref).expect("the distance tables are prepared")
    }

    /// One of [`Self::tables`].
    #[inline]
    pub(crate) fn of(&self, member: usize) -> &DistanceTable {
        &self.tables()[member]
    }
}

/// Runs `job`, a search of the whole map, for each member. `None` if the clock stopped first.
pub(crate) fn for_each_member<T: Send>(
    problem: &Problem,
    max_threads: usize,
    clock: &Clock,
    job: impl Fn(usize) -> T + Sync,
) -> Option<Vec<T>> {
    let members = problem.members().len();
    let worthwhile = 1 + members * problem.graph().vertex_count() / ENTRIES_PER_THREAD;
    let scratches = &mut vec![(); max_threads.min(worthwhile)];
    threads::map(scratches, members, |(), member| clock.check().map(|()| job(member))).ok()
}

/// Each vertex's predecessors, padded to four with the vertex itself, if none has more.
pub(crate) fn predecessor_quads(graph: &Graph) -> Option<Vec<[Vertex; 4]>> {
    let mut quads = Vec::with_capacity(graph.vertex_count());
    for v in graph.vertices() {
        let before = graph.predecessors(v);
        if before.len() > 4 {
            return None;
        }
        quads.push(std::array::from_fn(|side| before.get(side).copied().unwrap_or(v)));
    }
    Some(quads)
}

/// Backward breadth-first search, one layer at a time. `None` if a distance overflows 16 bits.
fn short_table(quads: &[[Vertex; 4]], goal: Vertex) -> Option<Vec<u16>> {
    let mut table = vec![0u16; quads.len()];
    table[goal as usize] = 1;
    let mut queue = Vec::with_capacity(quads.len());
    queue.push(goal);
    let (mut layer, mut label) = (0..1, 1u16);
    while !layer.is_empty() {
        label = label.checked_add(1)?;
        for at in layer.clone() {
            for v in quads[queue[at] as usize] {
                if table[v as usize] == 0 {
                    table[v as usize] = label;
                    queue.push(v);
                }
            }
        }
        layer = layer.end..queue.len();
    }
    Some(table)
}
