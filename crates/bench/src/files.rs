//! Finding, reading and writing the files that a benchmark names.

use std::path::{Path, PathBuf};

use veilpath_formats::Input;
use veilpath_store::Output;

use crate::error::{BenchError, Result};

/// The folders of a data folder that are searched, most named as MovingAI's archives unpack.
const FOLDERS: [&str; 7] =
    ["maps", "mapf-map", "scenarios", "scen-random", "scen-even", "instances", ""];

/// Refuses a name that is more than a file's name.
pub(crate) fn check_name(name: &str) -> Result<&str, String> {
    if name.is_empty() || name.contains(|c: char| c == '/' || c == '\\' || c.is_control()) {
        return Err(format!("{name:?} is not accepted; give a name without a folder"));
    }
    Ok(name)
}

/// Finds `<name>.<extension>`, or else `<name>`, in the folder `data`.
pub(crate) fn find(data: &Path, name: &str, extension: &str) -> Result<PathBuf> {
    let files = [format!("{name}.{extension}"), name.to_owned()];
    let places = |file| FOLDERS.map(|folder| data.join(folder).join(file));
    files.iter().flat_map(places).find(|path| path.is_file()).ok_or_else(|| {
        let name = name.trim_end_matches(&format!(".{extension}"));
        let folders = FOLDERS[..FOLDERS.len() - 1].join(", ");
        let problem = format!(
            "{name}.{extension} is neither here nor in a subfolder {folders}; \
             give the folder of the MovingAI files with --data"
        );
        BenchError::file(data, problem)
    })
}

/// A peer's program. The path is absolute, so that a bare name is not looked up on the search path.
pub(crate) fn executable(path: &Path) -> Result<PathBuf> {
    let found = std::path::absolute(path).ok().filter(|path| path.is_file());
    found.ok_or_else(|| BenchError::file(path, "no such file; give the peer's executable"))
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    Input::path(path).read_text().map_err(BenchError::input)
}

pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    Output::public().write(path, |out| out.write_all(bytes)).map_err(BenchError::input)
}
