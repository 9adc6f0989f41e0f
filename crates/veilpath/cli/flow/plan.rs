//! `veilpath plan`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use veilpath::budget;

use super::destination::Destination;
use super::summary::{self, Search};
use crate::args::{MapArgs, SetupArgs};
use crate::solver_args::SolverArgs;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The members, in blocks of k rows: a scenario or a CSV file [default: the map's own agents]
    #[arg(short, long, visible_alias = "scen", alias = "groups", value_name = "GROUPS")]
    input: Option<PathBuf>,
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    setup: SetupArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let Args { input, map, destination, .. } = args;
    destination.verify(&[Some(&map.map), map.keep_out.as_deref(), input.as_deref()])?;
    let (site, given) = map.open_with_trips(input.as_deref())?;
    let groups = given.as_ref().or(site.trips());
    let groups = groups.context("the map contains no agents; give the members with -i GROUPS")?;
    let setup = args.setup.setup(&site)?;
    let problem = match setup.problem(&site, groups) {
        Ok(problem) => problem,
        Err(error) => {
            if let Some(search) = Search::refused(&error).filter(|_| destination.json) {
                summary::print_json(&search)?;
            }
            return Err(error.into());
        }
    };

    let mut options = args.solver.for_command();
    budget::reserve_for_plan_file(&mut options, destination.format());
    let outcome = veilpath::plan(&problem, &options)?;
    let (plan, bound) = (outcome.plan.as_ref(), outcome.soc_lower_bound);
    if let Some(plan) = plan {
        let fields = [
            ("solver", options.solver.name().to_owned()),
            ("soc_lb", bound.unwrap_or(0).to_string()),
            ("seed", options.seed.to_string()),
            ("k", problem.k().to_string()),
        ];
        let names = groups.names(problem.members().len());
        site.write_plan(&destination.output, destination.format(), plan, &names, &fields)?;
    }

    let search = Search::new(outcome.status, plan, bound, outcome.optimal, outcome.first_plan);
    if destination.json {
        summary::print_json(&search)?;
    } else if plan.is_some() {
        let (file, fleets) =
            (destination.output.display(), summary::fleets(setup.fleets_of(groups)?));
        destination.summarise(&format!("{}\n{fleets}Wrote {file}", search.describe(&problem)))?;
    }
    Ok(match plan {
        Some(_) => ExitCode::SUCCESS,
        None => summary::no_plan(outcome.status, args.solver.search.time_limit),
    })
}
