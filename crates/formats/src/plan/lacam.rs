//! The result file of LaCAM: `key=value` lines, `solution=`, then `0:(x,y),(x,y),` for each step.

use std::io::{self, Write};

use veilpath_core::limits::{MAX_STEPS, within};
use veilpath_core::{Cell, End, Graph, Plan, Vertex};

use super::file::{Builder, Refusal};
use super::pairs::{PairReader, PairWriter};
use super::{InvalidPlan, PlanFile, PlanFormat, PlanInfo};
use crate::FormatError;
use crate::error::quoted;
use crate::text::{Line, Text, one_line};

/// Keys past this many are not kept.
const MAX_FIELDS: usize = 1000;
/// Steps moved between lines and paths at a time, so that each path is touched in long runs.
const BLOCK: usize = 32;

pub(super) fn read(text: &Text, graph: &Graph) -> Result<PlanFile, FormatError> {
    let mut plan = Builder::new(graph);
    let (mut steps, mut in_solution, mut stated_ends) = (0, false, Vec::new());
    let mut block = Block::default();
    for line in text.lines() {
        let error = |message: String| text.error_at(line.number, message);
        if let Some((label, positions)) = step_of(line.text, in_solution) {
            if label != steps as i64 {
                plan.reject(InvalidPlan::StepOrder { step: steps, found: label });
            }
            block.take(&mut plan, steps, positions).map_err(|cause| error(cause.to_string()))?;
            (steps, in_solution) = (steps + 1, true);
        } else if let Some((key, value)) = field_of(line.text) {
            match key.as_str() {
                "solution" if value.is_empty() => in_solution = true,
                "solution" => return Err(error("start each step on a line of its own".into())),
                "starts" => stated_ends.push((End::Start, Line { text: value, ..line })),
                "goals" => stated_ends.push((End::Goal, Line { text: value, ..line })),
                _ if plan.fields.len() < MAX_FIELDS => plan.fields.push((key, value.to_owned())),
                _ => text.pass_over(line.number),
            }
        } else if in_solution && !line.text.starts_with('#') {
            let found = quoted(line.text);
            return Err(error(format!("{found} is not a step; write it as {steps}:(x,y),(x,y),")));
        } else {
            text.pass_over(line.number);
        }
    }
    block.flush(&mut plan, steps).map_err(|cause| text.error(cause))?;
    let is_result = in_solution || plan.fields.iter().any(|(key, _)| key == "solved");
    if let Some(line) = text.lines().next().filter(|_| !is_result) {
        return Err(text.error_at(
            line.number,
            "this is not a plan; give a LaCAM result with its solution= part, veilpath's JSON, \
             a paths.txt or a libMultiRobotPlanning schedule",
        ));
    }
    for (end, line) in stated_ends.into_iter().filter(|_| steps > 0) {
        if !has_ends(&plan, end, line.text) {
            let message = format!("the {end}s listed here are not those of the paths");
            text.warn_at(line.number, message);
        }
    }
    Ok(plan.finish(PlanFormat::Lacam, text))
}

fn step_of(line: &str, in_solution: bool) -> Option<(i64, &str)> {
    let (label, positions) = line.split_once(':')?;
    let label = label.trim_end().parse().ok()?;
    (in_solution || positions.trim_start().starts_with('(')).then_some((label, positions))
}

fn field_of(line: &str) -> Option<(String, &str)> {
    let (key, value) = line.split_once('=')?;
    let is_key = key.starts_with(|letter: char| letter.is_alphabetic()) && !key.contains('(');
    is_key.then(|| (key.trim_end().to_ascii_lowercase(), value.trim_start()))
}

/// The latest steps, not yet added to the paths. Each has a vertex for every member.
#[derive(Default)]
struct Block {
    vertices: Vec<Vertex>,
}

impl Block {
    fn take(&mut self, plan: &mut Builder, step: usize, positions: &str) -> Result<(), Refusal> {
        let (members, before) = (plan.paths().len(), self.vertices.len());
        let mut pairs = PairReader::new(positions);
        let mut next = || vertex_at(plan.graph, pairs.next_pair().ok()??);
        self.vertices.extend((0..members).map_while(|_| next()));
        let is_whole = self.vertices.len() == before + members && pairs.next_pair() == Ok(None);
        if !is_whole || members == 0 || step > MAX_STEPS {
            self.vertices.truncate(before);
            self.flush(plan, step)?;
            return read_step(plan, step, positions);
        }
        if self.vertices.len() == BLOCK * members {
            self.flush(plan, step + 1)?;
        }
        Ok(())
    }

