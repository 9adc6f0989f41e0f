//! The protocol without sockets, on a simulated relay and clock.

mod chains;
mod decoding;
mod dispatchers;
mod faults;
pub(crate) mod fixtures;
mod journals;
mod misbehaviour;
mod party;
mod rosters;
mod rounds;
mod site;
pub(crate) mod stand_ins;
mod transcripts;
mod watched;
mod world;
