//! `veilpath classes`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use veilpath::{ClassOptions, Classification, Site};

use super::destination::{is_stdout, verify};
use crate::args::{MapArgs, count};
use crate::report;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// A CSV file with x, y, and optionally name and kind [default: the map's named places, or the
    /// places of --history]
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,
    /// Past trips, which show the stations that are used alike
    #[arg(long, value_name = "TRIPS")]
    history: Option<PathBuf>,
    /// Stations in each class, which is the number of members in each group
    #[arg(short, long = "group-size", alias = "k", value_parser = count, allow_negative_numbers = true)]
    #[arg(required_unless_present = "classes")]
    k: Option<usize>,
    /// Radius of the square that agents sense, in cells or as 1.5m; 0 senses nothing
    #[arg(short, long, value_name = "R", allow_negative_numbers = true)]
    #[arg(required_unless_present = "sensor")]
    radius: Option<String>,
    /// In place of -r, the site's widest sensor: square:R, disc:R, sight:R, hops:N or table:FILE
    #[arg(long, conflicts_with = "radius")]
    sensor: Option<String>,
    /// Keep a class's stations at least this far apart, and not much farther. Fewer steps give
    /// faster plans, and hide a vehicle's whereabouts less [default: well apart]
    #[arg(long, value_name = "STEPS", allow_negative_numbers = true)]
    apart: Option<u32>,
    /// The CSV file of classes to write; - is standard output
    #[arg(short, long, value_name = "CLASSES", required_unless_present = "classes")]
    output: Option<PathBuf>,
    /// Overwrite a file that holds other classes. A trip that is published under both is given away
    #[arg(long, requires = "output")]
    replace: bool,
    /// Form no classes, but report on those in this file, for example after editing it
    #[arg(long, value_name = "CLASSES", conflicts_with_all = ["stations", "apart", "output"])]
    classes: Option<PathBuf>,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    map: MapArgs,
}

impl Args {
    fn classify(&self, site: &Site) -> Result<Classification> {
        let sensor = crate::args::sensor(
            site,
            self.radius.as_ref().or(self.sensor.as_ref()).map_or("0", |it| it),
        )?;
        let history = self.map.read_trips(site, self.history.as_deref())?;
        if let Some(classes) = self.map.read_classes(site, self.classes.as_deref())? {
            let (size, k) = (classes.k(), self.k.unwrap_or(classes.k()));
            ensure!(k == size, "k is {k}, but the classes have {size} stations each; omit -k");
            return Ok(veilpath::assess_classes(site, &classes, history.as_ref(), &sensor)?);
        }
        let read = |path| site.read_stations(path, &self.map.trip_options());
        let file = self.stations.as_ref().map(read).transpose()?;
        file.iter().flat_map(|file| &file.warnings).for_each(report::warning);
        let mut options = ClassOptions::new(self.k.unwrap_or(1), sensor);
        options.apart_steps = self.apart;
        let stations = file.as_ref().map(|file| &file.stations[..]);
        Ok(veilpath::form_classes(site, stations, history.as_ref(), &options)?)
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let is_piped = args.output.as_deref().is_some_and(is_stdout);
    ensure!(
        !(args.json && is_piped),
        "the classes and --json cannot share standard output; give -o a file"
    );
    if let Some(output) = &args.output {
        let (map, mask) = (Some(args.map.map.as_path()), args.map.keep_out.as_deref());
        verify(output, &[map, mask, args.stations.as_deref(), args.history.as_deref()])?;
    }
    let site = args.map.open()?;
    let found = args.classify(&site)?;
    let mut summary = found.to_string();
    if let Some(output) = &args.output {
        let is_filled = fs::metadata(output).is_ok_and(|it| it.is_file() && it.len() > 0);
        let read = || site.read_classes(output, &args.map.trip_options());
        ensure!(
            args.replace
                || is_piped
                || !is_filled
                || read().is_ok_and(|it| it.classes == found.classes),
            "{} holds something other than these classes, and is left as it is. A trip that is \
             published under two sets of classes is given away, so keep those that are in use; \
             give -o another name, or --replace",
            output.display()
        );
        site.write_classes(output, &found.classes)?;
        summary += &format!("\nWrote {}; it is public, and this report is not", output.display());
    }
    match (args.json, is_piped) {
        (true, _) => report::print(found.to_json())?,
        (_, true) => report::say(&found),
        _ => report::print(summary)?,
    }
    found.warnings.iter().for_each(report::warning);
    Ok(ExitCode::SUCCESS)
}
