//! The bounded search for a place where a member is out of the way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use veilpath_core::{UNREACHABLE, Vertex};

use super::claims::Claims;
use super::floor::Floor;

/// What the search may not do, besides crossing a settled claim.
pub(super) struct Rules<'a> {
    pub(super) claims: &'a Claims,
    /// The members that cannot be asked to move.
    pub(super) fixed: &'a [bool],
    /// Varies the choice among equally good ways.
    pub(super) salt: u32,
}

/// Why no way was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stuck {
    /// Only walls and fixed members are in the way.
    Cornered,
    /// A settled claim or the bound on the search was met, so waiting may help.
    ForNow,
}

pub(super) struct RefugeSearch {
    /// For each vertex, the search that last reached it and where it came from.
    reached: Vec<(u32, Vertex)>,
    search: u32,
    open: BinaryHeap<Reverse<(u32, Vertex)>>,
    /// Vertices expanded, for the caller to budget.
    pub(super) work: usize,
}

/// A fixed pseudo-random byte for each vertex and salt.
#[inline]
pub(super) fn scatter(v: Vertex, salt: u32) -> u32 {
    let mixed = (v ^ salt).wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 24
}

impl RefugeSearch {
    pub(super) fn new(vertices: usize) -> Self {
        Self { reached: vec![(0, 0); vertices], search: 0, open: BinaryHeap::new(), work: 0 }
    }

    /// Appends to `route` a cheap way for `member` to a vertex that `is_refuge`, without its start.
    /// A way costs more for leading away from the member's goal, and for each member it disturbs.
    pub(super) fn find(
        &mut self,
        floor: &Floor,
        member: usize,
        rules: &Rules,
        is_refuge: impl Fn(Vertex) -> bool,
        route: &mut Vec<Vertex>,
    ) -> Result<(), Stuck> {
        self.search = self.search.checked_add(1).unwrap_or_else(|| {
            self.reached.fill((0, 0));
            1
        });
        let start = floor.now[member];
        self.reached[start as usize].0 = self.search;
        self.open.clear();
        self.open.push(Reverse((0, start)));
        let mut stuck = Stuck::Cornered;
        for _ in 0..300 {
            let Reverse((cost, at)) = self.open.pop().ok_or(stuck)?;
            self.work += 1;
            if at != start && is_refuge(at) {
                let base = route.len();
                let back = std::iter::successors(Some(at), |&v| Some(self.reached[v as usize].1));
                route.extend(back.take_while(|&v| v != start));
                route[base..].reverse();
                return Ok(());
            }
            let left = floor.distance(member, at);
            for &v in floor.graph.successors(at) {
                if self.reached[v as usize].0 == self.search {
                    continue;
                }
                self.reached[v as usize] = (self.search, at);
                let distance = floor.distance(member, v);
                if rules.claims.bars_firmly(floor.fleets[member], v) {
                    stuck = Stuck::ForNow;
                    continue;
                }
                let (mut disturbed, mut is_open) = (0, distance != UNREACHABLE);
                floor.for_each_in_the_way(member, v, |other| {
                    disturbed += 1;
                    is_open &= !rules.fixed[other];
                });
                if is_open {
                    let price = 256 + 128 * u32::from(distance >= left) + 256 * disturbed;
                    self.open.push(Reverse((cost + price + scatter(v, rules.salt) * 64 / 256, v)));
                }
            }
        }
        Err(Stuck::ForNow)
    }
}
