//! Creating folders, and removing files from them.

use std::fs::{self, DirBuilder, File};
use std::io;
use std::path::Path;

use crate::StoreError;
use crate::output::folder_of;

/// Creates a folder and its parents so that their names survive a power cut.
pub fn create_folder(path: &Path) -> Result<(), StoreError> {
    create_durably(path, 0o777).map_err(StoreError::io(path, "used as a folder"))
}

/// As [`create_folder`], for a folder that only its owner can open (mode 0700).
///
/// The size of a file can tell a secret, so a folder that is already there is closed too.
pub fn create_private_folder(path: &Path) -> Result<(), StoreError> {
    create_durably(path, 0o700).map_err(StoreError::io(path, "used as a folder"))?;
    // Some file systems have no permissions to set.
    #[cfg(unix)]
    let _ = fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700));
    Ok(())
}

fn create_durably(path: &Path, mode: u32) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    let parent = folder_of(path);
    if parent != path {
        create_durably(parent, 0o777)?;
    }
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, mode);
    builder.recursive(true).create(path)?;
    // A parent that may be written but not read cannot be opened, and so cannot be synced.
    File::open(parent).map_or(Ok(()), |parent| parent.sync_all())
}

/// Removes a file if it is there.
pub fn remove(path: &Path) -> Result<(), StoreError> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        removed => removed.map_err(StoreError::io(path, "removed")),
    }
}

/// Removes the files of `folder` whose names match.
pub fn remove_matching(folder: &Path, is_match: impl Fn(&str) -> bool) -> Result<(), StoreError> {
    let failed = StoreError::io(folder, "read");
    for entry in fs::read_dir(folder).map_err(&failed)? {
        let entry = entry.map_err(&failed)?;
        if entry.file_name().to_str().is_some_and(&is_match) {
            remove(&entry.path())?;
        }
    }
    Ok(())
}

/// A file in `folder` that has no name, that nobody else can read, and that ends with the process.
pub fn scratch_file(folder: &Path) -> Result<std::fs::File, StoreError> {
    tempfile::tempfile_in(folder).map_err(StoreError::io(folder, "written"))
}
