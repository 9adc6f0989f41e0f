//! When to give up. The clock never steers a result: it only withholds one.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use crate::{RefineError, RefineOptions};

pub(crate) struct Clock<'a> {
    deadline: Option<Instant>,
    cancel: Option<&'a AtomicBool>,
}

impl<'a> Clock<'a> {
    pub(crate) fn start(options: &'a RefineOptions) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, cancel: options.cancel.as_deref() }
    }

    pub(crate) fn check(&self) -> Result<(), RefineError> {
        let stop = self.cancel.is_some_and(|flag| flag.load(Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if stop { Err(RefineError::Interrupted) } else { Ok(()) }
    }
}
