//! The secret first step: from real trips to groups that may be published.

use std::time::Duration;

use veilpath_core::WarningKind;

use crate::budget::FOLDER_LOCK_WAIT;
use crate::folder::{OwnMember, PublicRun, RunFolder};
use crate::mocks::Prepared;
use crate::warnings::Reporter;
use crate::{Error, Groups, Mocks, Request, Site};

/// Hides each real trip among k - 1 mocks.
///
/// With a [`Request::folder`], the groups are saved before they are published in its `public/`,
/// and a later call returns the same groups. If the trips, k, the map or the views have changed,
/// that call fails and leaves the folder as it is. Each agent's private file gets its member, and
/// its path too if `public/` holds a refined plan. With [`Request::classes`], any trips that have
/// the same groups may take the place of the earlier ones.
///
/// ```
/// use veilpath::{Graph, Request, Setup, Site, Trips};
///
/// let site = Site::new(Graph::grid(12, 12, &[true; 144])?);
/// let trips = Trips::from_cells(&site, &[[(0, 0), (11, 11)], [(11, 0), (0, 11)]])?;
/// let mut request = Request::new(site, Setup::new(3, 1));
/// request.trips = Some(trips.clone());
///
/// let groups = veilpath::dispatch(&request)?;
/// let first = groups.problem().groups().next().unwrap();
/// assert_eq!(first.len(), 3);
/// assert_eq!(first[groups.real_member(0)], trips.members()[0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn dispatch(request: &Request) -> Result<Groups, Error> {
    let mut warnings = request.reporter();
    let (groups, folder) = publish(request, FOLDER_LOCK_WAIT, &mut warnings)?;
    if let Some(folder) = folder {
        folder.update_paths(&groups.problem, &own_members(&groups))?;
    }
    Ok(Groups { warnings: warnings.finish(), ..groups })
}

/// Draws or reuses the groups and publishes them. The folder stays locked.
pub(crate) fn publish(
    request: &Request,
    lock_wait: Duration,
    warnings: &mut Reporter,
) -> Result<(Groups, Option<RunFolder>), Error> {
    let earlier = begun_before_exclusions(request, warnings);
    let request = earlier.as_ref().unwrap_or(request);
    let prepared = Prepared::new(request, warnings)?;
    let Some(path) = &request.folder else {
        let groups = prepared.draw(warnings)?;
        return Ok((Groups { names: prepared.names, fleets: prepared.fleets, ..groups }, None));
    };
    // Drawing first means that groups which do not fit leave no empty folder behind. If another
    // run gets in between, its groups win, and these are dropped unpublished.
    let early = if path.exists() { None } else { Some(prepared.draw(warnings)?) };
    let mut folder = RunFolder::lock(path, lock_wait)?;
    (folder.classes, folder.is_sorted) = (prepared.classes.clone(), prepared.is_sorted);
    let mut groups =
        folder.keep(&prepared.wanted(), || early.map_or_else(|| prepared.draw(warnings), Ok))?;
    groups.warnings.typed.drain(..).for_each(|warning| warnings.pass_on(warning));
    if groups.is_reused {
        prepared.warn_again(warnings);
    }
    if groups.is_reused && (request.mocks_like.is_some() || request.mocks == Mocks::Independent) {
        warnings.add(
            WarningKind::MocksKept,
            "the folder already holds groups, so the options for mocks have no effect",
        );
    }
    folder.publish(&groups.problem)?;
    Ok((Groups { names: prepared.names, fleets: prepared.fleets, ..groups }, Some(folder)))
}

/// `request` on the map of its folder, if that is the same map without exclusions. A refusal would
/// lead to a new folder, and so to a second group around each trip.
fn begun_before_exclusions(request: &Request, warnings: &mut Reporter) -> Option<Request> {
    let folder = request.folder.as_ref().filter(|folder| folder.exists())?;
    let (site, warning) = request.site.before_exclusions()?;
    let published = Site::new(PublicRun::open(folder).ok()?.problem.views().graph().clone());
    (published.to_bytes() == site.to_bytes()).then(|| {
        warnings.pass_on(warning);
        Request { site, ..request.clone() }
    })
}

pub(crate) fn own_members(groups: &Groups) -> Vec<OwnMember> {
    let own = |(agent, &member)| {
        OwnMember::new(agent, member, groups.name(agent)).in_group(groups.group(agent))
    };
    groups.real.iter().enumerate().map(own).collect()
}
