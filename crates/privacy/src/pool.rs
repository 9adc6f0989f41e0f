//! The paper's task pool: the dispatcher deals k tasks to each agent and never learns which it takes.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use veilpath_core::{Member, Problem, Views};

use crate::dispatch::publishable;
use crate::distribution::ensure_possible;
use crate::floor::Floors;
use crate::jam::is_jammed;
use crate::room::ensure_room;
use crate::terrain::Islands;
use crate::{MockError, SecretRng};

/// Tasks looked at in all deals together, beyond a first few deals.
const EFFORT: usize = 300_000;
/// Deals tried before jammed groups are accepted.
const JAMMED_DEALS: usize = 30;
/// Groups next in turn to which a task is offered. They may differ in sensor.
const OFFERS: usize = 4;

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
    ensure_room(views, k)?;
    ensure_possible(views.graph(), tasks)?;
    let (needed, islands) = (views.agent_count() * k, Islands::new(views.graph()));
    let deals = if tasks.len() < needed { 1 } else { (EFFORT / tasks.len()).clamp(3, 2_000) };
    let (mut deck, mut floors) = (tasks.to_vec(), Floors::new(views, needed));
    let (mut dealt, mut jammed) = (0, Vec::new());
    for _ in 0..deals {
        deck.shuffle(rng);
        let members = deal(views, k, &deck, &mut floors);
        dealt = dealt.max(members.len());
        if members.len() == needed {
            let problem = publishable(views, k, members)?;
            if jammed.len() == JAMMED_DEALS || !is_jammed(&problem, &islands) {
                return Ok(problem);
            }
            jammed.push(problem);
        }
    }
    jammed.pop().ok_or(MockError::PoolExhausted { tasks: tasks.len(), dealt, needed })
}

/// Goes once through `deck`, and leaves `floors` empty again. A task goes to the next group in
/// turn or, if it is in view of a task already dealt, to a group that may see that one.
fn deal(views: &Views, k: usize, deck: &[Member], floors: &mut Floors) -> Vec<Member> {
    let mut groups = vec![Vec::new(); views.agent_count()];
    let mut turns: VecDeque<usize> = (0..groups.len()).collect();
    for &task in deck {
        let Some(&next) = turns.front() else { break };
        let fits = |&turn: &usize| floors.admit(turns[turn], task);
        let taker = (0..turns.len().min(OFFERS)).find(fits).or_else(|| {
            let fleet = views.fleet(floors.blocker(next, task)?);
            (0..turns.len()).filter(|&turn| views.fleet(turns[turn]) == fleet).find(fits)
        });
        if let Some(group) = taker.and_then(|turn| turns.remove(turn)) {
            floors.put(group, task);
            groups[group].push(task);
            turns.extend((groups[group].len() < k).then_some(group));
        }
    }
    let members = groups.concat();
    members.iter().for_each(|&member| floors.lift(member));
    members
}