    /// Empties the block, whose steps are those just before `end`.
    fn flush(&mut self, plan: &mut Builder, end: usize) -> Result<(), Refusal> {
        let members = plan.paths().len();
        let Some(steps @ 1..) = self.vertices.len().checked_div(members) else {
            return Ok(());
        };
        for member in 0..members {
            for offset in 0..steps {
                plan.visit(member, end - steps + offset, self.vertices[offset * members + member])?;
            }
        }
        self.vertices.clear();
        Ok(())
    }
}

#[inline]
fn vertex_at(graph: &Graph, [x, y]: [i64; 2]) -> Option<Vertex> {
    graph.vertex_at(Cell::new(x.try_into().ok()?, y.try_into().ok()?))
}

/// Reads the first step, or one with a fault, position by position.
fn read_step(plan: &mut Builder, step: usize, positions: &str) -> Result<(), Refusal> {
    within("steps", step, MAX_STEPS)?;
    let (mut pairs, mut found) = (PairReader::new(positions), 0);
    while let Some(cell) = pairs.next_pair()? {
        if step == 0 {
            plan.add_member()?;
        }
        if found < plan.paths().len() {
            plan.visit_cell(found, step, cell)?;
        }
        found += 1;
    }
    if found != plan.paths().len() {
        plan.reject(InvalidPlan::Ragged { step, found, expected: plan.paths().len() });
    }
    Ok(())
}

fn has_ends(plan: &Builder, end: End, listed: &str) -> bool {
    let mut pairs = PairReader::new(listed);
    plan.paths().iter().all(|path| {
        let walked = if end == End::Start { path.first() } else { path.last() };
        let pair = pairs.next_pair().ok().flatten();
        let vertex = pair.and_then(|pair| vertex_at(plan.graph, pair));
        vertex.as_ref() == walked
    }) && pairs.next_pair() == Ok(None)
}

/// Writes a LaCAM result one step at a time, for a plan whose end is not known yet.
pub struct TraceWriter<W> {
    out: W,
    pairs: PairWriter,
    steps: usize,
}

impl<W: Write> TraceWriter<W> {
    /// Writes the head of the file.
    pub fn new(mut out: W, members: usize, map_file: &str) -> io::Result<Self> {
        writeln!(out, "agents={members}\nmap_file={}\nsolved=1\nsolution=", one_line(map_file))?;
        Ok(Self { out, pairs: PairWriter::new(), steps: 0 })
    }

    /// Writes where every member is at the next step.
    pub fn write(&mut self, graph: &Graph, vertices: &[Vertex]) -> io::Result<()> {
        write!(self.out, "{}:", self.steps)?;
        self.steps += 1;
        write_line(&mut self.pairs, &mut self.out, graph, vertices)
    }

    /// Flushes what is written.
    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn write_line(
    pairs: &mut PairWriter,
    out: &mut dyn Write,
    graph: &Graph,
    vertices: &[Vertex],
) -> io::Result<()> {
    pairs.clear();
    for cell in vertices.iter().map(|&v| graph.cell(v)) {
        pairs.push(b'(', cell.x, cell.y, b"),");
    }
    out.write_all(pairs.line())?;
    out.write_all(b"\n")
}

pub(super) fn write(
    out: &mut dyn Write,
    graph: &Graph,
    plan: &Plan,
    info: &PlanInfo,
) -> io::Result<()> {
    let (paths, makespan) = (plan.paths(), plan.makespan());
    writeln!(out, "agents={}\nmap_file={}", paths.len(), one_line(&info.map_file))?;
    writeln!(
        out,
        "solved={}\nsoc={}\nmakespan={makespan}",
        u8::from(!paths.is_empty()),
        plan.soc()
    )?;
    for (key, value) in info.extra_fields() {
        writeln!(out, "{key}={}", one_line(value))?;
    }
    let mut pairs = PairWriter::new();
    let mut write_line =
        |out: &mut dyn Write, vertices: &[Vertex]| write_line(&mut pairs, out, graph, vertices);
    for (key, step) in [("starts", 0), ("goals", makespan)] {
        write!(out, "{key}=")?;
        write_line(out, &(0..paths.len()).map(|m| plan.position(m, step)).collect::<Vec<_>>())?;
    }
    writeln!(out, "solution=")?;
    if paths.is_empty() {
        return Ok(());
    }
    let mut block = vec![0; BLOCK * paths.len()];
    for first in (0..=makespan).step_by(BLOCK) {
        // A member that arrived before the last block already fills its column.
        for (member, path) in paths.iter().enumerate().filter(|(_, p)| first < p.len() + BLOCK) {
            for offset in 0..BLOCK {
                block[offset * paths.len() + member] = path[(first + offset).min(path.len() - 1)];
            }
        }
        for (step, vertices) in (first..=makespan).zip(block.chunks(paths.len())) {
            write!(out, "{step}:")?;
            write_line(out, vertices)?;
        }
    }
    Ok(())
}
