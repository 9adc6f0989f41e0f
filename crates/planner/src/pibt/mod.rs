//! PIBT: priority inheritance with backtracking, one step at a time.
//!
//! **Source.** Okumura, Machida, Défago and Tamura (AIJ 2022), with the swap of Okumura (IJCAI
//! 2023) and the hindrance tie-break of Okumura and Nagai (arXiv 2505.12623).
//!
//! **Objective.** Any valid plan, soon.
//!
//! **Guarantees.** Every step is free of conflicts, and its work and stack are bounded. The solver
//! is incomplete: it walks from the starts a few times, and then gives up.
//!
//! **Departures.** A move pushes every member of another fleet in view, and is undone with all that
//! it set off if one of them cannot give way. Members of one fleet push each other only off a
//! vertex, and a member that has already chosen a harmless step does not stop a move. Members that
//! see each other swap by the means of [`marshal`], and the others by those of [`corridor`].

mod claims;
mod corridor;
mod floor;
mod guide;
mod headway;
mod marshal;
mod refuge;
mod step;

pub(crate) use guide::Foresight;
pub(crate) use step::Stepper;

use veilpath_core::{Plan, Vertex, limits};

use crate::search::{Context, Flow, Search};

/// Walks from the starts before giving up.
const WALKS: u32 = 20;
/// Steps without coming closer to the goals than ever, after which a walk is abandoned.
pub(crate) const PATIENCE: usize = 2_000;

/// The bytes that a search may fill with configurations.
pub(crate) fn allowance(members: usize) -> usize {
    (members << 17).clamp(48 << 20, 400 << 20)
}

/// The sum of the members' distances from `configuration` to their goals.
pub(crate) fn remaining(context: &Context, configuration: &[Vertex]) -> u64 {
    configuration
        .iter()
        .zip(context.distances.tables())
        .map(|(&v, table)| u64::from(table.get(v)))
        .sum()
}

/// The plan that passes through the configurations of `walk`.
pub(crate) fn plan_through(walk: &[&[Vertex]]) -> Plan {
    let last = walk[walk.len() - 1];
    let path = |member: usize| {
        let cost =
            walk.iter().rposition(|at| at[member] != last[member]).map_or(0, |step| step + 1);
        walk[..=cost].iter().map(|at| at[member]).collect()
    };
    Plan::new((0..last.len()).map(path).collect())
}

pub(crate) struct Pibt<'a> {
    context: &'a Context<'a>,
    stepper: Stepper<'a>,
    /// The configurations so far, end to end.
    walk: Vec<Vertex>,
    walks: u32,
    /// The least distance that remained on this walk, and the steps since.
    closest: u64,
    idle: usize,
}

impl<'a> Pibt<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            stepper: Stepper::new(context),
            walk: Vec::new(),
            walks: 0,
            closest: 0,
            idle: 0,
        }
    }
}

impl Search for Pibt<'_> {
    fn advance(&mut self) -> Flow {
        let members = self.context.problem.members();
        let count = members.len();
        let max_steps = (allowance(count) / size_of::<Vertex>() / count).min(limits::MAX_STEPS);
        for _ in 0..self.stepper.slice() {
            if self.walk.is_empty() {
                if self.walks == WALKS {
                    return Flow::GaveUp;
                }
                self.walk.extend(members.iter().map(|member| member.start));
                self.stepper.restart(&self.walk, None);
                (self.walks, self.closest) = (self.walks + 1, u64::MAX);
            }
            let here = &self.walk[self.walk.len() - count..];
            let left = remaining(self.context, here);
            if left == 0 {
                self.context.offer(plan_through(&self.walk.chunks(count).collect::<Vec<_>>()));
                return Flow::GaveUp;
            }
            self.idle = if left < self.closest { 0 } else { self.idle + 1 };
            self.closest = self.closest.min(left);
            let goes_on = self.idle < PATIENCE && self.walk.len() / count < max_steps;
            match self.stepper.step(here, &[]) {
                Some(next) if goes_on => self.walk.extend_from_slice(next),
                _ => self.walk.clear(),
            }
        }
        Flow::Continue
    }
}
