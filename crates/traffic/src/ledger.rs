//! The released steps that some group has yet to complete, checked as they come.
//!
//! This is the action dependency graph of Hönig et al. (2019), over groups and over views. A move
//! waits for the moves of earlier steps that leave a place in conflict with one that it enters.
//! Without following there is no other dependency, so the earliest open move can always be made.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use veilpath_core::Vertex;

use crate::marks::Marks;
use crate::{Action, Layout, Notice, Report, Request};

/// A notice that breaks the rules. Whoever finds one must release nothing more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at step {step}, group {group} {fault}")]
pub struct Breach {
    /// The steps released so far.
    pub step: u64,
    /// The group that it is about.
    pub group: usize,
    /// What is wrong.
    pub fault: &'static str,
}

/// An action that is released, and not yet completed.
#[derive(Clone, Debug)]
pub struct Pending {
    /// What is to be done.
    pub action: Action,
    /// Where the members are before it.
    pub from: Box<[Vertex]>,
    step: u64,
}

#[derive(Default)]
struct Account {
    pending: VecDeque<Pending>,
    completed: u64,
    /// The order whose arrival is not yet released.
    request: Option<Request>,
    /// The station of each member for that order, once it is settled.
    bound_for: Option<Vec<Vertex>>,
}

/// One party's record of the notices.
pub struct Ledger {
    layout: Arc<Layout>,
    step: u64,
    frontier: Vec<Vertex>,
    held: Marks,
    accounts: Vec<Account>,
    /// By step and group, the places that each pending move leaves.
    leaving: BTreeMap<(u64, usize), Vec<Vertex>>,
}

/// Those of `these` that differ from the vertex in the same place of `those`.
pub(crate) fn changed(these: &[Vertex], those: &[Vertex]) -> Vec<Vertex> {
    these.iter().zip(those).filter(|(a, b)| a != b).map(|(&a, _)| a).collect()
}

impl Ledger {
    /// The record before the first notice.
    pub fn new(layout: Arc<Layout>) -> Self {
        let groups = 0..layout.groups();
        let frontier: Vec<_> = groups.clone().flat_map(|group| layout.starts(group)).collect();
        let mut held = Marks::new(layout.views());
        frontier.iter().enumerate().for_each(|(member, &v)| held.insert(member / layout.k(), v));
        let accounts = groups.map(|_| Account::default()).collect();
        Self { layout, step: 0, frontier, held, accounts, leaving: BTreeMap::new() }
    }

    /// Where the members of `group` are after all that is released.
    pub fn frontier(&self, group: usize) -> &[Vertex] {
        &self.frontier[group * self.layout.k()..][..self.layout.k()]
    }

    /// Where they are after all that the group has completed.
    pub fn places(&self, group: usize) -> &[Vertex] {
        self.pending(group).front().map_or(self.frontier(group), |next| &next.from)
    }

    /// The group's open actions, in order.
    pub fn pending(&self, group: usize) -> &VecDeque<Pending> {
        &self.accounts[group].pending
    }

    /// The group's counter.
    pub fn completed(&self, group: usize) -> u64 {
        self.accounts[group].completed
    }

    /// Whether the other groups have left all places that `next`, an action of `group`, needs.
    pub fn may_begin(&self, group: usize, next: &Pending) -> bool {
        let Action::Move(to) = &next.action else { return true };
        !self.waits_for(next.step, group, &changed(to, &next.from))
    }

    /// Whether a move of `group` into `entered` would wait for one that was released `age` steps
    /// before it, or earlier.
    pub(crate) fn would_wait(&self, age: u64, group: usize, entered: &[Vertex]) -> bool {
        self.waits_for((self.step + 2).saturating_sub(age), group, entered)
    }

    fn waits_for(&self, before_step: u64, group: usize, entered: &[Vertex]) -> bool {
        let views = self.layout.views();
        self.leaving.range(..(before_step, 0)).any(|(&(_, other), left)| {
            let meets = |&u: &Vertex| left.iter().any(|&v| views.conflict(group, u, other, v));
            other != group && entered.iter().any(meets)
        })
    }

    /// Enters `notice` if it keeps the rules. After a breach of a step the record is of no more use.
    pub fn enter(&mut self, notice: &Notice) -> Result<(), Breach> {
        let entered = match notice {
            Notice::Heard(report) => self.hear(*report),
            Notice::Step(actions) => self.release(actions),
        };
        entered.map_err(|(group, fault)| self.breach(group, fault))
    }

    /// A breach at the present step.
    pub fn breach(&self, group: usize, fault: &'static str) -> Breach {
        Breach { step: self.step, group, fault }
    }

