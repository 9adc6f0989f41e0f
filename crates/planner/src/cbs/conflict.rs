//! Conflicts between two paths, and the ways to split the search on one.
//!
//! Every split is sound: each plan that the node allows is allowed by one of the branches.

use veilpath_core::{Problem, UNREACHABLE, Vertex};

use super::constraints::{Constraint, Step};
use crate::search::Context;
use crate::tuning::CBS_MAX_REGION_VERTICES;

/// The first step at which two members' paths conflict.
#[derive(Clone, Copy)]
pub(super) struct Conflict {
    pub(super) members: [usize; 2],
    pub(super) step: Step,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// They conflict where they arrive.
    Places,
    /// Otherwise they exchange vertices, which is an edge conflict.
    Swap,
    /// Otherwise one arrives in conflict with where the member on this side was a step before.
    Following(u8),
}

/// The constraints that one branch adds to each of the conflict's two members.
pub(super) type Branch = [Vec<Constraint>; 2];

#[inline]
pub(super) fn position(path: &[Vertex], step: Step) -> Vertex {
    path[(step as usize).min(path.len() - 1)]
}

pub(super) fn cost(path: &[Vertex]) -> Step {
    path.len() as Step - 1
}

impl Conflict {
    pub(super) fn between(
        problem: &Problem,
        members: [usize; 2],
        [a, b]: [&[Vertex]; 2],
    ) -> Option<Self> {
        let [i, j] = members.map(|member| problem.group_of(member));
        (1..=cost(a).max(cost(b))).find_map(|step| {
            let [u, v] = [a, b].map(|path| [position(path, step - 1), position(path, step)]);
            let views = problem.views();
            let kind = || {
                if views.conflict(i, u[1], j, v[1]) {
                    Kind::Places
                } else if u == [v[1], v[0]] {
                    Kind::Swap
                } else {
                    Kind::Following(views.follows(i, u[1], j, v[0]).into())
                }
            };
            views.step_conflict(i, u, j, v).then(|| Self { members, step, kind: kind() })
        })
    }

    /// The step at which the member on `side` is on the vertex that conflicts.
    pub(super) fn step_of(self, side: usize) -> Step {
        self.step - Step::from(self.kind == Kind::Following(side as u8))
    }

    /// In a target conflict, the side whose member already rests on its goal.
    pub(super) fn parked_side(self, paths: [&[Vertex]; 2]) -> Option<usize> {
        paths.iter().position(|path| self.kind == Kind::Places && cost(path) <= self.step)
    }

    /// Target reasoning: either the parked member finishes later, or the other keeps out of
    /// conflict with that goal from this step on.
    pub(super) fn split_on_target(self, context: &Context, parked: usize) -> Vec<Branch> {
        let goal = context.problem.members()[self.members[parked]].goal;
        let (mut later, mut clear) = (Branch::default(), Branch::default());
        later[parked].push(Constraint::CostAtLeast(self.step + 1));
        clear[parked].push(Constraint::CostAtMost(self.step));
        let around = self.in_contact(context.problem, parked, goal);
        clear[1 - parked].extend(around.into_iter().map(|v| Constraint::VertexFrom(v, self.step)));
        vec![later, clear]
    }

    /// The two members must cost `delay` more between them. There is a branch for each way to share
    /// the delay, as in the increasing cost tree.
    pub(super) fn split_on_costs(paths: [&[Vertex]; 2], delay: Step) -> Vec<Branch> {
        let [first, second] = paths.map(cost);
        let share = |own: Step| {
            let mut branch = [vec![Constraint::CostAtLeast(first + own)], Vec::new()];
            if own < delay {
                branch[0].push(Constraint::CostAtMost(first + own));
                branch[1].push(Constraint::CostAtLeast(second + delay - own));
            }
            branch
        };
        (0..=delay).map(share).collect()
    }

    /// One member keeps out of a region at this step, or the other keeps out of a second region.
    ///
    /// Each vertex of one region conflicts with each vertex of the other, which makes the split
    /// sound. The regions grow in turn, first over `likely`, the members' MDDs at this step. An
    /// edge conflict gets the usual two edge constraints instead. For a member that is followed, the
    /// step is the one before.
    pub(super) fn split_on_regions(
        self,
        context: &Context,
        paths: [&[Vertex]; 2],
        likely: [&[Vertex]; 2],
    ) -> Vec<Branch> {
        let problem = context.problem;
        let (groups, at) = (
            self.members.map(|m| problem.group_of(m)),
            [0, 1].map(|side| position(paths[side], self.step_of(side))),
        );
        let conflict =
            |side: usize, u, v| problem.views().conflict(groups[side], u, groups[1 - side], v);
        let mut branches = vec![Branch::default(), Branch::default()];
        if self.kind == Kind::Swap {
            for side in 0..2 {
                branches[side][side].push(Constraint::Edge(at[1 - side], at[side], self.step));
            }
            return branches;
        }
        let candidates = [0, 1].map(|side| {
            let table = context.distances.of(self.members[side]);
            let start = problem.members()[self.members[side]].start;
            let nearest = table.get(start).saturating_sub(self.step_of(side));
            let mut around = self.in_contact(problem, 1 - side, at[1 - side]);
            around.retain(|&v| v != at[side] && (nearest..UNREACHABLE).contains(&table.get(v)));
            around.retain(|_| self.step_of(side) > 0);
            around.sort_by_cached_key(|&v| (!likely[side].contains(&v), table.get(v)));
            around
        });
        let mut regions = at.map(|v| vec![v]);
        for is_likely in [true, false] {
            for (rank, side) in (0..CBS_MAX_REGION_VERTICES).flat_map(|rank| [(rank, 0), (rank, 1)])
            {
                if let Some(&u) = candidates[side].get(rank)
                    && likely[side].contains(&u) == is_likely
                    && regions[1 - side].iter().all(|&v| conflict(side, u, v))
                {
                    regions[side].push(u);
                }
            }
        }
        for side in 0..2 {
            branches[side][side]
                .extend(regions[side].iter().map(|&v| Constraint::Vertex(v, self.step_of(side))));
        }
        // Nobody can keep off its start at step 0.
        if let Some(side) = (0..2).find(|&side| self.step_of(side) == 0) {
            branches.remove(side);
        }
        branches
    }

    /// Where the other member would conflict with the one on `side` standing at `at`.
    fn in_contact(self, problem: &Problem, side: usize, at: Vertex) -> Vec<Vertex> {
        let [own, other] = [side, 1 - side].map(|side| problem.group_of(self.members[side]));
        let (views, mut around) = (problem.views(), Vec::new());
        views.for_each_in_contact(own, at, views.sensor_index(other), |v| {
            if views.conflict(own, at, other, v) {
                around.push(v);
            }
        });
        around
    }
}
