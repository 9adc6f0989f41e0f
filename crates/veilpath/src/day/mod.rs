//! A whole day on a simulated clock: vehicles, their orders, and delays.

mod feed;
mod options;
mod start;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use veilpath_core::limits::MAX_STEPS;
use veilpath_core::{Argument, Event, Warning, WarningKind, message};
use veilpath_fleet::{DayError, Delays, Simulation, Tally};
use veilpath_formats::Orders;
use veilpath_privacy::SecretRng;
use veilpath_traffic::{TrafficError, TrafficOptions};

use self::feed::Feed;
pub use self::options::{DayOptions, DayProgressFn};
use self::start::Start;
use crate::dispatch::own_members;
use crate::folder::DayWriter;
use crate::{Error, ErrorKind, Request};

/// A day is first tried in private for this much work and these ticks, which on a small site is all
/// of it and takes a tenth of a second. Small sites are those that jam.
const REHEARSAL: (u64, usize) = (4_000_000, 20_000);

/// How a day ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DayStatus {
    /// Every order is done, or random ones have had their ticks.
    #[default]
    Solved,
    /// The last tick came with orders still open.
    Timeout,
    /// It was cancelled.
    Interrupted,
    /// Everybody stood, and no way on was found.
    GaveUp,
}

impl DayStatus {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Timeout => "timeout",
            Self::Interrupted => "interrupted",
            Self::GaveUp => "gave_up",
        }
    }
}

/// The figures of a day, or of the day so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Day {
    /// How it ended.
    pub status: DayStatus,
    /// The number of vehicles.
    pub vehicles: usize,
    /// The ticks that have passed. The trace has one line more.
    pub ticks: usize,
    /// The number of orders, unless they are random.
    pub orders: Option<usize>,
    /// The orders completed.
    pub orders_done: usize,
    /// The time that traffic and the fleets took.
    pub planning: Duration,
    /// How the real vehicles spent their ticks. This is secret.
    pub tally: Tally,
    /// With [`DayStatus::GaveUp`], which order could not be served.
    pub jam: Option<Arc<Error>>,
    /// What the holder of the orders should know. It is not for publishing.
    pub warnings: Vec<Warning>,
}

/// Runs a site for a day, and writes its folder as it goes.
///
/// The vehicles start where the request's trips do, or else on random classes. Without `orders`
/// they get random ones. Unless k is 1 the request needs classes, and nothing public then depends
/// on more than the sequence of classes. Orders that cannot be done are refused before the start.
///
/// ```
/// use veilpath::{DayOptions, DayStatus, Graph, Order, Request, Setup, Site, Trips};
///
/// let site = Site::new(Graph::grid(8, 8, &[true; 64])?);
/// let mut request = Request::new(site.clone(), Setup::new(1, 1));
/// request.trips = Some(Trips::from_cells(&site, &[[(0, 0); 2], [(7, 7); 2]])?);
/// let orders = vec![Order::new(0, 63, 0), Order::new(1, 0, 5), Order::new(0, 7, 0)];
/// let mut options = DayOptions::default();
/// options.delays = "0.1:3".parse()?;
///
/// let day = veilpath::run(&request, Some(&orders.into()), &options)?;
/// assert_eq!((day.status, day.orders_done), (DayStatus::Solved, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run(request: &Request, orders: Option<&Orders>, options: &DayOptions) -> Result<Day, Error> {
    let mut warnings = request.reporter();
    options.validate(request, orders.is_some(), &mut warnings)?;
    let mut rng = request.secret_rng()?;
    let start = Start::new(request, options, &mut rng, &mut warnings)?;

    let left_out =
        orders.iter().flat_map(|it| &it.rows).filter(|it| start.leaves_out(it.vehicle)).count();
    if left_out > 0 {
        let whose =
            message![format!("{left_out} of the orders are passed over, since "), Argument::Agents];
        warnings.add(WarningKind::Skipped, message![whose, " leaves out their vehicles"]);
    }
    let rehearsed =
        Running::new(&start, orders, options, Delays::default(), rng.fork())?.rehearse()?;
    if rehearsed == Some(DayStatus::Interrupted)
        && request.folder.as_ref().is_some_and(|it| it.exists())
    {
        let message = "interrupted before the day began; the folder is left as it is";
        return Err(Error::new(ErrorKind::Interrupted, message));
    }

    let mut running = Running::new(&start, orders, options, options.delays, rng)?;
    let mut writer =
        request.folder.as_ref().map(|path| DayWriter::create(path, &start.groups)).transpose()?;
    let mut events = Vec::new();
    running.day.status = loop {
        if let Some(writer) = &mut writer {
            let real: Vec<_> =
                (0..running.day.vehicles).map(|it| running.site.fleet().position(it)).collect();
            writer.write(running.site.places().collect(), &real, &events)?;
        }
        if let Some(status) = running.end() {
            break status;
        }
        match running.tick() {
            Ok(ended) => events = ended,
            Err(jam) if jam.kind() == ErrorKind::Unsolvable => {
                running.day.jam = Some(Arc::new(jam));
                break DayStatus::GaveUp;
            }
            Err(error) => return Err(error),
        }
        options.progress.iter().for_each(|report| report(&running.day));
    };
    writer.map(|writer| writer.finish(&own_members(&start.groups), running.done)).transpose()?;
    Ok(Day { warnings: warnings.finish().typed, ..running.day })
}

