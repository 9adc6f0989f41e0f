//! Which solver runs on which thread, and when.
//!
//! `auto` begins with repair alone, which settles a sparse problem before a thread could start.
//! Once a member meets a conflict that it cannot avoid, LaCAM races it for a first plan. Repair
//! finds far cheaper plans, so it goes on for as long as it gets closer, and then all threads
//! improve one plan together. If that plan is close to the lower bound, CBS gets a short while to
//! prove an optimum, which ends the run early. `lns` is the same without LaCAM and CBS.

use std::sync::Mutex;
use std::time::Duration;

use veilpath_core::{Clock, ModelError, Problem, threads};

use crate::cbs::Cbs;
use crate::distances::{Distances, for_each_member};
use crate::lacam::Lacam;
use crate::lns::{Improve, Repair, SharedPlan};
use crate::options::{Outcome, Solver, SolverOptions};
use crate::pibt::Pibt;
use crate::route::{IntervalRouter, Router, TileHeuristic, TileRouter, Tiling};
use crate::search::Context;
use crate::tuning::{
    LACAM_SLICE_WORK, MAX_THREAD_VERTICES, PROOF_MAX_GAP_STEPS, PROOF_MAX_MEMBERS,
    PROOF_TIME_SHARE, REPAIR_TIME_SHARE,
};

/// Runs the solver that `options` name. `None` if the clock stopped before the search began.
pub(crate) fn run(
    problem: &Problem,
    options: &SolverOptions,
    clock: &Clock,
    threads: usize,
) -> Result<Option<Outcome>, ModelError> {
    let uses_lns = matches!(options.solver, Solver::Auto | Solver::Lns);
    let tiles = match uses_lns.then(|| Tiling::new(problem)).flatten() {
        Some(tiling) => {
            let heuristic = |member: usize| {
                TileHeuristic::new(problem.graph(), &tiling, problem.members()[member])
            };
            let Some(heuristics) = for_each_member(problem, threads, clock, heuristic) else {
                return Ok(None);
            };
            Some((tiling, heuristics))
        }
        None => None,
    };
    let distances = Distances::default();
    let shortest = match &tiles {
        Some((_, heuristics)) => heuristics.iter().map(|heuristic| heuristic.shortest).collect(),
        None if distances.prepare(problem, threads, clock) => problem
            .members()
            .iter()
            .zip(distances.tables())
            .map(|(member, table)| table.get(member.start))
            .collect(),
        None => return distances.ensure_fit().map(|()| None),
    };
    let context = Context::new(problem, options, clock, distances, shortest);
    match options.solver {
        Solver::Pibt => context.run(Pibt::new(&context)),
        Solver::Lacam => context.run(Lacam::new(&context)),
        Solver::Cbs => context.run(Cbs::new(&context)),
        Solver::Auto | Solver::Lns => {
            let tiles = tiles.filter(|(tiling, _)| tiling.suits(&context.shortest));
            let mut threads = threads;
            if tiles.is_none() {
                let vertices = problem.views().sensor_count() * problem.graph().vertex_count();
                context.distances.prepare(problem, threads, clock);
                context.distances.ensure_fit()?;
                threads = threads.min(MAX_THREAD_VERTICES / vertices).max(1);
            }
            Portfolio { context: &context, tiles, threads, shared_plan: Mutex::default() }.run();
        }
    }
    Ok(Some(context.into_outcome()))
}

struct Portfolio<'a> {
    context: &'a Context<'a>,
    tiles: Option<(Tiling, Vec<TileHeuristic>)>,
    threads: usize,
    shared_plan: Mutex<SharedPlan>,
}

