//! The whole of PPfPP: check, derive zones, shorten paths, check again.

use veilpath_core::limits::{MAX_MEMBERS, MAX_POSITIONS, MAX_STEPS, within};
use veilpath_core::{Plan, Stage, Views, check_paths};

use crate::clock::Clock;
use crate::shortfall::shortfall;
use crate::turns::Turns;
use crate::{Extension, Policy, RefineError, RefineOptions, Refinement, Shortfall, Zones};
use crate::{initial, random};

/// Below this sum of costs, starting threads takes longer than they save.
const THREADED_SOC: u64 = 4_000;
const MAX_THREADS: usize = 64;

/// A checked plan, with what every stage needs to know about it.
pub(crate) struct Input<'a> {
    pub(crate) views: &'a Views,
    pub(crate) k: usize,
    pub(crate) plan: &'a Plan,
    pub(crate) clock: Clock<'a>,
    pub(crate) threads: usize,
    /// Whether the members of a group must stay on different vertices.
    pub(crate) apart: bool,
    /// Whether each group shares its fleet with another.
    pub(crate) has_mate: Vec<bool>,
    /// Whether [`Views::for_each_near`] visits only conflicts, whoever the other group is.
    pub(crate) all_near_conflict: bool,
    /// Whether two groups might stand on neighbouring vertices.
    pub(crate) can_swap: bool,
}

impl<'a> Input<'a> {
    fn new(
        views: &'a Views,
        k: usize,
        plan: &'a Plan,
        options: &'a RefineOptions,
    ) -> Result<Self, RefineError> {
        let clock = Clock::start(options);
        within("members", plan.paths().len(), MAX_MEMBERS)?;
        within("steps", plan.makespan(), MAX_STEPS)?;
        within("positions", usize::try_from(plan.soc()).unwrap_or(usize::MAX), MAX_POSITIONS)?;
        clock.check()?;
        check_paths(views, k, plan, Stage::Planned).map_err(RefineError::InvalidInput)?;
        let mut has_mate = vec![false; views.agent_count()];
        for group in (0..views.agent_count()).filter(|&group| views.fleet(group) != group) {
            (has_mate[group], has_mate[views.fleet(group)]) = (true, true);
        }
        let all_near_conflict = views.is_uniform() && !has_mate.contains(&true);
        let threads = match options.threads {
            _ if plan.soc() < THREADED_SOC => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        Ok(Self {
            views,
            k,
            plan,
            clock,
            threads: threads.min(MAX_THREADS),
            apart: options.policy == Policy::KeepK && k > 1,
            has_mate,
            all_near_conflict,
            can_swap: !(all_near_conflict && views.square_radius().is_some_and(|r| r > 0)),
        })
    }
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
    let mut turns = Turns::new(&input)?;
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
    let refined = turns.map_or_else(|| plan.clone(), |turns| turns.traffic.into_plan());
    let shortfalls = verify(&input, &refined)?;
    Ok(Refinement { plan: refined, shortfalls, zones })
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

/// Checks every promise about `refined`, and finds the groups that fall below k.
fn verify(input: &Input, refined: &Plan) -> Result<Vec<Shortfall>, RefineError> {
    let Input { views, k, plan, .. } = *input;
    if refined == plan {
        // It has passed the stricter check already.
        return Ok(Vec::new());
    }
    input.clock.check()?;
    check_paths(views, k, refined, Stage::Refined)
        .map_err(|violation| RefineError::Withheld(violation.to_string()))?;
    if refined.members() != plan.members()
        || (0..plan.paths().len()).any(|member| refined.cost(member) > plan.cost(member))
    {
        return Err(RefineError::Withheld("a member has another trip or a higher cost".into()));
    }
    input.clock.check()?;
    let groups = refined.paths().chunks(k).zip(plan.paths().chunks(k)).enumerate();
    let changed = groups.filter(|(_, (after, before))| after != before);
    let shortfalls: Vec<_> =
        changed.filter_map(|(group, (after, _))| shortfall(group, after)).collect();
    match shortfalls.first() {
        Some(Shortfall { group, step, .. }) if input.apart => {
            Err(RefineError::Withheld(format!("step {step}: group {group} falls below k")))
        }
        _ => Ok(shortfalls),
    }
}
