//! Small sites with room to pass: grids and roadmaps, at random.

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{
    AgentProfile, Class, Classes, Graph, Member, Place, Problem, Sensor, Station, Vertex, Views,
};
use veilpath_fleet::{Delays, Simulation};
use veilpath_privacy::SecretRng;
use veilpath_traffic::{Layout, TrafficOptions};

/// What a vehicle senses, in terms that the replay works out by itself.
#[derive(Clone, Copy)]
pub enum Reach {
    Square(u32),
    Hops(u32),
}

#[derive(Clone)]
pub struct Site {
    pub layout: Arc<Layout>,
    pub reaches: Vec<Reach>,
    pub fleets: Vec<Option<u32>>,
    /// Each vehicle's start. Vehicle i has group i.
    pub starts: Vec<Vertex>,
    /// Each vehicle's goals, with their releases.
    pub orders: Vec<Vec<(Vertex, u64)>>,
}

/// A hall with pillars that stand apart.
fn grid(rng: &mut Rng) -> Graph {
    let (width, height) = (rng.u32(7..13), rng.u32(7..11));
    let is_pillar = |cell: u32| cell % width % 3 == 2 && cell / width % 3 == 2 && rng.u8(..3) == 0;
    let free: Vec<bool> = (0..width * height).map(is_pillar).map(|it| !it).collect();
    Graph::grid(width, height, &free).unwrap()
}

/// Streets round a torus, of which some are one-way, with a few short cuts.
fn roadmap(rng: &mut Rng) -> Graph {
    let (width, height) = (rng.u32(6..10), rng.u32(6..9));
    let mut edges = Vec::new();
    let is_one_way: Vec<bool> =
        (0..width + height).map(|street| street > 0 && rng.u8(..3) == 0).collect();
    for (x, y) in (0..width * height).map(|v| (v % width, v / width)) {
        let (here, east, south) =
            (y * width + x, y * width + (x + 1) % width, (y + 1) % height * width + x);
        for (next, street) in [(east, y), (south, height + x)] {
            edges.push((here, next));
            edges.extend((!is_one_way[street as usize]).then_some((next, here)));
        }
    }
    edges.extend((0..3).map(|_| (rng.u32(..width * height), rng.u32(..width * height))));
    Graph::roadmap(vec![Place::default(); (width * height) as usize], &edges).unwrap()
}

impl Site {
    /// Draws again until the starts are out of each other's view.
    pub fn random(rng: &mut Rng, lockstep: bool) -> Self {
        std::iter::repeat_with(|| Self::draw(rng, lockstep)).flatten().next().unwrap()
    }

    fn draw(rng: &mut Rng, lockstep: bool) -> Option<Self> {
        let is_grid = rng.u8(..3) > 0;
        let graph = if is_grid { grid(rng) } else { roadmap(rng) };
        let (k, vehicles, is_uniform) = (rng.usize(1..=3), rng.usize(2..=4), rng.bool());
        let radii = [(); 4].map(|()| rng.u32(..=1));
        let reach = if is_grid { Reach::Square } else { Reach::Hops };
        let reaches =
            (0..vehicles).map(|it| reach(radii[if is_uniform { 0 } else { it }])).collect();
        let fleets = (0..vehicles).map(|_| (rng.u8(..3) == 0).then_some(0)).collect();
        let mut stations: Vec<Vertex> = graph.vertices().collect();
        rng.shuffle(&mut stations);
        let classes: Vec<_> =
            stations.chunks(k).take(vehicles + rng.usize(..4)).map(<[_]>::to_vec).collect();
        let dwells: Vec<u32> = classes.iter().map(|_| [0, 0, 1, 4][rng.usize(..4)]).collect();
        let mut site =
            Self::new(graph, &classes, &dwells, (reaches, fleets), [rng.u8(..4) > 0, lockstep])?;
        for (vehicle, class) in classes.iter().enumerate().take(vehicles) {
            site.starts[vehicle] = class[rng.usize(..k)];
            let order = |_| {
                (
                    stations[rng.usize(..classes.len() * k)],
                    [0, rng.u64(..80)][usize::from(rng.u8(..4) == 0)],
                )
            };
            site.orders[vehicle] = (0..5).map(order).collect();
            site.orders[vehicle].truncate(rng.usize(..=6));
        }
        Some(site)
    }

    /// Vehicle i starts on the first station of class i, and has no orders yet.
    pub fn new(
        graph: Graph,
        classes: &[Vec<Vertex>],
        dwells: &[u32],
        (reaches, fleets): (Vec<Reach>, Vec<Option<u32>>),
        [shuffles, lockstep]: [bool; 2],
    ) -> Option<Self> {
        let class = |(index, stations): (usize, &Vec<Vertex>)| {
            let mut class =
                Class::new(index.to_string(), stations.iter().map(|&v| Station::new(v)).collect());
            class.dwell = dwells.get(index).copied().unwrap_or(0);
            class
        };
        let all = Classes::new(&graph, classes.iter().enumerate().map(class).collect()).unwrap();
        let profile = |(reach, &fleet): (&Reach, _)| {
            let mut profile = AgentProfile::new(match *reach {
                Reach::Square(radius) => Sensor::Square(radius.into()),
                Reach::Hops(hops) => Sensor::Hops(hops),
            });
            profile.fleet = fleet;
            profile
        };
        let views = Views::new(Arc::new(graph), reaches.iter().zip(&fleets).map(profile).collect())
            .unwrap();
        let homes = &classes[..reaches.len()];
        let members = homes.iter().flatten().map(|&v| Member { start: v, goal: v }).collect();
        let starts = Problem::new(views.with_no_following(!lockstep), all.k(), members).ok()?;
        let layout = Arc::new(Layout::new(starts, Some(all), shuffles).unwrap());
        let (starts, orders) =
            (homes.iter().map(|it| it[0]).collect(), vec![Vec::new(); homes.len()]);
        Some(Self { layout, reaches, fleets, starts, orders })
    }

    /// Vehicles that sense nothing, on a grid that is drawn.
    pub fn drawn(drawing: &str, classes: &[Vec<Vertex>], vehicles: usize) -> Self {
        let blind = (vec![Reach::Square(0); vehicles], vec![None; vehicles]);
        Self::new(Graph::from_ascii(drawing).unwrap(), classes, &[], blind, [true, false]).unwrap()
    }

    pub fn seats(&self) -> Vec<(usize, Vertex)> {
        self.starts.iter().copied().enumerate().collect()
    }

    pub fn simulation(&self, lookahead: usize, delays: Delays, seed: u64) -> Simulation {
        let (mut options, rng) = (TrafficOptions::default(), SecretRng::insecure_from_seed(seed));
        (options.lookahead, options.effort) = (lookahead, 0.05);
        Simulation::new(self.layout.clone(), &self.seats(), options, [delays; 2], rng).unwrap()
    }
}
