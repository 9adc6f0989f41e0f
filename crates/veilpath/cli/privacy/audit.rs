//! `veilpath audit`.

use std::path::PathBuf;
use std::process::ExitCode;

use veilpath::folder::PublicRun;
use veilpath::{AuditOptions, Site, TripOptions, Trips, Units};

use crate::report;
use crate::wording::worded;

#[derive(clap::Args)]
pub struct Args {
    /// Run folders or their public parts, in the order in which they were driven
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Prove that each group is a rotation between these classes [default: those in the folder]
    #[arg(long, value_name = "FILE")]
    classes: Option<PathBuf>,
    /// Past or typical trips, to test whether the members of a group are equally likely
    #[arg(long, value_name = "FILE", visible_alias = "mocks-like", alias = "history")]
    typical: Option<PathBuf>,
    /// The units of places whose file states none, as for `solve`
    #[arg(long)]
    units: Option<Units>,
    /// Prove that no group follows another [default: only if the run was planned so]
    #[arg(long)]
    no_following: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let runs = args.folders.iter().map(PublicRun::open).collect::<Result<Vec<_>, _>>()?;
    let site = Site::new(runs[0].problem.views().graph().clone());
    let (mut options, mut reading) = (AuditOptions::default(), TripOptions::default());
    (reading.units, options.no_following) = (args.units, args.no_following);
    if let Some(path) = &args.classes {
        let file = site.read_classes(path, &reading)?;
        file.warnings.iter().for_each(report::warning);
        options.classes = Some(file.classes);
    }
    options.typical =
        args.typical.as_ref().map(|path| site.read_trips_with(path, &reading)).transpose()?;
    let mut audit = veilpath::audit_runs(&runs, &options)?;
    for warning in options.typical.iter().flat_map(Trips::typed_warnings) {
        audit.verdict += &format!(" Warning: {}.", worded(warning.message()));
    }
    report::print(if args.json { serde_json::to_string(&audit)? } else { audit.to_string() })?;
    Ok(if audit.holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
