//! The command line: parsing, and the exit status.

mod bench;
mod flow;
mod network;
mod privacy;
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Privacy-preserving multi-agent path finding.
#[derive(Parser)]
#[command(name = "veilpath", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Flow(flow::Command),
    #[command(flatten)]
    Privacy(privacy::Command),
    #[command(flatten)]
    View(view::Command),
    #[command(flatten)]
    Bench(bench::Command),
    #[command(flatten)]
    Network(network::Command),
}

/// Runs one command. An error that reaches this far is bad input or usage.
pub fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Flow(command) => flow::run(command),
        Command::Privacy(command) => privacy::run(command),
        Command::View(command) => view::run(command),
        Command::Bench(command) => bench::run(command),
        Command::Network(command) => network::run(command),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
