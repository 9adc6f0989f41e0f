//! A row of a suite's results.

use serde::{Deserialize, Serialize};

use crate::attempt::Status;
use crate::journal::{Record, text};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SuiteRecord {
    #[serde(with = "text")]
    pub instance: String,
    #[serde(with = "text")]
    pub solver: String,
    /// 1 for a checked plan or a proof that there is none.
    pub solved: u8,
    pub status: Status,
    pub first_plan_ms: Option<f64>,
    pub wall_ms: f64,
    pub soc: Option<u64>,
    pub soc_lower_bound: u64,
    pub makespan: Option<usize>,
    pub optimal: u8,
    pub peak_mb: Option<f64>,
    pub repeats: usize,
    #[serde(with = "text")]
    pub options: String,
    #[serde(with = "text")]
    pub note: String,
    pub version: u32,
}

impl Record for SuiteRecord {
    const WRITTEN_BY: &str = "veilpath bench run";
    const HEADER: &str = "instance,solver,solved,status,first_plan_ms,wall_ms,soc,soc_lower_bound,\
        makespan,optimal,peak_mb,repeats,options,note,version";
}
