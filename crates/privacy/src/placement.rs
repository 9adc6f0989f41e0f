//! Members placed without conflict, and a Markov chain that redraws them one at a time.
//!
//! Placing members in turn favours the early ones, which choose from an emptier map. The chain
//! forgets the order: it converges to independent draws, on condition that all of them fit.

use rand::Rng;
use veilpath_core::{End, Member, Views};

use crate::SecretRng;
use crate::endpoints::Endpoints;
use crate::sampler::{Requirement, TripSampler};
use crate::tuning::{
    DRAWS_PER_SLOT, EXTRA_FILL_SWEEPS, MAX_MIX_SWEEPS, MAX_PLACEMENT_VISITS, MAX_STALLED_VISITS,
    MOVES_PER_MOCK,
};

/// The weight that favours no place.
pub(crate) fn unweighted(_: Member) -> f32 {
    1.0
}

/// One of the k members of a group, which may not have been drawn yet.
#[derive(Clone, Copy)]
pub(crate) struct MemberSlot {
    pub(crate) group: usize,
    pub(crate) requirement: Requirement,
    pub(crate) member: Option<Member>,
    /// Whether the member is a real trip, which never moves.
    pub(crate) is_pinned: bool,
}

impl MemberSlot {
    pub(crate) fn empty(group: usize, requirement: Requirement) -> Self {
        Self { group, requirement, member: None, is_pinned: false }
    }
}

/// The slots of all groups, and the vertices that their members take.
pub(crate) struct Placement<'a> {
    endpoints: Endpoints<'a>,
    slots: Vec<MemberSlot>,
}

impl<'a> Placement<'a> {
    /// The members already in `slots` must not conflict.
    pub(crate) fn new(views: &'a Views, slots: Vec<MemberSlot>) -> Self {
        let mut endpoints = Endpoints::new(views, slots.len());
        for slot in &slots {
            slot.member.inspect(|&member| endpoints.insert(slot.group, member));
        }
        Self { endpoints, slots }
    }

    pub(crate) fn slots(&self) -> &[MemberSlot] {
        &self.slots
    }

    pub(crate) fn placed(&self) -> usize {
        self.slots.iter().filter(|slot| slot.member.is_some()).count()
    }

    /// About how many vertices one sweep looks at.
    pub(crate) fn visits_per_sweep(&self) -> usize {
        3 * self.slots.len() * self.endpoints.starts.visits_per_test()
    }

    /// Estimates the share of fresh draws that would find their place taken.
    pub(crate) fn blocked_share(
        &self,
        draws: usize,
        sampler: &mut TripSampler,
        rng: &mut SecretRng,
    ) -> f64 {
        let is_blocked = |slot: &&MemberSlot| {
            let Endpoints { starts, goals } = &self.endpoints;
            sampler.draw(slot.requirement, rng).is_some_and(|member| {
                !goals.admits(slot.group, member.goal)
                    || (slot.requirement.start.is_none()
                        && !starts.admits(slot.group, member.start))
            })
        };
        let draws = draws.max(self.slots.len());
        self.slots.iter().cycle().take(draws).filter(is_blocked).count() as f64 / draws as f64
    }

    /// Fills the empty slots, and says whether it found room for all.
    pub(crate) fn fill(&mut self, sampler: &mut TripSampler, rng: &mut SecretRng) -> bool {
        let (mut spent, mut last_progress) = (0, 0);
        while spent < MAX_PLACEMENT_VISITS + EXTRA_FILL_SWEEPS * self.visits_per_sweep()
            && spent - last_progress < MAX_STALLED_VISITS
        {
            let mut empty = 0;
            for index in 0..self.slots.len() {
                let slot = self.slots[index];
                if slot.member.is_some() {
                    continue;
                }
                self.slots[index].member = self.find_room(slot, sampler, rng);
                match self.slots[index].member {
                    Some(member) => {
                        self.endpoints.insert(slot.group, member);
                        last_progress = spent;
                    }
                    None => empty += 1,
                }
            }
            if empty == 0 {
                return true;
            }
            self.sweep(sampler, &unweighted, rng);
            spent += self.visits_per_sweep()
                + empty * DRAWS_PER_SLOT * self.endpoints.starts.visits_per_test();
        }
        false
    }

    fn find_room(
        &self,
        slot: MemberSlot,
        sampler: &mut TripSampler,
        rng: &mut SecretRng,
    ) -> Option<Member> {
        let Endpoints { starts, goals } = &self.endpoints;
        let mut with_start: Option<Member> = None;
        for _ in 0..DRAWS_PER_SLOT {
            let drawn = match with_start {
                Some(member) => sampler.vary(member, slot.requirement.stratum, End::Goal, rng),
                None => sampler
                    .draw(slot.requirement, rng)
                    .filter(|m| starts.admits(slot.group, m.start)),
            };
            match drawn {
                Some(member) if goals.admits(slot.group, member.goal) => return drawn,
                Some(_) if sampler.has_free_ends(slot.requirement) => with_start = drawn,
                _ => {}
            }
        }
        None
    }

    /// Offers every unpinned member a new place, accepted by the Metropolis-Hastings rule with
    /// the given `weight`. Returns how many members moved.
    pub(crate) fn sweep(
        &mut self,
        sampler: &mut TripSampler,
        weight: &impl Fn(Member) -> f32,
        rng: &mut SecretRng,
    ) -> usize {
        let mut moved = 0;
        for slot in self.slots.iter_mut().filter(|slot| !slot.is_pinned) {
            let Some(mut member) = slot.member else { continue };
            self.endpoints.remove(member);
            // On a crowded map one free end is found far more often than two at once.
            let has_free_ends = sampler.has_free_ends(slot.requirement);
            let mut ends_moved = 0;
            for end in
                [None, Some(End::Start), Some(End::Goal)].map(|e| e.filter(|_| has_free_ends))
            {
                let offer = match end {
                    Some(end) => sampler.vary(member, slot.requirement.stratum, end, rng),
                    None => sampler.draw(slot.requirement, rng),
                };
                let Some(offer) = offer else { continue };
                let odds = weight(offer) / weight(member);
                let Endpoints { starts, goals } = &self.endpoints;
                if (odds >= 1.0 || rng.random::<f32>() < odds)
                    && (offer.start == member.start || starts.admits(slot.group, offer.start))
                    && (offer.goal == member.goal || goals.admits(slot.group, offer.goal))
                {
                    member = offer;
                    ends_moved += if end.is_some() { 1 } else { 2 };
                }
            }
            moved += ends_moved.min(2);
            self.endpoints.insert(slot.group, member);
            slot.member = Some(member);
        }
        moved / 2
    }

    /// Sweeps until the members have forgotten where they were first placed.
    pub(crate) fn mix(
        &mut self,
        sampler: &mut TripSampler,
        weight: &impl Fn(Member) -> f32,
        rng: &mut SecretRng,
    ) {
        let wanted = MOVES_PER_MOCK * self.slots.iter().filter(|slot| !slot.is_pinned).count();
        let most =
            (MAX_PLACEMENT_VISITS / self.visits_per_sweep()).clamp(MOVES_PER_MOCK, MAX_MIX_SWEEPS);
        let (mut sweeps, mut moved) = (0, 0);
        while moved < wanted && sweeps < most {
            moved += self.sweep(sampler, weight, rng);
            sweeps += 1;
        }
        // Stopping just after a move would favour placements that are easy to leave.
        for _ in 0..sweeps {
            self.sweep(sampler, weight, rng);
        }
    }
}
