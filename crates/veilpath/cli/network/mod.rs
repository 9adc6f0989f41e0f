//! The commands that run the protocol between separate parties.

mod agent;
mod dispatcher;
mod history;
mod keygen;
mod party;
mod record;
mod relay;
mod remedy;
mod roster;
mod terms;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a party's pair of keys
    #[command(after_help = "Example:\n  veilpath keygen -o alice.key")]
    Keygen(keygen::Args),
    /// Write the public terms of one round between separate parties
    #[command(after_help = "Example:\n  \
        veilpath roster --round monday-1 -m site.map -k 3 -r 1 --agent alice.pub bob.pub \\\n    \
        --classes classes.csv -o roster.json")]
    Roster(Box<roster::Args>),
    /// Forward encrypted messages between the parties of a roster
    #[command(
        after_help = "Example:\n  veilpath relay --roster roster.json --listen 127.0.0.1:7450"
    )]
    Relay(relay::Args),
    /// Plan with other parties, knowing only one's own trip
    #[command(after_help = "Example:\n  \
        veilpath agent --roster roster.json --key alice.key --relay 127.0.0.1:7450 -m site.map \\\n    \
        -i trip.csv -o run")]
    Agent(agent::Args),
    /// Choose the agents' mocks, alone or as one of three that learn nothing
    #[command(after_help = "Example:\n  \
        veilpath dispatcher --roster roster.json --key dana.key --relay 127.0.0.1:7450 \\\n    \
        -m site.map -o journals")]
    Dispatcher(dispatcher::Args),
}

pub fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Keygen(args) => keygen::run(&args),
        Command::Roster(args) => roster::run(&args),
        Command::Relay(args) => relay::run(&args),
        Command::Agent(args) => agent::run(&args),
        Command::Dispatcher(args) => dispatcher::run(&args),
    }
}
