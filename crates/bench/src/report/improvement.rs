//! The paper's table: by how much refinement lowers RSoC, for each map and k.

use std::collections::BTreeMap;

use serde::Serialize;

use super::wilcoxon;
use crate::journal::{VERSION, text};
use crate::statistics::{deviation, maximum, mean, median};
use crate::sweep::{Refinement, SweepRecord};

/// Which of a run's two refinements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Method {
    Paper,
    Default,
}

impl Method {
    fn of(self, record: &SweepRecord) -> &Refinement {
        match self {
            Self::Paper => &record.paper,
            Self::Default => &record.default,
        }
    }
}

#[derive(Debug, Serialize)]
pub(super) struct Row {
    pub refinement: Method,
    #[serde(with = "text")]
    pub solvers: String,
    #[serde(with = "text")]
    pub map: String,
    pub k: usize,
    pub runs: usize,
    pub solved: usize,
    pub refined: usize,
    pub mean_percent: Option<f64>,
    pub deviation_percent: Option<f64>,
    pub max_percent: Option<f64>,
    pub median_percent: Option<f64>,
    pub wilcoxon_p: Option<f64>,
    pub refine_seconds: Option<f64>,
    pub makespan: Option<f64>,
    pub groups_below_k_percent: Option<f64>,
    version: u32,
}

/// The rows of one table for each method and set of solvers: all maps together, then each map.
/// PIBT and LaCAM* are pooled, as in the paper. Empty if nothing was refined.
pub(super) fn rows(records: &[SweepRecord]) -> Vec<Row> {
    if records.iter().all(|record| record.paper.status.is_none()) {
        return Vec::new();
    }
    let has = |solver| records.iter().any(|record| record.solver == solver);
    let pools = has("pibt") && has("lacam");
    let mut cells: BTreeMap<_, Vec<&SweepRecord>> = BTreeMap::new();
    for record in records.iter().filter(|record| record.radius > 0) {
        let pooled = pools && ["pibt", "lacam"].contains(&record.solver.as_str());
        let solvers = if pooled { "pibt and lacam" } else { &record.solver };
        for map in [None, Some(record.map.as_str())] {
            cells.entry((!pooled, solvers, map, record.k)).or_default().push(record);
        }
    }
    let mut rows = Vec::new();
    for method in [Method::Paper, Method::Default] {
        for (&(_, solvers, map, k), runs) in &cells {
            rows.push(row(method, solvers, map.unwrap_or("all maps"), k, runs));
        }
    }
    rows
}

fn row(method: Method, solvers: &str, map: &str, k: usize, runs: &[&SweepRecord]) -> Row {
    let refined = || runs.iter().copied().filter(|run| method.of(run).rsoc.is_some());
    let pairs = || refined().filter_map(|run| run.rsoc.zip(method.of(run).rsoc));
    let saved: Vec<i64> =
        pairs().map(|(before, after)| before.wrapping_sub(after).cast_signed()).collect();
    let percent =
        |((before, _), &saved): ((u64, u64), &i64)| 100.0 * saved as f64 / before.max(1) as f64;
    let percents: Vec<f64> = pairs().zip(&saved).map(percent).collect();
    let below_k = |run: &SweepRecord| {
        method.of(run).groups_below_k.map(|groups| 100.0 * groups as f64 / run.agents as f64)
    };
    Row {
        refinement: method,
        solvers: solvers.to_owned(),
        map: map.to_owned(),
        k,
        runs: runs.len(),
        solved: runs.iter().filter(|run| run.rsoc.is_some()).count(),
        refined: saved.len(),
        mean_percent: mean(percents.iter().copied()),
        deviation_percent: deviation(&percents),
        max_percent: maximum(percents.iter().copied()),
        median_percent: median(percents),
        wilcoxon_p: wilcoxon::p_value(&saved),
        refine_seconds: mean(refined().filter_map(|run| Some(method.of(run).wall_ms? / 1e3))),
        makespan: mean(runs.iter().filter_map(|run| Some(run.makespan? as f64))),
        groups_below_k_percent: mean(refined().filter_map(below_k)),
        version: VERSION,
    }
}
