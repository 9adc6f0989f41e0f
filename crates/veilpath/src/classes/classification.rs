//! Classes with their report, as a table for people and as JSON.

use std::fmt;
use std::sync::Arc;

use serde_json::{Value, json};
use veilpath_core::{Class, Classes, Graph, Station, Warning};
use veilpath_privacy::{ClassReport, ClassSummary, LeftOut, LeftOutCause};

use super::doubts;

/// The table lists this many classes, and of more those that hide least.
const TABLE_ROWS: usize = 30;
/// A row of the table names this many of the classes that its class blocks.
const BLOCKED_NAMES: usize = 4;

/// Classes, and what their owner should know before publishing them. `Display` gives a table.
///
/// Only the classes are for publishing. The rest tells of the history.
#[derive(Clone)]
#[non_exhaustive]
pub struct Classification {
    /// The classes.
    pub classes: Classes,
    /// How well they hide the trips of the history, and which block each other.
    pub report: ClassReport,
    /// The stations that are in no class.
    pub left_out: Vec<LeftOut>,
    /// What is wrong with the classes, or could not be tested.
    pub warnings: Vec<Warning>,
    graph: Arc<Graph>,
}

impl Classification {
    pub(super) fn new(
        graph: &Arc<Graph>,
        classes: Classes,
        report: ClassReport,
        left_out: Vec<LeftOut>,
        apart_steps: Option<u32>,
    ) -> Self {
        let missing = left_out.iter().map(|it| doubts::of_left_out(graph, it, classes.k()));
        let warnings = missing.chain(doubts::of_report(&classes, &report, apart_steps)).collect();
        Self { classes, report, left_out, warnings, graph: graph.clone() }
    }

    /// The report as the JSON object that `veilpath classes --json` prints.
    pub fn to_json(&self) -> String {
        let (all, report) = (self.classes.all(), &self.report);
        let stations = |stations: &[Station]| -> Value {
            let cell = |station: &Station| self.graph.cell(station.vertex);
            stations
                .iter()
                .map(|it| json!({"name": it.name, "cell": [cell(it).x, cell(it).y]}))
                .collect()
        };
        let class = |(class, summary): (&Class, &ClassSummary)| {
            json!({
                "class": class.name,
                "kind": class.stations[0].kind,
                "stations": stations(&class.stations),
                "trips": summary.trips,
                "best_guess": summary.best_guess,
                "best_guess_by_trip": summary.best_guess_by_trip,
                "leaks": summary.leaks,
                "apart_steps": summary.apart_steps,
                "in_view": summary.is_in_view,
            })
        };
        let left_out = |it: &LeftOut| {
            let cause = match it.cause {
                LeftOutCause::InView => "in_view",
                LeftOutCause::Unconnected => "unconnected",
                _ => "remainder",
            };
            let (kind, stations) = (&it.stations[0].kind, stations(&it.stations));
            json!({"kind": kind, "among": it.among, "cause": cause, "stations": stations})
        };
        let blocking = report.blocking.iter().map(|pair| json!(pair.map(|it| &all[it].name)));
        let object = json!({
            "k": self.classes.k(),
            "classes": all.iter().zip(&report.classes).map(class).collect::<Value>(),
            "blocking": blocking.collect::<Value>(),
            "left_out": self.left_out.iter().map(left_out).collect::<Value>(),
            "trips": report.trips,
            "trips_outside": report.trips_outside,
            "best_guess": report.best_guess,
            "leaks": report.leaks || report.classes.iter().any(|class| class.leaks),
            "warnings": self.warnings.iter().map(|it| it.kind().name()).collect::<Value>(),
        });
        object.to_string()
    }

    /// The classes that the table lists, in order.
    fn listed(&self) -> Vec<usize> {
        let mut listed: Vec<usize> = (0..self.report.classes.len()).collect();
        let key = |&index: &usize| {
            let class = &self.report.classes[index];
            (class.leaks, class.best_guess.unwrap_or(0.0).to_bits())
        };
        listed.sort_by_key(|index| std::cmp::Reverse(key(index)));
        listed.truncate(TABLE_ROWS);
        listed.sort_unstable();
        listed
    }

    fn name(&self, class: usize) -> String {
        self.classes.all()[class].name.replace(char::is_control, " ")
    }

    fn blocked_by(&self, class: usize) -> String {
        let pairs = self.report.blocking.iter().filter(|pair| pair.contains(&class));
        let mut names = pairs.map(|&[a, b]| self.name(a + b - class));
        let shown = names.by_ref().take(BLOCKED_NAMES).collect::<Vec<_>>().join(", ");
        match names.count() {
            0 => shown,
            more => format!("{shown} and {more} more"),
        }
    }
}

impl fmt::Display for Classification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (k, count, listed) = (self.classes.k(), self.classes.all().len(), self.listed());
        let left_out: usize = self.left_out.iter().map(|it| it.stations.len()).sum();
        let width = listed.iter().map(|&it| self.name(it).chars().count()).fold(5, usize::max);
        let rate = |rate: Option<f64>| rate.map_or("-".into(), |rate| format!("{rate:.2}"));
        writeln!(
            f,
            "Classes: {count}, k = {k}, {} of {} stations",
            count * k,
            count * k + left_out
        )?;
        writeln!(f, "  {:width$}  trips  best guess  by trip  steps apart  blocks", "class")?;
        for &index in &listed {
            let class = &self.report.classes[index];
            let row = format!(
                "{} {:width$}  {:5}  {:>10}  {:>7}  {:>11}  {}",
                if class.leaks { '!' } else { ' ' },
                self.name(index),
                class.trips,
                rate(class.best_guess),
                rate(class.best_guess_by_trip),
                class.apart_steps.map_or("-".into(), |steps| steps.to_string()),
                self.blocked_by(index),
            );
            writeln!(f, "{}", row.trim_end())?;
        }
        if listed.len() < count {
            writeln!(f, "  and {} more; those that hide least are listed", count - listed.len())?;
        }
        writeln!(f, "Pairs of classes that block each other: {}", self.report.blocking.len())?;
        let (trips, fair) = (self.report.trips, 1.0 / k as f64);
        match self.report.best_guess {
            Some(guess) => {
                write!(f, "Best guess on {trips} past trips: {guess:.2}; 1/k is {fair:.2}")
            }
            None => write!(f, "Best guess: not tested, since there are no past trips"),
        }
    }
}

impl fmt::Debug for Classification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Classification")
            .field("classes", &self.classes.all())
            .finish_non_exhaustive()
    }
}
