//! The paper's dispatcher: one party that knows every real trip and adds the mocks.

use std::fmt;

use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{Member, Problem, Views};

use crate::placement::place;
use crate::{MockError, RealTrips, SecretRng, TripDistribution, Warning};

/// Public groups, and the secret of which member of each is real. `Debug` shows only the former.
#[derive(Clone)]
pub struct Dispatch {
    problem: Problem,
    real: Vec<usize>,
    warnings: Vec<Warning>,
}

impl Dispatch {
    /// The groups, each sorted by the coordinates of start and then goal. This may be published.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The index, within its group, of the real member of `agent`. This is secret.
    pub fn real_member(&self, agent: usize) -> usize {
        self.real[agent]
    }

    /// What the holder of the real trips should know before publishing.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Debug for Dispatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dispatch").field("groups", &self.problem.members()).finish_non_exhaustive()
    }
}

/// Hides each real trip among `k - 1` mocks drawn from `distribution`.
pub fn dispatch(
    trips: &RealTrips,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Dispatch, MockError> {
    let (views, graph) = (trips.views(), trips.views().graph());
    ensure_room(views, k)?;
    let fixed: Vec<Member> = trips.trips().iter().map(|trip| trip.reveal()).collect();
    let mut groups = place(views, k, &fixed, distribution, rng)?;
    let mut real = Vec::new();
    for (group, trip) in groups.iter_mut().zip(&fixed) {
        group.sort_by_key(|member| graph.cell(member.start));
        real.extend(group.iter().position(|member| member == trip));
    }
    let problem = Problem::new(views.clone(), k, groups.concat())?;
    Ok(Dispatch { problem, real, warnings: Vec::new() })
}

/// Refuses groups that counting shows cannot fit.
pub(crate) fn ensure_room(views: &Views, k: usize) -> Result<(), MockError> {
    let agents = views.agent_count();
    if agents == 0 || k == 0 {
        return Err(MockError::Empty);
    }
    let room = views.graph().vertex_count() / k;
    if agents > room {
        return Err(MockError::CannotFit { agents, k, room });
    }
    Ok(within("members", agents * k, MAX_MEMBERS)?)
}
