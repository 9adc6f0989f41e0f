//! The protocol without sockets, on a simulated relay and clock.

mod decoding;
mod faults;
pub(crate) mod fixtures;
mod journals;
mod misbehaviour;
mod rosters;
mod transcripts;
mod watched;
mod world;
