//! Sensors as text: `square:1`, `disc:2.5`, `hops:2`, `sight:4` and `table:FILE`.

use std::io::{self, Write};
use std::path::Path;

use veilpath_core::limits::MAX_RADIUS;
use veilpath_core::{Graph, Sensor, Vertex};

use crate::error::quoted;
use crate::limits::MAX_TABLE_BYTES;
use crate::place::Finder;
use crate::table::Table;
use crate::{FormatError, Input, number};

const TABLE_MARK: &str = "# veilpath view table version";

/// Reads a sensor such as `square:1`, `disc:2.5`, `hops:2`, `sight:4` or `table:FILE`.
///
/// A bare number is a square. A radius such as `1.5m` is in metres, on a map that has them. `FILE`
/// is found against `folder`; without a folder no file is opened, and a table is an error.
pub fn parse_sensor(
    spec: &str,
    graph: &Graph,
    folder: Option<&Path>,
) -> Result<Sensor, FormatError> {
    let spec = spec.trim();
    let error =
        |message: &str| FormatError::new(&format!("sensor {}", quoted(spec)), None, message);
    let (kind, value) = spec.split_once([':', '=', ' ']).unwrap_or(("square", spec));
    let value = value.trim_start_matches([':', '=', ' ']);
    let radius = || radius_of(value, graph).map_err(|message| error(&message));
    match kind.to_ascii_lowercase().as_str() {
        "square" if spec != value || value.starts_with(|c: char| !c.is_alphabetic()) => {
            Ok(Sensor::Square(radius()?))
        }
        "disc" | "disk" => Ok(Sensor::Disc(radius()?)),
        "sight" => Ok(Sensor::Sight(radius()?)),
        "hops" => match number::whole(value).and_then(|hops| u32::try_from(hops).ok()) {
            Some(hops @ ..=MAX_RADIUS) => Ok(Sensor::Hops(hops)),
            _ => Err(error(&format!("give a whole number of hops from 0 to {MAX_RADIUS}"))),
        },
        "table" if !value.is_empty() => {
            let folder = folder.ok_or_else(|| error("a table cannot be named here"))?;
            read_view_table(&Input::file(folder.join(value)), graph)
        }
        _ => Err(error("give square:R, disc:R, sight:R, hops:N or table:FILE, such as disc:2.5")),
    }
}

fn radius_of(value: &str, graph: &Graph) -> Result<f64, String> {
    let (value, unit) = match (value.strip_suffix(['m', 'M']), graph.frame()) {
        (None, _) => (value, 1.0),
        (Some(metres), Some(frame)) => (metres, frame.cell_size),
        (Some(metres), None) if graph.grid_size().is_none() => (metres, 1.0),
        (Some(_), None) => return Err("this map has no scale; give the radius in cells".into()),
    };
    number::decimal(value)
        .map(|radius| radius / unit + 0.0)
        .filter(|radius| (0.0..=f64::from(MAX_RADIUS)).contains(radius))
        .ok_or_else(|| format!("give a radius from 0 to {MAX_RADIUS}"))
}

/// The text that [`parse_sensor`] reads back as `sensor`. A table is printed as `table:` and
/// `table_file`, which the caller fills with [`write_view_table`].
pub fn sensor_text(sensor: &Sensor, table_file: &str) -> String {
    match sensor {
        Sensor::Square(radius) => format!("square:{radius}"),
        Sensor::Disc(radius) => format!("disc:{radius}"),
        Sensor::Sight(radius) => format!("sight:{radius}"),
        Sensor::Hops(hops) => format!("hops:{hops}"),
        Sensor::Table(_) => format!("table:{table_file}"),
        other => format!("{other:?}"),
    }
}

/// Reads a [`Sensor::Table`] from a CSV file in which each row says that one place sees another.
///
/// The columns are `from` and `sees`, each a place as in a CSV file of trips.
pub fn read_view_table(input: &Input, graph: &Graph) -> Result<Sensor, FormatError> {
    let text = input.text(MAX_TABLE_BYTES)?;
    let version = text.lines().next().and_then(|line| line.text.strip_prefix(TABLE_MARK));
    if version.is_some_and(|version| version.trim_matches([' ', '\t', ',', ';']) != "1") {
        return Err(text.error("the table is not of version 1; it needs a newer veilpath"));
    }
    let table = Table::find(&text, [&["from"], &["sees", "seen", "to"]]).ok_or_else(|| {
        text.error("a view table needs the header from,sees or from_x,from_y,sees_x,sees_y")
    })?;
    let (columns, finder) = (table.place_columns(graph, None)?, Finder::new(graph));
    // A lost pair would let an agent be seen, so what would be a warning for trips is an error.
    let mut above = text.lines().take_while(|line| line.number < table.header_line);
    if let Some(line) = above.find(|line| table.could_be_row(line.text)) {
        return Err(text.error_at(
            line.number,
            "a row stands above the header; move it below, or put # and a space before a title",
        ));
    }
    let mut pairs = Vec::new();
    table.for_each_row(|line, cells| {
        if table.has_stray_place(cells, &finder) {
            return Err(text
                .error_at(line, "the row holds more than two places; give one row for each pair"));
        }
        let [from, seen] = columns.each_ref().map(|column| {
            let vertex = column.read(cells, &finder).and_then(|spot| finder.find(&spot));
            vertex.map_err(|cause| text.error_at(line, format!("the place {cause}")))
        });
        pairs.push((from?, seen?));
        Ok(())
    })?;
    pairs.sort_unstable();
    pairs.dedup();
    Ok(Sensor::Table(pairs.into()))
}

/// Writes the pairs of a [`Sensor::Table`] in cells, sorted and without repeats.
pub fn write_view_table(
    out: &mut dyn Write,
    graph: &Graph,
    pairs: &[(Vertex, Vertex)],
) -> io::Result<()> {
    let mut pairs = pairs.to_vec();
    pairs.sort_unstable();
    pairs.dedup();
    writeln!(out, "{TABLE_MARK} 1")?;
    writeln!(out, "from_column,from_row,sees_column,sees_row")?;
    for (from, seen) in pairs {
        let (from, seen) = (graph.cell(from), graph.cell(seen));
        writeln!(out, "{},{},{},{}", from.x, from.y, seen.x, seen.y)?;
    }
    Ok(())
}
