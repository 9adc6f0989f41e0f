//! `bench run`.

use std::fs;
use std::process::Command;

use crate::{DETOUR, Lab, SUITE, SWEEP, VEILPATH, answer};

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
fn jobs_run_at_once_and_keep_their_files_apart() {
    let lab = Lab::new();
    lab.write(
        "two.csv",
        "instance,map,scenario,agents,k,radius\na,open,pair,2,1,0\nb,open,pair,2,1,0\n",
    );
    // Neither run ends until both have written their plans.
    let wait = "echo \"$out\" >> seen; until [ $(sort -u seen | wc -l) = 2 ]; do sleep 0.01; done";
    lab.peer("waits", &format!("{}; {wait}", answer(DETOUR)));
    lab.run(0, "bench run two.csv --data . --peers-only --peer lacam0=waits --jobs 2 -o out.csv");
    assert_eq!(lab.column("out.csv", "soc"), ["6", "6"]);
}
