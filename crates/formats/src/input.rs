//! Where a reader's bytes come from.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::FormatError;
use crate::limits::MAX_TABLE_BYTES;
use crate::text::{self, Text};
use crate::workbook::{self, SheetChoice};

/// A file, standard input or bytes in memory. Nothing is read until a reader asks.
#[derive(Clone)]
pub struct Input<'a> {
    name: String,
    source: Source<'a>,
}

#[derive(Clone)]
enum Source<'a> {
    File(PathBuf),
    Stdin,
    Bytes(&'a [u8]),
}

impl<'a> Input<'a> {
    /// The file at `path`, or standard input if `path` is `-`.
    pub fn path(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self { name: "standard input".into(), source: Source::Stdin };
        }
        Self::file(path.to_owned())
    }

    /// Bytes that messages call `name`. They cannot make a reader open a file, such as a ROS map's
    /// image or a view table, so they may come from anyone.
    pub fn bytes(name: &str, bytes: &'a [u8]) -> Self {
        Self { name: name.to_owned(), source: Source::Bytes(bytes) }
    }

    /// What messages call this input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The content as every format here sees it: decoded, without a byte-order mark, with `\n`
    /// between lines, and of at most [`MAX_TABLE_BYTES`].
    pub fn read_text(&self) -> Result<String, FormatError> {
        Ok(self.text(MAX_TABLE_BYTES)?.content().to_owned())
    }

    pub(crate) fn file(path: PathBuf) -> Self {
        Self { name: path.display().to_string(), source: Source::File(path) }
    }

    /// The folder against which the files that this one names are found.
    pub(crate) fn folder(&self) -> Option<&Path> {
        match &self.source {
            Source::File(path) => path.parent(),
            Source::Stdin => Some(Path::new("")),
            Source::Bytes(_) => None,
        }
    }

    pub(crate) fn text(&self, limit: u64) -> Result<Text<'_>, FormatError> {
        let bytes = self.read(limit, text::check_opening)?;
        Text::decode(self.name.clone(), bytes)
    }

    /// The text of a CSV file, or of a workbook's sheet that `is_wanted`.
    pub(crate) fn table_text(
        &self,
        choice: SheetChoice,
        is_wanted: impl Fn(&Text) -> bool,
    ) -> Result<Text<'_>, FormatError> {
        let bytes = self.read(MAX_TABLE_BYTES, |opening| match workbook::is_archive(opening) {
            true => Ok(()),
            false => text::check_opening(opening),
        })?;
        match workbook::is_archive(&bytes) {
            true => workbook::read(&self.name, &bytes, choice, is_wanted),
            false => Text::decode(self.name.clone(), bytes),
        }
    }

    /// Reads at most `limit` bytes, and stops early if `check_opening` refuses the first of them.
    pub(crate) fn read(
        &self,
        limit: u64,
        check_opening: fn(&[u8]) -> Result<(), &'static str>,
    ) -> Result<Cow<'a, [u8]>, FormatError> {
        const OPENING: usize = 1024;
        let failed = |cause: io::Error| FormatError::io(&self.name, "read", cause);
        let refused = |message: &str| FormatError::new(&self.name, None, message);
        let check_size = |size: u64| match size > limit {
            true => Err(refused(&format!(
                "the file is too large; at most {} MiB are accepted",
                limit >> 20
            ))),
            false => Ok(()),
        };
        let (reader, size): (Box<dyn Read>, u64) = match &self.source {
            Source::Bytes(bytes) => {
                check_size(bytes.len() as u64)?;
                check_opening(&bytes[..bytes.len().min(OPENING)]).map_err(refused)?;
                return Ok(Cow::Borrowed(bytes));
            }
            Source::Stdin => (Box::new(io::stdin().lock()), 0),
            Source::File(path) => {
                let file = File::open(path).map_err(failed)?;
                let size = file.metadata().map_err(failed)?.len();
                (Box::new(file), size)
            }
        };
        check_size(size)?;
        let mut reader = reader.take(limit + 1);
        let mut bytes = Vec::with_capacity(OPENING);
        reader.by_ref().take(OPENING as u64).read_to_end(&mut bytes).map_err(failed)?;
        check_opening(&bytes).map_err(refused)?;
        if bytes.len() == OPENING {
            let rest = (size as usize).saturating_sub(OPENING);
            bytes.try_reserve_exact(rest).map_err(|_| failed(io::ErrorKind::OutOfMemory.into()))?;
            reader.read_to_end(&mut bytes).map_err(failed)?;
        }
        check_size(bytes.len() as u64)?;
        Ok(Cow::Owned(bytes))
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("name", &self.name).finish_non_exhaustive()
    }
}
