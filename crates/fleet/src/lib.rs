//! One organisation's side of a site that works all day. It holds the secrets, and does no I/O.
//!
//! A [`Fleet`] turns orders into requests for classes, checks what traffic releases, and drives
//! the real members. What it reports, and when, does not depend on which members those are.
//! A [`Simulation`] joins a fleet, traffic and vehicles that stall, on a clock of its own.

mod delays;
mod fleet;
mod simulation;
mod vehicle;

pub use delays::Delays;
pub use fleet::{Fleet, FleetError, Output, Pace};
pub use simulation::{DayError, Simulation, Tally};
