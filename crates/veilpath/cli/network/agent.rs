//! `veilpath agent`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use veilpath::folder::{Method, OwnMember, PrivatePath, RunFolder};
use veilpath::{Problem, Setup, Site, Solver, SolverOptions};
use veilpath_net::{Accepted, Mocks, Round, run_agent};
use veilpath_privacy::Trip;

use super::party::{PartyArgs, milliseconds};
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
    /// Threads for planning and refinement; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    threads: usize,
    #[command(flatten)]
    party: PartyArgs,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (site, options, me) = args.party.open(args.output.join("private"))?;
    let round = options.round.clone();
    ensure!(me < round.views().agent_count(), "{} is a dispatcher, not an agent", round.name(me));
    let trip = own_trip(args, &site, &round, me)?;
    let solving_time = Arc::new(OnceLock::new());
    let solver = solver(&round, args.threads, solving_time.clone())?;
    let folder = RunFolder::open(&args.output, Duration::ZERO)?;
    ensure_no_other_groups(&args.output)?;

    let mut running = run_agent(options, trip, solver)?;
    let Accepted { problem, plan, planner, real_member, .. } = match running.result() {
        Ok(accepted) => accepted,
        Err(failure) => return args.party.fail(&failure),
    };
    let agreed = clock::elapsed();
    // Most agents are done within moments, and refinement would slow those on the same machine.
    running.linger(Duration::from_millis(500));

    let mut refinement = round.refinement().clone();
    refinement.threads = args.threads;
    let refined = veilpath::refine(&problem, &plan, &refinement)?;
    if !refined.shortfalls.is_empty() {
        report::warn(format_args!(
            "the members of {} groups meet in the refined plan, which leaves an observer fewer \
             than k places to look; --policy keep-k in the roster prevents that",
            refined.shortfalls.len()
        ));
    }
    let method = Method::new(&round.planning().solver, round.planning().seed, &refinement);
    let own = OwnMember::new(me, real_member, Some(round.name(me)));
    folder.write_plans(&problem, [&plan, &refined.plan], &method, &[own])?;

    args.party.summarise(&format!(
        "All {} agents signed the plan of {}: cost {}, and {} when refined\nWrote {}",
        problem.views().agent_count(),
        round.name(planner),
        plan.soc(),
        refined.plan.soc(),
        PrivatePath::file(&args.output, me).display()
    ))?;
    let fields = json!({
        "status": "solved",
        "agent": me,
        "planner": round.name(planner),
        "soc": plan.soc(),
        "soc_refined": refined.plan.soc(),
        "makespan": plan.makespan(),
        "agreed_ms": milliseconds(agreed),
        "solving_ms": solving_time.get().copied().map(milliseconds),
    });
    args.party.conclude(fields, running.finish())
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

/// The groups of `solve` or `dispatch`, or of a journal that is lost, are not in the journal.
fn ensure_no_other_groups(folder: &Path) -> Result<()> {
    let has = |file| folder.join(file).exists();
    ensure!(
        !has("private/groups.json") && (has("private/journal.json") || !has("public/groups.scen")),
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
) -> Result<veilpath_net::Solver> {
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
