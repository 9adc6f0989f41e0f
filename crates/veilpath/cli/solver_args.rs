//! The solver's flags, in the parts that different commands take.

use std::time::Duration;

use veilpath::{Solver, SolverOptions};

use crate::args::{named, seconds};
use crate::{clock, report};

// When a search ends, and its seed.
#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct SearchArgs {
    /// Bounds the whole command; may be fractional
    #[arg(short, long, value_name = "SECONDS", default_value = "10", alias = "time_limit_sec")]
    #[arg(value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Duration,
    /// Stop at the first valid plan
    #[arg(long)]
    pub first: bool,
    /// The public seed; it never affects the mocks
    #[arg(short, long, default_value_t = 0)]
    pub seed: u64,
}

// Which solver searches.
#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct AlgorithmArgs {
    /// The search algorithm
    #[arg(long, default_value = "auto", ignore_case = true)]
    #[arg(value_parser = named(Solver::ALL, Solver::name))]
    pub solver: Solver,
}

// What the machine that searches decides for itself.
#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct LocalArgs {
    /// Threads to use; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub threads: usize,
    /// Turn off the swap operation of PIBT and LaCAM*
    #[arg(long)]
    pub no_swap: bool,
}

#[derive(clap::Args)]
pub struct SolverArgs {
    #[command(flatten)]
    pub search: SearchArgs,
    #[command(flatten)]
    algorithm: AlgorithmArgs,
    #[command(flatten)]
    local: LocalArgs,
}

impl SolverArgs {
    /// The options for a search that starts now: it has what is left of the time limit, shows its
    /// progress on a terminal, and stops on Ctrl-C.
    pub fn for_command(&self) -> SolverOptions {
        let Self { search, algorithm, local } = self;
        let mut options = SolverOptions::default();
        (options.solver, options.time_limit) =
            (algorithm.solver, clock::left_of(search.time_limit));
        (options.first, options.seed) = (search.first, search.seed);
        (options.threads, options.swap) = (local.threads, !local.no_swap);
        (options.cancel, options.progress) = (Some(clock::interrupt_flag()), report::progress());
        options
    }
}
