//! Trips as someone keeps them in a spreadsheet: name, start, goal, and perhaps fleet and sensor.

use veilpath_core::{End, Graph};

use super::rows::{self, Row};
use crate::error::quoted;
use crate::place::Finder;
use crate::table::{Table, is_place};
use crate::text::{Text, title_key};
use crate::{FormatError, TripOptions, Units, number, sensor, units};

const START: &[&str] = &["start", "from", "source", "origin"];
pub(super) const GOAL: &[&str] = &["goal", "to", "target", "destination", "end"];
/// The titles of the name and of the sensor, best first.
const NAME: &[&str] = &["name", "agent", "robot", "vehicle", "id"];
const SENSOR: [&str; 2] = ["sensor", "view"];

/// Finds a header with a start and a goal, unless it only labels the columns of a scenario.
pub(super) fn find<'a>(text: &'a Text<'a>) -> Option<Table<'a>> {
    let is_scenario = |table: &Table| table.keys.iter().any(|key| key == "bucket");
    Table::find(text, [START, GOAL]).filter(|table| !is_scenario(table))
}

/// Finds a header with a start, or else with a bare `x` and `y`.
pub(super) fn find_vehicles<'a>(text: &'a Text<'a>) -> Option<Table<'a>> {
    Table::find(text, [START]).or_else(|| Table::find(text, [&[""]]))
}

/// The error for a file that is no scenario, if a line of it was probably meant as a header.
pub(super) fn unknown_header(text: &Text) -> Option<FormatError> {
    let line = text.lines().take(10).find(|line| {
        let lower = line.text.to_lowercase();
        let titles = lower.split([',', ';', '\t', '|']).filter(|title| !title.is_empty());
        titles.count() > 1
            && !lower.contains("bucket")
            && (lower.contains("start")
                || lower.contains("goal")
                || !lower.contains(char::is_numeric))
    })?;
    Some(text.error_at(
        line.number,
        format!(
            "the header {} does not give both a start and a goal; their titles are start and goal \
             or from and to, each perhaps with x or y and with a unit: {}",
            quoted(line.text),
            units::ACCEPTED
        ),
    ))
}

/// Unless the table `has_goals`, each row ends where it starts.
pub(super) fn read(
    table: &Table,
    has_goals: bool,
    graph: &Graph,
    options: &TripOptions,
) -> Result<Vec<Row>, FormatError> {
    let (text, finder) = (table.text, Finder::with_notes(graph, &options.notes));
    let [start, goal] =
        [0, usize::from(has_goals)].map(|it| table.place_column(it, graph, options.units));
    let (start, goal) = (start?, goal?);
    let (sensor_column, sensor_units) = sensor_column(table).unzip();
    let others = [table.column(NAME), fleet_column(table)?, sensor_column];
    let known = if has_goals {
        "name, start, goal, fleet and sensor"
    } else {
        "name, start, fleet and sensor"
    };
    table.report_other_columns(&others, known)?;
    let (mut rows, mut stays) = (Vec::new(), Vec::new());
    table.for_each_row(&finder, |line, cells| {
        let has_goal = !goal.is_left_out(cells, &finder);
        if has_goals && goal.is_empty(cells)
            && let Some(at) = stray_place(table, others, cells, &finder)
        {
            let fault = format!(
                "the goal is missing, and column {} holds a place; check the separators, or write - \
                 as the goal of a vehicle that stays",
                at + 1
            );
            return Err(text.error_at(line, fault));
        }
        stays.extend((!has_goal).then_some(line));
        let goal = if has_goal { &goal } else { &start };
        let [from, to] = [(End::Start, &start), (End::Goal, goal)].map(|(end, column)| {
            column
                .read(cells, &finder)
                .map_err(|why| text.error_at(line, format!("the {end} {why}")))
        });
        table.warn_of_untitled(line, cells);
        let [name, fleet, sensor] = others.map(|column| column.map(|at| cells[at].clone()));
        let sensor = match sensor_units.flatten() {
            Some(units) => sensor.map(|spec| sensor::in_units(&spec, units)),
            None => sensor,
        };
        rows::push(text, &mut rows, Row { line, ends: [from?, to?], name, fleet, sensor })
    })?;
    rows::warn_of_stays(text, &stays);
    let is_total =
        |name: &str| ["total", "totals", "sum", "grandtotal"].contains(&&*title_key(name));
    if let Some(row) = rows.last().filter(|row| row.name.as_deref().is_some_and(is_total)) {
        text.warn_at(
            row.line,
            "this row is read as a trip; delete it if it holds the sums of others",
        );
    }
    table.warn_of_assumed_units(&[&start, &goal]);
    Ok(rows)
}

/// Where a row holds a place under the name, the fleet, the sensor or no title, as it does when a
/// separator too many or too few has shifted it. A number such as `7` or `2,5` is no sign of that.
fn stray_place(
    table: &Table,
    others: [Option<usize>; 3],
    cells: &[String],
    finder: &Finder,
) -> Option<usize> {
    (0..cells.len()).find(|&at| {
        (others.contains(&Some(at)) || table.titles[at].is_empty())
            && number::decimal(&cells[at]).is_none()
            && is_place(&cells[at], finder)
    })
}

/// The wrong column would let strangers see each other, so none is guessed.
fn fleet_column(table: &Table) -> Result<Option<usize>, FormatError> {
    match table.naming_columns("fleet")[..] {
        [first, second, ..] => {
            let [first, second] = [first, second].map(|at| quoted(&table.titles[at]));
            let fault = format!("both {first} and {second} could be the fleet");
            Err(table.text.error_at(table.header_line, format!("{fault}; call one of them fleet")))
        }
        ref columns => Ok(columns.first().copied()),
    }
}

/// The column `sensor`, or else one such as `sensor (m)` or `view radius in cm`, with its units. A
/// `sensor id` is none, since its numbers would be taken for radii.
fn sensor_column(table: &Table) -> Option<(usize, Option<Units>)> {
    let units_in = |key: &str, word: &str| {
        let rest = key.strip_prefix(word)?;
        let rest = rest.strip_prefix("radius").or(rest.strip_prefix("range")).unwrap_or(rest);
        rest.parse().ok().or_else(|| rest.strip_prefix("in")?.parse().ok())
    };
    let keys = || table.keys.iter().enumerate();
    let plain =
        SENSOR.iter().find_map(|&word| Some((keys().find(|(_, key)| *key == word)?.0, None)));
    plain.or_else(|| {
        let with_units = |word| keys().find_map(|(at, key)| Some((at, Some(units_in(key, word)?))));
        SENSOR.into_iter().find_map(with_units)
    })
}
