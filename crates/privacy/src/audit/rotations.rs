//! Whether the groups follow from classes, and what an observer who knows the site still gains.

use std::collections::BTreeSet;

use serde::Serialize;
use veilpath_core::{Classes, Member, Problem, Sensor};

use crate::classes::assess_classes;

/// The groups beside the site's classes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Rotations {
    /// The number of classes.
    pub classes: usize,
    /// The groups that are not exactly the k rotations of one trip between classes.
    pub broken_groups: Vec<usize>,
    /// The typical trips that run between classes.
    pub typical_trips: usize,
    /// How often someone who knows the others picks one of those out of its rotations.
    pub best_guess: Option<f64>,
    /// Whether that is more than 0.03 above 1/k, and more than chance explains.
    pub leaks: bool,
    /// The names of the classes that these groups use, and whose own trips leak in that sense.
    pub leaking_classes: Vec<String>,
}

impl Rotations {
    pub(super) fn of(problem: &Problem, classes: &Classes, typical: &[Member]) -> Self {
        let groups = problem.groups().enumerate();
        let broken = groups.filter(|(_, group)| !classes.is_rotation(group));
        let report = (!typical.is_empty()).then(|| {
            assess_classes(problem.views().graph(), classes, typical, &Sensor::Hops(0))
                .expect("a view of nothing fits every map")
        });
        let ends = problem.members().iter().flat_map(|member| [member.start, member.goal]);
        let used: BTreeSet<usize> = ends.filter_map(|end| Some(classes.find(end)?.class)).collect();
        let leaks = |&class: &usize| report.as_ref().is_some_and(|it| it.classes[class].leaks);
        let name = |class: usize| classes.all()[class].name.clone();
        Self {
            classes: classes.all().len(),
            broken_groups: broken.map(|(index, _)| index).collect(),
            typical_trips: report.as_ref().map_or(0, |it| it.trips),
            best_guess: report.as_ref().and_then(|it| it.best_guess),
            leaks: report.as_ref().is_some_and(|it| it.leaks),
            leaking_classes: used.into_iter().filter(leaks).map(name).collect(),
        }
    }
}
