//! Writing a file whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::StoreError;

/// How the name of a file begins until it is whole.
const DRAFT_PREFIX: &str = ".veilpath-";

/// How to write a file. The content goes to a temporary file beside it, which then takes its name.
///
/// A symbolic link is followed and kept. A device or pipe, such as `/dev/null` or `/dev/stdout`, is
/// written in place, and `-` is standard output.
///
/// ```no_run
/// use veilpath_store::Output;
///
/// Output::private().durable().write("agent-0.json", |out| out.write_all(b"{}"))?;
/// # Ok::<(), veilpath_store::StoreError>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Output {
    is_private: bool,
    is_durable: bool,
    may_replace: bool,
}

impl Output {
    /// A file with the usual permissions, or with those of the file that it replaces.
    pub fn public() -> Self {
        Self { is_private: false, is_durable: false, may_replace: true }
    }

    /// A file that only its owner can read (mode 0600) from the moment it exists.
    pub fn private() -> Self {
        Self { is_private: true, ..Self::public() }
    }

    /// Returns only when the file and its name would survive a power cut.
    pub fn durable(self) -> Self {
        Self { is_durable: true, ..self }
    }

    /// Fails with [`io::ErrorKind::AlreadyExists`] rather than replace a file, even in a race.
    pub fn only_new(self) -> Self {
        Self { may_replace: false, ..self }
    }

    /// Writes what `content` produces to `path`, whose folder must exist. The writer is buffered.
    pub fn write(
        self,
        path: impl AsRef<Path>,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), StoreError> {
        let path = path.as_ref();
        let written = match destination(path) {
            Ok(Destination::Stdout) => fill(io::stdout().lock(), content),
            Ok(Destination::Stream) => {
                OpenOptions::new().append(true).open(path).and_then(|file| fill(file, content))
            }
            Ok(Destination::File(target)) => self.replace(&target, content),
            Err(cause) => Err(cause),
        };
        written.map_err(StoreError::io(path, "written"))
    }

    fn replace(
        self,
        target: &Path,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let folder = folder_of(target);
        let mut options = open_options(self.is_private);
        options.write(true).create_new(true);
        let draft =
            tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, |at| options.open(at))?;
        if let (false, Ok(old)) = (self.is_private, fs::metadata(target)) {
            // Some file systems have no permissions to keep.
            let _ = draft.as_file().set_permissions(old.permissions());
        }
        fill(draft.as_file(), content)?;
        if self.is_durable {
            draft.as_file().sync_all()?;
        }
        match self.may_replace {
            true => draft.persist(target)?,
            false => draft.persist_noclobber(target)?,
        };
        if self.is_durable && cfg!(unix) {
            File::open(folder)?.sync_all()?;
        }
        Ok(())
    }
}

/// Whether a file of this name is what a crash left of an unfinished write.
pub fn is_draft(name: &str) -> bool {
    name.starts_with(DRAFT_PREFIX)
}

/// Options under which a new file gets mode 0600 if it `is_private`.
pub(crate) fn open_options(is_private: bool) -> OpenOptions {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    if is_private {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options
}

enum Destination {
    Stdout,
    Stream,
    File(PathBuf),
}

/// Follows links one at a time, because `/dev/stdout` may lead to a regular file that the shell
/// holds open, and that one must not be replaced.
fn destination(path: &Path) -> io::Result<Destination> {
    const MAX_LINKS: usize = 40;
    if path == Path::new("-") {
        return Ok(Destination::Stdout);
    }
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|&at| path == Path::new(at)) {
            return Ok(Destination::Stdout);
        }
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(Destination::Stream);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = folder_of(&path).join(fs::read_link(&path)?),
            Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Destination::Stream),
            _ => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn fill(
    sink: impl Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, sink);
    content(&mut buffered)?;
    buffered.flush()
}
