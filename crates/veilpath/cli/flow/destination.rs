//! Where a plan is written, checked before any time is spent on it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use veilpath::PlanFormat;

use crate::report;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Destination {
    /// The plan to write; - is standard output
    #[arg(short, long, value_name = "PLAN")]
    pub output: PathBuf,
    /// lacam, json, paths or schedule [default: by the name of PLAN (.json, paths.txt, .yaml),
    /// otherwise lacam]
    #[arg(long)]
    format: Option<PlanFormat>,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    pub json: bool,
}

impl Destination {
    pub fn format(&self) -> PlanFormat {
        self.format.unwrap_or_else(|| PlanFormat::for_path(&self.output))
    }

    pub fn verify(&self, inputs: &[Option<&Path>]) -> Result<()> {
        ensure!(
            !(self.json && is_stdout(&self.output)),
            "the plan and --json cannot share standard output; give -o a file"
        );
        verify(&self.output, inputs)
    }

    /// Prints a summary where it cannot mix with the plan.
    pub fn summarise(&self, summary: &str) -> Result<()> {
        if is_stdout(&self.output) {
            report::say(summary);
            return Ok(());
        }
        report::print(summary)
    }
}

pub fn is_stdout(path: &Path) -> bool {
    ["-", "/dev/stdout"].iter().any(|&name| path == Path::new(name))
}

/// Refuses an `output` that has no folder, is a folder, or would replace one of the `inputs`.
pub fn verify(output: &Path, inputs: &[Option<&Path>]) -> Result<()> {
    let shown = output.display();
    let Ok(found) = fs::metadata(output) else {
        let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
        ensure!(folder.is_none_or(Path::is_dir), "{shown}: its folder does not exist");
        return Ok(());
    };
    ensure!(!found.is_dir(), "{shown} is a folder; give the name of a file");
    let target = fs::canonicalize(output).ok().filter(|_| found.is_file());
    let is_target = |input: &&Path| target.is_some() && fs::canonicalize(input).ok() == target;
    ensure!(!inputs.iter().flatten().any(is_target), "{shown} is also an input; give another name");
    Ok(())
}
