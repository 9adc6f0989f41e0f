//! The whole of PPfPP: check, derive zones, shorten paths, check again.

use veilpath_core::{Plan, Views};

use crate::context::Context;
use crate::error::RefineError;
use crate::heuristic::LandmarkHeuristic;
use crate::options::{Extension, Policy, RefineOptions};
use crate::replan::Replanner;
use crate::shortfall::Shortfall;
use crate::zones::Zones;
use crate::{initial, random, verify};

/// A refined plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refinement {
    /// The plan, already checked. No member costs more than before.
    pub plan: Plan,
    /// The groups that fall below k vertices, in order. Always empty under [`Policy::KeepK`].
    pub shortfalls: Vec<Shortfall>,
    /// The zones, if [`RefineOptions::keep_zones`] asked for them.
    pub zones: Option<Zones>,
    /// The units of work that the searches did, which are the same on any number of threads.
    #[doc(hidden)]
    pub work: u64,
}

/// Shortens the paths of `plan`, which has a group of `k` members for each agent of `views`.
///
/// Every member keeps its start and goal, none costs more than before, and all stay inside their
/// group's zone.
///
/// ```
/// use std::sync::Arc;
/// use veilpath_core::{Graph, Plan, Views};
/// use veilpath_zones::{RefineOptions, refine};
///
/// // One agent with k = 2 in a corridor of five cells. Its first member waits for no reason.
/// let views = Views::square(Arc::new(Graph::from_ascii(".....")?), 1, 1)?;
/// let plan = Plan::new(vec![vec![0, 0, 0, 1], vec![3, 4]]);
/// let refined = refine(&views, 2, &plan, &RefineOptions::default())?;
/// assert_eq!(refined.plan.paths(), [[0, 1], [3, 4]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn refine(
    views: &Views,
    k: usize,
    plan: &Plan,
    options: &RefineOptions,
) -> Result<Refinement, RefineError> {
    let context = Context::new(views, k, plan, options)?;
    verify::input_plan(&context)?;
    let heuristic = LandmarkHeuristic::new(&context)?;
    let mut replanner =
        heuristic.as_ref().map_or(Ok(None), |heuristic| Replanner::new(&context, heuristic))?;
    let directed = options.zones == Extension::Directed;
    if directed && let Some(replanner) = &mut replanner {
        replanner.claim(options.effort)?;
    }
    // A claim found by a full search is already the best path in the finished zone. Only the
    // paper's policy promises that to the members whose search was cut short.
    let unfinished = replanner.as_ref().is_some_and(|replanner| !replanner.all_optimal())
        && (!directed || options.policy == Policy::Paper);
    let mut zones = None;
    if unfinished || options.keep_zones {
        let zones = zones.insert(derive_zones(&context, options, replanner.as_ref())?);
        if unfinished && let Some(replanner) = &mut replanner {
            replanner.keep_to(zones)?;
        }
    }
    let zones = zones.filter(|_| options.keep_zones);
    let work = replanner.as_ref().map_or(0, |replanner| replanner.work);
    let refined = replanner.map_or_else(|| plan.clone(), |replanner| replanner.table.into_plan());
    let shortfalls = verify::refined_plan(&context, &refined)?;
    Ok(Refinement { plan: refined, shortfalls, zones, work })
}

fn derive_zones(
    context: &Context,
    options: &RefineOptions,
    replanner: Option<&Replanner>,
) -> Result<Zones, RefineError> {
    let mut lists = initial::zones(context)?;
    if options.zones == Extension::Random {
        lists = random::extend(context, lists, options.seed)?;
    }
    let claims: Vec<_> = (0..context.plan.paths().len())
        .filter_map(|member| Some((member / context.k, replanner?.table.claim_of(member)?)))
        .collect();
    Zones::new(context, &lists, &claims)
}
