//! Orders, handed to the fleet as they become known.

use std::collections::{HashMap, VecDeque};

use rand::Rng as _;
use veilpath_core::Vertex;
use veilpath_core::limits::MAX_STEPS;
use veilpath_fleet::{Fleet, FleetError};
use veilpath_formats::{Order, Orders};
use veilpath_privacy::SecretRng;

use super::start::{Start, classes_by_part};
use crate::{Error, ErrorKind};

pub(super) enum Feed<'a> {
    /// The orders, and for each vehicle those that it has yet to be given.
    Listed(&'a Orders, Vec<VecDeque<Order>>),
    Random(Box<RandomOrders<'a>>),
}

/// The sequence of classes follows from the public seed. The stations are secret.
pub(super) struct RandomOrders<'a> {
    start: &'a Start,
    classes: HashMap<u32, Vec<Vec<Vertex>>>,
    /// For each vehicle, its group's public generator and the goal of its last order.
    vehicles: Vec<(fastrand::Rng, Vertex)>,
    rng: SecretRng,
}

impl<'a> Feed<'a> {
    /// Refuses the first of `orders` that `fleet` cannot do.
    pub fn new(
        start: &'a Start,
        fleet: &Fleet,
        orders: Option<&'a Orders>,
        (seed, rng): (u64, SecretRng),
    ) -> Result<Self, Error> {
        let Some(orders) = orders else {
            let classes = classes_by_part(start.layout.graph(), start.layout.classes());
            let mut public = fastrand::Rng::with_seed(seed);
            let of_group: Vec<_> = start.seats.iter().map(|_| public.fork()).collect();
            let vehicles =
                start.seats.iter().map(|&(group, at)| (of_group[group].clone(), at)).collect();
            return Ok(Self::Random(Box::new(RandomOrders { start, classes, vehicles, rng })));
        };
        let mut queues = vec![VecDeque::new(); start.seats.len()];
        for (row, &order) in
            orders.rows.iter().enumerate().filter(|(_, it)| !start.leaves_out(it.vehicle))
        {
            let refuse =
                |kind, cause: &str| Err(Error::new(kind, cause).within(locate(orders, row)));
            match fleet.admit(order.vehicle, order.goal) {
                Ok(()) if order.release <= MAX_STEPS => queues[order.vehicle].push_back(order),
                Ok(()) => {
                    return refuse(
                        ErrorKind::Input,
                        &format!("the release is after tick {MAX_STEPS}, the last"),
                    );
                }
                Err(FleetError::NoVehicle(_)) => {
                    return refuse(
                        ErrorKind::Input,
                        &format!("the vehicle is not among the {} that run", queues.len()),
                    );
                }
                Err(FleetError::NoClass) => {
                    return refuse(
                        ErrorKind::Input,
                        "the goal is in no class; give a station, or add its place to a class",
                    );
                }
                Err(_) => {
                    let cause = "the goal, or another station of its class, is unreachable from the vehicle's \
                                 start, or no way leads back";
                    return refuse(ErrorKind::Unsolvable, cause);
                }
            }
        }
        Ok(Self::Listed(orders, queues))
    }

    /// How many orders are yet to be given, unless they have no end.
    pub fn queued(&self) -> Option<usize> {
        match self {
            Self::Listed(_, queues) => Some(queues.iter().map(VecDeque::len).sum()),
            Self::Random(_) => None,
        }
    }

    /// Makes every order known from the start.
    pub fn release_all(&mut self) {
        if let Self::Listed(_, queues) = self {
            queues.iter_mut().flatten().for_each(|order| order.release = 0);
        }
    }

    /// Gives `fleet` the orders that are known at `tick`.
    pub fn give(&mut self, fleet: &mut Fleet, tick: usize) -> Result<(), FleetError> {
        match self {
            Self::Listed(_, queues) => {
                for queue in queues {
                    while let Some(order) = queue.pop_front_if(|order| order.release <= tick) {
                        fleet.order(order.vehicle, order.goal)?;
                    }
                }
            }
            Self::Random(random) => {
                for vehicle in 0..random.vehicles.len() {
                    // With a second order at hand, no tick is lost between two.
                    while fleet.open_orders(vehicle) < 2 {
                        fleet.order(vehicle, random.next_goal(vehicle))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Names the order of `vehicle` that follows the first `done`, if that is a row.
    pub fn locate(&self, vehicle: usize, done: usize) -> Option<String> {
        let Self::Listed(orders, _) = self else { return None };
        let mut own = (0..orders.rows.len()).filter(|&row| orders.rows[row].vehicle == vehicle);
        own.nth(done).map(|row| locate(orders, row))
    }
}

fn locate(orders: &Orders, row: usize) -> String {
    match &orders.file {
        Some(file) => format!("{file}, line {} (row {})", orders.rows[row].line, row + 1),
        None => format!("order {row}"),
    }
}

impl RandomOrders<'_> {
    /// A station of another class than the last, if the vehicle can reach another.
    fn next_goal(&mut self, vehicle: usize) -> Vertex {
        let (layout, home) = (&self.start.layout, self.start.seats[vehicle].1);
        let (classes, (public, last)) =
            (&self.classes[&layout.graph().component(home)], &mut self.vehicles[vehicle]);
        let stations = loop {
            let stations = &classes[public.usize(..classes.len())];
            if classes.len() == 1 || !stations.contains(last) {
                break stations;
            }
        };
        // Without a shuffle the offset is published, so the public seed gives that too.
        let own = layout.classes().and_then(|it| it.find(home)).map_or(0, |it| it.station);
        let k = layout.k();
        let offset =
            if layout.shuffles() { self.rng.random_range(0..k) } else { public.usize(..k) };
        *last = stations[(own + offset) % k];
        *last
    }
}
