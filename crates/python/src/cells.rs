//! Arrays cross the boundary as bytes: 32-bit numbers in the machine's order, x before y.

use veilpath::{Cell, Graph, Vertex};

pub fn unpack(bytes: &[u8]) -> impl Iterator<Item = (u32, u32)> {
    let (numbers, _) = bytes.as_chunks::<4>();
    let (pairs, _) = numbers.as_chunks::<2>();
    pairs.iter().map(|&[x, y]| (u32::from_ne_bytes(x), u32::from_ne_bytes(y)))
}

/// A wall, or a cell off the map, becomes a vertex that no map has.
pub fn vertices(graph: &Graph, bytes: &[u8]) -> Vec<Vertex> {
    unpack(bytes).map(|(x, y)| graph.vertex_at(Cell::new(x, y)).unwrap_or(Vertex::MAX)).collect()
}

pub fn pack(graph: &Graph, vertices: impl IntoIterator<Item = Vertex>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for Cell { x, y } in vertices.into_iter().map(|v| graph.cell(v)) {
        bytes.extend(x.to_ne_bytes());
        bytes.extend(y.to_ne_bytes());
    }
    bytes
}
