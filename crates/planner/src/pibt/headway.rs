//! How a member is getting on, which decides when it asks others to give way.

use fastrand::Rng;

/// Steps without progress before a member claims its route.
const STALL: u32 = 2;
/// Steps without progress between changes of mind, and before it gives up its priority.
const RETHINK: u32 = 32;
const DESPAIR: u32 = 100;

#[derive(Clone, Copy)]
pub(super) struct Headway {
    /// The least distance to its goal since it was last there.
    pub(super) record: u32,
    /// Steps since the record fell.
    pub(super) stalled: u32,
    /// It claims its route until its distance is down to this.
    claims_until: u32,

    /// Decides its arbitrary choices, so that they hold from step to step.
    pub(super) salt: u32,
}

impl Headway {
    pub(super) fn new(distance: u32, rng: &mut Rng) -> Self {
        Self {
            record: distance.saturating_add(1),
            stalled: 0,
            claims_until: u32::MAX,

            salt: rng.u32(..),
        }
    }

    /// Takes note of the member's distance at a new step.
    #[inline]
    pub(super) fn observe(&mut self, distance: u32, rng: &mut Rng) {
        if distance <= self.claims_until {
            self.claims_until = u32::MAX;
        }
        if distance < self.record || distance == 0 {
            (self.record, self.stalled) = (distance, 0);
        } else if self.record == 0 {
            // It has been pushed off its goal.
            (self.record, self.salt) = (distance, rng.u32(..));
        } else {
            self.stalled += 1;
            if self.stalled >= STALL {
                self.claim_until(self.record - 1);
            }
            if self.stalled.is_multiple_of(RETHINK) {
                self.salt = rng.u32(..);
            }
        }
    }

    pub(super) fn claims_route(&self) -> bool {
        self.claims_until != u32::MAX
    }

    pub(super) fn claim_until(&mut self, distance: u32) {
        self.claims_until = self.claims_until.min(distance);
    }

    /// Whether it is time to let others go first. If so, it starts afresh from `distance`.
    pub(super) fn despairs(&mut self, distance: u32) -> bool {
        let despairs = self.stalled > 0 && self.stalled.is_multiple_of(DESPAIR);
        if despairs {
            (self.record, self.claims_until) = (distance, u32::MAX);
        }
        despairs
    }
}
