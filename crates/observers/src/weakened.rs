//! Ways of choosing mocks that look reasonable and leak.

use veilpath_core::Member;
use veilpath_privacy::{RealTrips, SecretRng};

use crate::world::{ATTEMPTS, Run, World};

/// How often [`Weakness::Unweighted`] redraws every mock.
const SWEEPS: usize = 6;
/// The extra distance that [`Weakness::Margin`] keeps, in cells or steps.
const MARGIN: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weakness {
    Uniform,
    Copied,
    InTurn,
    Unweighted,
    Margin,
}

impl Weakness {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform mocks",
            Self::Copied => "mocks copied from the file",
            Self::InTurn => "mocks placed in turn",
            Self::Unweighted => "mocks mixed but not weighted",
            Self::Margin => "mocks given a wide berth",
        }
    }

    /// Groups around `trips`; `None` if they do not fit.
    pub(crate) fn dispatch(
        self,
        world: &World,
        trips: &RealTrips,
        rng: &mut SecretRng,
    ) -> Option<Run> {
        let source = if self == Self::Uniform { &[] } else { world.listed };
        self.dispatch_from(world, trips, |rng| world.draw(source, rng), rng)
    }

    pub(crate) fn dispatch_from(
        self,
        world: &World,
        trips: &RealTrips,
        mut offer: impl FnMut(&mut SecretRng) -> Option<Member>,
        rng: &mut SecretRng,
    ) -> Option<Run> {
        let (agents, k) = (trips.trips().len(), world.experiment.k);
        // Member `index` belongs to agent `index % agents`.
        let mut members: Vec<Member> = trips.trips().iter().map(|trip| trip.reveal()).collect();
        let margin = world.views.square_radius().unwrap_or(1) + MARGIN;
        let sweeps = if self == Self::Unweighted { SWEEPS } else { 0 };
        for index in (0..=sweeps).flat_map(|_| agents..agents * k) {
            let fits = |mock: &Member, attempt: usize| {
                // The berth narrows when there is no room for it.
                let berth = if self == Self::Margin {
                    margin.saturating_sub(attempt as u32 / 50)
                } else {
                    0
                };
                members.iter().enumerate().filter(|&(other, _)| other != index).all(
                    |(other, &member)| {
                        let gap = || {
                            world
                                .ruler
                                .gap(mock.start, member.start)
                                .min(world.ruler.gap(mock.goal, member.goal))
                        };
                        !world.conflict(index % agents, *mock, other % agents, member)
                            && (berth == 0 || gap() > berth)
                    },
                )
            };
            let mock =
                (0..ATTEMPTS).find_map(|attempt| offer(rng).filter(|mock| fits(mock, attempt)));
            match members.get_mut(index) {
                Some(member) => *member = mock.unwrap_or(*member),
                None => members.push(mock?),
            }
        }
        let mut run = Run { groups: Vec::new(), real: Vec::new() };
        for agent in 0..agents {
            let mut group: Vec<Member> = members[agent..].iter().step_by(agents).copied().collect();
            group.sort_by_key(|member| world.views.graph().cell(member.start));
            run.real.extend(group.iter().position(|&member| member == members[agent]));
            run.groups.push(group);
        }
        Some(run)
    }
}
