//! Sensors as text: `square:1`, `disc:2.5`, `hops:2`, `sight:4` and `table:FILE`.

use std::io::{self, Write};
use std::path::Path;

use veilpath_core::limits::MAX_RADIUS;
use veilpath_core::{Graph, Sensor, Vertex, Warning, WarningKind};

use crate::error::quoted;
use crate::place::Finder;
use crate::table::Table;
use crate::text::Text;
use crate::units::quantity;
use crate::workbook::SheetChoice;
use crate::{FormatError, Input, TripOptions, Units, foreign, number};

const TABLE_MARK: &str = "# veilpath view table version";

/// Reads a sensor such as `square:1`, `disc:2.5`, `hops:2`, `sight:4` or `table:FILE`.
///
/// A bare number is a square. A radius such as `1.5m` or `80cm` needs a map in metres. `FILE`
/// is found against `folder`; without a folder no file is opened, and a table is an error.
pub fn parse_sensor(
    spec: &str,
    graph: &Graph,
    folder: Option<&Path>,
) -> Result<Sensor, FormatError> {
    read_sensor(spec, graph, folder, &TripOptions::default()).map(|(sensor, _)| sensor)
}

/// As [`parse_sensor`], for a user's own sensor: a table is read with `options`, and there may be
/// warnings.
pub fn read_sensor(
    spec: &str,
    graph: &Graph,
    folder: Option<&Path>,
    options: &TripOptions,
) -> Result<(Sensor, Vec<Warning>), FormatError> {
    let spec = spec.trim();
    let error =
        |message: &str| FormatError::new(&format!("sensor {}", quoted(spec)), None, message);
    let named = spec.split_once([':', '=', ' ']).filter(|_| quantity(spec).is_none());
    let (kind, value) = named.unwrap_or(("square", spec));
    let value = value.trim_start_matches([':', '=', ' ']);
    let radius = || radius_of(value, graph).map_err(|message| error(&message));
    let sensor = match kind.to_ascii_lowercase().as_str() {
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
            return read_table(&Input::file(folder.join(value)), graph, options);
        }
        _ => Err(error("give square:R, disc:R, sight:R, hops:N or table:FILE, such as disc:2.5")),
    };
    let sensor = sensor?;
    let warnings = uncertain_walls(&sensor, graph, options);
    Ok((sensor, warnings.into_iter().collect()))
}

/// A grid in metres comes from a ROS map. Its walls are part of the public map, whose digest a run
/// folder keeps, so they block sight even where the image shows nothing solid.
fn uncertain_walls(sensor: &Sensor, graph: &Graph, options: &TripOptions) -> Option<Warning> {
    let (width, height) = graph.grid_size().filter(|_| graph.frame().is_some())?;
    let has_walls = graph.vertex_count() + graph.closed_cells().len() < (width * height) as usize;
    let is_sight = matches!(sensor, Sensor::Sight(radius) if *radius > 0.0);
    (is_sight && has_walls && !options.notes.are_walls_solid).then(|| {
        Warning::new(
            WarningKind::UncertainWalls,
            "sight stops at unknown space and at cells that a wall fills only in part, but a real \
             sensor may see across them; use disc with the same radius to be safe",
        )
    })
}

/// `spec` with `units` after its radius, unless that has its own.
pub(crate) fn in_units(spec: &str, units: Units) -> String {
    let kind = spec.to_ascii_lowercase();
    let has_radius = !kind.starts_with("hops") && !kind.starts_with("table");
    match has_radius && spec.ends_with(|last: char| last.is_ascii_digit() || last == '.') {
        true => format!("{spec}{}", units.name()),
        false => spec.to_owned(),
    }
}

fn radius_of(value: &str, graph: &Graph) -> Result<f64, String> {
    let (number, units) = quantity(value).unzip();
    if let Some((number, units)) = number.zip(units.flatten()) {
        units.ensure_ungrouped(number).map_err(|why| format!("the radius {why}"))?;
    }
    let radius = number.and_then(number::decimal);
    let metres = radius.zip(units.flatten()).and_then(|(radius, units)| units.to_metres(radius));
    let radius = match (metres, graph.frame()) {
        (None, _) => radius,
        (Some(metres), Some(frame)) => Some(metres / frame.cell_size),
        (Some(_), None) if graph.grid_size().is_none() => metres,
        (Some(_), None) => return Err("this map has no scale; give the radius in cells".into()),
    };
    radius
        .map(|radius| radius + 0.0)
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
    read_table(input, graph, &TripOptions::default()).map(|(sensor, _)| sensor)
}

fn find_table<'a>(text: &'a Text<'a>) -> Option<Table<'a>> {
    Table::find(text, [&["from"], &["sees", "seen", "to"]])
}

fn read_table(
    input: &Input,
    graph: &Graph,
    options: &TripOptions,
) -> Result<(Sensor, Vec<Warning>), FormatError> {
    let text = input.table_text(SheetChoice::Only, |text| find_table(text).is_some())?;
    let version = text.lines().next().and_then(|line| line.text.strip_prefix(TABLE_MARK));
    if version.is_some_and(|version| version.trim_matches([' ', '\t', ',', ';']) != "1") {
        return Err(text.error("the table is not of version 1; it needs a newer veilpath"));
    }
    let mut table = find_table(&text).ok_or_else(|| {
        let wanted =
            "a view table, which needs the header from,sees or from_x,from_y,sees_x,sees_y";
        foreign::refusal(&text, wanted)
    })?;
    let columns = table.place_columns(graph, options.units)?;
    let finder = Finder::with_notes(graph, &options.notes);
    // A lost pair would let an agent be seen, so what would be a warning for trips is an error.
    table.must_lose_no_row = true;
    let mut above = text.lines().take_while(|line| line.number < table.header_line);
    if let Some(line) = above.find(|line| table.could_be_row(line.text, &finder)) {
        return Err(text.error_at(
            line.number,
            "a row stands above the header; move it below, or put # and a space before a title",
        ));
    }
    for (at, title) in table.titles.iter().enumerate() {
        if !title.is_empty() && !table.is_place_column(at) {
            text.warn_at(table.header_line, format!("the column {} is ignored", quoted(title)));
        }
    }
    let mut pairs = Vec::new();
    table.for_each_row(&finder, |line, cells| {
        if table.has_stray_place(cells, &finder) {
            return Err(text
                .error_at(line, "the row holds more than two places; give one row for each pair"));
        }
        let [from, seen] = columns.each_ref().map(|column| {
            let vertex = column.read(cells, &finder).and_then(|spot| finder.find_any(&spot));
            vertex.map_err(|cause| text.error_at(line, format!("the place {cause}")))
        });
        pairs.push((from?, seen?));
        Ok(())
    })?;
    table.warn_of_assumed_units(&columns.each_ref());
    pairs.sort_unstable();
    pairs.dedup();
    Ok((Sensor::Table(pairs.into()), text.take_warnings()))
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
