//! `veilpath dispatcher`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;
use veilpath_net::run_dispatcher;

use super::party::{PartyArgs, milliseconds};
use crate::clock;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The tasks to deal, if the roster's mocks come from a pool
    #[arg(short, long, visible_alias = "pool", value_name = "TASKS")]
    input: Option<PathBuf>,
    /// A private folder for the record of each round. Run again into the same folder to resume
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    party: PartyArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (site, options) = args.party.open(args.output.clone())?;
    args.party.enter(&site, &options)?;
    let pool = args.party.map.read_trips(&site, args.input.as_deref())?;
    let mut running = run_dispatcher(options, pool.map(|tasks| tasks.members()))?;
    let dispatched = match running.result() {
        Ok(dispatched) => dispatched,
        Err(failure) => return args.party.fail(&failure, json!({})),
    };
    let fields = json!({
        "status": "dispatched",
        "dispatched_ms": milliseconds(clock::elapsed()),
        "tries": dispatched.tries,
        "rounds": dispatched.rounds,
    });
    args.party.summarise("The mocks are chosen")?;
    args.party.conclude(fields, running.finish())
}
