//! Why a benchmark cannot start or go on. A run that fails is a result, not an error.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Bad input, or a file or program that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BenchError {
    /// Something is wrong with a file.
    #[error("{}: {problem}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong, with the line if there is one.
        problem: String,
    },
    /// A map, scenario or plan cannot be read, or an option is not accepted.
    #[error("{0}")]
    Input(String),
    /// The runner was cancelled. Every run that had finished is in the result file.
    #[error("interrupted; the finished runs are saved and can be resumed")]
    Interrupted,
}

impl BenchError {
    pub(crate) fn file(path: &Path, problem: impl Display) -> Self {
        Self::File { path: path.to_owned(), problem: problem.to_string() }
    }

    pub(crate) fn line(path: &Path, line: u64, problem: impl Display) -> Self {
        Self::file(path, format_args!("line {line}: {problem}"))
    }

    pub(crate) fn input(problem: impl Display) -> Self {
        Self::Input(problem.to_string())
    }
}

pub(crate) type Result<T, E = BenchError> = std::result::Result<T, E>;

/// Names the file that an input or output error is about.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| BenchError::file(path, error))
    }
}
