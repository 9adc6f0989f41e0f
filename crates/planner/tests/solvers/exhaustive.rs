//! The independent answer: Dijkstra's algorithm over every joint move. It shares no code with the
//! solvers, and takes from the model only the graph and who sees what.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use veilpath_core::{Problem, Vertex};

/// The least sum of costs, or `None` if there is no plan.
///
/// A state is where everyone stands, and the set of members that have stopped for good.
pub fn optimum(problem: &Problem) -> Option<u64> {
    let members = problem.members();
    let starts: Vec<Vertex> = members.iter().map(|member| member.start).collect();
    let mut open = BinaryHeap::from([Reverse((0, starts, 0u32))]);
    let mut closed = HashSet::new();
    while let Some(Reverse((cost, at, stopped))) = open.pop() {
        let moving = members.len() as u64 - u64::from(stopped.count_ones());
        if moving == 0 {
            return Some(cost);
        }
        if !closed.insert((at.clone(), stopped)) {
            continue;
        }
        for member in (0..members.len()).filter(|&m| at[m] == members[m].goal) {
            open.push(Reverse((cost, at.clone(), stopped | 1 << member)));
        }
        for next in joint_moves(problem, &at, stopped) {
            let state = (next, stopped);
            if !closed.contains(&state) {
                open.push(Reverse((cost + moving, state.0, stopped)));
            }
        }
    }
    None
}

fn joint_moves(problem: &Problem, at: &[Vertex], stopped: u32) -> Vec<Vec<Vertex>> {
    let mut partial = vec![Vec::new()];
    for (member, &here) in at.iter().enumerate() {
        let moves = if stopped >> member & 1 == 1 { &[] } else { problem.graph().successors(here) };
        let mut longer = Vec::new();
        for before in &partial {
            for &to in moves.iter().chain([&here]) {
                let clashes = |(other, &there): (usize, &Vertex)| {
                    let meet = |u, v| {
                        u == v
                            || problem.graph().excludes(u, v)
                            || in_view(problem, member, u, other, v)
                    };
                    let must_not_follow = problem.views().forbids_following()
                        && member / problem.k() != other / problem.k();
                    meet(to, there)
                        || (to == at[other] && there == here)
                        || (must_not_follow && (meet(to, at[other]) || meet(here, there)))
                };
                if !before.iter().enumerate().any(clashes) {
                    longer.push([&before[..], &[to]].concat());
                }
            }
        }
        partial = longer;
    }
    partial
}

fn in_view(problem: &Problem, a: usize, u: Vertex, b: usize, v: Vertex) -> bool {
    let (views, i, j) = (problem.views(), a / problem.k(), b / problem.k());
    let [first, second] = [i, j].map(|agent| views.profiles()[agent].fleet);
    let are_allies = i == j || (first.is_some() && first == second);
    !are_allies && (views.sees(i, u, v) || views.sees(j, v, u))
}
