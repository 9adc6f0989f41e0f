//! Occupancy: who stands on each vertex now, and who has reserved it for the next step.

use veilpath_core::{Clock, Graph, Vertex, Views};

use crate::distances::DistanceTable;
use crate::search::Context;

/// The next vertex of a member that has not chosen one.
pub(super) const UNDECIDED: Vertex = Vertex::MAX;

/// A vertex's members at [`NOW`] and [`NEXT`], each plus one, so that an empty map is zeroed
/// memory.
type Occupants = [u16; 2];
const NOW: usize = 0;
const NEXT: usize = 1;

/// A move of one member.
pub(super) struct Move {
    pub(super) member: usize,
    pub(super) from: Vertex,
    pub(super) to: Vertex,
}

/// A configuration, and the part of the next one that is decided.
pub(super) struct Occupancy<'a> {
    /// Watched where a step with very many members or very wide views could run long.
    pub(super) clock: &'a Clock,
    pub(super) graph: &'a Graph,
    pub(super) views: &'a Views,
    pub(super) distances: &'a [DistanceTable],
    pub(super) goals: Vec<Vertex>,
    pub(super) groups: Vec<usize>,
    pub(super) fleets: Vec<u16>,
    /// Whether this is classic MAPF, where members conflict only by sharing a vertex or an edge.
    pub(super) is_classic: bool,
    pub(super) now: Vec<Vertex>,
    pub(super) next: Vec<Vertex>,
    occupants: Vec<Occupants>,
    /// The decided members, in the order of their decisions.
    trail: Vec<u16>,
}

