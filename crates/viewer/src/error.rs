//! Why something cannot be shown.

use veilpath_core::{ModelError, Violation};

/// Data that makes no picture. A plan that merely breaks the rules is shown, with its violations.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ViewError {
    /// The plan is empty, or has not one path for each member.
    #[error("there is nothing to show: {0}")]
    Shape(Violation),
    /// A list is not as long as the plan needs.
    #[error("{found} {what} were given, but the plan needs {expected}")]
    Count {
        /// The things counted.
        what: &'static str,
        /// How many were given.
        found: usize,
        /// How many are needed.
        expected: usize,
    },
    /// A number is past the last of its kind.
    #[error("there is no {what} {value}; give a number from 0 to {last}")]
    OutOfRange {
        /// What the number names.
        what: &'static str,
        /// The number given.
        value: usize,
        /// The highest one accepted.
        last: usize,
    },
    /// Something was asked for that the scene was not given.
    #[error("there is no {0} to show")]
    Missing(&'static str),
    /// The plan is past one of the limits.
    #[error(transparent)]
    TooLarge(#[from] ModelError),
}

impl ViewError {
    pub(crate) fn unless_below(what: &'static str, value: usize, count: usize) -> Result<(), Self> {
        if value < count { Ok(()) } else { Err(Self::OutOfRange { what, value, last: count - 1 }) }
    }

    pub(crate) fn unless_equal(
        what: &'static str,
        found: usize,
        expected: usize,
    ) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::Count { what, found, expected }) }
    }
}
