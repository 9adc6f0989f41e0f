//! What each command prints and writes when the input is good.

use std::process::Stdio;

use crate::workspace::{DEPOT, QUICK, Ran, Workspace, shared};

const GROUPS: &str = "-m depot.map -i depot.scen -k 2 -r 1";

#[test]
fn solve_gives_each_agent_its_own_trip() {
    let space = Workspace::new();
    let ran = space.run(0, &format!("solve {DEPOT} {QUICK} -o run --json"));
    assert!(ran.stderr.lines().all(|line| line.contains("; use --")), "{ran:?}");
    space.assert_consistent("run", 4, 3);
    let mut rsoc = 0;
    for (agent, trip) in space.rows("depot.scen")[..4].iter().enumerate() {
        let file = space.json(&format!("run/private/agent-{agent}.json"));
        let path: Vec<[u32; 2]> = serde_json::from_value(file["path"].clone()).unwrap();
        assert_eq!([path[0], path[path.len() - 1]].concat(), trip);
        rsoc += path.len() as u64 - 1;
    }
    let number = |key: &str| ran.json()[key].as_u64().unwrap();
    assert_eq!(ran.json()["status"], "solved");
    assert_eq!(number("rsoc"), rsoc);
    assert!(rsoc <= number("rsoc_before_refine") && number("soc_lower_bound") <= number("soc"));
    assert_eq!(number("makespan") as usize + 1, space.steps("run/public/plan.txt").len());
    assert!(ran.json()["first_plan_ms"].is_number() && ran.json()["optimal"].is_boolean());
}

#[test]
#[ignore = "reads ../shared"]
fn the_independent_checker_accepts_both_plans() {
    let checker = shared("check_plan.py");
    let space = Workspace::new();
    let ran = space.run(0, &format!("solve {DEPOT} {QUICK} -o run --json")).json();
    for (plan, cost, stage) in
        [("plan", "soc", None), ("refined", "soc_after_refine", Some("--refined"))]
    {
        let files = format!("run/public/map.map run/public/groups.scen run/public/{plan}.txt 3 1");
        let mut python = space.program("python3");
        let output = python.arg(&checker).args(files.split(' ')).args(stage).output().unwrap();
        assert_eq!(Ran::new(output).ends_with(0).json(), ran[cost]);
    }
}

#[test]
fn the_steps_one_by_one_give_what_solve_gives() {
    let space = Workspace::new();
    space.run(0, &format!("solve {DEPOT} {QUICK} --insecure-seed 5 -o whole"));
    let dispatch = format!("dispatch {DEPOT} --insecure-seed 5 -o run");
    let public = "-m run/public/map.map -i run/public/groups.scen -k 3 -r 1";
    space.run(0, &dispatch);
    assert_eq!(space.json("run/private/agent-0.json")["path"], serde_json::json!([]));
    space.run(0, &format!("plan {public} {QUICK} -o run/public/plan.txt"));
    space.run(0, &format!("refine {public} --plan run/public/plan.txt -o run/public/refined.txt"));
    space.run(0, &dispatch);
    assert_eq!(space.files("run/private"), space.files("whole/private"));
}

#[test]
fn plan_keeps_the_order_and_repeats_exactly() {
    let space = Workspace::new();
    for file in ["a.txt", "b.txt"] {
        space.run(0, &format!("plan {GROUPS} -N 3 {QUICK} -s 9 -o {file}"));
    }
    assert_eq!(space.read("a.txt"), space.read("b.txt"));
    let starts: Vec<_> = space.rows("depot.scen")[..6].iter().map(|row| [row[0], row[1]]).collect();
    assert_eq!(space.steps("a.txt")[0], starts);
    space.run(0, &format!("check {GROUPS} -N 3 --plan a.txt"));
    space.run(1, &format!("check {GROUPS} --plan a.txt")).says(&["6 paths for 10 members", "-N"]);
}

#[test]
fn check_and_refine_read_every_format_that_plan_writes() {
    let space = Workspace::new();
    for (file, opening) in
        [("p.txt", "agents="), ("p.json", "{"), ("paths.txt", "Agent 0"), ("p.yaml", "statistics")]
    {
        let planned = space.run(0, &format!("plan {GROUPS} {QUICK} --no-swap -o {file} --json"));
        assert!(space.read(file).starts_with(opening), "{file}");
        let checked = space.run(0, &format!("check {GROUPS} --plan {file} --json"));
        assert_eq!(checked.json()["soc"], planned.json()["soc"]);
        let refined = space.run(0, &format!("refine {GROUPS} --plan {file} -o r.txt --json"));
        assert_eq!(refined.json()["soc_before_refine"], planned.json()["soc"]);
    }
}

