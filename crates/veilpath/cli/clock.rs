//! When a command must end: at its time limit, or on Ctrl-C.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use veilpath_core::Clock;

static CLOCK: LazyLock<Clock> =
    LazyLock::new(|| Clock::start(Duration::MAX, Some(INTERRUPTED.clone())));
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The time since the first call, which `main` makes.
pub fn elapsed() -> Duration {
    CLOCK.elapsed()
}

/// What is left of a limit on the whole command.
pub fn left_of(limit: Duration) -> Duration {
    limit.saturating_sub(elapsed())
}

/// From now on Ctrl-C sets this flag and no longer ends the process. It starts no thread.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    // Where no handler can be set, Ctrl-C keeps its usual meaning.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, INTERRUPTED.clone());
    INTERRUPTED.clone()
}

/// The same flag, which a request to terminate then sets too.
pub fn stop_flag() -> Arc<AtomicBool> {
    let _ = signal_hook::flag::register(signal_hook::consts::SIGTERM, INTERRUPTED.clone());
    interrupt_flag()
}

pub fn was_interrupted() -> bool {
    CLOCK.is_cancelled()
}
