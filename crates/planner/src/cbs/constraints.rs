//! The constraints that a branch of the constraint tree puts on one member.

use rustc_hash::{FxHashMap, FxHashSet};
use veilpath_core::Vertex;

/// A step of a plan, or a cost, which is also a step.
pub(super) type Step = u32;

#[derive(Clone, Copy)]
pub(super) enum Constraint {
    /// Not on this vertex at this step. A region takes one for each of its vertices.
    Vertex(Vertex, Step),
    /// Not on this vertex at this step or ever after.
    VertexFrom(Vertex, Step),
    /// Not along this edge so as to arrive at this step.
    Edge(Vertex, Vertex, Step),
    /// The member reaches its goal for good no sooner than this.
    CostAtLeast(Step),
    /// It does so no later than this.
    CostAtMost(Step),
}

/// The constraint table of one member.
pub(super) struct Constraints {
    vertices: FxHashSet<(Vertex, Step)>,
    vertices_from: FxHashMap<Vertex, Step>,
    edges: FxHashSet<(Vertex, Vertex, Step)>,
    pub(super) min_cost: Step,
    pub(super) max_cost: Step,
    /// Past this step, what is allowed no longer depends on the step.
    pub(super) horizon: Step,
}

impl Constraints {
    pub(super) fn new(goal: Vertex, constraints: impl Iterator<Item = Constraint>) -> Self {
        let mut all = Self {
            vertices: FxHashSet::default(),
            vertices_from: FxHashMap::default(),
            edges: FxHashSet::default(),
            min_cost: 0,
            max_cost: Step::MAX,
            horizon: 0,
        };
        for constraint in constraints {
            let step = match constraint {
                Constraint::Vertex(v, step) => {
                    all.vertices.insert((v, step));
                    if v == goal {
                        all.min_cost = all.min_cost.max(step + 1);
                    }
                    step
                }
                Constraint::VertexFrom(v, step) => {
                    let since = all.vertices_from.entry(v).or_insert(step);
                    *since = step.min(*since);
                    step
                }
                Constraint::Edge(from, to, step) => {
                    all.edges.insert((from, to, step));
                    step
                }
                Constraint::CostAtLeast(cost) => {
                    all.min_cost = all.min_cost.max(cost);
                    cost
                }
                Constraint::CostAtMost(cost) => {
                    all.max_cost = all.max_cost.min(cost);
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
        !self.vertices.contains(&(to, step))
            && self.vertices_from.get(&to).is_none_or(|&since| step < since)
            && !self.edges.contains(&(from, to, step))
    }
}
