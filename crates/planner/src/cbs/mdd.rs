//! The multi-valued decision diagram (MDD): all of a member's paths of one cost.

use rustc_hash::{FxHashMap, FxHashSet};
use veilpath_core::Vertex;

use super::constraints::{Constraints, Step};
use crate::search::Context;
use crate::tuning::MDD_MAX_NODES;

/// Nodes are numbered step by step. The first is the start, and the last is the goal, which leads
/// to itself. An MDD with no nodes says that no path has the cost.
#[derive(Default)]
pub(super) struct Mdd {
    vertices: Vec<Vertex>,
    /// Where each step's nodes begin, and where each node's `targets` begin.
    steps: Vec<u32>,
    edges: Vec<u32>,
    targets: Vec<u32>,
}

impl Mdd {
    /// The paths that cost exactly `cost`, or `None` if they are too many to list.
    pub(super) fn new(
        context: &Context,
        member: usize,
        constraints: &Constraints,
        cost: Step,
    ) -> Option<Self> {
        let (graph, table) = (context.problem.graph(), context.distances.of(member));
        let trip = context.problem.members()[member];
        if !(constraints.min_cost..=constraints.max_cost).contains(&cost) {
            return Some(Self::default());
        }
        let (mut nodes, mut moves) = (vec![(trip.start, 0)], Vec::new());
        let (mut level, mut numbers) = (0..1, FxHashMap::default());
        for step in 1..=cost {
            numbers.clear();
            for node in level.clone() {
                let from = nodes[node].0;
                for &to in graph.successors(from).iter().chain([&from]) {
                    let arrives_early = step == cost && to == from;
                    if table.get(to) <= cost - step
                        && !arrives_early
                        && constraints.allow(from, to, step)
                    {
                        let target = *numbers.entry(to).or_insert_with(|| {
                            nodes.push((to, step));
                            nodes.len() - 1
                        });
                        moves.push((node, target));
                    }
                }
            }
            context.clock.charge(4 * level.len() as u64);
            level = level.end..nodes.len();
            if nodes.len() > MDD_MAX_NODES {
                return None;
            }
        }
        Some(if level.is_empty() { Self::default() } else { Self::pruned(&nodes, moves) })
    }

    /// Keeps the nodes that lead to the last one. `moves` is sorted by where each begins.
    fn pruned(nodes: &[(Vertex, Step)], mut moves: Vec<(usize, usize)>) -> Self {
        let goal = nodes.len() - 1;
        moves.push((goal, goal));
        let mut is_kept = vec![false; nodes.len()];
        is_kept[goal] = true;
        for &(from, to) in moves.iter().rev() {
            is_kept[from] |= is_kept[to];
        }
        let (mut mdd, mut numbers) = (Self::default(), vec![0; nodes.len()]);
        for (node, &(v, step)) in nodes.iter().enumerate().filter(|&(node, _)| is_kept[node]) {
            numbers[node] = mdd.vertices.len() as u32;
            mdd.steps.resize(step as usize + 1, numbers[node]);
            mdd.vertices.push(v);
        }
        for &(from, to) in moves.iter().filter(|&&(_, to)| is_kept[to]) {
            mdd.edges.resize(numbers[from] as usize + 1, mdd.targets.len() as u32);
            mdd.targets.push(numbers[to]);
        }
        mdd.steps.push(mdd.vertices.len() as u32);
        mdd.edges.push(mdd.targets.len() as u32);
        mdd
    }

    pub(super) fn size(&self) -> usize {
        self.vertices.len()
    }

    /// The level of the MDD at `step`.
    pub(super) fn at(&self, step: Step) -> &[Vertex] {
        let step = (step as usize).min(self.steps.len() - 2);
        &self.vertices[self.steps[step] as usize..self.steps[step + 1] as usize]
    }

    fn after(&self, node: u32) -> &[u32] {
        &self.targets[self.edges[node as usize] as usize..self.edges[node as usize + 1] as usize]
    }
}

/// Whether two members have a path each in their MDDs such that the two never conflict, by
/// depth-first search of the MDDs' product. `None` if `states_left` runs out first.
pub(super) fn are_compatible(
    context: &Context,
    members: [usize; 2],
    [first, second]: [&Mdd; 2],
    states_left: &mut usize,
) -> Option<bool> {
    if first.size() == 0 || second.size() == 0 {
        return Some(false);
    }
    let [i, j] = members.map(|member| context.problem.group_of(member));
    let goals = (first.size() as u32 - 1, second.size() as u32 - 1);
    let (mut open, mut seen) = (vec![(0, 0)], FxHashSet::default());
    while let Some((a, b)) = open.pop() {
        if (a, b) == goals {
            return Some(true);
        }
        *states_left = states_left.checked_sub(1)?;
        context.clock.charge(4);
        let (from_u, from_v) = (first.vertices[a as usize], second.vertices[b as usize]);
        for &next_a in first.after(a).iter().rev() {
            for &next_b in second.after(b).iter().rev() {
                let (u, v) = (first.vertices[next_a as usize], second.vertices[next_b as usize]);
                if !context.problem.views().step_conflict(i, [from_u, u], j, [from_v, v])
                    && seen.insert((next_a, next_b))
                {
                    open.push((next_a, next_b));
                }
            }
        }
    }
    Some(false)
}
