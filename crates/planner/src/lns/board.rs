//! The plan that several improving threads work on together.

use std::time::Duration;

use veilpath_core::{Plan, Problem};

use crate::route::{Path, clash};
use crate::search::Context;

/// The longest that a record goes unpublished.
const MAX_SILENCE: Duration = Duration::from_secs(1);

/// A valid plan. Each thread works on a copy, and commits changes that still fit.
#[derive(Default)]
pub(crate) struct Board {
    pub(super) paths: Vec<Path>,
    soc: u64,
    /// Counts the changes, so that a thread can tell that its copy is current.
    pub(super) version: u64,
    /// The cost at which the board was last published or adopted.
    record: u64,
    /// When the board last started again.
    pub(super) adopted: Duration,
    /// Copying the plan out takes time, so it is not done again before this.
    next_publication: Duration,
}

impl Board {
    /// Starts again from the context's plan if another solver has beaten the board's record, and
    /// otherwise publishes a new record now and then.
    pub(super) fn exchange(&mut self, context: &Context) {
        if self.paths.is_empty()
            || context.best_soc().is_some_and(|best| best < self.record.min(self.soc))
        {
            context.with_best(|plan| {
                self.paths = plan.paths().iter().map(|path| path.as_slice().into()).collect();
                (self.soc, self.record) = (plan.soc(), plan.soc());
                self.version += 1;
                self.adopted = context.clock.elapsed();
            });
        } else if self.soc < self.record {
            let now = context.clock.elapsed();
            if now >= self.next_publication || self.soc == context.lower_bound {
                self.publish(context);
                self.next_publication =
                    now + (100 * (context.clock.elapsed() - now)).min(MAX_SILENCE);
            }
        }
    }

    /// Offers the plan if it is a record.
    pub(super) fn publish(&mut self, context: &Context) {
        if self.soc < self.record {
            self.record = self.soc;
            context.offer(self.plan());
        }
    }

    pub(super) fn plan(&self) -> Plan {
        Plan::new(self.paths.iter().map(|path| path.to_vec()).collect())
    }

    /// Whether `changes`, which are valid against `base`, are valid against the board too.
    pub(super) fn admits(
        &self,
        problem: &Problem,
        base: &[Path],
        changes: &[(usize, Path)],
    ) -> bool {
        let moved = self
            .paths
            .iter()
            .zip(base)
            .enumerate()
            .filter(|(_, (now, then))| !Path::ptr_eq(now, then));
        moved.into_iter().all(|(other, (theirs, _))| {
            changes.iter().all(|(member, ours)| {
                *member != other && !clash(problem, (*member, ours), (other, theirs))
            })
        })
    }

    pub(super) fn apply(&mut self, changes: &[(usize, Path)]) {
        for (member, path) in changes {
            self.soc = self.soc + path.len() as u64 - self.paths[*member].len() as u64;
            self.paths[*member] = path.clone();
        }
        self.version += 1;
    }
}
