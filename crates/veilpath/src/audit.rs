//! Judging a run from its public half.

use std::path::Path;

use veilpath_privacy::Audit;

use crate::folder::PublicRun;
use crate::{Error, Site, Trips};

/// Says whether a run keeps its promise of k candidates for each agent, from `public/` alone.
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
    let like = typical.as_ref().map(|trips| trips.distribution(site.graph())).transpose()?;
    let (plan, refined) = (run.plan()?, run.refined()?);
    let mut audit =
        veilpath_privacy::audit(&run.problem, plan.as_ref(), refined.as_ref(), like.as_ref());
    for warning in typical.iter().flat_map(Trips::warnings) {
        audit.verdict += &format!(" Warning: {warning}.");
    }
    Ok(audit)
}
