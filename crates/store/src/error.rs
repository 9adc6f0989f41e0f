//! Why a file cannot be kept or read back. No message quotes the content of a secret file.

use std::io;
use std::path::{Path, PathBuf};

/// A file or folder that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum StoreError {
    #[error("{}: cannot be {verb}: {source}", path.display())]
    Io { path: PathBuf, verb: &'static str, source: io::Error },
    #[error("{}: another run is writing to it; try again when that ends", path.display())]
    Busy { path: PathBuf },
    #[error("{}: {source}", path.display())]
    Content { path: PathBuf, source: ContentError },
}

impl StoreError {
    /// Makes the error for `path` out of a refusal by the operating system. `verb` is a participle.
    pub fn io(path: &Path, verb: &'static str) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), verb, source }
    }

    /// What the operating system reported, if it was the one to refuse.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        match self {
            Self::Io { source, .. } => Some(source.kind()),
            _ => None,
        }
    }
}

/// Why bytes are not a file of the format that was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum ContentError {
    #[error("damaged: {0}")]
    Damaged(String),
    #[error("damaged at line {line}, column {column}")]
    SecretDamaged { line: usize, column: usize },
    #[error("its format is {found:?}, where {needed:?} is needed")]
    OtherFormat { found: String, needed: &'static str },
    #[error("version {found} comes from a newer veilpath; this one reads up to version {newest}")]
    Newer { found: u64, newest: u64 },
}
