//! The plan checker. It replays a plan step by step and shares no search code with the solvers.

use std::ops::ControlFlow;

use crate::{End, Graph, Plan, Problem, Vertex, Views};

/// Which rules hold within a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// No two members share a vertex or swap.
    Planned,
    /// Members of one group may meet and swap, since only one of them exists.
    Refined,
}

/// A way in which a plan is invalid. Members and steps are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Violation {
    #[error("the plan is empty")]
    Empty,
    #[error("the plan has {found} paths for {expected} members")]
    MemberCount { found: usize, expected: usize },
    #[error("member {member} has no path")]
    NoPath { member: usize },
    #[error("step {step}: member {member} is not on the map")]
    OffMap { step: usize, member: usize },
    #[error("member {member} has its {end} at {expected}, but its path has it at {found}")]
    WrongEnd { member: usize, end: End, expected: String, found: String },
    #[error("step {step}: member {member} cannot move from {from} to {to}")]
    Jump { step: usize, member: usize, from: String, to: String },
    #[error("step {step}: members {} and {} are both at {at}", members[0], members[1])]
    Vertex { step: usize, members: [usize; 2], at: String },
    #[error("step {step}: members {} and {} swap {} and {}", members[0], members[1], at[0], at[1])]
    Swap { step: usize, members: [usize; 2], at: [String; 2] },
    #[error("step {step}: members {} at {} and {} at {} are in view", members[0], at[0], members[1], at[1])]
    View { step: usize, members: [usize; 2], at: [String; 2] },
    #[error("step {step}: members {} at {} and {} at {} could touch, or are in one mutex group", members[0], at[0], members[1], at[1])]
    TooClose { step: usize, members: [usize; 2], at: [String; 2] },
    #[error(
        "step {step}: member {member} moves from {from} to {to} without the step on that lane's entry, which keeps it clear of other vehicles"
    )]
    SkippedEntry { step: usize, member: usize, from: String, to: String },
    #[error("step {step}: member {} at {} follows member {}, which was at {} a step before", members[0], at[0], members[1], at[1])]
    Follows { step: usize, members: [usize; 2], at: [String; 2] },
}

impl Violation {
    /// The step at which it happens, if it happens at one.
    pub fn step(&self) -> Option<usize> {
        match *self {
            Self::OffMap { step, .. }
            | Self::SkippedEntry { step, .. }
            | Self::Jump { step, .. }
            | Self::Vertex { step, .. }
            | Self::Swap { step, .. }
            | Self::View { step, .. }
            | Self::Follows { step, .. }
            | Self::TooClose { step, .. } => Some(step),
            _ => None,
        }
    }

    /// The members involved.
    pub fn members(&self) -> &[usize] {
        match self {
            Self::Empty | Self::MemberCount { .. } => &[],
            Self::NoPath { member }
            | Self::OffMap { member, .. }
            | Self::WrongEnd { member, .. }
            | Self::SkippedEntry { member, .. }
            | Self::Jump { member, .. } => std::slice::from_ref(member),
            Self::Vertex { members, .. }
            | Self::Swap { members, .. }
            | Self::View { members, .. }
            | Self::Follows { members, .. }
            | Self::TooClose { members, .. } => members,
        }
    }
}

/// Checks that `plan` takes every member of `problem` from its start to its goal without conflict.
pub fn check(problem: &Problem, plan: &Plan, stage: Stage) -> Result<(), Violation> {
    check_paths(problem.views(), problem.k(), plan, stage)?;
    check_ends(problem, plan)
}

/// As [`check`], but a member may drive a lane without first stepping on its entry, as in a plan
/// from another program. It then counts as being on that entry while it sets off.
pub fn check_without_entries(
    problem: &Problem,
    plan: &Plan,
    stage: Stage,
) -> Result<(), Violation> {
    let (views, k, graph) = (problem.views(), problem.k(), problem.graph());
    let is_skip = |it: &Violation| matches!(it, Violation::SkippedEntry { .. });
    let as_it_is = replay(views, k, plan, stage, 1, is_skip).pop();
    if graph.trip_ends() == graph.vertices() || as_it_is.is_some() {
        return as_it_is.map_or_else(|| check_ends(problem, plan), Err);
    }
    let on_entries = |path: &Vec<Vertex>| {
        let starts = path.windows(2).map(|step| graph.entry_towards(step[0], step[1]));
        starts.chain(path.last().copied()).collect()
    };
    let moved = Plan::new(plan.paths().iter().map(on_entries).collect());
    // The moves themselves have passed, and now only the places count.
    let is_move =
        |it: &Violation| matches!(it, Violation::SkippedEntry { .. } | Violation::Jump { .. });
    replay(views, k, &moved, stage, 1, is_move).pop().map_or_else(|| check_ends(problem, plan), Err)
}

