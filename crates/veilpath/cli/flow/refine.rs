//! `veilpath refine`.

use std::path::{PathBuf, absolute};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use serde_json::json;
use veilpath::ErrorKind;
use veilpath_store::Output;

use super::check::Source;
use super::destination::{self, Destination};
use super::summary;
use crate::args::RefineArgs;
use crate::report;
use crate::wording::worded;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    refine: RefineArgs,
    /// The public seed of random zones
    #[arg(short, long, default_value_t = 0)]
    seed: u64,
    /// Threads to use, which never change the result; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
    #[command(flatten)]
    destination: Destination,
    /// Also write the zones, in the format of the paper's authors
    #[arg(long, value_name = "FILE")]
    zones_out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let Args { source, destination, .. } = args;
    let (map, groups) = (Some(source.map.map.as_path()), source.input.as_deref());
    let mask = source.map.keep_out.as_deref();
    destination.verify(&[map, mask, groups])?;
    if let Some(file) = &args.zones_out {
        destination::verify(file, &[map, mask, groups, Some(&source.plan)])?;
        ensure!(
            !destination::is_stdout(file),
            "the zones cannot go to standard output; give a file"
        );
        ensure!(
            absolute(file)? != absolute(&destination.output)?,
            "-o and --zones-out name the same file; give two"
        );
    }
    let mut options = args.refine.options(args.seed, args.threads);
    options.keep_zones = args.zones_out.is_some();

    let (site, file) = source.read()?;
    let refined =
        file.and_then(|file| Ok((veilpath::refine(&file.problem, &file.plan, &options)?, file)));
    let (refinement, file) = match refined {
        Err(error) if error.kind() == ErrorKind::InvalidPlan => {
            let violation = worded(error.message());
            report::say(format_args!("invalid: {}: {violation}", source.plan.display()));
            return Ok(ExitCode::FAILURE);
        }
        other => other?,
    };

    if let Some((path, zones)) = args.zones_out.as_ref().zip(refinement.zones.as_ref()) {
        Output::public().write(path, |out| zones.write(out))?;
    }
    let (plan, k) = (&refinement.plan, file.problem.k());
    let fields = [
        ("k", k.to_string()),
        ("zones", options.zones.name().to_owned()),
        ("policy", options.policy.name().to_owned()),
        ("seed", options.seed.to_string()),
    ];
    site.write_plan(&destination.output, destination.format(), plan, &file.names, &fields)?;

    summary::warn_of(&refinement.shortfalls, site.graph(), k);
    let (before, after) = (file.plan.soc(), plan.soc());
    match destination.json {
        true => report::print(json!({
            "status": "solved",
            "soc": after,
            "soc_before_refine": before,
            "makespan": plan.makespan(),
            "groups_below_k": refinement.shortfalls.len(),
        })),
        false => destination.summarise(&format!(
            "Refined: {}\n  sum of costs   {after} ({before} before, {} saved)\nWrote {}",
            summary::size_of(&file.problem),
            before - after,
            destination.output.display()
        )),
    }?;
    Ok(ExitCode::SUCCESS)
}
