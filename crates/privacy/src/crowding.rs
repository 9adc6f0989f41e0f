//! Weights that give mocks the same spread over the map as real trips.
//!
//! Real trips compete for room with N others and mocks with N·k. So even after mixing, mocks are
//! pushed from sought-after places to edges and unpopular docks, and whoever holds a good place is
//! likelier to be real. To undo that, a mock's draw is weighted by how often its place is free among
//! N imaginary trips over how often it is free among N·k. The second depends on the weights, so they
//! are refined in stages. The real trips are only where the imaginary ones first stand.

use rand::Rng;
use veilpath_core::{End, Member, Vertex, Views};

use crate::capacity::ensure_capacity;
use crate::placement::{MemberSlot, Placement, unweighted};
use crate::sampler::{Requirement, TripSampler};
use crate::stratum::{RowChoice, Stratum};
use crate::tuning::{
    BLOCKED_SHARE_DRAWS, MIN_BLOCKED_SHARE, MIN_ROOM_DRAWS, SATURATED_FREE_SHARE,
    SNAPSHOTS_PER_STAGE_UNIT, SPARSE_STAGE_LENGTH, STAGE_LENGTHS, VISITS_PER_STAGE_UNIT,
};
use crate::{MockError, SecretRng, TripDistribution};

const ENDS: [End; 2] = [End::Start, End::Goal];

/// How often each vertex is free for one more start, and for one more goal.
///
/// A free vertex is likelier to be taken when little else is free, so each snapshot counts in
/// inverse proportion to the room that it leaves. That matters when a few docks take most trips.
#[derive(Clone)]
struct FreeShares {
    blocked: [Vec<f32>; 2],
    /// What all snapshots count for, and what the average one does.
    total: f32,
    unit: f32,
}

impl FreeShares {
    /// Sweeps `placement` and looks at it as one of its members would, `snapshots` times.
    fn take(
        views: &Views,
        placement: &mut Placement,
        snapshots: usize,
        weights: &CrowdingWeights,
        sampler: &mut TripSampler,
        rng: &mut SecretRng,
    ) -> Self {
        let vertices = views.graph().vertex_count();
        let (mut blocked, mut total) = ([(); 2].map(|()| vec![0.0; vertices]), 0.0);
        let mut closed =
            [(); 2].map(|()| BlockedSet { is_in: vec![false; vertices], list: Vec::new() });
        for _ in 0..snapshots {
            placement.sweep(sampler, &|member| weights.of(member), rng);
            let absent = rng.random_range(0..placement.slots().len());
            for (closed, end) in closed.iter_mut().zip(ENDS) {
                closed.mark(views, placement.slots(), absent, end);
            }
            let (mut room, mut all) = (0.0, 0.0);
            let (requirement, offers) = (
                placement.slots()[absent].requirement,
                MIN_ROOM_DRAWS.max(placement.slots().len() / 4),
            );
            for offer in (0..offers).filter_map(|_| sampler.draw(requirement, rng)) {
                let is_closed =
                    closed[0].is_in[offer.start as usize] || closed[1].is_in[offer.goal as usize];
                room += if is_closed { 0.0 } else { weights.of(offer) };
                all += weights.of(offer);
            }
            let worth = 1.0 / (room + all / offers as f32).max(1.0);
            total += worth;
            for (closed, blocked) in closed.iter_mut().zip(&mut blocked) {
                for v in closed.list.drain(..) {
                    closed.is_in[v as usize] = false;
                    blocked[v as usize] += worth;
                }
            }
        }
        Self { blocked, total, unit: total / snapshots as f32 }
    }

    /// The share of snapshots in which `v` was free, in a form whose inverse is nearly unbiased.
    fn free(&self, side: usize, v: Vertex) -> f32 {
        1.0 - self.blocked[side][v as usize] / (self.total + self.unit)
    }
}

/// The vertices that one member cannot take.
struct BlockedSet {
    is_in: Vec<bool>,
    list: Vec<Vertex>,
}

