//! JSON files that state their format and version.

use std::fs::File;
use std::io::{self, Read};
use std::num::NonZeroU64;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{ContentError, Output, StoreError};

/// The largest file that is read. No file of ours comes near it.
const MAX_BYTES: u64 = 128 << 20;

/// The content of one kind of file. It must be able to read every version from 1 to `VERSION`.
pub trait Stored: Serialize + DeserializeOwned {
    /// The file's `format`.
    const FORMAT: &str;
    /// The version that is written.
    const VERSION: u64;
    /// Whether only the owner may read the file, and a message must not quote it.
    const IS_SECRET: bool;
    /// Whether a file may lack its `format`, as rosters and journals of version 1 do.
    const MAY_OMIT_FORMAT: bool = false;

    /// The version that this content is written as. An older one lets older releases read content
    /// that needs nothing newer.
    fn version(&self) -> u64 {
        Self::VERSION
    }
}

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: NonZeroU64,
}

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: &'static str,
    version: u64,
    #[serde(flatten)]
    content: &'a T,
}

/// Writes `content` whole or not at all, with mode 0600 if it is secret.
pub fn write<T: Stored>(path: &Path, content: &T) -> Result<(), StoreError> {
    write_to(output::<T>(), path, content)
}

/// As [`write()`], but returns only when the file would survive a power cut.
pub fn write_durably<T: Stored>(path: &Path, content: &T) -> Result<(), StoreError> {
    write_to(output::<T>().durable(), path, content)
}

fn output<T: Stored>() -> Output {
    if T::IS_SECRET { Output::private() } else { Output::public() }
}

fn write_to<T: Stored>(output: Output, path: &Path, content: &T) -> Result<(), StoreError> {
    let file = Versioned { format: T::FORMAT, version: content.version(), content };
    output.write(path, |out| {
        let bytes = match T::IS_SECRET {
            true => serde_json::to_vec(&file)?,
            false => serde_json::to_vec_pretty(&file)?,
        };
        out.write_all(&bytes)?;
        out.write_all(b"\n")
    })
}

/// Reads a file of any version up to `T::VERSION`.
pub fn read<T: Stored>(path: &Path) -> Result<T, StoreError> {
    decode(&read_bytes(path)?).map_err(|source| StoreError::Content { path: path.into(), source })
}

/// As [`read`], but `None` if there is no such file.
pub fn read_if_present<T: Stored>(path: &Path) -> Result<Option<T>, StoreError> {
    match read(path) {
        Err(error) if error.io_kind() == Some(io::ErrorKind::NotFound) => Ok(None),
        other => other.map(Some),
    }
}

/// The bytes of a file, for a caller that will [`decode`] them later.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, StoreError> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| match file.metadata()?.len() > MAX_BYTES {
            true => Err(io::ErrorKind::FileTooLarge.into()),
            false => file.take(MAX_BYTES).read_to_end(&mut bytes),
        })
        .map_err(StoreError::io(path, "read"))?;
    Ok(bytes)
}

/// Looks at the format and the version first, so that a newer file is not called damaged.
pub fn decode<T: Stored>(bytes: &[u8]) -> Result<T, ContentError> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let damaged = |cause: serde_json::Error| match T::IS_SECRET {
        true => ContentError::SecretDamaged { line: cause.line(), column: cause.column() },
        false => ContentError::Damaged(cause.to_string()),
    };
    let Header { format, version } = serde_json::from_slice(bytes).map_err(damaged)?;
    match format {
        Some(found) if found != T::FORMAT => {
            Err(ContentError::OtherFormat { found, needed: T::FORMAT })
        }
        None if !T::MAY_OMIT_FORMAT => Err(ContentError::Damaged("missing field `format`".into())),
        _ if version.get() > T::VERSION => {
            Err(ContentError::Newer { found: version.get(), newest: T::VERSION })
        }
        _ => serde_json::from_slice(bytes).map_err(damaged),
    }
}
