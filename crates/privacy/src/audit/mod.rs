//! Judges runs from what they published, as an observer would.

mod across;
mod approach;
mod candidates;
mod claims;
mod day;
mod display;
mod likeness;
mod order;
mod report;
mod rotations;

use veilpath_core::{Classes, Event, Member, Plan, Problem, Stage};

pub use self::across::{AcrossRuns, Overlap, Recurrence};
pub use self::approach::Approach;
pub use self::candidates::{Candidates, Fewest};
pub use self::day::DayOrders;
pub use self::likeness::Likeness;
pub use self::report::Audit;
pub use self::rotations::Rotations;
use crate::TripDistribution;

/// What one run published.
#[derive(Clone, Copy)]
pub struct Published<'a> {
    /// The groups.
    pub problem: &'a Problem,
    /// The plan before refinement.
    pub plan: Option<&'a Plan>,
    /// The plan after refinement.
    pub refined: Option<&'a Plan>,
    /// The classes of which every group is said to be a rotation.
    pub classes: Option<&'a Classes>,
    /// The events, if the run is a day and `plan` its trace. Each is of one of the groups.
    pub events: Option<&'a [Event]>,
}

/// Audits published groups, with whichever plans exist. `typical` adds an observer who knows how
/// trips are drawn; it counts only if made by [`TripDistribution::like`] on the same map.
pub fn audit(
    problem: &Problem,
    plan: Option<&Plan>,
    refined: Option<&Plan>,
    typical: Option<&TripDistribution>,
) -> Audit {
    audit_runs(&[], Published { problem, plan, refined, classes: None, events: None }, typical)
}

/// Audits the `last` run together with the `earlier` ones, which are on the same map and in order.
pub fn audit_runs(
    earlier: &[Published],
    last: Published,
    typical: Option<&TripDistribution>,
) -> Audit {
    let Published { problem, plan, refined, classes, events } = last;
    let day = plan.zip(events);
    let whole_trips = || problem.groups().map(<[_]>::to_vec).enumerate().collect();
    let groups = day.map_or_else(whole_trips, |(trace, events)| day::stops(problem, trace, events));
    let model = typical.and_then(|it| it.typical(problem.graph()).ok().flatten());
    let trips: &[Member] = model.map_or(&[], |model| model.rows());
    let problems: Vec<&Problem> = earlier.iter().map(|run| run.problem).chain([problem]).collect();
    let is_drawn = earlier.iter().chain([&last]).any(|run| run.classes.is_none());
    let mut audit = Audit {
        holds: false,
        verdict: String::new(),
        faults: Vec::new(),
        proved: Vec::new(),
        tested: Vec::new(),
        unknown: Vec::new(),
        agents: problem.views().agent_count(),
        k: problem.k(),
        no_following: problem.views().forbids_following(),
        unsorted_groups: order::unsorted_groups(problem),
        numbered_by_place: order::is_sorted(problem),
        planned: plan.map(|plan| Candidates::of(problem, plan, Stage::Planned)),
        refined: refined.map(|plan| Candidates::of(problem, plan, Stage::Refined)),
        likeness: model
            .filter(|_| classes.is_none() && day.is_none())
            .map(|model| Likeness::of(problem, model)),
        rotations: classes.map(|classes| Rotations::of(problem, &groups, classes, trips)),
        day: day.map(|(trace, events)| DayOrders::of(problem, trace, events)),
        across: (!earlier.is_empty()).then(|| AcrossRuns::of(&problems, trips, is_drawn)),
        earlier: earlier.iter().map(|&run| audit_runs(&[], run, typical)).collect(),
    };
    audit.conclude();
    audit
}
