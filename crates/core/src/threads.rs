//! Work spread over threads. The threads are scoped to the call, and the caller's is one of them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// More threads than this are never started, whatever is asked.
const MAX_THREADS: usize = 64;

/// How many threads to use when a user asks for `asked`, where 0 means one for each core.
pub fn count(asked: usize) -> usize {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    if asked == 0 { cores() } else { asked }.min(MAX_THREADS)
}

/// Runs `lead` here and `work(1..threads)` beside it, as far as the system grants threads.
pub fn run(threads: usize, lead: impl FnOnce(), work: impl Fn(usize) + Sync) {
    thread::scope(|scope| {
        let work = &work;
        for thread in 1..threads {
            if thread::Builder::new().spawn_scoped(scope, move || work(thread)).is_err() {
                break;
            }
        }
        lead();
    });
}

/// Runs `job` for each number below `jobs`, and returns the results in that order.
///
/// There is a thread for each of `scratches`, which must not be empty. A thread stops at its first
/// error. The jobs of a thread that the system refuses fall to the rest.
pub fn map<S: Send, T: Send, E: Send>(
    scratches: &mut [S],
    jobs: usize,
    job: impl Fn(&mut S, usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    const NO_PANIC: &str = "a worker's panic ends the call before its state is read";
    let next = AtomicUsize::new(0);
    let workers: Vec<_> = (scratches.iter_mut().take(jobs.max(1)))
        .map(|scratch| Mutex::new((scratch, Ok(Vec::new()))))
        .collect();
    let work = |thread: usize| {
        let (scratch, results) = &mut *workers[thread].lock().expect(NO_PANIC);
        *results = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < jobs)
            .map(|index| Ok((index, job(scratch, index)?)))
            .collect::<Result<Vec<_>, E>>();
    };
    run(workers.len(), || work(0), work);
    let mut results = Vec::with_capacity(jobs);
    for worker in workers {
        results.extend(worker.into_inner().expect(NO_PANIC).1?);
    }
    results.sort_unstable_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_job_runs_once_and_any_error_is_returned() {
        for (threads, jobs) in [(1, 50), (4, 50), (4, 2), (4, 0)] {
            let mut done = vec![0; threads];
            let doubled = map(&mut done, jobs, |done, index| {
                *done += 1;
                Ok::<_, ()>(2 * index)
            });
            assert_eq!(doubled, Ok((0..jobs).map(|index| 2 * index).collect()));
            assert_eq!(done.iter().sum::<usize>(), jobs);
        }
        let fails_once = |(): &mut (), index| if index == 37 { Err(index) } else { Ok(()) };
        assert_eq!(map(&mut [(); 3], 50, fails_once), Err(37));
    }
}
