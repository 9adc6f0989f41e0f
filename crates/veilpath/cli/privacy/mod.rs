//! The commands that measure privacy.

mod audit;
mod simulate;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Say whether a run keeps its promise of k, from its public files alone
    #[command(after_help = "Example:\n  veilpath audit run\n\n\
        Exit status: 0 the promised k holds; 1 it does not; 2 bad input or usage.")]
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
