//! Why a step of the flow failed.

use std::{fmt, io, path::Path};

use veilpath_core::{ModelError, ProblemError, Violation};
use veilpath_formats::{FormatError, InvalidPlan};
use veilpath_planner::SolveError;
use veilpath_privacy::{MockError, NoEntropy};
use veilpath_zones::RefineError;

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an option is malformed, contradicts another, or is past a limit.
    Input,
    /// The operating system refused, for example to open a file.
    Io(io::ErrorKind),
    /// The input shows, without any search, that no plan exists.
    Unsolvable,
    /// A plan breaks a rule.
    InvalidPlan,
    /// Groups that were chosen independently conflict.
    Clash,
    /// The run folder holds other groups or is in use. It has been left as it was.
    Folder,
    /// Refinement was cancelled or ran out of time.
    Interrupted,
    /// A plugged-in solver failed, or veilpath has a fault.
    Internal,
}

/// A failure, with a message that names the cause.
///
/// The message about a malformed file of trips may quote a place, and is for the file's owner.
/// `Debug` leaves such a message out.
pub struct Error {
    kind: ErrorKind,
    message: String,
    is_secret: bool,
    violation: Option<Box<Violation>>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), is_secret: false, violation: None }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn io(path: &Path, verb: &str, cause: &io::Error) -> Self {
        let message = format!("{}: cannot be {verb}: {cause}", path.display());
        Self::new(ErrorKind::Io(cause.kind()), message)
    }

    /// Marks an error in a file that may hold real trips.
    pub(crate) fn secret(self) -> Self {
        Self { is_secret: true, ..self }
    }

    /// Says where the error is, in front of its message.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Adds advice after the message.
    pub(crate) fn advise(self, advice: impl fmt::Display) -> Self {
        Self { message: format!("{}; {advice}", self.message), ..self }
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The rule that an invalid plan breaks first, unless the plan does not even fit the map.
    pub fn violation(&self) -> Option<&Violation> {
        self.violation.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = if self.is_secret { "<shown by Display only>" } else { &self.message };
        f.debug_struct("Error").field("kind", &self.kind).field("message", &message).finish()
    }
}

impl std::error::Error for Error {}

impl From<FormatError> for Error {
    fn from(error: FormatError) -> Self {
        Self::new(error.io_kind().map_or(ErrorKind::Input, ErrorKind::Io), error)
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::input(error)
    }
}

impl From<ProblemError> for Error {
    fn from(error: ProblemError) -> Self {
        match error {
            ProblemError::Unreachable(..) | ProblemError::Shared(..) | ProblemError::InView(..) => {
                Self::new(ErrorKind::Unsolvable, error)
            }
            _ => Self::input(error),
        }
    }
}

impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        let error = Self::new(ErrorKind::InvalidPlan, &violation);
        Self { violation: Some(Box::new(violation)), ..error }
    }
}

impl From<InvalidPlan> for Error {
    fn from(flaw: InvalidPlan) -> Self {
        Self::new(ErrorKind::InvalidPlan, flaw)
    }
}

impl From<SolveError> for Error {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::TooLarge(error) => error.into(),
            _ => Self::new(ErrorKind::Internal, error),
        }
    }
}

impl From<RefineError> for Error {
    fn from(error: RefineError) -> Self {
        match error {
            RefineError::InvalidInput(violation) => violation.into(),
            RefineError::TooLarge(error) => error.into(),
            RefineError::Interrupted => Self::new(ErrorKind::Interrupted, error),
            _ => Self::new(ErrorKind::Internal, error),
        }
    }
}

impl From<MockError> for Error {
    fn from(error: MockError) -> Self {
        match error {
            MockError::CannotFit { .. } => {
                Self::new(ErrorKind::Unsolvable, error).within("no plan exists")
            }
            MockError::Clash { .. } => Self::new(ErrorKind::Clash, error),
            _ => Self::input(error),
        }
    }
}

impl From<NoEntropy> for Error {
    fn from(error: NoEntropy) -> Self {
        Self::new(ErrorKind::Io(io::ErrorKind::Other), error)
    }
}
