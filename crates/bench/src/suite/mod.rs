//! A suite: fixed instances listed in an index, each given to every solver in turn.

mod draw;
mod generate;
mod index;
mod record;
mod refine;
mod summary;

pub use generate::generate;
pub use index::Selection;
pub use refine::{RefineJob, refine_suite};
pub use summary::summarise;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use veilpath_core::{Plan, Problem, threads};

use self::index::Entry;
use self::record::SuiteRecord;
use crate::attempt::{Attempt, Status};
use crate::contender::{Contender, SearchSettings};
use crate::error::{BenchError, InFile, Result};
use crate::files::write_whole;
use crate::instance::{lower_bound, read_map};
use crate::journal::{Journal, VERSION};
use crate::process::Runner;
use crate::progress::Progress;
use crate::statistics::{figure, median};

/// What to run. Start from `SuiteOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SuiteOptions {
    /// Which instances, and where their files are.
    pub selection: Selection,
    /// The solvers. The summary compares the first with each of the others.
    pub contenders: Vec<Contender>,
    /// Their options.
    pub search: SearchSettings,
    /// Run each solver this often and record the medians. 0 means once.
    pub repeats: usize,
    /// Work on this many instances at once. 0 means one.
    pub jobs: usize,
    /// A folder that gets each plan as `<instance>.<solver>.txt`.
    pub keep_plans: Option<PathBuf>,
    /// Go on with a result file that already has rows, instead of refusing it.
    pub resume: bool,
}

/// The end of a suite.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SuiteOutcome {
    /// Tables for a terminal.
    pub summary: String,
    /// How many plans the checker refused.
    pub invalid_plans: usize,
}

/// Runs the instances of `index`, appends each result to the CSV file `output` as it comes, and
/// hands `log` a line about it.
pub fn run_suite(
    runner: &Runner,
    index: &Path,
    options: &SuiteOptions,
    output: &Path,
    log: &mut (dyn FnMut(&str) + Send),
) -> Result<SuiteOutcome> {
    let entries = index::read(index, &options.selection)?;
    check_contenders(&options.contenders, &entries)?;
    // Bad input is refused now, and not an hour into the suite.
    for Entry { instance, .. } in &entries {
        instance.load(read_map(&instance.map)?)?;
    }
    let (mut journal, mut records) = Journal::open(output)?;
    check_resumable(&records, options).in_file(output)?;
    if let Some(folder) = &options.keep_plans {
        fs::create_dir_all(folder).in_file(folder)?;
    }
    let due = |entry: &Entry| -> Vec<&Contender> {
        let done =
            |solver: &str| records.iter().any(|r| r.instance == entry.name && r.solver == solver);
        options.contenders.iter().filter(|c| entry.suits(c) && !done(c.name())).collect()
    };
    let mut work: Vec<_> = entries.iter().map(|entry| (entry, due(entry))).collect();
    work.retain(|(_, due)| !due.is_empty());
    let mut progress = Progress::new(0, work.iter().map(|(_, due)| due.len()).sum(), None);
    let keep = Mutex::new(|record: SuiteRecord| -> Result<()> {
        journal.append(&record)?;
        log(&format!("{} {}", progress.advance(), describe(&record)));
        records.push(record);
        Ok(())
    });
    let runners = (0..threads::count(options.jobs.max(1))).map(|_| runner.another());
    threads::map(&mut runners.collect::<Result<Vec<_>>>()?, work.len(), |runner, at| {
        let (entry, ref contenders) = work[at];
        let problem = entry.instance.load(read_map(&entry.instance.map)?)?;
        let bound = lower_bound(&problem);
        for contender in contenders {
            let attempts = repeat(runner, contender, (entry, &problem), options)?;
            let record = record(&entry.name, contender, &options.search, bound, &attempts);
            keep.lock().expect("no job panics")(record)?;
        }
        Ok(())
    })?;
    let invalid_plans = records.iter().filter(|r| r.status == Status::Invalid).count();
    Ok(SuiteOutcome { summary: summary::summary(&records), invalid_plans })
}

fn kept_plan(folder: &Path, instance: &str, solver: &str) -> PathBuf {
    folder.join(format!("{instance}.{solver}.txt"))
}

