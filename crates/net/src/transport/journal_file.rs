//! A party's journal on disk, held by one process at a time.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use veilpath_store::{Output, StoreError};

use crate::dispatcher::Journal;
use crate::{PublicKey, SetupError};

pub(super) struct JournalFile {
    path: PathBuf,
    /// What the file holds.
    pub(super) saved: Option<Vec<u8>>,
    /// Two processes on one journal could each publish a group, or each sign a plan.
    _lock: File,
}

impl JournalFile {
    /// Makes the private folder of `path` if need be.
    pub(super) fn create(path: &Path) -> Result<Self, SetupError> {
        let folder = path.parent().expect("a journal lies in a folder");
        // A dispatcher may be given a folder that has other uses, so one that exists is left as it is.
        if !folder.is_dir() {
            veilpath_store::create_private_folder(folder).map_err(SetupError::new)?;
        }
        Self::open(path).map_err(SetupError::new)
    }

    pub(super) fn open(path: &Path) -> Result<Self, StoreError> {
        let lock = veilpath_store::lock_beside(path)?;
        let saved = match veilpath_store::read_bytes(path) {
            Err(error) if error.io_kind() == Some(io::ErrorKind::NotFound) => None,
            read => Some(read?),
        };
        Ok(Self { path: path.to_owned(), saved, _lock: lock })
    }

    /// Names the journal in an error that it may have caused.
    pub(super) fn locate(&self, error: SetupError) -> SetupError {
        match self.saved {
            Some(_) => error.within(&self.path),
            None => error,
        }
    }

    pub(super) fn save(&mut self, bytes: Vec<u8>) -> Result<(), StoreError> {
        Output::private().durable().write(&self.path, |out| out.write_all(&bytes))?;
        self.saved = Some(bytes);
        Ok(())
    }

    /// Erases the shares in the other journals of this dispatcher's folder, and marks their rounds
    /// as over. Returns what went wrong. A journal that is in use is left to its process.
    pub(super) fn close_others(&self, owner: PublicKey) -> Vec<SetupError> {
        let close = |path: PathBuf| {
            let mut other = match Self::open(&path) {
                Err(StoreError::Busy { .. }) => return Ok(()),
                opened => opened.map_err(SetupError::new)?,
            };
            let Some(saved) = &other.saved else { return Ok(()) };
            let closed = Journal::closed(saved, owner).map_err(|error| error.within(&path))?;
            closed.map_or(Ok(()), |closed| other.save(closed).map_err(SetupError::new))
        };
        let entries =
            self.path.parent().map(fs::read_dir).into_iter().flatten().flatten().flatten();
        let others =
            entries.filter(|entry| entry.file_name().to_str().is_some_and(is_dispatcher_journal));
        others
            .map(|entry| entry.path())
            .filter(|path| *path != self.path)
            .filter_map(|path| close(path).err())
            .collect()
    }
}

/// The name of a dispatcher's journal, from the hash of the roster and its number in it.
pub(super) fn dispatcher_journal(hash: &str, party: usize) -> String {
    format!("round-{}-{party}.json", &hash[..24])
}

fn is_dispatcher_journal(name: &str) -> bool {
    let parts =
        name.strip_prefix("round-").and_then(|rest| rest.strip_suffix(".json")?.split_once('-'));
    parts.is_some_and(|(hash, party)| {
        hash.len() == 24 && hex::decode(hash).is_ok() && party.parse::<usize>().is_ok()
    })
}
