//! Plans, in and out.

mod file;
mod json;
mod lacam;
mod pairs;
mod paths;
mod schedule;

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;

use veilpath_core::{Graph, Plan};

use crate::limits::MAX_PLAN_BYTES;
use crate::text::Text;
use crate::{FormatError, Input, foreign, yaml};

pub use file::{InvalidPlan, PlanFile};
pub use lacam::TraceWriter;

/// The kinds of plan file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlanFormat {
    /// The result file of LaCAM: a line for each step.
    #[default]
    Lacam,
    /// Our JSON, which also gives metres and names where the map has them.
    Json,
    /// The `paths.txt` of MAPF-LNS2 and EECBS: a line for each member, rows before columns.
    Paths,
    /// The YAML schedule of libMultiRobotPlanning.
    Schedule,
}

impl PlanFormat {
    /// The format that a file's name suggests: `.json`, `.yaml` or `.yml`, `.paths` or
    /// `paths.txt`, and otherwise LaCAM's.
    pub fn for_path(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        match name.rsplit_once('.') {
            Some((_, "json")) => Self::Json,
            Some((_, "yaml" | "yml")) => Self::Schedule,
            Some((_, "paths") | ("paths", "txt")) => Self::Paths,
            _ => Self::Lacam,
        }
    }
}

impl std::str::FromStr for PlanFormat {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match word.to_ascii_lowercase().as_str() {
            "lacam" => Ok(Self::Lacam),
            "json" => Ok(Self::Json),
            "paths" | "paths.txt" => Ok(Self::Paths),
            "schedule" | "yaml" => Ok(Self::Schedule),
            _ => Err(format!("{word:?} is not a plan format; give lacam, json, paths or schedule")),
        }
    }
}

/// What a plan file says beside the paths. All of it is as public as the plan.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PlanInfo {
    /// The name of the map's file.
    pub map_file: String,
    /// Further keys and values, such as `solver`, `soc_lb`, `k` or `seed`. `paths.txt` has no room
    /// for them.
    pub fields: Vec<(String, String)>,
    /// A different name for each member, for a schedule or JSON. Otherwise members are `agent0`
    /// and so on.
    pub names: Vec<String>,
}

impl PlanInfo {
    /// Information that names only the map's file.
    pub fn new(map_file: impl Into<String>) -> Self {
        Self { map_file: map_file.into(), ..Self::default() }
    }

    /// Adds a key and its value.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl ToString) -> Self {
        self.fields.push((key.to_owned(), value.to_string()));
        self
    }

    /// A different name for each of `count` members.
    fn member_names(&self, count: usize) -> Vec<String> {
        if self.names.len() == count && self.names.iter().collect::<HashSet<_>>().len() == count {
            return self.names.clone();
        }
        (0..count).map(|member| format!("agent{member}")).collect()
    }

    /// The fields that the writers do not fill in themselves, with keys made of plain letters.
    fn extra_fields(&self) -> impl Iterator<Item = (String, &str)> {
        const OWN: [&str; 8] =
            ["agents", "map_file", "solved", "soc", "makespan", "starts", "goals", "solution"];
        let plain = |key: &str| key.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let fields = self.fields.iter().map(move |(key, value)| (plain(key), value.as_str()));
        fields.filter(|(key, _)| !OWN.iter().any(|own| own.eq_ignore_ascii_case(key)))
    }
}

/// Reads a plan for `graph` in any [`PlanFormat`].
///
/// An error means that the file cannot be understood. A plan that is empty, is ragged, or steps on
/// a wall or off the map is read, and [`PlanFile::into_plan`] then says why it is invalid.
pub fn read_plan(input: &Input, graph: &Graph) -> Result<PlanFile, FormatError> {
    const WANTED: &str = "a plan that veilpath reads; give a LaCAM result, veilpath's JSON, a \
                          paths.txt or a libMultiRobotPlanning schedule";
    let text = input.text(MAX_PLAN_BYTES)?;
    match recognise(&text) {
        PlanFormat::Lacam => lacam::read(&text, graph)
            .map_err(|error| foreign::explain(&text, error, &["a plan"], WANTED)),
        PlanFormat::Json if !crate::json::is_ours(&text) => {
            Err(yaml::read_json(&text).err().unwrap_or_else(|| foreign::refusal(&text, WANTED)))
        }
        PlanFormat::Json => json::read(&text, graph),
        PlanFormat::Paths => paths::read(&text, graph),
        PlanFormat::Schedule => schedule::read(&text, graph),
    }
}

/// Goes by the first line that only one format has.
fn recognise(text: &Text) -> PlanFormat {
    if text.content().trim_start().starts_with('{') {
        let is_schedule =
            !crate::json::is_ours(text) && yaml::mentions_key(text, &["schedule", "statistics"]);
        return if is_schedule { PlanFormat::Schedule } else { PlanFormat::Json };
    }
    let format_of = |line: &str| {
        let (key, rest) = line.split_at(line.find([':', '='])?);
        let is = |word: &str| key.trim_end().eq_ignore_ascii_case(word);
        if is("solution") || is("0") {
            Some(PlanFormat::Lacam)
        } else if rest.starts_with(':') && (is("schedule") || is("statistics")) {
            Some(PlanFormat::Schedule)
        } else {
            paths::path_of(line).map(|_| PlanFormat::Paths)
        }
    };
    text.lines().find_map(|line| format_of(line.text)).unwrap_or_default()
}

/// Writes `plan`, or fails with [`io::ErrorKind::InvalidInput`] if a path is empty or off the map.
pub fn write_plan(
    out: &mut dyn Write,
    format: PlanFormat,
    graph: &Graph,
    plan: &Plan,
    info: &PlanInfo,
) -> io::Result<()> {
    let is_on_map =
        |path: &Vec<_>| path.iter().copied().max().is_some_and(|v| graph.vertices().contains(&v));
    if !plan.paths().iter().all(is_on_map) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "a path is empty or off the map"));
    }
    match format {
        PlanFormat::Lacam => lacam::write(out, graph, plan, info),
        PlanFormat::Json => json::write(out, graph, plan, info),
        PlanFormat::Paths => paths::write(out, graph, plan),
        PlanFormat::Schedule => schedule::write(out, graph, plan, info),
    }
}
