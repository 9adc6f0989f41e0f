//! Members take turns to shorten their paths, the most delayed first.
//!
//! Without zones to keep to, each path taken is a claim that the other groups must stay clear of:
//! this is the directed extension. Turns are searched in batches, in parallel and against the same
//! traffic, and then granted one by one. The batches depend on the plan alone, so the threads
//! cannot change the result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use veilpath_core::threads;

use crate::bounds::Bounds;
use crate::input::Input;
use crate::proposal::{Proposal, propose};
use crate::sipp::Search;
use crate::space::Space;
use crate::traffic::Traffic;
use crate::{RefineError, Zones};

/// The work allowed at effort 1 is this much, and more for each step of the plan's sum of costs.
const BASE_WORK: u64 = 2_000_000;
const WORK_PER_STEP: u64 = 2;
/// Each step saved earns more, up to a multiple of the above, so a plan with little to gain is
/// dropped early.
const WORK_PER_SAVED_STEP: u64 = 8_000;
const MAX_WORK_MULTIPLE: u64 = 8;
/// A batch has a turn for each this much of the work left, so that it cannot overrun by much.
const WORK_PER_TURN: u64 = 500_000;
const MIN_BATCH: u64 = 4;

/// The most that a member might gain, and the member. No two are equal, so their order is fixed.
type Turn = (u32, Reverse<usize>);

struct Queue {
    waiting: BinaryHeap<Turn>,
    /// Whether each member gets another turn when one of its group moves.
    hindered: Vec<bool>,
}

pub(crate) struct Turns<'a> {
    input: &'a Input<'a>,
    bounds: &'a Bounds,
    pub(crate) traffic: Traffic<'a>,
    /// Whether each member is proved to have the best path that its zone holds or could add.
    optimal: Vec<bool>,
    /// The work of all searches so far.
    pub(crate) work: u64,
}

impl<'a> Turns<'a> {
    /// `None` if the bounds show that no member is delayed.
    pub(crate) fn new(
        input: &'a Input<'a>,
        bounds: &'a Bounds,
    ) -> Result<Option<Self>, RefineError> {
        let optimal: Vec<_> = (input.plan.members().iter().enumerate())
            .map(|(m, trip)| input.plan.cost(m) <= bounds.between(trip.start, trip.goal) as usize)
            .collect();
        if !optimal.contains(&false) {
            return Ok(None);
        }
        Ok(Some(Self { input, bounds, traffic: Traffic::new(input)?, optimal, work: 0 }))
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
        let (input, members) = (self.input, self.optimal.len());
        let mut queue = Queue { waiting: BinaryHeap::new(), hindered: vec![false; members] };
        queue.waiting.extend((0..members).filter(|&m| !self.optimal[m]).map(|m| self.turn(m)));
        // Larger batches keep more threads busy, but more of their proposals clash.
        let max_batch = (members / 32).clamp(8, 32);
        let vertices = input.views.graph().vertex_count();
        let mut searches: Vec<_> =
            (0..input.threads.min(max_batch)).map(|_| Search::new(self.bounds, vertices)).collect();
        let (mut work, mut saved) = (0, 0);
        while !queue.waiting.is_empty() {
            let left = allowance(input, saved).saturating_mul(effort).saturating_sub(work);
            if left == 0 {
                break;
            }
            let batch_size = (left / WORK_PER_TURN).clamp(MIN_BATCH, max_batch as u64) as usize;
            let turns = std::iter::from_fn(|| queue.waiting.pop()).take(batch_size);
            let batch: Vec<usize> = turns.map(|(_, Reverse(member))| member).collect();
            let proposals = threads::map(&mut searches, batch.len(), |search, index| {
                input.clock.check()?;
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
        mut proposals: Vec<(usize, Proposal)>,
        zones: Option<&Zones>,
        queue: &mut Queue,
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
                self.traffic.claim(mover, path);
                moved.push(mover);
            }
        }
        let k = self.input.k;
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
        let (path, cost) = (self.traffic.path(member), self.traffic.cost(member));
        (cost - self.bounds.between(path[0], path[cost as usize]), Reverse(member))
    }

    fn space<'s>(&'s self, zones: Option<&'s Zones>, member: usize) -> Space<'s> {
        let (input, traffic, group) = (self.input, &self.traffic, member / self.input.k);
        Space { input, traffic, zones, group, apart: input.apart, lifted: &[], pending: &[] }
    }
}

/// The work allowed at effort 1, once `saved` steps have been saved.
fn allowance(input: &Input, saved: u64) -> u64 {
    let base = BASE_WORK + WORK_PER_STEP * input.plan.soc();
    (base + WORK_PER_SAVED_STEP * saved).min(MAX_WORK_MULTIPLE * base)
}

/// Whether `proposal` can be granted although the members `moved` have new paths since it was made.
fn still_holds(proposal: &Proposal, space: Space, moved: &[usize]) -> bool {
    let lifted: Vec<_> = proposal.paths.iter().map(|&(member, _)| member).collect();
    let space = Space { lifted: &lifted, ..space };
    moved.is_empty()
        || proposal.paths.iter().all(|(member, path)| !moved.contains(member) && space.admits(path))
}
