//! Joins the result files of a sweep's shards.

use std::path::{Path, PathBuf};

use super::SweepRecord;
use crate::error::{BenchError, InFile, Result};
use crate::files::write_whole;
use crate::journal;

/// What a merge wrote.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Merged {
    /// Rows written.
    pub runs: usize,
    /// Rows left out because an earlier one is the same run.
    pub repeated: usize,
}

/// Writes the rows of `files` to `output`, sorted and with each run once. Rows that `output`
/// already has are kept.
pub fn merge(files: &[PathBuf], output: &Path) -> Result<Merged> {
    let mut files = files.to_vec();
    let lock = output.exists().then(|| journal::open_locked(output)).transpose()?;
    if lock.is_some() {
        files.insert(0, output.to_owned());
    }
    let (records, repeated) = read_all(&files)?;
    write_whole(output, &journal::render(&records).in_file(output)?)?;
    Ok(Merged { runs: records.len(), repeated })
}

/// The first row of each run, sorted, and the number of other rows.
pub(crate) fn read_all(files: &[PathBuf]) -> Result<(Vec<SweepRecord>, usize)> {
    let mut records: Vec<SweepRecord> = Vec::new();
    for file in files {
        let more: Vec<SweepRecord> = journal::read(file)?;
        if let Some(first) = records.first().or(more.first()) {
            check_conditions(file, &more, &first.conditions)?;
        }
        records.extend(more);
    }
    let read = records.len();
    records.sort_by(|a, b| a.key().cmp(&b.key()));
    records.dedup_by(|later, earlier| later.key() == earlier.key());
    let repeated = read - records.len();
    Ok((records, repeated))
}

pub(super) fn check_conditions(file: &Path, records: &[SweepRecord], wanted: &str) -> Result<()> {
    let Some(other) = records.iter().find(|record| record.conditions != wanted) else {
        return Ok(());
    };
    let problem = format!(
        "its runs were made with `{}`, and cannot be mixed with runs made with `{wanted}`; \
         use the same options, or keep the files apart",
        other.conditions
    );
    Err(BenchError::file(file, problem))
}
