//! A sweep: instances drawn from seeds over a grid of settings, as in the paper's experiments.

mod definition;
mod merge;
mod record;
mod schedule;
mod trial;

pub use definition::Sweep;
pub(crate) use merge::read_all;
pub use merge::{Merged, merge};
pub(crate) use record::{Refinement, SweepRecord};
pub use schedule::Shard;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use self::trial::Trial;
use crate::attempt::Status;
use crate::error::Result;
use crate::files::find;
use crate::instance::read_map;
use crate::journal::Journal;
use crate::process::Runner;
use crate::progress::Progress;

/// Which part of a sweep to run. Start from `SweepOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The folder of the maps.
    pub data: PathBuf,
    /// This process's share of the settings.
    pub shard: Shard,
    /// Start no new setting after this time.
    pub budget: Option<Duration>,
}

/// The state of a sweep's shard, earlier runs included.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SweepOutcome {
    /// Rows in the result file.
    pub recorded: usize,
    /// Runs left undone when the budget ran out.
    pub remaining: usize,
    /// Runs in which a program crashed or was killed, or wrote an invalid plan.
    pub faults: usize,
    /// Runs with a plan that the checker refused.
    pub invalid_plans: usize,
}

impl Sweep {
    /// What must be the same in rows that are compared with each other.
    fn conditions(&self) -> String {
        let Self { time_limit, first, threads, .. } = self;
        let seconds = time_limit.as_secs_f64();
        let refine = self.refine_time_limit.map(|limit| limit.as_secs_f64());
        let refine = refine.map_or_else(String::new, |limit| format!(" refine_time_limit={limit}"));
        format!("time_limit={seconds} first={first} threads={threads}{refine}")
    }
}

/// Makes the runs of `sweep` that the CSV file `output` lacks, appends each as it finishes, and
/// hands `log` a line about it.
pub fn run_sweep(
    runner: &Runner,
    sweep: &Sweep,
    options: &SweepOptions,
    output: &Path,
    log: &mut dyn FnMut(&str),
) -> Result<SweepOutcome> {
    let mut maps = BTreeMap::new();
    for name in &sweep.definition.maps {
        let path = find(&options.data, name, "map")?;
        let graph = read_map(&path)?;
        maps.insert(name.as_str(), (path, graph));
    }
    let (mut journal, earlier) = Journal::<SweepRecord>::open(output)?;
    merge::check_conditions(output, &earlier, &sweep.conditions())?;
    let done: BTreeSet<_> = earlier.iter().map(SweepRecord::key).collect();
    let (settings, solvers) = (options.shard.of(sweep.settings()), &sweep.definition.solvers);
    let due = |setting| -> Vec<&String> {
        solvers.iter().filter(|solver| !done.contains(&(setting, solver.as_str()))).collect()
    };
    let total = settings.len() * solvers.len();
    let remaining: usize = settings.iter().map(|&setting| due(setting).len()).sum();
    let mut progress = Progress::new(total - remaining, total, options.budget);
    let mut new = Vec::new();
    for setting in settings.into_iter().filter(|&setting| !due(setting).is_empty()) {
        let trial = Trial::draw(runner, sweep, setting, &maps[setting.map])?;
        for solver in due(setting) {
            let record = trial.run(solver)?;
            journal.append(&record)?;
            log(&format!("{} {}", progress.advance(), describe(&record)));
            new.push(record);
        }
        if progress.budget_is_spent() {
            break;
        }
    }
    let with = |kind: fn(Status) -> bool| {
        earlier.iter().chain(&new).filter(|record| record.statuses().any(kind)).count()
    };
    Ok(SweepOutcome {
        recorded: earlier.len() + new.len(),
        remaining: progress.remaining(),
        faults: with(Status::is_fault),
        invalid_plans: with(|status| status == Status::Invalid),
    })
}

fn describe(record: &SweepRecord) -> String {
    let SweepRecord { map, agents, k, radius, seed, solver, status, note, .. } = record;
    let mut line = format!("{map} N={agents} k={k} r={radius} seed={seed} {solver}: {status}");
    if let Some(rsoc) = record.rsoc {
        line += &format!(", RSoC {rsoc}");
    }
    for (name, refinement) in [("paper", &record.paper), ("default", &record.default)] {
        match (refinement.rsoc, refinement.status) {
            (Some(rsoc), _) => line += &format!(", {name} refinement {rsoc}"),
            (None, Some(status)) => line += &format!(", {name} refinement {status}"),
            (None, None) => {}
        }
    }
    if note.is_empty() { line } else { format!("{line} ({note})") }
}
