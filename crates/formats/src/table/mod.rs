//! CSV files whose rows each hold places: two in trips and view tables, one in stations.

mod columns;
mod heading;

use veilpath_core::{Argument, Graph, message};

use crate::place::Finder;
use crate::text::{Text, is_spreadsheet_error, title_key};
use crate::{FormatError, Units};

use columns::{PlaceColumn, arrangement, split_pair};
use heading::Heading;

/// The header is looked for in this many lines.
const HEADER_LINES: usize = 40;
/// A longer line is not taken for a header.
const HEADER_BYTES: usize = 1 << 16;
/// Words that may stand before or after a title, as in `Robot ID` or `fleet_name`.
const LABELS: [&str; 5] = ["name", "nameof", "id", "no", "number"];

/// A file in which a header was found.
pub(crate) struct Table<'a> {
    pub text: &'a Text<'a>,
    pub header_line: usize,
    pub titles: Vec<String>,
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
                (0..N).find_map(|place| Some((place, Heading::parse(title, words[place])?)))
            };
            let mut headings: Vec<_> = titles.iter().map(heading).collect();
            (0..N).for_each(|place| drop_loose_headings(&mut headings, place));
            let has = |place| headings.iter().flatten().any(|&(other, _)| other == place);
            // Between spaces, "from start to goal" is more likely a title than a header.
            let is_prose = separator == b' ' && headings.iter().filter(|h| h.is_none()).count() > 3;
            let table = ((0..N).all(has) && !is_prose).then_some(Self {
                text,
                header_line,
                titles,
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

    /// Whether a line is no comment and has as many values as a row needs.
    pub fn could_be_row(&self, line: &str) -> bool {
        let values = line.split(char::from(self.separator)).filter(|value| !value.is_empty());
        !is_comment(line) && values.count() >= self.headings.iter().flatten().count()
    }

    /// Whether a row holds something that could be a place outside the columns of the two places.
    pub fn has_stray_place(&self, cells: &[String], finder: &Finder) -> bool {
        let mut others = cells.iter().enumerate().filter(|&(at, _)| !self.is_place_column(at));
        others.any(|(at, cell)| {
            (self.titles[at].is_empty() && !cell.is_empty())
                || finder.named(cell).is_some()
                || split_pair(cell).is_some()
        })
    }

    /// The column with the first of `words` as its title, or else with one of them and a label.
    pub fn column(&self, words: &[&str]) -> Option<usize> {
        let keys: Vec<String> = self.titles.iter().map(|title| title_key(title)).collect();
        let with = |labels: &[&str]| {
            words.iter().find_map(|word| {
                keys.iter().position(|key| {
                    let rest = key.strip_prefix(word).or(key.strip_suffix(word));
                    rest.is_some_and(|rest| labels.contains(&rest))
                })
            })
        };
        with(&[""]).or_else(|| with(&LABELS))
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

    pub fn is_place_column(&self, column: usize) -> bool {
        self.headings[column].is_some()
    }

    /// How to read each of two places. Units in the header go before `units`.
    pub fn place_columns(
        &self,
        graph: &Graph,
        units: Option<Units>,
    ) -> Result<[PlaceColumn; 2], FormatError> {
        Ok([self.place_column(0, graph, units)?, self.place_column(1, graph, units)?])
    }

    /// How to read one of the places. Units in the header go before `units`.
    pub fn place_column(
        &self,
        place: usize,
        graph: &Graph,
        units: Option<Units>,
    ) -> Result<PlaceColumn, FormatError> {
        let stated = self.headings.iter().flatten().find_map(|(_, heading)| heading.units);
        PlaceColumn::new(&columns_of(&self.headings, place), &self.titles, graph, units.or(stated))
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

    /// Visits every row below the header with its line and one cell for each title.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(usize, &[String]) -> Result<(), FormatError>,
    ) -> Result<(), FormatError> {
        let text = self.text;
        for line in text.lines().take_while(|line| line.number < self.header_line) {
            if !line.text.starts_with("sep=")
                && !line.text.starts_with("# veilpath ")
                && line.text.contains(char::is_alphanumeric)
            {
                text.pass_over(line.number);
            }
        }
        let body = from_line(text, self.header_line + 1);
        let (mut reader, mut record) = (records(body, self.separator), csv::StringRecord::new());
        let (mut start, mut next_line) = (0, self.header_line + 1);
        let first_title = self.titles.iter().take_while(|title| title.is_empty()).count();
        while reader.read_record(&mut record).map_err(|cause| text.error(cause))? {
            let end = reader.position().byte() as usize;
            let raw = &body[std::mem::replace(&mut start, end)..end];
            let line = next_line + raw.bytes().take_while(|&byte| byte == b'\n').count();
            next_line += raw.matches('\n').count();
            if raw.trim_matches('\n').contains('\n') {
                if raw.matches('"').count() % 2 == 1 {
                    return Err(text.error_at(line, "a quotation mark is opened and never closed"));
                }
                text.warn_at(line, "a quoted value runs over several lines, which are one row");
            }
            if record.len() > HEADER_BYTES {
                return Err(text.error_at(line, "the row has more values than the header"));
            }
            let mut cells = cells_of(&record, self.separator);
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            if cells.iter().take(first_title + 1).any(|cell| is_comment(cell)) {
                text.pass_over(line);
            } else if filled > 0 {
                self.check_length(line, filled, &cells)?;
                cells.resize(self.titles.len(), String::new());
                visit(line, &cells)?;
            }
        }
        Ok(())
    }

    /// Whether a decimal comma could have pushed a number out of the columns of the places, or
    /// of a sensor. The row is then too long, though its last values are empty.
    fn may_be_shifted(&self, row: &[String]) -> bool {
        let after_places = self.headings.iter().rposition(Option::is_some).map_or(0, |at| at + 1);
        let is_numeric = |cell: &String| {
            cell.trim_start_matches('-').starts_with(|letter: char| letter.is_ascii_digit())
        };
        self.separator == b',' && row.iter().skip(after_places).any(is_numeric)
    }

    fn check_length(&self, line: usize, filled: usize, row: &[String]) -> Result<(), FormatError> {
        let (columns, cells) = (self.titles.len(), row.len());
        let is_shifted = cells > columns && self.may_be_shifted(row);
        let counts = || format!("the row has {cells} values for the header's {columns} columns");
        if filled > columns || is_shifted || (self.separator == b' ' && cells != columns) {
            let remedy = "put quotation marks around a value that holds the separator, such as a \
                          decimal comma";
            return Err(self.text.error_at(line, format!("{}; {remedy}", counts())));
        }
        if self.titles.iter().skip(cells).any(|title| !title.is_empty()) {
            self.text.warn_at(line, format!("{}; the rest are taken as empty", counts()));
        }
        Ok(())
    }
}

fn columns_of(headings: &[Option<(usize, Heading)>], place: usize) -> Vec<(usize, Heading)> {
    let of_place = |(column, heading): (usize, &Option<(usize, Heading)>)| {
        heading.filter(|&(other, _)| other == place).map(|(_, heading)| (column, heading))
    };
    headings.iter().enumerate().filter_map(of_place).collect()
}

/// Where the plain titles give a whole place, the loose ones are of something else.
fn drop_loose_headings(headings: &mut [Option<(usize, Heading)>], place: usize) {
    let (loose, plain): (Vec<_>, Vec<_>) =
        columns_of(headings, place).into_iter().partition(|(_, heading)| heading.is_loose);
    if arrangement(&plain).is_some() {
        loose.into_iter().for_each(|(column, _)| headings[column] = None);
    }
}

/// `#` before a digit is the number of a vertex, and `#REF!` is a value.
fn is_comment(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
        && !is_spreadsheet_error(cell)
}

fn from_line<'a>(text: &'a Text, line: usize) -> &'a str {
    let content = text.content();
    let mut starts = [0].into_iter().chain(content.match_indices('\n').map(|(end, _)| end + 1));
    starts.nth(line - 1).map_or("", |start| &content[start..])
}

fn records(body: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).from_reader(body.as_bytes())
}

/// Trims the cells, and joins again what was typed as `(3,4)` or, after a space, as `"3,4"`.
fn cells_of(record: &csv::StringRecord, separator: u8) -> Vec<String> {
    let fields: Vec<&str> =
        record.iter().map(str::trim).filter(|f| separator != b' ' || !f.is_empty()).collect();
    let (mut cells, mut rest) = (Vec::new(), &fields[..]);
    while let [field, after @ ..] = rest {
        let partner = after.first().filter(|next| {
            [('(', ')'), ('[', ']'), ('"', '"')].into_iter().any(|(open, close)| {
                field.strip_prefix(open).is_some_and(|inside| !inside.contains(close))
                    && next.ends_with(close)
            })
        });
        let cell = match partner {
            Some(next) => format!("{field}{} {next}", char::from(separator)),
            None => (*field).to_owned(),
        };
        let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
        cells.push(unquoted.map_or_else(|| cell.clone(), str::to_owned));
        rest = &after[usize::from(partner.is_some())..];
    }
    cells
}