fn check_ends(problem: &Problem, plan: &Plan) -> Result<(), Violation> {
    for (member, (wanted, walked)) in problem.members().iter().zip(plan.members()).enumerate() {
        for end in [End::Start, End::Goal] {
            if wanted.end(end) != walked.end(end) {
                let [expected, found] =
                    [wanted.end(end), walked.end(end)].map(|v| problem.graph().label(v));
                return Err(Violation::WrongEnd { member, end, expected, found });
            }
        }
    }
    Ok(())
}

/// Checks a plan for groups of `k`, taking its own first and last vertices as starts and goals.
pub fn check_paths(views: &Views, k: usize, plan: &Plan, stage: Stage) -> Result<(), Violation> {
    violations(views, k, plan, stage, 1).pop().map_or(Ok(()), Err)
}

/// The first `max_violations` violations, earliest first. A conflict that lasts while neither member moves
/// is listed once. A plan of the wrong shape gives that violation alone.
pub fn violations(
    views: &Views,
    k: usize,
    plan: &Plan,
    stage: Stage,
    max_violations: usize,
) -> Vec<Violation> {
    replay(views, k, plan, stage, max_violations, |_| false)
}

fn replay(
    views: &Views,
    k: usize,
    plan: &Plan,
    stage: Stage,
    max_violations: usize,
    is_ignored: fn(&Violation) -> bool,
) -> Vec<Violation> {
    if let Err(violation) = check_shape(views.graph(), views.agent_count().saturating_mul(k), plan)
    {
        return vec![violation];
    }
    let occupancy = Occupancy::new(views.graph().vertex_count(), plan.paths().len());
    let groups = (0..plan.paths().len()).map(|member| member / k).collect();
    let mut in_view = 0;
    views.for_each_near(0, plan.paths()[0][0], |_| in_view += 1);
    let compares_pairs = 2 * plan.paths().len() < in_view;
    let mut replay = Replay {
        views,
        groups,
        plan,
        stage,
        occupancy,
        compares_pairs,
        found: Vec::new(),
        max_violations,
        is_ignored,
    };
    let _ = replay.run();
    replay.found
}

fn check_shape(graph: &Graph, expected: usize, plan: &Plan) -> Result<(), Violation> {
    if plan.paths().iter().all(Vec::is_empty) {
        return Err(Violation::Empty);
    }
    if plan.paths().len() != expected {
        return Err(Violation::MemberCount { found: plan.paths().len(), expected });
    }
    for (member, path) in plan.paths().iter().enumerate() {
        if path.is_empty() {
            return Err(Violation::NoPath { member });
        }
        if let Some(step) = path.iter().position(|&v| v as usize >= graph.vertex_count()) {
            return Err(Violation::OffMap { step, member });
        }
    }
    Ok(())
}

/// Who stands on each vertex, as linked lists of member numbers plus one.
struct Occupancy {
    first: Vec<u32>,
    next: Vec<u32>,
    /// Where each member stands, unless it has been lifted.
    at: Vec<Option<Vertex>>,
}

impl Occupancy {
    fn new(vertices: usize, members: usize) -> Self {
        Self { first: vec![0; vertices], next: vec![0; members], at: vec![None; members] }
    }

    fn on(&self, v: Vertex) -> impl Iterator<Item = usize> {
        let member = |link: u32| (link as usize).checked_sub(1);
        std::iter::successors(member(self.first[v as usize]), move |&m| member(self.next[m]))
    }

    fn enter(&mut self, member: usize, v: Vertex) {
        self.at[member] = Some(v);
        self.next[member] = std::mem::replace(&mut self.first[v as usize], member as u32 + 1);
    }

    fn leave(&mut self, member: usize, v: Vertex) {
        self.at[member] = None;
        let before = self.on(v).take_while(|&other| other != member).last();
        match before {
            Some(before) => self.next[before] = self.next[member],
            None => self.first[v as usize] = self.next[member],
        }
    }
}

struct Replay<'a> {
    views: &'a Views,
    groups: Vec<usize>,
    plan: &'a Plan,
    stage: Stage,
    occupancy: Occupancy,
    /// Whether there are fewer members to compare with than vertices in view to look at.
    compares_pairs: bool,
    found: Vec<Violation>,
    max_violations: usize,
    is_ignored: fn(&Violation) -> bool,
}

