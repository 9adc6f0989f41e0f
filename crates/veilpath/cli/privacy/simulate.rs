//! `veilpath simulate`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use veilpath_observers::{Experiment, Finding, Observer, dock_to_shelf, more_even, simulate};
use veilpath_privacy::{Proportion, SecretRng};

use crate::args::{MapArgs, SetupArgs, count, named};
use crate::report;

/// How many typical trips `--dock-to-shelf` makes up.
const WAREHOUSE_TRIPS: usize = 2_000;
/// How many new trips `--dock-to-shelf` and `--even` make up.
const NEW_TRIPS: usize = 40_000;

#[derive(clap::Args)]
pub struct Args {
    /// Typical trips: real trips are drawn from them, and mocks like them [default: uniform trips]
    #[arg(short = 'i', long, value_name = "FILE")]
    typical: Option<PathBuf>,
    /// Thousands more trips of the same kind, as the real ones of the observers new-trips and rounds
    #[arg(long, value_name = "FILE", requires = "typical")]
    new_trips: Option<PathBuf>,
    /// In place of --new-trips, make them up as an "even" benchmark scenario like -i is made
    #[arg(long, requires = "typical", conflicts_with = "new_trips")]
    even: bool,
    /// In place of -i, make up trips from docks at the map's sides to its shelves
    #[arg(long, conflicts_with = "typical")]
    dock_to_shelf: bool,
    /// The observers to simulate [default: those from distribution to sensing that apply]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = named(Observer::ALL, Observer::name))]
    observer: Vec<Observer>,
    /// Simulate the observers from uniform on, who watch a working site that is made up on the map
    #[arg(long, conflicts_with_all = ["observer", "typical", "dock_to_shelf"])]
    made_up_site: bool,
    /// Runs for each observer; each gives one guess for each agent
    #[arg(long, default_value_t = 200, value_parser = count, allow_negative_numbers = true)]
    runs: usize,
    /// Chained rounds in each run of the observer who compares them
    #[arg(long, default_value_t = 10, value_parser = count, allow_negative_numbers = true)]
    rounds: usize,
    /// Makes the simulation repeat. It holds no real secret [default: a fresh seed]
    #[arg(long, value_name = "SEED")]
    insecure_seed: Option<u64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    setup: SetupArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let site = args.map.open()?;
    let setup = args.setup.setup(&site)?;
    let agents = setup.agents.context("give -N, the number of agents in each run")?;
    let generator = |stream: u64| match args.insecure_seed {
        Some(seed) => Ok(SecretRng::insecure_from_seed(seed ^ stream)),
        None => SecretRng::from_os(),
    };
    let mut experiment = Experiment::new(setup.views(&site, agents)?, setup.k);
    (experiment.runs, experiment.rounds) = (args.runs, args.rounds);
    let read = |file: &Option<PathBuf>| -> Result<_> {
        Ok(args
            .map
            .read_trips(&site, file.as_deref())?
            .map(|trips| trips.members())
            .unwrap_or_default())
    };
    (experiment.trips, experiment.new_trips) = (read(&args.typical)?, read(&args.new_trips)?);
    if args.dock_to_shelf {
        experiment.trips =
            dock_to_shelf(site.graph(), WAREHOUSE_TRIPS + NEW_TRIPS, &mut generator(0)?)?;
        experiment.new_trips = experiment.trips.split_off(WAREHOUSE_TRIPS);
    } else if args.even {
        experiment.new_trips =
            more_even(site.graph(), &experiment.trips, NEW_TRIPS, &mut generator(0)?);
    }
    let observers = match &args.observer[..] {
        [] => {
            let applies =
                |&it: &Observer| it.has_own_trips() == args.made_up_site && experiment.suits(it);
            Observer::ALL.iter().copied().filter(applies).collect()
        }
        chosen => chosen.to_vec(),
    };

    let (blind, mut findings) = (1.0 / setup.k as f64, Vec::new());
    for observer in observers {
        let finding = simulate(&experiment, observer, &mut generator(1)?)
            .with_context(|| format!("observer {}", observer.name()))?;
        if !args.json {
            if findings.is_empty() {
                report::print(format_args!(
                    "right guesses, with 95% intervals; a blind guess gets {blind:.3}"
                ))?;
            }
            print(&finding)?;
        }
        findings.push(finding);
    }
    if args.json {
        report::print(serde_json::json!({
            "agents": agents, "k": setup.k, "runs": args.runs, "blind": blind, "observers": findings,
        }))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn print(finding: &Finding) -> Result<()> {
    let line =
        |name: &str, against: &str, Proportion { rate, low, high, trials, .. }, note: &str| {
            report::print(format_args!(
                "{name:<13} {against:<36} {rate:.3}  {low:.3} to {high:.3}  {trials} guesses{note}"
            ))
        };
    let on = finding.defence.map_or("defences on".to_owned(), |defence| format!("on: {defence}"));
    line(finding.observer, &on, finding.defended, "")?;
    finding.baseline.map_or(Ok(()), |it| line("", "told only the classes", it, ""))?;
    for weakened in &finding.weakened {
        let warned = weakened
            .warned
            .map(|it| format!("; warning {} in {:.0}% of runs", it.kind, 100.0 * it.share));
        line(
            "",
            &format!("off: {}", weakened.weakness),
            weakened.success,
            &warned.unwrap_or_default(),
        )?;
    }
    if finding.unplanned > 0 {
        report::warn(format_args!(
            "{} runs got no plan in time and are left out",
            finding.unplanned
        ));
    }
    Ok(())
}
