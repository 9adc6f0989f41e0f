//! The result of a simulation.

use serde::Serialize;
use veilpath_privacy::Proportion;

/// How often one observer guessed right.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The observer's name.
    pub observer: &'static str,
    /// Against veilpath as it is. There is one guess for each group of each run.
    pub defended: Proportion,
    /// Against each weakened form.
    pub weakened: Vec<Weakened>,
    /// Runs left out because no plan was found in time.
    pub unplanned: usize,
}

/// An observer's success with a defence off.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Weakened {
    /// What was done instead.
    pub weakness: &'static str,
    /// How often the observer guessed right.
    pub success: Proportion,
}
