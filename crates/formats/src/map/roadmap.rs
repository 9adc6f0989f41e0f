//! Our own roadmap file, which keeps any graph's vertex numbers, names and coordinates exactly.

use std::io::{self, Write};

use serde::Deserialize;
use veilpath_core::limits::MAX_VERTICES;
use veilpath_core::{Graph, Place, Vertex};

use crate::FormatError;
use crate::json::{self, Bounded, Quoted, VERSION};
use crate::text::Text;

const FORMAT: &str = "veilpath-roadmap";

#[derive(Deserialize)]
struct Stored {
    vertices: Bounded<StoredVertex, MAX_VERTICES>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredVertex {
    name: Option<String>,
    position: Option<[f64; 2]>,
    to: Bounded<Vertex, MAX_VERTICES>,
}

pub(super) fn read(text: &Text) -> Result<Graph, FormatError> {
    let stored: Stored = json::read(text, FORMAT)?;
    let (mut places, mut edges) = (Vec::new(), Vec::new());
    for (StoredVertex { name, position, to }, from) in stored.vertices.0.into_iter().zip(0..) {
        places.push(Place { name, position });
        edges.extend(to.0.into_iter().map(|to| (from, to)));
    }
    Graph::roadmap(places, &edges).map_err(|cause| text.error(cause))
}

pub(super) fn write(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    write!(out, "{{\"format\": \"{FORMAT}\", \"version\": {VERSION}, \"vertices\": [")?;
    for v in graph.vertices() {
        write!(out, "{}\n{{", if v == 0 { "" } else { "," })?;
        if let Some(name) = graph.name(v) {
            write!(out, "\"name\": {}, ", Quoted(name))?;
        }
        if let Some(position) = graph.position(v) {
            // Adding zero turns -0 into 0, so that equal positions give equal bytes.
            write!(out, "\"position\": {:?}, ", position.map(|coordinate| coordinate + 0.0))?;
        }
        write!(out, "\"to\": {:?}}}", graph.successors(v))?;
    }
    writeln!(out, "\n]}}")
}