impl Portfolio<'_> {
    fn run(&self) {
        let context = self.context;
        if self.tiles.is_none() && !self.has_distances(self.threads) {
            return;
        }
        let mut repair = Repair::new(context, self.router(), self.seed(0));
        let mut is_unfinished = true;
        while is_unfinished && !repair.has_met_conflict() && !context.clock.should_stop() {
            is_unfinished = context.run_slice(&mut repair);
        }
        if context.clock.should_stop() {
            return;
        }
        let runs_lacam = context.options.solver == Solver::Auto;
        let lead = || {
            if is_unfinished {
                self.finish_repair(repair, runs_lacam && self.threads == 1);
            } else {
                drop(repair);
            }
            self.improve(0);
        };
        threads::run(self.threads, lead, |thread| {
            if runs_lacam && thread == 1 {
                self.run_lacam();
            } else if self.lacks_plan() {
                let mut repair = Repair::new(context, self.router(), self.seed(thread));
                while self.lacks_plan() && context.run_slice(&mut repair) {}
            }
            self.improve(thread);
        });
    }

    fn router(&self) -> Box<dyn Router + '_> {
        match &self.tiles {
            Some((tiling, heuristics)) => {
                Box::new(TileRouter::new(self.context, tiling, heuristics))
            }
            None => Box::new(IntervalRouter::new(self.context)),
        }
    }

    fn seed(&self, thread: usize) -> u64 {
        self.context.options.seed ^ ((thread as u64) << 56)
    }

    /// Builds the distance tables if need be. False if the clock stopped first, or if they would
    /// not fit, which leaves repair on tiles to search alone.
    fn has_distances(&self, threads: usize) -> bool {
        self.context.distances.prepare(self.context.problem, threads, self.context.clock)
    }

    fn lacks_plan(&self) -> bool {
        self.context.best_soc().is_none() && !self.context.clock.should_stop()
    }

    /// Runs LaCAM until there is a plan.
    fn run_lacam(&self) {
        if self.lacks_plan() && self.has_distances(1) {
            let mut lacam = Lacam::new(self.context);
            while self.lacks_plan() && self.context.run_slice(&mut lacam) {}
        }
    }

    /// Runs `repair` to its end. With `shares_thread`, LaCAM gets about half of the work until
    /// there is a plan.
    fn finish_repair(&self, mut repair: Repair, shares_thread: bool) {
        let (context, clock) = (self.context, self.context.clock);
        let mut lacam = (shares_thread && self.has_distances(1)).then(|| Lacam::new(context));
        let mut work_matched = repair.work();
        let is_promising = |repair: &Repair| {
            !repair.has_stalled() && clock.fraction_used_since(Duration::ZERO) < REPAIR_TIME_SHARE
        };
        while !clock.should_stop()
            && (self.lacks_plan() || is_promising(&repair))
            && context.run_slice(&mut repair)
        {
            while let Some(search) = lacam.as_mut().filter(|_| work_matched <= repair.work()) {
                work_matched += LACAM_SLICE_WORK;
                if !(self.lacks_plan() && context.run_slice(search)) {
                    lacam = None;
                }
            }
        }
    }

    fn improve(&self, thread: usize) {
        let (context, clock) = (self.context, self.context.clock);
        if context.best_soc().is_none() || clock.should_stop() || !self.has_distances(self.threads)
        {
            return;
        }
        let mut improve =
            Improve::new(context, &self.shared_plan, self.router(), self.seed(thread));
        if thread == 0 && context.options.solver == Solver::Auto {
            self.try_to_prove(&mut improve);
        }
        context.run(improve);
    }

    /// Shares the thread equally between `improve` and CBS, for as long as a proof is likely.
    fn try_to_prove(&self, improve: &mut Improve) {
        let (context, clock) = (self.context, self.context.clock);
        let is_provable = || {
            context.problem.members().len() <= PROOF_MAX_MEMBERS
                || context
                    .best_soc()
                    .is_some_and(|soc| soc - context.lower_bound <= PROOF_MAX_GAP_STEPS)
        };
        let (began, mut proving, mut cbs) = (clock.elapsed(), Duration::ZERO, Cbs::new(context));
        while !clock.should_stop() && clock.fraction_used_since(began) < 2.0 * PROOF_TIME_SHARE {
            let now = clock.elapsed();
            if !is_provable() || 2 * proving > now - began {
                context.run_slice(improve);
            } else if context.run_slice(&mut cbs) {
                proving += clock.elapsed() - now;
            } else {
                break;
            }
        }
    }
}
