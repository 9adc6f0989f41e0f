//! `veilpath run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, ensure};
use serde_json::json;
use veilpath::folder::PublicRun;
use veilpath::{Classes, Day, DayOptions, DayStatus, Delays, Orders, Request, Tally};
use veilpath_formats::{Input, runners_map};

use super::destination::is_stdout;
use super::summary::{Search, counted, print_json};
use crate::args::{MapArgs, SetupArgs, count};
use crate::solver_args::LocalArgs;
use crate::wording::worded;
use crate::{clock, report};

#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("k", |k| k.required(false).required_unless_present("classes")))]
#[command(mut_arg("no_following", |it| it.hide(true)))]
pub struct Args {
    /// The vehicles: name, start, and perhaps fleet and sensor [default: -N random ones]
    #[arg(long, value_name = "FILE")]
    vehicles: Option<PathBuf>,
    /// The orders: vehicle, goal, and perhaps release [default: random ones, until --steps]
    #[arg(long, value_name = "FILE")]
    orders: Option<PathBuf>,
    /// The classes of stations, which also give k. They are needed unless k is 1
    #[arg(long, value_name = "CLASSES")]
    classes: Option<PathBuf>,
    /// End the day after this many ticks
    #[arg(long, value_name = "TICKS", value_parser = count, allow_negative_numbers = true)]
    steps: Option<usize>,
    /// Each tick, a moving vehicle stalls with chance P, for 1 to MAX ticks
    #[arg(long, value_name = "P:MAX", allow_hyphen_values = true)]
    delays: Option<Delays>,
    /// Drive straight from class to class: faster, but it publishes each trip's offset
    #[arg(long)]
    no_shuffle: bool,
    /// Let vehicles follow each other, so none may be late; with -k 1 -r 0, classic lifelong MAPF
    #[arg(long)]
    lockstep: bool,
    /// The run folder: public/ is for anyone, and each file of private/ for one vehicle's owner
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    /// Repeat the secret draws and the stalls, for experiments
    #[arg(long, value_name = "SEED")]
    insecure_seed: Option<u64>,
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    setup: SetupArgs,
    #[command(flatten)]
    local: LocalArgs,
    /// Multiplies the work that a tick may spend on planning
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, allow_negative_numbers = true)]
    effort: f64,
    /// The public seed, of the planner and of the classes of random orders
    #[arg(short, long, default_value_t = 0)]
    seed: u64,
}

impl Args {
    fn read(&self) -> Result<(Request, Option<Orders>)> {
        ensure!(!is_stdout(&self.output), "a run is a folder, so -o cannot be standard output");
        // A problem of the League of Robot Runners is a map, vehicles and orders at once.
        let map_of =
            |path: &Path| path.is_file().then(|| runners_map(&Input::path(path))).flatten();
        let (mut map, named_map) = (self.map.clone(), map_of(&self.map.map));
        let vehicles = self.vehicles.as_ref().or(named_map.as_ref().map(|_| &self.map.map));
        let orders = self.orders.as_ref().or(vehicles.filter(|path| map_of(path).is_some()));
        map.map = named_map.unwrap_or(map.map);

        let site = map.open()?;
        let mut request = Request::new(site.clone(), self.setup.setup(&site)?);
        request.classes = map.read_classes(&site, self.classes.as_deref())?;
        request.setup.k = self.setup.k.or(request.classes.as_ref().map(Classes::k)).unwrap_or(1);
        if let Some(folder) = &self.setup.views_from {
            request.setup.copy_views(&site, &PublicRun::open(folder)?.views_by_agent()?)?;
        }
        request.trips = vehicles.map(|path| site.read_vehicles(path)).transpose()?;
        request.trips.iter().flat_map(|it| it.typed_warnings()).for_each(report::warning);
        ensure!(orders.is_none() || vehicles.is_some(), "--orders needs --vehicles");
        let orders = orders
            .zip(request.trips.as_ref())
            .map(|(path, vehicles)| site.read_orders(path, vehicles));
        let orders = orders.transpose()?;
        orders.iter().flat_map(|it| &it.warnings).for_each(report::warning);
        (request.folder, request.insecure_seed) = (Some(self.output.clone()), self.insecure_seed);
        request.on_typed_warning = Some(Arc::new(report::warning));
        Ok((request, orders))
    }

    fn options(&self) -> DayOptions {
        let mut options = DayOptions::default();
        (options.delays, options.ticks) = (self.delays.unwrap_or_default(), self.steps);
        (options.lockstep, options.no_shuffle) = (self.lockstep, self.no_shuffle);
        (options.effort, options.solver.seed) = (self.effort, self.seed);
        (options.solver.threads, options.solver.swap) = (self.local.threads, !self.local.no_swap);
        options.solver.cancel = Some(clock::stop_flag());
        options.progress = Some(Arc::new(|day: &Day| {
            let done = || counted(day.orders_done, "order");
            report::show(|| {
                format!("tick {}, {} done; Ctrl-C keeps the day so far", day.ticks, done())
            });
        }));
        options
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (request, orders) = args.read()?;
    let day = match veilpath::run(&request, orders.as_ref(), &args.options()) {
        Ok(day) => day,
        Err(error) => {
            if args.json && Search::refused(&error).is_some() {
                print_json(
                    &json!({"status": "unsolvable", "ticks": 0, "orders_done": 0, "planning_ms": 0}),
                )?;
            }
            return Err(error.into());
        }
    };
    let (total, Tally { driving, stalled, waiting, idle, .. }) = (day.orders, day.tally);
    let (ticks, planning_ms) = (day.ticks.max(1) as f64, day.planning.as_micros() as f64 / 1e3);
    let throughput = day.orders_done as f64 / ticks;
    if args.json {
        print_json(&json!({
            "status": day.status.name(), "ticks": day.ticks, "orders_done": day.orders_done,
            "planning_ms": planning_ms, "orders": total, "vehicles": day.vehicles, "throughput": throughput,
            "driving_ticks": driving, "stalled_ticks": stalled, "waiting_ticks": waiting, "idle_ticks": idle,
        }))?;
    } else {
        let share =
            |part: u64| format!("{:.0}%", 100.0 * part as f64 / ticks / day.vehicles as f64);
        let [driving, waiting, stalled, idle] = [driving, waiting, stalled, idle].map(share);
        report::print(format_args!(
            "{}: {}, k = {}, {}\n  \
             orders done    {}{}\n  \
             throughput     {throughput:.3} orders a tick\n  \
             vehicles       {driving} driving, {waiting} waiting, {stalled} stalled, {idle} idle; secret\n  \
             planning       {:.2} ms a tick, in all {planning_ms:.0} ms\n\
             Wrote {}\n  \
             public/        the map, the trace and its events; may be handed to anyone\n  \
             private/       agent-<i>.json, each vehicle's own path; keep secret",
            if day.status == DayStatus::Solved { "Ran" } else { "Stopped" },
            counted(day.vehicles, "vehicle"),
            request.setup.k,
            counted(day.ticks, "tick"),
            day.orders_done,
            total.map(|total| format!(" of {total}")).unwrap_or_default(),
            planning_ms / ticks,
            args.output.display(),
        ))?;
    }
    day.jam.iter().for_each(|jam| report::say(format_args!("jam: {}", worded(jam.message()))));
    let is_cut = day.status == DayStatus::Timeout && args.steps.is_none();
    if is_cut {
        report::say("the day has reached its last tick with orders still open");
    }
    Ok(if is_cut || day.jam.is_some() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
