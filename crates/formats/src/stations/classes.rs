//! The file of classes: a row for each station, with k rows to a class, in their order.
//!
//! The version is a column and not a comment, so that any CSV reader takes the file and sorting
//! the rows cannot move it. A file without that column is of version 1.

use std::collections::HashMap;
use std::io::{self, Write};

use veilpath_core::limits::MAX_STEPS;
use veilpath_core::{Class, ClassError, Classes, Graph, Vertex, Warning, WarningKind};

use super::label;
use super::rows::{self, Row};
use crate::error::quoted;
use crate::place::{Finder, Spot};
use crate::text::Text;
use crate::workbook::SheetChoice;
use crate::{FormatError, Input, TripOptions, number};

const VERSION: i64 = 1;

/// A file of classes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassesFile {
    /// The classes, in the order of their first rows.
    pub classes: Classes,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

/// Reads a file of stations that also has the column `class`, and optionally `dwell` and `version`.
///
/// A file with a `version`, as [`write_classes`] makes it, is in the map's own units whatever
/// `options` say, since those may be meant for a file of trips.
pub fn read_classes(
    input: &Input,
    graph: &Graph,
    options: &TripOptions,
) -> Result<ClassesFile, FormatError> {
    let text = input.table_text(SheetChoice::First, |text| {
        rows::find(text, graph, "").is_ok_and(|table| table.column(&["class"]).is_some())
    })?;
    let table = rows::find(&text, graph, "class,x,y")?;
    if table.column(&["class"]).is_none() {
        let message = "there is no column \"class\"; if these are stations, form classes of them";
        return Err(text.error_at(table.header_line, message));
    }
    let units = options.units.filter(|_| table.column(&["version"]).is_none());
    let options = TripOptions { units, ..options.clone() };
    let rows = rows::read(&table, graph, &options, ["class", "dwell", "version"])?;
    let (mut numbers, mut classes) = (HashMap::new(), Vec::<Gathered>::new());
    for Row { line, station, more: [class, dwell, version] } in rows {
        if !version.is_empty() && number::whole(&version) != Some(VERSION) {
            let version = quoted(&version);
            let message = format!("the version is {version}; this veilpath reads {VERSION}");
            return Err(text.error_at(line, message));
        }
        let name = label::read(&class)
            .ok_or_else(|| text.error_at(line, "the class is missing; name it in every row"))?;
        let number = *numbers.entry(name.clone()).or_insert(classes.len());
        if number == classes.len() {
            classes.push(Gathered { class: Class::new(name, Vec::new()), line, dwell: None });
        }
        let gathered = &mut classes[number];
        gathered.set_dwell(&text, line, &dwell)?;
        gathered.class.stations.push(station);
    }
    let list = classes.iter().map(|gathered| gathered.class.clone()).collect();
    let classes = Classes::new(graph, list).map_err(|error| match error {
        ClassError::Size { class, size, k } => {
            let (name, line) = (quoted(&classes[class].class.name), classes[class].line);
            let plural = if size == 1 { "" } else { "s" };
            let fault = format!("the class {name} has {size} row{plural}, and others have {k}");
            text.error_at(line, format!("{fault}; give every class k rows"))
        }
        ClassError::TooClose(first, second) => {
            let Gathered { class, line, .. } = &classes[first.class];
            let [a, b] = [first, second].map(|it| graph.label(class.stations[it.station].vertex));
            let fault = format!("vehicles at {a} and {b} could touch or share a mutex group");
            text.error_at(
                *line,
                format!("{fault}; put one in another class than {}", quoted(&class.name)),
            )
        }
        other => text.error(other),
    })?;
    let warnings = text.take_warnings().into_iter().chain(mixed_kinds(&text, &classes)).collect();
    Ok(ClassesFile { classes, warnings })
}

fn mixed_kinds(text: &Text, classes: &Classes) -> Option<Warning> {
    let is_mixed =
        |class: &&Class| class.stations.iter().any(|it| it.kind != class.stations[0].kind);
    let mut mixed = classes.all().iter().filter(is_mixed);
    let (file, name) = (text.name(), quoted(&mixed.next()?.name));
    let others = match mixed.count() {
        0 => String::new(),
        more => format!(", as do {more} more"),
    };
    let message = format!(
        "{file}: the class {name} mixes kinds{others}, and an observer may know which kind a vehicle \
         needs; give each class one kind"
    );
    Some(Warning::new(WarningKind::UnequalClass, message))
}

