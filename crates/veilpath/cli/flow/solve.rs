//! `veilpath solve`.

use std::process::ExitCode;

use anyhow::Result;
use serde::Serialize;
use veilpath::{Plan, Solution, SolveOptions};

use super::dispatch;
use super::summary::{self, Search};
use crate::args::RefineArgs;
use crate::report;
use crate::solver_args::SolverArgs;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    dispatch: dispatch::Args,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    refine: RefineArgs,
}

/// What `--json` prints. `soc` and `makespan` are those of the plan before refinement.
#[derive(Default, Serialize)]
struct Report {
    #[serde(flatten)]
    search: Search,
    rsoc: Option<u64>,
    rsoc_before_refine: Option<u64>,
    soc_after_refine: Option<u64>,
    refined: bool,
    reused: bool,
}

impl Report {
    fn new(solution: &Solution) -> Self {
        let Solution { status, groups, soc_lower_bound, optimal, first_plan, .. } = solution;
        let (plan, refined) = (solution.plan.as_ref(), solution.refined.as_ref());
        Self {
            search: Search::new(*status, plan, *soc_lower_bound, *optimal, *first_plan),
            rsoc: refined.map(|plan| groups.rsoc(plan)),
            rsoc_before_refine: plan.map(|plan| groups.rsoc(plan)),
            soc_after_refine: refined.map(Plan::soc),
            refined: solution.is_refined,
            reused: groups.is_reused(),
        }
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let request = args.dispatch.request()?;
    let mut options = SolveOptions::default();
    options.solver = args.solver.for_command();
    options.refine = args.refine.options(options.solver.seed, options.solver.threads);
    let solution = match veilpath::solve(&request, &options) {
        Ok(solution) => solution,
        Err(error) => {
            if let Some(search) = Search::refused(&error).filter(|_| args.dispatch.json) {
                summary::print_json(&Report { search, ..Report::default() })?;
            }
            return Err(error.into());
        }
    };

    let (report, problem) = (Report::new(&solution), solution.groups.problem());
    summary::warn_of(&solution.shortfalls, problem.graph(), problem.k());
    if args.dispatch.json {
        summary::print_json(&report)?;
    } else if let Some((after, before)) = report.rsoc.zip(report.rsoc_before_refine) {
        let (public, private) = ("the map, the groups and the plans", "each agent's own path");
        report::print(format_args!(
            "{}\n  real cost      {after} ({before} before refinement); secret\n{}",
            report.search.describe(problem),
            args.dispatch.describe(&solution.groups, public, private)
        ))?;
    }
    Ok(match solution.plan {
        Some(_) => ExitCode::SUCCESS,
        None => summary::no_plan(solution.status, args.solver.search.time_limit),
    })
}
