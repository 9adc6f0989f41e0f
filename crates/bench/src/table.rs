//! A CSV file of the user's, read by the names of its columns.

use std::path::{Path, PathBuf};

use crate::error::{BenchError, InFile, Result};
use crate::files::read_text;

pub(crate) struct Table {
    path: PathBuf,
    header: Vec<String>,
    rows: Vec<(u64, csv::StringRecord)>,
}

/// A row that is not blank.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    line: u64,
    cells: &'a csv::StringRecord,
}

impl Table {
    /// Reads a file with at least these `columns`, separated by commas, semicolons or tabs. Its
    /// header is the first line that names the first of them.
    pub fn read(path: &Path, columns: &[&str]) -> Result<Self> {
        let text = read_text(path)?;
        let names = |line: &str, separator: u8| {
            let cells = line.split(char::from(separator));
            cells
                .map(|cell| cell.trim().trim_matches('"'))
                .any(|c| c.eq_ignore_ascii_case(columns[0]))
        };
        let header = text.lines().enumerate().find_map(|(at, line)| {
            b",;\t".iter().find(|&&separator| names(line, separator)).map(|&found| (at, found))
        });
        let Some((skipped, separator)) = header else {
            let problem = format!("it needs a header with the columns {}", columns.join(","));
            return Err(BenchError::file(path, problem));
        };
        let body: String = text.split_inclusive('\n').skip(skipped).collect();
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(body.as_bytes());
        let header = reader.headers().in_file(path)?.iter().map(str::to_lowercase).collect();
        let mut table = Self { path: path.to_owned(), header, rows: Vec::new() };
        if let Some(missing) = columns.iter().find(|column| table.position(column).is_none()) {
            let problem = format!("no column {missing:?} among {}", table.header.join(", "));
            return Err(BenchError::line(path, skipped as u64 + 1, problem));
        }
        for cells in reader.into_records() {
            let cells = cells.in_file(path)?;
            // A row's position is that of any blank lines before it.
            let (line, byte) =
                cells.position().map_or((0, 0), |at| (at.line(), at.byte() as usize));
            let blank = body.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            let line = line + (skipped + blank) as u64;
            if cells.iter().skip(table.header.len()).any(|cell| !cell.is_empty()) {
                return Err(BenchError::line(path, line, "the row has more cells than the header"));
            }
            if cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with("# ") {
                table.rows.push((line, cells));
            }
        }
        Ok(table)
    }

    fn position(&self, column: &str) -> Option<usize> {
        self.header.iter().position(|name| *name == column.to_lowercase())
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(line, cells)| Row { table: self, line: *line, cells })
    }
}

impl<'a> Row<'a> {
    /// The cell in `column`; empty if there is no such column.
    pub fn text(self, column: &str) -> &'a str {
        self.table.position(column).and_then(|at| self.cells.get(at)).unwrap_or("")
    }

    pub fn number(self, column: &str, accepted: std::ops::RangeInclusive<usize>) -> Result<usize> {
        let (text, low, high) = (self.text(column), accepted.start(), accepted.end());
        let number = text.strip_suffix(".0").unwrap_or(text).parse().ok();
        number.filter(|number| accepted.contains(number)).ok_or_else(|| {
            self.error(format!("{column} is {text:?}; give a whole number from {low} to {high}"))
        })
    }

    pub fn error(self, problem: String) -> BenchError {
        BenchError::line(&self.table.path, self.line, problem)
    }
}
