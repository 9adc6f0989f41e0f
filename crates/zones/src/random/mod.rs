//! The paper's `ExtendSafeZone` with `ExtendSafeZoneRandomly`.
//!
//! At each step the groups take turns, each adding a vertex drawn uniformly from those that
//! neighbour its zone, are in no other zone at this step or the one before, and are out of contact
//! with the other fleets' zones. The zones of the plan's last step then hold for ever.
//!
//! If following is forbidden, a vertex must also be clear of the other groups' zones at the step
//! before, and of their initial zones at the step after.

mod general;
mod growth;
mod square;

use veilpath_core::Vertex;
use veilpath_core::limits::{MAX_RANDOM_ZONE_VERTEX_STEPS, within};

use self::general::AnyViews;
use self::growth::{GrowingZones, NOBODY, OwnerId};
use self::square::SquareViews;
use crate::context::Context;
use crate::error::RefineError;
use crate::timeline::{Interval, Reservation, ReservationList};
use crate::tuning::MAX_RANDOM_INTERVALS;

/// Extends the `initial` zones.
pub(crate) fn extend(
    context: &Context,
    initial: Vec<ReservationList>,
    seed: u64,
) -> Result<Vec<ReservationList>, RefineError> {
    let graph = context.views.graph();
    let work = graph.vertex_count().saturating_mul(context.plan.makespan());
    within("places in the random zones (vertices x steps)", work, MAX_RANDOM_ZONE_VERTEX_STEPS)?;
    match (graph.grid_size(), context.views.square_radius()) {
        (Some(size), Some(1)) if context.all_near_conflict => {
            grow(context, initial, seed, SquareViews::<1>::new(graph, size))
        }
        (Some(size), Some(2)) if context.all_near_conflict => {
            grow(context, initial, seed, SquareViews::<2>::new(graph, size))
        }
        _ => grow(context, initial, seed, AnyViews::new(context.views)),
    }
}

fn grow(
    context: &Context,
    initial: Vec<ReservationList>,
    seed: u64,
    mut zones: impl GrowingZones,
) -> Result<Vec<ReservationList>, RefineError> {
    let mut waiting: ReservationList = initial.into_iter().flatten().collect();
    waiting.sort_unstable_by_key(|(_, reservation)| std::cmp::Reverse(reservation.steps.from));
    let mut current = ReservationList::new();
    let mut rng = SplitMix64(seed);
    let mut frontiers = vec![Vec::new(); context.views.agent_count()];
    let mut recorder = ZoneRecorder::new(context.views.graph().vertex_count());
    for step in 0..=context.plan.makespan() as u32 {
        context.clock.check()?;
        current.retain(|(_, reservation)| reservation.steps.until >= step);
        current.extend(std::iter::from_fn(|| {
            waiting.pop_if(|(_, reservation)| reservation.steps.from == step)
        }));
        current.sort_unstable_by_key(|&(v, _)| v);
        zones.begin_step(&recorder.owners);
        if context.views.forbids_following() {
            let before = (0..).zip(&recorder.owners).filter(|&(_, &owner)| owner != NOBODY);
            before.for_each(|(v, &owner)| zones.bar(usize::from(owner) - 1, zones.slot(v)));
            let after = waiting.iter().rev().take_while(|(_, it)| it.steps.from == step + 1);
            after.for_each(|&(v, it)| zones.bar(it.owner as usize, zones.slot(v)));
        }
        for &(v, reservation) in &current {
            let group = reservation.owner as usize;
            zones.add(group, zones.slot(v), &mut frontiers[group]);
        }
        take_turns(&mut zones, &mut frontiers, &mut rng);
        recorder.record(step, |v| zones.owner(v))?;
    }
    recorder.record(Interval::FOREVER + 1, |_| NOBODY)?;
    Ok(recorder.lists)
}

/// Grows the zones of one step until none can. A vertex once refused stays so for the step, so
/// drawing again keeps the choice uniform.
fn take_turns(zones: &mut impl GrowingZones, frontiers: &mut [Vec<u32>], rng: &mut SplitMix64) {
    let mut growing: Vec<_> = frontiers.iter_mut().enumerate().collect();
    while !growing.is_empty() {
        growing.retain_mut(|(group, frontier)| {
            while !frontier.is_empty() {
                let slot = frontier.swap_remove(rng.below(frontier.len()));
                if zones.is_allowed(*group, slot) {
                    zones.add(*group, slot, frontier);
                    return true;
                }
            }
            false
        });
    }
}

/// The generator is spelled out here because the zones must be the same in every release.
struct SplitMix64(u64);

impl SplitMix64 {
    #[inline]
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(bits ^ (bits >> 31)) * count as u128) >> 64) as usize
    }
}

/// Turns each step's owners into reservations.
struct ZoneRecorder {
    owners: Vec<OwnerId>,
    since: Vec<u32>,
    lists: Vec<ReservationList>,
    total: usize,
}

impl ZoneRecorder {
    fn new(vertices: usize) -> Self {
        let (owners, since) = (vec![NOBODY; vertices], vec![0; vertices]);
        Self { owners, since, lists: Vec::new(), total: 0 }
    }

    fn record(&mut self, step: u32, owner: impl Fn(Vertex) -> OwnerId) -> Result<(), RefineError> {
        let mut ended = ReservationList::new();
        for (v, (before, since)) in (0..).zip(self.owners.iter_mut().zip(&mut self.since)) {
            let now = owner(v);
            if now != *before {
                if *before != NOBODY {
                    let steps = Interval { from: *since, until: step - 1 };
                    ended.push((v, Reservation { steps, owner: u32::from(*before) - 1 }));
                }
                (*before, *since) = (now, step);
            }
        }
        ended.shrink_to_fit();
        self.total += ended.len();
        self.lists.push(ended);
        Ok(within("intervals in the random zones", self.total, MAX_RANDOM_INTERVALS)?)
    }
}
