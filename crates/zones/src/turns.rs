//! Members take turns to shorten their paths, the most delayed first.
//!
//! Without zones to keep to, each path taken is a claim that the other groups must stay clear of:
//! this is the directed extension. Turns are searched in batches, in parallel and against the same
//! traffic, and then granted one by one. The batches depend on the plan alone, so the threads
//! cannot change the result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bounds::{Bounds, manhattan};
use crate::proposal::{Proposal, propose};
use crate::refine::Input;
use crate::sipp::Search;
use crate::space::Space;
use crate::traffic::Traffic;
use crate::{RefineError, Zones, workers};

/// The work allowed at effort 1: this much for any plan, and more for each step of its cost.
const BASE_WORK: u64 = 16_000_000;
const WORK_PER_STEP: u64 = 16;
/// One search stops looking for the very best path after this part of all the work allowed.
const SEARCH_SHARE: u64 = 128;

pub(crate) struct Turns<'a> {
    input: &'a Input<'a>,
    bounds: Bounds,
    pub(crate) traffic: Traffic<'a>,
    /// Whether each member is proved to have the best path that its zone holds or could add.
    optimal: Vec<bool>,
}

impl<'a> Turns<'a> {
    /// `None` if it is plain that no member is delayed.
    pub(crate) fn new(input: &'a Input<'a>) -> Result<Option<Self>, RefineError> {
        let (graph, plan) = (input.views.graph(), input.plan);
        let trips = plan.members();
        let costs = || trips.iter().enumerate().map(|(member, trip)| (trip, plan.cost(member)));
        let indirect: Vec<_> = costs()
            .filter(|(trip, cost)| *cost > manhattan(graph, trip.start, trip.goal) as usize)
            .map(|(trip, _)| trip.start)
            .collect();
        if indirect.is_empty() {
            return Ok(None);
        }
        let bounds = Bounds::new(graph, &indirect, &input.clock)?;
        let optimal: Vec<_> = costs()
            .map(|(trip, cost)| cost <= bounds.between(trip.start, trip.goal) as usize)
            .collect();
        if !optimal.contains(&false) {
            return Ok(None);
        }
        Ok(Some(Self { input, bounds, traffic: Traffic::new(input)?, optimal }))
    }

    pub(crate) fn all_optimal(&self) -> bool {
        !self.optimal.contains(&false)
    }

    /// Grows the zones by claims, until no member can gain or the work allowed is done.
    pub(crate) fn claim(&mut self, effort: u32) -> Result<(), RefineError> {
        let allowance = BASE_WORK + WORK_PER_STEP * self.input.plan.soc();
        self.run(None, allowance.saturating_mul(u64::from(effort)))
    }

    /// Shortens paths inside finished zones, until no member can gain.
    pub(crate) fn keep_to(&mut self, zones: &Zones) -> Result<(), RefineError> {
        self.run(Some(zones), u64::MAX)
    }

    fn run(&mut self, zones: Option<&Zones>, allowance: u64) -> Result<(), RefineError> {
        let Self { input, ref bounds, ref mut traffic, ref mut optimal } = *self;
        let (k, members) = (input.k, optimal.len());
        let turn = |traffic: &Traffic, member: usize| {
            let path = traffic.path(member);
            (traffic.cost(member) - bounds.between(path[0], path[path.len() - 1]), Reverse(member))
        };
        let mut queue: BinaryHeap<_> =
            (0..members).filter(|&member| !optimal[member]).map(|m| turn(traffic, m)).collect();
        let vertices = input.views.graph().vertex_count();
        let batch_size = (members / 32).clamp(4, 32);
        let mut searches: Vec<_> =
            (0..input.threads.min(batch_size)).map(|_| Search::new(bounds, vertices)).collect();
        // The members that wait for another of their group to move.
        let mut hindered = vec![false; members];
        let mut work = 0;
        while work < allowance && !queue.is_empty() {
            let batch: Vec<usize> =
                std::iter::from_fn(|| queue.pop()).take(batch_size).map(|turn| turn.1.0).collect();
            let proposals = workers::run(&mut searches, batch.len(), |search, index| {
                input.clock.check()?;
                let space = space_of(input, traffic, zones, batch[index]);
                propose(search, space, batch[index], allowance / SEARCH_SHARE)
            })?;
            let mut proposals: Vec<_> = batch.into_iter().zip(proposals).collect();
            proposals.sort_by_key(|(_, proposal)| Reverse(proposal.gain));
            for (member, proposal) in &proposals {
                hindered[*member] = proposal.hindered;
            }
            let mut moved = Vec::new();
            for (member, proposal) in proposals {
                work += proposal.work;
                let space = space_of(input, traffic, zones, member);
                if !still_holds(&proposal, space, &moved) {
                    hindered[member] = false;
                    queue.push((proposal.gain, Reverse(member)));
                    continue;
                }
                optimal[member] = proposal.optimal;
                for (mover, path) in proposal.paths {
                    traffic.claim(mover, path);
                    moved.push(mover);
                }
            }
            for mover in moved {
                for sibling in (mover / k * k..).take(k).filter(|&sibling| sibling != mover) {
                    if std::mem::take(&mut hindered[sibling]) {
                        queue.push(turn(traffic, sibling));
                    }
                }
            }
        }
        Ok(())
    }
}

fn space_of<'a>(
    input: &'a Input,
    traffic: &'a Traffic,
    zones: Option<&'a Zones>,
    member: usize,
) -> Space<'a> {
    let group = member / input.k;
    Space { input, traffic, zones, group, apart: input.apart, lifted: &[], pending: &[] }
}

/// Whether `proposal` can be granted although the members `moved` have new paths since it was made.
fn still_holds(proposal: &Proposal, space: Space, moved: &[usize]) -> bool {
    let lifted: Vec<_> = proposal.paths.iter().map(|&(member, _)| member).collect();
    let space = Space { lifted: &lifted, ..space };
    moved.is_empty()
        || proposal.paths.iter().all(|(member, path)| !moved.contains(member) && space.admits(path))
}
