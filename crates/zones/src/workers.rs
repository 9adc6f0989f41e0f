//! Independent jobs spread over threads, with their results in the jobs' order.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use crate::RefineError;

/// Runs `job` for each number below `count`, on a thread for each of `scratches`.
pub(crate) fn run<S: Send, T: Send>(
    scratches: &mut [S],
    count: usize,
    job: impl Fn(&mut S, usize) -> Result<T, RefineError> + Sync,
) -> Result<Vec<T>, RefineError> {
    let next = AtomicUsize::new(0);
    let work = |scratch: &mut S| -> Result<Vec<(usize, T)>, RefineError> {
        std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < count)
            .map(|index| Ok((index, job(scratch, index)?)))
            .collect()
    };
    let (own, others) = scratches.split_first_mut().expect("there is at least one thread");
    let mut results = thread::scope(|scope| {
        // The jobs of a thread that the system refuses fall to the rest.
        let handles: Vec<_> = (others.iter_mut().take(count.saturating_sub(1)))
            .filter_map(|scratch| thread::Builder::new().spawn_scoped(scope, || work(scratch)).ok())
            .collect();
        let mut results = work(own)?;
        for handle in handles {
            results.extend(handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok::<_, RefineError>(results)
    })?;
    results.sort_unstable_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
