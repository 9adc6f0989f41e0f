//! The schedule of libMultiRobotPlanning: for each agent, `{x, y, t}` on a grid and `{v, t}` on a
//! roadmap.

use std::collections::HashSet;
use std::io::{self, Write};

use veilpath_core::{Cell, Graph, Plan, Vertex};

use super::file::Builder;
use super::json::Metres;
use super::{InvalidPlan, PlanFile, PlanFormat, PlanInfo};
use crate::FormatError;
use crate::error::quoted;
use crate::json::Quoted;
use crate::place::Finder;
use crate::text::Text;
use crate::yaml::{Node, Reader, Unread};

pub(super) fn read(text: &Text, graph: &Graph) -> Result<PlanFile, FormatError> {
    let (mut plan, finder) = (Builder::new(graph), Finder::new(graph));
    let (mut reader, mut names) = (Reader::new(text)?, HashSet::new());
    let mut unread = Unread::default();
    reader.entries(|reader, key| {
        if key.is_word("schedule") {
            return reader.entries(|reader, agent| {
                let name = agent.scalar()?.to_owned();
                if !names.insert(name.clone()) {
                    return Err(agent.error(format!("{} is given twice", quoted(&name))));
                }
                plan.names.push(name);
                let member = plan.add_member().map_err(|cause| agent.error(cause))?;
                let mut step = 0;
                reader.items(|state| {
                    unread.note(state, &["x", "y", "t", "v", "position"])?;
                    read_state(&mut plan, &finder, member, &mut step, state)
                })
            });
        }
        let value = reader.node()?;
        if key.is_word("statistics") {
            let field = |[key, value]: &[Node; 2]| {
                Some((key.as_scalar()?.to_owned(), value.as_scalar()?.to_owned()))
            };
            plan.fields = value.entries()?.iter().filter_map(field).collect();
        } else {
            text.warn_at(key.line, format!("{} is ignored", quoted(key.scalar()?)));
        }
        Ok(())
    })?;
    reader.finish()?;
    unread.report(text);
    restore_numbering(&mut plan);
    Ok(plan.finish(PlanFormat::Schedule, text))
}

/// Reads the state due at step `due`. One with a later `t` leaves the member waiting until then.
fn read_state(
    plan: &mut Builder,
    finder: &Finder,
    member: usize,
    due: &mut usize,
    state: &Node,
) -> Result<(), FormatError> {
    let stated = state.get("t")?.map_or(Ok(*due as i64), Node::whole)?;
    let step = match usize::try_from(stated) {
        Ok(step) if step == *due || (step > *due && *due > 0) => step,
        _ => {
            plan.reject(InvalidPlan::StepOrder { step: *due, found: stated });
            *due
        }
    };
    *due = step.saturating_add(1);
    let visited = match state.get("v")?.map(Node::scalar).transpose()? {
        Some(name) => match finder.named(name) {
            Some(vertex) => plan.visit(member, step, vertex),
            None => plan.stray(member, step, Cell::new(u32::MAX, u32::MAX), &|| quoted(name)),
        },
        None => {
            let cell = [state.require("x")?.whole()?, state.require("y")?.whole()?];
            plan.visit_cell(member, step, cell)
        }
    };
    visited.map_err(|cause| state.error(cause))
}

/// A YAML library that sorts keys puts `agent10` before `agent2`, which would regroup the members.
fn restore_numbering(plan: &mut Builder) {
    let number = |name: &String| name.strip_prefix("agent")?.parse::<usize>().ok();
    let numbers: Option<Vec<usize>> = plan.names.iter().map(number).collect();
    if let Some(numbers) = numbers.filter(|_| plan.names.is_sorted()) {
        let mut order: Vec<usize> = (0..numbers.len()).collect();
        order.sort_by_key(|&member| numbers[member]);
        plan.reorder(&order);
    }
}

pub(super) fn write(
    out: &mut dyn Write,
    graph: &Graph,
    plan: &Plan,
    info: &PlanInfo,
) -> io::Result<()> {
    writeln!(out, "statistics:\n  cost: {}\n  makespan: {}", plan.soc(), plan.makespan())?;
    writeln!(out, "  map_file: {}", Quoted(&info.map_file))?;
    for (key, value) in info.extra_fields().filter(|(key, _)| key != "cost") {
        match value.parse::<f64>() {
            Ok(_) => writeln!(out, "  {key}: {value}")?,
            Err(_) => writeln!(out, "  {key}: {}", Quoted(value))?,
        }
    }
    writeln!(out, "schedule:")?;
    let finder = Finder::new(graph);
    for (path, name) in plan.paths().iter().zip(info.member_names(plan.paths().len())) {
        writeln!(out, "  {}:", Quoted(&name))?;
        for (step, &v) in path.iter().enumerate() {
            write_place(out, &finder, v)?;
            writeln!(out, "      t: {step}")?;
        }
    }
    Ok(())
}

fn write_place(out: &mut dyn Write, finder: &Finder, v: Vertex) -> io::Result<()> {
    let graph = finder.graph;
    let is_grid = graph.grid_size().is_some();
    let name = graph.name(v).filter(|name| finder.named(name) == Some(v));
    match (name, graph.cell(v)) {
        (Some(name), _) => writeln!(out, "    - v: {}", Quoted(name))?,
        (None, Cell { x, y }) => writeln!(out, "    - x: {x}\n      y: {y}")?,
    }
    match graph.position(v).filter(|_| !is_grid || graph.frame().is_some()) {
        Some(position) => writeln!(out, "      position: {}", Metres(position)),
        None => Ok(()),
    }
}
