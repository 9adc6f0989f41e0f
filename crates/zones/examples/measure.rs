//! Measures refinement, for `measure.sh` beside this file.
//!
//! Arguments: `MAP PLAN K R RUNS SETTING...`, where a setting is `zones/policy` or
//! `zones/policy/effort`. Each prints a CSV row: plan, setting, sum of costs, steps saved, groups
//! below k, and the median milliseconds of `RUNS` calls on two threads.

use std::error::Error;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use veilpath_core::Views;
use veilpath_formats::{Input, MapOptions, read_map, read_plan};
use veilpath_zones::{Extension, Policy, RefineOptions, refine};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const THREADS: usize = 2;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [map, file, k, radius, runs, settings @ ..] = &arguments[..] else {
        return Err("give MAP PLAN K R RUNS SETTING...".into());
    };
    let graph = Arc::new(read_map(&Input::path(map), &MapOptions::default())?.graph);
    let (k, radius) = (k.parse::<std::num::NonZero<usize>>()?.get(), radius.parse()?);
    let plan = read_plan(&Input::path(file), &graph)?.into_plan()?;
    let views = Views::square(graph, plan.paths().len() / k, radius)?;
    let name = Path::new(file).file_stem().unwrap_or_default().display();
    for setting in settings {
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
