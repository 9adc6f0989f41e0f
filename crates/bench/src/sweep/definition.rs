//! A sweep's TOML file.

use std::path::Path;
use std::time::Duration;

use serde::Deserialize;
use veilpath_core::limits::{MAX_MEMBERS, MAX_RADIUS};

use crate::error::{InFile, Result};
use crate::files::{check_name, read_text};

const VERSION: i64 = 1;
const MAX_SETTINGS: f64 = 1e6;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Definition {
    #[serde(rename = "version")]
    _version: i64,
    pub maps: Vec<String>,
    pub agents: Vec<usize>,
    pub k: Vec<usize>,
    pub radius: Vec<u32>,
    /// Seeds 0 to this number less one are run.
    pub seeds: u64,
    pub solvers: Vec<String>,
    time_limit: f64,
    #[serde(default)]
    first: bool,
    #[serde(default)]
    threads: usize,
    refine_time_limit: Option<f64>,
}

/// Every combination of some maps, agent counts, values of k, radii and seeds, with the solvers to
/// run on each. The public fields may be changed after reading.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub(super) definition: Definition,
    /// The limit of each search.
    pub time_limit: Duration,
    /// Stop each search at its first plan.
    pub first: bool,
    /// Threads of each search; 0 means one for each core.
    pub threads: usize,
    /// The limit of each refinement. With none, plans are not refined.
    pub refine_time_limit: Option<Duration>,
}

impl Sweep {
    /// Reads a sweep that may name any of `known_solvers`.
    pub fn read(path: &Path, known_solvers: &[&str]) -> Result<Self> {
        Self::parse(&read_text(path)?, known_solvers).in_file(path)
    }

    pub(super) fn parse(text: &str, known_solvers: &[&str]) -> Result<Self, String> {
        let explain = |error: toml::de::Error| error.to_string().trim_end().to_owned();
        let table: toml::Table = toml::from_str(text).map_err(explain)?;
        match table.get("version").and_then(toml::Value::as_integer) {
            Some(VERSION) => {}
            Some(newer) if newer > VERSION => {
                return Err(format!(
                    "version {newer} needs a newer veilpath; this reads {VERSION}"
                ));
            }
            _ => return Err(format!("a sweep needs the line `version = {VERSION}`")),
        }
        let definition: Definition = toml::from_str(text).map_err(explain)?;
        definition.validate(known_solvers)?;
        let refine = definition.refine_time_limit.map(|limit| seconds("refine_time_limit", limit));
        Ok(Self {
            time_limit: seconds("time_limit", definition.time_limit)?,
            first: definition.first,
            threads: definition.threads,
            refine_time_limit: refine.transpose()?,
            definition,
        })
    }
}

impl Definition {
    fn validate(&self, known_solvers: &[&str]) -> Result<(), String> {
        let counts = [
            ("maps", self.maps.len()),
            ("agents", self.agents.len()),
            ("k", self.k.len()),
            ("radius", self.radius.len()),
            ("seeds", usize::try_from(self.seeds).unwrap_or(usize::MAX)),
        ];
        if let Some((key, _)) = counts.iter().find(|(_, count)| *count == 0) {
            return Err(format!("there are no {key}; give at least one"));
        }
        let settings: f64 = counts.iter().map(|&(_, count)| count as f64).product();
        if settings > MAX_SETTINGS {
            return Err(format!("{settings} settings are too many; {MAX_SETTINGS} are accepted"));
        }
        let in_range = |n: &usize| (1..=MAX_MEMBERS).contains(n);
        let range = format!("numbers from 1 to {MAX_MEMBERS}");
        check_list("agents", &self.agents, in_range, &range)?;
        check_list("k", &self.k, in_range, &range)?;
        let radii = format!("numbers from 0 to {MAX_RADIUS}");
        check_list("radius", &self.radius, |&radius| radius <= MAX_RADIUS, &radii)?;
        check_list("maps", &self.maps, |map| check_name(map).is_ok(), "names without a folder")?;
        let solvers = format!("some of {}", known_solvers.join(", "));
        if self.solvers.is_empty() {
            return Err(format!("there are no solvers; give {solvers}"));
        }
        check_list("solvers", &self.solvers, |name| known_solvers.contains(&&**name), &solvers)
    }
}

fn check_list<T: Ord + std::fmt::Debug>(
    key: &str,
    values: &[T],
    accepts: impl Fn(&T) -> bool,
    accepted: &str,
) -> Result<(), String> {
    let mut seen = std::collections::BTreeSet::new();
    for value in values {
        if !accepts(value) {
            return Err(format!("{key} holds {value:?}; give {accepted}"));
        }
        if !seen.insert(value) {
            return Err(format!("{key} holds {value:?} twice; give each once"));
        }
    }
    Ok(())
}

fn seconds(key: &str, value: f64) -> Result<Duration, String> {
    let duration = Duration::try_from_secs_f64(value).ok().filter(|d| !d.is_zero() && value <= 1e7);
    duration.ok_or_else(|| format!("{key} is {value}; give seconds, above 0 and at most 10000000"))
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub const SMALL: &str = "version = 1\nmaps = ['a', 'b', 'c']\nagents = [10, 20]\nk = [1, 2]\n\
        radius = [0, 1]\nseeds = 2\nsolvers = ['pibt']\ntime_limit = 60\n";

    #[test]
    fn each_mistake_is_named() {
        for (from, to, message) in [
            ("version = 1", "version = 2\nnovel = 1", "version 2 needs a newer"),
            ("version = 1", "", "needs the line `version = 1`"),
            ("seeds", "sedes", "line 6"),
            ("seeds = 2", "seeds = 0", "no seeds"),
            ("seeds = 2", "seeds = 9999999999", "too many"),
            ("[1, 2]", "[0]", "k holds 0"),
            ("[10, 20]", "[10, 10]", "10 twice"),
            ("'a'", "'../a'", "without a folder"),
            ("'pibt'", "'astar'", "some of pibt"),
            ("60", "nan", "time_limit is NaN"),
        ] {
            let error = Sweep::parse(&SMALL.replace(from, to), &["pibt"]).unwrap_err();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn the_shipped_sweeps_have_the_sizes_in_the_docs() {
        for (name, settings, refines) in
            [("planning", 2160, false), ("refinement", 3240, true), ("short", 96, true)]
        {
            let path = format!("{}/../../experiments/{name}.toml", env!("CARGO_MANIFEST_DIR"));
            let sweep = Sweep::read(Path::new(&path), &["auto", "pibt", "lacam"]).unwrap();
            assert_eq!(sweep.settings().len(), settings);
            assert_eq!(sweep.refine_time_limit.is_some(), refines);
        }
    }
}