    fn hear(&mut self, report: Report) -> Result<(), Fault> {
        let group = report.group();
        let account = self.accounts.get_mut(group).ok_or((group, "does not exist"))?;
        match report {
            Report::Request(request) => {
                let is_busy = account.request.is_some()
                    || account.pending.iter().any(|it| it.action == Action::Arrive);
                ensure(!is_busy, group, "asks for a class before its last order is complete")?;
                let is_served = self.layout.admit(group, request.class).is_ok();
                ensure(is_served, group, "asks for a class that it cannot reach")?;
                account.request = Some(request);
                account.bound_for =
                    (!self.layout.shuffles()).then(|| self.layout.rotation(request));
            }
            Report::Completed { count, .. } => {
                let more = count.saturating_sub(account.completed);
                ensure(more <= account.pending.len() as u64, group, "is ahead of the plan")?;
                account.completed += more;
                for done in account.pending.drain(..more as usize) {
                    // A stop has the step of the move before it, which is then complete too.
                    self.leaving.remove(&(done.step, group));
                }
            }
        }
        Ok(())
    }

    fn release(&mut self, actions: &[(usize, Action)]) -> Result<(), Fault> {
        self.step += 1;
        if let Some(&(group, _)) = actions.iter().find(|(group, _)| *group >= self.accounts.len()) {
            return Err((group, "does not exist"));
        }
        let moves = actions.iter().map_while(|(group, action)| match action {
            Action::Move(to) => Some((*group, &to[..])),
            _ => None,
        });
        let moves: Vec<_> = moves.collect();
        self.release_moves(&moves)?;
        for (group, stop) in &actions[moves.len()..] {
            self.check_stop(*group, stop)?;
            self.push(*group, stop.clone());
        }
        Ok(())
    }

    fn push(&mut self, group: usize, action: Action) {
        let pending = Pending { action, from: self.frontier(group).into(), step: self.step };
        self.accounts[group].pending.push_back(pending);
    }

    fn release_moves(&mut self, moves: &[(usize, &[Vertex])]) -> Result<(), Fault> {
        let layout = self.layout.clone();
        // Each member that moves, by its edge.
        let mut edges = BTreeMap::new();
        for (index, &(group, to)) in moves.iter().enumerate() {
            let is_whole = to.len() == layout.k() && (index == 0 || moves[index - 1].0 < group);
            ensure(is_whole, group, "has no single move for each member")?;
            for (&u, &v) in self.frontier(group).iter().zip(to).filter(|(u, v)| u != v) {
                ensure(layout.graph().successors(u).contains(&v), group, "leaves the lanes")?;
                ensure(!edges.contains_key(&(v, u)), group, "swaps places with a member")?;
                let follows = layout.views().forbids_following()
                    && self.held.find(group, v, |other| other != group).is_some();
                ensure(!follows, group, "follows another group")?;
                edges.insert((u, v), group);
            }
        }
        edges.keys().for_each(|&(u, _)| self.held.remove(u));
        for (&(_, v), &group) in &edges {
            ensure(self.held.is_free(group, v), group, "meets a member, or comes into view")?;
            self.held.insert(group, v);
        }
        for &(group, to) in moves {
            self.leaving.insert((self.step, group), changed(self.frontier(group), to));
            self.push(group, Action::Move(to.into()));
            self.frontier[group * layout.k()..][..layout.k()].copy_from_slice(to);
        }
        Ok(())
    }

    /// These checks read nothing but public data, so a refusal tells nothing of a real member.
    fn check_stop(&mut self, group: usize, stop: &Action) -> Result<(), Fault> {
        let (layout, places) = (&self.layout, self.frontier(group).to_vec());
        let account = &mut self.accounts[group];
        match stop {
            Action::Move(_) => Err((group, "has a move after a stop")),
            Action::Shuffle { row, stations, is_order } => {
                let is_edge =
                    |a: usize, b: usize| layout.graph().successors(places[a]).contains(&places[b]);
                let is_row = layout.shuffles()
                    && is_permutation(row, &(0..layout.k()).collect::<Vec<_>>())
                    && row.windows(2).all(|it| is_edge(it[0], it[1]) && is_edge(it[1], it[0]));
                ensure(is_row, group, "shuffles without standing in a row")?;
                let class = if *is_order {
                    account.request.map(|it| it.class)
                } else {
                    Some(layout.home(group))
                };
                let is_bound =
                    class.is_some_and(|class| is_permutation(stations, &layout.stations(class)));
                ensure(is_bound, group, "is sent to a class that it did not ask for")?;
                account.bound_for = is_order.then(|| stations.to_vec());
                Ok(())
            }
            Action::Arrive => {
                account.request = None;
                let is_there = account.bound_for.take() == Some(places);
                ensure(is_there, group, "is said to arrive where it was not bound")
            }
        }
    }
}

/// A group, and what is wrong.
type Fault = (usize, &'static str);

fn ensure(holds: bool, group: usize, fault: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err((group, fault)) }
}

/// `of` has no value twice.
fn is_permutation<T: PartialEq>(these: &[T], of: &[T]) -> bool {
    these.len() == of.len() && of.iter().all(|it| these.contains(it))
}
