//! The rows below a table's header, and the comments among them.

use super::heading::Heading;
use super::records::{cells_of, from_line, records};
use super::{HEADER_BYTES, Table};
use crate::FormatError;
use crate::place::Finder;
use crate::text::is_spreadsheet_error;

impl Table<'_> {
    /// Whether a line has as many values as a row needs, and is no comment.
    pub fn could_be_row(&self, line: &str, finder: &Finder) -> bool {
        let mut values = line.split(char::from(self.separator)).filter(|value| !value.is_empty());
        let is_whole = values.clone().count() >= self.headings.iter().flatten().count();
        is_whole && values.next().is_some_and(|it| !is_marked(it) || finder.is_name(it))
    }

    /// Visits every row below the header with its line and one cell for each title.
    pub fn for_each_row(
        &self,
        finder: &Finder,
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
        let (are_all_marked, mut has_rows) = (self.are_all_marked(), false);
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
            if filled > 0 && !self.is_comment(line, &cells, finder, are_all_marked)? {
                self.check_length(line, filled, &cells)?;
                cells.resize(self.titles.len(), String::new());
                self.ensure_no_header(line, &cells)?;
                visit(line, &cells)?;
                has_rows = true;
            }
        }
        if are_all_marked && has_rows && !self.is_place_column(self.first_title()) {
            text.warn("every row begins with #, which is taken to be part of a name");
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

    /// Whether a row that begins with `#` is a comment. `are_all_marked` says that every row does.
    fn is_comment(
        &self,
        line: usize,
        cells: &[String],
        finder: &Finder,
        are_all_marked: bool,
    ) -> Result<bool, FormatError> {
        let Some(at) = cells.iter().take(self.first_title() + 1).position(|cell| is_marked(cell))
        else {
            return Ok(false);
        };
        if self.is_place_column(at) && finder.is_name(&cells[at]) {
            return Ok(false);
        }
        let values = cells.iter().filter(|cell| !cell.is_empty()).count();
        let advice = "put a space after the # of a comment, and another column before names that \
                      begin with #";
        if is_plain_comment(&cells[at]) || values < self.headings.iter().flatten().count() {
            self.text.pass_over(line);
        } else if are_all_marked {
            return Ok(false);
        } else if self.must_lose_no_row {
            return Err(self
                .text
                .error_at(line, format!("this may be a row or a comment; {advice}")));
        } else {
            let remark = "passed over as a comment, though it looks like a whole row";
            self.text.warn_at(line, format!("{remark}; {advice}"));
        }
        Ok(true)
    }

    fn first_title(&self) -> usize {
        self.titles.iter().take_while(|title| title.is_empty()).count()
    }

    /// Whether every line below the header begins with `#`, which is then part of a name.
    fn are_all_marked(&self) -> bool {
        let mut below = self.text.lines().skip_while(|line| line.number <= self.header_line);
        below.all(|line| {
            let rest = line.text.trim_start_matches([char::from(self.separator), '"']);
            rest.is_empty() || is_marked(rest)
        })
    }

    /// Refuses a row of `x` and `y` below a title that stands over both.
    fn ensure_no_header(&self, line: usize, cells: &[String]) -> Result<(), FormatError> {
        let is_axis = |at: usize| Heading::parse(&cells[at], &[""]).is_some();
        let is_split = |at: usize| {
            self.is_place_column(at - 1)
                && self.titles[at].is_empty()
                && is_axis(at - 1)
                && is_axis(at)
        };
        match (1..self.titles.len()).any(is_split) {
            false => Ok(()),
            true => Err(self.text.error_at(
                line,
                "the header takes two rows; give each column its whole title in one, such as start x",
            )),
        }
    }
}

/// `#` before a digit is the number of a vertex, and `#REF!` is a value.
fn is_marked(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
        && !is_spreadsheet_error(cell)
}

/// Whether a cell has a space or nothing after its `#`, as hardly any name does.
fn is_plain_comment(cell: &str) -> bool {
    cell.starts_with('#')
        && cell.trim_start_matches('#').chars().next().is_none_or(char::is_whitespace)
}
