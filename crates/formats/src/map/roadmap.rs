//! Our own roadmap file, which keeps any graph's vertex numbers, names and coordinates exactly.

use std::io::{self, Write};

use serde::Deserialize;
use veilpath_core::limits::MAX_VERTICES;
use veilpath_core::{Graph, ModelError, Place, Station, Vertex};

use super::exclusions::Exclusions;
use super::lanes::{Lane, LaneMap};
use crate::FormatError;
use crate::json::{self, Bounded, OtherKeys, Quoted, VERSION};
use crate::text::Text;

const FORMAT: &str = "veilpath-roadmap";
/// The version of a roadmap with exclusions, which an older reader must not plan on.
const WITH_EXCLUSIONS: u64 = 2;

#[derive(Deserialize)]
struct Stored {
    vertices: Bounded<StoredVertex, MAX_VERTICES>,
    stations: Option<Bounded<StoredStation, MAX_VERTICES>>,
    #[serde(default)]
    entries: usize,
    #[serde(flatten)]
    others: OtherKeys,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredStation {
    vertex: Vertex,
    name: Option<String>,
    kind: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredVertex {
    name: Option<String>,
    position: Option<[f64; 2]>,
    to: Bounded<Vertex, MAX_VERTICES>,
    excludes: Option<Bounded<Vertex, MAX_VERTICES>>,
}

pub(super) fn read(text: &Text) -> Result<LaneMap, FormatError> {
    let Stored { vertices, stations, entries, others } = json::read(text, FORMAT, WITH_EXCLUSIONS)?;
    json::warn_of_other_keys(text, [&others], &["format", "version"]);
    let last = vertices.0.len().checked_sub(1).ok_or_else(|| text.error(ModelError::EmptyMap))?;
    let known = |vertex: Vertex| match vertex as usize <= last {
        true => Ok(vertex),
        false => Err(text.error(ModelError::NoSuchVertex { vertex, last })),
    };
    let (mut map, mut exclusions) = (LaneMap::default(), Exclusions { entries, pairs: Vec::new() });
    for (StoredVertex { name, position, to, excludes }, from) in vertices.0.into_iter().zip(0..) {
        map.places.push(Place { name, position });
        exclusions.pairs.extend(excludes.into_iter().flat_map(|list| list.0).map(|v| (from, v)));
        for to in to.0 {
            map.lanes.push(Lane::straight(from, known(to)?));
        }
    }
    for StoredStation { vertex, name, kind } in stations.into_iter().flat_map(|list| list.0) {
        let mut station = Station::new(known(vertex)?);
        (station.name, station.kind) = (name, kind);
        map.stations.push(station);
    }
    Ok(LaneMap { stored: Some(exclusions), ..map })
}

pub(super) fn write(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let version = if graph.has_exclusions() { WITH_EXCLUSIONS } else { VERSION };
    write!(out, "{{\"format\": \"{FORMAT}\", \"version\": {version}, ")?;
    if let entries @ 1.. = graph.vertex_count() - graph.trip_ends().len() {
        write!(out, "\"entries\": {entries}, ")?;
    }
    write!(out, "\"vertices\": [")?;
    for v in graph.vertices() {
        write!(out, "{}\n{{", if v == 0 { "" } else { "," })?;
        if let Some(name) = graph.name(v) {
            write!(out, "\"name\": {}, ", Quoted(name))?;
        }
        if let Some(position) = graph.position(v) {
            // Adding zero turns -0 into 0, so that equal positions give equal bytes.
            write!(out, "\"position\": {:?}, ", position.map(|coordinate| coordinate + 0.0))?;
        }
        let mut excluded = Vec::new();
        graph.for_each_excluded(v, |other| excluded.extend((other > v).then(|| other.to_string())));
        if !excluded.is_empty() {
            write!(out, "\"excludes\": [{}], ", excluded.join(","))?;
        }
        write!(out, "\"to\": {:?}}}", graph.successors(v))?;
    }
    for (index, station) in graph.declared_stations().iter().enumerate() {
        let opening = if index == 0 { "\n], \"stations\": [" } else { "," };
        write!(out, "{opening}\n{{\"vertex\": {}", station.vertex)?;
        for (key, value) in [("name", &station.name), ("kind", &station.kind)] {
            value.iter().try_for_each(|value| write!(out, ", \"{key}\": {}", Quoted(value)))?;
        }
        write!(out, "}}")?;
    }
    writeln!(out, "\n]}}")
}
