//! A whole day.

use std::path::PathBuf;

use pyo3::prelude::*;
use veilpath::{DayOptions, Delays, Order, Orders, Request, Warning};

use crate::error::{bad_value, raise, worded};
use crate::flow::with_warnings;
use crate::options::Hiding;
use crate::site::{Site, Trips};

#[derive(FromPyObject)]
enum GivenOrders {
    /// Each order's vehicle, its goal as a trip, and its release.
    Listed(Vec<usize>, Py<Trips>, Vec<usize>),
    File(PathBuf),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Running {
    site: Py<Site>,
    /// A file that takes the place of the request's trips.
    vehicles: Option<PathBuf>,
    orders: Option<GivenOrders>,
    steps: Option<usize>,
    delays: Option<(f64, u32)>,
    no_shuffle: bool,
    lockstep: bool,
    effort: f64,
    seed: u64,
    threads: usize,
}

#[derive(IntoPyObject)]
pub struct Ran {
    status: &'static str,
    vehicles: usize,
    ticks: usize,
    orders_done: usize,
    planning_seconds: f64,
    jam: Option<String>,
    driving_ticks: u64,
    stalled_ticks: u64,
    waiting_ticks: u64,
    idle_ticks: u64,
}

impl Running {
    fn options(&self) -> PyResult<DayOptions> {
        let mut options = DayOptions::default();
        let delays = self.delays.map(|(chance, longest)| Delays::new(chance, longest));
        options.delays = delays.transpose().map_err(bad_value)?.unwrap_or_default();
        (options.ticks, options.effort) = (self.steps, self.effort);
        (options.no_shuffle, options.lockstep) = (self.no_shuffle, self.lockstep);
        (options.solver.seed, options.solver.threads) = (self.seed, self.threads);
        Ok(options)
    }

    /// Gives `request` its vehicles, and returns their orders.
    fn read(&self, request: &mut Request) -> PyResult<Option<Orders>> {
        let Site { site, trip_options, .. } = self.site.get();
        let (site, listener) = (
            site.clone().with_trip_options(trip_options.clone()),
            request.on_typed_warning.clone(),
        );
        let tell = |warnings: &[Warning]| {
            listener.iter().for_each(|tell| warnings.iter().for_each(|it| tell(it)))
        };
        if let Some(file) = &self.vehicles {
            tell(request.trips.insert(site.read_vehicles(file).map_err(raise)?).typed_warnings());
        }
        let orders =
            match (&self.orders, &request.trips) {
                (None, _) => return Ok(None),
                (Some(_), None) => return Err(bad_value("`orders` needs `vehicles`")),
                (Some(GivenOrders::File(file)), Some(vehicles)) => {
                    site.read_orders(file, vehicles).map_err(raise)?
                }
                (Some(GivenOrders::Listed(vehicles, goals, releases)), _) => {
                    let rows = vehicles.iter().zip(goals.get().0.members()).zip(releases);
                    Vec::from_iter(rows.map(|((&vehicle, trip), &release)| {
                        Order::new(vehicle, trip.goal, release)
                    }))
                    .into()
                }
            };
        tell(&orders.warnings);
        Ok(Some(orders))
    }
}

#[pyfunction]
pub fn run_day(py: Python, hiding: Hiding, running: Running) -> PyResult<Ran> {
    let mut options = running.options()?;
    let day = with_warnings(py, hiding.request()?, move |request, cancel| {
        let mut request = request.clone();
        let orders = running.read(&mut request)?;
        options.solver.cancel = Some(cancel);
        veilpath::run(&request, orders.as_ref(), &options).map_err(raise)
    })?;
    Ok(Ran {
        status: day.status.name(),
        vehicles: day.vehicles,
        ticks: day.ticks,
        orders_done: day.orders_done,
        planning_seconds: day.planning.as_secs_f64(),
        jam: day.jam.map(|jam| worded(jam.message())),
        driving_ticks: day.tally.driving,
        stalled_ticks: day.tally.stalled,
        waiting_ticks: day.tally.waiting,
        idle_ticks: day.tally.idle,
    })
}
