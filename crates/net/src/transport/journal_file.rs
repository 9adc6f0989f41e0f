//! A party's journal on disk, held by one process at a time.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use veilpath_store::Output;

use crate::{Failure, SetupError};

pub(super) struct JournalFile {
    path: PathBuf,
    pub(super) saved: Option<Vec<u8>>,
    /// Two processes on one journal could each publish a group, or each sign a plan.
    _lock: File,
}

impl JournalFile {
    pub(super) fn open(folder: &Path, name: &str) -> Result<Self, SetupError> {
        let path = folder.join(format!("{name}.json"));
        let failed = |error: io::Error| SetupError::new(format!("{}: {error}", path.display()));
        let (mut builder, mut options) = (DirBuilder::new(), OpenOptions::new());
        #[cfg(unix)]
        {
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        folder.parent().map_or(Ok(()), fs::create_dir_all).map_err(failed)?;
        builder.recursive(true).create(folder).map_err(failed)?;
        let lock = options.create(true).append(true).open(folder.join(format!(".{name}.lock")));
        let lock = lock.map_err(failed)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => failed(io::Error::other("another process is using it")),
            TryLockError::Error(error) => failed(error),
        })?;
        let saved = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            read => Some(read.map_err(failed)?),
        };
        Ok(Self { path, saved, _lock: lock })
    }

    /// Names the journal in an error that it may have caused.
    pub(super) fn locate(&self, error: SetupError) -> SetupError {
        match self.saved {
            Some(_) => SetupError::new(format!("{}: {error}", self.path.display())),
            None => error,
        }
    }

    pub(super) fn save(&self, bytes: &[u8]) -> Result<(), Failure> {
        let written = Output::private().durable().write(&self.path, |out| out.write_all(bytes));
        written.map_err(|error| Failure::Storage(error.to_string()))
    }
}
