//! Members placed without conflict.

use veilpath_core::{Member, Views};

use crate::floor::Floor;
use crate::{MockError, SecretRng, TripDistribution};

/// Completes the `fixed` first members of the groups to `k` each.
pub(crate) fn place(
    views: &Views,
    k: usize,
    fixed: &[Member],
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Vec<Vec<Member>>, MockError> {
    let members = views.agent_count() * k;
    let (mut starts, mut goals) = (Floor::new(views, members), Floor::new(views, members));
    let mut groups = vec![Vec::new(); views.agent_count()];
    for (group, &member) in fixed.iter().enumerate() {
        starts.put(group, member.start);
        goals.put(group, member.goal);
        groups[group].push(member);
    }
    let first = usize::from(!fixed.is_empty());
    for sweep in 0..4 {
        for (slot, group) in (first..k).flat_map(|s| (0..views.agent_count()).map(move |g| (s, g)))
        {
            let old = (sweep > 0).then(|| groups[group].remove(first));
            if let Some(old) = old {
                starts.lift(old.start);
                goals.lift(old.goal);
            }
            let member = (0..100_000)
                .filter_map(|_| distribution.propose(views.graph(), rng))
                .find(|m| starts.admits(group, m.start) && goals.admits(group, m.goal))
                .or(old)
                .ok_or(MockError::Crowded { placed: slot * groups.len() + group, members })?;
            starts.put(group, member.start);
            goals.put(group, member.goal);
            groups[group].push(member);
        }
    }
    Ok(groups)
}
