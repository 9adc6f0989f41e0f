//! One run of one solver on one instance, judged by the checker and not by the solver's word.

use std::fmt;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use serde::{Deserialize, Serialize};
use veilpath_core::{Plan, Problem, Stage};

use crate::contender::{Contender, SearchSettings};
use crate::error::Result;
use crate::instance::{Instance, checked_plan};
use crate::process::{Finished, Runner};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Solved,
    Unsolvable,
    Timeout,
    GaveUp,
    /// A sweep could not place the groups on the map.
    NoGroups,
    /// Killed after its time limit and the grace period.
    Overrun,
    Crashed,
    /// It wrote a plan that the checker refuses.
    Invalid,
}

impl Status {
    /// Whether the program misbehaved, rather than found no plan.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Overrun | Self::Crashed | Self::Invalid)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// What came of a run. There is a plan exactly if the status is `Solved`.
pub(crate) struct Attempt {
    pub status: Status,
    pub plan: Option<Plan>,
    pub optimal: bool,
    pub first_plan_ms: Option<f64>,
    pub wall_ms: f64,
    pub peak_mb: Option<f64>,
    pub note: String,
}

/// What a program says it achieved: the `--json` output of `veilpath plan`.
#[derive(Deserialize)]
pub(crate) struct Claim {
    status: Status,
    optimal: Option<bool>,
    first_plan_ms: Option<f64>,
}

impl Claim {
    pub fn bare(status: Status) -> Self {
        Self { status, optimal: None, first_plan_ms: None }
    }

    /// Reads the `key=value` lines at the head of a peer's result file.
    pub fn of_peer(result: &Path, anytime: bool, out_of_time: bool) -> Option<Self> {
        let lines = BufReader::new(File::open(result).ok()?).lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.starts_with("solution=")).collect();
        let value = |key: &str| {
            let text = head.iter().find_map(|line| line.strip_prefix(key))?;
            text.trim().parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0)
        };
        if value("solved=")? == 0.0 {
            return Some(Self::bare(if out_of_time { Status::Timeout } else { Status::GaveUp }));
        }
        let whole_search = value("comp_time=").filter(|_| !anytime);
        let first_plan_ms = value("comp_time_initial_solution=").or(whole_search);
        Some(Self { first_plan_ms, ..Self::bare(Status::Solved) })
    }
}

impl Attempt {
    /// Runs `contender`, which writes its plan to `plan_file`.
    pub fn run(
        runner: &Runner,
        contender: &Contender,
        settings: &SearchSettings,
        (instance, problem): (&Instance, &Problem),
        plan_file: &Path,
    ) -> Result<Self> {
        let limit = contender.time_limit(settings);
        let finished = runner.run(&contender.command(instance, settings, plan_file), limit)?;
        let claim = match finished.usage.exit_code {
            Some(0 | 1) if contender.is_ours() => serde_json::from_str(&finished.stdout).ok(),
            Some(0) => {
                let out_of_time = finished.usage.reached(limit);
                Claim::of_peer(plan_file, contender.is_anytime() && !settings.first, out_of_time)
            }
            _ => None,
        };
        Ok(Self::judge(&finished, claim, problem, plan_file, Stage::Planned))
    }

    /// Checks the plan of a program that claims one. A program with no claim has crashed.
    pub fn judge(
        finished: &Finished,
        claim: Option<Claim>,
        problem: &Problem,
        plan_file: &Path,
        stage: Stage,
    ) -> Self {
        let ended = |status, note| Self {
            status,
            plan: None,
            optimal: false,
            first_plan_ms: None,
            wall_ms: finished.usage.wall_ms,
            peak_mb: finished.usage.peak_mb,
            note,
        };
        match claim {
            _ if finished.usage.killed => ended(Status::Overrun, String::new()),
            None => ended(Status::Crashed, finished.last_words()),
            Some(claim) if claim.status != Status::Solved => ended(claim.status, String::new()),
            Some(claim) => match checked_plan(plan_file, problem, stage) {
                Err(refusal) => ended(Status::Invalid, refusal.to_string()),
                Ok(plan) => Self {
                    plan: Some(plan),
                    optimal: claim.optimal == Some(true),
                    first_plan_ms: claim.first_plan_ms.map(|ms| (ms * 1e3).round() / 1e3),
                    ..ended(Status::Solved, String::new())
                },
            },
        }
    }
}
