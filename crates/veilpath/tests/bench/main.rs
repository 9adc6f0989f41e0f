//! `veilpath bench`, run as a user runs it. Peers are shell scripts.
#![cfg(unix)]

mod generate;
mod refine;
mod suite;
mod sweep;

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

const VEILPATH: &str = env!("CARGO_BIN_EXE_veilpath");
const SWEEP: &str = "bench sweep sweep.toml --data .";
const SUITE: &str = "bench run instances/index.csv -t 30 --first";

/// A folder with a map, an index of two instances, and a sweep.
struct Lab(tempfile::TempDir);

type Row = BTreeMap<String, String>;

impl Lab {
    fn new() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        let rows = "........\n".repeat(8);
        lab.write("maps/open.map", &format!("type octile\nheight 8\nwidth 8\nmap\n{rows}"));
        let trips = "version 1\n0 open.map 8 8 0 0 2 0 2\n0 open.map 8 8 2 0 0 0 2\n";
        lab.write("scenarios/open-random-1.scen", trips);
        lab.write("instances/pair.scen", trips);
        lab.write(
            "instances/index.csv",
            "instance,suite,map,scenario,agents,k,radius\n\
             pair,private,open,,1,2,1\nplain,classic,open,open-random-1.scen,2,1,0\n",
        );
        lab.write(
            "sweep.toml",
            "version = 1\nmaps = ['open']\nagents = [2]\nk = [1, 2]\nradius = [0, 1]\nseeds = 2\n\
             solvers = ['pibt', 'lacam']\ntime_limit = 30\nfirst = true\nthreads = 1\n\
             refine_time_limit = 30\n",
        );
        lab
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// A peer that runs `body` with the path of its result file in `$out`.
    fn peer(&self, name: &str, body: &str) {
        self.peer_writing("-o", name, body);
    }

    /// The same, for a peer that is told its result file by `flag`.
    fn peer_writing(&self, flag: &str, name: &str, body: &str) {
        let find = format!("while [ \"$1\" != {flag} ]; do shift; done; out=$2");
        self.write("draft", &format!("#!/bin/sh\n{find}\n{body}\n"));
        // A file written here may still be open in another test's fork, and then cannot be run.
        let copied = Command::new("cp").args(["draft", name]).current_dir(&self.0).status();
        assert!(copied.unwrap().success());
        fs::set_permissions(self.0.path().join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Runs veilpath, expects the exit status `code`, and gives all that it printed.
    #[track_caller]
    fn run(&self, code: i32, line: &str) -> String {
        let output =
            Command::new(VEILPATH).args(line.split(' ')).current_dir(&self.0).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}\n{text}");
        text
    }

    fn rows(&self, name: &str) -> Vec<Row> {
        let text = self.read(name);
        let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned));
        let header = lines.next().unwrap();
        lines.map(|cells| header.clone().zip(cells).collect()).collect()
    }

    fn column(&self, name: &str, column: &str) -> Vec<String> {
        self.rows(name).iter().map(|row| row[column].clone()).collect()
    }

    /// The rows, sorted and without their measurements.
    fn outcomes(&self, name: &str) -> Vec<Row> {
        let mut rows = self.rows(name);
        for row in &mut rows {
            row.retain(|column, _| !column.ends_with("_ms") && !column.ends_with("_mb"));
        }
        rows.sort();
        rows
    }
}

/// The body of a peer that claims a cost of 1 for these steps.
fn answer(steps: &str) -> String {
    format!("printf 'solved=1\\nsoc=1\\ncomp_time=7\\nsolution=\\n{steps}' > \"$out\"")
}

const DETOUR: &str =
    "0:(0,0),(2,0),\n1:(1,0),(2,1),\n2:(2,0),(1,1),\n3:(2,0),(0,1),\n4:(2,0),(0,0),\n";

#[test]
fn version_1_results_open() {
    let lab = Lab::new();
    lab.write("suite.csv", include_str!("../fixtures/bench-v1/suite.csv"));
    lab.write("sweep.csv", include_str!("../fixtures/bench-v1/sweep.csv"));
    let summary = lab.run(0, "bench summary suite.csv");
    assert!(summary.contains("authors-lacam") && summary.contains("2/2"), "{summary}");
    lab.run(0, "bench merge sweep.csv -o merged.csv");
    let (old, merged) = (lab.rows("sweep.csv"), lab.rows("merged.csv"));
    assert!(old.len() == merged.len() && old.iter().all(|row| merged.contains(row)));
    lab.run(0, "bench report sweep.csv -o report");
    assert!(!lab.rows("report/table.csv").is_empty());
}
