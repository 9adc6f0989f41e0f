//! The model that every other veilpath crate shares. It knows neither files nor secrets.
//!
//! A [`Graph`] and the agents' sensors make [`Views`], the one conflict relation. Views and the
//! published groups make a [`Problem`]. A [`Plan`] answers it, and [`check`] judges the answer.

mod adjacency;
mod check;
mod classes;
mod clock;
mod error;
mod event;
mod exclusions;
mod graph;
pub mod limits;
mod message;
mod plan;
mod problem;
mod sensor;
mod spatial_index;
#[doc(hidden)]
pub mod threads;
mod vertex;
mod view;
mod view_size;
mod views;
mod warning;

#[doc(hidden)]
pub use check::check_without_entries;
pub use check::{Stage, Violation, check, check_paths, violations};
pub use classes::{Class, ClassError, Classes, StationIndex};
#[doc(hidden)]
pub use clock::{Clock, Stopped};
pub use error::ModelError;
pub use event::{Event, EventKind};
pub use graph::{Cell, Frame, Graph, Place, Station};
pub use message::{Argument, Message};
pub use plan::Plan;
#[doc(hidden)]
pub use plan::drop_final_waits;
pub use problem::{End, Member, Problem, ProblemError};
pub use sensor::Sensor;
pub use vertex::{UNREACHABLE, Vertex};
pub use views::{AgentProfile, Views};
pub use warning::{Warning, WarningKind};
