//! Planning again and again, as members move on and goals change.
//!
//! Paths that still lead to their goals are kept. [`Repair`] routes the other members, [`Lacam`]
//! starts afresh if that stalls, and [`Improve`] spends what work is left. All effort is counted in
//! work, so the same calls give the same plans on any machine and any number of threads.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;
use veilpath_core::{Clock, Graph, Plan, Problem, Stage, Vertex, check, threads};

use crate::distances::{DistanceTable, predecessor_quads};
use crate::lacam::Lacam;
use crate::lns::{Improve, Repair, SharedPlan};
use crate::options::SolverOptions;
use crate::route::{IntervalRouter, Router, TileHeuristic, TileRouter, Tiling};
use crate::search::{Context, lock};
use crate::tuning::{
    ENTRIES_PER_THREAD, KEPT_POSITION_WORK, REPLAN_REPAIR_SHARE, SETTLED_BASE_ITERATIONS,
    TABLE_VERTICES_PER_WORK,
};

/// One call of a [`Replanner`].
pub struct Replanning<'a> {
    /// Where the members are, and where they are to go. Their number must not change.
    pub problem: &'a Problem,
    /// A path from each member's start, to any goal, or an empty one. No two conflict.
    pub earlier: &'a [&'a [Vertex]],
    /// The members that will get another goal on arrival, so that others may be planned over that
    /// place from the next step on. The plan then holds only until the first of them arrives.
    /// None is marked if following is forbidden.
    pub is_passing: &'a [bool],
    /// The work after which the search for a plan gives up.
    pub search_work: u64,
    /// The work that may go into improving it.
    pub improvement_work: u64,
}

/// What came of a [`Replanning`].
#[derive(Debug)]
pub struct Replanned {
    /// A valid plan, if one was found.
    pub plan: Option<Plan>,
    /// Whether improvement stopped because it gained nothing more.
    pub is_settled: bool,
    /// All the work done.
    pub work: u64,
}

/// What is worth keeping from one plan to the next while the map stays the same.
struct Tables {
    graph: Arc<Graph>,
    quads: Option<Vec<[Vertex; 4]>>,
    tiling: Option<Tiling>,
    goals: Vec<Vertex>,
    distances: Vec<DistanceTable>,
    heuristics: Vec<TileHeuristic>,
}

/// A planner for a series of problems, each of which differs little from the last.
pub struct Replanner {
    options: SolverOptions,
    rng: Rng,
    tables: Option<Tables>,
}

impl Replanner {
    /// Of `options` it reads the seed, the swap, the flag that cancels, and the threads, which
    /// only build tables.
    pub fn new(options: &SolverOptions) -> Self {
        let options = SolverOptions { first: false, progress: None, ..options.clone() };
        Self { rng: Rng::with_seed(options.seed), options, tables: None }
    }

    /// Plans for `task`.
    pub fn plan(&mut self, task: &Replanning) -> Replanned {
        let problem = task.problem;
        let kept = self.tables.take().filter(|it| Arc::ptr_eq(&it.graph, problem.views().graph()));
        let mut tables = kept.unwrap_or_else(|| Tables::new(problem));
        let table_work = tables.update(problem, threads::count(self.options.threads));
        self.options.seed = self.rng.u64(..);

        let limit = task.search_work.saturating_add(task.improvement_work);
        let clock = Clock::for_work(limit, self.options.cancel.clone());
        let members = problem.members().iter().zip(&tables.distances);
        let shortest = members.map(|(member, table)| table.get(member.start)).collect();
        let distances = std::mem::take(&mut tables.distances).into();
        let mut context = Context::new(problem, &self.options, &clock, distances, shortest);
        let is_settled =
            find(&context, &tables, task).is_some_and(|router| improve(&context, router, task));

        tables.distances = context.distances.take_tables();
        self.tables = Some(tables);
        let plan = context.into_outcome().plan;
        debug_assert!(
            task.is_passing.contains(&true)
                || plan.iter().all(|plan| check(problem, plan, Stage::Planned).is_ok())
        );
        let positions = task.earlier.iter().map(|path| path.len() as u64).sum::<u64>();
        let work = table_work + KEPT_POSITION_WORK * positions + clock.work().unwrap_or(0);
        Replanned { plan, is_settled, work }
    }
}

impl Tables {
    fn new(problem: &Problem) -> Self {
        Self {
            graph: problem.views().graph().clone(),
            quads: predecessor_quads(problem.graph()),
            tiling: Tiling::new(problem),
            goals: Vec::new(),
            distances: Vec::new(),
            heuristics: Vec::new(),
        }
    }

