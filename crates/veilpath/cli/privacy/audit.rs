//! `veilpath audit`.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::report;

#[derive(clap::Args)]
pub struct Args {
    /// A run folder, or its public part
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Past or typical trips, to judge how unequal each group's members look
    #[arg(long, value_name = "FILE", visible_alias = "mocks-like")]
    typical: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let audit = veilpath::audit(&args.folder, args.typical.as_deref())?;
    report::print(if args.json { serde_json::to_string(&audit)? } else { audit.to_string() })?;
    Ok(if audit.holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
