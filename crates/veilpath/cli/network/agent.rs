//! `veilpath agent`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use veilpath::folder::{Method, OwnMember, PrivatePath, RunFolder};
use veilpath::{Plan, Problem, Setup, Site, Solver, SolverOptions};
use veilpath_net::{
    Accepted, AgentInput, Failure, Mocks, PublicKey, Round, Running, run_agent, stand_down,
};
use veilpath_privacy::Trip;

use super::history::History;
use super::party::{PartyArgs, milliseconds};
use super::record::{read_record, write_record};
use super::remedy::advise;
use crate::{clock, report};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// This agent's one trip, as a scenario or a CSV file; - is standard input. A pool needs none
    #[arg(short, long, visible_alias = "trip", value_name = "TRIP")]
    input: Option<PathBuf>,
    /// The folder for public/ and private/. Run again into the same folder to resume
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// This agent's folder of the round before, if the roster continues from it
    #[arg(long, value_name = "DIR")]
    continue_from: Option<PathBuf>,
    /// Take the confirmations that this agent missed from another agent's folder, or its public part
    #[arg(long, value_name = "DIR")]
    fetch_from: Option<PathBuf>,
    /// You have made sure that these vehicles stand where the roster has them, and run no round
    /// until they are invited to a later one of its agents
    #[arg(long, value_name = "NAME", num_args = 1..)]
    stopped: Vec<String>,
    /// You have made sure that these vehicles are off the map
    #[arg(long, value_name = "NAME", num_args = 1..)]
    removed: Vec<String>,
    /// Threads for planning and refinement; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
    #[command(flatten)]
    party: PartyArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (site, options) = args.party.open(args.output.join("private"))?;
    let round = options.round.clone();
    if round.standing_group(&options.key.public()).is_some() {
        return stand(args, &round, &options.key.public());
    }
    let me = args.party.enter(&site, &options)?;
    round.agent(&options.key.public())?;
    let mut history = History::open(&args.party.key, &round)?;
    let mut input = AgentInput::default();
    input.trip = own_trip(args, &site, &round, me)?;
    input.fetched = args.fetch_from.as_deref().map(read_record).transpose()?;
    input.assurances.stopped.clone_from(&args.stopped);
    input.assurances.removed.clone_from(&args.removed);
    let solving_time = Arc::new(OnceLock::new());
    let solver = solver(&round, args.threads, solving_time.clone())?;
    let mut folder = RunFolder::open(&args.output, Duration::ZERO)?;
    if let Some(classes) = round.classes() {
        folder = folder.with_classes(classes.clone());
    }
    ensure_no_other_groups(&args.output)?;

    let is_new = !has_journal(&args.output);
    let earlier = args.continue_from.as_ref().map(|earlier| earlier.join("private"));
    let mut running = run_agent(options, &input, earlier.as_deref(), solver).map_err(advise)?;
    if round.starts(me).is_empty() && !running.has_group() {
        history.warn_of_fresh_start(&args.output, is_new);
    }
    history.note(&round, &args.output, false);
    let accepted = match running.result() {
        Ok(accepted) => accepted,
        Err(failure) => return give_up(args, &folder, &running, &failure),
    };
    let agreed = clock::elapsed();
    history.note(&round, &args.output, true);
    let refined =
        write_down(args, &folder, &round, me, &accepted).inspect_err(|_| running.abandon())?;
    if let Err(failure) = running.confirm(&refined) {
        return give_up(args, &folder, &running, &failure);
    }
    let confirmed = clock::elapsed();
    running.record().map_or(Ok(()), |record| write_record(&args.output, &record))?;
    folder.release_path(me)?;

    let Accepted { plan, planner, .. } = &accepted;
    args.party.summarise(&format!(
        "All {} agents confirmed the plan of {}: cost {}, and {} when refined\n\
         The vehicle may start on the common signal. Wrote {}",
        round.agents().len(),
        round.name(*planner),
        plan.soc(),
        refined.soc(),
        PrivatePath::file(&args.output, me).display()
    ))?;
    let fields = json!({
        "status": "solved",
        "round": round.title(),
        "plan_hash": accepted.hash(&refined),
        "agent": me,
        "planner": round.name(*planner),
        "soc": plan.soc(),
        "soc_refined": refined.soc(),
        "makespan": plan.makespan(),
        "agreed_ms": milliseconds(agreed),
        "confirmed_ms": milliseconds(confirmed),
        "solving_ms": solving_time.get().copied().map(milliseconds),
    });
    args.party.conclude(fields, running.finish())
}

/// Withdraws the folder's path for good, since the roster has this vehicle stand.
fn stand(args: &Args, round: &Round, key: &PublicKey) -> Result<ExitCode> {
    // The command may be the one that would have begun the vehicle's next trip.
    let earlier = args.continue_from.as_ref().filter(|_| !has_journal(&args.output));
    let newest = earlier.unwrap_or(&args.output);
    stand_down(&newest.join("private"), round, key, &args.removed).map_err(advise)?;
    RunFolder::open(newest, Duration::ZERO)?.withdraw_paths()?;
    let summary =
        format!("The vehicle must stand still in round {:?}, and has no path", round.title());
    args.party.summarise(&summary)?;
    args.party
        .conclude(json!({ "status": "standing", "round": round.title() }), Default::default())?;
    Ok(ExitCode::FAILURE)
}

