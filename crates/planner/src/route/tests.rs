//! Both routers against a plain search of every vertex at every step.

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{AgentProfile, Cell, Graph, Member, Place, Problem, Sensor, Vertex, Views};

use super::{
    IntervalRouter, Path, PathQuery, Router, TileHeuristic, TileRouter, Tiling, paths_conflict,
};
use crate::SolverOptions;
use crate::distances::Distances;
use crate::search::Context;

/// Hands `test` a context for `problem`, and a way to make tile routers.
pub(crate) fn with_context(
    problem: &Problem,
    test: impl for<'a> FnOnce(&'a Context<'a>, &dyn Fn() -> Box<dyn Router + 'a>),
) {
    let options =
        SolverOptions { time_limit: std::time::Duration::MAX, ..SolverOptions::default() };
    let (clock, distances) = (options.start_clock(), Distances::default());
    assert!(distances.prepare(problem, 1, &clock));
    let tiling = Tiling::new(problem).unwrap();
    let heuristics: Vec<_> = problem
        .members()
        .iter()
        .map(|&m| TileHeuristic::new(problem.graph(), &tiling, m))
        .collect();
    let shortest = heuristics.iter().map(|heuristic| heuristic.shortest).collect();
    let context = Context::new(problem, &options, &clock, distances, shortest);
    test(&context, &|| Box::new(TileRouter::new(&context, &tiling, &heuristics)));
}

/// A grid of up to three tiles a side, or a one-way roadmap, with as many members as fit.
fn random_problem(rng: &mut Rng, is_general: bool, has_fleets: bool) -> Option<Problem> {
    let graph = Arc::new(if is_general && rng.bool() {
        let edges: Vec<_> = (0..90).map(|_| (rng.u32(..30), rng.u32(..30))).collect();
        let pairs: Vec<_> =
            (0..rng.u32(..2) * 12).map(|_| (rng.u32(..30), rng.u32(..30))).collect();
        Graph::roadmap(vec![Place::default(); 30], &edges).ok()?.with_exclusions(&pairs, 0).ok()?
    } else {
        let (width, height) = (rng.u32(2..20), rng.u32(2..20));
        Graph::grid(
            width,
            height,
            &(0..width * height).map(|_| rng.u8(..6) > 0).collect::<Vec<_>>(),
        )
        .ok()?
    });
    let (k, vertices, radius) =
        (rng.usize(1..4), graph.vertex_count() as u32, f64::from([0, 1, 1, 2, 5][rng.usize(..5)]));
    let (mut profiles, mut members, mut problem) = (Vec::new(), Vec::new(), None);
    for _ in 0..25 {
        let sensor = match rng.u8(..3) {
            _ if !is_general => Sensor::Square(radius),
            0 => Sensor::Table(
                (0..vertices / 2).map(|_| (rng.u32(..vertices), rng.u32(..vertices))).collect(),
            ),
            hops => Sensor::Hops(u32::from(hops) - 1),
        };
        let fleet = if has_fleets { rng.u32(..12) } else { profiles.len() as u32 };
        profiles.push(AgentProfile::new(sensor).in_fleet(fleet));
        members.extend(
            (0..k).map(|_| Member { start: rng.u32(..vertices), goal: rng.u32(..vertices) }),
        );
        match Problem::new(Views::new(graph.clone(), profiles.clone()).ok()?, k, members.clone()) {
            Ok(larger) => problem = Some(larger),
            Err(_) => {
                profiles.pop();
                members.truncate(k * profiles.len());
            }
        }
    }
    problem
}

fn earliest_arrival(problem: &Problem, others: &[(usize, Path)], member: usize) -> Option<usize> {
    let (graph, Member { start, goal }) = (problem.graph(), problem.members()[member]);
    let is_clear = |from: Vertex, to: Vertex, step: usize| {
        others.iter().all(|(other, path)| {
            let theirs = [step - 1, step].map(|step| path[step.min(path.len() - 1)]);
            let [i, j] = [member, *other].map(|member| problem.group_of(member));
            !problem.views().step_conflict(i, [from, to], j, theirs)
        })
    };
    let horizon = others.iter().map(|(_, path)| path.len()).max().unwrap_or(0);
    let mut reached = vec![start];
    for step in 0.. {
        if reached.contains(&goal) && (step + 1..=horizon).all(|later| is_clear(goal, goal, later))
        {
            return Some(step);
        }
        let moves = reached.iter().flat_map(|&from| {
            graph.successors(from).iter().copied().chain([from]).map(move |to| (from, to))
        });
        let mut next: Vec<Vertex> =
            moves.filter(|&(from, to)| is_clear(from, to, step + 1)).map(|(_, to)| to).collect();
        next.sort_unstable();
        next.dedup();
        if step > horizon && next == reached {
            break;
        }
        reached = next;
    }
    None
}

