//! Keeping other processes out. A lock lasts until its file is closed, which a crash does too.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

use crate::StoreError;
use crate::output::open_options;

/// How often a lock that another process holds is tried again.
const RETRY_INTERVAL: Duration = Duration::from_millis(5);

/// Locks `file`, waiting up to `wait` for another holder. Errors name `path`.
pub fn lock(file: &File, path: &Path, wait: Duration) -> Result<(), StoreError> {
    let began = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::Error(cause)) => return Err(StoreError::io(path, "locked")(cause)),
            Err(TryLockError::WouldBlock) if began.elapsed() < wait => {
                std::thread::sleep(RETRY_INTERVAL);
            }
            Err(TryLockError::WouldBlock) => return Err(StoreError::Busy { path: path.into() }),
        }
    }
}

/// Locks a folder. On Unix this adds no file to it, so a folder can be left exactly as it was.
pub fn lock_folder(path: &Path, wait: Duration) -> Result<File, StoreError> {
    let file = if cfg!(unix) { File::open(path) } else { File::create(path.join(".lock")) };
    let file = file.map_err(StoreError::io(path, "used as a folder"))?;
    lock(&file, path, wait).map(|()| file)
}

/// Locks a file that is replaced whenever it is written, through `.STEM.lock` beside it.
pub fn lock_beside(path: &Path) -> Result<File, StoreError> {
    let name = format!(".{}.lock", path.file_stem().unwrap_or_default().to_string_lossy());
    let file = open_options(true).create(true).append(true).open(path.with_file_name(name));
    let file = file.map_err(StoreError::io(path, "locked"))?;
    lock(&file, path, Duration::ZERO).map(|()| file)
}
