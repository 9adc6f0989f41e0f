//! A row of a sweep's results.

use serde::{Deserialize, Serialize};

use super::schedule::Setting;
use crate::attempt::Status;
use crate::journal::{Record, text};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SweepRecord {
    #[serde(with = "text")]
    pub map: String,
    pub agents: usize,
    pub k: usize,
    pub radius: u32,
    pub seed: u64,
    #[serde(with = "text")]
    pub solver: String,
    pub status: Status,
    pub soc: Option<u64>,
    pub soc_lower_bound: Option<u64>,
    pub rsoc: Option<u64>,
    pub makespan: Option<usize>,
    pub first_plan_ms: Option<f64>,
    pub wall_ms: Option<f64>,
    pub peak_mb: Option<f64>,
    /// With random zones and the paper's policy.
    pub paper: Refinement,
    /// With the defaults of `veilpath refine`.
    pub default: Refinement,
    /// The limits and options that all rows of one sweep share.
    #[serde(with = "text")]
    pub conditions: String,
    #[serde(with = "text")]
    pub note: String,
    pub version: u32,
}

/// Five columns, all empty if the plan was not refined.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Refinement {
    pub status: Option<Status>,
    pub rsoc: Option<u64>,
    /// Groups of which two members share a vertex at some step.
    pub groups_below_k: Option<usize>,
    pub wall_ms: Option<f64>,
    pub peak_mb: Option<f64>,
}

impl Record for SweepRecord {
    const WRITTEN_BY: &str = "veilpath bench sweep";
    const HEADER: &str = "map,agents,k,radius,seed,solver,status,soc,soc_lower_bound,rsoc,makespan,\
        first_plan_ms,wall_ms,peak_mb,\
        paper_status,paper_rsoc,paper_groups_below_k,paper_wall_ms,paper_peak_mb,\
        default_status,default_rsoc,default_groups_below_k,default_wall_ms,default_peak_mb,\
        conditions,note,version";
}

impl SweepRecord {
    /// What tells one run from another.
    pub fn key(&self) -> (Setting<'_>, &str) {
        let Self { agents, k, radius, seed, .. } = *self;
        (Setting { map: &self.map, agents, k, radius, seed }, &self.solver)
    }

    /// How the search and any refinements ended.
    pub fn statuses(&self) -> impl Iterator<Item = Status> {
        [Some(self.status), self.paper.status, self.default.status].into_iter().flatten()
    }
}
