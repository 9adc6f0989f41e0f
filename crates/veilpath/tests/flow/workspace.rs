//! A scratch folder to run the program in. It starts with `depot.map` and `depot.scen`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_veilpath");
/// Four agents of the bundled example.
pub const DEPOT: &str = "-m depot.map -i depot.scen -N 4 -k 3 -r 1";
/// Ends as soon as it can, however busy the machine.
pub const QUICK: &str = "--first -t 600 --threads 1";

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A file or folder of the reference material beside the checkout. Only ignored tests may need it.
pub fn shared(path: &str) -> PathBuf {
    let path = repository().join("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

pub struct Workspace(tempfile::TempDir);

impl Workspace {
    pub fn new() -> Self {
        let space = Self(tempfile::tempdir().unwrap());
        for name in ["depot.map", "depot.scen"] {
            space.copy_in(&repository().join("examples").join(name), name);
        }
        space
    }

    /// Also holds the depot's `stations.csv`, `history.csv`, `classes.csv`, `trips.csv`,
    /// `vehicles.csv` and `orders.csv`.
    pub fn with_classes() -> Self {
        let space = Self::new();
        for name in [
            "stations.csv",
            "history.csv",
            "classes.csv",
            "trips.csv",
            "vehicles.csv",
            "orders.csv",
        ] {
            space.copy_in(&repository().join(format!("examples/depot-{name}")), name);
        }
        space
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// Copies a file, or a folder with all that is in it.
    pub fn copy_in(&self, from: &Path, name: &str) {
        if from.is_file() {
            return self.write(name, fs::read(from).unwrap());
        }
        for (file, bytes) in files_under(from) {
            self.write(&format!("{name}/{file}"), bytes);
        }
    }

    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        files_under(&self.path(folder))
    }

    /// Writes `site.map` from rows separated by spaces, and `site.scen` with a row for each trip.
    pub fn site(&self, drawing: &str, trips: &[[u32; 4]]) {
        let rows: Vec<&str> = drawing.split_whitespace().collect();
        let (width, height) = (rows[0].len(), rows.len());
        let header = format!("type octile\nheight {height}\nwidth {width}\nmap\n");
        self.write("site.map", header + &rows.join("\n") + "\n");
        self.scenario("site.scen", (width, height), trips);
    }

    pub fn scenario(&self, name: &str, (width, height): (usize, usize), trips: &[[u32; 4]]) {
        let row = |[a, b, c, d]: &[u32; 4]| {
            format!("0\tx.map\t{width}\t{height}\t{a}\t{b}\t{c}\t{d}\t0\n")
        };
        self.write(name, "version 1\n".to_owned() + &trips.iter().map(row).collect::<String>());
    }

    /// The start and goal in each row of a scenario.
    pub fn rows(&self, name: &str) -> Vec<[u32; 4]> {
        let row =
            |line: &str| [4, 5, 6, 7].map(|at| line.split('\t').nth(at).unwrap().parse().unwrap());
        self.read(name).lines().skip(1).map(row).collect()
    }

    /// Every member's cell at each step of a LaCAM result.
    pub fn steps(&self, name: &str) -> Vec<Vec<[u32; 2]>> {
        let step = |line: &str| {
            let numbers = line.split(|letter: char| !letter.is_ascii_digit()).skip(1);
            let numbers: Vec<u32> = numbers.filter_map(|number| number.parse().ok()).collect();
            numbers.chunks(2).map(|pair| [pair[0], pair[1]]).collect()
        };
        self.read(name).split_once("solution=\n").unwrap().1.lines().map(step).collect()
    }

    /// The real member of `agent` in a run folder.
    pub fn member(&self, folder: &str, agent: usize) -> usize {
        let file = self.json(&format!("{folder}/private/agent-{agent}.json"));
        file["member"].as_u64().unwrap() as usize
    }

    /// Checks that each agent's private path is its real member's path in the public plan.
    pub fn assert_consistent(&self, folder: &str, agents: usize, k: usize) {
        let steps = self.steps(&format!("{folder}/public/refined.txt"));
        for agent in 0..agents {
            let file = self.json(&format!("{folder}/private/agent-{agent}.json"));
            let path: Vec<[u32; 2]> = serde_json::from_value(file["path"].clone()).unwrap();
            let group = file["group"].as_u64().map_or(agent, |group| group as usize);
            let member = group * k + self.member(folder, agent);
            for (step, cells) in steps.iter().enumerate() {
                assert_eq!(cells[member], path[step.min(path.len() - 1)]);
            }
        }
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn run(&self, status: i32, arguments: &str) -> Ran {
        Ran::new(self.command(arguments).output().unwrap()).ends_with(status)
    }
}

fn files_under(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inner = files_under(&entry.path()).into_iter();
            files.extend(inner.map(|(file, bytes)| (format!("{name}/{file}"), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn new(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn ends_with(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    /// Checks that standard error holds each of `phrases`.
    #[track_caller]
    pub fn says(self, phrases: &[&str]) -> Self {
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "{phrase:?} is not in {:?}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
