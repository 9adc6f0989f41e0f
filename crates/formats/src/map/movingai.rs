//! MovingAI `.map` files (Sturtevant 2012), and bare drawings of a grid.

use std::borrow::Cow;
use std::io::{self, Write};

use veilpath_core::limits::{MAX_VERTICES, within};
use veilpath_core::{Cell, Frame, Graph};

use crate::error::quoted;
use crate::text::{Line, Text};
use crate::{FormatError, number};

/// The header is looked for in this many lines.
const HEADER_LINES: usize = 40;
const FRAME_MARK: &str = "frame-v";
/// A cell that is closed to vehicles but hides nothing. Other programs take it for a wall.
const CLOSED: u8 = b'T';
const SEPARATORS: &[u8] = b" \t,;";

#[derive(Default)]
struct Header {
    width: Option<usize>,
    height: Option<usize>,
    frame: Option<Frame>,
    /// Whether [`CLOSED`] marks closed cells, as it does from version 2 of the frame on.
    has_closed_cells: bool,
    /// In version 3 of the frame, the metres from which the exclusions follow.
    vehicle_radius: Option<f64>,
}

pub(super) fn read(text: &Text) -> Result<Graph, FormatError> {
    let opening: Vec<Line> = text.lines().take(HEADER_LINES).collect();
    let header_length = match opening.iter().rposition(|line| header_entry(line.text).is_some()) {
        Some(last) => last + 1,
        None => opening.iter().position(|line| !is_title(line.text)).unwrap_or(0),
    };
    let header = read_header(text, &opening[..header_length])?;
    let rows = text.lines().skip(header_length);
    let first = rows.clone().next().ok_or_else(|| text.error("the map has no rows of cells"))?;
    let width = header.width.unwrap_or_else(|| cells_of(first.text).len());
    let height = header.height.unwrap_or_else(|| rows.clone().count());
    let area = width.saturating_mul(height);
    within("cells", area, MAX_VERTICES).map_err(|cause| text.error(cause))?;

    let mut free = Vec::with_capacity(area.min(text.content().len()));
    let mut closed = Vec::new();
    for row in rows {
        let cells = cells_of(row.text);
        if !cells.iter().fold(true, |all, &cell| all & is_cell(cell)) {
            return Err(text.error_at(row.number, strange_letter(row.text)));
        }
        if cells.len() != width {
            let source = if header.width.is_some() { "the header says" } else { "the first has" };
            let message = format!("the row has {} cells, but {source} {width}", cells.len());
            return Err(text.error_at(row.number, message));
        }
        if free.len() == area {
            let message = format!("the map has more rows than its height of {height}");
            return Err(text.error_at(row.number, message));
        }
        free.extend(cells.iter().map(|&cell| is_free(cell)));
        if header.has_closed_cells {
            closed.extend(cells.iter().map(|&cell| cell == CLOSED));
        }
    }
    if free.len() < area {
        let found = free.len() / width;
        return Err(text.error(format!("the map has {found} rows, but its height is {height}")));
    }
    free.iter_mut().zip(&closed).for_each(|(is_free, is_closed)| *is_free |= is_closed);
    let mut graph = Graph::grid(width as u32, height as u32, &free).map_err(|e| text.error(e))?;
    if header.has_closed_cells {
        let is_closed = |cell: Cell| closed[cell.y as usize * width + cell.x as usize];
        graph = graph.closing(|v| is_closed(graph.cell(v))).map_err(|cause| text.error(cause))?;
    }
    let graph = header.frame.into_iter().fold(graph, Graph::with_frame);
    let mut radius = header.vehicle_radius.into_iter();
    radius.try_fold(graph, Graph::with_vehicle_radius).map_err(|cause| text.error(cause))
}

// These two use `|` on comparisons, not a table, so that a row is tested many cells at a time.
#[inline]
fn is_free(cell: u8) -> bool {
    (cell == b'.') | (cell | 0x20 == b'g') | (cell | 0x20 == b's') | (cell == b'E')
}

#[inline]
fn is_cell(cell: u8) -> bool {
    let letter = cell | 0x20;
    let is_wall_letter = (letter == b'o') | (letter == b't') | (letter == b'w');
    is_free(cell) | (cell == b'@') | (cell == b'#') | is_wall_letter
}

/// The cells of a row, which may have one separator after each.
fn cells_of(row: &str) -> Cow<'_, [u8]> {
    let row = row.as_bytes();
    if row.len() > 1 && row[1..].iter().step_by(2).all(|byte| SEPARATORS.contains(byte)) {
        return row.iter().step_by(2).copied().collect();
    }
    Cow::Borrowed(row)
}

