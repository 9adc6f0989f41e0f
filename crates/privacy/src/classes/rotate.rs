//! From real trips to the groups of their rotations.
//!
//! Every test here is made on whole groups and never on a real trip, so a refusal and its wording
//! are the same whichever members are real.

use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{Classes, End, Member, ModelError, Problem, ProblemError, Views};

use crate::Trip;
use crate::endpoints::Endpoints;
use crate::numbering::SortedDispatch;

/// Why trips make no groups of rotations. Trips are numbered from 0, and no message names a place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RotationError {
    /// There is not one trip for each agent, or there is none.
    #[error("{trips} trips were given for {agents} agents; give one for each, and at least one")]
    Count {
        /// Trips given.
        trips: usize,
        /// Agents wanted.
        agents: usize,
    },
    /// The classes were made for another map.
    #[error("the classes belong to another map")]
    OtherMap,
    /// An end of this trip is no station of any class.
    #[error("the {1} of trip {0} is in no class")]
    NoClass(usize, End),
    /// Some rotation of this trip has no route.
    #[error("trip {0} or one of its rotations cannot reach its goal")]
    Unreachable(usize),
    /// Two trips start in one class, or end in one.
    #[error("the {2}s of trips {0} and {1} are in one class, which serves one vehicle at a time")]
    SameClass(usize, usize, End),
    /// The classes in which two trips start, or end, have stations that conflict.
    #[error("the {2}s of trips {0} and {1} are in classes that block each other")]
    Blocked(usize, usize, End),
    /// Too few trips were found whose groups fit together.
    #[error("only {found} trips between the classes were found to fit together, of {wanted}")]
    TooFewFit {
        /// Trips that fit.
        found: usize,
        /// Trips asked for.
        wanted: usize,
    },
    /// A size is past a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
}

/// Hides each of `trips`, one for each agent of `views`, among its rotations.
///
/// Nothing is drawn. The problem is the same whichever member of each group is the real one, and
/// in whatever order the agents come, so a trip may be published any number of times.
pub fn rotate(
    views: &Views,
    trips: &[Trip],
    classes: &Classes,
) -> Result<SortedDispatch, RotationError> {
    ensure_matching(views, trips.len(), classes)?;
    let k = classes.k();
    within("members", trips.len().saturating_mul(k), MAX_MEMBERS)?;
    let (mut members, mut real) = (Vec::new(), Vec::new());
    for (index, &trip) in trips.iter().enumerate() {
        let group = group_of(classes, index, trip)?;
        real.extend(group.iter().position(|&member| member == trip.reveal()));
        members.extend(group);
    }
    let problem = Problem::new(views.clone(), k, members).map_err(|error| match error {
        ProblemError::Unreachable(member) => RotationError::Unreachable(member / k),
        ProblemError::Shared(a, b, end) => RotationError::SameClass(a / k, b / k, end),
        ProblemError::InView(a, b, end) | ProblemError::TooClose(a, b, end) => {
            RotationError::Blocked(a / k, b / k, end)
        }
        ProblemError::Model(error) => error.into(),
        _ => RotationError::OtherMap,
    })?;
    Ok(SortedDispatch::new(&problem, real))
}

/// The indices of the first `wanted` of the `offered` trips whose groups conflict with none taken
/// before, or of all that fit if `wanted` is `None`. `views` has one agent for each trip offered.
///
/// A trip that is impossible by itself is still an error.
pub fn first_that_rotate(
    views: &Views,
    offered: &[Trip],
    wanted: Option<usize>,
    classes: &Classes,
) -> Result<Vec<usize>, RotationError> {
    ensure_matching(views, offered.len(), classes)?;
    let most = wanted.unwrap_or(offered.len());
    let mut placed = Endpoints::new(views, most.min(classes.all().len()) * classes.k());
    let mut taken = Vec::new();
    for (index, &trip) in offered.iter().enumerate() {
        if taken.len() == most {
            break;
        }
        let group = group_of(classes, index, trip)?;
        if !is_drivable(views, &group) {
            return Err(RotationError::Unreachable(index));
        }
        if group.iter().all(|&member| placed.admits(index, member)) {
            group.into_iter().for_each(|member| placed.insert(index, member));
            taken.push(index);
        }
    }
    match wanted {
        Some(wanted) if taken.len() < wanted => {
            Err(RotationError::TooFewFit { found: taken.len(), wanted })
        }
        _ => Ok(taken),
    }
}

pub(super) fn ensure_matching(
    views: &Views,
    trips: usize,
    classes: &Classes,
) -> Result<(), RotationError> {
    if trips == 0 || trips != views.agent_count() {
        return Err(RotationError::Count { trips, agents: views.agent_count() });
    }
    classes.is_on(views.graph()).then_some(()).ok_or(RotationError::OtherMap)
}

pub(super) fn is_drivable(views: &Views, group: &[Member]) -> bool {
    group.iter().all(|member| views.graph().reaches(member.start, member.goal))
}

fn group_of(classes: &Classes, index: usize, trip: Trip) -> Result<Vec<Member>, RotationError> {
    let trip = trip.reveal();
    classes.rotations(trip).ok_or_else(|| {
        let end = if classes.find(trip.start).is_none() { End::Start } else { End::Goal };
        RotationError::NoClass(index, end)
    })
}
