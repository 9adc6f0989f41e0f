//! PIBT: priority inheritance with backtracking, one step at a time.
//!
//! **Source.** Okumura, Machida, Défago and Tamura (AIJ 2022), with the swap of Okumura (IJCAI
//! 2023) and the hindrance tie-break of Okumura and Nagai (arXiv 2505.12623).
//!
//! **Objective.** Any valid plan, soon.
//!
//! **Guarantees.** Every step is free of conflicts, and its work and stack are bounded. The solver
//! is incomplete: it runs from the starts a few times, and then gives up.
//!
//! **Departures.** A move pushes every member of another fleet in view, and is undone with all that
//! it set off if one of them cannot give way. Members of one fleet push each other only off a
//! vertex, and a member that has already chosen a harmless step does not stop a move. Members that
//! see each other swap as in [`view_swap`], and the others as in [`corridor_swap`].

mod claims;
mod corridor_swap;
mod generator;
mod guidance;
mod occupancy;
mod refuge;
mod stall;
mod view_swap;

pub(crate) use generator::ConfigurationGenerator;
pub(crate) use guidance::GuidanceSettings;

use veilpath_core::{Plan, Vertex, limits};

use crate::search::{Context, Search, SliceEnd};
use crate::tuning::{
    CONFIGURATION_BYTES, CONFIGURATION_BYTES_PER_MEMBER, MAX_STALLED_STEPS, PIBT_MAX_RUNS,
};

/// The bytes that a search may fill with configurations.
pub(crate) fn max_configuration_bytes(members: usize) -> usize {
    (members * CONFIGURATION_BYTES_PER_MEMBER)
        .clamp(*CONFIGURATION_BYTES.start(), *CONFIGURATION_BYTES.end())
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
    generator: ConfigurationGenerator<'a>,
    /// The configurations so far, end to end.
    walk: Vec<Vertex>,
    runs: u32,
    /// The lowest sum of distances to the goals on this run, and the steps since it last fell.
    least_remaining: u64,
    stalled_steps: usize,
}

impl<'a> Pibt<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            generator: ConfigurationGenerator::new(context),
            walk: Vec::new(),
            runs: 0,
            least_remaining: 0,
            stalled_steps: 0,
        }
    }
}

impl Search for Pibt<'_> {
    fn advance(&mut self) -> SliceEnd {
        let members = self.context.problem.members();
        let count = members.len();
        let max_steps =
            (max_configuration_bytes(count) / size_of::<Vertex>() / count).min(limits::MAX_STEPS);
        for _ in 0..self.generator.steps_per_slice() {
            if self.walk.is_empty() {
                if self.runs == PIBT_MAX_RUNS {
                    return SliceEnd::GaveUp;
                }
                self.walk.extend(members.iter().map(|member| member.start));
                self.generator.restart(&self.walk, None);
                (self.runs, self.least_remaining) = (self.runs + 1, u64::MAX);
            }
            let here = &self.walk[self.walk.len() - count..];
            let left = remaining(self.context, here);
            if left == 0 {
                self.context.offer(plan_through(&self.walk.chunks(count).collect::<Vec<_>>()));
                return SliceEnd::GaveUp;
            }
            self.stalled_steps =
                if left < self.least_remaining { 0 } else { self.stalled_steps + 1 };
            self.least_remaining = self.least_remaining.min(left);
            let goes_on =
                self.stalled_steps < MAX_STALLED_STEPS && self.walk.len() / count < max_steps;
            match self.generator.step(here, &[]) {
                Some(next) if goes_on => self.walk.extend_from_slice(next),
                _ => self.walk.clear(),
            }
        }
        SliceEnd::Continue
    }
}
