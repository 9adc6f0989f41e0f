//! The commands of the main flow.

mod check;
mod classes;
mod day;
mod destination;
mod dispatch;
mod plan;
mod refine;
mod solve;
mod summary;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Split a site's stations into classes, whose stations are each other's mocks
    #[command(after_help = "Example:\n  \
        veilpath classes -m examples/depot.map --stations examples/depot-stations.csv \\\n    \
        --history examples/depot-history.csv -k 3 -r 1 -o classes.csv")]
    Classes(classes::Args),
    /// Hide each trip among mocks, plan, refine, and give each agent its own path
    #[command(after_help = "Example:\n  \
        veilpath solve -m examples/depot.map -i examples/depot-trips.csv \
        --classes examples/depot-classes.csv -r 1 -t 1 -o run")]
    Solve(solve::Args),
    /// Run a site for a day: orders as they come, shuffles, and vehicles that are late
    #[command(after_help = "Examples:\n  \
        veilpath run -m examples/depot.map --classes examples/depot-classes.csv -r 1 \\\n    \
        --vehicles examples/depot-vehicles.csv --orders examples/depot-orders.csv --delays 0.02:10 -o day\n  \
        veilpath run -m examples/depot.map -k 1 -r 0 --lockstep -N 50 --steps 500 -o classic")]
    Run(day::Args),
    /// Hide each trip among mocks and publish the groups, without planning
    #[command(after_help = "Example:\n  \
        veilpath dispatch -m examples/depot.map -i examples/depot-trips.csv \
        --classes examples/depot-classes.csv -r 1 -o run")]
    Dispatch(dispatch::Args),
    /// Find a path for every member of public groups
    #[command(after_help = "Example:\n  \
        veilpath plan -m examples/depot.map -i examples/depot.scen -k 2 -r 1 --first -o plan.txt")]
    Plan(plan::Args),
    /// Shorten the paths of a plan inside each group's safe zone
    #[command(after_help = "Example:\n  \
        veilpath refine -m examples/depot.map --plan plan.txt -k 2 -r 1 -o refined.txt")]
    Refine(refine::Args),
    /// Judge a run folder, or a plan from this or any other solver
    #[command(after_help = "Example:\n  \
        veilpath check -m examples/depot.map --plan plan.txt -k 2 -r 1 -i examples/depot.scen")]
    Check(check::Args),
}

pub fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Classes(args) => classes::run(&args),
        Command::Solve(args) => solve::run(&args),
        Command::Run(args) => day::run(&args),
        Command::Dispatch(args) => dispatch::run(&args),
        Command::Plan(args) => plan::run(&args),
        Command::Refine(args) => refine::run(&args),
        Command::Check(args) => check::run(&args),
    }
}
