//! The ground that members have claimed for their routes, and that others must keep off.

use veilpath_core::Vertex;

use super::floor::Floor;

/// Who may stand on a vertex: anybody, nobody, or only the fleet of this number less one.
type Claim = u16;
const ANYBODY: Claim = 0;
const NOBODY: Claim = Claim::MAX;

/// Claims are made tentatively, can be taken back, and are then settled for the rest of the step.
pub(super) struct Claims {
    /// For each vertex, all claims and the settled ones.
    marks: Vec<[Claim; 2]>,
    /// The vertices whose claim changed, with what it was.
    trail: Vec<(Vertex, Claim)>,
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

    /// Claims `at` for `member`, and its surroundings against other fleets. Reports who is there.
    #[inline]
    pub(super) fn claim(
        &mut self,
        floor: &Floor,
        member: usize,
        at: Vertex,
        mut found: impl FnMut(usize),
    ) {
        let own = floor.fleets[member] + 1;
        floor.views.for_each_near(floor.groups[member], at, |v| {
            let old = self.marks[v as usize][0];
            let new = if v != at && (old == ANYBODY || old == own) { own } else { NOBODY };
            if new != old {
                self.marks[v as usize][0] = new;
                self.trail.push((v, old));
            }
            if let Some(other) = floor.occupant(v)
                && other != member
                && floor.conflict_near(member, at, other, v)
            {
                found(other);
            }
        });
    }

    /// Whether any claim keeps `fleet` off `v`.
    #[inline]
    pub(super) fn bars(&self, fleet: u16, v: Vertex) -> bool {
        ![ANYBODY, fleet + 1].contains(&self.marks[v as usize][0])
    }

    /// Whether a settled claim keeps `fleet` off `v`.
    #[inline]
    pub(super) fn bars_firmly(&self, fleet: u16, v: Vertex) -> bool {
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
