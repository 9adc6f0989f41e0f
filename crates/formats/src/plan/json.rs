//! Our JSON plan. Each member has its cells, and its metres and names where the map has them.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Deserialize;
use serde::de::IgnoredAny;
use veilpath_core::limits::{MAX_MEMBERS, MAX_STEPS};
use veilpath_core::{Graph, Plan, Vertex};

use super::file::Builder;
use super::pairs::PairWriter;
use super::{PlanFile, PlanFormat, PlanInfo};
use crate::FormatError;
use crate::error::listed;
use crate::json::{self, Bounded, OtherKeys, Quoted, VERSION};
use crate::text::Text;

const FORMAT: &str = "veilpath-plan";

#[derive(Deserialize)]
struct Stored {
    map_file: Option<String>,
    soc: Option<u64>,
    makespan: Option<u64>,
    #[serde(default)]
    fields: BTreeMap<String, String>,
    members: Bounded<StoredMember, MAX_MEMBERS>,
    #[serde(flatten)]
    others: OtherKeys,
}

#[derive(Deserialize)]
struct StoredMember {
    name: Option<String>,
    cost: Option<usize>,
    path: Bounded<[i32; 2], { MAX_STEPS + 1 }>,
    /// These two repeat the path for other programs.
    #[serde(rename = "positions")]
    _positions: Option<IgnoredAny>,
    #[serde(rename = "places")]
    _places: Option<IgnoredAny>,
    #[serde(flatten)]
    others: OtherKeys,
}

pub(super) fn read(text: &Text, graph: &Graph) -> Result<PlanFile, FormatError> {
    let Stored { map_file, soc, makespan, fields, members, others } =
        json::read(text, FORMAT, VERSION)?;
    let others = members.0.iter().map(|member| &member.others).chain([&others]);
    json::warn_of_other_keys(text, others, &["format", "version"]);
    let mut plan = Builder::new(graph);
    let [soc, makespan] = [soc, makespan].map(|cost| cost.map(|cost| cost.to_string()));
    let own = [("map_file", map_file), ("soc", soc), ("makespan", makespan)];
    plan.fields.extend(own.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
    plan.fields.extend(fields);
    let mut wrong_costs = Vec::new();
    for StoredMember { name, cost, path, .. } in members.0 {
        let member = plan.add_member().map_err(|cause| text.error(cause))?;
        plan.names.push(name.unwrap_or_else(|| format!("agent{member}")));
        for (step, cell) in path.0.into_iter().enumerate() {
            plan.visit_cell(member, step, cell.map(i64::from)).map_err(|e| text.error(e))?;
        }
        let found = plan.paths()[member].len().saturating_sub(1);
        wrong_costs.extend(cost.filter(|&cost| cost != found).map(|_| plan.names[member].clone()));
    }
    if !wrong_costs.is_empty() {
        text.warn(format!("the cost stated for {} is not that of the path", listed(wrong_costs)));
    }
    Ok(plan.finish(PlanFormat::Json, text))
}

pub(super) fn write(
    out: &mut dyn Write,
    graph: &Graph,
    plan: &Plan,
    info: &PlanInfo,
) -> io::Result<()> {
    writeln!(out, "{{\"format\": \"{FORMAT}\", \"version\": {VERSION},")?;
    let (map_file, soc, makespan) = (Quoted(&info.map_file), plan.soc(), plan.makespan());
    writeln!(out, "\"map_file\": {map_file}, \"soc\": {soc}, \"makespan\": {makespan},")?;
    let field = |(key, value): (String, &str)| format!("{}: {}", Quoted(&key), Quoted(value));
    let fields: Vec<String> = info.extra_fields().map(field).collect();
    write!(out, "\"fields\": {{{}}},\n\"members\": [", fields.join(", "))?;
    let is_roadmap = graph.grid_size().is_none();
    let has_positions = graph.frame().is_some()
        || (is_roadmap && graph.vertices().any(|v| graph.position(v).is_some()));
    let mut pairs = PairWriter::new();
    let names = info.member_names(plan.paths().len());
    for (member, (path, name)) in plan.paths().iter().zip(names).enumerate() {
        write!(out, "{}\n{{\"name\": {}", if member == 0 { "" } else { "," }, Quoted(&name))?;
        write!(out, ", \"cost\": {}, \"path\": [", plan.cost(member))?;
        pairs.clear();
        for cell in path.iter().map(|&v| graph.cell(v)) {
            pairs.push(b'[', cell.x, cell.y, b"],");
        }
        out.write_all(pairs.line().strip_suffix(b",").unwrap_or_default())?;
        out.write_all(b"]")?;
        if has_positions {
            write_list(out, "positions", path, |v| graph.position(v).map(Metres))?;
        }
        if is_roadmap {
            write_list(out, "places", path, |v| graph.name(v).map(Quoted))?;
        }
        out.write_all(b"}")?;
    }
    writeln!(out, "\n]}}")
}

fn write_list<T: std::fmt::Display>(
    out: &mut dyn Write,
    key: &str,
    path: &[Vertex],
    item: impl Fn(Vertex) -> Option<T>,
) -> io::Result<()> {
    write!(out, ", \"{key}\": [")?;
    for (step, &v) in path.iter().enumerate() {
        let comma = if step == 0 { "" } else { "," };
        match item(v) {
            Some(item) => write!(out, "{comma}{item}")?,
            None => write!(out, "{comma}null")?,
        }
    }
    out.write_all(b"]")
}

/// Prints a point to the micrometre, which hides the rounding of its cell's centre.
pub(super) struct Metres(pub [f64; 2]);

impl std::fmt::Display for Metres {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let round = |m: f64| if m.abs() < 1e9 { (m * 1e6).round() / 1e6 + 0.0 } else { m };
        let [x, y] = self.0.map(round);
        write!(f, "[{x}, {y}]")
    }
}
