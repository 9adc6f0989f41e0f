//! Why a step of the flow failed.

use std::panic::AssertUnwindSafe;
use std::{fmt, io};

use veilpath_core::{Message, ModelError, ProblemError, Violation, message};
use veilpath_formats::{FormatError, InvalidPlan};
use veilpath_planner::SolveError;
use veilpath_privacy::{MockError, NoEntropy};
use veilpath_store::StoreError;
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
/// `Display` gives the whole message as worded for a Rust caller. `source()` gives the cause as a
/// value, where there is one: see [`cause`](crate::cause).
///
/// The message about a malformed file of trips may quote a place, and is for the file's owner.
/// `Debug` leaves such a message out.
pub struct Error {
    kind: ErrorKind,
    message: Message,
    is_secret: bool,
    /// It is only ever read, so a panic cannot leave it half changed.
    source: Option<AssertUnwindSafe<Source>>,
}

type Source = Box<dyn std::error::Error + Send + Sync>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into(), is_secret: false, source: None }
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// An error whose message is that of its `source`.
    pub(crate) fn of(kind: ErrorKind, source: impl Into<Source>) -> Self {
        let source = source.into();
        Self::new(kind, &source).caused_by(source)
    }

    /// Keeps the value that the message restates.
    pub(crate) fn caused_by(self, source: impl Into<Source>) -> Self {
        Self { source: Some(AssertUnwindSafe(source.into())), ..self }
    }

    /// Marks an error in a file that may hold real trips.
    pub(crate) fn secret(self) -> Self {
        Self { is_secret: true, ..self }
    }

    /// Says where the error is, in front of its message.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self { message: message![place, ": ", self.message], ..self }
    }

    /// Adds advice after the message.
    pub(crate) fn advise(self, advice: impl Into<Message>) -> Self {
        Self { message: message![self.message, "; ", advice], ..self }
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message with the arguments that it names, for a front end to word in its own way.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// The rule that an invalid plan breaks first, unless the plan does not even fit the map.
    pub fn violation(&self) -> Option<&Violation> {
        self.source.as_ref().filter(|_| self.kind == ErrorKind::InvalidPlan)?.downcast_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message.text())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = if self.is_secret { "<shown by Display only>" } else { &self.message.text() };
        f.debug_struct("Error").field("kind", &self.kind).field("message", &message).finish()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|source| &*source.0 as _)
    }
}

impl From<FormatError> for Error {
    fn from(error: FormatError) -> Self {
        let kind = error.io_kind().map_or(ErrorKind::Input, ErrorKind::Io);
        Self::new(kind, error.message()).caused_by(error)
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Busy { .. } => Self::of(ErrorKind::Folder, error),
            _ => Self::of(error.io_kind().map_or(ErrorKind::Input, ErrorKind::Io), error),
        }
    }
}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::of(ErrorKind::Input, error)
    }
}

impl From<ProblemError> for Error {
    fn from(error: ProblemError) -> Self {
        match error {
            ProblemError::Unreachable(..)
            | ProblemError::Shared(..)
            | ProblemError::InView(..)
            | ProblemError::TooClose(..) => Self::of(ErrorKind::Unsolvable, error),
            _ => Self::of(ErrorKind::Input, error),
        }
    }
}

impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        Self::of(ErrorKind::InvalidPlan, violation)
    }
}

impl From<InvalidPlan> for Error {
    fn from(flaw: InvalidPlan) -> Self {
        Self::of(ErrorKind::InvalidPlan, flaw)
    }
}

impl From<SolveError> for Error {
    fn from(error: SolveError) -> Self {
        match error {
            SolveError::TooLarge(error) => error.into(),
            _ => Self::of(ErrorKind::Internal, error),
        }
    }
}

impl From<RefineError> for Error {
    fn from(error: RefineError) -> Self {
        match error {
            RefineError::InvalidInput(violation) => violation.into(),
            RefineError::TooLarge(error) => error.into(),
            RefineError::Interrupted => Self::of(ErrorKind::Interrupted, error),
            _ => Self::of(ErrorKind::Internal, error),
        }
    }
}

impl From<MockError> for Error {
    fn from(error: MockError) -> Self {
        match error {
            MockError::CannotFit { .. } => {
                Self::of(ErrorKind::Unsolvable, error).within("no plan exists")
            }
            MockError::Clash { .. } => Self::of(ErrorKind::Clash, error),
            _ => Self::of(ErrorKind::Input, error),
        }
    }
}

impl From<NoEntropy> for Error {
    fn from(error: NoEntropy) -> Self {
        Self::of(ErrorKind::Io(io::ErrorKind::Other), error)
    }
}
