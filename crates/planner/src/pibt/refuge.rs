//! The bounded search for a refuge: a vertex where a blocker is out of a leader's way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use veilpath_core::{UNREACHABLE, Vertex};

use super::claims::Claims;
use super::occupancy::Occupancy;
use crate::tuning::{
    MAX_VERTICES_PER_REFUGE, REFUGE_BLOCKER_COST, REFUGE_DETOUR_COST, REFUGE_MOVE_COST,
};

/// What a vertex is to the search.
pub(super) enum VertexRole {
    /// The search ends here.
    Refuge,
    /// The member may pass, but not stay.
    Passage,
    /// The search goes no further this way.
    Closed,
}

/// Why no way was found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stuck {
    /// Only walls and fixed members are in the way.
    Cornered,
    /// A settled claim or a bound on the search was met, so waiting may help.
    ForNow,
}

pub(super) struct RefugeSearch {
    /// For each vertex, the search that last reached it and where it came from.
    reached: Vec<[u32; 2]>,
    search: u32,
    open: BinaryHeap<Reverse<u64>>,
    /// The way last found, backwards.
    way: Vec<Vertex>,
    /// The vertices expanded, which the caller limits and resets.
    pub(super) expanded: usize,
}

/// A fixed pseudo-random number below 64 for each vertex and seed, to break ties.
#[inline]
pub(super) fn tie_break(v: Vertex, tie_seed: u32) -> u32 {
    let mixed = (v ^ tie_seed).wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 26
}

impl RefugeSearch {
    pub(super) fn new(vertices: usize) -> Self {
        Self {
            reached: vec![[0; 2]; vertices],
            search: 0,
            open: BinaryHeap::new(),
            way: Vec::new(),
            expanded: 0,
        }
    }

    /// The way last found, without its start.
    pub(super) fn way(&self) -> impl Iterator<Item = Vertex> {
        self.way.iter().rev().copied()
    }

    /// Dijkstra's algorithm from where `member` stands to a refuge, clear of the settled claims and
    /// out of view of the `fixed` members. `tie_seed` varies the choice among equally good ways.
    pub(super) fn find(
        &mut self,
        occupancy: &Occupancy,
        member: usize,
        claims: &Claims,
        fixed: &[bool],
        tie_seed: u32,
        role_of: impl Fn(Vertex) -> VertexRole,
    ) -> Result<(), Stuck> {
        self.search = self.search.checked_add(1).unwrap_or_else(|| {
            self.reached.fill([0; 2]);
            1
        });
        let start = occupancy.now[member];
        self.reached[start as usize][0] = self.search;
        self.open.clear();
        self.open.push(Reverse(start.into()));
        let mut stuck = Stuck::Cornered;
        for _ in 0..MAX_VERTICES_PER_REFUGE {
            let Reverse(entry) = self.open.pop().ok_or(stuck)?;
            let (cost, at) = (entry >> 32, entry as Vertex);
            self.expanded += 1;
            occupancy.clock.charge(4);
            match if at == start { VertexRole::Passage } else { role_of(at) } {
                VertexRole::Passage => {}
                VertexRole::Closed => continue,
                VertexRole::Refuge => {
                    let back =
                        std::iter::successors(Some(at), |&v| Some(self.reached[v as usize][1]));
                    self.way.clear();
                    self.way.extend(back.take_while(|&v| v != start));
                    return Ok(());
                }
            }
            let left = occupancy.distance(member, at);
            for &v in occupancy.graph.successors(at) {
                if self.reached[v as usize][0] == self.search {
                    continue;
                }
                self.reached[v as usize] = [self.search, at];
                if claims.bars_settled(occupancy.fleets[member], v) {
                    stuck = Stuck::ForNow;
                    continue;
                }
                let distance = occupancy.distance(member, v);
                let mut move_cost = REFUGE_MOVE_COST
                    + REFUGE_DETOUR_COST * u32::from(distance >= left)
                    + tie_break(v, tie_seed);
                let mut is_open = distance != UNREACHABLE;
                occupancy.for_each_in_the_way(member, v, |other| {
                    move_cost += REFUGE_BLOCKER_COST;
                    is_open &= !fixed[other];
                });
                if is_open {
                    self.open.push(Reverse((cost + u64::from(move_cost)) << 32 | u64::from(v)));
                }
            }
        }
        Err(Stuck::ForNow)
    }
}
