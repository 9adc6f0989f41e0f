//! Everything that an audit finds.

use serde::Serialize;

use super::across::AcrossRuns;
use super::candidates::Candidates;
use super::day::DayOrders;
use super::likeness::Likeness;
use super::rotations::Rotations;

/// What the public side of a run gives away. `Display` writes it in plain words.
///
/// If several runs were audited, the figures are those of the last, and `holds`, `verdict` and the
/// four lists of sentences cover all.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// Whether nothing that was examined failed. It does not say that the k candidates are equally
    /// likely: see `unknown`.
    pub holds: bool,
    /// The conclusion, in a few sentences.
    pub verdict: String,
    /// Each reason why it does not hold.
    pub faults: Vec<String>,
    /// What the public files prove.
    pub proved: Vec<String>,
    /// What an observer tried without success. One with better clues may do better.
    pub tested: Vec<String>,
    /// What this audit cannot know.
    pub unknown: Vec<String>,
    /// The number of groups.
    pub agents: usize,
    /// The members in each.
    pub k: usize,
    /// Whether the plans were held to the rule that no group follows another.
    pub no_following: bool,
    /// The groups that are not in the order of their coordinates, whose order may be a hint.
    pub unsorted_groups: Vec<usize>,
    /// Whether the groups are numbered by their coordinates, so that their order says nothing.
    pub numbered_by_place: bool,
    /// The plan before refinement, if there is one.
    pub planned: Option<Candidates>,
    /// The plan after refinement, if there is one.
    pub refined: Option<Candidates>,
    /// How drawn mocks compare with typical trips, if any were given.
    pub likeness: Option<Likeness>,
    /// How the groups compare with the classes, if there are any.
    pub rotations: Option<Rotations>,
    /// What the trace shows of the orders, if the run is a day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub day: Option<DayOrders>,
    /// What the runs give away together, if there are several.
    pub across: Option<AcrossRuns>,
    /// The audit of each earlier run alone.
    pub earlier: Vec<Audit>,
}

impl Audit {
    /// The plans that were examined, each with its name.
    pub(super) fn plans(&self) -> impl Iterator<Item = (&'static str, &Candidates)> {
        [("plan", &self.planned), ("refined plan", &self.refined)]
            .into_iter()
            .filter_map(|(name, plan)| Some((name, plan.as_ref()?)))
    }

    /// Every run, in order.
    pub(super) fn runs(&self) -> impl Iterator<Item = &Self> + Clone {
        self.earlier.iter().chain([self])
    }
}
