//! Sockets and threads: the relay, a party's link to it, and the loop that drives a party.

mod client;
pub(crate) mod frame;
mod journal_file;
mod relay;
mod runtime;
#[cfg(test)]
mod tests;

pub use relay::{Relay, RelayOptions};
pub use runtime::{
    ByteCounts, PartyOptions, Running, SolveFn, run_agent, run_dispatcher, stand_down,
};
