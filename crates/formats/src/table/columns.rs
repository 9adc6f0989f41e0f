//! The one or two columns of a table that give a place.

use veilpath_core::Graph;

use super::title_key;
use crate::error::quoted;
use crate::place::{Finder, Spot};
use crate::{Units, number};

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    Both,
    X,
    Y,
}

/// What a title such as `start`, `Start X (m)` or `goal_row` says.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    axis: Axis,
    pub units: Option<Units>,
}

impl Heading {
    /// The empty word stands for a bare `x` or `y`.
    pub fn parse(title: &str, words: &[&str]) -> Option<Self> {
        const AXES: [(&str, Axis, Option<Units>); 7] = [
            ("", Axis::Both, None),
            ("xy", Axis::Both, None),
            ("x", Axis::X, None),
            ("y", Axis::Y, None),
            ("column", Axis::X, Some(Units::Cells)),
            ("col", Axis::X, Some(Units::Cells)),
            ("row", Axis::Y, Some(Units::Cells)),
        ];
        let key = title_key(title);
        let mut endings = words.iter().filter_map(|word| key.strip_prefix(word));
        endings.find_map(|ending| {
            let is_bare = ending.len() == key.len();
            let mut axes = AXES.into_iter().filter(|axis| !is_bare || matches!(axis.0, "x" | "y"));
            axes.find_map(|(name, axis, units)| match ending.strip_prefix(name)? {
                "" => Some(Self { axis, units }),
                unit => Some(Self { axis, units: Some(unit.parse().ok()?) }),
            })
        })
    }
}

pub(crate) struct PlaceColumn {
    first: usize,
    /// The column of y, if x has one to itself.
    second: Option<usize>,
    units: Units,
    /// Whether nothing but the kind of map speaks for the units.
    pub is_assumed: bool,
}

impl PlaceColumn {
    pub(super) fn new(
        columns: &[(usize, Heading)],
        titles: &[String],
        graph: &Graph,
        units: Option<Units>,
    ) -> Result<Self, String> {
        let listed = || columns.iter().map(|&(at, _)| quoted(&titles[at])).collect::<Vec<_>>();
        let axes: Vec<_> =
            columns.iter().map(|&(column, heading)| (heading.axis, column)).collect();
        let (first, second) = match axes[..] {
            [(Axis::Both, both)] => (both, None),
            [(Axis::X, x), (Axis::Y, y)] | [(Axis::Y, y), (Axis::X, x)] => (x, Some(y)),
            _ => {
                return Err(format!(
                    "a place needs one column, or one for x and one for y, but has {}",
                    listed().join(", ")
                ));
            }
        };
        let mut stated = columns.iter().filter_map(|(_, heading)| heading.units);
        let units = stated.next().or(units);
        if stated.any(|other| Some(other) != units) {
            return Err(format!("{} are in different units", listed().join(" and ")));
        }
        let has_metres = graph.frame().is_some() || graph.grid_size().is_none();
        let assumed = if has_metres { Units::Metres } else { Units::Cells };
        Ok(Self { first, second, units: units.unwrap_or(assumed), is_assumed: units.is_none() })
    }

    /// The place in a row, or the end of a sentence whose subject is the place.
    pub fn read(&self, cells: &[String], finder: &Finder) -> Result<Spot, String> {
        let cell = cells[self.first].as_str();
        if cell.is_empty() || self.second.is_some_and(|second| cells[second].is_empty()) {
            return Err("is missing".into());
        }
        let [x, y] = match (self.second, split_pair(cell)) {
            (Some(second), _) => [cell, cells[second].as_str()],
            (None, Some(pair)) if finder.named(cell).is_none() => pair,
            (None, _) => return Ok(Spot::Name(cell.to_owned())),
        };
        let fault = |value: &str, wanted: &str| format!("has {}, not {wanted}", quoted(value));
        let whole =
            |value| number::whole(value).ok_or_else(|| fault(value, "a whole number of cells"));
        let metres = |value: &str| {
            number::decimal(value.trim_end_matches(['m', 'M']))
                .ok_or_else(|| fault(value, "a number"))
        };
        Ok(match self.units {
            Units::Cells => Spot::Cell([whole(x)?, whole(y)?]),
            Units::Metres => Spot::Point([metres(x)?, metres(y)?]),
        })
    }
}

/// The two numbers of `3 4`, `(3,4)`, `[1.5, 2]` or `1,5; 2,25`.
pub(super) fn split_pair(cell: &str) -> Option<[&str; 2]> {
    let inside = cell.trim_start_matches(['(', '[']).trim_end_matches([')', ']']).trim();
    [";", ", ", " ", ","].into_iter().find_map(|separator| {
        let (x, y) = inside.split_once(separator)?;
        // In `1,5,2` either comma could be the decimal one.
        let is_clear = separator != "," || !y.contains(',');
        (is_clear && number::decimal(x).and(number::decimal(y)).is_some()).then_some([x, y])
    })
}
