//! What `agent` and `dispatcher` share.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use serde_json::Value;
use veilpath::Site;
use veilpath_net::{ByteCounts, Failure, PartyOptions, Round};

use super::keygen::read_secret_key;
use super::roster::read_roster;
use super::terms::TermsArgs;
use crate::args::{MapArgs, seconds};
use crate::report;

#[derive(clap::Args)]
pub struct PartyArgs {
    /// The round's roster, from `veilpath roster`
    #[arg(long)]
    roster: PathBuf,
    /// This party's secret key, from `veilpath keygen`
    #[arg(long, value_name = "NAME.key")]
    pub key: PathBuf,
    /// Where the relay listens
    #[arg(long, value_name = "HOST:PORT", value_parser = host_and_port)]
    relay: String,
    /// Give up, naming who is missing, when nothing has happened for this long
    #[arg(long, value_name = "SECONDS", default_value = "60")]
    #[arg(value_parser = seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub map: MapArgs,
    #[command(flatten)]
    terms: TermsArgs,
}

fn host_and_port(text: &str) -> Result<String, &'static str> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => {
            Ok(text.to_owned())
        }
        _ => Err("give a host and a port, such as 127.0.0.1:7450"),
    }
}

impl PartyArgs {
    /// Reads the public files and the key.
    pub fn open(&self, folder: PathBuf) -> Result<(Site, PartyOptions)> {
        let (mut site, roster) = (self.map.open()?, read_roster(&self.roster)?);
        let mut round = Round::new(roster.clone(), site.graph().clone());
        if round.is_err()
            && let Some((earlier, warning)) = site.before_exclusions()
            && let Ok(begun) = Round::new(roster, earlier.graph().clone())
        {
            report::warning(&warning);
            (site, round) = (earlier, Ok(begun));
        }
        let round = Arc::new(round.with_context(|| self.roster.display().to_string())?);
        let mut options =
            PartyOptions::new(round, read_secret_key(&self.key)?, self.relay.clone(), folder);
        (options.timeout, options.notify) =
            (self.timeout, Box::new(|text: &str| report::say(text)));
        Ok((site, options))
    }

    /// Reviews the terms, and returns this party's number.
    pub fn enter(&self, site: &Site, options: &PartyOptions) -> Result<usize> {
        let me = options.round.party(&options.key.public());
        let me = me.with_context(|| self.key.display().to_string())?;
        self.terms.review(&options.round, me, &self.map, site)?;
        Ok(me)
    }

    /// Prints the summary at once, or keeps quiet until [`Self::conclude`] prints JSON.
    pub fn summarise(&self, summary: &str) -> Result<()> {
        if self.json { Ok(()) } else { report::print(summary) }
    }

    pub fn conclude(&self, mut fields: Value, bytes: ByteCounts) -> Result<ExitCode> {
        fields["bytes_sent"] = bytes.bytes_sent.into();
        fields["bytes_received"] = bytes.bytes_received.into();
        if self.json {
            report::print(fields)?;
        }
        Ok(ExitCode::SUCCESS)
    }

    pub fn fail(&self, failure: &Failure, mut fields: Value) -> Result<ExitCode> {
        report::say(format_args!("error: {failure}"));
        if self.json {
            let status =
                if matches!(failure, Failure::TimedOut { .. }) { "timeout" } else { "failed" };
            (fields["status"], fields["error"]) = (status.into(), failure.to_string().into());
            report::print(fields)?;
        }
        Ok(ExitCode::from(if failure.is_bad_input() { 2 } else { 1 }))
    }
}

pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}
