//! Observers who try to find the real members, simulated over many runs.
//!
//! Each [`Observer`] faces veilpath as it is, and then veilpath with the matching defence taken
//! away. The second result shows that the observer can succeed, so that the first means something.
//! The weakened ways of choosing mocks live here, out of reach of real runs.

mod error;
mod execution;
mod experiment;
mod features;
mod finding;
mod groups;
mod learner;
mod made_up;
mod metric;
mod observer;
mod rounds;
mod simulate;
mod simulation;
mod site;
mod tuning;
mod weakened;

pub use error::SimulationError;
pub use experiment::Experiment;
pub use finding::{Finding, Warned, Weakened};
pub use made_up::{dock_to_shelf, more_even};
pub use observer::Observer;
pub use simulate::simulate;
