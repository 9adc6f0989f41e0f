//! A whole site in one process: traffic, one fleet for all vehicles, and the vehicles themselves.
//! A move takes one tick, unless the vehicle stalls.

use std::sync::Arc;

use veilpath_core::{Event, Vertex};
use veilpath_privacy::SecretRng;
use veilpath_traffic::{Layout, Report, Traffic, TrafficError, TrafficOptions};

use crate::{Delays, Fleet, FleetError, Output};

/// Why a day cannot go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DayError {
    /// Traffic has failed.
    #[error(transparent)]
    Traffic(#[from] TrafficError),
    /// The fleet has refused something.
    #[error(transparent)]
    Fleet(#[from] FleetError),
}

/// How the real vehicles have spent their ticks, summed over them. It is secret.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// With an order, and moving.
    pub driving: u64,
    /// With an order, and stalled.
    pub stalled: u64,
    /// With an order, and standing for a mock, another group or a dwell.
    pub waiting: u64,
    /// Without an order.
    pub idle: u64,
}

impl std::fmt::Debug for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Tally(<secret>)")
    }
}

/// A day in progress.
pub struct Simulation {
    traffic: Traffic,
    fleet: Fleet,
    groups: usize,
    delays: Delays,
    rng: SecretRng,
    /// For each vehicle that drives, the tick at which it arrives.
    arrivals: Vec<Option<u64>>,
    /// For each vehicle, the ticks that its next drive takes longer.
    breakdowns: Vec<u64>,
    reports: Vec<Report>,
    done: Vec<usize>,
    tally: Tally,
    tick: u64,
}

impl Simulation {
    /// Takes each vehicle's group and start. Vehicles stall as `delays` says, and the fleet as
    /// `cover` does. Only with the same for both does the timing tell nothing.
    pub fn new(
        layout: Arc<Layout>,
        starts: &[(usize, Vertex)],
        options: TrafficOptions,
        [delays, cover]: [Delays; 2],
        mut rng: SecretRng,
    ) -> Result<Self, FleetError> {
        Ok(Self {
            fleet: Fleet::new(layout.clone(), starts, Box::new(|_, _| 1), (cover, rng.fork()))?,
            groups: layout.groups(),
            traffic: Traffic::new(layout, options),
            delays,
            rng,
            arrivals: vec![None; starts.len()],
            breakdowns: vec![0; starts.len()],
            reports: Vec::new(),
            done: Vec::new(),
            tally: Tally::default(),
            tick: 0,
        })
    }

    /// The fleet, which takes the orders and knows where the vehicles are.
    pub fn fleet(&mut self) -> &mut Fleet {
        &mut self.fleet
    }

    /// Traffic.
    pub fn traffic(&self) -> &Traffic {
        &self.traffic
    }

    /// How the vehicles have spent the day so far.
    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// Where all members stand in public, group after group.
    pub fn places(&self) -> impl Iterator<Item = Vertex> {
        (0..self.groups).flat_map(|group| self.traffic.ledger().places(group).iter().copied())
    }

    /// Makes the next drive of `vehicle` take this many ticks longer.
    pub fn break_down(&mut self, vehicle: usize, ticks: u64) {
        self.breakdowns[vehicle] = ticks;
    }

    /// Goes on to the next tick. Returns a vehicle for each order that was completed, and the
    /// public events that have ended. Each of those vehicles stands on its goal at the new tick.
    pub fn tick(&mut self) -> Result<(Vec<usize>, Vec<Event>), DayError> {
        self.exchange()?;
        self.traffic.tick()?;
        self.exchange()?;
        self.tick += 1;
        for vehicle in 0..self.arrivals.len() {
            let arrives = self.arrivals[vehicle].take_if(|at| *at == self.tick).is_some();
            *match self.arrivals[vehicle] {
                _ if self.fleet.open_orders(vehicle) == 0 => &mut self.tally.idle,
                _ if arrives => &mut self.tally.driving,
                Some(_) => &mut self.tally.stalled,
                None => &mut self.tally.waiting,
            } += 1;
            if arrives {
                self.fleet.reached(vehicle, self.tick);
            }
        }
        self.exchange()?;
        Ok((std::mem::take(&mut self.done), self.traffic.take_events()))
    }

    /// Passes messages both ways, which takes no time, until nobody has more to say.
    fn exchange(&mut self) -> Result<(), FleetError> {
        loop {
            self.traffic.take_notices().iter().try_for_each(|notice| self.fleet.hear(notice))?;
            for output in self.fleet.poll(self.tick) {
                match output {
                    Output::Report(report) => self.reports.push(report),
                    Output::Done(vehicle) => self.done.push(vehicle),
                    Output::Drive(vehicle, _) => {
                        let late = self.delays.draw(&mut self.rng)
                            + std::mem::take(&mut self.breakdowns[vehicle]);
                        self.arrivals[vehicle] = Some(self.tick + 1 + late);
                    }
                }
            }
            if self.reports.is_empty() {
                return Ok(());
            }
            // Separate fleets would report in no order that follows the rows of their vehicles.
            self.reports.sort_by_key(Report::group);
            self.reports.drain(..).try_for_each(|report| self.traffic.hear(report))?;
        }
    }
}
