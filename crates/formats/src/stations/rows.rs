//! The rows that files of stations and of classes have in common.

use std::collections::HashMap;

use veilpath_core::limits::within;
use veilpath_core::{Graph, Station};

use super::label;
use crate::error::quoted;
use crate::limits::MAX_TRIPS;
use crate::place::Finder;
use crate::table::Table;
use crate::text::{Text, folded};
use crate::{FormatError, TripOptions, foreign};

/// The titles of a station's name and of its kind, best first.
const NAME: &[&str] = &["name", "station", "place", "location", "id"];
const KIND: &[&str] = &["kind", "type", "stationkind", "stationtype"];
/// The titles of a place that is not given by a bare `x` and `y`.
const PLACE: &[&str] = &["place", "station", "location", "position"];

/// A station, and its cells in the `N` further columns that the caller asked for.
pub(super) struct Row<const N: usize> {
    pub line: usize,
    pub station: Station,
    pub more: [String; N],
}

/// Finds the header. `example` is one that would be accepted.
pub(super) fn find<'a>(
    text: &'a Text<'a>,
    graph: &Graph,
    example: &str,
) -> Result<Table<'a>, FormatError> {
    let by_name = || Table::find(text, [&["name"]]).filter(|_| graph.grid_size().is_none());
    let table = Table::find(text, [&[""]]).or_else(|| Table::find(text, [PLACE])).or_else(by_name);
    table.ok_or_else(|| {
        let error = text.error(format!("no header was found; begin with one such as {example}"));
        foreign::explain(text, error, &[], &format!("a table with a header such as {example}"))
    })
}

/// Reads every row. The cell of a column of `more` that the file lacks is empty.
pub(super) fn read<const N: usize>(
    table: &Table,
    graph: &Graph,
    options: &TripOptions,
    more: [&str; N],
) -> Result<Vec<Row<N>>, FormatError> {
    let (text, finder) = (table.text, Finder::with_notes(graph, &options.notes));
    let place = table.place_column(0, graph, options.units)?;
    let name = table.column(NAME).filter(|&at| !table.is_place_column(at));
    let (kind, columns) = (table.column(KIND), more.map(|title| table.column(&[title])));
    let known = [&["x", "y", "name", "kind"][..], &more].concat().join(", ");
    table.report_other_columns(&[&[name, kind], &columns[..]].concat(), &known)?;
    let (mut rows, mut lines, mut kinds) = (Vec::new(), HashMap::new(), HashMap::new());
    table.for_each_row(&finder, |line, cells| {
        within("rows", rows.len() + 1, MAX_TRIPS).map_err(|cause| text.error_at(line, cause))?;
        let vertex = place.read(cells, &finder).and_then(|spot| finder.find(&spot));
        let vertex = vertex.map_err(|why| text.error_at(line, format!("the station {why}")))?;
        if let Some(first) = lines.insert(vertex, line) {
            let at = graph.label(vertex);
            let message = format!("{at} is also the station of line {first}; list each place once");
            return Err(text.error_at(line, message));
        }
        table.warn_of_untitled(line, cells);
        let mut station = Station::new(vertex);
        station.name = name.map_or(graph.name(vertex), |at| Some(&cells[at])).and_then(label::read);
        station.kind = kind.and_then(|at| label::read(&cells[at])).map(|kind| {
            let first = kinds.entry(folded(&kind)).or_insert_with(|| kind.clone());
            if *first != kind {
                let (kind, first) = (quoted(&kind), quoted(first));
                text.warn_at(line, format!("the kind {kind} is taken to be {first}"));
            }
            first.clone()
        });
        let more = columns.map(|column| column.map(|at| cells[at].clone()).unwrap_or_default());
        rows.push(Row { line, station, more });
        Ok(())
    })?;
    if rows.is_empty() {
        return Err(text.error("the file has no stations"));
    }
    // Our own files have a version, and are in the map's units.
    if table.column(&["version"]).is_none() {
        table.warn_of_assumed_units(&[&place]);
    }
    Ok(rows)
}
