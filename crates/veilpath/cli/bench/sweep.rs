//! `veilpath bench sweep`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use veilpath_bench::{Shard, Sweep, SweepOptions, run_sweep};
use veilpath_planner::Solver;

use super::{Supervision, duration, say};

#[derive(clap::Args)]
pub struct Arguments {
    /// TOML file of the sweep, such as experiments/short.toml
    sweep: PathBuf,
    /// Folder of the MovingAI maps
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// CSV file to which each result is appended; runs that it already has are skipped
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,
    /// Run only the I-th of N equal shares, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Start no new setting after this long, as in 90, 30m or 1h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    budget: Option<Duration>,
    /// Time limit of each search, in place of the file's
    #[arg(short, long, value_name = "SECONDS", value_parser = duration)]
    time_limit: Option<Duration>,
    /// Time limit of each refinement, in place of the file's
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    refine_time_limit: Option<Duration>,
    /// Stop each search at its first plan
    #[arg(long)]
    first: bool,
    /// Threads of each run, in place of the file's; 0 means one for each core
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    #[command(flatten)]
    supervision: Supervision,
}

pub fn run(arguments: Arguments) -> anyhow::Result<ExitCode> {
    let solvers: Vec<&str> = Solver::ALL.iter().map(|solver| solver.name()).collect();
    let mut sweep = Sweep::read(&arguments.sweep, &solvers)?;
    sweep.time_limit = arguments.time_limit.unwrap_or(sweep.time_limit);
    sweep.refine_time_limit = arguments.refine_time_limit.or(sweep.refine_time_limit);
    sweep.first |= arguments.first;
    sweep.threads = arguments.threads.unwrap_or(sweep.threads);
    let mut options = SweepOptions::default();
    options.data = arguments.data;
    options.shard = arguments.shard.unwrap_or_default();
    options.budget = arguments.budget;
    let runner = arguments.supervision.runner()?;
    let outcome = run_sweep(&runner, &sweep, &options, &arguments.output, &mut say)?;
    let (output, recorded, faults) = (arguments.output.display(), outcome.recorded, outcome.faults);
    say(&format!("{output}: {recorded} runs, of which {faults} crashed, overran or were invalid"));
    if outcome.remaining > 0 {
        say(&format!("{} runs remain; the same command goes on with them", outcome.remaining));
    }
    Ok(ExitCode::from(u8::from(outcome.invalid_plans > 0)))
}
