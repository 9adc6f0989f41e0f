//! Finds places for all mocks, leaving their strata only where those have no room.

use veilpath_core::Views;

use crate::placement::{MemberSlot, Placement};
use crate::sampler::TripSampler;
use crate::stratum::{Parking, RowChoice, Stratum};
use crate::tuning::AGENTS_PER_EXCEPTION;
use crate::{MockError, MockWarning, SecretRng};

/// Fills the empty `slots`, with a warning if some mocks had to leave their strata.
///
/// A stray trip can fall in a tiny stratum by chance, and so can a start left by an earlier round.
/// When many groups of a first round fail, the typical trips are at fault and that is an error.
pub(crate) fn place_mocks<'a>(
    views: &'a Views,
    slots: Vec<MemberSlot>,
    sampler: &mut TripSampler,
    rng: &mut SecretRng,
) -> Result<(Placement<'a>, Option<MockWarning>), MockError> {
    let mut placement = Placement::new(views, slots.clone());
    if placement.fill(sampler, rng) {
        return Ok((placement, None));
    }
    if slots.iter().any(|slot| matches!(slot.requirement.stratum, Stratum::Row(RowChoice::Band(_))))
    {
        let mut slots = slots;
        slots.iter_mut().for_each(|it| it.requirement.stratum = Stratum::Row(RowChoice::Smoothed));
        return place_mocks(views, slots, sampler, rng);
    }
    let empty = || placement.slots().iter().filter(|slot| slot.member.is_none());
    let mut unmatched: Vec<usize> = empty().map(|slot| slot.group).collect();
    unmatched.dedup();
    let crowded = MockError::Crowded { placed: placement.placed(), members: slots.len() };
    let is_first_round = slots[0].requirement.start.is_none();
    let is_by_name = empty().any(|slot| {
        matches!(slot.requirement.stratum, Stratum::Named(_) | Stratum::Parked(Parking::Named(_)))
    });
    let exceptions = (views.agent_count() / AGENTS_PER_EXCEPTION).max(1);
    match sampler.typical() {
        None if is_first_round && !is_by_name => return Err(crowded),
        Some(typical) if is_first_round && empty_moving_groups(&placement) > exceptions => {
            let (trips, agents) = (typical.row_count(), unmatched.len());
            return Err(MockError::TypicalExhausted { trips, agents });
        }
        _ => {}
    }
    let widened = |stratum| match stratum {
        Stratum::Parked(Parking::Anywhere) => Stratum::Any,
        Stratum::Parked(_) if is_first_round => Stratum::Parked(Parking::Anywhere),
        _ => Stratum::Any,
    };
    // A member at the end of a one-way lane has nowhere to go.
    let last_resort = |_| match is_first_round {
        true => Stratum::Any,
        false => Stratum::Parked(Parking::Anywhere),
    };
    for relax in [&widened as &dyn Fn(Stratum) -> Stratum, &last_resort] {
        let mut slots = placement.slots().to_vec();
        for slot in slots.iter_mut().filter(|slot| slot.member.is_none()) {
            slot.requirement.stratum = relax(slot.requirement.stratum);
        }
        placement = Placement::new(views, slots);
        if placement.fill(sampler, rng) {
            let warning = match is_by_name && is_first_round {
                true => MockWarning::FewNamedPlaces(unmatched),
                false => MockWarning::Unmatched(unmatched),
            };
            return Ok((placement, Some(warning)));
        }
    }
    Err(crowded)
}

/// The groups that lack a mock, apart from parked ones: typical trips need not list where to park.
fn empty_moving_groups(placement: &Placement) -> usize {
    let is_short = |slot: &MemberSlot| {
        slot.member.is_none() && !matches!(slot.requirement.stratum, Stratum::Parked(_))
    };
    let groups = placement.slots().chunk_by(|a, b| a.group == b.group);
    groups.filter(|group| group.iter().any(is_short)).count()
}
