//! Excel workbooks. A sheet becomes the text of a CSV file whose lines are the sheet's rows, so
//! every reader of tables takes it.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::error::Error;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use crate::error::{listed, quoted};
use crate::limits::{MAX_SHEET_CELLS, MAX_TABLE_BYTES, MAX_UNPACKED_BYTES};
use crate::text::{Text, one_line};
use crate::{FormatError, number};

const ADVICE: &str = "save the one sheet that is needed, as .xlsx or CSV";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
type Refusal = Box<dyn Error>;

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Which sheet is read when several have what a reader wants.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SheetChoice {
    First,
    /// None, since no row may be lost.
    Only,
}

/// The first visible sheet that `is_wanted`, or else the first that holds anything.
pub(crate) fn read(
    name: &str,
    bytes: &[u8],
    choice: SheetChoice,
    is_wanted: impl Fn(&Text) -> bool,
) -> Result<Text<'static>, FormatError> {
    let refused = |cause| FormatError::new(name, None, cause);
    let mut book = open(bytes).map_err(refused)?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let (mut chosen, mut filled, mut wanted) = (None, Vec::new(), Vec::new());
    let mut room = Room { cells: MAX_SHEET_CELLS, bytes: MAX_TABLE_BYTES as usize };
    for sheet in &sheets {
        let title = format!("{name}, sheet {}", quoted(&sheet.name));
        let Cells { cells, uncomputed, fractions } = read_cells(&mut book, &sheet.name, &mut room)
            .map_err(|cause| FormatError::new(&title, None, cause))?;
        filled.extend((!cells.is_empty()).then_some(&sheet.name));
        let is_settled = chosen.as_ref().is_some_and(|&(is_settled, _, _, _)| is_settled);
        let may_be_chosen = !is_settled && sheet.visible == SheetVisible::Visible;
        if cells.is_empty() || (!may_be_chosen && choice == SheetChoice::First) {
            continue;
        }
        let csv = as_csv(&cells).map_err(|cause| FormatError::new(&title, None, cause))?;
        let mut text = Text::decode(title, csv.into_bytes().into())?;
        text.fractions = fractions;
        let is_wanted = is_wanted(&text);
        wanted.extend(is_wanted.then_some(&sheet.name));
        if may_be_chosen && (is_wanted || chosen.is_none()) {
            chosen = Some((is_wanted, &sheet.name, text, uncomputed));
        }
    }
    if choice == SheetChoice::Only && wanted.len() > 1 {
        let fault = format!("the sheets {} each have the header", listed(wanted));
        return Err(refused(format!("{fault}, and only one is read; put all rows on one").into()));
    }
    let (_, sheet, text, uncomputed) =
        chosen.ok_or_else(|| refused("the workbook has no visible sheet with values".into()))?;
    if let Some((row, column)) = uncomputed {
        return Err(text.error_at(
            row as usize + 1,
            format!(
                "the formula in column {} has no saved value; open the workbook in a spreadsheet \
                 program and save it",
                column + 1
            ),
        ));
    }
    filled.retain(|&other| other != sheet);
    if !filled.is_empty() {
        text.warn(format!("only this sheet is read, and not {}", listed(filled)));
    }
    Ok(text)
}

/// Unpacks every part once without keeping it, since the sizes that an archive states may be false.
fn open(bytes: &[u8]) -> Result<Workbook<'_>, Refusal> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut total, mut largest, mut is_workbook) = (0, 0, false);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let name = part.name_raw().to_ascii_lowercase();
        is_workbook |= name.ends_with(b"workbook.xml");
        let mut part = part.take(MAX_UNPACKED_BYTES - total + 1);
        let size = match name.ends_with(b"styles.xml") {
            true => check_styles(&mut part)?,
            false => io::copy(&mut part, &mut io::sink()).map_err(damaged)?,
        };
        (total, largest) = (total + size, largest.max(size));
        if total > MAX_UNPACKED_BYTES {
            return Err(too_large(format!("{} MiB when unpacked", MAX_UNPACKED_BYTES >> 20)));
        }
    }
    if !is_workbook {
        return Err("this archive is no .xlsx workbook; save the sheet as .xlsx or CSV".into());
    }
    let book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    // Every sheet could name the largest part, which would then be unpacked for each.
    if book.sheets_metadata().len() as u64 * largest > 8 * MAX_UNPACKED_BYTES {
        return Err(format!("the workbook has too many sheets for its size; {ADVICE}").into());
    }
    Ok(book)
}

