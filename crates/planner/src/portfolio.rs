//! Which solver runs on which thread, and when.

use std::sync::Mutex;

use veilpath_core::Problem;

use crate::clock::Clock;
use crate::distances::Distances;
use crate::lns::{Board, Improve, Repair};
use crate::parallel::{for_each_member, on_threads};
use crate::route::{IntervalRouter, Router, TileRouter, Tiling};
use crate::search::Context;
use crate::{Outcome, Solver, SolverOptions, cbs::Cbs, lacam::Lacam, pibt::Pibt};

pub(crate) fn run(
    problem: &Problem,
    options: &SolverOptions,
    clock: &Clock,
    threads: usize,
) -> Option<Outcome> {
    let tiling =
        if matches!(options.solver, Solver::Auto | Solver::Lns) && crate::p!("SIPP", 0) == 0 {
            Tiling::new(problem)
        } else {
            None
        };
    let distances = Distances::default();
    let mut gradients = Vec::new();
    let shortest = if let Some(tiling) = &tiling {
        gradients = for_each_member(problem, threads, clock, |member| {
            tiling.gradient(problem, problem.members()[member])
        })?;
        gradients.iter().map(|gradient| gradient.shortest).collect()
    } else {
        distances.prepare(problem, threads, clock).then_some(())?;
        problem
            .members()
            .iter()
            .zip(&distances)
            .map(|(member, table)| table.get(member.start))
            .collect()
    };
    if crate::p!("V", 0) > 0 {
        eprint!("[dist {:?}] ", clock.elapsed());
    }
    let outer = Context::new(problem, options, clock, distances, shortest);
    let context = &outer;
    let router = || -> Box<dyn Router> {
        match &tiling {
            Some(tiling) => Box::new(TileRouter::new(context, tiling, &gradients)),
            None => Box::new(IntervalRouter::new(context)),
        }
    };
    let board = Mutex::new(Board::default());
    match options.solver {
        Solver::Pibt => context.run(Pibt::new(context)),
        Solver::Lacam => context.run(Lacam::new(context)),
        Solver::Cbs => context.run(Cbs::new(context)),
        _ => on_threads(threads, |thread| {
            let seed = context.options.seed.wrapping_add(thread as u64);
            let mut repair = Repair::new(context, router(), seed);
            let uses_lacam = options.solver == Solver::Auto && thread + 1 == threads;
            let mut lacam = None;
            let mut repair_alive = true;
            let mut lacam_alive = uses_lacam;
            let mut turns = 0;
            while context.best_soc().is_none()
                && !context.clock.should_stop()
                && (repair_alive || lacam_alive)
            {
                turns += 1;
                repair_alive = repair_alive && context.turn(&mut repair);
                if lacam_alive
                    && (threads > 1 || turns > problem.members().len() || !repair_alive)
                    && context.distances.prepare(problem, 1, clock)
                {
                    lacam_alive = context.turn(lacam.get_or_insert_with(|| Lacam::new(context)));
                }
            }
            drop(lacam);
            drop(repair);
            if context.best_soc().is_some()
                && !context.clock.should_stop()
                && context.distances.prepare(problem, threads, clock)
            {
                context.run(Improve::new(context, &board, router(), seed));
            }
        }),
    }
    Some(outer.into_outcome())
}
