//! How a day is run.

use std::fmt;
use std::sync::Arc;

use veilpath_core::limits::{MAX_STEPS, within};
use veilpath_core::{Argument, Message, WarningKind, message};
use veilpath_fleet::Delays;
use veilpath_planner::SolverOptions;

use super::Day;
use crate::warnings::Reporter;
use crate::{Error, Mocks, Request};

/// The highest effort, at which a tick may take several seconds.
const MAX_EFFORT: f64 = 1_000.0;

/// Called after each tick with the day so far.
pub type DayProgressFn = Arc<dyn Fn(&Day) + Send + Sync>;

/// The options of [`run`](crate::run()). Start from `DayOptions::default()` and set fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct DayOptions {
    /// How the vehicles stall. Their fleets add stalls of the same kind as cover.
    pub delays: Delays,
    /// Allow following, for vehicles that move in step and are never late.
    pub lockstep: bool,
    /// Drive straight from class to class. That is faster, and publishes each trip's offset.
    pub no_shuffle: bool,
    /// The tick at which the day ends at the latest. Random orders need it.
    pub ticks: Option<usize>,
    /// Multiplies the work that a tick may spend on planning. Default: 1.
    pub effort: f64,
    /// Its seed, swap, threads and flag to cancel count. Planning is counted in work and not in
    /// time, so a day without delays repeats exactly.
    pub solver: SolverOptions,
    /// Told of each tick.
    pub progress: Option<DayProgressFn>,
}

impl Default for DayOptions {
    fn default() -> Self {
        Self {
            delays: Delays::default(),
            lockstep: false,
            no_shuffle: false,
            ticks: None,
            effort: 1.0,
            solver: SolverOptions::default(),
            progress: None,
        }
    }
}

impl fmt::Debug for DayOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DayOptions")
            .field("delays", &self.delays)
            .field("lockstep", &self.lockstep)
            .field("no_shuffle", &self.no_shuffle)
            .field("ticks", &self.ticks)
            .finish_non_exhaustive()
    }
}

impl DayOptions {
    /// Refuses what contradicts or has no meaning in a day, and warns of what weakens privacy.
    pub(super) fn validate(
        &self,
        request: &Request,
        has_orders: bool,
        warnings: &mut Reporter,
    ) -> Result<(), Error> {
        within("ticks", self.ticks.unwrap_or(0), MAX_STEPS)?;
        let (k, has_vehicles) = (request.setup.k, request.trips.is_some());
        let is_for_round = request.mocks != Mocks::Dispatcher
            || request.mocks_like.is_some()
            || request.continue_from.is_some()
            || request.skip_conflicting;
        let faults: [(bool, Message); _] = [
            (is_for_round, "a day draws no mocks, continues no round and skips no vehicle".into()),
            (
                !(0.0..=MAX_EFFORT).contains(&self.effort),
                format!("the effort is {}; give 0 to {MAX_EFFORT}", self.effort).into(),
            ),
            (
                self.lockstep && (!self.delays.is_none() || request.setup.no_following),
                message![
                    Argument::Lockstep,
                    " lets vehicles follow each other, so none may be late; omit it, or ",
                    Argument::Delays
                ],
            ),
            (
                k > 1 && request.classes.is_none(),
                message![format!("with k = {k} a day needs "), Argument::Classes],
            ),
            (
                has_orders && !has_vehicles,
                message![Argument::Orders, " needs ", Argument::Vehicles],
            ),
            (
                !has_vehicles && request.setup.agents.is_none(),
                message![
                    "give ",
                    Argument::Vehicles,
                    ", or ",
                    Argument::Agents,
                    " for random ones"
                ],
            ),
            (
                !has_orders && self.ticks.is_none(),
                message![
                    "give ",
                    Argument::Orders,
                    ", or ",
                    Argument::Steps,
                    " for random ones, which have no end"
                ],
            ),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|(applies, _)| *applies) {
            return Err(Error::input(fault));
        }
        request.validate(warnings)?;
        if self.no_shuffle && k > 1 {
            let leak = " publishes the offset of every trip within its classes. Those add up, and \
                        one sighting reveals a vehicle's whole day";
            warnings.add(WarningKind::NoShuffle, message![Argument::NoShuffle, leak]);
        }
        Ok(())
    }
}
