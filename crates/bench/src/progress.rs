//! How far a series of runs has come, and how long the rest will take.

use std::time::{Duration, Instant};

pub(crate) struct Progress {
    started: Instant,
    done_before: usize,
    done: usize,
    total: usize,
    budget: Option<Duration>,
}

impl Progress {
    pub fn new(done: usize, total: usize, budget: Option<Duration>) -> Self {
        Self { started: Instant::now(), done_before: done, done, total, budget }
    }

    pub fn remaining(&self) -> usize {
        self.total - self.done
    }

    pub fn budget_is_spent(&self) -> bool {
        self.budget.is_some_and(|budget| self.started.elapsed() >= budget)
    }

    /// Counts one more run, and gives the start of its line.
    pub fn advance(&mut self) -> String {
        self.done += 1;
        let left = clock(self.time_left(self.started.elapsed()));
        let width = self.total.to_string().len();
        format!("[{:width$}/{}, {left} left]", self.done, self.total)
    }

    fn time_left(&self, elapsed: Duration) -> Duration {
        let at_this_pace =
            elapsed.mul_f64(self.remaining() as f64 / (self.done - self.done_before) as f64);
        self.budget.map_or(at_this_pace, |budget| at_this_pace.min(budget.saturating_sub(elapsed)))
    }
}

fn clock(time: Duration) -> String {
    let seconds = time.as_secs();
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_left_follows_the_pace_since_resuming_and_the_budget() {
        let mut progress = Progress::new(50, 113, None);
        progress.advance();
        let minute = Duration::from_secs(60);
        assert_eq!(clock(progress.time_left(minute)), "1:02:00");
        progress.budget = Some(Duration::from_secs(150));
        assert_eq!(clock(progress.time_left(minute)), "0:01:30");
    }
}
