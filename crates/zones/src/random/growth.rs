//! What random growth needs to know about the zones of one step.

use veilpath_core::Vertex;

/// A group or a fleet plus one. `MAX_MEMBERS` leaves the two values below free.
pub(super) type OwnerId = u16;
pub(super) const NOBODY: OwnerId = 0;
pub(super) const SEVERAL: OwnerId = OwnerId::MAX;

#[inline]
pub(super) fn is_open(mark: OwnerId, own: OwnerId) -> bool {
    (mark == NOBODY) | (mark == own)
}

/// The zones of one step while they grow. Both implementations list the same vertices in the same
/// order.
pub(super) trait GrowingZones {
    /// Empties the zones. `previous` has the owner of each vertex at the step before.
    fn begin_step(&mut self, previous: &[OwnerId]);
    /// The slot by which the other methods know `v`.
    fn slot(&self, v: Vertex) -> u32;
    /// Keeps the other groups from adding anything that conflicts with `group` on `slot`.
    fn bar(&mut self, group: usize, slot: u32);
    /// Adds `slot` to a zone, and to its `frontier` the allowed neighbours not yet there.
    fn add(&mut self, group: usize, slot: u32, frontier: &mut Vec<u32>);
    /// Whether a slot in the group's frontier is still allowed.
    fn is_allowed(&self, group: usize, slot: u32) -> bool;
    fn owner(&self, v: Vertex) -> OwnerId;
}
