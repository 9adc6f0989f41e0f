//! From the rows of a file to real trips that fit together.

use veilpath_core::limits::MAX_MEMBERS;
use veilpath_privacy::{RealTrips, Trip, TripError};

use veilpath_core::{Argument, Message, Views, WarningKind, message};

use crate::warnings::Reporter;
use crate::{Error, ErrorKind, Request, Site, Trips};

/// The real trips of `request`, and the row that each was taken from.
pub(crate) fn select(
    request: &Request,
    trips: &Trips,
    warnings: &mut Reporter,
) -> Result<(RealTrips, Vec<usize>), Error> {
    let (views, offered) = offer(request, trips)?;
    let count = offered.len();
    let selected = match request.skip_conflicting {
        true => RealTrips::first_that_fit(&views, &offered, request.setup.agents),
        false => RealTrips::new(views, offered).map(|real| (real, (0..count).collect())),
    };
    let (real, taken) = selected.map_err(|fault| explain(fault, &request.site, trips))?;
    report_skipped(request, trips, count, &taken, warnings);
    Ok((real, taken))
}

/// The rows from which the real trips are taken, and the views of an agent for each.
pub(crate) fn offer(request: &Request, trips: &Trips) -> Result<(Views, Vec<Trip>), Error> {
    let Request { site, setup, skip_conflicting, .. } = request;
    let mut rows = trips.blocks(setup.agents, 1)?;
    if *skip_conflicting && setup.agents.is_some() {
        rows = &trips.rows()[..trips.rows().len().min(MAX_MEMBERS)];
    }
    let views = setup.views_of(site, rows.len(), Some((trips, 1)))?;
    Ok((views, rows.iter().map(|row| row.member.into()).collect()))
}

pub(crate) fn report_skipped(
    request: &Request,
    trips: &Trips,
    offered: usize,
    taken: &[usize],
    warnings: &mut Reporter,
) {
    let looked_at = request.setup.agents.and(taken.last()).map_or(offered, |last| last + 1);
    if looked_at > taken.len() {
        warnings.add(WarningKind::Skipped, passed_over(trips, looked_at, taken));
    }
}

/// What to do about two rows that conflict.
pub(crate) fn remedy() -> Message {
    message!["change one of them, or pass over such rows with ", Argument::SkipConflicting]
}

fn passed_over(trips: &Trips, looked_at: usize, taken: &[usize]) -> String {
    const SHOWN: usize = 8;
    let skipped = (0..looked_at).filter(|row| taken.binary_search(row).is_err());
    let shown: Vec<usize> = skipped.take(SHOWN).collect();
    let count = looked_at - taken.len();
    format!(
        "passed over {count} conflicting row{} and took {}: {}{}",
        if count == 1 { "" } else { "s" },
        taken.len(),
        trips.locate(&shown),
        if count > SHOWN { ", and more" } else { "" }
    )
}

/// Names the rows and never a place, since the trips are secret.
fn explain(fault: TripError, site: &Site, trips: &Trips) -> Error {
    let remedy = remedy();
    let unsolvable = |rows: &[usize], cause: &str| {
        Error::new(ErrorKind::Unsolvable, format!("{cause}, so no plan exists"))
            .within(trips.locate(rows))
    };
    let error = match fault {
        TripError::Unreachable(row) => {
            let why = site.why_unreachable(trips.rows()[row].member);
            unsolvable(&[row], &format!("the goal is unreachable from the start{why}"))
        }
        TripError::Shared(a, b, _) if trips.rows()[a].member == trips.rows()[b].member => {
            unsolvable(&[a, b], "both have the same start and the same goal").advise(remedy)
        }
        TripError::Shared(a, b, end) => {
            unsolvable(&[a, b], &format!("both have the same {end}")).advise(remedy)
        }
        TripError::InView(a, b, end) => {
            unsolvable(&[a, b], &format!("the {end}s are in each other's view")).advise(remedy)
        }
        TripError::TooClose(a, b, end) => {
            let why = site.why_too_close([a, b].map(|row| trips.rows()[row].member.end(end)));
            let cause = format!("at the {end}s the vehicles could touch{why}");
            unsolvable(&[a, b], &cause).advise(remedy)
        }
        _ => Error::input(&fault).within(trips.source()),
    };
    error.caused_by(fault)
}
