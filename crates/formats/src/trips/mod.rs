//! Trips: who goes from where to where. They may be secret, so `Debug` shows no place.

mod agents;
mod orders;
mod rows;
mod runners;
mod scenario;
mod spreadsheet;

use std::fmt;
use std::path::Path;

use veilpath_core::{Graph, Member, Sensor, Warning};

use crate::error::quoted;
use crate::text::{Text, title_key};
use crate::workbook::SheetChoice;
use crate::yaml::{self, Node};
use crate::{FormatError, Input, TripOptions, Units, foreign};

pub use orders::{Order, Orders, read_orders};
pub use runners::runners_map;
pub use scenario::write_groups;

/// The keys at the top of a libMultiRobotPlanning file.
pub(crate) const TOP_KEYS: [&str; 3] = ["map", "roadmap", "agents"];
const WANTED: &str =
    "a file of trips; give a scenario, a CSV file, a workbook or YAML with `agents`";

/// One row of a file of trips.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Trip {
    /// The line of the file, counted from 1.
    pub line: usize,
    /// The start and the goal, both on free vertices.
    pub member: Member,
    /// The agent's name.
    pub name: Option<String>,
    /// The agent's owner.
    pub fleet: Option<String>,
    /// The agent's own sensor.
    pub sensor: Option<Sensor>,
}

impl fmt::Debug for Trip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trip").field("line", &self.line).finish_non_exhaustive()
    }
}

/// The rows of a file, in its order. There is at least one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trips {
    /// What messages call the file.
    pub file: String,
    /// Every row.
    pub rows: Vec<Trip>,
    /// What the user should be told. No warning names a place.
    pub warnings: Vec<Warning>,
}

impl Trips {
    /// The start and goal of every row.
    pub fn members(&self) -> Vec<Member> {
        self.rows.iter().map(|row| row.member).collect()
    }

    /// The first `count` rows, or an error if the file has fewer.
    pub fn first(&self, count: usize) -> Result<&[Trip], FormatError> {
        self.rows.get(..count).ok_or_else(|| {
            let found = self.rows.len();
            let message = format!("{count} rows are needed, but the file has only {found}");
            FormatError::new(&self.file, None, message)
        })
    }
}

/// Reads a MovingAI scenario, a CSV file or workbook with named columns, or libMultiRobotPlanning
/// agents.
///
/// Every place is a vertex of `graph`. Whether the trips can be planned together is left to
/// [`Problem`](veilpath_core::Problem).
pub fn read_trips(
    input: &Input,
    graph: &Graph,
    options: &TripOptions,
) -> Result<Trips, FormatError> {
    let text = input.table_text(SheetChoice::First, |text| spreadsheet::find(text).is_some())?;
    let rows = read_rows(&text, graph, options, input.folder()).map_err(FormatError::secret)?;
    if rows.is_empty() {
        return Err(text.error("the file has no trips"));
    }
    Ok(Trips { file: text.name().to_owned(), rows, warnings: text.take_warnings() })
}

/// Reads vehicles as trips that end where they start: a CSV file or workbook with the column
/// `start`, or a problem or agent file of the League of Robot Runners. No two have one name.
pub fn read_vehicles(
    input: &Input,
    graph: &Graph,
    options: &TripOptions,
) -> Result<Trips, FormatError> {
    let text =
        input.table_text(SheetChoice::First, |text| spreadsheet::find_vehicles(text).is_some())?;
    if let Some(trips) = runners::read_vehicles(&text, input.folder(), graph) {
        return trips.map_err(FormatError::secret);
    }
    let table = spreadsheet::find_vehicles(&text).ok_or_else(|| {
        foreign::refusal(&text, "a table of vehicles, with a header such as name,start_x,start_y")
    })?;
    let rows = spreadsheet::read(&table, false, graph, options)
        .and_then(|rows| rows::locate(&text, graph, &rows, input.folder(), options))
        .map_err(FormatError::secret)?;
    if let Some((name, first, second)) = rows::repeated_names(&rows).next() {
        let fault =
            format!("{} is also the name on line {first}; list each vehicle once", quoted(name));
        return Err(text.error_at(second, fault));
    }
    if rows.is_empty() {
        return Err(text.error("the file has no vehicles"));
    }
    Ok(Trips { file: text.name().to_owned(), rows, warnings: text.take_warnings() })
}

fn read_rows(
    text: &Text,
    graph: &Graph,
    options: &TripOptions,
    folder: Option<&Path>,
) -> Result<Vec<Trip>, FormatError> {
    let rows = if let Some(table) = spreadsheet::find(text) {
        spreadsheet::read(&table, true, graph, options)?
    } else if yaml::mentions_key(text, &["agents"]) && yaml::mentions_key(text, &["start"]) {
        let root = yaml::read(text)?;
        root.warn_of_other_keys(&TOP_KEYS)?;
        agents::read(root.require("agents")?, graph, options.units)?
    } else {
        read_scenario(text, graph, options.units)?
    };
    rows::locate(text, graph, &rows, folder, options)
}

/// A file that is of no other format ends up here, so it may be no scenario at all.
fn read_scenario(
    text: &Text,
    graph: &Graph,
    units: Option<Units>,
) -> Result<Vec<rows::Row>, FormatError> {
    let rows = scenario::read(text, graph).map_err(|error| {
        let has_version =
            text.lines().take(10).any(|line| title_key(line.text).starts_with("version"));
        let error = spreadsheet::unknown_header(text).filter(|_| !has_version).unwrap_or(error);
        foreign::explain(text, error, &["a scenario", "a table of trips"], WANTED)
    })?;
    if units.is_some_and(|units| units != Units::Cells) {
        return Err(text.error("a scenario is in cells; give trips in metres as a CSV file"));
    }
    Ok(rows)
}

/// The agents inside a libMultiRobotPlanning map. Their warnings stay with the map's.
pub(crate) fn read_embedded(
    root: &Node,
    graph: &Graph,
    folder: Option<&Path>,
    options: &TripOptions,
) -> Result<Option<Trips>, FormatError> {
    let Some(agents) = root.get("agents")? else {
        return Ok(None);
    };
    let rows = agents::read(agents, graph, options.units)
        .and_then(|rows| rows::locate(root.text, graph, &rows, folder, options))
        .map_err(FormatError::secret)?;
    let file = root.text.name().to_owned();
    Ok((!rows.is_empty()).then_some(Trips { file, rows, warnings: Vec::new() }))
}
