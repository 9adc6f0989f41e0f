//! `veilpath roster`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use veilpath_formats::Input;
use veilpath_net::{Mocks, Planning, PublicKey, Roster, Round};
use veilpath_privacy::{SecretRng, clash_chance};
use veilpath_store::Output;

use super::keygen::read_key;
use super::record::read_record;
use super::remedy::advise;
use super::terms::describe;
use crate::args::{MapArgs, RefineArgs, SetupArgs, named};
use crate::report;
use crate::solver_args::{AlgorithmArgs, SearchArgs};

#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("time_limit", |it| it.help("How long the planning agent may search")))]
pub struct Args {
    /// A name for this round that no earlier round of these parties had
    #[arg(long, value_name = "NAME")]
    round: String,
    /// The agents' public keys, in order; without NAME= each is named after its file
    #[arg(long = "agent", value_name = "[NAME=]FILE", required = true, num_args = 1..)]
    agent_keys: Vec<String>,
    /// The dispatchers' public keys: none, one or three
    #[arg(long = "dispatcher", value_name = "[NAME=]FILE", num_args = 1..)]
    dispatcher_keys: Vec<String>,
    /// Make each group the rotations of a trip between these classes, which needs no dispatcher
    #[arg(long, value_name = "CLASSES")]
    classes: Option<PathBuf>,
    /// Have every group start where it ended in this round: any agent's folder, or its public part.
    /// A vehicle that is not among the agents stands, and its places are kept clear
    #[arg(long, value_name = "DIR", group = "earlier")]
    continue_from: Option<PathBuf>,
    /// As --continue-from, but in place of this round, whose plan no vehicle has begun to drive
    #[arg(long, value_name = "DIR", group = "earlier")]
    replace: Option<PathBuf>,
    /// Vehicles of that round that have been taken off the map
    #[arg(long, value_name = "NAME", num_args = 1.., requires = "earlier")]
    removed: Vec<String>,
    /// Who chooses the mocks [default: classes with --classes, dispatcher with one dispatcher, secure with three]
    #[arg(long, ignore_case = true, value_parser = named(Mocks::ALL, Mocks::name))]
    mocks: Option<Mocks>,
    /// Draw mocks like these typical trips, which become part of the roster
    #[arg(long, value_name = "TRIPS")]
    mocks_like: Option<PathBuf>,
    /// The candidates that each mock gets in a secure selection [default: from a rehearsal]
    #[arg(long, value_name = "N")]
    tries: Option<u32>,
    /// The roster file, or - for standard output
    #[arg(short, long, value_name = "ROSTER")]
    output: PathBuf,
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    setup: SetupArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    algorithm: AlgorithmArgs,
    #[command(flatten)]
    refine: RefineArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let site = args.map.open()?;
    let (setup, agents) = (args.setup.setup(&site)?, args.agent_keys.len());
    ensure!(
        setup.agents.is_none_or(|count| count == agents),
        "-N differs from the {agents} keys given with --agent"
    );
    let views = setup.views(&site, agents)?;
    let mocks = match args.dispatcher_keys.len() {
        _ if args.classes.is_some() => args.mocks.or(Some(Mocks::Classes)),
        1 => args.mocks.or(Some(Mocks::Dispatcher)),
        3 => args.mocks.or(Some(Mocks::Secure)),
        _ => args.mocks,
    };
    let mocks = mocks.context(
        "give --classes, or one key with --dispatcher to trust it, or three for secure selection, \
         or --mocks independent",
    )?;

    let mut roster =
        Roster::new(&args.round, site.graph(), setup.k.try_into().unwrap_or(u32::MAX), mocks);
    for (agent, (given, profile)) in args.agent_keys.iter().zip(views.profiles()).enumerate() {
        let ((name, key), fleet) = (party(given)?, setup.fleets.get(agent));
        roster.add_agent(&name, key, &profile.sensor, fleet.and_then(Option::as_deref));
    }
    for given in &args.dispatcher_keys {
        let (name, key) = party(given)?;
        roster.add_dispatcher(&name, key);
    }
    if let Some(typical) = args.map.read_trips(&site, args.mocks_like.as_deref())? {
        roster.set_typical_trips(&typical.members());
    }
    let (mut planning, given) = (Planning::default(), &args.search);
    (planning.seconds, planning.solver) =
        (given.time_limit.as_secs_f64(), args.algorithm.solver.name().into());
    (planning.first, planning.seed) = (given.first, given.seed);
    roster.set_planning(planning);
    roster.set_refinement(&args.refine.options(given.seed, 0));
    roster.set_tries(args.tries);
    if setup.no_following {
        roster.forbid_following();
    }
    if let Some(classes) = args.map.read_classes(&site, args.classes.as_deref())? {
        roster.set_classes(&classes);
    }
    if let Some(folder) = args.continue_from.as_ref().or(args.replace.as_ref()) {
        let follow = if args.replace.is_some() { Roster::replace } else { Roster::continue_from };
        let followed = follow(&mut roster, &read_record(folder)?, &args.removed);
        followed.map_err(advise).with_context(|| folder.display().to_string())?;
    }

    let round = Round::new(roster, site.graph().clone())?;
    report::say(describe(&round));
    match mocks {
        Mocks::Secure => {
            report::say(format_args!("Secure selection takes {} tries", round.secure_tries()?))
        }
        Mocks::Independent => {
            report::say(clash_chance(
                &views,
                round.k(),
                round.distribution(),
                &mut SecretRng::from_os()?,
            )?);
        }
        _ => {}
    }
    ensure_replaceable(&args.output)?;
    Output::public()
        .write(&args.output, |out| out.write_all(round.roster().to_json().as_bytes()))?;
    Ok(ExitCode::SUCCESS)
}

fn party(given: &str) -> Result<(String, PublicKey)> {
    let named = given.split_once('=').filter(|_| !Path::new(given).is_file());
    let file = Path::new(named.map_or(given, |(_, file)| file));
    let stem = || file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok((named.map_or_else(stem, |(name, _)| name.to_owned()), read_key(file)?))
}

/// A slip of the hand must not cost a key or a map.
fn ensure_replaceable(output: &Path) -> Result<()> {
    let is_other = output.metadata().is_ok_and(|found| found.is_file() && found.len() > 0)
        && !Input::path(output).read_text().is_ok_and(|text| {
            text.contains("\"map_sha256\"") && !text.contains("\"confirmations\":")
        });
    ensure!(!is_other, "{}: it exists and is no roster; give another name", output.display());
    Ok(())
}

pub fn read_roster(file: &Path) -> Result<Roster> {
    Roster::parse(&Input::path(file).read_text()?).with_context(|| file.display().to_string())
}
