//! `veilpath bench`, run as a user runs it. Peers are shell scripts.
#![cfg(unix)]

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
        let find = "while [ \"$1\" != -o ]; do shift; done; out=$2";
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
fn a_suite_records_checked_costs_and_compares_with_a_peer() {
    let lab = Lab::new();
    lab.peer("peer", &answer(DETOUR));
    let options = "--solver lacam --peer lacam0=peer --repeats 3 --keep-plans kept -o out.csv";
    let printed = lab.run(0, &format!("{SUITE} {options}"));
    assert!(printed.contains("[3/3") && printed.contains("lacam against"), "{printed}");
    assert_eq!(lab.column("out.csv", "solver"), ["lacam", "lacam", "lacam0"]);
    assert_eq!(lab.column("out.csv", "status"), ["solved"; 3]);
    assert_eq!(lab.column("out.csv", "soc_lower_bound"), ["4"; 3]);
    assert_eq!(lab.column("out.csv", "repeats"), ["3"; 3]);
    let peer = &lab.rows("out.csv")[2];
    assert_eq!([&peer["soc"], &peer["first_plan_ms"]], ["6", "7.0"]);
    lab.run(
        0,
        "check -m maps/open.map --plan kept/pair.lacam.txt -k 2 -r 1 -i instances/pair.scen",
    );
    assert!(printed.ends_with(&lab.run(0, "bench summary out.csv")));
}

#[test]
fn peers_that_misbehave_are_recorded_and_the_rest_go_on() {
    let lab = Lab::new();
    lab.peer("collides", &answer("0:(0,0),(2,0),\n1:(1,0),(1,0),\n2:(2,0),(0,0),\n"));
    lab.peer("idles", &answer("0:(0,0),(2,0),\n"));
    lab.peer("crashes", "echo out of luck >&2; exit 3");
    lab.peer("silent", "true");
    lab.peer("fails", "echo solved=0 > \"$out\"");
    let peers = "--peer lacam0=collides --peer lacam3=silent --peer authors-pibt=idles \
        --peer authors-lacam=crashes --peer lacam0-anytime=fails";
    let printed = lab.run(1, &format!("{SUITE} --name plain --peers-only {peers} -o out.csv"));
    let statuses = ["invalid", "crashed", "invalid", "crashed", "gave_up"];
    assert_eq!(lab.column("out.csv", "status"), statuses);
    assert_eq!(lab.column("out.csv", "solved"), ["0"; 5]);
    assert!(printed.contains("are both at") && printed.contains("out of luck"), "{printed}");

    lab.peer("hangs", "exec sleep 600");
    let limits = "-t 0.01 --grace 0.01 -o late.csv";
    lab.run(0, &format!("bench run instances/index.csv --peers-only --peer lacam0=hangs {limits}"));
    assert_eq!(lab.column("late.csv", "status"), ["overrun"]);
}

#[test]
fn an_interrupted_run_is_not_recorded_and_leaves_no_scratch_files() {
    let lab = Lab::new();
    lab.peer("quick", &answer(DETOUR));
    lab.peer("stops", &format!("kill -INT \"$(cat pid)\"; {}", answer(DETOUR)));
    lab.write("scratch/mine", "");
    let peers = "--peers-only --peer lacam0=quick --peer lacam3=stops";
    let script = format!("echo $$ > pid; TMPDIR=scratch exec \"$0\" {SUITE} {peers} -o out.csv");
    let output = Command::new("sh").args(["-c", &script, VEILPATH]).current_dir(&lab.0).output();
    assert!(String::from_utf8(output.unwrap().stderr).unwrap().contains("interrupted"));
    assert_eq!(lab.column("out.csv", "solver"), ["lacam0"]);
    assert_eq!(fs::read_dir(lab.0.path().join("scratch")).unwrap().count(), 1);
}

#[test]
fn peak_memory_belongs_to_the_run_alone() {
    let lab = Lab::new();
    // The first peer takes 48 MB, and leaves as much for the benchmark to read.
    lab.peer("large", "dd if=/dev/zero bs=48000000 count=1");
    lab.peer("small", "true");
    lab.run(0, &format!("{SUITE} --peers-only --peer lacam0=large --peer lacam3=small -o out.csv"));
    let peaks: Vec<f64> =
        lab.column("out.csv", "peak_mb").iter().map(|peak| peak.parse().unwrap()).collect();
    assert!(peaks[0] >= 48.0 && peaks[1] < 40.0, "{peaks:?}");
}

#[test]
fn a_suite_is_filtered_and_resumed_but_never_overwritten() {
    let lab = Lab::new();
    lab.write("baseline.csv", "\u{feff}Instance;their_soc\r\npair;\r\nplain;6\r\n");
    lab.run(0, &format!("{SUITE} --filled baseline.csv:their_soc -o out.csv"));
    assert_eq!(lab.column("out.csv", "instance"), ["plain"]);
    let before = lab.read("out.csv");
    assert!(lab.run(2, &format!("{SUITE} -o out.csv")).contains("--resume"));
    assert!(lab.run(2, &format!("{SUITE} --no-swap --resume -o out.csv")).contains("was run with"));
    lab.run(0, &format!("{SUITE} --resume -o out.csv"));
    assert!(lab.read("out.csv").starts_with(&before));
    assert_eq!(lab.column("out.csv", "instance"), ["plain", "pair"]);
}

