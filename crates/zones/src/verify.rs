//! The checks before and after refinement.

use veilpath_core::{Plan, Stage, Vertex, Violation, check_paths, threads};

use crate::context::Context;
use crate::error::RefineError;
use crate::shortfall::{Shortfall, shortfall};
use crate::tuning::{MIN_STRETCH_STEPS, STRETCH_POSITIONS};

pub(crate) fn input_plan(context: &Context) -> Result<(), RefineError> {
    first_violation(context, context.plan, Stage::Planned)?
        .map_or(Ok(()), |violation| Err(RefineError::InvalidInput(violation)))
}

/// Checks every promise about `refined`, and finds the groups that fall below k.
pub(crate) fn refined_plan(
    context: &Context,
    refined: &Plan,
) -> Result<Vec<Shortfall>, RefineError> {
    let Context { k, plan, .. } = *context;
    if refined == plan {
        // It has passed the stricter check already.
        return Ok(Vec::new());
    }
    if let Some(violation) = first_violation(context, refined, Stage::Refined)? {
        return Err(RefineError::Withheld(violation.to_string()));
    }
    if refined.members() != plan.members()
        || (0..plan.paths().len()).any(|member| refined.cost(member) > plan.cost(member))
    {
        return Err(RefineError::Withheld("a member has another trip or a higher cost".into()));
    }
    let mut shortfalls = Vec::new();
    for (group, (after, before)) in
        refined.paths().chunks(k).zip(plan.paths().chunks(k)).enumerate()
    {
        if after != before {
            context.clock.check()?;
            shortfalls.extend(shortfall(group, after));
        }
    }
    match shortfalls.first() {
        Some(Shortfall { group, step, .. }) if context.keeps_k => {
            Err(RefineError::Withheld(format!("step {step}: group {group} falls below k")))
        }
        _ => Ok(shortfalls),
    }
}

/// Runs the checker on stretches of the plan that share their first and last steps, so that it
/// uses all threads and can be interrupted.
fn first_violation(
    context: &Context,
    plan: &Plan,
    stage: Stage,
) -> Result<Option<Violation>, RefineError> {
    let check = |plan: &Plan| check_paths(context.views, context.k, plan, stage).err();
    let steps = (STRETCH_POSITIONS / plan.paths().len().max(1)).max(MIN_STRETCH_STEPS);
    let stretches = plan.makespan().div_ceil(steps).max(1);
    let invalid = threads::map(&mut vec![(); context.threads], stretches, |(), index| {
        context.clock.check()?;
        let stretch = |path: &Vec<Vertex>| {
            let first = (index * steps).min(path.len().saturating_sub(1));
            path[first..path.len().min(first + steps + 1)].to_vec()
        };
        Ok::<_, RefineError>(
            check(&Plan::new(plan.paths().iter().map(stretch).collect())).is_some(),
        )
    })?;
    // Only the whole plan numbers the steps as the user does.
    Ok(if invalid.contains(&true) { check(plan) } else { None })
}
