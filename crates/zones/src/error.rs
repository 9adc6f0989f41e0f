//! Why refinement fails.

use veilpath_core::{ModelError, Stopped, Violation};

/// Why there is no refined plan.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RefineError {
    /// The input plan is invalid; this is its first violation.
    #[error("the plan to refine is invalid: {0}")]
    InvalidInput(Violation),
    /// The time limit passed or the flag was set. There is no partial result, since every party
    /// must arrive at the same one; the input plan is still good.
    #[error("refinement was stopped before it finished")]
    Interrupted,
    /// The plan or its zones are past a limit.
    #[error(transparent)]
    TooLarge(#[from] ModelError),
    /// The refined plan failed its check. This is a fault in veilpath.
    #[error("internal error: the refined plan failed the check and is withheld: {0}")]
    Withheld(String),
}

impl From<Stopped> for RefineError {
    fn from(_: Stopped) -> Self {
        Self::Interrupted
    }
}
