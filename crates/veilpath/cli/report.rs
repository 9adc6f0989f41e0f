//! Everything that a command prints. A closed pipe is never a reason to panic.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result};
use veilpath::{Progress, Warning};

use crate::clock;
use crate::wording::worded;

const CLEAR_LINE: &str = "\r\x1b[K";
const PROGRESS_EVERY_MS: u64 = 50;

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

/// Prints a result on standard output. If nobody is reading, the exit status still tells.
pub fn print(text: impl Display) -> Result<()> {
    clear_progress();
    match io::stdout().write_all(format!("{text}\n").as_bytes()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("standard output cannot be written"),
    }
}

/// Prints a line on standard error.
pub fn say(text: impl Display) {
    clear_progress();
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn warn(text: impl Display) {
    say(format_args!("warning: {text}"));
}

/// Prints one of the library's warnings.
pub fn warning(warning: &Warning) {
    warn(worded(warning.message()));
}

/// Shows the best cost so far, if standard error is a terminal.
pub fn progress() -> Option<Arc<dyn Fn(Progress) + Send + Sync>> {
    let cost = |Progress { soc, soc_lower_bound, .. }| {
        show(|| format!("cost {soc}, bound {soc_lower_bound}; Ctrl-C keeps the best plan"));
    };
    io::stderr().is_terminal().then(|| Arc::new(cost) as _)
}

/// Shows the time and a `line` of progress in the place of the last, now and then, if standard
/// error is a terminal.
pub fn show(line: impl FnOnce() -> String) {
    static NEXT_MS: AtomicU64 = AtomicU64::new(0);
    let elapsed = clock::elapsed();
    if elapsed.as_millis() as u64 >= NEXT_MS.load(Relaxed) {
        NEXT_MS.store(elapsed.as_millis() as u64 + PROGRESS_EVERY_MS, Relaxed);
        if io::stderr().is_terminal() {
            SHOWS_PROGRESS.store(true, Relaxed);
            let line = format!("{CLEAR_LINE}{:.1} s: {}", elapsed.as_secs_f64(), line());
            let _ = io::stderr().write_all(line.as_bytes());
        }
    }
}

fn clear_progress() {
    if SHOWS_PROGRESS.swap(false, Relaxed) {
        let _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
    }
}
