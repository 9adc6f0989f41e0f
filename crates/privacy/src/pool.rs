//! The paper's task pool: the dispatcher deals k tasks to each agent and never learns which it takes.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use veilpath_core::{Member, Problem, Views};

use crate::capacity::ensure_capacity;
use crate::deadlock::has_deadlock;
use crate::dispatch::publishable;
use crate::distribution::ensure_possible;
use crate::endpoints::Endpoints;
use crate::map_features::Components;
use crate::tuning::{DEALS, GROUPS_PER_TASK, MAX_DEADLOCKED_DRAWS, MAX_DEALT_TASKS};
use crate::{MockError, SecretRng};

/// Deals `k` of `tasks` to each agent of `views`, none twice and none in conflict.
///
/// No secret is involved. Privacy then rests on each agent choosing as if at random among its
/// tasks, as [`Dispatch::taking_any`](crate::Dispatch::taking_any) does.
pub fn deal_pool(
    views: &Views,
    k: usize,
    tasks: &[Member],
    rng: &mut SecretRng,
) -> Result<Problem, MockError> {
    ensure_capacity(views, k)?;
    ensure_possible(views.graph(), tasks)?;
    let (needed, components) = (views.agent_count() * k, Components::new(views.graph()));
    let deals = if tasks.len() < needed {
        1
    } else {
        (MAX_DEALT_TASKS / tasks.len()).clamp(DEALS.0, DEALS.1)
    };
    let (mut deck, mut endpoints) = (tasks.to_vec(), Endpoints::new(views, needed));
    let (mut dealt, mut deadlocked) = (0, Vec::new());
    for _ in 0..deals {
        deck.shuffle(rng);
        let members = deal(views, k, &deck, &mut endpoints);
        dealt = dealt.max(members.len());
        if members.len() == needed {
            let problem = publishable(views, k, members)?;
            if deadlocked.len() == MAX_DEADLOCKED_DRAWS || !has_deadlock(&problem, &components) {
                return Ok(problem);
            }
            deadlocked.push(problem);
        }
    }
    deadlocked.pop().ok_or(MockError::PoolExhausted { tasks: tasks.len(), dealt, needed })
}

/// Goes once through `deck`, and leaves `endpoints` empty again. A task goes to the next group in
/// turn or, if it is in view of a task already dealt, to a group that may see that one.
fn deal(views: &Views, k: usize, deck: &[Member], endpoints: &mut Endpoints) -> Vec<Member> {
    let mut groups = vec![Vec::new(); views.agent_count()];
    let mut turns: VecDeque<usize> = (0..groups.len()).collect();
    for &task in deck {
        let Some(&next) = turns.front() else { break };
        let fits = |&turn: &usize| endpoints.admits(turns[turn], task);
        let taker = (0..turns.len().min(GROUPS_PER_TASK)).find(fits).or_else(|| {
            let fleet = views.fleet(endpoints.blocker(next, task)?);
            (0..turns.len()).filter(|&turn| views.fleet(turns[turn]) == fleet).find(fits)
        });
        if let Some(group) = taker.and_then(|turn| turns.remove(turn)) {
            endpoints.insert(group, task);
            groups[group].push(task);
            turns.extend((groups[group].len() < k).then_some(group));
        }
    }
    let members = groups.concat();
    members.iter().for_each(|&member| endpoints.remove(member));
    members
}
