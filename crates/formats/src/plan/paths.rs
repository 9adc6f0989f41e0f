//! The `paths.txt` of MAPF-LNS2 and EECBS: `Agent 0:(row,column)->(row,column)->`.

use std::io::{self, Write};

use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{Graph, Plan};

use super::file::{Builder, Refusal};
use super::pairs::{PairReader, PairWriter};
use super::{PlanFile, PlanFormat};
use crate::FormatError;
use crate::error::quoted;
use crate::text::Text;

/// The member that a line is for, and its positions.
pub(super) fn path_of(line: &str) -> Option<(usize, &str)> {
    let (word, rest) = line.split_at_checked("agent".len())?;
    let (number, positions) =
        rest.split_once(':').filter(|_| word.eq_ignore_ascii_case("agent"))?;
    Some((number.trim().parse().ok()?, positions))
}

pub(super) fn read(text: &Text, graph: &Graph) -> Result<PlanFile, FormatError> {
    let mut plan = Builder::new(graph);
    for line in text.lines() {
        let is_title = plan.paths().is_empty() && !line.text.contains("->");
        match path_of(line.text) {
            Some((member, positions)) => read_path(&mut plan, member, positions)
                .map_err(|cause| text.error_at(line.number, cause))?,
            None if is_title || line.text.starts_with('#') => text.pass_over(line.number),
            None => {
                let found = quoted(line.text);
                let message = format!("{found} is not a path such as Agent 0:(1,2)->(1,3)->");
                return Err(text.error_at(line.number, message));
            }
        }
    }
    Ok(plan.finish(PlanFormat::Paths, text))
}

fn read_path(plan: &mut Builder, member: usize, positions: &str) -> Result<(), Refusal> {
    within("members", member.saturating_add(1), MAX_MEMBERS)?;
    while plan.paths().len() <= member {
        plan.add_member()?;
    }
    if !plan.paths()[member].is_empty() {
        return Err(format!("agent {member} is given twice").into());
    }
    let (mut pairs, mut step) = (PairReader::new(positions), 0);
    while let Some([row, column]) = pairs.next_pair()? {
        plan.visit_cell(member, step, [column, row])?;
        step += 1;
    }
    Ok(())
}

pub(super) fn write(out: &mut dyn Write, graph: &Graph, plan: &Plan) -> io::Result<()> {
    let mut pairs = PairWriter::new();
    for (member, path) in plan.paths().iter().enumerate() {
        pairs.clear();
        for cell in path.iter().map(|&v| graph.cell(v)) {
            pairs.push(b'(', cell.y, cell.x, b")->");
        }
        write!(out, "Agent {member}:")?;
        out.write_all(pairs.line())?;
        out.write_all(b"\n")?;
    }
    Ok(())
}
