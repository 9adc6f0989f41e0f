//! Vehicles with a size, lanes that cross and mutex groups, held to a replay in metres.

mod curves;
mod layouts;
mod replay;
mod sites;

use std::time::Duration;

use fastrand::Rng;
use veilpath::{
    AgentProfile, Extension, Graph, Member, Plan, Policy, Problem, RefineOptions, Sensor, Site,
    Solver, SolverOptions, Stage, Vertex, Views,
};

use replay::{gap, instants, step};

/// One thread, and a limit that is counted in work.
fn counted(solver: Solver, millis: u64) -> SolverOptions {
    let mut options = SolverOptions::default();
    (options.solver, options.threads, options.counts_work) = (solver, 1, true);
    options.time_limit = Duration::from_millis(millis);
    options
}

fn motions(graph: &Graph) -> Vec<[Vertex; 2]> {
    let from = |u| graph.successors(u).iter().copied().chain([u]).map(move |v| [u, v]);
    graph.vertices().flat_map(from).collect()
}

#[test]
fn every_step_that_the_model_allows_is_safe_in_metres() {
    let mut faults = std::collections::BTreeSet::new();
    for seed in 0..75 {
        let (site, world) = sites::any(seed);
        let stored = Site::from_bytes(&site.to_bytes()).unwrap();
        assert!(stored.is_same_map(site.graph()) && stored.to_bytes() == site.to_bytes());
        let fleet = AgentProfile::new(Sensor::Square(0.0)).in_fleet(0);
        let views = Views::new(stored.graph().clone(), vec![fleet; 2]).unwrap();
        let (graph, all) = (views.graph(), motions(views.graph()));
        for (index, &a) in all.iter().enumerate() {
            assert!(!world.hits_obstacle(step(graph, a)), "seed {seed}: {a:?}");
            // On a floor all cells are alike, so a sample will do.
            for &b in all[..index].iter().step_by(1 + all.len() / 150) {
                let is_allowed =
                    a != [b[1], b[0]] && (0..2).all(|end| !views.conflict(0, a[end], 1, b[end]));
                if !is_allowed && faults.len() == 3 {
                    continue;
                }
                let fault = world.fault(step(graph, a), step(graph, b));
                assert!(!is_allowed || fault.is_none(), "seed {seed}: {a:?}, {b:?}: {fault:?}");
                faults.extend(fault);
            }
        }
    }
    assert_eq!(faults.len(), 3, "the sites must hold every kind of fault");
}

#[test]
fn a_step_without_entries_passes_the_checker_only_if_it_is_safe_in_metres() {
    let (mut safe, mut passed, mut refused) = (0, 0, 0);
    for seed in 0..150 {
        let (site, world) = sites::roadmap(&mut Rng::with_seed(seed), 9);
        let (graph, bare) = (site.graph(), site.graph().without_exclusions().unwrap());
        let views = Views::square(graph.clone(), 2, 0).unwrap();
        let all = motions(&bare);
        let skips = |&&[u, v]: &&[Vertex; 2]| u != v && !graph.successors(u).contains(&v);
        for (&a, &b) in all.iter().filter(skips).flat_map(|a| all.iter().map(move |b| (a, b))) {
            let plan = Plan::new(vec![a.to_vec(), b.to_vec()]);
            let Ok(problem) = Problem::new(views.clone(), 1, plan.members()) else { continue };
            let fault = world.fault(step(graph, a), step(graph, b));
            let passes = veilpath::check(&problem, &plan, Stage::Planned).is_ok();
            assert!(!passes || fault.is_none(), "seed {seed}: {a:?}, {b:?}: {fault:?}");
            safe += usize::from(fault.is_none());
            passed += usize::from(passes);
            refused += usize::from(fault.is_some());
        }
    }
    assert!(refused > 1000 && 10 * passed > 9 * safe, "{passed} of {safe}, {refused}");
}

