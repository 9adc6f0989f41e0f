//! From a request with classes to its groups, and errors that point at its rows.

use veilpath_core::{Argument, Classes, Vertex, Views, WarningKind, message};
use veilpath_privacy::{
    RotationError, SecretRng, Trip, first_that_rotate, random_between_classes, rotate,
};

use crate::previous::Previous;
use crate::real_trips::{offer, remedy, report_skipped};
use crate::warnings::Reporter;
use crate::{Error, ErrorKind, Groups, Mocks, Request, Site, Trips};

/// The classes of `request`, or else those of the round before it, if they suit the request.
pub(crate) fn classes_of(
    request: &Request,
    previous: Option<&Previous>,
    warnings: &mut Reporter,
) -> Result<Option<Classes>, Error> {
    let inherited = previous.and_then(|previous| previous.classes.as_ref());
    let Some(classes) = request.classes.as_ref().or(inherited) else { return Ok(None) };
    request.site.ensure_own(classes)?;
    let (k, size) = (request.setup.k, classes.k());
    if k != size {
        let message = format!("k is {k}, but the classes have {size} stations each");
        return Err(Error::input(message).advise(format!("give k = {size}, or other classes")));
    }
    let for_drawing = [
        (request.mocks_like.is_some(), Argument::MocksLike),
        (request.mocks != Mocks::Dispatcher, Argument::Mocks),
    ];
    if let Some((_, argument)) = for_drawing.into_iter().find(|&(is_given, _)| is_given) {
        let whose = if request.classes.is_some() { "" } else { "the earlier round's " };
        let cause = format!("mocks follow from {whose}classes and are not drawn; omit ");
        return Err(Error::input(message![cause, argument]));
    }
    previous.map_or(Ok(()), |previous| previous.ensure_ended_on(classes))?;
    if previous.is_some_and(|previous| previous.differs_from(classes)) {
        let cause = "the classes differ from the earlier round's in their stations or their order, \
                     so a trip that recurs gets another group, and the two give it away; omit ";
        warnings.add(WarningKind::RepeatedTrips, message![cause, Argument::Classes]);
    }
    Ok(Some(classes.clone()))
}

/// The groups of the given trips, and the row that each agent was taken from.
pub(crate) fn of_rows(
    request: &Request,
    trips: &Trips,
    classes: &Classes,
    warnings: &mut Reporter,
) -> Result<(Groups, Vec<usize>), Error> {
    let (views, offered) = offer(request, trips)?;
    let taken = match request.skip_conflicting {
        true => first_that_rotate(&views, &offered, request.setup.agents, classes),
        false => Ok((0..offered.len()).collect()),
    };
    let taken = taken.map_err(|fault| explain(fault, &request.site, trips))?;
    let profiles = taken.iter().map(|&row| views.profiles()[row].clone()).collect();
    let real: Vec<_> = taken.iter().map(|&row| offered[row]).collect();
    // Rows that were picked to fit cannot fail here, so a fault's numbers are those of the rows.
    let groups = groups_of(&views.with_profiles(profiles)?, &real, classes)
        .map_err(|fault| explain(fault, &request.site, trips))?;
    report_skipped(request, trips, offered.len(), &taken, warnings);
    Ok((groups, taken))
}

/// The groups of random trips, which begin on `starts` if there are any.
pub(crate) fn at_random(
    views: &Views,
    classes: &Classes,
    starts: Option<&[Vertex]>,
    rng: &mut SecretRng,
) -> Result<Groups, Error> {
    let real = random_between_classes(views, classes, starts, rng);
    real.and_then(|real| groups_of(views, &real, classes)).map_err(|fault| {
        let count = classes.all().len();
        let advice = format!(
            "each of the {count} classes serves one vehicle at a time and may block others, so \
             use fewer agents or more classes"
        );
        Error::of(ErrorKind::Input, fault).advise(advice)
    })
}

pub(crate) fn groups_of(
    views: &Views,
    real: &[Trip],
    classes: &Classes,
) -> Result<Groups, RotationError> {
    let sorted = rotate(views, real, classes)?;
    let members = (0..real.len()).map(|agent| sorted.real_member(agent)).collect();
    Ok(Groups {
        numbers: Some((0..real.len()).map(|agent| sorted.group(agent)).collect()),
        classes: Some(classes.clone()),
        ..Groups::new(sorted.problem().clone(), members)
    })
}

/// Names the rows, and never a place or a class, since the trips are secret until they are hidden.
pub(crate) fn explain(fault: RotationError, site: &Site, trips: &Trips) -> Error {
    let at = |kind, rows: &[usize], cause: &str| Error::new(kind, cause).within(trips.locate(rows));
    let conflict = |rows: [usize; 2], cause: String| {
        let advice = message!["plan them in separate rounds, ", remedy()];
        at(ErrorKind::Unsolvable, &rows, &cause).advise(advice)
    };
    let error = match fault {
        RotationError::NoClass(row, end) => {
            let advice = format!("move the {end} to a station of a class, or add its place to one");
            at(ErrorKind::Input, &[row], &format!("the {end} is in no class")).advise(advice)
        }
        RotationError::Unreachable(row) => {
            let why = site.why_unreachable(trips.rows()[row].member);
            let cause = format!("the trip or one of its rotations has no route{why}");
            at(ErrorKind::Unsolvable, &[row], &cause)
                .advise("change the trip, or give each class stations that are connected alike")
        }
        RotationError::SameClass(a, b, end) => conflict(
            [a, b],
            format!("the {end}s are in one class, which serves one vehicle at a time"),
        ),
        RotationError::Blocked(a, b, end) => conflict(
            [a, b],
            format!("the {end}s are in two classes that have stations in each other's view"),
        ),
        _ => Error::input(&fault).within(trips.source()),
    };
    error.caused_by(fault)
}
