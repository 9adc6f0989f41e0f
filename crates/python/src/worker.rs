//! Runs Rust without the GIL, while the calling thread listens for signals.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// How often Python's signal handlers get to run.
const POLL: Duration = Duration::from_millis(20);
/// How long a cancelled job may take to stop, and to write the best plan so far. One that takes
/// longer, such as a read from a silent pipe, is left to end by itself.
const GRACE: Duration = Duration::from_secs(2);
/// What a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

pub type Cancel = Arc<AtomicBool>;

/// If a signal handler raises, as Ctrl-C's does, sets the job's flag and passes the exception on.
pub fn run<T: Send + 'static>(
    py: Python,
    job: impl FnOnce(Cancel) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let (cancel, (sender, mut receiver)) = (Cancel::default(), mpsc::channel());
    let flag = cancel.clone();
    thread::Builder::new().name("veilpath".into()).stack_size(STACK_BYTES).spawn(move || {
        // Nobody listens to a job that was left behind.
        let _ = sender.send(job(flag));
    })?;
    let mut wait = |time| {
        // A receiver is not `Sync`, so it is lent exclusively.
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(POLL) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("internal error: veilpath's thread panicked"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(signal) = py.check_signals() {
            cancel.store(true, Ordering::Relaxed);
            let _ = wait(GRACE);
            return Err(signal);
        }
    }
}