#[test]
fn mistakes_are_named_before_anything_is_run() {
    let lab = Lab::new();
    lab.write("bad.csv", "instance,map,agents,k,radius\n\npair,open,two,1,0\n");
    lab.write("long.csv", "instance,map,scenario,agents,k,radius\na,open,open-random-1,3,1,0\n");
    for (line, message) in [
        (format!("{SUITE} --suite papre"), "\"classic\", \"private\""),
        (format!("{SUITE} --data nowhere"), "open.map"),
        (format!("{SUITE} --filled instances/index.csv:soc"), "no column \"soc\""),
        (format!("{SUITE} --peer lacam9=x"), "authors-lacam"),
        (format!("{SUITE} --solver pibt,pibt"), "twice"),
        (format!("{SUITE} --name pair --peer lacam0=sweep.toml"), "knows no views"),
        ("bench run bad.csv --data .".into(), "line 3: agents is \"two\""),
        ("bench run long.csv --data .".into(), "3 rows are needed"),
        (format!("{SWEEP} --shard 0/2"), "from 1 to N"),
        ("bench sweep sweep.toml --data instances".into(), "open.map"),
    ] {
        let printed = lab.run(2, &format!("{line} -o out.csv"));
        assert!(printed.contains(message), "{printed}");
        assert!(!lab.0.path().join("out.csv").exists(), "{line}");
    }
}

#[test]
fn merged_shards_and_a_resumed_sweep_equal_the_whole() {
    let lab = Lab::new();
    lab.run(0, &format!("{SWEEP} -o whole.csv"));
    let whole = lab.outcomes("whole.csv");
    assert_eq!(whole.len(), 16);

    // Each shard is run as a Slurm array would run it.
    for task in ["1", "2", "3"] {
        let output = Command::new("bash")
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../experiments/sweep.sbatch"))
            .args(["sweep.toml", ".", "."])
            .envs([("SLURM_ARRAY_TASK_ID", task), ("SLURM_ARRAY_TASK_COUNT", "3")])
            .envs([("SLURM_CPUS_PER_TASK", "1"), ("VEILPATH", VEILPATH)])
            .current_dir(&lab.0)
            .output();
        assert!(output.as_ref().unwrap().status.success(), "{output:?}");
    }
    lab.run(0, "bench merge shard-1-of-3.csv shard-2-of-3.csv -o merged.csv");
    let printed = lab.run(0, "bench merge shard-2-of-3.csv shard-3-of-3.csv -o merged.csv");
    assert!(printed.contains("16 runs; 6 repeated"), "{printed}");
    assert_eq!(lab.outcomes("merged.csv"), whole);

    let printed = lab.run(0, &format!("{SWEEP} --budget 0.000001 -o resumed.csv"));
    assert!(printed.contains("14 runs remain"), "{printed}");
    let text = lab.read("resumed.csv");
    lab.write("resumed.csv", &text[..text.len() - 9]);
    assert!(lab.run(2, &format!("{SWEEP} -t 5 -o resumed.csv")).contains("time_limit=30"));
    assert!(lab.run(0, &format!("{SWEEP} -o resumed.csv")).starts_with("[ 2/16"));
    assert_eq!(lab.outcomes("resumed.csv"), whole);
}

#[test]
fn a_sweep_gives_the_real_costs_of_solve_and_a_report() {
    let lab = Lab::new();
    lab.run(0, &format!("{SWEEP} -o out.csv"));
    let rows = lab.rows("out.csv");
    assert!(rows.chunks(2).all(|pair| pair[0]["soc_lower_bound"] == pair[1]["soc_lower_bound"]));
    for row in rows.iter().filter(|row| row["solver"] == "lacam" && row["radius"] == "1") {
        let (k, seed) = (&row["k"], &row["seed"]);
        let printed = lab.run(
            0,
            &format!(
                "solve -m maps/open.map -N 2 -k {k} -r 1 --insecure-seed {seed} -s {seed} \
                 --solver lacam --first --threads 1 --json -o run-{k}-{seed}"
            ),
        );
        let mut values = serde_json::Deserializer::from_str(&printed).into_iter();
        let solved: serde_json::Value = values.next().unwrap().unwrap();
        assert_eq!(solved["rsoc_before_refine"].to_string(), row["rsoc"]);
        assert_eq!(solved["rsoc"].to_string(), row["default_rsoc"]);
        assert_eq!([&row["paper_status"], &row["default_groups_below_k"]], ["solved", "0"]);
    }
    lab.run(0, "bench report out.csv -o report");
    assert_eq!(lab.read("report/report.html").matches("<svg").count(), 4);
    assert_eq!(lab.rows("report/table.csv").len(), 8);
}

#[test]
fn groups_that_do_not_fit_are_recorded_and_the_sweep_goes_on() {
    let lab = Lab::new();
    lab.write("sweep.toml", &lab.read("sweep.toml").replace("[0, 1]", "[0, 9]"));
    lab.run(0, &format!("{SWEEP} -o out.csv"));
    let rows = lab.rows("out.csv");
    assert_eq!(rows.len(), 16);
    assert!(rows.iter().all(|row| (row["status"] == "no_groups") == (row["radius"] == "9")));
}

#[test]
fn version_1_results_open() {
    let lab = Lab::new();
    lab.write("suite.csv", include_str!("fixtures/bench-v1/suite.csv"));
    lab.write("sweep.csv", include_str!("fixtures/bench-v1/sweep.csv"));
    let summary = lab.run(0, "bench summary suite.csv");
    assert!(summary.contains("authors-lacam") && summary.contains("2/2"), "{summary}");
    lab.run(0, "bench merge sweep.csv -o merged.csv");
    let (old, merged) = (lab.rows("sweep.csv"), lab.rows("merged.csv"));
    assert!(old.len() == merged.len() && old.iter().all(|row| merged.contains(row)));
    lab.run(0, "bench report sweep.csv -o report");
    assert!(!lab.rows("report/table.csv").is_empty());
}
