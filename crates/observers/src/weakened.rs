//! Ways of choosing mocks that look reasonable and leak.

use veilpath_core::Member;
use veilpath_privacy::{RealTrips, SecretRng};

use crate::simulation::{SimulatedGroups, Simulation};
use crate::tuning::{BERTH_STEPS, DRAWS_PER_BERTH_STEP, MAX_DRAWS_PER_MEMBER, UNWEIGHTED_SWEEPS};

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
        simulation: &Simulation,
        trips: &RealTrips,
        rng: &mut SecretRng,
    ) -> Option<SimulatedGroups> {
        let source = if self == Self::Uniform { &[] } else { simulation.listed };
        self.dispatch_from(simulation, trips, |rng| simulation.draw(source, rng), rng)
    }

    pub(crate) fn dispatch_from(
        self,
        simulation: &Simulation,
        trips: &RealTrips,
        mut offer: impl FnMut(&mut SecretRng) -> Option<Member>,
        rng: &mut SecretRng,
    ) -> Option<SimulatedGroups> {
        let (agents, k) = (trips.trips().len(), simulation.experiment.k);
        // Member `index` belongs to agent `index % agents`.
        let mut members: Vec<Member> = trips.trips().iter().map(|trip| trip.reveal()).collect();
        let margin = simulation.views.square_radius().unwrap_or(1) + BERTH_STEPS;
        let sweeps = if self == Self::Unweighted { UNWEIGHTED_SWEEPS } else { 0 };
        for index in (0..=sweeps).flat_map(|_| agents..agents * k) {
            let fits = |mock: &Member, attempt: usize| {
                // The berth narrows when there is no room for it.
                let berth = if self == Self::Margin {
                    margin.saturating_sub(attempt as u32 / DRAWS_PER_BERTH_STEP)
                } else {
                    0
                };
                members.iter().enumerate().filter(|&(other, _)| other != index).all(
                    |(other, &member)| {
                        let gap = || {
                            simulation
                                .metric
                                .chebyshev(mock.start, member.start)
                                .min(simulation.metric.chebyshev(mock.goal, member.goal))
                        };
                        !simulation.conflict(index % agents, *mock, other % agents, member)
                            && (berth == 0 || gap() > berth)
                    },
                )
            };
            let mock = (0..MAX_DRAWS_PER_MEMBER)
                .find_map(|attempt| offer(rng).filter(|mock| fits(mock, attempt)));
            match members.get_mut(index) {
                Some(member) => *member = mock.unwrap_or(*member),
                None => members.push(mock?),
            }
        }
        let mut run = SimulatedGroups { groups: Vec::new(), real: Vec::new() };
        for agent in 0..agents {
            let mut group: Vec<Member> = members[agent..].iter().step_by(agents).copied().collect();
            group.sort_by_key(|member| simulation.views.graph().cell(member.start));
            run.real.extend(group.iter().position(|&member| member == members[agent]));
            run.groups.push(group);
        }
        Some(run)
    }
}