impl Replay<'_> {
    /// Only a member that moves can start a conflict, so each step lifts the movers off the map
    /// and sets them down one by one.
    fn run(&mut self) -> ControlFlow<()> {
        let paths = self.plan.paths();
        let mut under_way: Vec<usize> = (0..paths.len()).collect();
        for &member in &under_way {
            self.set_down(member, 0, paths[member][0])?;
        }
        let mut moves = Vec::new();
        for step in 1..=self.plan.makespan() {
            under_way.retain(|&member| step < paths[member].len());
            moves.clear();
            moves.extend(under_way.iter().map(|&m| (m, paths[m][step - 1], paths[m][step])));
            moves.retain(|&(_, from, to)| from != to);
            for &(member, from, to) in &moves {
                self.check_move(member, step, from, to)?;
                if self.views.forbids_following() {
                    self.check_following(member, step, from, to)?;
                }
            }
            for &(member, from, _) in &moves {
                self.occupancy.leave(member, from);
            }
            for &(member, _, to) in &moves {
                self.set_down(member, step, to)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn may_meet(&self, a: usize, b: usize) -> bool {
        self.stage == Stage::Refined && self.groups[a] == self.groups[b]
    }

    fn check_move(
        &mut self,
        member: usize,
        step: usize,
        from: Vertex,
        to: Vertex,
    ) -> ControlFlow<()> {
        let graph = self.views.graph();
        if !graph.successors(from).contains(&to) {
            let is_lane = graph.lanes_from(from).contains(&to);
            let [from, to] = [from, to].map(|v| graph.label(v));
            self.report(match is_lane {
                true => Violation::SkippedEntry { step, member, from, to },
                false => Violation::Jump { step, member, from, to },
            })?;
        }
        let swaps = |&other: &usize| {
            other > member
                && self.plan.position(other, step) == from
                && !self.may_meet(member, other)
        };
        let partner = self.occupancy.on(to).find(swaps);
        match partner {
            Some(other) => {
                let at = [from, to].map(|v| graph.label(v));
                self.report(Violation::Swap { step, members: [member, other], at })
            }
            None => ControlFlow::Continue(()),
        }
    }

    /// Runs before anyone has left its vertex. Two members that also swap, or conflict where they
    /// arrive, are reported for that alone.
    fn check_following(
        &mut self,
        member: usize,
        step: usize,
        from: Vertex,
        to: Vertex,
    ) -> ControlFlow<()> {
        let (views, group) = (self.views, self.groups[member]);
        for (other, v) in self.in_conflict(member, to) {
            let (theirs, next) = (self.groups[other], self.plan.position(other, step));
            let is_worse = [v, next] == [to, from] || views.conflict(group, to, theirs, next);
            if theirs != group && !is_worse {
                let at = [to, v].map(|v| views.graph().label(v));
                self.report(Violation::Follows { step, members: [member, other], at })?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The members on the map that conflict with `member` on `at`, each with its vertex.
    #[inline]
    fn in_conflict(&self, member: usize, at: Vertex) -> Vec<(usize, Vertex)> {
        let (group, mut met) = (self.groups[member], Vec::new());
        let mut compare = |other: usize, v: Vertex| {
            if !self.may_meet(member, other)
                && self.views.conflict(group, at, self.groups[other], v)
            {
                met.push((other, v));
            }
        };
        if self.compares_pairs {
            for (other, &v) in self.occupancy.at.iter().enumerate() {
                v.into_iter().for_each(|v| compare(other, v));
            }
        } else {
            self.views.for_each_near(group, at, |v| {
                self.occupancy.on(v).for_each(|other| compare(other, v))
            });
        }
        met.sort_unstable();
        met.dedup();
        met
    }

    fn set_down(&mut self, member: usize, step: usize, at: Vertex) -> ControlFlow<()> {
        let (graph, met) = (self.views.graph(), self.in_conflict(member, at));
        self.occupancy.enter(member, at);
        for (other, v) in met {
            let members = [other, member];
            self.report(if v == at {
                Violation::Vertex { step, members, at: graph.label(at) }
            } else if graph.excludes(v, at) {
                Violation::TooClose { step, members, at: [v, at].map(|v| graph.label(v)) }
            } else {
                Violation::View { step, members, at: [v, at].map(|v| graph.label(v)) }
            })?;
        }
        ControlFlow::Continue(())
    }

    fn report(&mut self, violation: Violation) -> ControlFlow<()> {
        if (self.is_ignored)(&violation) {
            return ControlFlow::Continue(());
        }
        self.found.push(violation);
        if self.found.len() < self.max_violations {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
