//! Trips: who goes from where to where. They may be secret, so `Debug` shows no place.

mod scenario;

use std::fmt;

use veilpath_core::{Graph, Member, Sensor};

use crate::limits::MAX_TABLE_BYTES;
use crate::{FormatError, Input};

pub use scenario::write_groups;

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
    pub warnings: Vec<String>,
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

/// What a pair of numbers in a CSV file means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// A column and a row, counted from 0 at the top left.
    Cells,
    /// A point in the map's frame.
    Metres,
}

impl std::str::FromStr for Units {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match word.to_ascii_lowercase().as_str() {
            "cell" | "cells" => Ok(Self::Cells),
            "m" | "metre" | "metres" | "meter" | "meters" => Ok(Self::Metres),
            _ => Err(format!("{word:?} is not a unit; give cells or metres")),
        }
    }
}

/// How to read trips.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TripOptions {
    /// The units of a CSV file whose header states none. By default they are metres on a map that
    /// has a frame or is a roadmap, and cells on any other.
    pub units: Option<Units>,
}

/// Reads a MovingAI scenario, a CSV file with named columns, or libMultiRobotPlanning agents.
///
/// Every place is a vertex of `graph`. Whether the trips can be planned together is left to
/// [`Problem`](veilpath_core::Problem).
pub fn read_trips(
    input: &Input,
    graph: &Graph,
    _options: &TripOptions,
) -> Result<Trips, FormatError> {
    let text = input.text(MAX_TABLE_BYTES)?;
    let rows = scenario::read(&text, graph).map_err(FormatError::secret)?;
    Ok(Trips { file: text.name().to_owned(), rows, warnings: text.take_warnings() })
}
