//! From the rows of a file to real trips that fit together.

use veilpath_core::limits::MAX_MEMBERS;
use veilpath_privacy::{RealTrips, Trip, TripError};

use veilpath_core::{Argument, WarningKind, message};

use crate::warnings::Reporter;
use crate::{Error, ErrorKind, Request, Trips};

/// The real trips of `request`, and the row that each was taken from.
pub(crate) fn select(
    request: &Request,
    trips: &Trips,
    warnings: &mut Reporter,
) -> Result<(RealTrips, Vec<usize>), Error> {
    let Request { site, setup, skip_conflicting, .. } = request;
    let mut rows = trips.blocks(setup.agents, 1)?;
    if *skip_conflicting && setup.agents.is_some() {
        rows = &trips.rows()[..trips.rows().len().min(MAX_MEMBERS)];
    }
    let views = setup.views_of(site, rows.len(), Some((trips, 1)))?;
    let offered: Vec<Trip> = rows.iter().map(|row| row.member.into()).collect();
    let selected = match skip_conflicting {
        true => RealTrips::first_that_fit(&views, &offered, setup.agents),
        false => RealTrips::new(views, offered).map(|real| (real, (0..rows.len()).collect())),
    };
    let (real, taken) = selected.map_err(|fault| explain(fault, trips))?;
    let looked_at = setup.agents.and(taken.last()).map_or(rows.len(), |last| last + 1);
    if looked_at > taken.len() {
        warnings.add(WarningKind::Skipped, passed_over(trips, looked_at, &taken));
    }
    Ok((real, taken))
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
fn explain(fault: TripError, trips: &Trips) -> Error {
    let remedy =
        message!["change one of them, or pass over such rows with ", Argument::SkipConflicting];
    let unsolvable = |rows: &[usize], cause: &str| {
        Error::new(ErrorKind::Unsolvable, format!("{cause}, so no plan exists"))
            .within(trips.locate(rows))
    };
    let error = match fault {
        TripError::Unreachable(row) => unsolvable(&[row], "the goal is unreachable from the start"),
        TripError::Shared(a, b, _) if trips.rows()[a].member == trips.rows()[b].member => {
            unsolvable(&[a, b], "both have the same start and the same goal").advise(remedy)
        }
        TripError::Shared(a, b, end) => {
            unsolvable(&[a, b], &format!("both have the same {end}")).advise(remedy)
        }
        TripError::InView(a, b, end) => {
            unsolvable(&[a, b], &format!("the {end}s are in each other's view")).advise(remedy)
        }
        _ => Error::input(&fault).within(trips.source()),
    };
    error.caused_by(fault)
}
