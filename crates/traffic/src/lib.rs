//! Traffic control for a site that works all day. It knows no secret, and does no I/O.
//!
//! Fleets send [`Report`]s: the class that a group wants next, and how far the group has come.
//! [`Traffic`] answers with [`Notice`]s, which release the plan one step at a time. Every party
//! enters them in a [`Ledger`] of its own, which checks each step and says who may begin which.

mod control;
mod goals;
mod journey;
mod layout;
mod ledger;
mod marks;
mod message;
mod route;
mod schedule;
mod tuning;

pub use control::{Traffic, TrafficError, TrafficOptions};
pub use layout::{Layout, LayoutError};
pub use ledger::{Breach, Ledger, Pending};
pub use message::{Action, Notice, Report, Request};
