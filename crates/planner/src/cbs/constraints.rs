//! What a branch of the search forbids one member.

use rustc_hash::{FxHashMap, FxHashSet};
use veilpath_core::Vertex;

/// A step of a plan, or a cost, which is also a step.
pub(super) type Step = u32;

#[derive(Clone, Copy)]
pub(super) enum Constraint {
    /// Not on this vertex at this step. A region takes one for each of its vertices.
    Off(Vertex, Step),
    /// Not on this vertex at this step or ever after.
    OffFrom(Vertex, Step),
    /// Not along this edge so as to arrive at this step.
    NoMove(Vertex, Vertex, Step),
    CostAtLeast(Step),
    CostAtMost(Step),
}

/// All the constraints on one member, ready to be asked.
pub(super) struct Constraints {
    off: FxHashSet<(Vertex, Step)>,
    off_from: FxHashMap<Vertex, Step>,
    no_move: FxHashSet<(Vertex, Vertex, Step)>,
    pub(super) least_cost: Step,
    pub(super) most_cost: Step,
    /// Past this step, what is allowed no longer depends on the step.
    pub(super) horizon: Step,
}

impl Constraints {
    pub(super) fn new(goal: Vertex, constraints: impl Iterator<Item = Constraint>) -> Self {
        let mut all = Self {
            off: FxHashSet::default(),
            off_from: FxHashMap::default(),
            no_move: FxHashSet::default(),
            least_cost: 0,
            most_cost: Step::MAX,
            horizon: 0,
        };
        for constraint in constraints {
            let step = match constraint {
                Constraint::Off(v, step) => {
                    all.off.insert((v, step));
                    if v == goal {
                        all.least_cost = all.least_cost.max(step + 1);
                    }
                    step
                }
                Constraint::OffFrom(v, step) => {
                    let since = all.off_from.entry(v).or_insert(step);
                    *since = step.min(*since);
                    step
                }
                Constraint::NoMove(from, to, step) => {
                    all.no_move.insert((from, to, step));
                    step
                }
                Constraint::CostAtLeast(cost) => {
                    all.least_cost = all.least_cost.max(cost);
                    cost
                }
                Constraint::CostAtMost(cost) => {
                    all.most_cost = all.most_cost.min(cost);
                    0
                }
            };
            all.horizon = all.horizon.max(step + 1);
        }
        all
    }

    /// Whether the member may go from `from` to `to`, or wait if they are equal, to arrive at `step`.
    #[inline]
    pub(super) fn allow(&self, from: Vertex, to: Vertex, step: Step) -> bool {
        !self.off.contains(&(to, step))
            && self.off_from.get(&to).is_none_or(|&since| step < since)
            && !self.no_move.contains(&(from, to, step))
    }
}
