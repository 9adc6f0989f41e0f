//! What a caller asks of refinement.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// How far the zones reach beyond the initial ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extension {
    /// No further: the vertices from which a group senses nothing that its members do not.
    Initial,
    /// The paper's extension: at each step the groups take turns to add a random neighbour.
    Random,
    /// Members take turns to claim a shorter path that is clear of the other groups' zones.
    #[default]
    Directed,
}

impl Extension {
    /// Every extension.
    pub const ALL: &[Self] = &[Self::Initial, Self::Random, Self::Directed];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Initial => "initial",
            Self::Random => "random",
            Self::Directed => "directed",
        }
    }
}

/// Whether the refined members of one group may meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// They stay on k different vertices at every step, so an observer has k places to look.
    #[default]
    KeepK,
    /// Each takes its shortest path in the zone, even where that leaves fewer than k places.
    Paper,
}

impl Policy {
    /// Every policy.
    pub const ALL: &[Self] = &[Self::KeepK, Self::Paper];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::KeepK => "keep-k",
            Self::Paper => "paper",
        }
    }
}

/// How to refine. Start from `RefineOptions::default()` and set fields.
///
/// The result depends on `zones`, `policy`, `seed` and `effort`, and on no other field.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RefineOptions {
    /// Which zones to refine in.
    pub zones: Extension,
    /// Whether a group's members may meet.
    pub policy: Policy,
    /// The public seed of [`Extension::Random`].
    pub seed: u64,
    /// Multiplies the search that [`Extension::Directed`] may do, which is counted in vertices
    /// and not in time. Only large plans use up the default of 1.
    pub effort: u32,
    /// How many threads to use; 0 means one for each core.
    pub threads: usize,
    /// Give up with [`Interrupted`](crate::RefineError::Interrupted) after this long. Default: never.
    pub time_limit: Option<Duration>,
    /// Set this flag to give up with [`Interrupted`](crate::RefineError::Interrupted).
    pub cancel: Option<Arc<AtomicBool>>,
    /// Whether to return the zones too, which takes extra time and memory.
    pub keep_zones: bool,
}

impl Default for RefineOptions {
    fn default() -> Self {
        Self {
            zones: Extension::default(),
            policy: Policy::default(),
            seed: 0,
            effort: 1,
            threads: 0,
            time_limit: None,
            cancel: None,
            keep_zones: false,
        }
    }
}
