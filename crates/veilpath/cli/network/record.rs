//! `public/round.json`, from which the next roster is written and a late agent fetches.

use std::path::Path;

use anyhow::{Context, Result};
use veilpath_net::RoundRecord;

const FILE: &str = "round.json";

/// Reads the record in an agent's folder, given that folder or its public part.
pub fn read_record(folder: &Path) -> Result<RoundRecord> {
    let files = [folder.join("public").join(FILE), folder.join(FILE)];
    let file = files.iter().find(|file| file.is_file()).with_context(|| {
        format!(
            "{}: there is no public/{FILE} here; give an agent's folder or its public part. An \
             agent that was killed, or was of an earlier release, writes it when it is run again",
            folder.display()
        )
    })?;
    Ok(veilpath_store::read(file)?)
}

pub fn write_record(folder: &Path, record: &RoundRecord) -> Result<()> {
    let public = folder.join("public");
    veilpath_store::create_folder(&public)?;
    Ok(veilpath_store::write(&public.join(FILE), record)?)
}
