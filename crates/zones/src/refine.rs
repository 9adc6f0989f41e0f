//! The whole of PPfPP: check, derive zones, shorten paths, check again.

use veilpath_core::{Plan, Views};

use crate::bounds::Bounds;
use crate::input::Input;
use crate::turns::Turns;
use crate::{Extension, Policy, RefineError, RefineOptions, Shortfall, Zones};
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
    let input = Input::new(views, k, plan, options)?;
    verify::input_plan(&input)?;
    let bounds = Bounds::new(&input)?;
    let mut turns = bounds.as_ref().map_or(Ok(None), |bounds| Turns::new(&input, bounds))?;
    let directed = options.zones == Extension::Directed;
    if directed && let Some(turns) = &mut turns {
        turns.claim(options.effort)?;
    }
    // A claim found by a full search is already the best path in the finished zone. Only the
    // paper's policy promises that to the members whose search was cut short.
    let unfinished = turns.as_ref().is_some_and(|turns| !turns.all_optimal())
        && (!directed || options.policy == Policy::Paper);
    let mut zones = None;
    if unfinished || options.keep_zones {
        let zones = zones.insert(derive_zones(&input, options, turns.as_ref())?);
        if unfinished && let Some(turns) = &mut turns {
            turns.keep_to(zones)?;
        }
    }
    let zones = zones.filter(|_| options.keep_zones);
    let work = turns.as_ref().map_or(0, |turns| turns.work);
    let refined = turns.map_or_else(|| plan.clone(), |turns| turns.traffic.into_plan());
    let shortfalls = verify::refined_plan(&input, &refined)?;
    Ok(Refinement { plan: refined, shortfalls, zones, work })
}

fn derive_zones(
    input: &Input,
    options: &RefineOptions,
    turns: Option<&Turns>,
) -> Result<Zones, RefineError> {
    let mut pieces = initial::spans(input)?;
    if options.zones == Extension::Random {
        pieces = random::extend(input, pieces, options.seed)?;
    }
    let claims: Vec<_> = (0..input.plan.paths().len())
        .filter_map(|member| Some((member / input.k, turns?.traffic.claim_of(member)?)))
        .collect();
    Zones::new(input, &pieces, &claims)
}
