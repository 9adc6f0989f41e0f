//! The secret side, tested through its public interface.

mod audit;
mod audit_runs;
mod choices;
mod exactness;
mod forming;
mod rotations;
mod row_order;
mod rules;
mod stations;
mod trips;
mod typical;

use std::sync::Arc;

use veilpath_core::{Cell, Graph, Member, Views};
use veilpath_privacy::{RealTrips, SecretRng, Trip, TripDistribution};

fn map(drawing: &str) -> Arc<Graph> {
    Arc::new(Graph::from_ascii(drawing).unwrap())
}

fn open(width: u32, height: u32) -> Arc<Graph> {
    Arc::new(Graph::grid(width, height, &vec![true; (width * height) as usize]).unwrap())
}

fn square(graph: &Arc<Graph>, agents: usize, radius: u32) -> Views {
    Views::square(graph.clone(), agents, radius).unwrap()
}

/// The member from column and row `ends[..2]` to column and row `ends[2..]`.
fn member(graph: &Graph, [sx, sy, gx, gy]: [u32; 4]) -> Member {
    let at = |x, y| graph.vertex_at(Cell::new(x, y)).unwrap();
    Member { start: at(sx, sy), goal: at(gx, gy) }
}

fn secret(graph: &Graph, ends: &[[u32; 4]]) -> Vec<Trip> {
    ends.iter().map(|&ends| member(graph, ends).into()).collect()
}

fn real(graph: &Arc<Graph>, radius: u32, ends: &[[u32; 4]]) -> RealTrips {
    RealTrips::new(square(graph, ends.len(), radius), secret(graph, ends)).unwrap()
}

fn seeded(seed: u64) -> SecretRng {
    SecretRng::insecure_from_seed(seed)
}

fn uniform() -> TripDistribution {
    TripDistribution::uniform()
}
