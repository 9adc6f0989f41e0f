//! Small random plans, on every kind of map, sensor and fleet.

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{AgentProfile, Graph, Place, Plan, Sensor, Vertex, Views};
use veilpath_zones::{RefineOptions, Refinement, Zones, refine};

pub struct Case {
    pub views: Views,
    pub k: usize,
    pub plan: Plan,
}

impl Case {
    pub fn refine(&self, options: &RefineOptions) -> (Refinement, Zones) {
        let mut refined = refine(&self.views, self.k, &self.plan, options).unwrap();
        let zones = refined.zones.take().unwrap();
        (refined, zones)
    }

    /// The steps of the plan and a few after it.
    pub fn steps(&self) -> std::ops::Range<usize> {
        0..self.plan.makespan() + 3
    }

    pub fn groups(&self) -> std::ops::Range<usize> {
        0..self.views.agent_count()
    }

    pub fn zone(&self, zones: &Zones, group: usize, step: usize) -> Vec<Vertex> {
        self.views.graph().vertices().filter(|&v| zones.contains(group, v, step)).collect()
    }

    pub fn positions(&self, group: usize, step: usize) -> Vec<Vertex> {
        (group * self.k..).take(self.k).map(|member| self.plan.position(member, step)).collect()
    }
}

/// `count` seeded cases, each with its seed.
pub fn cases(count: usize) -> impl Iterator<Item = (u64, Case)> {
    (0..).filter_map(|seed| Some((seed, case(&mut Rng::with_seed(seed), false)?))).take(count)
}

/// The same, in which no group may follow another.
pub fn cases_without_following(count: usize) -> impl Iterator<Item = (u64, Case)> {
    (0..).filter_map(|seed| Some((seed, case(&mut Rng::with_seed(seed), true)?))).take(count)
}

fn case(rng: &mut Rng, no_following: bool) -> Option<Case> {
    let graph = Arc::new(if rng.u8(..3) == 0 { roadmap(rng) } else { grid(rng)? });
    let (agents, k) = (rng.usize(1..=4), rng.usize(1..=3));
    let (shared, mixed, fleets) = (sensor(rng, &graph), rng.u8(..3) == 0, rng.u8(..4) == 0);
    let profile = |_| {
        let profile = AgentProfile::new(if mixed { sensor(rng, &graph) } else { shared.clone() });
        if fleets { profile.in_fleet(rng.u32(..3)) } else { profile }
    };
    let profiles = (0..agents).map(profile).collect();
    let views = Views::new(graph, profiles).unwrap().with_no_following(no_following);
    let steps = rng.usize(1..20);
    let plan = wander(&views, k, steps, |count| rng.usize(..count))?;
    Some(Case { views, k, plan })
}

fn grid(rng: &mut Rng) -> Option<Graph> {
    let (width, height) = (rng.u32(2..8), rng.u32(2..8));
    let free: Vec<bool> = (0..width * height).map(|_| rng.u8(..6) != 0).collect();
    Graph::grid(width, height, &free).ok()
}

fn roadmap(rng: &mut Rng) -> Graph {
    let (count, one_way) = (rng.u32(6..24), rng.bool());
    let mut edges = Vec::new();
    for _ in 0..2 * count {
        let from = rng.u32(..count);
        let to = (from + rng.u32(1..5)) % count;
        edges.push((from, to));
        if !one_way || rng.bool() {
            edges.push((to, from));
        }
    }
    let place = |_| Place { name: None, position: Some([rng.f64() * 8.0, rng.f64() * 8.0]) };
    let graph = Graph::roadmap((0..count).map(place).collect(), &edges).unwrap();
    let pairs: Vec<_> = edges.iter().step_by(5).map(|&(u, v)| (u, (v + u % 2) % count)).collect();
    graph.with_exclusions(if count % 2 == 0 { &pairs } else { &[] }, 0).unwrap()
}

fn sensor(rng: &mut Rng, graph: &Graph) -> Sensor {
    let count = graph.vertex_count() as u32;
    match rng.u8(..8) {
        0 | 1 => Sensor::Square(0.0),
        2 => Sensor::Disc(1.2),
        3 => Sensor::Hops(1),
        4 => Sensor::Table((0..count).map(|_| (rng.u32(..count), rng.u32(..count))).collect()),
        5 if graph.grid_size().is_some() => Sensor::Sight(2.3),
        _ => Sensor::Square(1.0),
    }
}

/// A valid plan of random walks, which leaves much to refine. `below` draws a number.
pub fn wander(
    views: &Views,
    k: usize,
    steps: usize,
    mut below: impl FnMut(usize) -> usize,
) -> Option<Plan> {
    let graph = views.graph();
    let fits = |now: &[Vertex], member: usize, v: Vertex| {
        let clear = |(other, &u)| other == member || !views.conflict(member / k, v, other / k, u);
        now.iter().enumerate().all(clear)
    };
    let mut now = Vec::new();
    for member in 0..views.agent_count() * k {
        let mut draws = (0..50).map(|_| below(graph.vertex_count()) as Vertex);
        now.push(draws.find(|&v| fits(&now, member, v))?);
    }
    let mut paths: Vec<Vec<Vertex>> = now.iter().map(|&v| vec![v]).collect();
    for _ in 0..steps {
        let before = now.clone();
        let follows = |member: usize, v: Vertex| {
            before.iter().enumerate().any(|(other, &u)| views.follows(member / k, v, other / k, u))
        };
        // One member moves at a time, so that no two can swap.
        for (member, path) in paths.iter_mut().enumerate() {
            let successors = graph.successors(now[member]);
            let next = successors.get(below(successors.len() + 1));
            let next = next.copied().filter(|&v| fits(&now, member, v) && !follows(member, v));
            now[member] = next.unwrap_or(now[member]);
            path.push(now[member]);
        }
    }
    Some(Plan::new(paths))
}
