//! Measures refinement, for docs/refinement.md.
//!
//! Arguments: `MAP FILE K R SETTINGS RUNS [SOLVER SECONDS]`. `FILE` is a plan or, with a solver,
//! published groups to plan first; 0 seconds means the first plan found within 10. `SETTINGS` is a
//! list such as `directed/keep-k,random/paper`. Each prints a CSV row: file, setting, sum of costs,
//! steps saved, groups below k, and the median milliseconds of `RUNS` calls on two threads.

use std::error::Error;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use veilpath_core::{Plan, Problem, Views};
use veilpath_formats::{Input, MapOptions, TripOptions, read_map, read_plan, read_trips};
use veilpath_planner::{Solver, SolverOptions, solve};
use veilpath_zones::{Extension, Policy, RefineOptions, refine};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const THREADS: usize = 2;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [map, file, k, radius, settings, runs, planning @ ..] = &arguments[..] else {
        return Err("give MAP FILE K R SETTINGS RUNS [SOLVER SECONDS]".into());
    };
    let graph = Arc::new(read_map(&Input::path(map), &MapOptions::default())?.graph);
    let (k, radius) = (k.parse::<std::num::NonZero<usize>>()?.get(), radius.parse()?);
    let plan = if let [solver, seconds] = planning {
        let members = read_trips(&Input::path(file), &graph, &TripOptions::default())?.members();
        let views = Views::square(graph.clone(), members.len() / k, radius)?;
        plan_with(&Problem::new(views, k, members)?, solver, seconds.parse()?)?
    } else {
        read_plan(&Input::path(file), &graph)?.into_plan()?
    };
    let views = Views::square(graph, plan.paths().len() / k, radius)?;
    let name = Path::new(file).file_stem().unwrap_or_default().display();
    for setting in settings.split(',') {
        let options = options_for(setting)?;
        let (mut times, mut last) = (Vec::new(), None);
        for _ in 0..runs.parse()? {
            let began = Instant::now();
            let refined = refine(&views, k, &plan, &options)?;
            times.push(began.elapsed());
            last = Some(refined);
        }
        times.sort();
        let refined = last.ok_or("RUNS must be at least 1")?;
        let (soc, below) = (plan.soc(), refined.shortfalls.len());
        let (saved, ms) = (soc - refined.plan.soc(), times[times.len() / 2].as_secs_f64() * 1e3);
        println!("{name},{setting},{soc},{saved},{below},{ms:.2}");
    }
    Ok(())
}

/// Reads `zones/policy` or `zones/policy/effort`.
fn options_for(setting: &str) -> Result<RefineOptions> {
    let mut parts = setting.split('/');
    let (zones, policy) = (parts.next(), parts.next());
    let mut options = RefineOptions::default();
    options.zones = *Extension::ALL.iter().find(|z| Some(z.name()) == zones).ok_or("bad zones")?;
    options.policy = *Policy::ALL.iter().find(|p| Some(p.name()) == policy).ok_or("bad policy")?;
    options.effort = parts.next().map_or(Ok(options.effort), str::parse)?;
    options.threads = THREADS;
    Ok(options)
}

fn plan_with(problem: &Problem, solver: &str, seconds: f64) -> Result<Plan> {
    let mut options = SolverOptions::default();
    options.solver = *Solver::ALL.iter().find(|s| s.name() == solver).ok_or("unknown solver")?;
    options.threads = THREADS;
    options.first = seconds == 0.0;
    if !options.first {
        options.time_limit = Duration::try_from_secs_f64(seconds)?;
    }
    Ok(solve(problem, &options)?.plan.ok_or("the solver found no plan")?)
}
