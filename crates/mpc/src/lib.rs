//! Secure selection, the paper's DisCSP: three dispatchers choose everyone's mocks, and none of
//! them learns a trip, a mock or a failed attempt. There is no I/O here.
//!
//! Agents [`share`] their trips. Each dispatcher runs a [`Party`], and each agent may then
//! [`combine`] its own mocks. [`twin`] is the same computation in plain text.
//!
//! The sharing is that of Araki, Furukawa, Lindell, Nof and Ohara (CCS 2016). It is secure against
//! one dispatcher that follows the protocol and pools its knowledge with no other. One that cheats
//! can choose every mock, and so learn every trip. It is unaudited.

mod bits;
mod candidates;
mod circuit;
mod group_starts;
mod inputs;
mod party;
mod selection;
mod setup;
mod sharing;
mod streams;
mod table;
mod twin;

pub use candidates::Candidates;
pub use circuit::Verdict;
pub use group_starts::GroupStarts;
pub use party::{Party, combine, share};
pub use selection::{MAX_TRIES, Selection, SelectionError};
pub use streams::Seed;
pub use twin::twin;
