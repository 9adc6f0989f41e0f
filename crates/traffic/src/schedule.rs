//! The part of the plan that is not yet released. It is valid at all times, so traffic can always
//! go on with it when a search for a better one fails. The exception is a plan with passing
//! members, which holds until one of them arrives. Everybody can then still stop where they are.

use veilpath_core::{Plan, Vertex, Views, drop_final_waits};

use crate::ledger::changed;
use crate::marks::Marks;

pub(crate) struct Schedule {
    k: usize,
    /// Each member's path from where the released steps leave it.
    paths: Vec<Vec<Vertex>>,
    /// The members whose goals others may cross after they have arrived.
    is_passing: Vec<bool>,
    forbids_following: bool,
    /// Scratch, empty between calls: where the late members are before a step, and after it.
    late_places: [Marks; 2],
}

impl Schedule {
    pub(crate) fn at_rest(views: &Views, k: usize, places: impl Iterator<Item = Vertex>) -> Self {
        let paths: Vec<_> = places.map(|v| vec![v]).collect();
        let (forbids_following, late_places) =
            (views.forbids_following(), [0; 2].map(|_| Marks::new(views)));
        Self { k, is_passing: vec![false; paths.len()], paths, forbids_following, late_places }
    }

    pub(crate) fn adopt(&mut self, plan: Plan, is_passing: Vec<bool>) {
        (self.paths, self.is_passing) = (plan.into_paths(), is_passing);
    }

    /// Whether a passing member has arrived, so that the next step may not be safe.
    pub(crate) fn has_run_out(&self) -> bool {
        self.paths
            .iter()
            .zip(&self.is_passing)
            .any(|(path, &is_passing)| is_passing && path.len() == 1)
    }

    /// Has everybody stay where they are.
    pub(crate) fn halt(&mut self) {
        self.paths.iter_mut().for_each(|path| path.truncate(1));
        self.is_passing.fill(false);
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        self.paths.iter().all(|path| path.len() == 1)
    }

    /// Where each member ends.
    pub(crate) fn ends(&self) -> impl Iterator<Item = Vertex> {
        self.paths.iter().map(|path| path[path.len() - 1])
    }

    pub(crate) fn paths_of(&self, group: usize) -> &[Vec<Vertex>] {
        &self.paths[group * self.k..][..self.k]
    }

    /// The paths. That of a member which has ceased to be passing is empty, since it may not be
    /// able to stay at its end.
    pub(crate) fn worth_keeping(&self, is_passing: &[bool]) -> Vec<&[Vertex]> {
        let is_lost = |member: usize| self.is_passing[member] && !is_passing[member];
        let paths = self.paths.iter().enumerate();
        paths.map(|(member, path)| if is_lost(member) { &[] } else { &path[..] }).collect()
    }

    /// Each group that moves in the next step, with its members' places before and after it.
    fn next_moves(&self) -> impl Iterator<Item = (usize, [Vec<Vertex>; 2])> {
        let places = |paths: &[Vec<Vertex>]| {
            [0, 1].map(|step| paths.iter().map(|path| at(path, step)).collect())
        };
        self.paths.chunks(self.k).map(places).enumerate().filter(|(_, [from, to])| from != to)
    }

    /// Puts off the next move of each group that `is_held` from the places that it would enter.
    /// Says whether there was any.
    pub(crate) fn hold(&mut self, is_held: impl Fn(usize, &[Vertex]) -> bool) -> bool {
        let held =
            self.next_moves().filter(|(group, [from, to])| is_held(*group, &changed(to, from)));
        let late: Vec<usize> =
            held.flat_map(|(group, _)| group * self.k..(group + 1) * self.k).collect();
        let is_any = !late.is_empty();
        self.delay(late);
        is_any
    }

    /// Makes the `late` members one step later. A member that would meet a late one waits a step
    /// before it, and so becomes late itself. One whose path has a wait catches up in it.
    fn delay(&mut self, mut late: Vec<usize>) {
        let (k, [left, reached]) = (self.k, &mut self.late_places);
        let mut is_late = vec![false; self.paths.len()];
        late.iter().for_each(|&member| is_late[member] = true);
        let (mut changes, mut step) = (Vec::new(), 1);
        while !late.is_empty() {
            // A late member makes the move of the step before. One that only now becomes late
            // waits, and marking that move for it too can only make others more careful.
            let moves =
                |member: usize| [2, 1].map(|back| at(&self.paths[member], step - back.min(step)));
            let mut marked = 0;
            while marked < late.len() {
                for &member in &late[marked..] {
                    let [from, to] = moves(member);
                    left.insert(member / k, from);
                    reached.insert(member / k, to);
                }
                marked = late.len();
                for (member, path) in
                    self.paths.iter().enumerate().filter(|(_, path)| step < path.len())
                {
                    let (group, to) = (member / k, path[step]);
                    let follows = || {
                        self.forbids_following && left.find(group, to, |it| it != group).is_some()
                    };
                    if !is_late[member]
                        && to != path[step - 1]
                        && (!reached.is_free(group, to) || follows())
                    {
                        is_late[member] = true;
                        late.push(member);
                    }
                }
            }
            late.retain(|&member| {
                let ([from, to], path) = (moves(member), &self.paths[member]);
                left.remove(from);
                reached.remove(to);
                changes.push((member, step, to));
                is_late[member] = at(path, step) != to;
                is_late[member]
            });
            step += 1;
        }
        for (member, step, v) in changes {
            match self.paths[member].get_mut(step) {
                Some(place) => *place = v,
                None => self.paths[member].push(v),
            }
        }
        self.paths.iter_mut().for_each(drop_final_waits);
    }

    /// Takes the next step off, and returns its moves by group.
    pub(crate) fn release(&mut self) -> Vec<(usize, Vec<Vertex>)> {
        let moves = self.next_moves().map(|(group, [_, to])| (group, to)).collect();
        for path in self.paths.iter_mut().filter(|path| path.len() > 1) {
            path.remove(0);
        }
        moves
    }
}

fn at(path: &[Vertex], step: usize) -> Vertex {
    path[step.min(path.len() - 1)]
}
