//! The one or two columns of a table that give a place.

use std::cell::Cell;

use veilpath_core::Graph;

use super::heading::{Axis, Heading};
use crate::error::quoted;
use crate::place::{Finder, Spot};
use crate::text::{Text, is_dash};
use crate::units::quantity;
use crate::{Units, number};

pub(crate) struct PlaceColumn<'a> {
    text: &'a Text<'a>,
    first: usize,
    /// The column of y, if x has one to itself.
    second: Option<usize>,
    /// Those of x and of y.
    units: [Units; 2],
    /// Whether every place so far was taken for metres on a grid, but could be a cell.
    could_be_cells: Cell<bool>,
}

/// The column of a place or of its x, and that of its y, if `columns` are those of one place.
pub(super) fn arrangement(columns: &[(usize, Heading)]) -> Option<(usize, Option<usize>)> {
    let axes: Vec<_> = columns.iter().map(|&(column, heading)| (heading.axis, column)).collect();
    match axes[..] {
        [(Axis::Both, both)] => Some((both, None)),
        [(Axis::X, x), (Axis::Y, y)] | [(Axis::Y, y), (Axis::X, x)] => Some((x, Some(y))),
        _ => None,
    }
}

impl<'a> PlaceColumn<'a> {
    /// `given` are the units that the user chose, and `elsewhere` those of any title in the table.
    pub(super) fn new(
        text: &'a Text<'a>,
        columns: &[(usize, Heading)],
        titles: &[String],
        graph: &Graph,
        given: Option<Units>,
        elsewhere: Option<Units>,
    ) -> Result<Self, String> {
        let listed = || columns.iter().map(|&(at, _)| quoted(&titles[at])).collect::<Vec<_>>();
        let (first, second) = arrangement(columns).ok_or_else(|| {
            let found = listed().join(", ");
            format!("a place needs one column, or one for x and one for y, but has {found}")
        })?;
        let mut stated = columns.iter().filter_map(|(_, heading)| heading.units);
        let in_title = stated.next();
        if stated.any(|other| Some(other) != in_title) {
            return Err(format!("{} are in different units", listed().join(" and ")));
        }
        let has_metres = graph.frame().is_some() || graph.grid_size().is_none();
        let assumed = if has_metres { Units::Metres } else { Units::Cells };
        let fallback = given.or(in_title).or(elsewhere);
        let units = [first, second.unwrap_or(first)].map(|column| {
            let own = columns.iter().find(|&&(at, _)| at == column).and_then(|(_, it)| it.units);
            own.or(fallback).unwrap_or(assumed)
        });
        let could_be_cells = Cell::new(fallback.is_none() && graph.frame().is_some());
        Ok(Self { text, first, second, units, could_be_cells })
    }

    pub(super) fn could_be_cells(&self) -> bool {
        self.could_be_cells.get()
    }

    /// Whether a row has nothing at all in the columns of the place.
    pub fn is_empty(&self, cells: &[String]) -> bool {
        self.second.iter().chain([&self.first]).all(|&at| cells[at].is_empty())
    }

    /// Whether a row leaves the place out: its cells are empty, or hold a dash that names nothing.
    pub fn is_left_out(&self, cells: &[String], finder: &Finder) -> bool {
        let mut cells = self.second.iter().chain([&self.first]).map(|&at| cells[at].as_str());
        cells.all(|cell| cell.is_empty() || (is_dash(cell) && !finder.is_name(cell)))
    }

    /// The place in a row, or the end of a sentence whose subject is the place.
    pub fn read(&self, cells: &[String], finder: &Finder) -> Result<Spot, String> {
        let cell = cells[self.first].as_str();
        if cell.is_empty() || self.second.is_some_and(|second| cells[second].is_empty()) {
            return Err("is missing".into());
        }
        let (pair, units) = match (self.second, split_pair(cell)) {
            (Some(second), _) => ([cell, cells[second].as_str()], self.units),
            (None, Some((pair, units))) if !finder.is_name(cell) => {
                (pair, units.map_or(self.units, |units| [units; 2]))
            }
            (None, _) => return Ok(Spot::Name(cell.to_owned())),
        };
        if self.could_be_cells() {
            self.could_be_cells.set(pair.iter().all(|it| number::whole(it).is_some()));
        }
        Spot::from_pair(pair, units, self.text)
    }
}

/// The two values of `3 4`, `(3,4)`, `[1.5, 2]`, `1,5; 2,25` or `3 m, 40 cm`, and the units at the
/// end of a pair such as `(300, 400) mm`, which hold for a value that has none of its own.
pub(super) fn split_pair(cell: &str) -> Option<([&str; 2], Option<Units>)> {
    let bare = cell.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let units = match &cell[bare.len()..] {
        "" => None,
        word => Some(word.parse().ok()?),
    };
    let inside = bare.trim_start_matches(['(', '[']).trim_end_matches([')', ']', ' ']).trim();
    [";", ", ", " ", ","].into_iter().find_map(|separator| {
        // In `3 m 4 m` it is the second space that parts the values.
        inside.match_indices(separator).take(2).find_map(|(at, _)| {
            let (x, y) = (&inside[..at], &inside[at + separator.len()..]);
            // In `1,5,2` either comma could be the decimal one.
            let is_clear = separator != "," || !(x.contains(',') || y.contains(','));
            let (_, last_units) = quantity(x).and(quantity(y)).filter(|_| is_clear)?;
            Some(([x, y], units.or(last_units)))
        })
    })
}
