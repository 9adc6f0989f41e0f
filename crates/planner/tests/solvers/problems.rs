//! Problems drawn in ASCII or at random.

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{AgentProfile, Cell, Graph, Member, Place, Problem, Sensor, Vertex, Views};

/// A grid with square views. Each trip is the start's column and row, then the goal's.
pub fn drawn(map: &str, k: usize, radius: u32, trips: &[[u32; 4]]) -> Problem {
    let graph = Arc::new(Graph::from_ascii(map).unwrap());
    let at = |x, y| graph.vertex_at(Cell::new(x, y)).unwrap();
    let members = trips
        .iter()
        .map(|&[x, y, to_x, to_y]| Member { start: at(x, y), goal: at(to_x, to_y) })
        .collect();
    Problem::new(Views::square(graph, trips.len() / k, radius).unwrap(), k, members).unwrap()
}

/// The same problem on a roadmap with the same edges. It must have radius 0.
pub fn as_roadmap(problem: &Problem) -> Problem {
    let grid = problem.graph();
    let edges: Vec<_> =
        grid.vertices().flat_map(|u| grid.successors(u).iter().map(move |&v| (u, v))).collect();
    let graph = Graph::roadmap(vec![Place::default(); grid.vertex_count()], &edges).unwrap();
    let views = Views::square(Arc::new(graph), problem.views().agent_count(), 0).unwrap();
    Problem::new(views, problem.k(), problem.members().to_vec()).unwrap()
}

/// A grid of which about one cell in `one_in` is a wall.
pub fn grid(rng: &mut Rng, width: u32, height: u32, one_in: u32) -> Graph {
    let free: Vec<bool> =
        (0..width * height).map(|cell| cell == 0 || rng.u32(..one_in) != 0).collect();
    Graph::grid(width, height, &free).unwrap()
}

/// A roadmap of lanes between near numbers, of which some are one-way and may lead into a trap.
pub fn roadmap(rng: &mut Rng, vertices: Vertex) -> Graph {
    let mut edges = Vec::new();
    for u in (1..vertices).chain((2..vertices).step_by(2)) {
        let v = rng.u32(u.saturating_sub(5)..u);
        match rng.u32(..6) {
            0 => edges.push((u, v)),
            1 => edges.push((v, u)),
            _ => edges.extend([(u, v), (v, u)]),
        }
    }
    let place = |v| Place { name: None, position: Some([f64::from(v / 3), f64::from(v % 3)]) };
    Graph::roadmap((0..vertices).map(place).collect(), &edges).unwrap()
}

/// Any sensor that suits the graph, tables that are not symmetric included, and perhaps a fleet.
pub fn profile(rng: &mut Rng, graph: &Graph) -> AgentProfile {
    let count = graph.vertex_count() as Vertex;
    let sensor = match rng.u32(..6) {
        0 => Sensor::Square(0.0),
        1 => Sensor::Square(1.0),
        2 => Sensor::Disc(1.0),
        3 if graph.grid_size().is_some() => Sensor::Sight(2.0),
        4 => Sensor::Hops(1),
        _ => Sensor::Table((0..count).map(|v| (v, rng.u32(..count))).collect()),
    };
    let profile = AgentProfile::new(sensor);
    if rng.u32(..3) == 0 { profile.in_fleet(rng.u32(..2)) } else { profile }
}

/// Random trips that make a problem, if they are found soon.
pub fn with_trips(rng: &mut Rng, views: Views, k: usize) -> Option<Problem> {
    let (graph, mut members) = (views.graph(), Vec::<Member>::new());
    let count = graph.vertex_count() as Vertex;
    for _ in 0..50 * k * views.agent_count() {
        let (new, group) =
            (Member { start: rng.u32(..count), goal: rng.u32(..count) }, members.len() / k);
        let clashes = |(other, old): (usize, &Member)| {
            views.conflict(group, new.start, other / k, old.start)
                || views.conflict(group, new.goal, other / k, old.goal)
        };
        if graph.reaches(new.start, new.goal) && !members.iter().enumerate().any(clashes) {
            members.push(new);
        }
        if members.len() == k * views.agent_count() {
            return Some(Problem::new(views, k, members).unwrap());
        }
    }
    None
}

/// The same starts, with goals where random walks end, so that a plan is known to exist.
pub fn made_solvable(rng: &mut Rng, problem: &Problem) -> Problem {
    let (views, k, mut members) = (problem.views(), problem.k(), problem.members().to_vec());
    members.iter_mut().for_each(|member| member.goal = member.start);
    for _ in 0..100 * members.len() {
        let walker = rng.usize(..members.len());
        let Some(&to) = rng.choice(problem.graph().successors(members[walker].goal)) else {
            continue;
        };
        let is_clear = |(other, member): (usize, &Member)| {
            other == walker || !views.conflict(walker / k, to, other / k, member.goal)
        };
        if members.iter().enumerate().all(is_clear) {
            members[walker].goal = to;
        }
    }
    Problem::new(views.clone(), k, members).unwrap()
}

/// Groups of 2 with radius 1 on a 24 × 24 grid: easy to solve, and too large to prove optimal.
pub fn crowd() -> Problem {
    let mut rng = Rng::with_seed(1);
    let graph = Arc::new(grid(&mut rng, 24, 24, 12));
    with_trips(&mut rng, Views::square(graph, 14, 1).unwrap(), 2).unwrap()
}