impl<'a> Occupancy<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        let problem = context.problem;
        let (views, members) = (problem.views(), problem.members());
        let groups: Vec<usize> = (0..members.len()).map(|m| problem.group_of(m)).collect();
        let fleets: Vec<u16> = groups.iter().map(|&group| views.fleet(group) as u16).collect();
        Self {
            clock: context.clock,
            graph: problem.graph(),
            views,
            distances: context.distances.tables(),
            goals: members.iter().map(|member| member.goal).collect(),
            is_classic: views.square_radius() == Some(0)
                || (fleets.iter().all(|&fleet| fleet == 0) && !problem.graph().has_exclusions()),
            groups,
            fleets,
            now: Vec::new(),
            next: vec![UNDECIDED; members.len()],
            occupants: vec![[0; 2]; problem.graph().vertex_count()],
            trail: Vec::new(),
        }
    }

    /// Moves everyone to `configuration`, with nothing decided.
    pub(super) fn place(&mut self, configuration: &[Vertex]) {
        self.undo(0);
        for &v in &self.now {
            self.occupants[v as usize][NOW] = 0;
        }
        self.now.clear();
        self.now.extend_from_slice(configuration);
        for (member, &v) in configuration.iter().enumerate() {
            self.occupants[v as usize][NOW] = member as u16 + 1;
        }
    }

    #[inline]
    pub(super) fn distance(&self, member: usize, v: Vertex) -> u32 {
        self.distances[member].get(v)
    }

    #[inline]
    pub(super) fn is_at_goal(&self, member: usize) -> bool {
        self.now[member] == self.goals[member]
    }

    #[inline]
    pub(super) fn is_decided(&self, member: usize) -> bool {
        self.next[member] != UNDECIDED
    }

    #[inline]
    pub(super) fn occupant(&self, v: Vertex) -> Option<usize> {
        usize::from(self.occupants[v as usize][NOW]).checked_sub(1)
    }

    /// Whether `member` at `u` conflicts with `other` at `v`.
    #[inline]
    pub(super) fn conflict(&self, member: usize, u: Vertex, other: usize, v: Vertex) -> bool {
        self.views.conflict(self.groups[member], u, self.groups[other], v)
    }

    /// [`Self::conflict`] for a vertex `v` that is known to be near `u`.
    #[inline]
    pub(super) fn conflict_near(&self, member: usize, u: Vertex, other: usize, v: Vertex) -> bool {
        if self.views.is_uniform() {
            u == v || self.fleets[member] != self.fleets[other]
        } else {
            self.conflict(member, u, other, v)
        }
    }

    /// Visits the others who now stand where they would conflict with `member` at `at`.
    #[inline]
    pub(super) fn for_each_in_the_way(
        &self,
        member: usize,
        at: Vertex,
        mut visit: impl FnMut(usize),
    ) {
        self.views.for_each_near(self.groups[member], at, |v| {
            if let Some(other) = self.occupant(v)
                && other != member
                && self.conflict_near(member, at, other, v)
            {
                visit(other);
            }
        });
    }

    /// Whether `member` may step to `to`, given what is decided. If so, the undecided members
    /// that would have to move have been added to `blockers`; if not, some of them may have been.
    #[inline]
    pub(super) fn admits(&self, member: usize, to: Vertex, blockers: &mut Vec<u16>) -> bool {
        let occupant = self.occupant(to).filter(|&other| other != member);
        if self.occupants[to as usize][NEXT] != 0
            || occupant.is_some_and(|other| self.next[other] == self.now[member])
            || (self.views.forbids_following() && self.follows(member, to, |m| self.is_decided(m)))
        {
            return false;
        }
        if self.is_classic {
            blockers.extend(occupant.filter(|&other| !self.is_decided(other)).map(|m| m as u16));
            return true;
        }
        let mut free = true;
        self.views.for_each_near(self.groups[member], to, |v| {
            let occupants = self.occupants[v as usize];
            if occupants == [0; 2] {
                return;
            }
            let [standing, coming] = occupants.map(|entry| usize::from(entry).checked_sub(1));
            free &= !coming.is_some_and(|other| self.conflict_near(member, to, other, v));
            if let Some(other) = standing
                && other != member
                && !self.is_decided(other)
                && self.conflict_near(member, to, other, v)
            {
                blockers.push(other as u16);
            }
        });
        free
    }

    /// Whether `member` at `to` would conflict with where a member of another group that `counts`
    /// stands now.
    #[inline(never)]
    fn follows(&self, member: usize, to: Vertex, counts: impl Fn(usize) -> bool) -> bool {
        let mut follows = false;
        self.for_each_in_the_way(member, to, |other| {
            follows |= self.groups[other] != self.groups[member] && counts(other);
        });
        follows
    }

    /// Once all have decided, turns each move that follows another group into a wait, and then each
    /// move of a sibling into the place that is not left after all. They are added to `postponed`.
    pub(super) fn hold_followers(&mut self, postponed: &mut Vec<Move>) {
        let moves = |member: usize| self.next[member] != self.now[member];
        let mut held: Vec<usize> = (self.trail.iter().rev().map(|&member| usize::from(member)))
            .filter(|&member| moves(member) && self.follows(member, self.next[member], |_| true))
            .collect();
        while let Some(member) = held.pop() {
            let from = self.now[member];
            let to = std::mem::replace(&mut self.next[member], from);
            if to != from {
                self.occupants[to as usize][NEXT] = 0;
                postponed.push(Move { member, from, to });
                self.views.for_each_near(self.groups[member], from, |v| {
                    let coming = usize::from(self.occupants[v as usize][NEXT]).checked_sub(1);
                    held.extend(coming.filter(|&other| self.conflict(member, from, other, v)));
                });
            }
        }
    }

    #[inline]
    pub(super) fn reserve(&mut self, member: usize, to: Vertex) {
        self.next[member] = to;
        self.occupants[to as usize][NEXT] = member as u16 + 1;
        self.trail.push(member as u16);
    }

    /// How many members are decided.
    #[inline]
    pub(super) fn decisions(&self) -> usize {
        self.trail.len()
    }

    /// Takes back all but the first `decisions`.
    #[inline]
    pub(super) fn undo(&mut self, decisions: usize) {
        for member in self.trail.drain(decisions..) {
            let to = std::mem::replace(&mut self.next[usize::from(member)], UNDECIDED);
            self.occupants[to as usize][NEXT] = 0;
        }
    }
}
