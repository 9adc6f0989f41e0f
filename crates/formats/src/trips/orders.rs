//! Orders: which vehicle is to go where, and from when. They are secret, so `Debug` shows no place.

use std::collections::HashMap;
use std::fmt;

use veilpath_core::limits::{MAX_STEPS, within};
use veilpath_core::{Graph, Vertex, Warning};

use super::runners;
use super::spreadsheet::GOAL;
use crate::error::quoted;
use crate::limits::MAX_TRIPS;
use crate::place::Finder;
use crate::table::Table;
use crate::text::{Text, composed, folded, is_dash};
use crate::workbook::SheetChoice;
use crate::{FormatError, Input, TripOptions, foreign, number};

/// The titles of the vehicle and of the release, best first.
const VEHICLE: &[&str] = &["vehicle", "robot", "agent", "name"];
const RELEASE: &[&str] = &["release", "releasetick", "tick"];

/// One goal for one vehicle.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Order {
    /// The row of the vehicle, from 0.
    pub vehicle: usize,
    /// Where it is to go.
    pub goal: Vertex,
    /// The tick before which the order is unknown.
    pub release: usize,
    /// The line of the file, counted from 1, or 0 if there is no file.
    pub line: usize,
}

impl Order {
    /// An order that comes from no file.
    pub fn new(vehicle: usize, goal: Vertex, release: usize) -> Self {
        Self { vehicle, goal, release, line: 0 }
    }
}

impl fmt::Debug for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Order").field("line", &self.line).finish_non_exhaustive()
    }
}

/// A day's orders. Each vehicle does its own in the order given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Orders {
    /// What messages call the file, if there is one.
    pub file: Option<String>,
    /// Every order.
    pub rows: Vec<Order>,
    /// What the user should be told. No warning names a place.
    pub warnings: Vec<Warning>,
}

impl From<Vec<Order>> for Orders {
    fn from(rows: Vec<Order>) -> Self {
        Self { file: None, rows, warnings: Vec::new() }
    }
}

/// Reads a CSV file or workbook with the columns `vehicle`, `goal` and perhaps `release`, or a
/// problem or task file of the League of Robot Runners.
///
/// `names` has an entry for each vehicle. One without a name goes by its row, counted from 0.
pub fn read_orders(
    input: &Input,
    graph: &Graph,
    options: &TripOptions,
    names: &[Option<&str>],
) -> Result<Orders, FormatError> {
    let text = input.table_text(SheetChoice::Only, |text| find(text).is_some())?;
    if let Some(orders) = runners::read_orders(&text, input.folder(), graph, names.len()) {
        return orders.map_err(FormatError::secret);
    }
    let table = find(&text).ok_or_else(|| {
        foreign::refusal(&text, "a table of orders, with a header such as vehicle,goal_x,goal_y")
    })?;
    let rows = read_rows(&table, graph, options, names).map_err(FormatError::secret)?;
    if rows.is_empty() {
        return Err(text.error("the file has no orders"));
    }
    Ok(Orders { file: Some(text.name().to_owned()), rows, warnings: text.take_warnings() })
}

fn find<'a>(text: &'a Text<'a>) -> Option<Table<'a>> {
    Table::find(text, [GOAL]).filter(|table| table.column(VEHICLE).is_some())
}

fn read_rows(
    table: &Table,
    graph: &Graph,
    options: &TripOptions,
    names: &[Option<&str>],
) -> Result<Vec<Order>, FormatError> {
    let (text, finder) = (table.text, Finder::with_notes(graph, &options.notes));
    let goal = table.place_column(0, graph, options.units)?;
    let columns = [VEHICLE, RELEASE].map(|titles| table.column(titles));
    table.report_other_columns(&columns, "vehicle, goal and release")?;
    // Names come last, so that one which is a number wins over a row's.
    let unnamed =
        (0..names.len()).filter(|&row| names[row].is_none()).map(|row| (row.to_string(), row));
    let named = names.iter().enumerate().filter_map(|(row, name)| Some((folded((*name)?), row)));
    let vehicles: HashMap<String, usize> = unnamed.chain(named).collect();

    let mut rows = Vec::new();
    table.for_each_row(&finder, |line, cells| {
        within("rows", rows.len() + 1, MAX_TRIPS).map_err(|cause| text.error_at(line, cause))?;
        let [name, release] = columns.map(|column| column.map_or("", |at| cells[at].trim()));
        let Some(&vehicle) = vehicles.get(&folded(&composed(name))) else {
            let advice = "give its name as the vehicles have it, or its row from 0 if it has none";
            return Err(
                text.error_at(line, format!("there is no vehicle {}; {advice}", quoted(name)))
            );
        };
        let tick =
            if release.is_empty() || is_dash(release) { Some(0) } else { number::whole(release) };
        let is_clear = !['.', ','].iter().any(|&mark| number::may_be_grouped(release, mark));
        let tick =
            tick.and_then(|it| usize::try_from(it).ok()).filter(|&it| it <= MAX_STEPS && is_clear);
        let release = tick.ok_or_else(|| {
            let found = quoted(release);
            text.error_at(
                line,
                format!("the release is {found}; give a whole tick from 0 to {MAX_STEPS}"),
            )
        })?;
        let goal = goal.read(cells, &finder).and_then(|spot| finder.find(&spot));
        let goal = goal.map_err(|why| text.error_at(line, format!("the goal {why}")))?;
        table.warn_of_untitled(line, cells);
        rows.push(Order { vehicle, goal, release, line });
        Ok(())
    })?;
    table.warn_of_assumed_units(&[&goal]);
    Ok(rows)
}
