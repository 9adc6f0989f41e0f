//! The bench commands.

mod refine;
mod selection;
mod suite;
mod sweep;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use veilpath_bench::{Runner, SuiteOutcome};
use veilpath_planner::Solver;

use crate::{clock, report};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Time solvers on a suite of instances, or reproduce the paper's experiments
    #[command(subcommand)]
    Bench(Bench),
}

#[derive(clap::Subcommand)]
pub enum Bench {
    /// Draw the instances that an index file lists, from a seed and the MovingAI files
    Generate {
        /// CSV file with the columns instance, map, agents, k and radius, such as experiments/suites.csv
        index: PathBuf,
        /// Folder of the MovingAI maps and their random-1 scenarios
        #[arg(long, value_name = "DIR")]
        data: PathBuf,
        /// Another seed gives other mocks
        #[arg(short, long, default_value_t = 0)]
        seed: u64,
        /// Folder for the instances and their index.csv
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
    /// Run the instances of an index file, beside peers if any are given
    Run(Box<suite::Arguments>),
    /// Refine the plans that `bench run` has kept
    Refine(Box<refine::Arguments>),
    /// Print the summary of result files of `bench run`
    Summary {
        #[arg(required = true, value_name = "CSV")]
        results: Vec<PathBuf>,
    },
    /// Run or resume a sweep described in a TOML file
    Sweep(sweep::Arguments),
    /// Join the result files of a sweep's shards
    Merge {
        #[arg(required = true, value_name = "CSV")]
        results: Vec<PathBuf>,
        /// The joined file; rows that it already has are kept
        #[arg(short, long, value_name = "CSV")]
        output: PathBuf,
    },
    /// Draw a sweep's cactus plots and refinement table, as HTML and CSV
    Report {
        #[arg(required = true, value_name = "CSV")]
        results: Vec<PathBuf>,
        /// Folder for report.html, cactus.csv and table.csv
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
    },
    /// The launcher through which the other bench commands start each run
    #[command(hide = true)]
    Measure {
        #[arg(long)]
        kill_after: f64,
        #[arg(long)]
        logs: PathBuf,
        program: PathBuf,
        arguments: Vec<OsString>,
    },
}

#[derive(clap::Args)]
struct Supervision {
    /// Kill a run this long after its time limit
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = duration)]
    grace: Duration,
}

impl Supervision {
    fn runner(&self) -> anyhow::Result<Runner> {
        Ok(Runner::new(std::env::current_exe()?, self.grace, clock::interrupt_flag())?)
    }
}

pub fn run(Command::Bench(command): Command) -> anyhow::Result<ExitCode> {
    match command {
        Bench::Run(arguments) => return suite::run(*arguments),
        Bench::Refine(arguments) => return refine::run(*arguments),
        Bench::Generate { index, data, seed, output } => {
            let (index, count) = veilpath_bench::generate(&index, &data, seed, &output)?;
            say(&format!("{}: {count} instances", index.display()));
        }
        Bench::Sweep(arguments) => return sweep::run(arguments),
        Bench::Summary { results } => say(veilpath_bench::summarise(&results)?.trim_end()),
        Bench::Merge { results, output } => {
            let merged = veilpath_bench::merge(&results, &output)?;
            let (runs, repeated, output) = (merged.runs, merged.repeated, output.display());
            say(&format!("{output}: {runs} runs; {repeated} repeated rows left out"));
        }
        Bench::Report { results, output } => {
            for file in veilpath_bench::write_report(&results, &output)? {
                say(&file.display().to_string());
            }
        }
        Bench::Measure { kill_after, logs, program, arguments } => {
            let limit = Duration::try_from_secs_f64(kill_after)?;
            say(&veilpath_bench::measure(&program, &arguments, limit, &logs)?);
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Prints the summary. A plan that the checker refused is a failure.
fn conclude(outcome: &SuiteOutcome) -> ExitCode {
    say(&format!("\n{}", outcome.summary.trim_end()));
    ExitCode::from(u8::from(outcome.invalid_plans > 0))
}

/// Prints a line. The results are in their file, so a closed pipe does not stop a long run.
fn say(line: &str) {
    let _ = report::print(line);
}

fn solver_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Solver::ALL.iter().map(|solver| solver.name()))
}

/// Seconds, or minutes or hours with the suffix `m` or `h`.
fn duration(text: &str) -> Result<Duration, &'static str> {
    let in_unit = |(suffix, unit)| Some((text.strip_suffix(suffix)?, unit));
    let (number, unit) = [('s', 1.0), ('m', 60.0), ('h', 3600.0)]
        .into_iter()
        .find_map(in_unit)
        .unwrap_or((text, 1.0));
    let seconds = number.parse().ok().map(|number: f64| number * unit);
    let seconds = seconds.filter(|seconds| (1e-6..=1e7).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("give a time above 0 and up to 10000000 s, as in 0.5, 30m or 1h")
}
