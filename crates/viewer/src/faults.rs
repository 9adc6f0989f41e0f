//! The violations of a plan that may also step on walls, which the checker cannot be given.

use veilpath_core::{Cell, End, Graph, Plan, Vertex, Violation, violations};

use crate::Scene;
use crate::track::{Fault, Track};

/// The most violations listed for one plan.
pub(crate) const MAX_FAULTS: usize = 1_000;

impl Scene<'_> {
    /// Whether every plan of the scene keeps the rules.
    pub fn is_valid(&self) -> bool {
        self.tracks.iter().all(|track| self.faults(track, 1).is_empty())
    }

    /// The first `limit` violations, earliest first.
    pub(crate) fn faults(&self, track: &Track, limit: usize) -> Vec<Fault> {
        let mut faults = track.reported.clone();
        faults.extend(self.wrong_ends(track));
        for (member, path) in track.paths.iter().enumerate() {
            faults.extend(strays(self.graph(), member, path).take(limit));
            if faults.len() > limit.saturating_mul(2) {
                keep_first(&mut faults, limit);
            }
        }
        faults.extend(self.conflicts(track, limit));
        keep_first(&mut faults, limit);
        faults
    }

    fn wrong_ends(&self, track: &Track) -> Vec<Fault> {
        let graph = self.graph();
        let mut faults = Vec::new();
        let wanted = self.members.unwrap_or_default();
        for (member, (wanted, path)) in wanted.iter().zip(&track.paths).enumerate() {
            for (end, step) in [(End::Start, 0), (End::Goal, path.len() - 1)] {
                // An end that is no vertex is listed as a stray.
                if let Some(found) = graph.vertex_at(path[step]).filter(|&v| v != wanted.end(end)) {
                    let [expected, found] = [wanted.end(end), found].map(|v| graph.label(v));
                    let violation = Violation::WrongEnd { member, end, expected, found };
                    faults.push(Fault::new(step, &[member], &violation.to_string()));
                }
            }
        }
        faults
    }

    /// The checker is told that a member off the floor waits where it left it, and whatever it
    /// finds because of that is dropped.
    fn conflicts(&self, track: &Track, limit: usize) -> Vec<Fault> {
        let graph = self.graph();
        let plan = Plan::new(track.paths.iter().map(|path| on_floor(graph, path)).collect());
        let is_stray = |member: usize, step: usize| {
            let path = &track.paths[member];
            graph.vertex_at(path[step.min(path.len() - 1)]).is_none()
        };
        let fault = |violation: &Violation| {
            let (step, members) = (violation.step()?, violation.members());
            let is_move = matches!(
                violation,
                Violation::Jump { .. }
                    | Violation::SkippedEntry { .. }
                    | Violation::Swap { .. }
                    | Violation::Follows { .. }
            );
            let invented = |&m: &usize| is_stray(m, step) || (is_move && is_stray(m, step - 1));
            (!members.iter().any(invented))
                .then(|| Fault::new(step, members, &violation.to_string()))
        };
        let found = violations(self.views, self.k, &plan, track.stage, limit.saturating_mul(16));
        found.iter().filter_map(fault).take(limit).collect()
    }
}

fn keep_first(faults: &mut Vec<Fault>, limit: usize) {
    faults.sort_by_key(|fault| fault.step);
    faults.truncate(limit);
}

/// Each arrival on a cell that is no vertex.
fn strays(graph: &Graph, member: usize, path: &[Cell]) -> impl Iterator<Item = Fault> {
    let arrivals = (0..path.len()).filter(|&step| step == 0 || path[step] != path[step - 1]);
    arrivals.filter(|&step| graph.vertex_at(path[step]).is_none()).map(move |step| {
        let at = path[step];
        let text = match graph.grid_size() {
            Some((width, height)) if at.x < width && at.y < height => {
                format!("member {member} is at {at}, which is a wall")
            }
            Some(_) if at.x.max(at.y) < u32::MAX => {
                format!("member {member} is at {at}, which is not on the map")
            }
            _ => format!("member {member} is not on the map"),
        };
        Fault::new(step, &[member], &text)
    })
}

/// The path's vertices, with the one before (or else the first) in place of a cell that is none.
pub(crate) fn on_floor(graph: &Graph, path: &[Cell]) -> Vec<Vertex> {
    let mut last = path.iter().find_map(|&cell| graph.vertex_at(cell)).unwrap_or(0);
    let vertex = |&cell: &Cell| {
        last = graph.vertex_at(cell).unwrap_or(last);
        last
    };
    path.iter().map(vertex).collect()
}
