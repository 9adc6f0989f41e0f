//! What a search came to, in words and as JSON.

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use veilpath::{Error, ErrorKind, Graph, Plan, Problem, Shortfall, Status};

use crate::{clock, report};

/// The fields that `plan` and `solve` share. What is unknown is `null`.
#[derive(Default, Serialize)]
pub struct Search {
    status: &'static str,
    soc: Option<u64>,
    soc_lower_bound: Option<u64>,
    makespan: Option<usize>,
    optimal: bool,
    first_plan_ms: Option<f64>,
}

impl Search {
    pub fn new(
        status: Status,
        plan: Option<&Plan>,
        soc_lower_bound: Option<u64>,
        optimal: bool,
        first_plan: Option<Duration>,
    ) -> Self {
        Self {
            status: status.name(),
            soc: plan.map(Plan::soc),
            soc_lower_bound,
            makespan: plan.map(Plan::makespan),
            optimal,
            first_plan_ms: first_plan.map(|time| time.as_micros() as f64 / 1e3),
        }
    }

    /// The object for an `error` that means "no plan" and not "bad usage".
    pub fn refused(error: &Error) -> Option<Self> {
        let status = match error.kind() {
            ErrorKind::Unsolvable => Status::Unsolvable,
            ErrorKind::Clash => Status::GaveUp,
            _ => return None,
        };
        Some(Self { status: status.name(), ..Self::default() })
    }

    /// The lines about a plan that was found.
    pub fn describe(&self, problem: &Problem) -> String {
        let (soc, makespan) = (self.soc.unwrap_or(0), self.makespan.unwrap_or(0));
        let quality = match self.soc_lower_bound {
            _ if self.optimal => "optimal".to_owned(),
            bound => format!("lower bound {}", bound.unwrap_or(0)),
        };
        format!(
            "Solved: {}\n  \
             sum of costs   {soc} ({quality})\n  \
             makespan       {makespan}\n  \
             first plan     {:.1} ms",
            size_of(problem),
            self.first_plan_ms.unwrap_or(0.0)
        )
    }
}

pub fn size_of(problem: &Problem) -> String {
    let (agents, members) = (problem.views().agent_count(), problem.members().len());
    format!("{}, k = {}, {}", counted(agents, "agent"), problem.k(), counted(members, "member"))
}

/// A line that lists the fleets, given each agent's, or nothing if all stand alone.
pub fn fleets<'a>(names: impl IntoIterator<Item = Option<&'a str>>) -> String {
    const SHOWN: usize = 20;
    let mut sizes = BTreeMap::new();
    names.into_iter().for_each(|name| *sizes.entry(name).or_insert(0) += 1);
    let alone = sizes.remove(&None);
    if sizes.is_empty() {
        return String::new();
    }
    let fleet = |(name, &size): (&Option<&str>, _)| {
        format!("{:?} ({})", name.unwrap_or_default(), counted(size, "agent"))
    };
    let mut parts: Vec<String> = sizes.iter().take(SHOWN).map(fleet).collect();
    parts.extend((sizes.len() > SHOWN).then(|| format!("{} more", sizes.len() - SHOWN)));
    parts.extend(alone.map(|agents| format!("{} in none", counted(agents, "agent"))));
    format!("  fleets         {}\n", parts.join(", "))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn print_json(object: &impl Serialize) -> Result<()> {
    report::print(serde_json::to_string(object)?)
}

/// Says on standard error why there is no plan, and gives the exit status for that.
pub fn no_plan(status: Status, time_limit: Duration) -> ExitCode {
    report::say(match status {
        Status::Unsolvable => {
            "unsolvable: the search has proved that no plan exists for these groups".to_owned()
        }
        Status::Timeout if clock::was_interrupted() => {
            "no plan: interrupted before any plan was found".to_owned()
        }
        Status::Timeout => format!(
            "no plan: timeout, none was found within the time limit of {} s; allow more with -t",
            time_limit.as_secs_f64()
        ),
        _ => "no plan: the solver gave up, though a plan may exist; try another --solver or --seed"
            .to_owned(),
    });
    ExitCode::FAILURE
}

pub fn warn_of(shortfalls: &[Shortfall], graph: &Graph, k: usize) {
    const SHOWN: usize = 10;
    for Shortfall { group, step, vertex, fewest, steps, .. } in shortfalls.iter().take(SHOWN) {
        report::warn(format_args!(
            "group {group} falls below k = {k}: its members first meet at {} at step {step}, and \
             it is below k for {}, down to {}",
            graph.label(*vertex),
            counted(*steps, "step"),
            counted(*fewest, "place"),
        ));
    }
    if !shortfalls.is_empty() {
        report::warn(format_args!(
            "an observer has fewer than k places to look in {}; --policy keep-k prevents that",
            counted(shortfalls.len(), "group")
        ));
    }
}