impl BlockedSet {
    /// Adds what all the others close to the member in slot `absent`.
    fn mark(&mut self, views: &Views, slots: &[MemberSlot], absent: usize, end: End) {
        let group = slots[absent].group;
        let mut close = |v: Vertex| {
            if !std::mem::replace(&mut self.is_in[v as usize], true) {
                self.list.push(v);
            }
        };
        for (_, slot) in slots.iter().enumerate().filter(|&(index, _)| index != absent) {
            let Some(at) = slot.member.map(|member| member.end(end)) else { continue };
            if views.fleet(slot.group) == views.fleet(group) {
                close(at);
                views.graph().for_each_excluded(at, &mut close);
            } else {
                views.for_each_in_contact(slot.group, at, views.sensor_index(group), &mut close);
            }
        }
    }
}

/// How often each place is free among N trips, and among N·k. A weight is the ratio of the two.
pub(crate) struct CrowdingWeights(Option<(FreeShares, FreeShares)>);

impl CrowdingWeights {
    /// No correction.
    const EVEN: Self = Self(None);

    /// Estimates the weights for the full placement `groups`, which has `k` slots for each agent in turn.
    pub(crate) fn estimate(
        views: &Views,
        groups: &Placement,
        k: usize,
        sampler: &mut TripSampler,
        rng: &mut SecretRng,
    ) -> Self {
        if k == 1 || groups.blocked_share(BLOCKED_SHARE_DRAWS, sampler, rng) < MIN_BLOCKED_SHARE {
            return Self::EVEN;
        }
        let unpinned = |slot: &MemberSlot| MemberSlot { is_pinned: false, ..*slot };
        let one_each =
            groups.slots().chunks(k).map(|slots| unpinned(&slots[rng.random_range(0..k)]));
        let mut few = Placement::new(views, one_each.collect());
        let mut many = Placement::new(views, groups.slots().iter().map(unpinned).collect());
        let (fewest, most) = SNAPSHOTS_PER_STAGE_UNIT;
        let unit = (VISITS_PER_STAGE_UNIT / many.visits_per_sweep()).clamp(fewest, most);

        few.mix(sampler, &unweighted, rng);
        let sparse = FreeShares::take(
            views,
            &mut few,
            SPARSE_STAGE_LENGTH * unit,
            &Self::EVEN,
            sampler,
            rng,
        );
        let mut weights = Self(Some((sparse.clone(), sparse)));
        for length in STAGE_LENGTHS {
            let dense = FreeShares::take(views, &mut many, length * unit, &weights, sampler, rng);
            weights = Self(weights.0.map(|(sparse, _)| (sparse, dense)));
        }
        weights
    }

    fn at(&self, side: usize, v: Vertex) -> f32 {
        self.0.as_ref().map_or(1.0, |(sparse, dense)| sparse.free(side, v) / dense.free(side, v))
    }

    pub(crate) fn of(&self, member: Member) -> f32 {
        self.at(0, member.start) * self.at(1, member.goal)
    }

    /// Whether the member in `slot` chose a place where there is hardly ever room. A start that
    /// an earlier round fixed is always taken, by the member itself, and was not chosen.
    pub(crate) fn is_saturated(&self, slot: &MemberSlot) -> bool {
        let (Some((_, dense)), Some(member)) = (&self.0, slot.member) else { return false };
        (0..2).any(|side| {
            let at = member.end(ENDS[side]);
            slot.requirement.start != Some(at) && dense.free(side, at) < SATURATED_FREE_SHARE
        })
    }
}

/// Each vertex's weight as a mock's start and as its goal, for mocks that are drawn elsewhere:
/// uniformly, or from the rows of the typical trips. `None` if crowding is too slight to matter.
///
/// It depends on nothing but its arguments, none of which is a real trip.
#[doc(hidden)]
pub fn crowding_weights(
    views: &Views,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Option<[Vec<f32>; 2]>, MockError> {
    ensure_capacity(views, k)?;
    let members = views.agent_count() * k;
    let sampler = &mut TripSampler::new(views.graph(), distribution, members)?;
    let stratum =
        if sampler.typical().is_some() { Stratum::Row(RowChoice::Counted) } else { Stratum::Any };
    let slots = (0..members)
        .map(|index| MemberSlot::empty(index / k, Requirement { stratum, start: None }));
    let mut placement = Placement::new(views, slots.collect());
    if !placement.fill(sampler, rng) {
        return Err(MockError::Crowded { placed: placement.placed(), members });
    }
    let weights = CrowdingWeights::estimate(views, &placement, k, sampler, rng);
    let table = |side| views.graph().vertices().map(|v| weights.at(side, v)).collect();
    Ok(weights.0.is_some().then(|| [0, 1].map(table)))
}
