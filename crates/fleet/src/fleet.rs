//! The state machine of a fleet.

use std::collections::HashMap;
use std::sync::Arc;

use veilpath_core::Vertex;
use veilpath_privacy::SecretRng;
use veilpath_traffic::{Breach, Layout, LayoutError, Ledger, Notice, Report};

use crate::Delays;
use crate::vehicle::{Beat, Progress, Vehicle};

/// The time that a move from one vertex to another takes if nothing stalls it, in the unit of the
/// fleet's clock. From a vertex to itself it is the time of a step of dwell. It is public.
pub type Pace = Box<dyn Fn(Vertex, Vertex) -> u64 + Send>;

/// What a fleet has its surroundings do. It has no `Debug`, since all but a report is secret.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// Send this to traffic.
    Report(Report),
    /// Have this vehicle drive to this vertex, and then call [`Fleet::reached`].
    Drive(usize, Vertex),
    /// Tell the owner that this vehicle's oldest order is done.
    Done(usize),
}

/// Why a fleet refuses something. No message names a place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FleetError {
    /// This vehicle does not start on a member of a group of its own.
    #[error("vehicle {0} does not start on a member of a group of its own")]
    NoMember(usize),
    /// There is no vehicle of this number.
    #[error("there is no vehicle {0}")]
    NoVehicle(usize),
    /// An order's goal is in no class.
    #[error("the goal is in no class")]
    NoClass,
    /// The vehicle's group cannot serve the class of an order's goal.
    #[error("the vehicle's group cannot reach the class of the goal and come back")]
    Unreachable(#[source] LayoutError),
    /// Traffic has broken the rules, so nothing more is driven.
    #[error("traffic has broken the rules: {0}")]
    Breach(#[from] Breach),
}

/// Some of a site's vehicles, numbered from 0, with their orders.
pub struct Fleet {
    layout: Arc<Layout>,
    ledger: Ledger,
    vehicles: Vec<Vehicle>,
    vehicle_of_group: HashMap<usize, usize>,
    pace: Pace,
    cover: Delays,
    rng: SecretRng,
    breach: Option<Breach>,
}

impl Fleet {
    /// Takes each vehicle's group and start. While a vehicle stands and one of its mocks moves,
    /// the fleet stalls as `cover` says, which should be how the vehicles themselves stall.
    pub fn new(
        layout: Arc<Layout>,
        starts: &[(usize, Vertex)],
        pace: Pace,
        (cover, rng): (Delays, SecretRng),
    ) -> Result<Self, FleetError> {
        let (mut vehicles, mut vehicle_of_group) = (Vec::new(), HashMap::new());
        for (index, &(group, start)) in starts.iter().enumerate() {
            let is_own = vehicle_of_group.insert(group, index).is_none();
            let vehicle = Vehicle::new(&layout, group, start).filter(|_| is_own);
            vehicles.push(vehicle.ok_or(FleetError::NoMember(index))?);
        }
        let ledger = Ledger::new(layout.clone());
        Ok(Self { layout, ledger, vehicles, vehicle_of_group, pace, cover, rng, breach: None })
    }

    /// Fails unless `vehicle` can be sent to `goal`.
    pub fn admit(&self, vehicle: usize, goal: Vertex) -> Result<(), FleetError> {
        let group = self.vehicles.get(vehicle).ok_or(FleetError::NoVehicle(vehicle))?.group;
        let class = self.layout.class_of(goal).ok_or(FleetError::NoClass)?;
        self.layout.admit(group, class).map_err(FleetError::Unreachable)
    }

    /// Gives `vehicle` an order, to be done after those that it has.
    pub fn order(&mut self, vehicle: usize, goal: Vertex) -> Result<(), FleetError> {
        self.admit(vehicle, goal)?;
        self.vehicles[vehicle].orders.push_back(goal);
        Ok(())
    }

    /// How many orders `vehicle` has yet to complete.
    pub fn open_orders(&self, vehicle: usize) -> usize {
        self.vehicles[vehicle].orders.len()
    }

    /// The vertex that `vehicle` has last reached.
    pub fn position(&self, vehicle: usize) -> Vertex {
        self.vehicles[vehicle].at
    }

    /// Checks and enters a notice from traffic. After a breach, every vehicle stays where it is.
    pub fn hear(&mut self, notice: &Notice) -> Result<(), FleetError> {
        if self.breach.is_none() {
            self.breach = self.forgery(notice).or_else(|| self.ledger.enter(notice).err());
        }
        self.breach.map_or(Ok(()), |breach| Err(breach.into()))
    }

    /// The breach, if `notice` says of one of this fleet's groups what the fleet never said.
    fn forgery(&self, notice: &Notice) -> Option<Breach> {
        let Notice::Heard(report) = *notice else { return None };
        let group = report.group();
        let vehicle = &self.vehicles[*self.vehicle_of_group.get(&group)?];
        let is_true = match report {
            Report::Request(request) => vehicle.asked == Some(request),
            Report::Completed { count, .. } => count <= vehicle.completed,
        };
        (!is_true).then(|| self.ledger.breach(group, "is given a report that it never made"))
    }

    /// Notes that `vehicle` has ended its drive at the time `now`.
    pub fn reached(&mut self, vehicle: usize, now: u64) {
        let vehicle = &mut self.vehicles[vehicle];
        if let Progress::Driving { to, slack, soonest } = vehicle.progress {
            (vehicle.at, vehicle.progress) = (to, Progress::Until(soonest.max(now + slack)));
        }
    }

    /// Does all that can be done at the time `now`. Call it whenever time has passed, or the fleet
    /// has been told anything.
    pub fn poll(&mut self, now: u64) -> Vec<Output> {
        let mut outputs = Vec::new();
        for vehicle in 0..self.vehicles.len() {
            while self.breach.is_none() && self.advance(vehicle, now, &mut outputs) {}
        }
        outputs
    }

    /// Takes one vehicle one stage further, and says whether it could.
    fn advance(&mut self, index: usize, now: u64, outputs: &mut Vec<Output>) -> bool {
        let vehicle = &mut self.vehicles[index];
        let group = vehicle.group;
        if vehicle.asked.is_none() {
            vehicle.asked = vehicle.request(&self.layout);
            outputs.extend(vehicle.asked.map(|request| Output::Report(Report::Request(request))));
        }
        if !matches!(vehicle.progress, Progress::Until(end) if end <= now) {
            return false;
        }
        let Some((beats, ends_order)) = &mut vehicle.action else {
            let unheard = (vehicle.completed - self.ledger.completed(group)) as usize;
            let next = self.ledger.pending(group).get(unheard);
            let next = next.filter(|next| self.ledger.may_begin(group, next));
            return next
                .map(|next| vehicle.begin(&self.layout, next, &self.pace, &mut self.rng))
                .is_some();
        };
        match beats.pop_front() {
            Some(Beat { to, pace, .. }) if to != vehicle.at => {
                // The report is as late as the vehicle, and its own shorter way does not show.
                let slack = pace.saturating_sub((self.pace)(vehicle.at, to));
                vehicle.progress = Progress::Driving { to, slack, soonest: now + pace };
                outputs.push(Output::Drive(index, to));
            }
            Some(Beat { pace, may_stall, .. }) => {
                let stall = if may_stall { self.cover.draw(&mut self.rng) } else { 0 };
                vehicle.progress = Progress::Until(now + pace + stall);
            }
            None => {
                vehicle.completed += 1;
                outputs.push(Output::Report(Report::Completed { group, count: vehicle.completed }));
                if *ends_order {
                    vehicle.orders.pop_front();
                    vehicle.asked = None;
                    outputs.push(Output::Done(index));
                }
                vehicle.action = None;
            }
        }
        true
    }
}
