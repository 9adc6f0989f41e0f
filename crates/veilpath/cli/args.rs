//! Options that several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use veilpath::folder::PublicRun;
use veilpath::{
    Classes, Extension, MapOptions, Policy, RefineOptions, Sensor, Setup, Site, TripOptions, Trips,
    Units,
};

use crate::report;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Map")]
pub struct MapArgs {
    /// A MovingAI, libMultiRobotPlanning or ROS map, an Open-RMF graph, a LIF layout or a Nav2
    /// route graph
    #[arg(short, long, value_name = "MAP")]
    pub map: PathBuf,
    /// For a ROS map, the side of a cell
    #[arg(long, value_name = "METRES", value_parser = positive, allow_negative_numbers = true)]
    cell_size: Option<f64>,
    /// For a roadmap, cut lanes into edges no longer than this; every edge takes one step
    #[arg(long, value_name = "METRES", value_parser = positive, allow_negative_numbers = true)]
    subdivide: Option<f64>,
    /// For an Open-RMF graph or a LIF file with several levels, the one to plan on
    #[arg(long, value_name = "NAME")]
    level: Option<String>,
    /// For a LIF file with several vehicle types, the one whose nodes and edges are used
    #[arg(long, value_name = "TYPE")]
    vehicle_type: Option<String>,
    /// For a map in metres, the YAML file of a Nav2 mask whose zones no path may enter
    #[arg(long, value_name = "MASK")]
    pub keep_out: Option<PathBuf>,
    /// For a map in metres, the radius of every vehicle, which is kept clear of walls, masks and
    /// other vehicles
    #[arg(long, value_name = "METRES", value_parser = positive, allow_negative_numbers = true)]
    vehicle_radius: Option<f64>,
    /// The units of places whose file states none: cells, metres, cm, mm, ft or inches
    #[arg(long)]
    units: Option<Units>,
}

impl MapArgs {
    /// Reads the map and prints its warnings, for a command that does not use the map's own agents.
    pub fn open(&self) -> Result<Site> {
        self.open_in(None)
    }

    /// Reads the map, and the trips of `input`, which take the place of the map's own agents.
    pub fn open_with_trips(&self, input: Option<&Path>) -> Result<(Site, Option<Trips>)> {
        // Units that are meant for the trips need not fit agents that are not used.
        let site = self.open_in(self.units.filter(|_| input.is_none()))?;
        if site.trips().is_some() && input.is_some_and(|path| path != self.map) {
            let map = self.map.display();
            report::warn(format!("{map}: the agents in this file are left out, since -i is given"));
        }
        let trips = self.read_trips(&site, input)?;
        Ok((site, trips))
    }

    /// `units` are those of the agents in the map's file.
    fn open_in(&self, units: Option<Units>) -> Result<Site> {
        let mut options = MapOptions::default();
        options.units = units;
        (options.cell_size, options.subdivide) = (self.cell_size, self.subdivide);
        options.level.clone_from(&self.level);
        options.vehicle_type.clone_from(&self.vehicle_type);
        options.keep_out.clone_from(&self.keep_out);
        options.vehicle_radius = self.vehicle_radius;
        let site = Site::open_with(&self.map, &options)?.with_trip_options(self.trip_options());
        site.typed_warnings().iter().for_each(report::warning);
        Ok(site)
    }

    /// Reads trips, if there is a `path`, and prints their warnings.
    pub fn read_trips(&self, site: &Site, path: Option<&Path>) -> Result<Option<Trips>> {
        let trips = path.map(|path| site.read_trips(path)).transpose()?;
        trips.iter().flat_map(Trips::typed_warnings).for_each(report::warning);
        Ok(trips)
    }

    /// Reads classes, if there is a `path`, and prints their warnings.
    pub fn read_classes(&self, site: &Site, path: Option<&Path>) -> Result<Option<Classes>> {
        let file = path.map(|path| site.read_classes(path, &self.trip_options())).transpose()?;
        file.iter().flat_map(|file| &file.warnings).for_each(report::warning);
        Ok(file.map(|file| file.classes))
    }

