//! `veilpath bench refine`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use veilpath_bench::{RefineJob, RefineSettings, Refiner, refine_suite};

use super::selection::SelectionArgs;
use super::{Supervision, conclude, duration, say};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    instances: SelectionArgs,
    /// The folder that `bench run --keep-plans` has filled
    #[arg(long, value_name = "DIR")]
    plans: PathBuf,
    /// The solver or peer whose plans to refine
    #[arg(long, value_name = "NAME", default_value = "auto")]
    solver: String,
    /// ZONES/POLICY or authors=PATH; may be repeated [default: as `veilpath refine`]
    #[arg(long)]
    refiner: Vec<Refiner>,
    /// A new CSV file for the results
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,
    /// Time limit of each run
    #[arg(short, long, value_name = "SECONDS", default_value = "300", value_parser = duration)]
    time_limit: Duration,
    /// The seed of random zones
    #[arg(short, long, default_value_t = 0)]
    seed: u64,
    /// Threads of each run; 0 means one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
    #[command(flatten)]
    supervision: Supervision,
}

pub fn run(arguments: Arguments) -> anyhow::Result<ExitCode> {
    let Arguments { instances, plans, solver, refiner, time_limit, seed, threads, .. } = arguments;
    let job = RefineJob {
        selection: instances.selection(),
        plans,
        solver,
        refiners: if refiner.is_empty() { vec![Refiner::default()] } else { refiner },
        settings: RefineSettings { time_limit, seed, threads },
    };
    let runner = arguments.supervision.runner()?;
    Ok(conclude(&refine_suite(&runner, &instances.index, &job, &arguments.output, &mut say)?))
}
