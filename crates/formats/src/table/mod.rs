//! CSV files whose rows each hold places: two in trips and view tables, one in stations.

mod columns;
mod heading;
mod records;
mod rows;

use veilpath_core::{Argument, Graph, message};

use crate::error::quoted;
use crate::place::Finder;
use crate::text::{Text, title_key};
use crate::{FormatError, Units};

use columns::{PlaceColumn, arrangement, split_pair};
use heading::{Axis, Heading};
use records::{cells_of, from_line, records};

/// The header is looked for in this many lines.
const HEADER_LINES: usize = 40;
/// A longer line is not taken for a header.
const HEADER_BYTES: usize = 1 << 16;
/// What may stand before and after a title, best first, as in `fleet_name` or `Robot ID`. Those
/// that count come last.
const LABELS: [(&str, &str); 8] = [
    ("", "name"),
    ("nameof", ""),
    ("name", ""),
    ("", "id"),
    ("id", ""),
    ("idof", ""),
    ("", "number"),
    ("", "no"),
];
const NAMING_LABELS: usize = 6;

/// A file in which a header was found.
pub(crate) struct Table<'a> {
    pub text: &'a Text<'a>,
    pub header_line: usize,
    pub titles: Vec<String>,
    /// Whether a comment that may be a row is refused.
    pub must_lose_no_row: bool,
    /// Each title as [`title_key`] gives it.
    pub keys: Vec<String>,
    /// For each column, the place that it belongs to and what it says of it.
    headings: Vec<Option<(usize, Heading)>>,
    separator: u8,
}

impl<'a> Table<'a> {
    /// Finds the header, and with it the separator. `words` are the titles of each place.
    pub fn find<const N: usize>(text: &'a Text<'a>, words: [&[&str]; N]) -> Option<Self> {
        let lines = text.lines().take(HEADER_LINES).filter(|line| line.text.len() < HEADER_BYTES);
        let lines = lines.filter(|line| {
            let lower = line.text.to_ascii_lowercase();
            words.iter().all(|words| words.iter().any(|word| lower.contains(word)))
        });
        let mut tries = lines.flat_map(|line| b",;\t| ".map(|separator| (line.number, separator)));
        tries.find_map(|(header_line, separator)| {
            let line = from_line(text, header_line).lines().next()?;
            let mut record = csv::StringRecord::new();
            records(line, separator).read_record(&mut record).ok()?;
            let titles = cells_of(&record, separator);
            let heading = |title: &String| {
                let mut found =
                    (0..N).filter_map(|place| Some((place, Heading::parse(title, words[place])?)));
                // In a table of one place, `station name` is a column of its own.
                found.find(|(_, heading)| N > 1 || !heading.has_label)
            };
            let mut headings: Vec<_> = titles.iter().map(heading).collect();
            (0..N).for_each(|place| drop_loose_headings(&mut headings, place));
            let has = |place| headings.iter().flatten().any(|&(other, _)| other == place);
            // Between spaces, "from start to goal" is more likely a title than a header.
            let is_prose = separator == b' ' && headings.iter().filter(|h| h.is_none()).count() > 3;
            let table = ((0..N).all(has) && !is_prose).then_some(Self {
                text,
                header_line,
                keys: titles.iter().map(|title| title_key(title)).collect(),
                titles,
                must_lose_no_row: false,
                headings,
                separator,
            })?;
            (separator != b' ' || table.has_rows_to_match()).then_some(table)
        })
    }

    fn has_rows_to_match(&self) -> bool {
        let below = self.text.lines().find(|line| line.number > self.header_line);
        below.is_some_and(|line| line.text.split_whitespace().count() == self.titles.len())
    }

    /// Whether a row holds something that could be a place outside the columns of the two places.
    pub fn has_stray_place(&self, cells: &[String], finder: &Finder) -> bool {
        let mut others = cells.iter().enumerate().filter(|&(at, _)| !self.is_place_column(at));
        others.any(|(at, cell)| {
            (self.titles[at].is_empty() && !cell.is_empty()) || is_place(cell, finder)
        })
    }

    /// The column with the first of `words` as its title, or else with one of them and a label.
    pub fn column(&self, words: &[&str]) -> Option<usize> {
        let mut tries = [&[("", "")][..], &LABELS].into_iter().flat_map(|labels| {
            words.iter().flat_map(move |word| labels.iter().map(move |label| (word, label)))
        });
        tries.find_map(|(word, label)| self.titled(word, &[*label]).next())
    }