/// A day in progress.
struct Running<'a> {
    start: &'a Start,
    options: &'a DayOptions,
    site: Simulation,
    feed: Feed<'a>,
    /// For each vehicle, the tick at which each order was completed.
    done: Vec<Vec<usize>>,
    day: Day,
}

impl<'a> Running<'a> {
    fn new(
        start: &'a Start,
        orders: Option<&'a Orders>,
        options: &'a DayOptions,
        delays: Delays,
        mut rng: SecretRng,
    ) -> Result<Self, Error> {
        let mut traffic = TrafficOptions::default();
        (traffic.solver, traffic.effort) = (options.solver.clone(), options.effort);
        let site =
            Simulation::new(start.layout.clone(), &start.seats, traffic, [delays; 2], rng.fork());
        let mut site = site.map_err(|fault| Error::of(ErrorKind::Internal, fault))?;
        let feed = Feed::new(start, site.fleet(), orders, (options.solver.seed, rng))?;
        let day = Day { vehicles: start.seats.len(), orders: feed.queued(), ..Day::default() };
        Ok(Self { start, options, site, feed, done: vec![Vec::new(); day.vehicles], day })
    }

    /// Tries the day in private, with every order known, and fails if it jams. A large site is not
    /// tried, since its first plan alone takes all the work.
    fn rehearse(mut self) -> Result<Option<DayStatus>, Error> {
        let (layout, (work, ticks)) = (&self.start.layout, REHEARSAL);
        let is_small =
            (layout.groups() * layout.k() * layout.graph().vertex_count()) as u64 <= work;
        let has_more = |it: &Self| {
            let traffic = it.site.traffic();
            traffic.is_blocked() || (traffic.work() <= work && it.day.ticks <= ticks)
        };
        self.feed.release_all();
        while is_small && has_more(&self) && self.end().is_none() {
            self.tick()?;
        }
        Ok(self.end())
    }

    /// Why the day is over, if it is.
    fn end(&self) -> Option<DayStatus> {
        let is_last = self.day.ticks >= self.options.ticks.unwrap_or(MAX_STEPS);
        let is_cancelled =
            self.options.solver.cancel.as_ref().is_some_and(|flag| flag.load(Relaxed));
        match self.day.orders {
            Some(total) if self.day.orders_done == total => Some(DayStatus::Solved),
            None if is_last => Some(DayStatus::Solved),
            _ if is_last => Some(DayStatus::Timeout),
            _ => is_cancelled.then_some(DayStatus::Interrupted),
        }
    }

    /// Goes on to the next tick, and returns the events that end there.
    fn tick(&mut self) -> Result<Vec<Event>, Error> {
        let internal = |fault| Error::of(ErrorKind::Internal, fault);
        self.feed
            .give(self.site.fleet(), self.day.ticks)
            .map_err(|fault| internal(DayError::from(fault)))?;
        let began = Instant::now();
        let (done, events) = self.site.tick().map_err(|fault| match fault {
            DayError::Traffic(TrafficError::Jam(request)) => self.jam(request.group),
            _ => internal(fault),
        })?;
        self.day.planning += began.elapsed();
        (self.day.ticks, self.day.tally) = (self.day.ticks + 1, self.site.tally());
        self.day.orders_done += done.len();
        done.into_iter().for_each(|vehicle| self.done[vehicle].push(self.day.ticks));
        Ok(events)
    }

    fn jam(&self, group: usize) -> Error {
        let vehicle = self.start.seats.iter().position(|seat| seat.0 == group).unwrap_or(0);
        let order = self.feed.locate(vehicle, self.done[vehicle].len());
        let cause = match order {
            Some(_) => "no way was found to do this order past the other vehicles",
            None => "no way was found for this vehicle past the others",
        };
        let mut advice =
            message!["give them room to pass, use fewer of them, or a smaller ", Argument::Radius];
        if self.start.layout.shuffles() {
            advice = message![advice, ", or do without rows by ", Argument::NoShuffle];
        }
        let place = order.unwrap_or_else(|| self.start.vehicles.locate(&[vehicle]));
        Error::new(ErrorKind::Unsolvable, cause).within(place).advise(advice)
    }
}
