//! `veilpath bench run`.

use std::path::PathBuf;
use std::process::ExitCode;

use veilpath_bench::{Contender, SuiteOptions, run_suite};

use super::selection::SelectionArgs;
use super::{Supervision, conclude, duration, say, solver_names};
use crate::solver_args::{LocalArgs, SearchArgs};

#[derive(clap::Args)]
#[command(mut_arg("time_limit", |it| it.help("Time limit of each run").value_parser(duration)))]
pub struct Arguments {
    #[command(flatten)]
    instances: SelectionArgs,
    /// CSV file to which each result is appended
    #[arg(short, long, value_name = "CSV")]
    output: PathBuf,
    /// Solvers of veilpath to run, separated by commas
    #[arg(long, value_delimiter = ',', default_value = "auto", value_parser = solver_names())]
    solver: Vec<String>,
    /// Also time a peer: authors-lacam, authors-pibt, lacam0, lacam0-anytime or lacam3
    #[arg(long, value_name = "KIND=PATH")]
    peer: Vec<Contender>,
    /// Run the peers and not veilpath
    #[arg(long, requires = "peer", conflicts_with = "solver")]
    peers_only: bool,
    /// Run each solver this often and record the medians
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    repeats: u16,
    /// Work on this many instances at once, which suits solvers with one thread
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// Keep each plan in this folder as <instance>.<solver>.txt
    #[arg(long, value_name = "DIR")]
    keep_plans: Option<PathBuf>,
    /// Add the missing runs to an output file that already has results
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    supervision: Supervision,
    /// Further arguments for `veilpath plan`
    #[arg(last = true)]
    plan_arguments: Vec<String>,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    local: LocalArgs,
}

pub fn run(arguments: Arguments) -> anyhow::Result<ExitCode> {
    let veilpath = std::env::current_exe()?;
    let mut options = SuiteOptions::default();
    options.selection = arguments.instances.selection();
    if !arguments.peers_only {
        let ours = arguments.solver.iter().map(|solver| Contender::ours(&veilpath, solver));
        options.contenders.extend(ours);
    }
    options.contenders.extend(arguments.peer);
    options.search.time_limit = arguments.search.time_limit;
    options.search.first = arguments.search.first;
    options.search.seed = arguments.search.seed;
    options.search.threads = arguments.local.threads;
    options.search.plan_arguments = arguments.plan_arguments;
    options.search.plan_arguments.extend(arguments.local.no_swap.then(|| "--no-swap".to_owned()));
    options.repeats = arguments.repeats.into();
    options.jobs = arguments.jobs.into();
    options.keep_plans = arguments.keep_plans;
    options.resume = arguments.resume;
    let runner = arguments.supervision.runner()?;
    let index = &arguments.instances.index;
    Ok(conclude(&run_suite(&runner, index, &options, &arguments.output, &mut say)?))
}
