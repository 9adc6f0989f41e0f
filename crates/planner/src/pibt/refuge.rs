//! The bounded search for a place where a member is out of the way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use veilpath_core::{UNREACHABLE, Vertex};

use super::claims::Claims;
use super::floor::Floor;

/// The vertices that one search may expand.
const MAX_VERTICES: usize = 300;
/// The price of a move, and what is added if it brings the goal no closer and for each member that
/// it disturbs.
const MOVE: u32 = 256;
const DETOUR: u32 = 128;
const DISTURBANCE: u32 = 256;

/// What a vertex is to the search.
pub(super) enum Spot {
    Refuge,
    Passage,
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
    /// Vertices expanded, for the caller to budget.
    pub(super) work: usize,
}

/// A fixed pseudo-random number below 64 for each vertex and salt.
#[inline]
pub(super) fn scatter(v: Vertex, salt: u32) -> u32 {
    let mixed = (v ^ salt).wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 26
}

impl RefugeSearch {
    pub(super) fn new(vertices: usize) -> Self {
        Self {
            reached: vec![[0; 2]; vertices],
            search: 0,
            open: BinaryHeap::new(),
            way: Vec::new(),
            work: 0,
        }
    }

    /// The way last found, without its start.
    pub(super) fn way(&self) -> impl Iterator<Item = Vertex> {
        self.way.iter().rev().copied()
    }

    /// Dijkstra's algorithm from where `member` stands to a refuge, clear of the settled claims and
    /// out of view of the `fixed` members. `salt` varies the choice among equally good ways.
    pub(super) fn find(
        &mut self,
        floor: &Floor,
        member: usize,
        claims: &Claims,
        fixed: &[bool],
        salt: u32,
        judge: impl Fn(Vertex) -> Spot,
    ) -> Result<(), Stuck> {
        self.search = self.search.checked_add(1).unwrap_or_else(|| {
            self.reached.fill([0; 2]);
            1
        });
        let start = floor.now[member];
        self.reached[start as usize][0] = self.search;
        self.open.clear();
        self.open.push(Reverse(start.into()));
        let mut stuck = Stuck::Cornered;
        for _ in 0..MAX_VERTICES {
            let Reverse(entry) = self.open.pop().ok_or(stuck)?;
            let (cost, at) = (entry >> 32, entry as Vertex);
            self.work += 1;
            floor.clock.charge(4);
            match if at == start { Spot::Passage } else { judge(at) } {
                Spot::Passage => {}
                Spot::Closed => continue,
                Spot::Refuge => {
                    let back =
                        std::iter::successors(Some(at), |&v| Some(self.reached[v as usize][1]));
                    self.way.clear();
                    self.way.extend(back.take_while(|&v| v != start));
                    return Ok(());
                }
            }
            let left = floor.distance(member, at);
            for &v in floor.graph.successors(at) {
                if self.reached[v as usize][0] == self.search {
                    continue;
                }
                self.reached[v as usize] = [self.search, at];
                if claims.bars_firmly(floor.fleets[member], v) {
                    stuck = Stuck::ForNow;
                    continue;
                }
                let distance = floor.distance(member, v);
                let mut price = MOVE + DETOUR * u32::from(distance >= left) + scatter(v, salt);
                let mut is_open = distance != UNREACHABLE;
                floor.for_each_in_the_way(member, v, |other| {
                    price += DISTURBANCE;
                    is_open &= !fixed[other];
                });
                if is_open {
                    self.open.push(Reverse((cost + u64::from(price)) << 32 | u64::from(v)));
                }
            }
        }
        Err(Stuck::ForNow)
    }
}
