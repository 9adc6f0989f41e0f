//! The commands that measure privacy.

mod audit;
mod simulate;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Say what the public files of runs prove about privacy, and what they do not
    #[command(
        after_help = "Examples:\n  veilpath audit run\n  veilpath audit monday tuesday --typical history.csv\n\n\
        Exit status: 0 no fault was found; 1 one was; 2 bad input or usage."
    )]
    Audit(audit::Args),
    /// Measure how often observers find the real members, with each defence on and off
    #[command(after_help = "Example:\n  \
        veilpath simulate -m examples/depot.map -N 4 -k 3 -r 1 --runs 100")]
    Simulate(Box<simulate::Args>),
}

pub fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Audit(args) => audit::run(&args),
        Command::Simulate(args) => simulate::run(&args),
    }
}
