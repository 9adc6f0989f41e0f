//! The report as one HTML page, with no script and nothing to fetch.

use std::collections::{BTreeMap, BTreeSet};

use super::cactus::{Axes, Curve};
use super::improvement::{Method, Row};
use crate::attempt::Status;
use crate::statistics::figure;
use crate::sweep::SweepRecord;

pub(super) fn render(records: &[SweepRecord], curves: &[Curve], rows: &[Row]) -> String {
    format!(
        "<!doctype html>\n<html lang='en'><meta charset='utf-8'>\
         <meta name='viewport' content='width=device-width, initial-scale=1'>\
         <title>veilpath sweep report</title>\n<style>\n{}</style>\n\
         <h1>veilpath sweep report</h1>\n{}{}{}</html>\n",
        include_str!("page.css"),
        overview(records),
        improvements(rows),
        plots(curves),
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// A table whose cells, all of them text, stand under the `|`-separated `heading`.
fn table(heading: &str, bodies: impl IntoIterator<Item = Vec<Vec<String>>>) -> String {
    let mut html = String::from("<div class='wide'><table><thead><tr>");
    html.extend(heading.split('|').map(|name| format!("<th>{}", escape(name))));
    for body in bodies {
        html += "<tbody>";
        for row in body {
            html += "\n<tr>";
            html.extend(row.iter().map(|cell| format!("<td>{}", escape(cell))));
        }
    }
    html + "</table></div>\n"
}

fn overview(records: &[SweepRecord]) -> String {
    let values = |of: fn(&SweepRecord) -> u64| BTreeSet::from_iter(records.iter().map(of));
    let list = |of| Vec::from_iter(values(of).iter().map(u64::to_string)).join(", ");
    let mut html = format!(
        "<p>Runs: {}. Maps: {}. Seeds: {}. Agents: {}. k: {}. r: {}.<br><code>{}</code></p>\n",
        records.len(),
        BTreeSet::from_iter(records.iter().map(|run| &run.map)).len(),
        values(|run| run.seed).len(),
        list(|run| run.agents as u64),
        list(|run| run.k as u64),
        list(|run| run.radius.into()),
        escape(records.first().map_or("", |run| &run.conditions)),
    );
    let statuses: BTreeSet<Status> = records.iter().map(|run| run.status).collect();
    let mut by_solver: BTreeMap<&str, Vec<Status>> = BTreeMap::new();
    records.iter().for_each(|run| by_solver.entry(&run.solver).or_default().push(run.status));
    let row = |(solver, ends): (&str, Vec<Status>)| {
        let count = |status| ends.iter().filter(|&end| end == status).count().to_string();
        let counts = statuses.iter().map(count);
        [solver.to_owned(), ends.len().to_string()].into_iter().chain(counts).collect()
    };
    let columns: String = statuses.iter().map(|status| format!("|{status}")).collect();
    let heading = format!("solver|runs{}", columns.replace('_', " "));
    html += &table(&heading, [by_solver.into_iter().map(row).collect()]);
    html
}

fn improvements(rows: &[Row]) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let mut html = String::from(
        "<h2>RSoC saved by refinement</h2>\n<p>In percent of the RSoC before it. p is that of the \
         one-sided Wilcoxon signed-rank test; * marks p&lt;0.05 and ** p&lt;0.01. Time is the \
         mean of the whole refinement process, and makespan the mean before refinement. A group is \
         below k if two of its refined paths meet.</p>\n",
    );
    let heading = "map|k|mean ± deviation|max|median|p|solved|refined|time (s)|makespan|\
        groups below k (%)";
    let tables = rows.chunk_by(|a, b| (a.refinement, &a.solvers) == (b.refinement, &b.solvers));
    for rows in tables {
        let method = match rows[0].refinement {
            Method::Paper => "The paper's refinement",
            Method::Default => "Default refinement",
        };
        html += &format!("<h3>{method}, on the plans of {}</h3>\n", escape(&rows[0].solvers));
        let mut maps = rows.chunk_by(|a, b| a.map == b.map).map(improvement_cells);
        html += &table(heading, maps.next());
        html +=
            &format!("<details><summary>Each map</summary>{}</details>\n", table(heading, maps));
    }
    html
}

fn improvement_cells(of_map: &[Row]) -> Vec<Vec<String>> {
    let cells = |(at, row): (usize, &Row)| {
        let (p, stars) = match row.wilcoxon_p {
            Some(p) if p < 0.001 => (format!("{p:.1e}"), " **"),
            Some(p) if p < 0.01 => (format!("{p:.3}"), " **"),
            Some(p) if p < 0.05 => (format!("{p:.3}"), " *"),
            p => (figure(p, 3), ""),
        };
        let mut spread = figure(row.mean_percent, 2);
        spread.extend(row.deviation_percent.map(|deviation| format!(" ± {deviation:.2}")));
        vec![
            if at == 0 { row.map.clone() } else { String::new() },
            row.k.to_string(),
            spread,
            figure(row.max_percent, 2),
            figure(row.median_percent, 2),
            p + stars,
            format!("{}/{}", row.solved, row.runs),
            row.refined.to_string(),
            figure(row.refine_seconds, 3),
            figure(row.makespan, 1),
            figure(row.groups_below_k_percent, 1),
        ]
    };
    of_map.iter().enumerate().map(cells).collect()
}

fn plots(curves: &[Curve]) -> String {
    let mut html = String::from(
        "<h2>Cactus plots</h2>\n<p>Each curve sorts its solved instances by RSoC before refinement, \
         so longer and lower is better. The plots of a row share their axes, and the RSoC axis is \
         logarithmic. The legend gives solved/run.</p>\n",
    );
    for of_map in curves.chunk_by(|a, b| a.map == b.map) {
        html += &format!("<h3>{}</h3>\n", escape(of_map[0].map));
        for of_row in of_map.chunk_by(|a, b| a.by == b.by) {
            let axes = Axes::around(of_row);
            html += "<div class='plots'>";
            for of_plot in of_row.chunk_by(|a, b| a.solver == b.solver) {
                let (solver, by) = (escape(of_plot[0].solver), of_plot[0].by);
                html += &format!("<figure><figcaption>{solver}, by {by}</figcaption>");
                html += &axes.plot(of_plot);
                html += "<ul>";
                for Curve { colour, value, costs, runs, .. } in of_plot {
                    let solved = costs.len();
                    html += &format!(
                        "<li style='border-color:{colour}'>{by}={value} <i>{solved}/{runs}</i>"
                    );
                }
                html += "</ul></figure>\n";
            }
            html += "</div>\n";
        }
    }
    html
}
