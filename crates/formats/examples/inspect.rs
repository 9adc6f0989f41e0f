//! Prints what a file was read as, in canonical form, so that two files can be compared.
//!
//! ```text
//! cargo run -p veilpath-formats --example inspect -- MAP [trips|plan|table FILE]
//! ```

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use veilpath_core::Warning;
use veilpath_core::{Graph, Sensor};
use veilpath_formats::{
    Input, MapOptions, PlanFormat, PlanInfo, TripOptions, Trips, read_map, read_plan, read_trips,
    read_view_table, sensor_text, write_map, write_plan, write_view_table,
};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match inspect(&arguments, &mut io::stdout().lock()) {
        Ok(warnings) => {
            warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn inspect(arguments: &[String], out: &mut dyn Write) -> Result<Vec<Warning>, Box<dyn Error>> {
    const USAGE: &str = "give MAP [trips|plan|table FILE]";
    let (map, rest) = arguments.split_first().ok_or(USAGE)?;
    let map = read_map(&Input::path(map), &MapOptions::default())?;
    let (graph, mut warnings) = (&map.graph, map.warnings);
    match rest {
        [] => {
            write_map(out, graph)?;
            map.trips.iter().try_for_each(|trips| print_trips(out, graph, trips))?;
        }
        [kind, file] if kind == "trips" => {
            let trips = read_trips(&Input::path(file), graph, &TripOptions::default())?;
            print_trips(out, graph, &trips)?;
            warnings.extend(trips.warnings);
        }
        [kind, file] if kind == "plan" => {
            let mut file = read_plan(&Input::path(file), graph)?;
            warnings.append(&mut file.warnings);
            write_plan(out, PlanFormat::Lacam, graph, &file.into_plan()?, &PlanInfo::default())?;
        }
        [kind, file] if kind == "table" => {
            if let Sensor::Table(pairs) = read_view_table(&Input::path(file), graph)? {
                write_view_table(out, graph, &pairs)?;
            }
        }
        _ => return Err(USAGE.into()),
    }
    Ok(warnings)
}

fn print_trips(out: &mut dyn Write, graph: &Graph, trips: &Trips) -> io::Result<()> {
    trips.rows.iter().try_for_each(|trip| {
        let [start, goal] = [trip.member.start, trip.member.goal].map(|v| graph.label(v));
        let sensor = trip.sensor.as_ref().map(|sensor| sensor_text(sensor, "FILE"));
        writeln!(out, "{:?} {start} {goal} {:?} {sensor:?}", trip.name, trip.fleet)
    })
}
