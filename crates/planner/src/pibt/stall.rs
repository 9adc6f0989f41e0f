//! Whether a member is getting closer to its goal, which decides when it starts the swap for views.

use fastrand::Rng;

use crate::tuning::{STALLED_STEPS_TO_DEMOTE, STALLED_STEPS_TO_LEAD, STALLED_STEPS_TO_RESEED};

#[derive(Clone, Copy)]
pub(super) struct StallTracker {
    /// The least distance to its goal since it was last there.
    pub(super) best_distance: u32,
    /// The steps since that distance last fell.
    pub(super) stalled_steps: u32,
    /// It claims its route until its distance is down to this.
    claims_until: u32,
    /// Seeds its tie-breaks, so that they stay the same from step to step.
    pub(super) tie_seed: u32,
}

impl StallTracker {
    pub(super) fn new(distance: u32, rng: &mut Rng) -> Self {
        Self {
            best_distance: distance.saturating_add(1),
            stalled_steps: 0,
            claims_until: u32::MAX,
            tie_seed: rng.u32(..),
        }
    }

    /// Takes note of the member's distance at a new step.
    #[inline]
    pub(super) fn observe(&mut self, distance: u32, rng: &mut Rng) {
        if distance <= self.claims_until {
            self.claims_until = u32::MAX;
        }
        if distance < self.best_distance || distance == 0 {
            (self.best_distance, self.stalled_steps) = (distance, 0);
        } else if self.best_distance == 0 {
            // It has been pushed off its goal.
            (self.best_distance, self.tie_seed) = (distance, rng.u32(..));
        } else {
            self.stalled_steps += 1;
            if self.stalled_steps >= STALLED_STEPS_TO_LEAD {
                self.claim_until(self.best_distance - 1);
            }
            if self.stalled_steps.is_multiple_of(STALLED_STEPS_TO_RESEED) {
                self.tie_seed = rng.u32(..);
            }
        }
    }

    pub(super) fn claims_route(&self) -> bool {
        self.claims_until != u32::MAX
    }

    pub(super) fn claim_until(&mut self, distance: u32) {
        self.claims_until = self.claims_until.min(distance);
    }

    /// Whether it has stalled for so long that others should go first. If so, its progress is
    /// measured afresh from `distance`.
    pub(super) fn is_due_for_demotion(&mut self, distance: u32) -> bool {
        let is_due =
            self.stalled_steps > 0 && self.stalled_steps.is_multiple_of(STALLED_STEPS_TO_DEMOTE);
        if is_due {
            (self.best_distance, self.claims_until) = (distance, u32::MAX);
        }
        is_due
    }
}
