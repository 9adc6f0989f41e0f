//! The vertices that the swap for views has claimed for routes, and that others must keep off.

use veilpath_core::Vertex;

use super::occupancy::Occupancy;

/// Who may stand on a vertex: [`ANYBODY`], [`NOBODY`], or else only one fleet, whose number is this
/// less one.
type Access = u16;
const ANYBODY: Access = 0;
const NOBODY: Access = Access::MAX;

/// The claims for one leader are tentative and can be undone. They are then settled for the rest of
/// the step.
pub(super) struct Claims {
    /// For each vertex, the effect of all claims, and of the settled ones alone.
    marks: Vec<[Access; 2]>,
    /// The vertices whose claim changed, with what it was.
    trail: Vec<(Vertex, Access)>,
    settled: usize,
}

impl Claims {
    pub(super) fn new(vertices: usize) -> Self {
        Self { marks: vec![[ANYBODY; 2]; vertices], trail: Vec::new(), settled: 0 }
    }

    pub(super) fn clear(&mut self) {
        for (v, _) in self.trail.drain(..) {
            self.marks[v as usize] = [ANYBODY; 2];
        }
        self.settled = 0;
    }

    /// Claims `at` and what it excludes for `member`, and its view against other fleets. Calls
    /// `found` with each member that stands in conflict with `at`.
    #[inline]
    pub(super) fn claim(
        &mut self,
        occupancy: &Occupancy,
        member: usize,
        at: Vertex,
        mut found: impl FnMut(usize),
    ) {
        let own = occupancy.fleets[member] + 1;
        occupancy.views.for_each_near(occupancy.groups[member], at, |v| {
            let old = self.marks[v as usize][0];
            let new = if v != at && (old == ANYBODY || old == own) { own } else { NOBODY };
            if new != old {
                self.marks[v as usize][0] = new;
                self.trail.push((v, old));
            }
            if let Some(other) = occupancy.occupant(v)
                && other != member
                && occupancy.conflict_near(member, at, other, v)
            {
                found(other);
            }
        });
        occupancy.graph.for_each_excluded(at, |v| {
            self.trail.push((v, std::mem::replace(&mut self.marks[v as usize][0], NOBODY)));
        });
    }

    /// Whether any claim keeps `fleet` off `v`.
    #[inline]
    pub(super) fn bars(&self, fleet: u16, v: Vertex) -> bool {
        ![ANYBODY, fleet + 1].contains(&self.marks[v as usize][0])
    }

    /// Whether a settled claim keeps `fleet` off `v`.
    #[inline]
    pub(super) fn bars_settled(&self, fleet: u16, v: Vertex) -> bool {
        ![ANYBODY, fleet + 1].contains(&self.marks[v as usize][1])
    }

    /// A point to [`undo`](Self::undo) to.
    pub(super) fn len(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo(&mut self, len: usize) {
        for (v, old) in self.trail.drain(len..).rev() {
            self.marks[v as usize][0] = old;
        }
    }

    pub(super) fn settle(&mut self) {
        for &(v, _) in &self.trail[self.settled..] {
            self.marks[v as usize][1] = self.marks[v as usize][0];
        }
        self.settled = self.trail.len();
    }
}
