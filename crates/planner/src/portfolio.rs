//! Which solver runs on which thread, and when.
//!
//! `auto` begins with repair alone, which settles a sparse problem before a thread could start.
//! Once a member meets a conflict that it cannot avoid, LaCAM races it for a first plan. Repair
//! finds far cheaper plans, so it goes on for as long as it gets closer, and then all threads
//! improve one plan together. If that plan is close to the lower bound, CBS gets a short while to
//! prove an optimum, which ends the run early. `lns` is the same without LaCAM and CBS.

use std::sync::Mutex;
use std::time::Duration;

use veilpath_core::{Clock, Problem, threads};

use crate::cbs::Cbs;
use crate::distances::{Distances, for_each_member};
use crate::lacam::Lacam;
use crate::lns::{Board, Improve, Repair};
use crate::pibt::Pibt;
use crate::route::{Gradient, IntervalRouter, Router, TileRouter, Tiling};
use crate::search::Context;
use crate::{Outcome, Solver, SolverOptions};

/// The share of the time after which repair stops trying to beat a plan that exists.
const REPAIR_SHARE: f64 = 0.5;
/// CBS is tried on this few members, or on a plan this close to the lower bound, for this share
/// of the time on one thread.
const PROVABLE_MEMBERS: usize = 12;
const PROVABLE_GAP: u64 = 40;
const PROOF_SHARE: f64 = 0.1;
/// The routing work that takes about as long as one slice of LaCAM.
const WORK_PER_SLICE: u64 = 10_000;

/// Runs the solver that `options` name. `None` if the clock stopped before the search began.
pub(crate) fn run(
    problem: &Problem,
    options: &SolverOptions,
    clock: &Clock,
    threads: usize,
) -> Option<Outcome> {
    let routes = matches!(options.solver, Solver::Auto | Solver::Lns);
    let tiles = match routes.then(|| Tiling::new(problem)).flatten() {
        Some(tiling) => {
            let gradient =
                |member: usize| Gradient::new(problem.graph(), &tiling, problem.members()[member]);
            let gradients = for_each_member(problem, threads, clock, gradient)?;
            Some((tiling, gradients))
        }
        None => None,
    };
    let distances = Distances::default();
    let shortest = match &tiles {
        Some((_, gradients)) => gradients.iter().map(|gradient| gradient.shortest).collect(),
        None if distances.prepare(problem, threads, clock) => problem
            .members()
            .iter()
            .zip(distances.tables())
            .map(|(member, table)| table.get(member.start))
            .collect(),
        None => return None,
    };
    let context = Context::new(problem, options, clock, distances, shortest);
    match options.solver {
        Solver::Pibt => context.run(Pibt::new(&context)),
        Solver::Lacam => context.run(Lacam::new(&context)),
        Solver::Cbs => context.run(Cbs::new(&context)),
        Solver::Auto | Solver::Lns => {
            let tiles = tiles.filter(|(tiling, _)| tiling.suits(&context.shortest));
            Portfolio { context: &context, tiles, threads, board: Mutex::default() }.run();
        }
    }
    Some(context.into_outcome())
}

struct Portfolio<'a> {
    context: &'a Context<'a>,
    tiles: Option<(Tiling, Vec<Gradient>)>,
    threads: usize,
    board: Mutex<Board>,
}

impl Portfolio<'_> {
    fn run(&self) {
        let context = self.context;
        if self.tiles.is_none() && !self.has_distances(self.threads) {
            return;
        }
        let mut repair = Repair::new(context, self.router(), self.seed(0));
        let mut is_unfinished = true;
        while is_unfinished && !repair.has_stumbled() && !context.clock.should_stop() {
            is_unfinished = context.turn(&mut repair);
        }
        if context.clock.should_stop() {
            return;
        }
        let races = context.options.solver == Solver::Auto;
        let lead = || {
            if is_unfinished {
                self.finish_repair(repair, races && self.threads == 1);
            } else {
                drop(repair);
            }
            self.improve(0);
        };
        threads::run(self.threads, lead, |thread| {
            if races && thread == 1 {
                self.dive();
            } else if self.lacks_plan() {
                let mut repair = Repair::new(context, self.router(), self.seed(thread));
                while self.lacks_plan() && context.turn(&mut repair) {}
            }
            self.improve(thread);
        });
    }

    fn router(&self) -> Box<dyn Router + '_> {
        match &self.tiles {
            Some((tiling, gradients)) => Box::new(TileRouter::new(self.context, tiling, gradients)),
            None => Box::new(IntervalRouter::new(self.context)),
        }
    }

    fn seed(&self, thread: usize) -> u64 {
        self.context.options.seed ^ ((thread as u64) << 56)
    }

    /// Builds the distance tables if need be. False if the clock stopped first.
    fn has_distances(&self, threads: usize) -> bool {
        self.context.distances.prepare(self.context.problem, threads, self.context.clock)
    }

    fn lacks_plan(&self) -> bool {
        self.context.best_soc().is_none() && !self.context.clock.should_stop()
    }

    /// Runs LaCAM until there is a plan.
    fn dive(&self) {
        if self.lacks_plan() && self.has_distances(1) {
            let mut lacam = Lacam::new(self.context);
            while self.lacks_plan() && self.context.turn(&mut lacam) {}
        }
    }

    /// Runs `repair` to its end. With `shares_thread`, LaCAM gets every other turn until there is a plan.
    fn finish_repair(&self, mut repair: Repair, shares_thread: bool) {
        let (context, clock) = (self.context, self.context.clock);
        let mut lacam = (shares_thread && self.has_distances(1)).then(|| Lacam::new(context));
        let mut work_matched = repair.work();
        let is_promising = |repair: &Repair| {
            !repair.has_stalled() && clock.fraction_used_since(Duration::ZERO) < REPAIR_SHARE
        };
        while !clock.should_stop()
            && (self.lacks_plan() || is_promising(&repair))
            && context.turn(&mut repair)
        {
            while let Some(search) = lacam.as_mut().filter(|_| work_matched <= repair.work()) {
                work_matched += WORK_PER_SLICE;
                if !(self.lacks_plan() && context.turn(search)) {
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
        let mut improve = Improve::new(context, &self.board, self.router(), self.seed(thread));
        if thread == 0 && context.options.solver == Solver::Auto {
            self.try_to_prove(&mut improve);
        }
        context.run(improve);
    }

    /// Shares the thread equally between `improve` and CBS, for as long as a proof is likely.
    fn try_to_prove(&self, improve: &mut Improve) {
        let (context, clock) = (self.context, self.context.clock);
        let is_provable = || {
            context.problem.members().len() <= PROVABLE_MEMBERS
                || context.best_soc().is_some_and(|soc| soc - context.lower_bound <= PROVABLE_GAP)
        };
        let (began, mut proving, mut cbs) = (clock.elapsed(), Duration::ZERO, Cbs::new(context));
        while !clock.should_stop() && clock.fraction_used_since(began) < 2.0 * PROOF_SHARE {
            let now = clock.elapsed();
            if !is_provable() || 2 * proving > now - began {
                context.turn(improve);
            } else if context.turn(&mut cbs) {
                proving += clock.elapsed() - now;
            } else {
                break;
            }
        }
    }
}
