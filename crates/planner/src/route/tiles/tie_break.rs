//! Tie-breaking among equally good steps, while a path is traced back from its goal.

use fastrand::Rng;

use crate::tuning::TURN_CHANCES_IN_256;

/// The fifth way to reach a cell, after its four sides.
pub(super) const WAIT: usize = 4;

/// One path's preferences. All paths wait as late as they can. They differ in the directions that
/// they prefer and in how often those change, so that they spread over open ground.
pub(super) struct TieBreaker {
    order: [usize; 5],
    turn_chance: u8,
}

impl TieBreaker {
    pub(super) fn new(rng: &mut Rng) -> Self {
        let mut order = [WAIT, 0, 1, 2, 3];
        rng.shuffle(&mut order[1..]);
        Self { order, turn_chance: TURN_CHANCES_IN_256[rng.usize(..TURN_CHANCES_IN_256.len())] }
    }

    /// The ways to reach a cell, the preferred first.
    #[inline]
    pub(super) fn order(&mut self, rng: &mut Rng) -> [usize; 5] {
        let [chance, a, b, ..] = rng.u64(..).to_le_bytes();
        if chance < self.turn_chance {
            self.order.swap(1 + usize::from(a % 4), 1 + usize::from(b % 4));
        }
        self.order
    }
}
