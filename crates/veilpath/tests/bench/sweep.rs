//! `bench sweep`, `merge` and `report`.

use std::process::Command;

use crate::{Lab, SWEEP, VEILPATH};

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
