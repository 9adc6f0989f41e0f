//! The units in which places are written.

use std::sync::Arc;

use crate::error::quoted;
use crate::notes::MapNotes;
use crate::number;

/// What a pair of numbers in a CSV file means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// A column and a row, counted from 0 at the top left.
    Cells,
    /// A point in the map's frame.
    Metres,
    /// A point in the map's frame, in centimetres.
    Centimetres,
    /// A point in the map's frame, in millimetres.
    Millimetres,
    /// A point in the map's frame, in feet.
    Feet,
    /// A point in the map's frame, in inches.
    Inches,
}

/// How to read trips, and other files of places.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TripOptions {
    /// The units of places for which their file states none. In a CSV file they are by default
    /// metres on a map that has a frame or is a roadmap, and cells on any other.
    pub units: Option<Units>,
    pub(crate) notes: Arc<MapNotes>,
}

/// `options` for the files of places on one map, whose `notes` then decide and explain too.
pub fn with_notes(options: &TripOptions, notes: &Arc<MapNotes>) -> TripOptions {
    TripOptions { units: options.units, notes: notes.clone() }
}

/// The spellings of each unit. The first is its name.
pub(crate) const SPELLINGS: [(Units, &[&str]); 6] = [
    (Units::Cells, &["cells", "cell"]),
    (Units::Metres, &["metres", "metre", "meters", "meter", "m"]),
    (Units::Centimetres, &["cm", "centimetres", "centimetre", "centimeters", "centimeter"]),
    (Units::Millimetres, &["mm", "millimetres", "millimetre", "millimeters", "millimeter"]),
    (Units::Feet, &["ft", "feet", "foot"]),
    (Units::Inches, &["inches", "inch", "in"]),
];
pub(crate) const ACCEPTED: &str = "cells, metres, cm, mm, ft or inches";

impl Units {
    /// The word that parses as these units.
    pub fn name(self) -> &'static str {
        SPELLINGS.iter().find(|(units, _)| *units == self).map_or("", |(_, words)| words[0])
    }

    /// Refuses a number such as `1,500` in units so small that it may mean fifteen hundred. An error
    /// is the end of a sentence.
    pub(crate) fn ensure_ungrouped(self, number: &str) -> Result<(), String> {
        let marks: &[char] = match self {
            Self::Cells | Self::Metres => &[],
            Self::Feet => &[','],
            Self::Centimetres | Self::Millimetres | Self::Inches => &[',', '.'],
        };
        match marks.iter().any(|&mark| number::may_be_grouped(number, mark)) {
            false => Ok(()),
            true => Err(format!(
                "has {} in {}, which may be thousands or a fraction; leave out the separator of \
                 thousands, or give a fraction more or fewer than three decimals",
                quoted(number),
                self.name()
            )),
        }
    }

    /// A length in metres, unless it is in cells.
    pub(crate) fn to_metres(self, length: f64) -> Option<f64> {
        Some(match self {
            Self::Cells => return None,
            Self::Metres => length,
            Self::Centimetres => length / 100.0,
            Self::Millimetres => length / 1000.0,
            Self::Feet => length * 0.3048,
            Self::Inches => length * 0.0254,
        })
    }
}

impl std::str::FromStr for Units {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let is_word = |spelling: &&str| spelling.eq_ignore_ascii_case(word);
        let found = SPELLINGS.iter().find(|(_, spellings)| spellings.iter().any(is_word));
        found
            .map(|&(units, _)| units)
            .ok_or_else(|| format!("{word:?} is not a unit; give {ACCEPTED}"))
    }
}

/// The number of `5`, `5mm` or `1,5 m` as it is written, and its units if it has any.
pub(crate) fn quantity(text: &str) -> Option<(&str, Option<Units>)> {
    let text = text.trim();
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    number::decimal(number)?;
    match &text[number.len()..] {
        "" => Some((number, None)),
        unit => Some((number.trim_end(), Some(unit.parse().ok()?))),
    }
}
