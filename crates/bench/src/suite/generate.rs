//! Writes the instances that an index lists, from a seed and the MovingAI files.

use std::fs;
use std::path::{Path, PathBuf};

use veilpath_formats::{Input, TripOptions, read_trips, write_groups};

use super::draw::Recipe;
use super::index::{self, Listed};
use crate::error::{BenchError, InFile, Result};
use crate::files::{find, write_whole};
use crate::instance::read_map;
use crate::table::{Row, Table};

/// Writes `<instance>.scen` into the folder `output` for each row of `index`, and a copy of the
/// index, whose path it returns with the number of instances. `data` holds the maps and their
/// `random-1` scenarios. Nothing is written if that would replace a file with a different one.
pub fn generate(index: &Path, data: &Path, seed: u64, output: &Path) -> Result<(PathBuf, usize)> {
    let table = Table::read(index, &index::COLUMNS)?;
    let mut files = Vec::new();
    for (name, row) in index::named_rows(&table)? {
        files.push((output.join(format!("{name}.scen")), scenario(name, row, data, seed)?));
    }
    let (count, copy) = (files.len(), output.join("index.csv"));
    if count == 0 {
        return Err(BenchError::file(index, "it lists no instance"));
    }
    files.push((copy.clone(), fs::read(index).in_file(index)?));
    let differs = |(path, bytes): &&(PathBuf, Vec<u8>)| fs::read(path).is_ok_and(|b| b != *bytes);
    if let Some((path, _)) = files.iter().find(differs) {
        return Err(BenchError::file(path, "it holds something else; name another folder"));
    }
    veilpath_store::create_folder(output).map_err(BenchError::input)?;
    files.iter().try_for_each(|(path, bytes)| write_whole(path, bytes))?;
    Ok((copy, count))
}

fn scenario(name: &str, row: Row, data: &Path, seed: u64) -> Result<Vec<u8>> {
    if !row.text("scenario").is_empty() {
        return Err(row.error("it names a scenario, so it can be run as it is".to_owned()));
    }
    let Listed { map, agents, k, radius } = Listed::read(row, data)?;
    let graph = read_map(&map)?;
    let stem = map.file_stem().unwrap_or_default().display();
    let public = find(data, &format!("{stem}-random-1"), "scen")?;
    let trips = read_trips(&Input::path(&public), &graph, &TripOptions::default());
    let trips = trips.map_err(BenchError::input)?.members();
    let recipe = Recipe { graph: &graph, trips: &trips, agents, k, radius };
    let members = recipe.draw(name, seed).ok_or_else(|| {
        row.error(format!("{stem} has no room for {agents} groups of {k} at radius {radius}"))
    })?;
    let mut bytes = Vec::new();
    write_groups(&mut bytes, &graph, &format!("{stem}.map"), &members).in_file(&map)?;
    Ok(bytes)
}
