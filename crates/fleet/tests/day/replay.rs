//! The independent judge. It knows the map's edges and coordinates, and where each vehicle is.

use veilpath_core::{Graph, Vertex};
use veilpath_fleet::Simulation;

use crate::sites::{Reach, Site};

/// The real paths, the tick at which each order was done, and the public trace.
#[derive(Default)]
pub struct Day {
    pub paths: Vec<Vec<Vertex>>,
    pub done: Vec<Vec<usize>>,
    pub trace: Vec<Vec<Vertex>>,
}

/// Gives the orders as they are released, until all are done or `ticks` have passed.
pub fn play(site: &Site, mut simulation: Simulation, ticks: u64) -> Result<Day, String> {
    let vehicles = 0..site.starts.len();
    let (paths, done) = (vec![Vec::new(); vehicles.len()], vec![Vec::new(); vehicles.len()]);
    let (mut day, mut given) = (Day { paths, done, trace: Vec::new() }, vec![0; vehicles.len()]);
    for tick in 0..=ticks {
        day.trace.push(simulation.places().collect());
        for vehicle in vehicles.clone() {
            day.paths[vehicle].push(simulation.fleet().position(vehicle));
            for &(goal, _) in
                site.orders[vehicle][given[vehicle]..].iter().take_while(|it| it.1 <= tick)
            {
                simulation.fleet().order(vehicle, goal).unwrap();
                given[vehicle] += 1;
            }
        }
        if tick == ticks || day.done.iter().zip(&site.orders).all(|(a, b)| a.len() == b.len()) {
            break;
        }
        let (done, _) = simulation.tick().map_err(|error| format!("tick {tick}: {error}"))?;
        done.into_iter().for_each(|vehicle| day.done[vehicle].push(tick as usize + 1));
    }
    Ok(day)
}

fn senses(graph: &Graph, reach: Reach, from: Vertex, to: Vertex) -> bool {
    match reach {
        Reach::Square(radius) => {
            let (a, b) = (graph.cell(from), graph.cell(to));
            a.x.abs_diff(b.x).max(a.y.abs_diff(b.y)) <= radius
        }
        Reach::Hops(0) => from == to,
        Reach::Hops(_) => from == to || graph.successors(from).contains(&to),
    }
}

/// The first collision, sighting or jump. Unless they move `in_step`, a vehicle on a lane may be
/// anywhere along it, so it holds both ends.
pub fn judge_safety(site: &Site, day: &Day, in_step: bool) -> Result<(), String> {
    let (graph, vehicles) = (site.layout.graph(), 0..day.paths.len());
    for tick in 1..day.trace.len() {
        let ends = |vehicle: usize| [day.paths[vehicle][tick - 1], day.paths[vehicle][tick]];
        for a in vehicles.clone() {
            let [from, to] = ends(a);
            if from != to && !graph.successors(from).contains(&to) {
                return Err(format!("tick {tick}: vehicle {a} jumps"));
            }
            for b in vehicles.clone().filter(|&b| b != a) {
                let are_mates = site.fleets[a].is_some() && site.fleets[a] == site.fleets[b];
                let meet = |u, v| u == v || (!are_mates && senses(graph, site.reaches[a], u, v));
                let [left, entered] = ends(b);
                let is_near = !in_step && (meet(to, left) || meet(from, entered));
                if meet(to, entered) || [to, from] == [left, entered] || is_near {
                    return Err(format!("tick {tick}: vehicle {a} hits or sees vehicle {b}"));
                }
            }
        }
    }
    Ok(())
}

/// The first order that was not done at its goal, after its release and with its dwell.
pub fn judge_orders(site: &Site, day: &Day) -> Result<(), String> {
    for (vehicle, orders) in site.orders.iter().enumerate() {
        for (index, &(goal, release)) in orders.iter().enumerate() {
            let dwell = site.layout.dwell(site.layout.class_of(goal).unwrap()) as usize;
            let is_kept = |&tick: &usize| {
                tick >= release as usize + dwell
                    && day.paths[vehicle][tick - dwell..=tick].iter().all(|&v| v == goal)
            };
            if !day.done[vehicle].get(index).is_some_and(is_kept) {
                return Err(format!("order {index} of vehicle {vehicle} is not done"));
            }
        }
    }
    Ok(())
}
