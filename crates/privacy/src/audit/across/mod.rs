//! What several runs give away together, though each may be sound alone.
//!
//! The observer looks for places and trips that recur while their companions change. Mocks recur
//! by chance too, so each count stands beside what chance would give. Groups that recur whole say
//! nothing, which is why runs with classes show none of this.

mod chains;
mod chance;
mod habits;
mod history;
mod recurrence;
mod repeats;

use serde::Serialize;
use veilpath_core::{Member, Problem};

use self::history::History;
pub use self::recurrence::{Overlap, Recurrence};

/// What an observer who keeps every run can link.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AcrossRuns {
    /// Trips that are members of two different groups.
    pub repeated_members: Recurrence,
    /// Members that start where a member of the run before ended, while others of their group do not.
    pub broken_chains: Recurrence,
    /// Places that keep coming back in one agent's groups, while the other places change.
    pub habits: Recurrence,
}

impl AcrossRuns {
    /// `runs` are on one map, in the order in which they were driven.
    pub(super) fn of(runs: &[&Problem], typical: &[Member]) -> Self {
        let history = History::new(runs);
        Self {
            repeated_members: repeats::find(&history, typical),
            broken_chains: chains::find(&history),
            habits: habits::find(&history, typical),
        }
    }
}