    pub fn trip_options(&self) -> TripOptions {
        let mut options = TripOptions::default();
        options.units = self.units;
        options
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Groups and views")]
pub struct SetupArgs {
    /// Take the first AGENTS agents [default: all]
    #[arg(short = 'N', long, visible_alias = "num", value_parser = count, allow_negative_numbers = true)]
    agents: Option<usize>,
    /// Members in each group, the real one included
    #[arg(short, long = "group-size", alias = "k", value_parser = count, allow_negative_numbers = true)]
    #[arg(required = true)]
    pub k: Option<usize>,
    /// Radius of the square that agents sense, in cells or as 1.5m; 0 senses nothing
    #[arg(short, long, value_name = "R", allow_negative_numbers = true)]
    radius: Option<String>,
    /// In place of -r: square:R, disc:R, sight:R, hops:N or table:FILE. Give it once for all
    /// agents, or once for each
    #[arg(long, conflicts_with = "radius")]
    sensor: Vec<String>,
    /// Each agent's fleet, such as a,a,-,b,b; agents of one fleet may see each other
    #[arg(long, value_name = "NAMES", value_delimiter = ',', allow_hyphen_values = true)]
    fleets: Vec<String>,
    /// Take every agent's sensor and fleet from a run folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["radius", "sensor", "fleets"])]
    pub views_from: Option<PathBuf>,
    /// No member enters a place that conflicts with where another group was a step before, so that
    /// vehicles may be late
    #[arg(long)]
    no_following: bool,
}

impl SetupArgs {
    pub fn setup(&self, site: &Site) -> Result<Setup> {
        let mut setup = Setup::new(self.k.unwrap_or(1), 0);
        (setup.agents, setup.no_following) = (self.agents, self.no_following);
        let mut told = Vec::new();
        for text in self.radius.iter().chain(&self.sensor) {
            let (sensor, mut warnings) = site.sensor_with_warnings(text)?;
            warnings.retain(|warning| !told.contains(warning));
            warnings.iter().for_each(report::warning);
            told.extend(warnings);
            setup.sensors.push(sensor);
        }
        setup.sensor = if setup.sensors.len() == 1 { setup.sensors.pop() } else { None };
        let fleets = self.fleets.iter().map(|name| Some(name.trim().to_owned()));
        setup.set_fleets(fleets.collect()).iter().for_each(report::warning);
        if let Some(folder) = &self.views_from {
            setup.copy_views(site, PublicRun::open(folder)?.problem.views())?;
        }
        Ok(setup)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Refinement")]
pub struct RefineArgs {
    /// How far the safe zones reach
    #[arg(long, default_value = "directed", ignore_case = true)]
    #[arg(value_parser = named(Extension::ALL, Extension::name))]
    zones: Extension,
    /// keep-k keeps a group's members on k different vertices; paper lets them meet
    #[arg(long, default_value = "keep-k", ignore_case = true)]
    #[arg(value_parser = named(Policy::ALL, Policy::name))]
    policy: Policy,
    /// Multiplies the search that directed zones may do on a large plan
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    effort: u32,
}

impl RefineArgs {
    pub fn options(&self, seed: u64, threads: usize) -> RefineOptions {
        let mut options = RefineOptions::default();
        (options.zones, options.policy, options.effort) = (self.zones, self.policy, self.effort);
        (options.seed, options.threads) = (seed, threads);
        options
    }
}

/// Reads a sensor and prints its warnings.
pub fn sensor(site: &Site, text: &str) -> Result<Sensor> {
    let (sensor, warnings) = site.sensor_with_warnings(text)?;
    warnings.iter().for_each(report::warning);
    Ok(sensor)
}

/// Parses one of `all` by its `name`.
pub fn named<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&choice| name(choice))).try_map(move |word| {
        let found = all.iter().find(|&&choice| name(choice).eq_ignore_ascii_case(&word));
        found.copied().ok_or("no such choice")
    })
}

pub fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("give a whole number, at least 1")
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or("give a number above 0, such as 0.5")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    veilpath::budget::time_limit(positive(text)?).ok_or("give a number above 0, such as 0.5")
}
