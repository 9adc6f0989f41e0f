//! The zones of all groups, and the moves that they allow.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use veilpath_core::{Cell, Graph, Vertex};

use crate::context::Context;
use crate::error::RefineError;
use crate::timeline::{Interval, Reservation, ReservationList, Timeline, stays};

/// For each group and step, the vertices that its agent may use without being seen.
///
/// Agents that each take only steps which [`Self::allows_move`] accepts never meet, swap or see an
/// agent of another fleet. Methods panic if given a vertex that is not on the map.
#[derive(Clone, Debug)]
pub struct Zones {
    graph: Arc<Graph>,
    groups: usize,
    timeline: Timeline,
    /// The `(step, from, to)` of planned and claimed moves whose opposite lies in another zone.
    rights_of_way: Vec<(u32, Vertex, Vertex)>,
}

impl Zones {
    /// The union of `lists` and the `claims`, each of which is a group and a path.
    pub(crate) fn new(
        context: &Context,
        lists: &[ReservationList],
        claims: &[(usize, &[Vertex])],
    ) -> Result<Self, RefineError> {
        let graph = context.views.graph().clone();
        let reservations = |&(group, path)| {
            stays(path).map(move |(v, steps)| (v, Reservation { steps, owner: group as u32 }))
        };
        let claimed: Vec<_> = claims.iter().flat_map(reservations).collect();
        let timeline = Timeline::new(graph.vertex_count(), &context.clock, || {
            lists.iter().chain([&claimed]).map(|list| list.iter().copied())
        })?;
        let groups = context.views.agent_count();
        let mut zones = Self { graph, groups, timeline, rights_of_way: Vec::new() };
        if context.can_swap {
            let planned = context.plan.paths().iter().map(Vec::as_slice);
            for path in planned.chain(claims.iter().map(|&(_, path)| path)) {
                context.clock.check()?;
                for (step, pair) in (0..).zip(path.windows(2)) {
                    if zones.is_opposed(pair[0], pair[1], step) {
                        zones.rights_of_way.push((step, pair[0], pair[1]));
                    }
                }
            }
            zones.rights_of_way.sort_unstable();
        }
        Ok(zones)
    }

    /// The number of groups.
    pub fn group_count(&self) -> usize {
        self.groups
    }

    /// When `v` is in some zone, and in which group's, in order of time.
    pub fn holders(&self, v: Vertex) -> impl Iterator<Item = (usize, Interval)> {
        self.timeline
            .of(v)
            .iter()
            .map(|reservation| (reservation.owner as usize, reservation.steps))
    }

    /// When `v` is in the zone of `group`, in order of time. No two intervals touch.
    pub fn intervals(&self, group: usize, v: Vertex) -> impl Iterator<Item = Interval> {
        self.holders(v).filter(move |&(holder, _)| holder == group).map(|(_, steps)| steps)
    }

    /// Whether `v` is in the zone of `group` at `step`, which may lie past the end of the plan.
    pub fn contains(&self, group: usize, v: Vertex, step: usize) -> bool {
        let step = step.min(Interval::FOREVER as usize) as u32;
        self.timeline.owner(v, step).is_some_and(|owner| owner as usize == group)
    }

    /// Whether `group` may be at `from` at `step`, and at `to` one step later.
    ///
    /// Both must be in its zone. If another group's zone holds the opposite move, which takes a
    /// shared fleet or views that miss a neighbour, the move must also be a planned or claimed one.
    pub fn allows_move(&self, group: usize, from: Vertex, to: Vertex, step: usize) -> bool {
        let step = step.min(Interval::FOREVER as usize - 1);
        (from == to || self.graph.successors(from).contains(&to))
            && self.contains(group, from, step)
            && self.contains(group, to, step + 1)
            && !self.must_yield(from, to, step as u32)
    }

    /// Whether a move between two vertices of one zone is barred because it could be a swap.
    pub(crate) fn must_yield(&self, from: Vertex, to: Vertex, step: u32) -> bool {
        self.is_opposed(from, to, step)
            && self.rights_of_way.binary_search(&(step, from, to)).is_err()
    }

    fn is_opposed(&self, from: Vertex, to: Vertex, step: u32) -> bool {
        let other = self.timeline.owner(to, step);
        other.is_some()
            && other == self.timeline.owner(from, step + 1)
            && other != self.timeline.owner(from, step)
            && self.graph.successors(to).contains(&from)
    }

    pub(crate) fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// Writes the zones in the format of the paper's authors. A roadmap is one row of vertices.
    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        let (width, height) =
            self.graph.grid_size().unwrap_or((self.graph.vertex_count() as u32, 1));
        for group in 0..self.groups {
            writeln!(out, "Safe zone for agent group {group}:\nTemporal graph start")?;
            for y in 0..height {
                for x in 0..width {
                    let vertex = self.graph.vertex_at(Cell::new(x, y));
                    let intervals = vertex.into_iter().flat_map(|v| self.intervals(group, v));
                    out.write_all(b"{")?;
                    for (index, Interval { from, until }) in intervals.enumerate() {
                        write!(out, "{}[{from},{until}]", if index == 0 { "" } else { "," })?;
                    }
                    out.write_all(b"}")?;
                }
                out.write_all(b"\n")?;
            }
            writeln!(out, "Temporal graph end")?;
        }
        out.flush()
    }
}
