//! Safe zones, and the refinement of plans inside them: PPfPP of Lev Lehman, Stern and Shani,
//! *Privacy Preserving Multi Agent Path Finding*, section "Improving Solution Quality".
//!
//! A group's zone holds, for each step, the vertices that its agent may use unseen whatever the
//! others do in theirs. [`refine`] derives the zones from a plan and shortens every member's path
//! inside them. It sees public data only, so it cannot favour a real member, and it gives the same
//! result on every platform and with any number of threads.
//!
//! A member's *siblings* are the other members of its group. A group's *fleet mates* are the other
//! groups of its fleet. Two vertices are in *contact* if an agent on one would see or be seen by an
//! agent on the other.

mod bucket_queue;
mod context;
mod error;
mod heuristic;
mod initial;
mod options;
mod proposal;
mod random;
mod refine;
mod replan;
mod reservations;
mod shortfall;
mod sipp;
mod space;
mod timeline;
mod tuning;
mod verify;
mod zones;

pub use error::RefineError;
pub use options::{Extension, Policy, RefineOptions};
pub use refine::{Refinement, refine};
pub use shortfall::{Shortfall, shortfalls};
pub use timeline::Interval;
pub use zones::Zones;
