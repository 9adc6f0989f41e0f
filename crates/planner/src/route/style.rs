//! How a path that is traced back from its goal chooses among equally good steps.

use fastrand::Rng;

/// The fifth way to reach a cell, after its four sides.
pub(super) const WAIT: usize = 4;

/// One path's habits. All paths wait as late as they can; they differ in the sides that they
/// prefer and in how often they change their minds, so that they spread over open ground.
pub(super) struct Style {
    order: [usize; 5],
    turning: u8,
}

impl Style {
    pub(super) fn new(rng: &mut Rng) -> Self {
        let mut order = [WAIT, 0, 1, 2, 3];
        rng.shuffle(&mut order[1..]);
        Self { order, turning: [0, 16, 64, 255][rng.usize(..4)] }
    }

    /// The ways to reach a cell, the preferred first.
    #[inline]
    pub(super) fn order(&mut self, rng: &mut Rng) -> [usize; 5] {
        let [chance, a, b, ..] = rng.u64(..).to_le_bytes();
        if chance < self.turning {
            self.order.swap(1 + usize::from(a % 4), 1 + usize::from(b % 4));
        }
        self.order
    }
}
