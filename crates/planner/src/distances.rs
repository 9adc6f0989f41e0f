//! Each member's exact distance to its goal from every vertex.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use veilpath_core::{Graph, Problem, UNREACHABLE, Vertex};

use crate::clock::Clock;

/// Members × vertices. The tables take two bytes for each.
pub(crate) const MAX_ENTRIES: usize = 4_000_000_000;

/// Below this many entries, starting a thread costs more than it saves.
const WORTH_A_THREAD: usize = 100_000;

/// Distances to one goal.
pub(crate) enum Table {
    /// Distance plus one, with 0 for unreachable.
    Short(Vec<u16>),
    /// For maps with walks too long for 16 bits, or vertices with more than four neighbours.
    Long(Vec<u32>),
}

impl Table {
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

/// One table for each member, or `None` if the clock stopped first.
pub(crate) fn tables(problem: &Problem, threads: usize, clock: &Clock) -> Option<Vec<Table>> {
    let (graph, members) = (problem.graph(), problem.members());
    let quads = predecessor_quads(graph);
    let tables: Vec<OnceLock<Table>> = members.iter().map(|_| OnceLock::new()).collect();
    let taken = AtomicUsize::new(0);
    let work = || {
        let mut queue = vec![0; graph.vertex_count() + 1];
        while !clock.should_stop() {
            let member = taken.fetch_add(1, Relaxed);
            let Some(goal) = members.get(member).map(|m| m.goal) else { break };
            tables[member].get_or_init(|| {
                let short = quads.as_ref().and_then(|quads| short_table(quads, goal, &mut queue));
                short.map_or_else(|| Table::Long(graph.distances_to(goal)), Table::Short)
            });
        }
    };
    let helpers = (threads - 1).min(members.len() * graph.vertex_count() / WORTH_A_THREAD);
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            scope.spawn(work);
        }
        work();
    });
    tables.into_iter().map(OnceLock::into_inner).collect()
}

/// Each vertex's predecessors, padded to four with the vertex itself, if none has more.
fn predecessor_quads(graph: &Graph) -> Option<Vec<[Vertex; 4]>> {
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

/// Breadth-first search, one ring at a time. `None` if a distance overflows.
fn short_table(quads: &[[Vertex; 4]], goal: Vertex, queue: &mut [Vertex]) -> Option<Vec<u16>> {
    let mut table = vec![0u16; quads.len()];
    table[goal as usize] = 1;
    queue[0] = goal;
    let (mut ring, mut tail, mut label) = (0..1, 1, 1u16);
    while !ring.is_empty() {
        label = label.checked_add(1)?;
        for at in ring.clone() {
            for v in quads[queue[at] as usize] {
                if table[v as usize] == 0 {
                    table[v as usize] = label;
                    queue[tail] = v;
                    tail += 1;
                }
            }
        }
        ring = ring.end..tail;
    }
    Some(table)
}