fn strange_letter(row: &str) -> String {
    let is_strange = |&(_, letter): &(usize, char)| !u8::try_from(letter).is_ok_and(is_cell);
    let is_spaced = matches!(cells_of(row), Cow::Owned(_));
    let mut letters = row.chars().step_by(1 + usize::from(is_spaced)).enumerate();
    let (x, letter) = letters.find(is_strange).unwrap_or((0, '?'));
    format!(
        "{letter:?} at x = {x} of {} is not a cell; free cells are . G S E and walls are @ # O T W",
        quoted(row)
    )
}

/// Whether a line above a bare drawing is prose rather than a row with a slip in it.
fn is_title(line: &str) -> bool {
    let prose = line.bytes().filter(|&byte| byte.is_ascii_alphabetic() && !is_cell(byte));
    let drawn = line.bytes().filter(|byte| b".@#".contains(byte));
    prose.count() > drawn.count().max(1)
}

fn header_entry(line: &str) -> Option<(&'static str, &str)> {
    let is_separator = |letter| matches!(letter, ' ' | '\t' | ':' | '=' | ',' | ';');
    ["type", "height", "width", "map"].into_iter().find_map(|key| {
        let (word, rest) = line.split_at_checked(key.len())?;
        if !word.eq_ignore_ascii_case(key) || rest.starts_with(|letter| !is_separator(letter)) {
            return None;
        }
        let value = rest.trim_matches(is_separator);
        (key != "map" || value.is_empty()).then_some((key, value))
    })
}

fn read_header(text: &Text, lines: &[Line]) -> Result<Header, FormatError> {
    let mut header = Header::default();
    for line in lines {
        let error = |message: String| text.error_at(line.number, message);
        match header_entry(line.text) {
            Some((key @ ("width" | "height"), value)) => {
                let size = number::whole(value).and_then(|size| usize::try_from(size).ok());
                let size = size.filter(|&size| size > 0).ok_or_else(|| {
                    let value = quoted(value);
                    error(format!("{key} {value} is not a whole number from 1 to {MAX_VERTICES}"))
                })?;
                let slot = if key == "width" { &mut header.width } else { &mut header.height };
                if let Some(before) = slot.replace(size).filter(|&before| before != size) {
                    return Err(error(format!("the {key} is given as both {before} and {size}")));
                }
            }
            Some(("type", value)) => read_frame(value, &mut header).map_err(error)?,
            Some(_) => {}
            None if line.text.contains('.') && line.text.bytes().all(is_cell) => {
                return Err(error("a row of cells stands above the end of the header".into()));
            }
            None => text.pass_over(line.number),
        }
    }
    Ok(header)
}

fn read_frame(kind: &str, header: &mut Header) -> Result<(), String> {
    let kind = kind.to_ascii_lowercase();
    let Some((_, frame)) = kind.split_once(FRAME_MARK) else {
        return Ok(());
    };
    let mut words = frame.split_whitespace();
    let Some(version @ ("1" | "2" | "3")) = words.next() else {
        return Err("the frame is not of version 1, 2 or 3; it needs a newer veilpath".into());
    };
    header.has_closed_cells = version != "1";
    if version == "3" {
        let radius = words.next_back().and_then(number::decimal);
        header.vehicle_radius = Some(radius.ok_or("the frame must end with a vehicle's radius")?);
    }
    match words.map(number::decimal).collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x, y, yaw, cell_size]) if cell_size > 0.0 => {
            header.frame = Some(Frame { origin: [x, y], yaw, cell_size });
            Ok(())
        }
        _ if version == "3" => {
            Err("this frame is five numbers: x, y, yaw, a cell size above 0 and a radius".into())
        }
        _ => Err("a frame is four numbers: x, y, yaw and a cell size above 0".into()),
    }
}

pub(super) fn write(out: &mut dyn Write, graph: &Graph, size: (u32, u32)) -> io::Result<()> {
    let (width, height) = (size.0 as usize, size.1 as usize);
    write!(out, "type octile")?;
    if let Some(Frame { origin: [x, y], yaw, cell_size }) = graph.frame() {
        let version = match graph.vehicle_radius() {
            Some(_) => 3,
            None if graph.closed_cells().is_empty() => 1,
            None => 2,
        };
        // Adding zero turns -0 into 0, so that equal frames give equal bytes.
        write!(out, " {FRAME_MARK}{version} {} {} {} {cell_size}", x + 0.0, y + 0.0, yaw + 0.0)?;
        graph.vehicle_radius().map_or(Ok(()), |radius| write!(out, " {radius}"))?;
    }
    write!(out, "\nheight {height}\nwidth {width}\nmap\n")?;
    let mut rows = vec![b'@'; (width + 1) * height];
    rows[width..].iter_mut().step_by(width + 1).for_each(|end| *end = b'\n');
    let free = graph.vertices().map(|v| (graph.cell(v), b'.'));
    for (cell, letter) in free.chain(graph.closed_cells().iter().map(|&cell| (cell, CLOSED))) {
        rows[cell.y as usize * (width + 1) + cell.x as usize] = letter;
    }
    out.write_all(&rows)
}