    /// The column with the title `word`, or else every one with it and a label that names. This is
    /// for a column that must not be mistaken: a `fleet no` is often a vehicle's number.
    pub fn naming_columns(&self, word: &str) -> Vec<usize> {
        match self.titled(word, &[("", "")]).next() {
            Some(column) => vec![column],
            None => self.titled(word, &LABELS[..NAMING_LABELS]).collect(),
        }
    }

    fn titled(
        &self,
        word: &str,
        labels: &[(&str, &str)],
    ) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let keys: Vec<String> =
            labels.iter().map(|(before, after)| format!("{before}{word}{after}")).collect();
        (0..self.titles.len()).filter(move |&at| keys.contains(&self.keys[at]))
    }

    /// Warns of a value under no title, other than a row's number in the first column.
    pub fn warn_of_untitled(&self, line: usize, cells: &[String]) {
        let is_lost = |&at: &usize| {
            let is_row_number = at == 0 && cells[at].parse::<u64>().is_ok();
            self.titles[at].is_empty() && !cells[at].is_empty() && !is_row_number
        };
        if let Some(at) = (0..cells.len()).find(is_lost) {
            self.text.warn_at(line, format!("column {} has no title, and is ignored", at + 1));
        }
    }

    /// Warns of each column that is neither a place nor `used`, and refuses a second one of a used
    /// title. `known` lists those that are read.
    pub fn report_other_columns(
        &self,
        used: &[Option<usize>],
        known: &str,
    ) -> Result<(), FormatError> {
        for (at, title) in self.titles.iter().enumerate() {
            if title.is_empty() || self.is_place_column(at) || used.contains(&Some(at)) {
                continue;
            }
            let (line, title) = (self.header_line, quoted(title));
            if used.iter().flatten().any(|&column| self.keys[column] == self.keys[at]) {
                return Err(self.text.error_at(line, format!("{title} is given twice")));
            }
            self.text
                .warn_at(line, format!("the column {title} is ignored; those read are {known}"));
        }
        Ok(())
    }

    pub fn is_place_column(&self, column: usize) -> bool {
        self.headings[column].is_some()
    }

    /// How to read each of two places. Units in the header go before `units`.
    pub fn place_columns(
        &self,
        graph: &Graph,
        units: Option<Units>,
    ) -> Result<[PlaceColumn<'a>; 2], FormatError> {
        Ok([self.place_column(0, graph, units)?, self.place_column(1, graph, units)?])
    }

    /// How to read one of the places. Units in the header go before `units`.
    pub fn place_column(
        &self,
        place: usize,
        graph: &Graph,
        units: Option<Units>,
    ) -> Result<PlaceColumn<'a>, FormatError> {
        let stated = self.headings.iter().flatten().find_map(|(_, heading)| heading.units);
        let columns = columns_of(&self.headings, place);
        PlaceColumn::new(self.text, &columns, &self.titles, graph, units, stated)
            .map_err(|cause| self.text.error_at(self.header_line, cause))
    }

    /// Warns, once the rows are read, if nothing but the kind of map made their places metres.
    pub fn warn_of_assumed_units(&self, places: &[&PlaceColumn]) {
        if places.iter().all(|place| place.could_be_cells()) {
            self.text.warn(message![
                "the places were read as metres; give ",
                Argument::Units.with("cells"),
                " or ",
                Argument::Units.with("metres"),
                " to say which"
            ]);
        }
    }
}

/// Whether a cell could be read as a place.
pub(crate) fn is_place(cell: &str, finder: &Finder) -> bool {
    finder.is_name(cell) || split_pair(cell).is_some()
}

fn columns_of(headings: &[Option<(usize, Heading)>], place: usize) -> Vec<(usize, Heading)> {
    let of_place = |(column, heading): (usize, &Option<(usize, Heading)>)| {
        heading.filter(|&(other, _)| other == place).map(|(_, heading)| (column, heading))
    };
    headings.iter().enumerate().filter_map(of_place).collect()
}

/// Where the plainer titles give a whole place, the looser ones are of something else.
fn drop_loose_headings(headings: &mut [Option<(usize, Heading)>], place: usize) {
    let choices: [fn(&Heading) -> bool; 3] =
        [|it| !it.is_loose, |it| !it.is_loose || it.axis != Axis::Both, |it| !it.has_label];
    for is_kept in choices {
        let (kept, others): (Vec<_>, Vec<_>) =
            columns_of(headings, place).into_iter().partition(|(_, heading)| is_kept(heading));
        if arrangement(&kept).is_some() {
            others.into_iter().for_each(|(column, _)| headings[column] = None);
        }
    }
}