/// Returns the size of the part with the styles. In memory, each style takes some hundred bytes
/// and a copy of the texts that it refers to, so a small part can stand for very much.
fn check_styles(part: impl Read) -> Result<u64, Refusal> {
    const MAX_BYTES: u64 = 32 << 20;
    const BYTES_OF_A_STYLE: usize = 400;
    let mut xml = Vec::new();
    part.take(MAX_BYTES + 1).read_to_end(&mut xml).map_err(damaged)?;
    let (mut tags, mut longest) = (0, 0);
    for tag in xml.split(|&byte| byte == b'<') {
        (tags, longest) = (tags + 1_u64, longest.max(tag.len()));
    }
    let memory = tags * (BYTES_OF_A_STYLE + longest) as u64;
    if xml.len() as u64 > MAX_BYTES || memory > 2 * MAX_UNPACKED_BYTES {
        return Err(format!("the workbook has too many cell styles; {ADVICE}").into());
    }
    Ok(xml.len() as u64)
}

fn damaged(cause: impl ToString) -> Refusal {
    let cause: String = one_line(&cause.to_string()).chars().take(200).collect();
    format!("the workbook is damaged or cut short: {cause}").into()
}

fn too_large(limit: String) -> Refusal {
    format!("the workbook is too large, as at most {limit} are accepted; {ADVICE}").into()
}

/// What all sheets together may still hold. One text can stand in any number of cells.
struct Room {
    cells: usize,
    bytes: usize,
}

impl Room {
    fn take(&mut self, value: &str) -> Result<(), Refusal> {
        let left = self.cells.checked_sub(1).zip(self.bytes.checked_sub(value.len()));
        let limit = || format!("{MAX_SHEET_CELLS} cells and {} MiB of text", MAX_TABLE_BYTES >> 20);
        (self.cells, self.bytes) = left.ok_or_else(|| too_large(limit()))?;
        Ok(())
    }
}

/// A row and a column, counted from 0.
type Position = (u32, u32);

/// What a sheet holds.
struct Cells {
    /// Those that are not empty.
    cells: BTreeMap<Position, String>,
    /// The first formula that has no saved value.
    uncomputed: Option<Position>,
    /// See [`Text::fractions`].
    fractions: HashSet<String>,
}

fn read_cells(book: &mut Workbook, sheet: &str, room: &mut Room) -> Result<Cells, Refusal> {
    let (mut cells, mut uncomputed, mut fractions) = (BTreeMap::new(), None, HashSet::new());
    let mut reader = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            uncomputed.get_or_insert(cell.pos);
        }
        let is_number = matches!(cell.value, DataRef::Float(_));
        let value = shown(cell.value);
        if is_number && number::may_be_grouped(&value, '.') {
            fractions.insert(value.clone());
        }
        if !value.is_empty() {
            room.take(&value)?;
            cells.insert(cell.pos, value);
        }
    }
    drop(reader);
    // A cell that is merged over several rows shows its value in each. A row that has no value of
    // its own only makes the one above it taller.
    let rows: BTreeSet<u32> = cells.keys().map(|&(row, _)| row).collect();
    for merged in book.merge_cells_by_sheet_name(sheet).map_err(damaged)? {
        let Some(value) = cells.get(&merged.start).cloned() else { continue };
        for &row in rows.range(merged.start.0..).skip(1).take_while(|&&row| row <= merged.end.0) {
            room.take(&value)?;
            cells.insert((row, merged.start.1), value.clone());
        }
    }
    Ok(Cells { cells, uncomputed, fractions })
}

/// A value as text. A date stays a date, so that it cannot be taken for the number that stores it.
fn shown(value: DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // Spreadsheets show fifteen digits, which hides the rounding of their formulas.
        DataRef::Float(number) => format!("{number:.14e}").parse().unwrap_or(number).to_string(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::SharedString(text) => text.to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
        DataRef::DateTime(date) if (0.0..3e6).contains(&date.as_f64()) => {
            let (year, month, day, hour, minute, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}")
        }
        DataRef::DateTime(_) => "####".into(),
        DataRef::Error(error) => error.to_string(),
    }
}

/// A sheet of one column is left as it is, since it may hold the lines of a CSV file.
fn as_csv(cells: &BTreeMap<Position, String>) -> Result<String, Refusal> {
    let last_column = cells.keys().map(|&(_, column)| column).max().unwrap_or(0);
    let (mut csv, mut lines) = (String::new(), 0);
    let mut cells = cells.iter().peekable();
    while let Some(&(&(row, _), _)) = cells.peek() {
        csv.push_str(&"\n".repeat((row - std::mem::replace(&mut lines, row)) as usize));
        for column in 0..=last_column {
            csv.extend((column > 0).then_some(','));
            match cells.next_if(|(at, _)| **at == (row, column)).map(|(_, it)| one_line(it)) {
                Some(value) if last_column > 0 && value.contains([',', '"']) => {
                    csv.push_str(&format!("\"{}\"", value.replace('"', "\"\"")));
                }
                cell => csv.extend(cell),
            }
        }
        if csv.len() as u64 > MAX_TABLE_BYTES {
            return Err(too_large(format!("{} MiB of text", MAX_TABLE_BYTES >> 20)));
        }
    }
    Ok(csv)
}
