//! Refinement of the plans that a suite has kept.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use veilpath_core::{Plan, Stage};
use veilpath_zones::shortfalls;

use super::summary::aligned;
use super::{Selection, SuiteOutcome, index, kept_plan};
use crate::attempt::Status;
use crate::error::{BenchError, InFile, Result};
use crate::instance::{checked_plan, read_map};
use crate::journal::{Journal, Record, VERSION, text};
use crate::process::Runner;
use crate::refiner::{RefineSettings, Refiner};
use crate::statistics::{figure, maximum, median};

/// Which plans to refine, and how.
#[derive(Clone, Debug)]
pub struct RefineJob {
    /// Which instances, and where their files are.
    pub selection: Selection,
    /// The folder of the kept plans. An instance without one there is left out.
    pub plans: PathBuf,
    /// The solver that made them.
    pub solver: String,
    /// Each of these refines each plan.
    pub refiners: Vec<Refiner>,
    /// Their options.
    pub settings: RefineSettings,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct RefineRecord {
    #[serde(with = "text")]
    instance: String,
    #[serde(with = "text")]
    solver: String,
    #[serde(with = "text")]
    refiner: String,
    status: Status,
    soc_before: u64,
    soc: Option<u64>,
    groups_below_k: Option<usize>,
    /// The time of the refinement alone, if the program reports it.
    reported_ms: Option<f64>,
    wall_ms: f64,
    peak_mb: Option<f64>,
    #[serde(with = "text")]
    note: String,
    version: u32,
}

impl Record for RefineRecord {
    const WRITTEN_BY: &str = "veilpath bench refine";
    const HEADER: &str = "instance,solver,refiner,status,soc_before,soc,groups_below_k,\
        reported_ms,wall_ms,peak_mb,note,version";
}

/// Refines the kept plans of the instances of `index`, appends each result to the new CSV file
/// `output`, and hands `log` a line about it.
pub fn refine_suite(
    runner: &Runner,
    index: &Path,
    job: &RefineJob,
    output: &Path,
    log: &mut dyn FnMut(&str),
) -> Result<SuiteOutcome> {
    let plan_of = |instance: &str| kept_plan(&job.plans, instance, &job.solver);
    let mut entries = index::read(index, &job.selection)?;
    entries.retain(|entry| plan_of(&entry.name).is_file());
    if entries.is_empty() {
        let problem = format!("it has no <instance>.{}.txt for a chosen instance", job.solver);
        return Err(BenchError::file(&job.plans, problem));
    }
    let (mut journal, mut records) = Journal::open(output)?;
    if !records.is_empty() {
        return Err(BenchError::file(output, "it already holds results; name another file"));
    }
    for index::Entry { name, instance } in &entries {
        let (problem, file) = (instance.load(read_map(&instance.map)?)?, plan_of(name));
        let soc_before = checked_plan(&file, &problem, Stage::Planned).in_file(&file)?.soc();
        for refiner in &job.refiners {
            let attempt = refiner.run(runner, job.settings, (instance, &problem), &file)?;
            let plan = attempt.plan.as_ref();
            let record = RefineRecord {
                instance: name.clone(),
                solver: job.solver.clone(),
                refiner: refiner.name(),
                status: attempt.status,
                soc_before,
                soc: plan.map(Plan::soc),
                groups_below_k: plan.map(|plan| shortfalls(plan, instance.k).len()),
                reported_ms: attempt.first_plan_ms,
                wall_ms: attempt.wall_ms,
                peak_mb: attempt.peak_mb,
                note: attempt.note,
                version: VERSION,
            };
            journal.append(&record)?;
            let RefineRecord { refiner, status, wall_ms, note, .. } = &record;
            let line = format!("{name:34} {refiner:15} {status:8} wall {wall_ms:8.1} ms {note}");
            log(line.trim_end());
            records.push(record);
        }
    }
    let heading = "refiner|refined|cost before|after|groups below k|median wall ms|max wall ms";
    let rows = job.refiners.iter().map(|refiner| totals(refiner.name(), &records));
    let invalid_plans = records.iter().filter(|r| r.status == Status::Invalid).count();
    Ok(SuiteOutcome { summary: aligned(heading, rows), invalid_plans })
}

/// A refiner's row of the summary, over the plans that it refined.
fn totals(refiner: String, records: &[RefineRecord]) -> Vec<String> {
    let own = Vec::from_iter(records.iter().filter(|record| record.refiner == refiner));
    let refined = || own.iter().filter(|record| record.soc.is_some());
    vec![
        refiner,
        format!("{}/{}", refined().count(), own.len()),
        refined().map(|r| r.soc_before).sum::<u64>().to_string(),
        refined().filter_map(|r| r.soc).sum::<u64>().to_string(),
        refined().filter_map(|r| r.groups_below_k).sum::<usize>().to_string(),
        figure(median(refined().map(|r| r.wall_ms)), 1),
        figure(maximum(refined().map(|r| r.wall_ms)), 1),
    ]
}
