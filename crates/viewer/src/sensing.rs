//! The views that a page needs. The page is told what is sensed, and never works it out.

use std::collections::{BTreeSet, HashMap};

use serde::Serialize;
use veilpath_core::{Sensor, Vertex};

use crate::Scene;
use crate::projection::{Projection, differences};

/// Runs of spots: the offset from the viewer's spot, and the length.
type Shape = Vec<(i64, u32)>;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Sensing {
    label: String,
    square: Option<u32>,
    spots: Vec<i64>,
    shape_of: Vec<usize>,
    shapes: Vec<Shape>,
}

/// One entry for each different sensor, in the order of their indices.
pub(crate) fn sensings(scene: &Scene, projection: &Projection) -> Vec<Sensing> {
    let views = scene.views;
    let mut carriers = vec![Vec::new(); views.sensor_count()];
    (0..views.agent_count()).for_each(|agent| carriers[views.sensor_index(agent)].push(agent));
    carriers.iter().map(|agents| sensing(scene, projection, agents)).collect()
}

fn sensing(scene: &Scene, projection: &Projection, agents: &[usize]) -> Sensing {
    let sensor = &scene.views.profiles()[agents[0]].sensor;
    let square = square_radius(sensor, projection);
    if square.is_some() {
        let label = if square == Some(0) { "no view".to_owned() } else { describe(sensor) };
        return Sensing { label, square, ..Sensing::default() };
    }
    let mut visited = BTreeSet::<Vertex>::new();
    for (track, &agent) in scene.tracks.iter().flat_map(|t| agents.iter().map(move |a| (t, a))) {
        let cells = track.paths[agent * scene.k..][..scene.k].iter().flatten();
        visited.extend(cells.filter_map(|&cell| scene.graph().vertex_at(cell)));
    }
    let mut known = HashMap::<Shape, usize>::new();
    let mut found = Sensing { label: describe(sensor), ..Sensing::default() };
    for &from in &visited {
        let centre = i64::from(projection.spot(from));
        let runs = projection.runs(seen(scene, agents[0], from)).into_iter();
        let shape = runs.map(|(first, length)| (i64::from(first) - centre, length)).collect();
        found.shape_of.push(*known.entry(shape).or_insert_with_key(|shape| {
            found.shapes.push(shape.clone());
            found.shapes.len() - 1
        }));
    }
    Sensing { spots: differences(visited.iter().map(|&v| projection.spot(v))), ..found }
}

/// What `agent` senses from a vertex, in ascending order.
pub(crate) fn seen(scene: &Scene, agent: usize, from: Vertex) -> Vec<Vertex> {
    let mut seen = Vec::new();
    scene.views.for_each_seen(agent, from, |v| seen.push(v));
    seen
}

/// The radius of a view that can be drawn as one square, which is 0 if it senses nothing.
pub(crate) fn square_radius(sensor: &Sensor, projection: &Projection) -> Option<u32> {
    match *sensor {
        Sensor::Square(0.0) | Sensor::Disc(0.0) | Sensor::Sight(0.0) | Sensor::Hops(0) => Some(0),
        Sensor::Square(radius) if projection.is_grid() && radius.fract() == 0.0 => {
            Some(radius as u32)
        }
        _ => None,
    }
}

fn describe(sensor: &Sensor) -> String {
    let rounded = |radius: f64| (radius * 1000.0).round() / 1000.0;
    match *sensor {
        Sensor::Square(radius) => format!("square of radius {}", rounded(radius)),
        Sensor::Disc(radius) => format!("disc of radius {}", rounded(radius)),
        Sensor::Sight(radius) => format!("line of sight to {}", rounded(radius)),
        Sensor::Hops(1) => "1 hop".to_owned(),
        Sensor::Hops(hops) => format!("{hops} hops"),
        _ => "view table".to_owned(),
    }
}
