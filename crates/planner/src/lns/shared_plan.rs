//! The plan that several improving threads work on together.

use std::time::Duration;

use veilpath_core::{Plan, Problem};

use crate::route::{Path, paths_conflict};
use crate::search::Context;
use crate::tuning::{MAX_PUBLICATION_GAP, PUBLICATION_GAP_FACTOR};

/// The current plan of the annealing, which is valid but may cost more than the best one. Each
/// thread works on a copy, and commits the changes that still fit.
#[derive(Default)]
pub(crate) struct SharedPlan {
    pub(super) paths: Vec<Path>,
    soc: u64,
    /// Counts the changes, so that a thread can tell that its copy is current.
    pub(super) revision: u64,
    /// The cost of the plan that was last offered to the context, or adopted from it.
    best_soc_shared: u64,
    /// When the context's plan was last adopted, which starts the annealing again.
    pub(super) adopted: Duration,
    /// Copying the plan out takes time, so it is not done again before this.
    next_publication: Duration,
}

impl SharedPlan {
    /// The context's best plan as these very `paths`, which a router that holds them need not enter
    /// again. It is offered only when the improvement ends.
    pub(crate) fn of(paths: Vec<Path>) -> Self {
        let soc = paths.iter().map(|path| path.len() as u64 - 1).sum();
        let (revision, next_publication) = (1, Duration::MAX);
        Self { paths, soc, revision, best_soc_shared: soc, next_publication, ..Self::default() }
    }

    pub(crate) fn soc(&self) -> u64 {
        self.soc
    }

    /// Adopts the context's plan if another solver has found a better one. Otherwise it offers this
    /// plan now and then, if it is the best so far.
    pub(super) fn exchange(&mut self, context: &Context) {
        if self.paths.is_empty()
            || context.best_soc().is_some_and(|best| best < self.best_soc_shared.min(self.soc))
        {
            context.with_best(|plan| {
                self.paths = plan.paths().iter().map(|path| path.as_slice().into()).collect();
                (self.soc, self.best_soc_shared) = (plan.soc(), plan.soc());
                self.revision += 1;
                self.adopted = context.clock.elapsed();
            });
        } else if self.soc < self.best_soc_shared {
            let now = context.clock.elapsed();
            if now >= self.next_publication || self.soc == context.lower_bound {
                self.publish(context);
                self.next_publication = now
                    + (PUBLICATION_GAP_FACTOR * (context.clock.elapsed() - now))
                        .min(MAX_PUBLICATION_GAP);
            }
        }
    }

    /// Offers the plan to the context if it is the best so far.
    pub(super) fn publish(&mut self, context: &Context) {
        if self.soc < self.best_soc_shared {
            self.best_soc_shared = self.soc;
            context.offer(self.plan());
        }
    }

    pub(super) fn plan(&self) -> Plan {
        Plan::new(self.paths.iter().map(|path| path.to_vec()).collect())
    }

    /// Whether `changes`, which are valid against `base`, are valid against the current plan too.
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
                *member != other && !paths_conflict(problem, (*member, ours), (other, theirs))
            })
        })
    }

    pub(super) fn apply(&mut self, changes: &[(usize, Path)]) {
        for (member, path) in changes {
            self.soc = self.soc + path.len() as u64 - self.paths[*member].len() as u64;
            self.paths[*member] = path.clone();
        }
        self.revision += 1;
    }
}
