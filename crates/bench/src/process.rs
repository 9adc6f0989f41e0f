//! Runs one program, and measures its wall time and peak memory.
//!
//! Linux hands a process's peak memory on to the programs it starts, and the benchmark holds maps
//! and plans. So a launcher stands between them: a fresh `veilpath bench measure`, which holds
//! nothing, starts the program, and reports on its only child.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use wait_timeout::ChildExt;

use crate::error::{BenchError, InFile, Result};

/// What the launcher saw.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Usage {
    pub wall_ms: f64,
    pub peak_mb: Option<f64>,
    pub killed: bool,
    pub exit_code: Option<i32>,
    exit_status: String,
}

impl Usage {
    pub fn reached(&self, limit: Duration) -> bool {
        self.wall_ms >= limit.as_secs_f64() * 1e3
    }
}

/// The launcher: runs `program` with its output in the folder `logs`, kills it after `limit`, and
/// returns the measurement as JSON. The calling process must have started no other child.
pub fn measure(
    program: &Path,
    arguments: &[OsString],
    limit: Duration,
    logs: &Path,
) -> Result<String> {
    let log = |name| File::create(logs.join(name)).in_file(logs);
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(log("stdout")?).stderr(log("stderr")?);
    let started = Instant::now();
    let mut child = command.spawn().in_file(program)?;
    // Woken by the child's exit, not by polling.
    let ended = child.wait_timeout(limit).in_file(program)?;
    let wall = started.elapsed();
    let status = match ended {
        Some(status) => status,
        None => child.kill().and_then(|()| child.wait()).in_file(program)?,
    };
    let usage = Usage {
        wall_ms: wall.as_micros() as f64 / 1e3,
        peak_mb: children_peak_bytes().map(|bytes| (bytes / 1e5).round() / 10.0),
        killed: ended.is_none(),
        exit_code: status.code(),
        exit_status: status.to_string(),
    };
    serde_json::to_string(&usage).in_file(program)
}

#[cfg(unix)]
fn children_peak_bytes() -> Option<f64> {
    use nix::sys::resource::{UsageWho, getrusage};
    let unit = if cfg!(target_vendor = "apple") { 1.0 } else { 1024.0 };
    getrusage(UsageWho::RUSAGE_CHILDREN).ok().map(|usage| usage.max_rss() as f64 * unit)
}

#[cfg(not(unix))]
fn children_peak_bytes() -> Option<f64> {
    None
}

/// A program that has ended.
pub(crate) struct Finished {
    pub usage: Usage,
    pub stdout: String,
    stderr: String,
}

impl Finished {
    /// How it ended and what it said, on one line.
    pub fn last_words(&self) -> String {
        let said = if self.stderr.trim().is_empty() { &self.stdout } else { &self.stderr };
        let lines = said.lines().filter(|line| !line.starts_with("warning"));
        let words: Vec<&str> = lines.flat_map(str::split_whitespace).collect();
        let said: String = words.join(" ").chars().take(300).collect();
        format!("{}; {said}", self.usage.exit_status).trim_end_matches([';', ' ']).to_owned()
    }
}

/// Starts programs through the launcher, with a scratch folder for what they write.
pub struct Runner {
    veilpath: PathBuf,
    grace: Duration,
    cancel: Arc<AtomicBool>,
    scratch: TempDir,
}

impl Runner {
    /// `veilpath` is the command's executable. A program is killed `grace` after its time limit.
    /// Once `cancel` is set, no run is started and the one under way is not recorded.
    pub fn new(veilpath: PathBuf, grace: Duration, cancel: Arc<AtomicBool>) -> Result<Self> {
        let scratch = TempDir::with_prefix("veilpath-bench-").in_file(&std::env::temp_dir())?;
        Ok(Self { veilpath, grace, cancel, scratch })
    }

    /// A runner like this one with a scratch folder of its own, for runs made at the same time.
    pub(crate) fn another(&self) -> Result<Self> {
        Self::new(self.veilpath.clone(), self.grace, self.cancel.clone())
    }

    pub(crate) fn veilpath(&self) -> &Path {
        &self.veilpath
    }

    /// A path in the scratch folder, cleared of whatever an earlier run left there.
    pub(crate) fn fresh(&self, name: &str) -> Result<PathBuf> {
        let path = self.scratch.path().join(name);
        if path.is_dir() {
            fs::remove_dir_all(&path).in_file(&path)?;
        } else if path.exists() {
            fs::remove_file(&path).in_file(&path)?;
        }
        Ok(path)
    }

    fn heed_cancel(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(BenchError::Interrupted) } else { Ok(()) }
    }

    /// Runs the program and arguments of `command`.
    pub(crate) fn run(&self, command: &Command, time_limit: Duration) -> Result<Finished> {
        let logs = self.scratch.path();
        let limit = time_limit.saturating_add(self.grace).as_secs_f64();
        let mut launcher = Command::new(&self.veilpath);
        launcher.args(["bench", "measure", "--kill-after", &limit.to_string(), "--logs"]).arg(logs);
        launcher.arg("--").arg(command.get_program()).args(command.get_args());
        self.heed_cancel()?;
        let output = launcher.output().in_file(&self.veilpath)?;
        // Ctrl-C reaches the solver too, which then ends early with a plan that must not count.
        self.heed_cancel()?;
        let usage = serde_json::from_slice(&output.stdout).map_err(|_| {
            let said = String::from_utf8_lossy(&output.stderr);
            let said = said.trim().trim_start_matches("error: ");
            BenchError::Input(format!("cannot start a run ({}): {said}", output.status))
        })?;
        let read = |name| {
            fs::read(logs.join(name)).map(|text| String::from_utf8_lossy(&text).into_owned())
        };
        let (stdout, stderr) = (read("stdout").in_file(logs)?, read("stderr").in_file(logs)?);
        Ok(Finished { usage, stdout, stderr })
    }
}