/// Refines the plan and writes it, in place of any earlier path. The new path is held back.
fn write_down(
    args: &Args,
    folder: &RunFolder,
    round: &Round,
    me: usize,
    accepted: &Accepted,
) -> Result<Plan> {
    let Accepted { problem, plan, real_member, .. } = accepted;
    let mut refinement = round.refinement().clone();
    refinement.threads = args.threads;
    let refined = veilpath::refine(problem, plan, &refinement)?;
    if !refined.shortfalls.is_empty() {
        report::warn(format_args!(
            "the members of {} groups meet in the refined plan, which leaves an observer fewer \
             than k places to look; --policy keep-k in the roster prevents that",
            refined.shortfalls.len()
        ));
    }
    let method = Method::new(&round.planning().solver, round.planning().seed, &refinement);
    folder.write_plans(problem, [plan, &refined.plan], &method, &[])?;
    let own = OwnMember::new(me, *real_member, Some(round.name(me)));
    let path = &refined.plan.paths()[me * problem.k() + real_member];
    folder.hold_path(problem.graph(), &own, path, round.title(), &accepted.hash(&refined.plan))?;
    Ok(refined.plan)
}

/// Reports the failure, and leaves the record from which a replacement for the round is written.
fn give_up(
    args: &Args,
    folder: &RunFolder,
    running: &Running<Accepted>,
    failure: &Failure,
) -> Result<ExitCode> {
    let record = running.record();
    let unconfirmed = record.as_ref().filter(|it| it.is_signed()).map(|it| it.unconfirmed());
    let status = args.party.fail(failure, json!({ "unconfirmed": unconfirmed }))?;
    let Some(record) = record.as_ref().filter(|record| !record.is_complete()) else {
        if let Ok(held) = read_record(&args.output) {
            let state = if held.is_complete() { "complete" } else { "not complete" };
            report::say(format_args!(
                "The folder keeps round {:?}, which is {state}",
                held.round()
            ));
        }
        return Ok(status);
    };
    let missing = unconfirmed.map(|names| format!(": no confirmation from {}", names.join(", ")));
    report::say(format_args!("The vehicle must not start{}", missing.unwrap_or_default()));
    folder.withdraw_paths()?;
    write_record(&args.output, record).map(|()| status)
}

fn own_trip(args: &Args, site: &Site, round: &Round, me: usize) -> Result<Option<Trip>> {
    let Some(trips) = args.party.map.read_trips(site, args.input.as_deref())? else {
        ensure!(
            round.mocks() == Mocks::Pool,
            "give this agent's trip with -i FILE, or -i - for standard input"
        );
        return Ok(None);
    };
    let members = trips.members();
    let [trip] = members[..] else {
        bail!("the file of trips has {} rows; an agent takes exactly one, its own", members.len())
    };
    let (mut setup, listed) = (Setup::new(1, 0), &round.views().profiles()[me]);
    setup.sensor = Some(listed.sensor.clone());
    if let Ok(alone) = setup.problem(site, &trips) {
        let stated = &alone.views().profiles()[0];
        ensure!(
            stated.sensor == listed.sensor && (stated.fleet.is_none() || listed.fleet.is_some()),
            "the trip's row gives a sensor or a fleet that the roster does not give {}; the other \
             agents know only the roster, so correct it or the row",
            round.name(me)
        );
    }
    Ok(Some(trip.into()))
}

fn has_journal(folder: &Path) -> bool {
    folder.join("private/journal.json").exists()
}

/// The groups of `solve` or `dispatch`, or of a journal that is lost, are not in the journal.
fn ensure_no_other_groups(folder: &Path) -> Result<()> {
    let has = |file| folder.join(file).exists();
    ensure!(
        !has("private/groups.json") && (has_journal(folder) || !has("public/groups.scen")),
        "{} holds groups that this agent has no record of, and is left as it is; use a new \
         folder, but never publish a second group for the same trip",
        folder.display()
    );
    Ok(())
}

fn solver(
    round: &Round,
    threads: usize,
    took: Arc<OnceLock<Duration>>,
) -> Result<veilpath_net::SolveFn> {
    let (mut options, planning) = (SolverOptions::default(), round.planning());
    let solver =
        Solver::ALL.iter().find(|solver| solver.name().eq_ignore_ascii_case(&planning.solver));
    options.solver = *solver.with_context(|| {
        let names: Vec<&str> = Solver::ALL.iter().map(|solver| solver.name()).collect();
        format!("the roster's solver {:?} is none of {}", planning.solver, names.join(", "))
    })?;
    (options.time_limit, options.threads) = (round.planning_time(), threads);
    (options.first, options.seed) = (planning.first, planning.seed);
    Ok(Arc::new(move |problem: &Problem, cancel: Arc<AtomicBool>| {
        let (mut options, began) = (options.clone(), Instant::now());
        options.cancel = Some(cancel);
        let outcome = veilpath::plan(problem, &options).map_err(|error| error.to_string())?;
        took.get_or_init(|| began.elapsed());
        outcome.plan.ok_or_else(|| format!("its search ended with {}", outcome.status.name()))
    }))
}
