//! Stations and their classes, as CSV files that people keep in a spreadsheet.

mod classes;
mod label;
mod rows;

use veilpath_core::{Graph, Station, Warning};

use crate::workbook::SheetChoice;
use crate::{FormatError, Input, TripOptions};

pub use classes::{ClassesFile, read_classes, write_classes};

/// The rows of a file of stations, in its order. There is at least one, and no two share a vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationsFile {
    /// Every row.
    pub stations: Vec<Station>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

/// Reads a CSV file with the columns `x` and `y`, or `place`, and optionally `name` and `kind`.
///
/// Places are written as in a file of trips. On a roadmap the `name` alone may give the place.
pub fn read_stations(
    input: &Input,
    graph: &Graph,
    options: &TripOptions,
) -> Result<StationsFile, FormatError> {
    let text = input.table_text(SheetChoice::First, |text| rows::find(text, graph, "").is_ok())?;
    let table = rows::find(&text, graph, "name,x,y,kind")?;
    let rows = rows::read(&table, graph, options, [])?;
    let stations = rows.into_iter().map(|row| row.station).collect();
    Ok(StationsFile { stations, warnings: text.take_warnings() })
}
