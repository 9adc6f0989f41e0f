//! Prioritised replanning: members take turns to shorten their paths, the most delayed first.
//!
//! Without zones to keep to, each path taken is a *claim* that the other groups must stay clear of:
//! this is the directed extension. The turns of a batch are searched in parallel against the same
//! reservation table, and then granted one by one. The batches depend on the plan alone, so the
//! threads cannot change the result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use veilpath_core::threads;

use crate::context::Context;
use crate::error::RefineError;
use crate::heuristic::LandmarkHeuristic;
use crate::proposal::{PathProposal, propose};
use crate::reservations::ReservationTable;
use crate::sipp::Sipp;
use crate::space::FreeSpace;
use crate::tuning::{
    FULL_BATCH_TURNS, MAX_WORK_FACTOR, MEMBERS_PER_BATCH_TURN, MIN_BATCH_TURNS, PLAN_BASE_WORK,
    PLAN_WORK_PER_STEP, WORK_PER_SAVED_STEP, WORK_PER_TURN,
};
use crate::zones::Zones;

/// The most that a member might gain, and the member. No two are equal, so their order is fixed.
type Turn = (u32, Reverse<usize>);

struct TurnQueue {
    waiting: BinaryHeap<Turn>,
    /// Whether each member gets another turn when one of its siblings moves.
    hindered: Vec<bool>,
}

pub(crate) struct Replanner<'a> {
    context: &'a Context<'a>,
    heuristic: &'a LandmarkHeuristic,
    pub(crate) table: ReservationTable<'a>,
    /// Whether each member is proved to have the best path that its zone holds or could add.
    optimal: Vec<bool>,
    /// The work of all searches so far.
    pub(crate) work: u64,
}

impl<'a> Replanner<'a> {
    /// `None` if the heuristic shows that no member is delayed.
    pub(crate) fn new(
        context: &'a Context<'a>,
        heuristic: &'a LandmarkHeuristic,
    ) -> Result<Option<Self>, RefineError> {
        let optimal: Vec<_> = (context.plan.members().iter().enumerate())
            .map(|(m, trip)| {
                context.plan.cost(m) <= heuristic.between(trip.start, trip.goal) as usize
            })
            .collect();
        if !optimal.contains(&false) {
            return Ok(None);
        }
        Ok(Some(Self {
            context,
            heuristic,
            table: ReservationTable::new(context)?,
            optimal,
            work: 0,
        }))
    }

    pub(crate) fn all_optimal(&self) -> bool {
        !self.optimal.contains(&false)
    }

    /// Grows the zones by claims, until no member can gain or the work allowed is done.
    pub(crate) fn claim(&mut self, effort: u32) -> Result<(), RefineError> {
        self.run(None, u64::from(effort))
    }

    /// Shortens paths inside finished zones, until no member can gain.
    pub(crate) fn keep_to(&mut self, zones: &Zones) -> Result<(), RefineError> {
        self.run(Some(zones), u64::MAX)
    }

    fn run(&mut self, zones: Option<&Zones>, effort: u64) -> Result<(), RefineError> {
        let (context, members) = (self.context, self.optimal.len());
        let mut queue = TurnQueue { waiting: BinaryHeap::new(), hindered: vec![false; members] };
        queue.waiting.extend((0..members).filter(|&m| !self.optimal[m]).map(|m| self.turn(m)));
        let max_batch = (members / MEMBERS_PER_BATCH_TURN)
            .clamp(*FULL_BATCH_TURNS.start(), *FULL_BATCH_TURNS.end());
        let vertices = context.views.graph().vertex_count();
        let mut searches: Vec<_> = (0..context.threads.min(max_batch))
            .map(|_| Sipp::new(self.heuristic, vertices))
            .collect();
        let (mut work, mut saved) = (0, 0);
        while !queue.waiting.is_empty() {
            let left = max_work(context, saved).saturating_mul(effort).saturating_sub(work);
            if left == 0 {
                break;
            }
            let batch_size =
                (left / WORK_PER_TURN).clamp(MIN_BATCH_TURNS, max_batch as u64) as usize;
            let turns = std::iter::from_fn(|| queue.waiting.pop()).take(batch_size);
            let batch: Vec<usize> = turns.map(|(_, Reverse(member))| member).collect();
            let proposals = threads::map(&mut searches, batch.len(), |search, index| {
                context.clock.check()?;
                propose(search, self.space(zones, batch[index]), batch[index], effort)
            })?;
            work += proposals.iter().map(|proposal| proposal.work).sum::<u64>();
            saved += self.grant(batch.into_iter().zip(proposals).collect(), zones, &mut queue);
        }
        self.work += work;
        Ok(())
    }

    /// Grants the proposals that still hold, the largest gain first, and returns the steps saved.
    fn grant(
        &mut self,
        mut proposals: Vec<(usize, PathProposal)>,
        zones: Option<&Zones>,
        queue: &mut TurnQueue,
    ) -> u64 {
        proposals.sort_by_key(|(_, proposal)| Reverse(proposal.gain));
        let (mut moved, mut saved) = (Vec::new(), 0);
        for (member, proposal) in proposals {
            if !still_holds(&proposal, self.space(zones, member), &moved) {
                queue.waiting.push((proposal.gain, Reverse(member)));
                continue;
            }
            (self.optimal[member], queue.hindered[member]) = (proposal.optimal, proposal.hindered);
            saved += u64::from(proposal.gain);
            for (mover, path) in proposal.paths {
                self.table.claim(mover, path);
                moved.push(mover);
            }
        }
        let k = self.context.k;
        for mover in moved {
            for sibling in (mover / k * k..).take(k).filter(|&sibling| sibling != mover) {
                if std::mem::take(&mut queue.hindered[sibling]) {
                    queue.waiting.push(self.turn(sibling));
                }
            }
        }
        saved
    }

    fn turn(&self, member: usize) -> Turn {
        let (path, cost) = (self.table.path(member), self.table.cost(member));
        (cost - self.heuristic.between(path[0], path[cost as usize]), Reverse(member))
    }

    fn space<'s>(&'s self, zones: Option<&'s Zones>, member: usize) -> FreeSpace<'s> {
        let (context, table, group) = (self.context, &self.table, member / self.context.k);
        FreeSpace {
            context,
            table,
            zones,
            group,
            keeps_k: context.keeps_k,
            replaced: &[],
            pending: &[],
        }
    }
}

/// The work allowed at effort 1, once `saved` steps have been saved.
fn max_work(context: &Context, saved: u64) -> u64 {
    let base = PLAN_BASE_WORK + PLAN_WORK_PER_STEP * context.plan.soc();
    (base + WORK_PER_SAVED_STEP * saved).min(MAX_WORK_FACTOR * base)
}

/// Whether `proposal` can be granted although the members `moved` have new paths since it was made.
fn still_holds(proposal: &PathProposal, space: FreeSpace, moved: &[usize]) -> bool {
    let replaced: Vec<_> = proposal.paths.iter().map(|&(member, _)| member).collect();
    let space = FreeSpace { replaced: &replaced, ..space };
    moved.is_empty()
        || proposal.paths.iter().all(|(member, path)| !moved.contains(member) && space.admits(path))
}
