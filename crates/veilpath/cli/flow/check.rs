//! `veilpath check`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;
use veilpath::{ErrorKind, PlanFile, Stage, Violation};

use super::summary;
use crate::args::{MapArgs, SetupArgs};
use crate::report;
use crate::wording::worded;

/// A plan to read, and what it is a plan for.
#[derive(clap::Args)]
pub struct Source {
    /// A LaCAM result, our JSON, a paths.txt or a libMultiRobotPlanning schedule
    #[arg(long)]
    pub plan: PathBuf,
    /// The starts and goals that the plan must have, in blocks of k rows [default: its own]
    #[arg(short, long, visible_alias = "scen", alias = "groups", value_name = "GROUPS")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub map: MapArgs,
    #[command(flatten)]
    setup: SetupArgs,
}

impl Source {
    /// The inner error is one in the plan's file.
    pub fn read(&self) -> Result<(veilpath::Site, Result<PlanFile, veilpath::Error>)> {
        let (site, groups) = self.map.open_with_trips(self.input.as_deref())?;
        let file = site.read_plan(&self.plan, &self.setup.setup(&site)?, groups.as_ref());
        file.iter().flat_map(|file| &file.typed_warnings).for_each(report::warning);
        Ok((site, file))
    }
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Let the members of one group meet, as a refined plan may
    #[arg(long)]
    refined: bool,
    /// Print one JSON object in place of the verdict
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Source,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let stage = if args.refined { Stage::Refined } else { Stage::Planned };
    let (_, file) = args.source.read()?;
    let checked = file.and_then(|file| {
        veilpath::check(&file.problem, &file.plan, stage)?;
        Ok(file)
    });
    match checked {
        Ok(PlanFile { problem, plan, .. }) => {
            let (soc, makespan, size) = (plan.soc(), plan.makespan(), summary::size_of(&problem));
            match args.json {
                true => report::print(json!({"valid": true, "soc": soc, "makespan": makespan})),
                false => report::print(format_args!(
                    "valid: {size}, sum of costs {soc}, makespan {makespan}"
                )),
            }?;
            Ok(ExitCode::SUCCESS)
        }
        Err(error) if error.kind() == ErrorKind::InvalidPlan => {
            let violation = worded(error.message());
            if args.json {
                report::print(json!({
                    "valid": false,
                    "violation": violation,
                    "step": error.violation().and_then(Violation::step),
                    "members": error.violation().map_or(&[][..], Violation::members),
                }))?;
            }
            report::say(format_args!("invalid: {}: {violation}", args.source.plan.display()));
            Ok(ExitCode::FAILURE)
        }
        Err(error) => Err(error.into()),
    }
}
