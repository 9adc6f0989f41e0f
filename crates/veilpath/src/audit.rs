//! Judging runs from their public halves.

use std::path::Path;

use veilpath_core::{Classes, Plan, Problem};
use veilpath_privacy::{Audit, Published};

use crate::folder::PublicRun;
use crate::{Error, Site, Trips};

/// What the observer of [`audit_runs`] knows of the site. Start from `default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AuditOptions {
    /// Past or typical trips, to test whether the members of a group are equally likely.
    pub typical: Option<Trips>,
    /// Every group must be a rotation between these. Default: the classes that each run holds.
    pub classes: Option<Classes>,
    /// No group may follow another. Default: only in the runs that were planned so.
    pub no_following: bool,
}

/// Says what a run's `public/` proves, what could only be tested, and what cannot be known.
///
/// With a file of `typical` trips it also says how unequal each group's members look to an observer who
/// knows such trips. Any warning about that file is added to the verdict.
///
/// ```
/// use veilpath::{Graph, Request, Setup, Site, SolveOptions};
///
/// let folder = tempfile::tempdir()?;
/// let mut request = Request::new(Site::new(Graph::grid(12, 12, &[true; 144])?), Setup::new(3, 1));
/// request.setup.agents = Some(2);
/// request.folder = Some(folder.path().to_owned());
/// let mut options = SolveOptions::default();
/// options.solver.first = true;
/// veilpath::solve(&request, &options)?;
///
/// let audit = veilpath::audit(&folder, None)?;
/// assert!(audit.holds, "{audit}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn audit(folder: impl AsRef<Path>, typical: Option<&Path>) -> Result<Audit, Error> {
    let run = PublicRun::open(folder)?;
    let site = Site::new(run.problem.views().graph().clone());
    let typical = typical.map(|file| site.read_trips(file)).transpose()?;
    let options = AuditOptions { typical, ..AuditOptions::default() };
    let mut audit = audit_runs(&[run], &options)?;
    for warning in options.typical.iter().flat_map(Trips::warnings) {
        audit.verdict += &format!(" Warning: {warning}.");
    }
    Ok(audit)
}

/// As [`audit()`], for one or more runs on one map, in the order in which they were driven.
///
/// It also looks across them for repeated members, broken chains and habits.
pub fn audit_runs(runs: &[PublicRun], options: &AuditOptions) -> Result<Audit, Error> {
    let last = runs.last().ok_or_else(|| Error::input("there is no run to audit"))?;
    let site = Site::new(last.problem.views().graph().clone());
    if let Some(other) = runs.iter().find(|run| !site.is_same_map(run.problem.graph())) {
        let message = format!("it is on another map than {}", last.path().display());
        return Err(Error::input(message)
            .within(other.path().display())
            .advise("audit each alone"));
    }
    if let Some(day) = runs.iter().find(|run| run.is_day && runs.len() > 1) {
        return Err(Error::input("it holds a day")
            .within(day.path().display())
            .advise("audit it alone"));
    }
    let events = last.events()?;
    options.classes.iter().try_for_each(|classes| site.ensure_own(classes))?;
    let like =
        options.typical.as_ref().map(|trips| trips.distribution(site.graph())).transpose()?;
    let plans = runs.iter().map(|run| Ok([run.plan()?, run.refined()?]));
    let plans = plans.collect::<Result<Vec<[Option<Plan>; 2]>, Error>>()?;
    let problem = |PublicRun { problem, .. }: &PublicRun| {
        let views = problem.views().clone();
        let no_following = options.no_following || views.forbids_following();
        Problem::new(views.with_no_following(no_following), problem.k(), problem.members().to_vec())
    };
    let problems = runs.iter().map(problem).collect::<Result<Vec<_>, _>>()?;
    let published = runs.iter().zip(&problems).zip(&plans);
    let published = published.map(|((run, problem), [plan, refined])| Published {
        problem,
        plan: plan.as_ref(),
        refined: refined.as_ref(),
        classes: options.classes.as_ref().or(run.classes.as_ref()),
        events: events.as_deref(),
    });
    let published: Vec<_> = published.collect();
    let (earlier, last) = published.split_at(runs.len() - 1);
    Ok(veilpath_privacy::audit_runs(earlier, last[0], like.as_ref()))
}