fn check_contenders(contenders: &[Contender], entries: &[Entry]) -> Result<()> {
    for (at, contender) in contenders.iter().enumerate() {
        let name = contender.name();
        if contenders[..at].iter().any(|earlier| earlier.name() == name) {
            return Err(BenchError::Input(format!("{name} is given twice; give each solver once")));
        }
        if !entries.iter().any(|entry| entry.suits(contender)) {
            return Err(BenchError::Input(format!(
                "{name} knows no views, and none of the chosen instances has radius 0"
            )));
        }
    }
    Ok(())
}

fn check_resumable(records: &[SuiteRecord], options: &SuiteOptions) -> Result<(), String> {
    if !options.resume && !records.is_empty() {
        return Err("it already holds results; add --resume to go on, or name another file".into());
    }
    for contender in &options.contenders {
        let (name, now) = (contender.name(), contender.options(&options.search).join(" "));
        if let Some(earlier) = records.iter().find(|r| r.solver == name && r.options != now) {
            return Err(format!(
                "{name} was run with `{}`, not `{now}`; give those options, or name another file",
                earlier.options
            ));
        }
    }
    Ok(())
}

/// The attempts to record: all of them, or only the first that ends without a plan.
fn repeat(
    runner: &Runner,
    contender: &Contender,
    (entry, problem): (&Entry, &Problem),
    options: &SuiteOptions,
) -> Result<Vec<Attempt>> {
    let mut attempts: Vec<(Attempt, PathBuf)> = Vec::new();
    for round in 0..options.repeats.max(1) {
        let file = runner.fresh(&format!("plan-{round}.txt"))?;
        let attempt =
            Attempt::run(runner, contender, &options.search, (&entry.instance, problem), &file)?;
        if attempt.plan.is_none() {
            attempts = vec![(attempt, file)];
            break;
        }
        attempts.push((attempt, file));
    }
    attempts.sort_by_key(|(attempt, _)| attempt.plan.as_ref().map(Plan::soc));
    let (middle, file) = &attempts[attempts.len() / 2];
    if let Some(folder) = &options.keep_plans
        && matches!(middle.status, Status::Solved | Status::Invalid)
        && let Ok(plan) = fs::read(file)
    {
        write_whole(&kept_plan(folder, &entry.name, contender.name()), &plan)?;
    }
    Ok(attempts.into_iter().map(|(attempt, _)| attempt).collect())
}

/// Takes the plan of the middle attempt, which are sorted by cost, and the median of each measure.
fn record(
    instance: &str,
    contender: &Contender,
    settings: &SearchSettings,
    soc_lower_bound: u64,
    attempts: &[Attempt],
) -> SuiteRecord {
    let middle = &attempts[attempts.len() / 2];
    let typical = |measure: fn(&Attempt) -> Option<f64>| {
        median(attempts.iter().filter_map(measure)).map(|value| (value * 1e3).round() / 1e3)
    };
    SuiteRecord {
        instance: instance.to_owned(),
        solver: contender.name().to_owned(),
        solved: matches!(middle.status, Status::Solved | Status::Unsolvable).into(),
        status: middle.status,
        first_plan_ms: typical(|attempt| attempt.first_plan_ms),
        wall_ms: typical(|attempt| Some(attempt.wall_ms)).unwrap_or(middle.wall_ms),
        soc: middle.plan.as_ref().map(Plan::soc),
        soc_lower_bound,
        makespan: middle.plan.as_ref().map(Plan::makespan),
        optimal: middle.optimal.into(),
        peak_mb: typical(|attempt| attempt.peak_mb),
        repeats: attempts.len(),
        options: contender.options(settings).join(" "),
        note: middle.note.clone(),
        version: VERSION,
    }
}

fn describe(record: &SuiteRecord) -> String {
    let SuiteRecord { instance, solver, status, wall_ms, note, .. } = record;
    let mut line = format!("{instance:34} {solver:13} {status:10} wall {wall_ms:8.1} ms");
    line += &format!(" {:>7} MB", figure(record.peak_mb, 1));
    if let Some(soc) = record.soc {
        let ratio = soc.max(1) as f64 / record.soc_lower_bound.max(1) as f64;
        let first = figure(record.first_plan_ms, 1);
        line += &format!("  first {first:>7} ms  cost {soc} ({ratio:.3})");
    }
    format!("{line} {note}").trim_end().to_owned()
}
