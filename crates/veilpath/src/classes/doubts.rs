//! The warnings that a report on classes calls for, each with its remedy.

use veilpath_core::{Argument, Classes, Graph, Message, Station, Warning, WarningKind, message};
use veilpath_privacy::{ClassReport, ClassSummary, LeftOut, LeftOutCause};

/// Names that a warning lists before it counts the rest.
const LISTED: usize = 6;
/// With fewer trip ends than this for each station, one that is twice as busy may not show.
const AMPLE_TRIPS_PER_STATION: usize = 20;

pub(super) fn of_left_out(graph: &Graph, left_out: &LeftOut, k: usize) -> Warning {
    let (stations, among) = (&left_out.stations, left_out.among);
    let kind = stations[0].kind.as_ref().map_or(String::new(), |it| format!(" of kind {it:?}"));
    let missing = k - among % k;
    let (cause, remedy) = match left_out.cause {
        LeftOutCause::InView => (
            format!("no class out of view of each other was found for some stations{kind}"),
            "add stations of that kind elsewhere, or use a smaller k".to_owned(),
        ),
        LeftOutCause::Unconnected => (
            format!("k = {k} does not divide the {among} stations{kind} that are connected alike"),
            format!("add {missing} there, or use another k"),
        ),
        _ => (
            format!("k = {k} does not divide the {among} stations{kind}"),
            format!("add {missing}, join kinds that are used alike, or use another k"),
        ),
    };
    let label = |station: &Station| match &station.name {
        Some(name) => format!("{name:?}"),
        None => graph.label(station.vertex),
    };
    let names = listed(stations.iter().map(label).collect());
    let message = format!("{cause}, so trips to and from {names} will be refused; {remedy}");
    Warning::new(WarningKind::LeftOut, message)
}

pub(super) fn of_report(
    classes: &Classes,
    report: &ClassReport,
    apart_steps: Option<u32>,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |kind, message: Message| warnings.push(Warning::new(kind, message));
    let names = |is_listed: &dyn Fn(&ClassSummary) -> bool| {
        let all = classes.all().iter().zip(&report.classes);
        let names: Vec<_> =
            all.filter(|it| is_listed(it.1)).map(|it| format!("{:?}", it.0.name)).collect();
        (!names.is_empty()).then(|| listed(names))
    };
    let (k, trips) = (classes.k(), report.trips);
    if report.trips_outside > 0 {
        let (outside, all) = (report.trips_outside, report.trips_outside + trips);
        let text = format!("{outside} of the {all} past trips have an end in no class");
        warn(WarningKind::LeftOut, message![text, ", and such trips will be refused"]);
    }
    if k == 1 {
        warn(WarningKind::NoMocks, "with k = 1 there are no mocks, so every trip is public".into());
        return warnings;
    }
    let ample = AMPLE_TRIPS_PER_STATION * k * classes.all().len() / 2;
    if trips < ample {
        let text = format!(
            "{trips} past trips cannot show that the stations of a class are used alike, and an \
             observer who knows the busier one beats 1/{k}; give about {ample} or more with "
        );
        warn(WarningKind::FewHistory, message![text, Argument::History]);
    } else if let Some(names) = names(&|class| class.trips < AMPLE_TRIPS_PER_STATION * k) {
        let text = format!(
            "fewer than {} past trips start or end in each of {names}, which cannot show that \
             their stations are used alike; give more with ",
            AMPLE_TRIPS_PER_STATION * k
        );
        warn(WarningKind::FewHistory, message![text, Argument::History]);
    }
    let leaking = names(&|class| class.leaks);
    if let Some(names) = leaking.or(report.leaks.then(|| "the classes".to_owned())) {
        let guesses = report.classes.iter().filter(|class| class.leaks);
        let guesses = guesses.flat_map(|class| [class.best_guess, class.best_guess_by_trip]);
        let worst = guesses.chain([report.best_guess]).flatten().fold(0.0, f64::max);
        let text = format!(
            "the rotations of trips to and from {names} are not equally usual: an observer who \
             knows the history is right in up to {worst:.2} of them, where 1/{k} is {:.2}; spread \
             the work evenly over their stations, add stations that are as busy, or use a smaller k",
            1.0 / k as f64
        );
        warn(WarningKind::UnequalClass, text.into());
    }
    if let Some(names) = names(&|class| class.is_in_view) {
        let text = "are in view of each other, so a vehicle's whereabouts are barely hidden there";
        warn(WarningKind::CloseStations, format!("stations of {names} {text}").into());
    }
    if let Some(steps) = apart_steps
        && let Some(names) = names(&|class| class.apart_steps.is_some_and(|apart| apart < steps))
    {
        let text = format!("stations of {names} are closer than ");
        let remedy = ", since no way was found to keep them that far apart";
        warn(WarningKind::CloseStations, message![text, Argument::Apart.with(steps), remedy]);
    }
    warnings
}

fn listed(mut names: Vec<String>) -> String {
    if names.len() > LISTED + 1 {
        let more = names.split_off(LISTED).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
