//! The tables printed after a suite: each solver alone, then the first against each other one.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::record::SuiteRecord;
use crate::attempt::Status;
use crate::error::Result;
use crate::journal;
use crate::statistics::{figure, geometric_mean_ratio, maximum, median};

/// Summarises result files of [`run_suite`](crate::run_suite). The first solver found is compared
/// with each of the others.
pub fn summarise(files: &[PathBuf]) -> Result<String> {
    let mut records = Vec::new();
    for file in files {
        let mut more: Vec<SuiteRecord> = journal::read(file)?;
        // The same solver in two files is a before and an after.
        for record in &mut more {
            if records.iter().any(|earlier: &SuiteRecord| earlier.solver == record.solver) {
                record.solver = format!("{} ({})", record.solver, file.display());
            }
        }
        records.append(&mut more);
    }
    Ok(summary(&records))
}

/// One solver's rows, by instance.
struct Column<'a> {
    solver: &'a str,
    rows: BTreeMap<&'a str, &'a SuiteRecord>,
}

pub(super) fn summary(records: &[SuiteRecord]) -> String {
    let mut columns: Vec<Column> = Vec::new();
    for record in records {
        let known = columns.iter().position(|column| column.solver == record.solver);
        let at = known.unwrap_or_else(|| {
            columns.push(Column { solver: &record.solver, rows: BTreeMap::new() });
            columns.len() - 1
        });
        columns[at].rows.insert(&record.instance, record);
    }
    let Some((first, others)) = columns.split_first() else {
        return "No results.\n".to_owned();
    };
    let heading = "solver|solved|unsolvable|faults|cost/bound|first plan ms|wall ms|max wall ms|\
        peak MB|max peak MB";
    let mut text = aligned(heading, columns.iter().map(alone));
    text += "Over each solver's own plans: geometric mean of cost/bound, medians of the rest. \
        Maxima are over all runs.\n";
    if !others.is_empty() {
        let heading = format!(
            "{} against|common|cost/bound|theirs|cost no higher|wall speed-up|ends sooner|\
             first-plan speed-up",
            first.solver
        );
        text += "\n";
        text += &aligned(&heading, others.iter().map(|other| compared(first, other)));
        text += "Over the instances for which both have a plan; ratios are geometric means.\n";
    }
    for record in records.iter().filter(|record| record.status.is_fault()) {
        let SuiteRecord { status, solver, instance, note, .. } = record;
        text += &format!("{status}: {solver} on {instance} {note}\n");
    }
    text
}

fn cost_ratio<'a>(records: impl Iterator<Item = &'a SuiteRecord>) -> String {
    let pairs = records.filter_map(|r| Some((r.soc? as f64, r.soc_lower_bound as f64)));
    figure(geometric_mean_ratio(pairs), 4)
}

fn alone(column: &Column) -> Vec<String> {
    let all = || column.rows.values().copied();
    let planned = || all().filter(|r| r.soc.is_some());
    vec![
        column.solver.to_owned(),
        format!("{}/{}", all().filter(|r| r.solved == 1).count(), column.rows.len()),
        all().filter(|r| r.status == Status::Unsolvable).count().to_string(),
        all().filter(|r| r.status.is_fault()).count().to_string(),
        cost_ratio(planned()),
        figure(median(planned().filter_map(|r| r.first_plan_ms)), 1),
        figure(median(planned().map(|r| r.wall_ms)), 1),
        figure(maximum(all().map(|r| r.wall_ms)), 1),
        figure(median(planned().filter_map(|r| r.peak_mb)), 1),
        figure(maximum(all().filter_map(|r| r.peak_mb)), 1),
    ]
}

fn compared(first: &Column, other: &Column) -> Vec<String> {
    let pairs = first.rows.iter().filter_map(|(name, &a)| Some((a, *other.rows.get(name)?)));
    let common: Vec<_> = pairs.filter(|(a, b)| a.soc.is_some() && b.soc.is_some()).collect();
    let first_plans = common.iter().filter_map(|(a, b)| b.first_plan_ms.zip(a.first_plan_ms));
    vec![
        other.solver.to_owned(),
        common.len().to_string(),
        cost_ratio(common.iter().map(|pair| pair.0)),
        cost_ratio(common.iter().map(|pair| pair.1)),
        common.iter().filter(|(a, b)| a.soc <= b.soc).count().to_string(),
        figure(geometric_mean_ratio(common.iter().map(|(a, b)| (b.wall_ms, a.wall_ms))), 2),
        common.iter().filter(|(a, b)| a.wall_ms < b.wall_ms).count().to_string(),
        figure(geometric_mean_ratio(first_plans), 2),
    ]
}

/// Lays out `rows` under the `|`-separated `heading`: names to the left, figures to the right.
pub(super) fn aligned(heading: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let heading = heading.split('|').map(str::to_owned).collect();
    let rows: Vec<Vec<String>> = std::iter::once(heading).chain(rows).collect();
    let width = |at: usize| rows.iter().filter_map(|row| row.get(at)).map(String::len).max();
    let mut text = String::new();
    for row in &rows {
        for (at, cell) in row.iter().enumerate() {
            let width = width(at).unwrap_or(0);
            text += &if at == 0 { format!("{cell:width$}") } else { format!("  {cell:>width$}") };
        }
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::journal::Record;

    #[test]
    fn solvers_are_compared_only_where_both_have_a_plan() {
        let rows = "a,auto,1,solved,1,2,100,100,9,0,5,1,,,1\n\
                    a,peer,1,solved,3,4,200,100,9,0,50,1,,,1\n\
                    b,auto,1,solved,1,2,400,100,9,0,7,1,,,1\n\
                    b,peer,1,solved,27,16,200,100,9,0,70,1,,,1\n\
                    c,auto,1,solved,9,900,1600,100,9,0,9,1,,,1\n\
                    c,peer,0,overrun,,999,,100,,0,99,1,,,1\n\
                    d,auto,1,unsolvable,,1,,100,,0,11,1,,,1\n";
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("{}\n{rows}", SuiteRecord::HEADER)).unwrap();
        let text = summarise(&[file.path().to_owned()]).unwrap();
        let lines: Vec<String> = text
            .lines()
            .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect();
        assert_eq!(lines[1], "auto 4/4 1 0 4.0000 1.0 2.0 900.0 7.0 11.0");
        assert_eq!(lines[2], "peer 2/3 0 1 2.0000 15.0 10.0 999.0 60.0 99.0");
        assert_eq!(lines[6], "peer 2 2.0000 2.0000 1 4.00 2 9.00");
        assert_eq!(lines[8], "overrun: peer on c");
    }
}
