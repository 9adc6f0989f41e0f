//! Puts the rows of any format on the map, and says what would make them fit when they do not.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use veilpath_core::limits::within;
use veilpath_core::{Argument, End, Graph, Member, Message, Sensor, message};

use super::Trip;
use crate::error::{counted, listed, quoted};
use crate::limits::MAX_TRIPS;
use crate::place::{Finder, Spot};
use crate::text::{Text, composed, folded, is_dash};
use crate::{FormatError, TripOptions, fleet, is_fleet_placeholder, read_sensor};

/// A trip as its file gives it.
pub(super) struct Row {
    pub line: usize,
    pub ends: [Spot; 2],
    pub name: Option<String>,
    pub fleet: Option<String>,
    pub sensor: Option<String>,
}

impl Row {
    pub fn new(line: usize, ends: [Spot; 2]) -> Self {
        Self { line, ends, name: None, fleet: None, sensor: None }
    }
}

/// Tells of the rows on `lines`, since a goal may also have been forgotten.
pub(super) fn warn_of_stays(text: &Text, lines: &[usize]) {
    if let Some(&first) = lines.first() {
        const SHOWN: usize = 20;
        let shown: Vec<String> = lines.iter().skip(1).take(SHOWN).map(usize::to_string).collect();
        let others = match lines.len() - 1 {
            0 => String::new(),
            more => {
                let rest = if more > SHOWN { ", ..." } else { "" };
                format!(", nor in {} (line {}{rest})", counted(more, "later row"), shown.join(", "))
            }
        };
        let result = "such a vehicle stays, and steps aside and returns if it must";
        text.warn_at(first, format!("there is no goal here{others}; {result}"));
    }
}

pub(super) fn push(text: &Text, rows: &mut Vec<Row>, row: Row) -> Result<(), FormatError> {
    within("rows", rows.len() + 1, MAX_TRIPS).map_err(|cause| text.error_at(row.line, cause))?;
    rows.push(row);
    Ok(())
}

pub(super) fn locate(
    text: &Text,
    graph: &Graph,
    rows: &[Row],
    folder: Option<&Path>,
    options: &TripOptions,
) -> Result<Vec<Trip>, FormatError> {
    let finder = Finder::with_notes(graph, &options.notes);
    let mut sensors: HashMap<&str, Sensor> = HashMap::new();
    let mut fleets: HashMap<String, &str> = HashMap::new();
    let mut trips = Vec::with_capacity(rows.len());
    for row in rows {
        let locate = |end: End, spot: &Spot| {
            finder.find(spot).map_err(|why| {
                text.error_at(row.line, message![format!("the {end} {why}"), remedy(&finder, rows)])
            })
        };
        let (start, goal) = (locate(End::Start, &row.ends[0])?, locate(End::Goal, &row.ends[1])?);
        let fleet = filled(&row.fleet).filter(|fleet| !is_fleet_placeholder(fleet)).map(|fleet| {
            let first = *fleets.entry(folded(fleet)).or_insert(fleet);
            if composed(first) != composed(fleet) {
                let (fleet, first) = (quoted(fleet), quoted(first));
                text.warn_at(row.line, format!("the fleet {fleet} is taken to be {first}"));
            }
            composed(first)
        });
        let sensor = match filled(&row.sensor).filter(|spec| !is_dash(spec)) {
            Some(spec) if !sensors.contains_key(spec) => {
                let sensor = read_sensor(spec, graph, folder, options);
                let (sensor, warnings) =
                    sensor.map_err(|cause| text.error_at(row.line, cause.message()))?;
                warnings.into_iter().for_each(|warning| text.pass_on(row.line, warning));
                Some(sensors.entry(spec).or_insert(sensor).clone())
            }
            spec => spec.map(|spec| sensors[spec].clone()),
        };
        let name = filled(&row.name).map(composed);
        trips.push(Trip { line: row.line, member: Member { start, goal }, name, fleet, sensor });
    }
    let fleets = trips.iter().zip(rows);
    let fleets = fleets.filter_map(|(trip, row)| trip.fleet.as_deref().or(filled(&row.fleet)));
    fleet::remarks(fleets).into_iter().for_each(|remark| text.warn(remark));
    warn_of_repeated_names(text, &trips);
    Ok(trips)
}

/// Each name that was on an earlier line, with that line and its own.
pub(super) fn repeated_names(trips: &[Trip]) -> impl Iterator<Item = (&str, usize, usize)> {
    let mut first_rows = HashMap::new();
    trips.iter().enumerate().filter_map(move |(row, trip)| {
        let name = trip.name.as_deref()?;
        let first = *first_rows.entry(folded(name)).or_insert(row);
        (first != row).then(|| (name, trips[first].line, trip.line))
    })
}

/// Someone who lists a vehicle twice may mean its second trip, and would get two vehicles.
fn warn_of_repeated_names(text: &Text, trips: &[Trip]) {
    let mut repeats = repeated_names(trips);
    if let Some((name, first, second)) = repeats.next() {
        let others: BTreeSet<&str> = repeats.map(|it| it.0).filter(|&it| it != name).collect();
        let others = match others.is_empty() {
            true => String::new(),
            false => format!(", and others repeat too ({})", listed(others)),
        };
        text.warn(format!(
            "the name {} is on lines {first} and {second}{others}; rows that share a name are \
             separate trips, and not one vehicle's stops",
            quoted(name)
        ));
    }
}

fn filled(cell: &Option<String>) -> Option<&str> {
    cell.as_deref().map(str::trim).filter(|cell| !cell.is_empty())
}

/// The common mistake, if there is one, whose repair puts every row on the map.
fn remedy(finder: &Finder, rows: &[Row]) -> Message {
    let fits = |repair: fn(&Spot) -> Option<Spot>| {
        let mut spots = rows.iter().flat_map(|row| &row.ends);
        spots.all(|spot| repair(spot).is_some_and(|spot| finder.find(&spot).is_ok()))
    };
    if fits(|spot| match *spot {
        Spot::Cell([x, y]) => Some(Spot::Cell([y, x])),
        Spot::Point([x, y]) => Some(Spot::Point([y, x])),
        Spot::Name(_) => Some(spot.clone()),
    }) {
        "; every row fits with x and y swapped, and x is the column".into()
    } else if fits(|spot| match *spot {
        Spot::Cell(cell) => Some(Spot::Cell(cell.map(|count| count.saturating_sub(1)))),
        _ => None,
    }) {
        "; every row fits if it counts from 1, but cells count from 0".into()
    } else if fits(|spot| match *spot {
        Spot::Point([x, y]) if x.fract() == 0.0 && y.fract() == 0.0 => {
            Some(Spot::Cell([x as i64, y as i64]))
        }
        _ => None,
    }) {
        message!["; every row fits as cells, which ", Argument::Units.with("cells"), " selects"]
    } else {
        Message::default()
    }
}
