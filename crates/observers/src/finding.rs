//! The result of a simulation.

use serde::Serialize;
use veilpath_privacy::Proportion;

use crate::Observer;

/// How often one observer guessed right.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The observer's name.
    pub observer: &'static str,
    /// The defence that is on, where the observer of a made-up site faces one in particular.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub defence: Option<&'static str>,
    /// Against veilpath as it is. There is one guess for each group of each run.
    pub defended: Proportion,
    /// In a day, the success of someone who is told only the sequence of classes. No defence can
    /// go below it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Proportion>,
    /// Against each weakened form.
    pub weakened: Vec<Weakened>,
    /// Runs left out because no plan was found in time.
    pub unplanned: usize,
}

impl Finding {
    pub(crate) fn new(observer: Observer, defended: Proportion, weakened: Vec<Weakened>) -> Self {
        Self {
            observer: observer.name(),
            defence: None,
            defended,
            baseline: None,
            weakened,
            unplanned: 0,
        }
    }
}

/// An observer's success with a defence off.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Weakened {
    /// What was done instead.
    pub weakness: &'static str,
    /// How often the observer guessed right.
    pub success: Proportion,
    /// The warning of this leak, where a real run can be made in this way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warned: Option<Warned>,
}

impl Weakened {
    pub(crate) fn new(weakness: &'static str, success: Proportion) -> Self {
        Self { weakness, success, warned: None }
    }
}

/// How often the owner of the real trips was warned of a leak.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Warned {
    /// The name of the warning's kind.
    pub kind: &'static str,
    /// The share of runs that gave it.
    pub share: f64,
}