#[test]
fn check_names_each_kind_of_violation() {
    let space = Workspace::new();
    space.site("..... ..@..", &[[0, 0, 1, 0], [4, 0, 3, 0]]);
    for (steps, options, cause) in [
        ("", "-k 1 -r 0", "empty"),
        ("0:(0,0),(4,0),\n1:(2,0),(4,0),", "-k 1 -r 0", "cannot move"),
        ("0:(2,0),(4,0),\n1:(2,1),(4,0),", "-k 1 -r 0", "wall"),
        ("0:(0,0),(2,0),\n1:(1,0),(1,0),", "-k 2 -r 0", "both at (1,0)"),
        ("0:(0,0),(1,0),\n1:(1,0),(0,0),", "-k 1 -r 0", "swap"),
        ("0:(0,0),(2,0),\n1:(1,0),(2,0),\n2:(0,0),(2,0),", "-k 1 -r 1", "in view"),
        ("0:(0,0),(4,0),\n1:(1,0),(3,0),", "-k 1 -r 2 -i site.scen", "in view"),
        ("0:(0,0),(4,0),\n1:(1,0),(4,0),", "-k 1 -r 0 -i site.scen", "goal at (3,0)"),
        ("0:(0,0),(4,0),\n1:(1,0),", "-k 1 -r 0", "1 positions for 2"),
        ("0:(0,0),(4,0),", "-k 3 -r 0", "whole groups"),
    ] {
        space.write("plan.txt", format!("solution=\n{steps}\n"));
        let input = format!("-m site.map --plan plan.txt {options}");
        let ran = space.run(1, &format!("check {input} --json")).says(&[cause]);
        assert_eq!(ran.json()["valid"], false);
        space.run(1, &format!("refine {input} -o refined.txt")).says(&[cause]);
        assert!(!space.path("refined.txt").exists());
    }
}

#[test]
fn only_members_of_one_group_may_meet_in_a_refined_plan() {
    let space = Workspace::new();
    space.site("...", &[]);
    space.write("plan.txt", "solution=\n0:(0,0),(2,0),\n1:(1,0),(1,0),\n2:(2,0),(0,0),\n");
    space.run(1, "check -m site.map --plan plan.txt -k 2 -r 1");
    space.run(0, "check -m site.map --plan plan.txt -k 2 -r 1 --refined");
    space.run(1, "check -m site.map --plan plan.txt -k 1 -r 0 --refined");
}

#[test]
#[ignore = "reads ../shared"]
fn refine_writes_the_papers_initial_zones() {
    let example = shared("samples/paper-example");
    let space = Workspace::new();
    space.copy_in(&example, "paper");
    let input = "-m paper/paper.map --plan paper/fpp.result -k 2 -r 1";
    space.run(0, &format!("refine {input} --zones initial --zones-out zones.txt -o refined.txt"));
    assert_eq!(space.read("zones.txt").trim(), space.read("paper/initial_temp.graph").trim());
}

#[test]
fn standard_error_says_why_there_is_no_plan() {
    let space = Workspace::new();
    space.site("...", &[[0, 0, 2, 0], [2, 0, 0, 0]]);
    let input = "-m site.map -i site.scen -k 1 -r 0 --json";
    for command in ["plan", "solve"] {
        let ran = space.run(1, &format!("{command} {input} -t 600 --solver lacam -o {command}"));
        assert_eq!(ran.says(&["no plan exists"]).json()["status"], "unsolvable");
        let ran = space.run(1, &format!("{command} {input} -t 1e-9 -o {command}"));
        assert_eq!(ran.says(&["time limit"]).json()["status"], "timeout");
    }
    assert!(!space.path("plan").exists() && !space.path("solve/public/plan.txt").exists());
}

#[test]
fn a_plan_on_standard_output_is_all_that_is_there() {
    let space = Workspace::new();
    let ran = space.run(0, &format!("plan {GROUPS} {QUICK} -o -")).says(&["Solved"]);
    space.write("plan.txt", ran.stdout);
    assert_eq!(space.run(0, &format!("check {GROUPS} --plan plan.txt")).stderr, "");
    space.run(2, &format!("plan {GROUPS} {QUICK} -o - --json")).says(&["share standard output"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let space = Workspace::new();
    for output in ["-o -", "-o plan.txt", "-o plan.txt --json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = space.command(&format!("plan {GROUPS} {QUICK} {output}"));
        let ran = Ran::new(command.stdout(writer).output().unwrap()).ends_with(0);
        // A process that another test is starting may hold the pipe open for a moment.
        assert!(ran.stderr.is_empty() || ran.stderr.starts_with("Solved"), "{ran:?}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_best_plan_so_far() {
    use std::{thread::sleep, time::Duration};
    // Where a busy machine has found no plan by the time of the signal, wait longer.
    for pause in [200, 2_000, 20_000] {
        let space = Workspace::new();
        let mut command = space.command(
            "solve -m depot.map -i depot.scen -k 3 -r 1 --insecure-seed 1 -t 600 --threads 1 -o run",
        );
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        while !space.path("run/public/groups.scen").exists() && child.try_wait().unwrap().is_none()
        {
            sleep(Duration::from_millis(10));
        }
        sleep(Duration::from_millis(pause));
        space.program("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        let ran = Ran::new(child.wait_with_output().unwrap());
        if ran.status == Some(0) {
            return space.assert_consistent("run", 10, 3);
        }
        ran.ends_with(1).says(&["interrupted"]);
    }
    panic!("no plan was ever written");
}

#[test]
fn the_example_in_each_help_runs() {
    let space = Workspace::new();
    space.copy_in(&crate::workspace::repository().join("examples"), "examples");
    for command in ["dispatch", "solve", "plan", "refine", "check"] {
        let help = space.run(0, &format!("{command} --help")).stdout;
        let example = help.split_once("Example:\n  veilpath ").unwrap().1;
        assert!(example.starts_with(command));
        let ran = space.run(0, &example.replace("-t 1", QUICK));
        assert!(ran.stdout.contains("agents, k = "), "{ran:?}");
    }
}

#[test]
fn completions_list_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Workspace::new().run(0, &format!("completions {shell}")).stdout;
        assert!(script.contains("skip-conflicting"));
    }
}
