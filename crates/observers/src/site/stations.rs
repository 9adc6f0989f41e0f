//! A made-up site on any grid: docks along the left wall, racks in the hall, chargers along the top.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use veilpath_core::{Cell, Station, Vertex, Views};
use veilpath_privacy::SecretRng;

use crate::SimulationError;
use crate::tuning::{BUSY_RACK_RATIO, MIN_DOCK_CLASSES, MIN_RACK_CLASSES, RACKS_PER_BUSY_RACK};

/// How the trips are shared out among the stations of a kind.
#[derive(Clone, Copy)]
pub(super) enum Popularity {
    Equal,
    /// A fifth of the racks are eight times as busy as the rest.
    BusyRacks,
    /// The nth busiest dock or rack has an nth of the trips of the busiest (Zipf's law).
    Zipf,
}

/// The stations of one kind, each with its popularity.
#[derive(Default)]
pub(super) struct Kind(Vec<(Vertex, f64)>);

impl Kind {
    pub(super) fn draw(&self, rng: &mut SecretRng) -> Option<Vertex> {
        self.0.choose_weighted(rng, |station| station.1).ok().map(|station| station.0)
    }

    pub(super) fn popularity(&self, v: Vertex) -> Option<f64> {
        self.0.iter().find(|station| station.0 == v).map(|station| station.1)
    }

    pub(super) fn has(&self, v: Vertex) -> bool {
        self.popularity(v).is_some()
    }
}

/// Stations that are all connected, and all out of each other's view.
#[derive(Default)]
pub(super) struct Stations {
    pub(super) docks: Kind,
    pub(super) racks: Kind,
    pub(super) chargers: Kind,
}

impl Stations {
    /// Up to three agents with k = 3 get 12 docks, 42 racks and 12 chargers. More get more.
    pub(super) fn place(
        views: &Views,
        k: usize,
        popularity: Popularity,
        rng: &mut SecretRng,
    ) -> Result<Self, SimulationError> {
        let graph = views.graph();
        let (width, height) = (graph.grid_size())
            .ok_or(SimulationError::Setting("this observer makes up stations, and needs a grid"))?;
        // One of a few vertices spread over the map lies in its main component.
        let main = (graph.vertices().step_by(graph.vertex_count().div_ceil(5)))
            .map(|hub| graph.vertices().filter(|&v| graph.reaches(hub, v)).collect::<Vec<_>>());
        let mut free = main.max_by_key(Vec::len).unwrap_or_default();
        let mut nearest = |target: Cell| {
            let distance = |v: &Vertex| {
                let Cell { x, y } = graph.cell(*v);
                u64::from(x.abs_diff(target.x)).pow(2) + u64::from(y.abs_diff(target.y)).pow(2)
            };
            let taken =
                free.iter().copied().min_by_key(distance).ok_or(SimulationError::Setting(
                    "the map has no room for the stations that this observer makes up; use fewer \
                 agents, a smaller k or a smaller view",
                ))?;
            let mut near = vec![taken];
            (0..views.agent_count())
                .for_each(|it| views.for_each_near(it, taken, |v| near.push(v)));
            near.sort_unstable();
            free.retain(|v| near.binary_search(v).is_err());
            Ok::<_, SimulationError>(taken)
        };
        // One class more than agents leaves every vehicle a choice.
        let dock_classes = MIN_DOCK_CLASSES.max(views.agent_count() + 1);
        let (docks, racks) = (k * dock_classes, k * MIN_RACK_CLASSES.max(dock_classes));
        let along = |length: u32, index: usize| (length as usize * index / docks) as u32;
        let targets: [Vec<Cell>; 3] = [
            (0..docks).map(|index| Cell::new(0, along(height, index))).collect(),
            (0..docks).map(|it| Cell::new(width / 4 + along(width - width / 4, it), 0)).collect(),
            (0..racks)
                .map(|_| Cell::new(rng.random_range(width / 4..width), rng.random_range(0..height)))
                .collect(),
        ];
        let [docks, chargers, racks] = targets.map(|cells| {
            let mut vertices =
                cells.into_iter().map(&mut nearest).collect::<Result<Vec<_>, _>>()?;
            vertices.shuffle(rng);
            Ok::<_, SimulationError>(vertices)
        });
        let weighted = |vertices: Vec<Vertex>, is_rack: bool| {
            let busy = if is_rack { vertices.len() / RACKS_PER_BUSY_RACK } else { 0 };
            let weight = |rank: usize| match popularity {
                Popularity::BusyRacks if rank < busy => BUSY_RACK_RATIO,
                Popularity::Zipf => 1.0 / (rank + 1) as f64,
                _ => 1.0,
            };
            Kind(vertices.into_iter().enumerate().map(|(rank, v)| (v, weight(rank))).collect())
        };
        Ok(Self {
            docks: weighted(docks?, false),
            racks: weighted(racks?, true),
            chargers: weighted(chargers?, false),
        })
    }

    /// The popularity of the station on `v`; `None` if there is none.
    pub(super) fn popularity(&self, v: Vertex) -> Option<f64> {
        [&self.docks, &self.racks, &self.chargers].into_iter().find_map(|kind| kind.popularity(v))
    }

    /// All of them, as a site would list them to form classes.
    pub(super) fn listed(&self) -> Vec<Station> {
        let kinds = [("dock", &self.docks), ("rack", &self.racks), ("charger", &self.chargers)];
        let of_kind = |(name, kind): (&'static str, &Kind)| {
            kind.0.clone().into_iter().map(move |(vertex, _)| {
                let mut station = Station::new(vertex);
                station.kind = Some(name.to_owned());
                station
            })
        };
        kinds.into_iter().flat_map(of_kind).collect()
    }
}