    /// Follows the members to their starts and goals in `problem`, and returns the work of that.
    fn update(&mut self, problem: &Problem, threads: usize) -> u64 {
        let (graph, members) = (problem.graph(), problem.members());
        let is_new = |&member: &usize| self.goals.get(member) != Some(&members[member].goal);
        let new: Vec<usize> = (0..members.len()).filter(is_new).collect();
        let entries = new.len() * graph.vertex_count();
        self.distances.resize_with(members.len(), || DistanceTable::Short(Vec::new()));
        let scratches = &mut vec![(); threads.min(1 + entries / ENTRIES_PER_THREAD)];
        let Ok(built) = threads::map(scratches, new.len(), |(), index| {
            let table = DistanceTable::new(graph, self.quads.as_deref(), members[new[index]].goal);
            Ok::<_, std::convert::Infallible>(table)
        });
        new.into_iter().zip(built).for_each(|(member, table)| self.distances[member] = table);
        self.goals = members.iter().map(|member| member.goal).collect();
        if let Some(tiling) = &self.tiling {
            let mut earlier = std::mem::take(&mut self.heuristics).into_iter();
            self.heuristics.extend(members.iter().zip(&self.distances).map(|(&member, table)| {
                TileHeuristic::of_table((graph, tiling), member, table, earlier.next())
            }));
        }
        (entries / TABLE_VERTICES_PER_WORK) as u64
    }

    fn tiling_for(&self, context: &Context) -> Option<&Tiling> {
        self.tiling.as_ref().filter(|tiling| tiling.suits(&context.shortest))
    }

    fn router<'a>(
        &'a self,
        context: &'a Context<'a>,
        task: &Replanning<'a>,
    ) -> Box<dyn Router + 'a> {
        match self.tiling_for(context) {
            Some(tiling) => Box::new(
                TileRouter::new(context, tiling, &self.heuristics).with_passing(task.is_passing),
            ),
            None => Box::new(IntervalRouter::new(context)),
        }
    }
}

/// Offers the context a plan, and returns a router that holds it.
fn find<'a>(
    context: &'a Context<'a>,
    tables: &'a Tables,
    task: &Replanning<'a>,
) -> Option<Box<dyn Router + 'a>> {
    let (problem, clock, seed) = (context.problem, context.clock, context.options.seed);
    let is_drivable = |path: &[Vertex]| {
        let is_edge = |step: &[Vertex]| problem.graph().successors(step[0]).contains(&step[1]);
        !problem.views().is_fenced() || path.windows(2).all(|it| it[0] == it[1] || is_edge(it))
    };
    let is_kept = |&(member, path): &(usize, &[Vertex])| {
        path.last() == Some(&tables.goals[member]) && is_drivable(path)
    };
    let mut repair = Repair::new(context, tables.router(context, task), seed);
    // Paths that were planned over each other's goals do not suit a router on which all stay.
    let is_stricter = task.is_passing.contains(&true) && tables.tiling_for(context).is_none();
    repair.keep(task.earlier.iter().copied().enumerate().filter(is_kept), is_stricter);

    let is_promising = |repair: &Repair| {
        !repair.has_stalled() && clock.fraction_used_since(Duration::ZERO) < REPLAN_REPAIR_SHARE
    };
    while !clock.should_stop() && is_promising(&repair) && context.run_slice(&mut repair) {}
    if context.best_soc().is_some() {
        return Some(repair.into_router());
    }
    drop(repair);
    let mut lacam = Lacam::new(context);
    while context.best_soc().is_none() && !clock.should_stop() && context.run_slice(&mut lacam) {}
    let mut router = context.best_soc().map(|_| tables.router(context, task))?;
    context.with_best(|plan| {
        (0..)
            .zip(plan.paths())
            .for_each(|(member, path)| router.insert(member, path[..].into(), 1));
    });
    Some(router)
}

/// Improves the plan that `router` holds, and says whether that came to an end by itself.
fn improve<'a>(context: &'a Context<'a>, router: Box<dyn Router + 'a>, task: &Replanning) -> bool {
    let (members, work) = (task.earlier.len(), || context.clock.work().unwrap_or(0));
    let paths = (0..members).filter_map(|member| router.path(member).cloned());
    let shared_plan = Mutex::new(SharedPlan::of(paths.collect()));
    let mut improve =
        Improve::new(context, &shared_plan, router, context.options.seed).without_annealing();
    let (limit, mut best, mut idle) = (work() + task.improvement_work, u64::MAX, 0);
    loop {
        let soc = lock(&shared_plan).soc();
        (best, idle) = if soc < best { (soc, 0) } else { (best, idle + 1) };
        if soc == context.lower_bound || idle > SETTLED_BASE_ITERATIONS + members {
            return true;
        }
        if work() >= limit || context.clock.should_stop() {
            return false;
        }
        context.run_slice(&mut improve);
    }
}
