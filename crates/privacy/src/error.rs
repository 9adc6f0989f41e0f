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
    /// A start or goal is an entry, where no mock could be.
    #[error("the {1} of trip {0} is the entry of a lane; give the vertex at which that lies")]
    OnEntry(usize, End),
    /// The starts, or the goals, of two trips exclude each other.
    #[error("at the {2}s of trips {0} and {1} vehicles could touch or share a mutex group")]
    TooClose(usize, usize, End),
}

impl TripError {
    /// Restates a fault of groups of one.
    pub(crate) fn of(error: ProblemError, trips: usize, agents: usize) -> Self {
        match error {
            ProblemError::OffMap(trip, end) => Self::OffMap(trip, end),
            ProblemError::Unreachable(trip) => Self::Unreachable(trip),
            ProblemError::Shared(first, second, end) => Self::Shared(first, second, end),
            ProblemError::InView(first, second, end) => Self::InView(first, second, end),
            ProblemError::TooClose(first, second, end) => Self::TooClose(first, second, end),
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
    /// There are too few typical trips to learn from.
    #[error(
        "{trips} typical trips are too few to draw mocks from; give at least {needed}, and better some hundreds"
    )]
    TooFewTypical {
        /// Trips given.
        trips: usize,
        /// The fewest accepted.
        needed: usize,
    },
    /// Mocks like the real trips do not fit, and others would give the real trips away.
    #[error(
        "the {trips} typical trips are too few, or use too few places, to give {agents} agents \
         mocks like their real trips that fit beside the others; give more typical trips, or use \
         fewer agents or a smaller k"
    )]
    TypicalExhausted {
        /// Typical trips given.
        trips: usize,
        /// Agents left without mocks.
        agents: usize,
    },
    /// This typical trip or task, numbered from 0, is off the map or has no route.
    #[error("listed trip {0} is off the map, or its goal cannot be reached from its start")]
    Impossible(usize),
    /// The typical trips or the earlier round belong to another map.
    #[error("the typical trips or the earlier round belong to another map")]
    OtherMap,
    /// The earlier round had another number of agents.
    #[error("the earlier round had {before} agents and this one has {now}; they must be the same")]
    OtherAgents {
        /// Agents in the earlier round.
        before: usize,
        /// Agents in this round.
        now: usize,
    },
    /// This agent's trip starts where no member of its group ended.
    #[error("the trip of agent {0} does not start where the earlier round left it")]
    NotContinued(usize),
    /// Groups chosen independently conflict.
    #[error(
        "the independently chosen groups of agents {first} and {second} clash: two of their \
         {end}s are the same or in view. Replacing members of a published group would show which \
         are mocks, so these groups cannot be repaired; if they were never published, use the \
         dispatcher instead"
    )]
    Clash {
        /// One agent.
        first: usize,
        /// The other.
        second: usize,
        /// The end at which they clash.
        end: End,
    },
    /// The pool has too few tasks that fit together.
    #[error(
        "only {dealt} of the pool's {tasks} tasks could be dealt without conflict, and {needed} \
         are needed (agents x k); add tasks, or use fewer agents or a smaller k"
    )]
    PoolExhausted {
        /// Tasks in the pool.
        tasks: usize,
        /// The most that were dealt.
        dealt: usize,
        /// Tasks needed.
        needed: usize,
    },
    /// A size is past a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The one trip given is impossible.
    #[error(transparent)]
    Trip(#[from] TripError),
    /// The groups make no valid problem.
    #[error(transparent)]
    Problem(#[from] ProblemError),
}
