//! The report of a sweep: the paper's cactus plots and its table.

mod cactus;
mod improvement;
mod page;
mod wilcoxon;

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::error::{BenchError, InFile, Result};
use crate::files::write_whole;
use crate::sweep::read_all;

/// Reads the result files of one sweep, and writes `report.html`, `cactus.csv` and, if plans were
/// refined, `table.csv` into `folder`. Returns the files written.
pub fn write_report(results: &[PathBuf], folder: &Path) -> Result<Vec<PathBuf>> {
    let (records, _) = read_all(results)?;
    if records.is_empty() {
        return Err(BenchError::input("the files hold no results yet; run the sweep first"));
    }
    let (curves, rows) = (cactus::curves(&records), improvement::rows(&records));
    let files = [
        ("report.html", page::render(&records, &curves, &rows).into_bytes()),
        ("cactus.csv", to_csv(curves.iter().flat_map(cactus::Curve::points)).in_file(folder)?),
        ("table.csv", to_csv(&rows).in_file(folder)?),
    ]
    .map(|(name, bytes)| (folder.join(name), bytes));
    std::fs::create_dir_all(folder).in_file(folder)?;
    for input in results.iter().filter_map(|input| input.canonicalize().ok()) {
        if files.iter().any(|(path, _)| path.canonicalize().is_ok_and(|path| path == input)) {
            return Err(BenchError::file(
                &input,
                "the report would replace it; name another folder",
            ));
        }
    }
    let mut written = Vec::new();
    // An empty file is written only to replace that of an earlier report.
    for (path, bytes) in
        files.into_iter().filter(|(path, bytes)| !bytes.is_empty() || path.exists())
    {
        write_whole(&path, &bytes)?;
        written.push(path);
    }
    Ok(written)
}

fn to_csv(rows: impl IntoIterator<Item = impl Serialize>) -> csv::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| writer.serialize(row))?;
    writer.into_inner().map_err(|error| error.into_error().into())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::journal::Record;
    use crate::sweep::SweepRecord;

    /// The page, the points and the table of runs given as (solver, RSoC before, RSoC after).
    fn report(map: &str, runs: &[(&str, Option<u64>, u64)]) -> [String; 3] {
        let mut text = format!("{}\n", SweepRecord::HEADER);
        for (seed, (solver, before, after)) in runs.iter().enumerate() {
            let result = match before {
                Some(before) => format!(
                    "solved,900,800,{before},40,1,2,3,solved,{after},1,500,9,solved,{before},0,250,9"
                ),
                None => format!("timeout,,800,,,,2,3{}", ",".repeat(10)),
            };
            text += &format!("{map},10,2,1,{seed},{solver},{result},limits,,1\n");
        }
        let folder = tempfile::tempdir().unwrap();
        let results = folder.path().join("results.csv");
        fs::write(&results, text).unwrap();
        let files = write_report(&[results], folder.path()).unwrap();
        [0, 1, 2].map(|at| fs::read_to_string(&files[at]).unwrap())
    }

    #[test]
    fn figures_match_those_worked_out_by_hand() {
        let runs = [
            ("pibt", Some(200), 198),
            ("pibt", Some(100), 97),
            ("pibt", None, 0),
            ("lacam", Some(400), 380),
            ("auto", Some(100), 50),
        ];
        let [page, points, table] = report("den", &runs);
        assert!(
            table
                .contains("paper,pibt and lacam,den,2,4,3,3,3.0,2.0,5.0,3.0,0.125,0.5,40.0,10.0,1")
        );
        assert!(table.contains("default,auto,all maps,2,1,1,1,0.0,,0.0,0.0,,0.25,40.0,0.0,1"));
        assert!(points.ends_with("den,k,2,pibt,1,100,1\nden,k,2,pibt,2,200,1\n"), "{points}");
        assert!(page.contains("<td>3.00 ± 2.00<td>5.00<td>3.00<td>0.125<td>3/4"));
        assert_eq!(page.matches("<polyline").count(), 3);
    }

    #[test]
    fn names_stay_text() {
        let [page, points, table] = report("=<script>", &[("<script>", Some(0), 0)]);
        assert!(!page.contains("<script") && !page.contains("NaN"));
        assert!(points.contains("\n'=<script>,") && table.contains(",'=<script>,"));
    }
}
