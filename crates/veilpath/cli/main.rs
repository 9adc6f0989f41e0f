//! The `veilpath` command: parsing, and the exit status.

mod args;
mod bench;
mod clock;
mod flow;
mod network;
mod privacy;
mod report;
mod solver_args;
mod view;
mod wording;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use veilpath::ErrorKind;
use veilpath::cause::StoreError;

/// Privacy-preserving multi-agent path finding.
#[derive(Parser)]
#[command(name = "veilpath", version)]
#[command(after_help = "Example:\n  \
    veilpath solve -m examples/depot.map -i examples/depot-trips.csv \
        --classes examples/depot-classes.csv -r 1 -t 1 -o run\n\n\
    Exit status: 0 done; 1 no plan, or the plan is invalid; 2 bad input or usage.")]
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
    /// Print a script that completes this program's options in a shell
    #[command(after_help = "Example:\n  source <(veilpath completions bash)")]
    Completions {
        /// The shell to write for
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    clock::elapsed();
    let result = match Cli::parse().command {
        Command::Flow(command) => flow::run(command),
        Command::Privacy(command) => privacy::run(command),
        Command::View(command) => view::run(command),
        Command::Bench(command) => bench::run(command),
        Command::Network(command) => network::run(command),
        Command::Completions { shell } => completions(shell),
    };
    result.unwrap_or_else(|error| {
        if error.chain().any(is_closed_pipe) {
            return ExitCode::SUCCESS;
        }
        report::say(format_args!("error: {}", wording::failure(&error)));
        match error.downcast_ref().map(veilpath::Error::kind) {
            Some(ErrorKind::Clash | ErrorKind::InvalidPlan | ErrorKind::Internal) => {
                ExitCode::FAILURE
            }
            _ => ExitCode::from(2),
        }
    })
}

/// Whether the reader of an output file went away. A broken socket is not that.
fn is_closed_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    cause.downcast_ref().and_then(StoreError::io_kind) == Some(io::ErrorKind::BrokenPipe)
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "veilpath", &mut script);
    report::print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(ExitCode::SUCCESS)
}
