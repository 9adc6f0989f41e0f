use std::io::{self, Write};

use veilpath_core::{Cell, Graph, Member};

use super::Trip;
use crate::FormatError;
use crate::text::{Text, one_line};

pub(super) fn read(text: &Text, graph: &Graph) -> Result<Vec<Trip>, FormatError> {
    let rows = text.lines().filter(|line| !line.text.starts_with("version"));
    rows.map(|line| {
        let fields: Vec<&str> = line.text.split_whitespace().collect();
        let vertex = |at: usize| {
            let [x, y] = [at, at + 1].map(|at| fields.get(at)?.parse().ok());
            graph.vertex_at(Cell::new(x?, y?))
        };
        let (start, goal) = vertex(4).zip(vertex(6)).ok_or_else(|| {
            text.error_at(line.number, "the start or the goal is not a free cell")
        })?;
        let member = Member { start, goal };
        Ok(Trip { line: line.number, member, name: None, fleet: None, sensor: None })
    })
    .collect()
}

/// The width and height that a scenario states for `graph`.
fn size_of(graph: &Graph) -> (u32, u32) {
    graph.grid_size().unwrap_or((graph.vertex_count() as u32, 1))
}

/// Writes `members` in their order as a tab-separated MovingAI scenario for the map `map_file`.
///
/// The bucket and the length are 0, so a row tells nothing but its own start and goal.
pub fn write_groups(
    out: &mut dyn Write,
    graph: &Graph,
    map_file: &str,
    members: &[Member],
) -> io::Result<()> {
    let ((width, height), map_file) = (size_of(graph), one_line(map_file));
    let map_file = if map_file.trim().is_empty() { "map" } else { &map_file };
    writeln!(out, "version 1")?;
    for member in members {
        let (from, to) = (graph.cell(member.start), graph.cell(member.goal));
        write!(out, "0\t{map_file}\t{width}\t{height}\t")?;
        writeln!(out, "{}\t{}\t{}\t{}\t0", from.x, from.y, to.x, to.y)?;
    }
    Ok(())
}
