//! LaCAM*: a search over configurations whose successors are made lazily, by PIBT under constraints.
//!
//! **Source.** Okumura (AAAI 2023 and IJCAI 2023).
//!
//! **Objective.** The sum of costs, where a member's cost is the step from which it stays on its goal.
//!
//! **Guarantees.** Anytime. Complete, and optimal in the end, as far as its memory allowance
//! reaches: past that it starts again, and never claims a proof from a search that was cut short.
//!
//! **Departures.** The published LaCAM* rewires its graph to minimise the sum of loss. The sum of
//! costs is no sum over the edges of that graph, so here the search is in two parts. [`dive`] finds
//! a plan or proves that there is none, and is then repeated for cheaper plans, with local guidance
//! if nobody senses anything. [`joint`] takes turns with it and proves the optimum, over
//! configurations that also say who has finished for good. After a failed dive, [`traps`] looks for
//! a few members that have no plan even alone. Priorities belong to the generator and not to the
//! nodes, which keeps a node small.

mod dive;
mod joint;
mod store;
mod traps;

pub(crate) use joint::{Joint, Verdict};

use self::dive::{Dive, End};
use self::traps::Traps;
use crate::pibt::{Foresight, PATIENCE};
use crate::search::{Context, Flow, Search};

/// The moves that the joint search tries in a slice.
const JOINT_WORK: usize = 8_000;
/// The members that a failed dive names as perhaps trapped.
const SUSPECTS: usize = 3;
/// The guidance for the dives after the first plan, in turn.
const FORESIGHTS: [Option<Foresight>; 4] = [
    Some(Foresight { window: 14, price: 3 }),
    None,
    Some(Foresight { window: 15, price: 2 }),
    Some(Foresight { window: 15, price: 4 }),
];

pub(crate) struct Lacam<'a> {
    context: &'a Context<'a>,
    dive: Dive<'a>,
    is_diving: bool,
    traps: Traps<'a>,
    /// The dives begun since there has been a plan.
    retries: usize,
    /// Doubles with each dive that fails before there is a plan, so that one runs to its end.
    patience: usize,
    /// `None` once it has proved too large.
    joint: Option<Joint<'a>>,
}

impl<'a> Lacam<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        let everyone = (0..context.problem.members().len()).collect();
        Self {
            context,
            dive: Dive::new(context),
            is_diving: false,
            traps: Traps::new(context),
            retries: 0,
            patience: PATIENCE,
            joint: Some(Joint::new(context, everyone)),
        }
    }

    fn advance_dive(&mut self) -> Flow {
        if !std::mem::replace(&mut self.is_diving, true) {
            if self.context.best_soc().is_some() {
                self.dive.restart(PATIENCE, FORESIGHTS[self.retries % FORESIGHTS.len()]);
                self.retries += 1;
            } else {
                self.dive.restart(self.patience, None);
            }
        }
        let steps = self.dive.slice();
        let Some(end) = (0..steps).find_map(|_| self.dive.step()) else { return Flow::Continue };
        self.is_diving = false;
        match end {
            End::Found(plan) => self.context.offer(plan),
            End::Unsolvable => return Flow::Exhausted,
            End::Abandoned if self.context.best_soc().is_some() => {}
            End::Abandoned => {
                self.patience = self.patience.saturating_mul(2);
                for member in self.dive.stragglers().into_iter().take(SUSPECTS) {
                    self.traps.suspect(member);
                }
            }
        }
        Flow::Continue
    }

    fn advance_joint(&mut self) -> Flow {
        let bound = self.context.best_soc();
        match self.joint.as_mut().and_then(|joint| joint.advance(JOINT_WORK, bound)) {
            Some(Verdict::Optimal(plan)) => self.context.offer(plan),
            Some(Verdict::NoPlan) => {}
            Some(Verdict::TooLarge) => {
                self.joint = None;
                return Flow::Continue;
            }
            None => return Flow::Continue,
        }
        Flow::Exhausted
    }
}

impl Search for Lacam<'_> {
    fn advance(&mut self) -> Flow {
        if self.context.best_soc().is_none() && self.traps.advance(JOINT_WORK) {
            return Flow::Exhausted;
        }
        match self.advance_dive() {
            Flow::Continue if !self.context.clock.should_stop() => self.advance_joint(),
            flow => flow,
        }
    }
}
