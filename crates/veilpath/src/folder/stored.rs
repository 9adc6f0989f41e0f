//! The JSON files of a run folder: each states its format and version.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use veilpath_formats::Output;

use crate::Error;

const MAX_BYTES: u64 = 128 << 20;

/// The content of one kind of file.
pub(super) trait Stored: Serialize + DeserializeOwned {
    const FORMAT: &str;
    const VERSION: u64;
    /// Whether a message must not quote the content.
    const IS_SECRET: bool;
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: &'static str,
    version: u64,
    #[serde(flatten)]
    content: &'a T,
}

pub(super) fn write<T: Stored>(output: Output, path: &Path, content: &T) -> Result<(), Error> {
    let file = Versioned { format: T::FORMAT, version: T::VERSION, content };
    Ok(output.write(path, |out| {
        let bytes = match T::IS_SECRET {
            true => serde_json::to_vec(&file)?,
            false => serde_json::to_vec_pretty(&file)?,
        };
        out.write_all(&bytes)?;
        out.write_all(b"\n")
    })?)
}

/// `None` if there is no such file.
pub(super) fn read_if_present<T: Stored>(path: &Path) -> Result<Option<T>, Error> {
    match read(path) {
        Err(error) if error.kind() == crate::ErrorKind::Io(io::ErrorKind::NotFound) => Ok(None),
        other => other.map(Some),
    }
}

pub(super) fn read<T: Stored>(path: &Path) -> Result<T, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| match file.metadata()?.len() > MAX_BYTES {
            true => Err(io::ErrorKind::FileTooLarge.into()),
            false => file.take(MAX_BYTES).read_to_end(&mut bytes),
        })
        .map_err(|cause| Error::io(path, "read", &cause))?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let refuse = |message: String| Error::input(message).within(path.display());
    let damaged = |cause: serde_json::Error| match T::IS_SECRET {
        true => refuse(format!("damaged at line {}, column {}", cause.line(), cause.column())),
        false => refuse(format!("damaged: {cause}")),
    };
    let Header { format, version } = serde_json::from_slice(bytes).map_err(damaged)?;
    if format != T::FORMAT {
        return Err(refuse(format!("its format is {format:?}, where {:?} is needed", T::FORMAT)));
    }
    if version > T::VERSION {
        return Err(refuse(format!(
            "version {version} comes from a newer veilpath; this one reads up to version {}",
            T::VERSION
        )));
    }
    serde_json::from_slice(bytes).map_err(damaged)
}
