//! Names in a CSV file, kept as text.
//!
//! A spreadsheet runs a cell that begins like a formula, and the table reader joins cells that
//! open a bracket, and skips a row that begins with `#`.
//! Such a name is written after an apostrophe, which the reader takes off again.

use crate::text::{composed, one_line};

const SPECIAL: [char; 9] = ['#', '=', '+', '-', '@', '\'', '"', '(', '['];

/// The cell for `name`, on one line.
pub(super) fn write(name: &str) -> String {
    let name = one_line(name);
    let name = name.trim();
    if name.starts_with(SPECIAL) { format!("'{name}") } else { name.to_owned() }
}

/// The name in `cell`, unless it is empty.
pub(super) fn read(cell: &str) -> Option<String> {
    let cell = one_line(cell);
    let cell = cell.trim();
    let name = cell.strip_prefix('\'').filter(|name| name.starts_with(SPECIAL)).unwrap_or(cell);
    (!name.is_empty()).then(|| composed(name))
}
