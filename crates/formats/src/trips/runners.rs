//! Problems of the League of Robot Runners, as vehicles and orders.
//!
//! A problem is JSON that names a map, an agent file and a task file. Each of the last two has `#`
//! comments, a count, and then an entry a line. A place is row x width + column.

use std::path::{Path, PathBuf};

use veilpath_core::limits::within;
use veilpath_core::{Cell, Graph, Member, Vertex, Warning};

use super::{Order, Orders, Trip, Trips};
use crate::error::{counted, quoted};
use crate::limits::{MAX_TABLE_BYTES, MAX_TRIPS};
use crate::text::Text;
use crate::{FormatError, Input, yaml};

const KEYS: [&str; 5] = ["mapFile", "agentFile", "taskFile", "teamSize", "version"];

/// The map that `input` names, if it is a problem of the League of Robot Runners.
pub fn runners_map(input: &Input) -> Option<PathBuf> {
    let text = input.text(MAX_TABLE_BYTES).ok().filter(is_problem)?;
    Some(input.folder()?.join(yaml::read(&text).ok()?.text_of("mapFile").ok()??))
}

fn is_problem(text: &Text) -> bool {
    yaml::is_json(text) && yaml::mentions_key(text, &["mapFile"])
}

/// The entries of an agent file or a task file, each with its line.
struct List {
    file: String,
    entries: Vec<(usize, Vec<Vertex>)>,
    warnings: Vec<Warning>,
}

/// `None` unless `text` is a problem or an agent file.
pub(super) fn read_vehicles(
    text: &Text,
    folder: Option<&Path>,
    graph: &Graph,
) -> Option<Result<Trips, FormatError>> {
    let vehicles = |List { file, entries, warnings }| {
        let vehicle = |(line, places): (usize, Vec<Vertex>)| match places[..] {
            [start] => {
                let member = Member { start, goal: start };
                Ok(Trip { line, member, name: None, fleet: None, sensor: None })
            }
            _ => Err(FormatError::new(
                &file,
                Some(line),
                "an agent has one place, and this line has several",
            )),
        };
        let rows = entries.into_iter().map(vehicle).collect::<Result<_, _>>()?;
        Ok(Trips { file, rows, warnings })
    };
    Some(list(text, folder, graph, "agentFile")?.and_then(vehicles))
}

/// `None` unless `text` is a problem or a task file.
pub(super) fn read_orders(
    text: &Text,
    folder: Option<&Path>,
    graph: &Graph,
    vehicles: usize,
) -> Option<Result<Orders, FormatError>> {
    let orders = |List { file, entries, mut warnings }| {
        let tasks = entries.into_iter().zip((0..vehicles).cycle());
        let stops = tasks.flat_map(|((line, stops), vehicle)| {
            stops.into_iter().map(move |goal| Order { vehicle, goal, release: 0, line })
        });
        let rows = stops.collect();
        text.warn(
            "the tasks are dealt to the vehicles in turn and done once, each stop as an order; \
             turning takes no step here, so results are not the League's scores",
        );
        warnings.extend(text.take_warnings());
        Orders { file: Some(file), rows, warnings }
    };
    Some(list(text, folder, graph, "taskFile")?.map(orders))
}

/// The list that `text` is, or that it names under `key`.
fn list(
    text: &Text,
    folder: Option<&Path>,
    graph: &Graph,
    key: &str,
) -> Option<Result<List, FormatError>> {
    if is_problem(text) {
        return Some(named_list(text, folder, graph, key));
    }
    let first = text.lines().find(|line| !line.text.starts_with('#'))?;
    first.text.parse::<usize>().is_ok().then(|| read_list(text, graph))
}

fn named_list(
    text: &Text,
    folder: Option<&Path>,
    graph: &Graph,
    key: &str,
) -> Result<List, FormatError> {
    let root = yaml::read(text)?;
    let name = root.require(key)?;
    let folder =
        folder.ok_or_else(|| name.error("only a problem in a file can name other files"))?;
    let mut list =
        read_list(&Input::file(folder.join(name.scalar()?)).text(MAX_TABLE_BYTES)?, graph)?;
    if key == "agentFile" {
        root.warn_of_other_keys(&KEYS)?;
        let (size, listed) = (root.require("teamSize")?, list.entries.len());
        let team = usize::try_from(size.whole()?).ok().filter(|team| (1..=listed).contains(team));
        let fault = || {
            size.error(format!("give a teamSize from 1 to {listed}, the agents in {}", list.file))
        };
        list.entries.truncate(team.ok_or_else(fault)?);
        if list.entries.len() < listed {
            text.warn(format!(
                "teamSize leaves out {}",
                counted(listed - list.entries.len(), "agent")
            ));
        }
    }
    list.warnings.extend(text.take_warnings());
    Ok(list)
}

fn read_list(text: &Text, graph: &Graph) -> Result<List, FormatError> {
    let (width, _) = graph
        .grid_size()
        .ok_or_else(|| text.error("these places are cells, and the map is no grid"))?;
    let mut lines = text.lines().filter(|line| !line.text.starts_with('#'));
    let count = lines.next().and_then(|line| line.text.parse::<usize>().ok()).filter(|&it| it > 0);
    let count =
        count.ok_or_else(|| text.error("the file does not begin with a count of at least 1"))?;
    let (mut entries, mut places) = (Vec::new(), 0);
    for line in lines {
        let place = |word: &str| {
            places += 1;
            within("places", places, MAX_TRIPS)
                .map_err(|cause| text.error_at(line.number, cause))?;
            let index = word.trim().parse::<u32>().ok();
            index.and_then(|it| graph.vertex_at(Cell::new(it % width, it / width))).ok_or_else(
                || {
                    let fault =
                        format!("{} is no free cell; give row x {width} + column", quoted(word));
                    text.error_at(line.number, fault)
                },
            )
        };
        entries.push((line.number, line.text.split(',').map(place).collect::<Result<_, _>>()?));
    }
    if entries.len() != count {
        return Err(
            text.error(format!("the count is {count}, but {} lines follow it", entries.len()))
        );
    }
    Ok(List { file: text.name().to_owned(), entries, warnings: text.take_warnings() })
}
