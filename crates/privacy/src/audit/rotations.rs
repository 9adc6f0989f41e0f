//! Whether the groups follow from classes, and what an observer who knows the site still gains.

use std::collections::BTreeSet;

use serde::Serialize;
use veilpath_core::{Classes, Member, Problem, Sensor};

use crate::classes::assess_classes;

/// A class is tested only with this many typical trips for each of its stations. With fewer, a
/// station that is twice as busy as the others may not show.
const MIN_TRIPS_PER_STATION: usize = 20;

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
    /// Those that they use, and that have too few typical trips to tell.
    pub untested_classes: Vec<String>,
    /// Those that they use, and that hold stations of different kinds.
    pub mixed_classes: Vec<String>,
}

impl Rotations {
    /// `groups` has everything that must be a rotation, with the number of its group.
    pub(super) fn of(
        problem: &Problem,
        groups: &[(usize, Vec<Member>)],
        classes: &Classes,
        typical: &[Member],
    ) -> Self {
        let broken = groups.iter().filter(|(_, group)| !classes.is_rotation(group));
        let broken: BTreeSet<usize> = broken.map(|&(index, _)| index).collect();
        let report = (!typical.is_empty()).then(|| {
            assess_classes(problem.views().graph(), classes, typical, &Sensor::Hops(0))
                .expect("a view of nothing fits every map")
        });
        let ends = groups
            .iter()
            .flat_map(|(_, group)| group)
            .flat_map(|member| [member.start, member.goal]);
        let used: BTreeSet<usize> = ends.filter_map(|end| Some(classes.find(end)?.class)).collect();
        let names = |is_listed: &dyn Fn(usize) -> bool| {
            let listed = used.iter().filter(|&&class| is_listed(class));
            listed.map(|&class| classes.all()[class].name.clone()).collect()
        };
        let summary = |class: usize| report.as_ref().map(|it| &it.classes[class]);
        let is_mixed = |class: usize| {
            let stations = &classes.all()[class].stations;
            stations.iter().any(|station| station.kind != stations[0].kind)
        };
        let least_trips = MIN_TRIPS_PER_STATION * classes.k();
        Self {
            classes: classes.all().len(),
            broken_groups: broken.into_iter().collect(),
            typical_trips: report.as_ref().map_or(0, |it| it.trips),
            best_guess: report.as_ref().and_then(|it| it.best_guess),
            leaks: report.as_ref().is_some_and(|it| it.leaks),
            leaking_classes: names(&|class| summary(class).is_some_and(|it| it.leaks)),
            untested_classes: names(&|class| {
                summary(class).is_none_or(|it| it.trips < least_trips)
            }),
            mixed_classes: names(&is_mixed),
        }
    }
}
