//! MovingAI `.scen` files: bucket, map, width, height, start x, start y, goal x, goal y, length.

use std::io::{self, Write};

use veilpath_core::{Graph, Member};

use super::rows::{self, Row};
use crate::error::quoted;
use crate::place::Spot;
use crate::text::Text;
use crate::{FormatError, number};

const COLUMNS: [&str; 6] = ["width", "height", "start x", "start y", "goal x", "goal y"];
const SHAPE: &str = "a scenario row is bucket, map, width, height, start x, start y, goal x, \
                     goal y, length; a CSV file needs a header such as name,start,goal or \
                     name,start_x,start_y,goal_x,goal_y";
/// No row has this many fields, even with spaces in the name of its map.
const MAX_FIELDS: usize = 64;

pub(super) fn read(text: &Text, graph: &Graph) -> Result<Vec<Row>, FormatError> {
    let (mut rows, mut fields) = (Vec::new(), Vec::new());
    // The first row's map, and how many numbers follow it.
    let mut first: Option<(String, usize)> = None;
    let (mut has_version, mut has_other_map) = (false, false);
    for line in text.lines() {
        let error = |message: String| text.error_at(line.number, message);
        split(line.text, &mut fields);
        let Some(opening) = fields.first() else { continue };
        if opening.eq_ignore_ascii_case("version") && fields.len() <= 2 {
            if fields.get(1).is_some_and(|&version| number::decimal(version) != Some(1.0)) {
                return Err(error(format!(
                    "{} is not known; only version 1 is",
                    quoted(line.text)
                )));
            }
            has_version = true;
            continue;
        }
        if opening.starts_with('#') || (rows.is_empty() && is_title(&fields, has_version)) {
            text.pass_over(line.number);
            continue;
        }
        let numbers = numbers_of(&fields, graph)
            .ok_or_else(|| error(format!("{} is not a row; {SHAPE}", quoted(line.text))))?;
        let map = fields[1..fields.len() - numbers.len()].join(" ");
        let (first_map, first_count) = first.get_or_insert_with(|| (map.clone(), numbers.len()));
        if numbers.len() != *first_count {
            return Err(error(format!(
                "the row has {} numbers after the map's name, but the first has {first_count}",
                numbers.len()
            )));
        }
        let ends = read_ends(numbers, graph).map_err(error)?;
        if !map.eq_ignore_ascii_case(first_map) && !std::mem::replace(&mut has_other_map, true) {
            text.warn_at(line.number, "this row names another map than the first row does");
        }
        rows::push(text, &mut rows, Row::new(line.number, ends))?;
    }
    if rows.is_empty() {
        return Err(text.error(format!("the file has no trips; {SHAPE}")));
    }
    Ok(rows)
}

/// Commas separate fields only where there are too many for a name and a decimal comma.
fn split<'a>(line: &'a str, fields: &mut Vec<&'a str>) {
    let commas = line.bytes().filter(|&byte| byte == b',').count();
    let by_comma = (commas >= 7 && !line.contains(['\t', ';'])) || line.starts_with("version,");
    let is_separator =
        |c: char| matches!(c, ' ' | '\t' | ';' | '|' | '"') || (by_comma && c == ',');
    fields.clear();
    fields.extend(line.split(is_separator).filter(|field| !field.is_empty()).take(MAX_FIELDS));
}

/// A line above the rows is a title only if it could not be a damaged row.
fn is_title(fields: &[&str], is_below_version: bool) -> bool {
    let numbers = fields.iter().filter(|field| number::decimal(field).is_some()).count();
    let opens_as_row = is_below_version && number::whole(fields[0]).is_some();
    numbers < 4 && !opens_as_row
}

/// The fields from the width on. They are counted from the end, as the map's name may hold spaces
/// and the length may be left out.
fn numbers_of<'a>(fields: &'a [&'a str], graph: &Graph) -> Option<&'a [&'a str]> {
    let tail = |count: usize| fields.get(2..)?.get((fields.len() - 2).checked_sub(count)?..);
    let is_sized = |tail: &&[&str]| {
        number::whole(tail[0]).zip(number::whole(tail[1])).is_some_and(|it| has_size(graph, it))
    };
    let is_numeric = |tail: &&[&str]| number::decimal(tail[0]).is_some();
    let tails = [7, 6].into_iter().filter_map(tail).filter(|_| fields.len() < MAX_FIELDS);
    tails.clone().find(is_sized).or_else(|| tails.clone().find(is_numeric))
}

fn read_ends(numbers: &[&str], graph: &Graph) -> Result<[Spot; 2], String> {
    let mut values = [0; 6];
    for ((value, field), column) in values.iter_mut().zip(numbers).zip(COLUMNS) {
        *value = number::whole(field)
            .ok_or_else(|| format!("the {column} {} is not a whole number", quoted(field)))?;
    }
    let [stated_width, stated_height, start_x, start_y, goal_x, goal_y] = values;
    let (width, height) = size_of(graph);
    // Some generators leave the size at 0 x 0.
    if (stated_width, stated_height) != (0, 0) && !has_size(graph, (stated_width, stated_height)) {
        let is_swapped = (stated_height, stated_width) == (width.into(), height.into());
        let remedy = if is_swapped {
            "width and height, or x and y, look swapped"
        } else {
            "give the map that it was made for"
        };
        return Err(format!(
            "the row is for a map of size {stated_width} x {stated_height}, but the map is \
             {width} x {height} (width x height); {remedy}"
        ));
    }
    Ok([Spot::Cell([start_x, start_y]), Spot::Cell([goal_x, goal_y])])
}

/// A scenario for a roadmap may count its entries or not.
fn has_size(graph: &Graph, stated: (i64, i64)) -> bool {
    let (width, height) = size_of(graph);
    stated == (width.into(), height.into())
        || (graph.grid_size().is_none() && stated == (graph.trip_ends().end.into(), 1))
}

/// The width and height that a scenario states for `graph`.
fn size_of(graph: &Graph) -> (u32, u32) {
    graph.grid_size().unwrap_or((graph.vertex_count() as u32, 1))
}

/// Writes `members` in their order as a tab-separated MovingAI scenario for the map `map_file`.
///
/// The bucket and the length are 0, so a row tells nothing but its own start and goal.
pub fn write_groups(
    out: &mut dyn Write,
    graph: &Graph,
    map_file: &str,
    members: &[Member],
) -> io::Result<()> {
    let (width, height) = size_of(graph);
    // Only letters that no reader takes for a separator, or for a sign of another format.
    let is_plain = |letter: char| letter.is_alphanumeric() || "._-/".contains(letter);
    let map_file = match map_file {
        "" => "map".into(),
        name => name.replace(|letter| !is_plain(letter), "_"),
    };
    writeln!(out, "version 1")?;
    for member in members {
        let (from, to) = (graph.cell(member.start), graph.cell(member.goal));
        write!(out, "0\t{map_file}\t{width}\t{height}\t")?;
        writeln!(out, "{}\t{}\t{}\t{}\t0", from.x, from.y, to.x, to.y)?;
    }
    Ok(())
}