/// A class whose rows are still being read.
struct Gathered {
    class: Class,
    line: usize,
    dwell: Option<u32>,
}

impl Gathered {
    /// The dwell belongs to the class: one that differed by station would tell the real member.
    fn set_dwell(&mut self, text: &Text, line: usize, cell: &str) -> Result<(), FormatError> {
        if cell.is_empty() {
            return Ok(());
        }
        let refuse = |why: String| text.error_at(line, format!("the dwell {} {why}", quoted(cell)));
        let steps = number::whole(cell).filter(|steps| (0..=MAX_STEPS as i64).contains(steps));
        let steps = steps.ok_or_else(|| {
            refuse(format!("is not a whole number of steps from 0 to {MAX_STEPS}"))
        })?;
        self.class.dwell = *self.dwell.get_or_insert(steps as u32);
        if i64::from(self.class.dwell) != steps {
            let first = self.class.dwell;
            return Err(refuse(format!("differs from its class's, {first}; give each class one")));
        }
        Ok(())
    }
}

/// Writes classes so that [`read_classes`] finds the same stations, in the same order.
///
/// `x` and `y` are in metres on a map that has them, and in cells on any other. A roadmap whose
/// coordinates do not tell its stations apart gets the column `place`, with their names, or
/// with the vertex of one that has no plain name of its own.
pub fn write_classes(out: &mut dyn Write, graph: &Graph, classes: &Classes) -> io::Result<()> {
    let finder = Finder::new(graph);
    let vertices = || classes.all().iter().flat_map(Class::vertices);
    let points: Option<Vec<_>> = vertices().map(|vertex| point(&finder, vertex)).collect();
    let (titles, places): (&[&str], Vec<Vec<String>>) = match points {
        Some(points) => {
            (&["x", "y"], points.iter().map(|at| at.map(|it| it.to_string()).into()).collect())
        }
        None if graph.grid_size().is_some() => {
            let cell =
                |vertex| [graph.cell(vertex).x, graph.cell(vertex).y].map(|it| it.to_string());
            (&["x_cells", "y_cells"], vertices().map(|vertex| cell(vertex).into()).collect())
        }
        None => {
            let place = |it| vec![name(&finder, it).unwrap_or_else(|| format!("({it},0)"))];
            let are_named = vertices().all(|vertex| name(&finder, vertex).is_some());
            (
                if are_named { &["place"] } else { &["place (cells)"] },
                vertices().map(place).collect(),
            )
        }
    };
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record([&["class"], titles, &["name", "kind", "dwell", "version"]].concat())?;
    let stations = classes.all().iter().flat_map(|it| it.stations.iter().map(move |s| (it, s)));
    for ((class, station), place) in stations.zip(places) {
        let [name, kind] =
            [&station.name, &station.kind].map(|it| label::write(it.as_deref().unwrap_or("")));
        let rest = [name, kind, class.dwell.to_string(), VERSION.to_string()];
        csv.write_record([label::write(&class.name)].into_iter().chain(place).chain(rest))?;
    }
    csv.flush()
}

/// The map's name for `vertex`, if it leads back to it from a cell of a spreadsheet.
fn name(finder: &Finder, vertex: Vertex) -> Option<String> {
    let name = finder.graph.name(vertex)?;
    let is_plain = name.chars().all(|letter| letter.is_ascii() || letter.is_alphanumeric());
    let is_kept = !name.is_empty() && is_plain && label::write(name) == name;
    (is_kept && finder.named(name) == Some(vertex)).then(|| name.to_owned())
}

/// The coordinates of `vertex` in the map's own units, if they lead back to it.
fn point(finder: &Finder, vertex: Vertex) -> Option<[f64; 2]> {
    let graph = finder.graph;
    // Micrometres keep the file free of the noise of binary fractions, and adding zero of -0.
    let point = graph.position(vertex)?.map(|metres| (metres * 1e6).round() / 1e6 + 0.0);
    let is_cell = graph.grid_size().is_some() && graph.frame().is_none();
    (is_cell || finder.find(&Spot::Point(point)) == Ok(vertex)).then_some(point)
}
