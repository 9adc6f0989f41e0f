//! `veilpath check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use serde_json::json;
use veilpath::folder::PublicRun;
use veilpath::{ErrorKind, Plan, PlanFile, Problem, Stage, Violation};

use super::summary;
use crate::args::{MapArgs, SetupArgs};
use crate::report;
use crate::wording::worded;

/// A plan to read, and what it is a plan for.
#[derive(clap::Args)]
#[group(args = ["plan"])]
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
#[command(mut_args = unless_folder)]
pub struct Args {
    /// In place of --plan, a run folder or its public part, whose plans or trace are judged
    #[arg(value_name = "DIR", conflicts_with_all = ["plan", "input", "refined", "MapArgs", "SetupArgs"])]
    folder: Option<PathBuf>,
    /// Let the members of one group meet, as a refined plan may
    #[arg(long)]
    refined: bool,
    /// Print one JSON object in place of the verdict
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Option<Source>,
}

fn unless_folder(argument: clap::Arg) -> clap::Arg {
    match argument.is_required_set() {
        true => argument.required(false).required_unless_present("folder"),
        false => argument,
    }
}

/// Judges all plans of a folder, and returns the one that the agents follow.
fn check_folder(folder: &Path) -> Result<(Problem, Plan), veilpath::Error> {
    let run = PublicRun::open(folder)?;
    let mut followed = None;
    for (plan, stage) in [(run.plan()?, Stage::Planned), (run.refined()?, Stage::Refined)] {
        plan.iter().try_for_each(|plan| veilpath::check(&run.problem, plan, stage))?;
        followed = plan.or(followed);
    }
    Ok((run.problem, followed.ok_or(Violation::Empty)?))
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let stage = if args.refined { Stage::Refined } else { Stage::Planned };
    let (path, checked) = match (&args.folder, &args.source) {
        (Some(folder), _) => (folder, check_folder(folder)),
        (None, Some(source)) => {
            let check = |PlanFile { problem, plan, .. }| {
                veilpath::check(&problem, &plan, stage)?;
                Ok((problem, plan))
            };
            (&source.plan, source.read()?.1.and_then(check))
        }
        (None, None) => bail!("give a run folder, or -m and --plan"),
    };
    match checked {
        Ok((problem, plan)) => {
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
            report::say(format_args!("invalid: {}: {violation}", path.display()));
            Ok(ExitCode::FAILURE)
        }
        Err(error) => Err(error.into()),
    }
}