#[test]
fn a_standing_vehicle_blocks_only_the_lanes_that_it_is_on_or_near() {
    let mut passed = 0;
    for seed in 0..300 {
        let (site, world) = sites::roadmap(&mut Rng::with_seed(seed), 9);
        let graph = site.graph();
        let has_mutex = !world.mutex_places.is_empty() || !world.mutex_lanes.is_empty();
        for parked in (0..9).filter(|_| world.obstacles.is_empty() && !has_mutex) {
            for &[from, to] in &world.lanes {
                let lane = [world.places[from], world.places[to]];
                if instants(lane).all(|at| gap(at, world.places[parked]) > 2.0 * world.radius + 0.1)
                {
                    let is_open =
                        |v: Vertex| v as usize != parked && !graph.excludes(parked as Vertex, v);
                    let mut reached = vec![from as Vertex];
                    for next in 0.. {
                        let Some(&at) = reached.get(next).filter(|&&at| is_open(at)) else { break };
                        let onward = graph.successors(at).iter().filter(|&&v| is_open(v));
                        let new: Vec<_> = onward.filter(|v| !reached.contains(v)).collect();
                        reached.extend(new);
                    }
                    assert!(reached.contains(&(to as Vertex)), "seed {seed}: {parked}, {lane:?}");
                    passed += 1;
                }
            }
        }
    }
    assert!(passed > 5000, "{passed}");
}

/// Random walks, one member at a time, which make a valid plan with much to refine.
fn wander(rng: &mut Rng, views: &Views, k: usize) -> Option<Plan> {
    let (graph, mut now) = (views.graph(), Vec::new());
    let fits = |now: &[Vertex], member: usize, v: Vertex| {
        let is_clear =
            |(other, &u)| other == member || !views.conflict(member / k, v, other / k, u);
        now.iter().enumerate().all(is_clear)
    };
    for member in 0..views.agent_count() * k {
        now.push((0..50).map(|_| rng.u32(graph.trip_ends())).find(|&v| fits(&now, member, v))?);
    }
    let mut paths: Vec<_> = now.iter().map(|&v| vec![v]).collect();
    for member in (0..now.len()).cycle().take(40 * now.len()) {
        let next = rng.choice(graph.successors(now[member]));
        now[member] = next.copied().filter(|&v| fits(&now, member, v)).unwrap_or(now[member]);
        paths.iter_mut().zip(&now).for_each(|(path, &v)| path.push(v));
    }
    Some(Plan::new(paths))
}

#[test]
fn every_solver_and_every_refinement_keeps_vehicles_apart() {
    let (mut problems, mut solved, mut saved) = (0, [0; Solver::ALL.len()], 0);
    for seed in 0..90 {
        let ((site, world), rng) = (sites::any(seed), &mut Rng::with_seed(!seed));
        let (k, sensor) = (rng.usize(1..3), Sensor::Hops(rng.u32(..2)));
        let sensor = if rng.bool() { sensor } else { Sensor::Square(0.0) };
        let fleets = rng.u32(1..4);
        let profile = |_| AgentProfile::new(sensor.clone()).in_fleet(rng.u32(..fleets));
        let views = Views::new(site.graph().clone(), (0..4 / k).map(profile).collect()).unwrap();
        let Some(walks) = wander(rng, &views, k) else { continue };
        let members: Vec<Member> = walks.members();
        let problem = Problem::new(views, k, members).unwrap();
        let mut plans = vec![walks];
        problems += 1;
        for (count, &solver) in solved.iter_mut().zip(Solver::ALL) {
            let outcome = veilpath::plan(&problem, &counted(solver, 10)).unwrap();
            assert_ne!(outcome.status, veilpath::Status::Unsolvable, "seed {seed}, {solver:?}");
            *count += usize::from(outcome.plan.is_some());
            plans.extend(outcome.plan);
        }
        for plan in &plans {
            assert_eq!(world.replay(site.graph(), plan, 1), Ok(()), "seed {seed}");
        }
        for (&zones, &policy) in
            Extension::ALL.iter().flat_map(|it| [it; 2]).zip(Policy::ALL.iter().cycle())
        {
            let mut options = RefineOptions::default();
            (options.zones, options.policy) = (zones, policy);
            let refined = veilpath::refine(&problem, &plans[0], &options).unwrap().plan;
            assert_eq!(world.replay(site.graph(), &refined, k), Ok(()), "seed {seed}, {options:?}");
            saved += plans[0].soc() - refined.soc();
        }
    }
    assert!(problems > 60 && saved > 1000, "{problems} problems, {saved} steps saved");
    assert_eq!(solved[0], problems, "the default solver must solve all: {solved:?}");
    assert!(solved.iter().all(|&count| 4 * count > 3 * problems), "{solved:?} of {problems}");
}
