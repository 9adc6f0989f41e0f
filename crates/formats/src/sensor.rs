//! Sensors as text: `square:1`, `disc:2.5`, `hops:2`, `sight:4` and `table:FILE`.

use std::io::{self, Write};
use std::path::Path;

use veilpath_core::limits::MAX_RADIUS;
use veilpath_core::{Graph, Sensor, Vertex};

use crate::error::quoted;
use crate::{FormatError, Input, number};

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
pub fn read_view_table(input: &Input, _graph: &Graph) -> Result<Sensor, FormatError> {
    Err(FormatError::new(input.name(), None, "view tables cannot be read yet"))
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
    writeln!(out, "# veilpath view table, version 1")?;
    writeln!(out, "from_column,from_row,sees_column,sees_row")?;
    for (from, seen) in pairs {
        let (from, seen) = (graph.cell(from), graph.cell(seen));
        writeln!(out, "{},{},{},{}", from.x, from.y, seen.x, seen.y)?;
    }
    Ok(())
}
