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
    /// Members that start where a member of an earlier run ended, while others of their group do not.
    pub broken_chains: Recurrence,
    /// Places that keep coming back in one agent's groups, while the other places change.
    pub habits: Recurrence,
    /// Whether each group can be followed from run to run. If not, most habits go unseen.
    pub is_linked: bool,
}

impl AcrossRuns {
    /// `runs` are on one map, in the order in which they were driven. `is_drawn` says whether any
    /// has drawn mocks.
    pub(super) fn of(runs: &[&Problem], typical: &[Member], is_drawn: bool) -> Self {
        let history = History::new(runs);
        let mut found = Self {
            repeated_members: repeats::find(&history, typical),
            broken_chains: chains::find(&history),
            habits: habits::find(&history, typical),
            is_linked: history.is_linked,
        };
        if !is_drawn {
            // Rotations overlap in part only if the classes have changed, and never by chance.
            for it in [&mut found.repeated_members, &mut found.broken_chains, &mut found.habits] {
                (it.by_chance, it.is_telling) = (0.0, it.found > 0);
            }
        }
        found
    }
}
