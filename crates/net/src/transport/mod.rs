//! Sockets and threads: the relay, a party's link to it, and the loop that drives a party.

pub(crate) mod frame;
mod journal_file;
mod link;
mod relay;
mod runtime;
#[cfg(test)]
mod tests;

pub use relay::{Relay, RelayOptions};
pub use runtime::{PartyOptions, Running, Solver, Traffic, run_agent, run_dispatcher};
