//! Plugs another solver into the private flow: `cargo run --example own_solver`.
//!
//! The solver here is plain prioritised planning. It sees only the public problem, and veilpath
//! chooses the mocks before it and checks and refines its plan after it.

use std::collections::{HashMap, VecDeque};

use veilpath::{Graph, Plan, Problem, Request, Setup, Site, SolveOptions, Trips, Vertex};

const HORIZON: usize = 100;

/// Routes the members one after another, each around those before it.
fn prioritised(problem: &Problem) -> Option<Plan> {
    let mut paths = Vec::new();
    for member in 0..problem.members().len() {
        paths.push(route(problem, member, &paths)?);
    }
    Some(Plan::new(paths))
}

/// Breadth-first search through space and time.
fn route(problem: &Problem, member: usize, others: &[Vec<Vertex>]) -> Option<Vec<Vertex>> {
    let (trip, group) = (problem.members()[member], problem.group_of(member));
    let is_clear = |from: Vertex, to: Vertex, step: usize| {
        others.iter().enumerate().all(|(other, path)| {
            let [before, after] = [step, step + 1].map(|at| path[at.min(path.len() - 1)]);
            let swaps = (before, after) == (to, from);
            !swaps && !problem.views().conflict(group, to, problem.group_of(other), after)
        })
    };
    let mut came_from = HashMap::new();
    let mut queue = VecDeque::from([(trip.start, 0)]);
    while let Some((at, step)) = queue.pop_front() {
        if at == trip.goal && (step..HORIZON).all(|later| is_clear(at, at, later)) {
            let back = std::iter::successors(Some((at, step)), |key| came_from.get(key).copied());
            let mut path: Vec<Vertex> = back.map(|(vertex, _)| vertex).collect();
            path.reverse();
            return Some(path);
        }
        for &next in problem.graph().successors(at).iter().chain([&at]) {
            let state = (next, step + 1);
            if step < HORIZON && !came_from.contains_key(&state) && is_clear(at, next, step) {
                came_from.insert(state, (at, step));
                queue.push_back(state);
            }
        }
    }
    None
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let site = Site::new(Graph::grid(20, 20, &[true; 400])?);
    let mut request = Request::new(site.clone(), Setup::new(2, 1));
    request.trips = Some(Trips::from_cells(&site, &[[(2, 2), (17, 17)], [(17, 2), (2, 17)]])?);

    let options = SolveOptions::default();
    let solution = veilpath::solve_with(&request, &options, |problem, _| Ok(prioritised(problem)))?;
    let Some(refined) = &solution.refined else {
        println!("prioritised planning found no plan for these mocks");
        return Ok(());
    };
    for agent in 0..2 {
        let steps = solution.groups.real_path(refined, agent).len() - 1;
        println!("agent {agent} arrives after {steps} steps");
    }
    Ok(())
}
