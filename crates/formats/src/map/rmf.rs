//! Open-RMF navigation graphs: for each level, vertices in metres and one-way lanes.

use std::collections::HashMap;

use veilpath_core::limits::{MAX_VERTICES, within};
use veilpath_core::{Argument, Graph, Message, Place, Vertex, message};

use super::MapOptions;
use crate::FormatError;
use crate::error::quoted;
use crate::text::folded;
use crate::yaml::Node;

type Lane = (Vertex, Vertex);

pub(super) fn read(root: &Node, options: &MapOptions) -> Result<Graph, FormatError> {
    let level = choose_level(root.require("levels")?, options.level.as_deref())?;
    let vertices = level.require("vertices")?.items()?;
    let mut places = vertices.iter().map(read_vertex).collect::<Result<Vec<_>, _>>()?;
    let lanes = level.require("lanes")?.items()?.iter().map(|lane| read_lane(lane, places.len()));
    let mut lanes = lanes.collect::<Result<Vec<_>, _>>()?;
    lanes.retain(|(from, to)| from != to);
    if let Some(longest) = options.subdivide {
        lanes = subdivide(&mut places, &lanes, longest).map_err(|cause| root.text.error(cause))?;
    } else {
        let lengths = lanes.iter().map(|&lane| length(&places, lane));
        let (shortest, longest) =
            (lengths.clone().fold(f64::MAX, f64::min), lengths.fold(0.0, f64::max));
        if longest > shortest * 1.01 {
            root.text.warn(message![
                format!("every lane takes one step, though they are {shortest:.2} m to {longest:.2} m long; "),
                Argument::Subdivide, " cuts long lanes into several steps"]);
        }
    }
    Graph::roadmap(places, &lanes).map_err(|cause| level.error(cause))
}

fn choose_level<'a, 'b>(
    levels: &'a Node<'b>,
    wanted: Option<&str>,
) -> Result<&'a Node<'b>, FormatError> {
    let entries = levels.entries()?;
    let names = entries.iter().map(|[name, _]| name.scalar()).collect::<Result<Vec<_>, _>>()?;
    let chosen = match wanted {
        None => (names.len() == 1).then_some(0),
        Some(wanted) => (names.iter().position(|&name| name == wanted))
            .or_else(|| names.iter().position(|name| folded(name) == folded(wanted))),
    };
    chosen.map(|at| &entries[at][1]).ok_or_else(|| {
        let listed: Vec<String> = names.iter().take(20).map(|name| quoted(name)).collect();
        let fault = match wanted {
            _ if names.is_empty() => return levels.error("the graph has no level"),
            Some(wanted) => format!("there is no level {}", quoted(wanted)),
            None => format!("the graph has {} levels", names.len()),
        };
        levels.error(message![
            fault,
            "; give ",
            Argument::Level,
            " with one of ",
            listed.join(", ")
        ])
    })
}

fn read_vertex(vertex: &Node) -> Result<Place, FormatError> {
    let (x, y, name) = match vertex.items()? {
        [x, y] => (x, y, None),
        [x, y, details] => (x, y, details.get("name")?),
        _ => {
            return Err(vertex.expected(
                "[x, y, {name: ...}], as in a navigation graph generated from a building file",
            ));
        }
    };
    let name = name.filter(|name| !name.is_null()).map(Node::scalar).transpose()?;
    Ok(Place { name: name.map(String::from), position: Some([x.decimal()?, y.decimal()?]) })
}

fn read_lane(lane: &Node, vertices: usize) -> Result<Lane, FormatError> {
    let vertex = |end: &Node| match end.whole()? {
        number if (0..vertices as i64).contains(&number) => Ok(number as Vertex),
        number => Err(end.error(format!(
            "the lane names vertex {number}, but the level has {vertices} vertices, counted from 0"
        ))),
    };
    match lane.items()? {
        [from, to] => Ok((vertex(from)?, vertex(to)?)),
        [from, to, details] => details.entries().and_then(|_| Ok((vertex(from)?, vertex(to)?))),
        _ => Err(lane.expected("a lane [from, to, {}]")),
    }
}

fn ends(places: &[Place], (from, to): Lane) -> [[f64; 2]; 2] {
    [from, to].map(|v| places[v as usize].position.unwrap_or_default())
}

fn length(places: &[Place], lane: Lane) -> f64 {
    let [from, to] = ends(places, lane);
    // Unlike `hypot`, this rounds alike everywhere, so every machine builds the same graph.
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    (dx * dx + dy * dy).sqrt()
}

/// Cuts lanes into equal parts. A lane and its opposite share their new vertices, so that members
/// cannot pass through each other.
fn subdivide(places: &mut Vec<Place>, lanes: &[Lane], longest: f64) -> Result<Vec<Lane>, Message> {
    if !(longest > 0.0 && longest.is_finite()) {
        return Err(message![
            Argument::Subdivide.with(longest),
            " is not accepted; give metres above 0"
        ]);
    }
    let upward = |(from, to): Lane| (from.min(to), from.max(to));
    let mut corridors: Vec<Lane> = lanes.iter().copied().map(upward).collect();
    corridors.sort_unstable();
    corridors.dedup();
    let parts = |&lane: &Lane| ((length(places, lane) / longest - 1e-9).ceil() as usize).max(1);
    let parts: Vec<usize> = corridors.iter().map(parts).collect();
    let total = parts.iter().fold(places.len(), |total, parts| total.saturating_add(parts - 1));
    within("vertices", total, MAX_VERTICES)
        .map_err(|e| message![e, "; give a larger ", Argument::Subdivide])?;

    let mut chains = HashMap::new();
    for (corridor, parts) in corridors.into_iter().zip(parts) {
        let [from, to] = ends(places, corridor);
        let first = places.len() as Vertex;
        places.extend((1..parts).map(|part| {
            let along =
                |axis: usize| from[axis] + (to[axis] - from[axis]) * part as f64 / parts as f64;
            Place { name: None, position: Some([along(0), along(1)]) }
        }));
        let inner = first..places.len() as Vertex;
        chains.insert(corridor, [corridor.0].into_iter().chain(inner).chain([corridor.1]));
    }
    let mut lanes = lanes.to_vec();
    lanes.sort_unstable();
    lanes.dedup();
    let mut edges = Vec::new();
    for lane in lanes {
        let chain = &chains[&upward(lane)];
        let steps = chain.clone().zip(chain.clone().skip(1));
        edges.extend(steps.map(|(a, b)| if lane.0 < lane.1 { (a, b) } else { (b, a) }));
    }
    Ok(edges)
}
