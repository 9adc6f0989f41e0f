//! Doing one job for each member, on several threads.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use veilpath_core::Problem;

use crate::clock::Clock;

/// Below this many members × vertices, starting a thread costs more than it saves.
const WORTH_A_THREAD: usize = 200_000;

/// Runs `job`, a search of the whole map, for each member. `None` if the clock stopped first.
pub(crate) fn for_each_member<T: Send + Sync>(
    problem: &Problem,
    threads: usize,
    clock: &Clock,
    job: impl Fn(usize) -> T + Sync,
) -> Option<Vec<T>> {
    let results: Vec<OnceLock<T>> = problem.members().iter().map(|_| OnceLock::new()).collect();
    let taken = AtomicUsize::new(0);
    let size = results.len() * problem.graph().vertex_count();
    let work = || {
        while !clock.should_stop() {
            let member = taken.fetch_add(1, Relaxed);
            let Some(result) = results.get(member) else { break };
            result.get_or_init(|| job(member));
        }
    };
    on_threads(threads.min(1 + size / WORTH_A_THREAD), work, |_| work());
    results.into_iter().map(OnceLock::into_inner).collect()
}

/// Runs `lead` here and `work(1..threads)` beside it, as far as the system grants threads.
pub(crate) fn on_threads(threads: usize, lead: impl FnOnce(), work: impl Fn(usize) + Sync) {
    std::thread::scope(|scope| {
        let work = &work;
        for thread in 1..threads {
            if std::thread::Builder::new().spawn_scoped(scope, move || work(thread)).is_err() {
                break;
            }
        }
        lead();
    });
}