/// Routes and ejects at random. Returns how many searches were delayed, and how many had no path.
fn exercise(context: &Context, router: &mut dyn Router, rng: &mut Rng) -> (usize, usize) {
    let (problem, mut delayed, mut blocked) = (context.problem, 0, 0);
    for _ in 0..3 * problem.members().len() {
        let member = rng.usize(..problem.members().len());
        router.remove(member);
        let others: Vec<_> = (0..problem.members().len())
            .filter_map(|m| Some((m, router.path(m)?.clone())))
            .collect();
        let conflicting = |path: &Path| -> Vec<usize> {
            others
                .iter()
                .filter(|(other, theirs)| paths_conflict(problem, (member, path), (*other, theirs)))
                .map(|o| o.0)
                .collect()
        };
        let expected = earliest_arrival(problem, &others, member);
        let exact = PathQuery { member, price: None, bound: 400, detour_steps: None };
        let found = router.find(exact, rng);
        assert_eq!(found.as_ref().map(|path| path.len() - 1), expected);
        if let Some(arrival @ 1..) = expected {
            assert!(router.find(PathQuery { bound: arrival as u32, ..exact }, rng).is_some());
            assert!(router.find(PathQuery { bound: arrival as u32 - 1, ..exact }, rng).is_none());
        }
        let quick = router.find(PathQuery { detour_steps: Some(10), ..exact }, rng);
        let priced = router
            .find(PathQuery { price: Some(1000), bound: u32::MAX, ..exact }, rng)
            .expect("some path exists");
        for path in [&found, &quick].into_iter().flatten() {
            assert_eq!(conflicting(path), []);
        }
        assert!(
            expected.is_none_or(
                |arrival| priced.len() - 1 == arrival && conflicting(&priced).is_empty()
            )
        );
        for path in [&found, &quick].into_iter().flatten().chain([&priced]) {
            assert_eq!(
                Member { start: path[0], goal: path[path.len() - 1] },
                problem.members()[member]
            );
            assert!(
                path.windows(2).all(|pair| pair[0] == pair[1]
                    || problem.graph().successors(pair[0]).contains(&pair[1]))
            );
        }
        let forced = router
            .find(PathQuery { price: Some(rng.u32(1..9)), bound: u32::MAX, ..exact }, rng)
            .expect("some path exists");
        let mut met = router.in_the_way(member, &forced, 0, usize::MAX);
        met.sort_unstable();
        assert_eq!(met, conflicting(&forced));
        met.into_iter().for_each(|other| router.remove(other));
        router.insert(member, forced, rng.u32(1..4));
        delayed += usize::from(
            expected.is_some_and(|arrival| arrival > context.shortest[member] as usize),
        );
        blocked += usize::from(expected.is_none());
    }
    (delayed, blocked)
}

#[test]
fn routers_agree_with_a_time_expanded_search() {
    let (options, mut delayed, mut blocked) =
        (SolverOptions { time_limit: std::time::Duration::MAX, ..Default::default() }, 0, 0);
    for seed in 0..240 {
        let mut rng = Rng::with_seed(seed);
        let (no_following, has_fleets) = (seed >= 160, seed < 160 || seed % 3 == 0);
        let Some(problem) = random_problem(&mut rng, seed % 4 == 0, has_fleets) else { continue };
        let views = problem.views().clone().with_no_following(no_following);
        let problem = Problem::new(views, problem.k(), problem.members().to_vec()).unwrap();
        let (clock, distances, graph) =
            (options.start_clock(), Distances::default(), problem.graph());
        assert!(distances.prepare(&problem, 1, &clock));
        let shortest = problem
            .members()
            .iter()
            .map(|m| graph.distances_to(m.goal)[m.start as usize])
            .collect();
        let context = Context::new(&problem, &options, &clock, distances, shortest);
        let mut counts = Vec::new();
        // There the table of intervals is stricter than the rule.
        if !(no_following && has_fleets) {
            counts.push(exercise(&context, &mut IntervalRouter::new(&context), &mut rng));
        }
        if let Some(tiling) = Tiling::new(&problem) {
            let heuristics: Vec<_> =
                problem.members().iter().map(|&m| TileHeuristic::new(graph, &tiling, m)).collect();
            assert!(
                heuristics.iter().map(|heuristic| &heuristic.shortest).eq(&context.shortest),
                "seed {seed}"
            );
            counts.push(exercise(
                &context,
                &mut TileRouter::exact(&context, &tiling, &heuristics),
                &mut rng,
            ));
        }
        delayed += counts.iter().map(|count| count.0).sum::<usize>();
        blocked += counts.iter().map(|count| count.1).sum::<usize>();
    }
    assert!(
        delayed > 500 && blocked > 100,
        "the cases are too easy: {delayed} delayed, {blocked} blocked"
    );
}

/// The example drawn in `tiles/priced.rs`.
#[test]
fn a_low_price_leads_through_another_member_and_a_high_price_round_it() {
    let graph = Arc::new(Graph::from_ascii("..... .###. .....").unwrap());
    let [start, parked, goal] = [0, 2, 4].map(|x| graph.vertex_at(Cell::new(x, 0)).unwrap());
    let members = vec![Member { start, goal }, Member { start: parked, goal: parked }];
    let problem = Problem::new(Views::square(graph, 2, 0).unwrap(), 1, members).unwrap();
    with_context(&problem, |context, tile_router| {
        for mut router in [tile_router(), Box::new(IntervalRouter::new(context))] {
            router.insert(1, [parked].into(), 2);
            for (price, arrival) in [(1, 4), (30, 8)] {
                let query = PathQuery {
                    member: 0,
                    price: Some(price),
                    bound: u32::MAX,
                    detour_steps: None,
                };
                let path = router.find(query, &mut Rng::with_seed(0)).unwrap();
                assert_eq!(path.len() - 1, arrival, "price {price}");
            }
        }
    });
}

#[test]
fn tiles_serve_a_grid_of_millions_of_cells_unless_its_trips_wind_without_end() {
    let graph = Arc::new(Graph::grid(2000, 2000, &vec![true; 4_000_000]).unwrap());
    let views = Views::square(graph, 1, 1).unwrap();
    let problem = Problem::new(views, 1, vec![Member { start: 0, goal: 1 }]).unwrap();
    let tiling = Tiling::new(&problem).unwrap();
    assert!(tiling.suits(&[4_000]) && !tiling.suits(&[4_000, 500_000]));
}
