//! What can go wrong with trips and mocks. No message names a place.

use veilpath_core::{End, ModelError, ProblemError};

/// Why real trips cannot be planned together. Trips are numbered from 0, in the order given.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TripError {
    /// There is not one trip for each agent, or there is none.
    #[error("{trips} trips were given for {agents} agents; give one for each, and at least one")]
    Count {
        /// Trips given.
        trips: usize,
        /// Agents wanted.
        agents: usize,
    },
    /// A start or goal is no vertex of the map.
    #[error("the {1} of trip {0} is not on the map")]
    OffMap(usize, End),
    /// No walk leads from this trip's start to its goal.
    #[error("the goal of trip {0} cannot be reached from its start")]
    Unreachable(usize),
    /// Two trips have the same start or the same goal.
    #[error("trips {0} and {1} have the same {2}")]
    Shared(usize, usize, End),
    /// The starts, or the goals, of two trips of different fleets are in view.
    #[error("the {2}s of trips {0} and {1} are in each other's view")]
    InView(usize, usize, End),
    /// Too few trips are left once those that conflict are passed over.
    #[error("only {found} of the {offered} trips fit together, and {wanted} were asked for")]
    TooFewFit {
        /// Trips that fit.
        found: usize,
        /// Trips looked at.
        offered: usize,
        /// Trips asked for.
        wanted: usize,
    },
    /// A size is past a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
}

impl TripError {
    /// Restates a fault of groups of one.
    pub(crate) fn of(error: ProblemError, trips: usize, agents: usize) -> Self {
        match error {
            ProblemError::OffMap(trip, end) => Self::OffMap(trip, end),
            ProblemError::Unreachable(trip) => Self::Unreachable(trip),
            ProblemError::Shared(first, second, end) => Self::Shared(first, second, end),
            ProblemError::InView(first, second, end) => Self::InView(first, second, end),
            ProblemError::Model(error) => Self::Model(error),
            _ => Self::Count { trips, agents },
        }
    }
}

/// Why no groups were made. Nothing has been published.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MockError {
    /// There would be no members.
    #[error("the number of agents and k must both be at least 1")]
    Empty,
    /// Counting shows that the groups cannot fit.
    #[error(
        "{agents} groups of k = {k} cannot fit on this map: it has room for at most {room} such \
         groups out of each other's view; use fewer agents, a smaller k or a smaller view"
    )]
    CannotFit {
        /// Groups wanted.
        agents: usize,
        /// Members in each.
        k: usize,
        /// An upper bound on the groups that fit.
        room: usize,
    },
    /// The search for free places gave up.
    #[error(
        "the groups do not fit on this map: room was found for only {placed} of {members} \
         members; use fewer agents, a smaller k or a smaller view"
    )]
    Crowded {
        /// Members that found a place.
        placed: usize,
        /// Members wanted.
        members: usize,
    },
    /// A size is past a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The groups make no valid problem.
    #[error(transparent)]
    Problem(#[from] ProblemError),
}

/// Something that weakens the groups. It is for whoever holds the real trips, never for publishing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The mocks had little choice of place.
    #[error(
        "the places that trips use are so crowded that mocks mostly get what the real trips leave \
         over, which an informed observer can exploit; use fewer agents or a smaller k"
    )]
    Crowded,
}
