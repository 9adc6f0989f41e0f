//! `veilpath relay`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use veilpath_net::limits::MAX_WAIT;
use veilpath_net::{Relay, RelayOptions};
use veilpath_privacy::SecretRng;

use super::roster::read_roster;
use crate::args::seconds;
use crate::report;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Only this roster's keys are admitted, in this round and in later ones. The file is read again
    /// when a key is not known
    #[arg(long)]
    roster: PathBuf,
    /// Where to listen; port 0 takes a free one. Other machines need an address such as 0.0.0.0:7450
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7450")]
    listen: String,
    /// Close a connection that is silent for this long
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    #[arg(value_parser = seconds, allow_negative_numbers = true)]
    idle_limit: Duration,
    /// Hold every message back this long, to simulate distance
    #[arg(long, value_name = "MILLISECONDS", default_value_t = 0)]
    #[arg(value_parser = clap::value_parser!(u64).range(..=5_000))]
    delay_ms: u64,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut options = RelayOptions::default();
    options.idle_limit = args.idle_limit.min(MAX_WAIT);
    options.delay = Duration::from_millis(args.delay_ms);
    ensure!(options.idle_limit > 2 * options.delay, "--idle-limit must be over twice --delay-ms");
    let file = args.roster.clone();
    let newest = move || {
        file.is_file()
            .then(|| read_roster(&file))?
            .inspect_err(|error| report::warn(format_args!("{error:#}")))
            .ok()
    };
    let relay = Relay::bind(&args.listen, &read_roster(&args.roster)?, newest, options)
        .with_context(|| format!("cannot listen on {:?}; give a free HOST:PORT", args.listen))?;
    report::print(format_args!("listening on {}", relay.address()?))?;
    relay.serve(SecretRng::from_os()?, &|line| report::say(line))
}
