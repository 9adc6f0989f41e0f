//! `veilpath view`: what it reads, what it writes and what it refuses.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use tempfile::TempDir;

struct Workspace(TempDir);

impl Workspace {
    fn new() -> Self {
        let workspace = Self(TempDir::new().unwrap());
        workspace.write("yard.map", &"..........\n".repeat(10));
        workspace
    }

    /// With a folder `run` for two named agents.
    fn solved() -> Self {
        let workspace = Self::new();
        let trips = "name,start_x,start_y,goal_x,goal_y\ncart,0,0,9,9\ntug,9,0,0,9\n";
        workspace.write("trips.csv", trips);
        let solve = "solve -m yard.map -i trips.csv -k 2 -r 1 --first -t 100 --insecure-seed 1";
        workspace.run(&format!("{solve} -o run"), 0);
        workspace
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// Returns what was printed on standard error.
    fn run(&self, line: &str, status: i32) -> String {
        let mut command = Command::cargo_bin("veilpath").unwrap();
        let done = command.current_dir(self.path()).args(line.split(' ')).assert().code(status);
        String::from_utf8_lossy(&done.get_output().stderr).into_owned()
    }

    fn view(&self, options: &str, output: &str) -> String {
        assert_eq!(self.run(&format!("view {options} -o {output}"), 0), "");
        self.read(output)
    }

    fn refuses(&self, options: &str, cause: &str) {
        let said = self.run(&format!("view {options}"), 2);
        assert!(said.contains(cause), "view {options}: {said}");
    }
}

#[test]
fn the_observers_page_is_the_same_with_or_without_the_private_part() {
    let at = Workspace::solved();
    let both = |folder: &str| {
        let picture = format!("{folder} --step 3 --layers zones,paths");
        [at.view(folder, "page.html"), at.view(&picture, "step.svg")]
    };
    let with_private = both("run");
    assert!(with_private[1].contains("class=\"zones\""));
    at.write("run/private/agent-0.json", "damaged");
    assert!(with_private == both("run"));
    fs::rename(at.path().join("run/public"), at.path().join("handed-over")).unwrap();
    assert!(with_private == both("handed-over"));
    at.refuses("handed-over --reveal all -o mine.html", "no private paths");
}

#[test]
fn a_revealed_page_is_marked_and_only_its_owner_can_read_it() {
    let at = Workspace::solved();
    for file in ["page.html", "step.svg"] {
        assert!(!at.view("run", file).contains("PRIVATE"));
        let second = at.view("run --reveal 1", file);
        assert!(second.contains("PRIVATE"));
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            assert_eq!(at.path().join(file).metadata().unwrap().mode() & 0o777, 0o600);
        }
        assert!(second == at.view("run --reveal tug", file));
        let all = at.view("run --reveal all", file);
        assert!(all != second && all == at.view("run --reveal 0,1", file));
    }
    at.refuses("run --reveal 2 -o mine.html", "a number from 0 to 1");
    at.refuses("run --reveal crane -o mine.html", "no agent \"crane\"");
    at.refuses("run --reveal 0 -o run/public/mine.html", "public part");
    at.write("run/private/agent-0.json", &at.read("run/private/agent-1.json"));
    at.refuses("run --reveal 0 -o mine.html", "not in the public plan");
    assert!(!at.path().join("mine.html").exists());
}

#[test]
fn zones_that_do_not_give_the_refined_plan_are_not_shown() {
    let at = Workspace::solved();
    let plan = at.read("run/public/refined.txt");
    let steps: Vec<_> = plan.lines().filter_map(|line| Some(line.split_once(":(")?.1)).collect();
    let delayed = steps[..1].iter().chain(&steps).enumerate();
    let delayed: String = delayed.map(|(step, cells)| format!("{step}:({cells}\n")).collect();
    at.write("run/public/refined.txt", &format!("solution=\n{delayed}"));
    assert!(at.run("view run -o page.html", 0).contains("no zones to show"));
    at.view("run --no-zones", "page.html");
}

#[test]
fn any_solvers_plan_is_shown_and_judged_as_asked() {
    let at = Workspace::new();
    at.write("meet.txt", "solution=\n0:(0,0),(2,0),\n1:(1,0),(1,0),\n2:(2,0),(0,0),\n");
    at.write("ragged.txt", "solution=\n0:(0,0),(5,0),\n1:(1,0),\n");
    at.write("near.txt", "Agent 0:(0,0)->(0,1)->\nAgent 1:(0,2)->\n");
    at.write("other.scen", "version 1\n0 yard.map 10 10 0 0 7 7 1\n0 yard.map 10 10 2 0 2 0 0\n");
    for (options, is_valid) in [
        ("meet.txt -k 2", false),
        ("meet.txt -k 2 --refined", true),
        ("ragged.txt", false),
        ("near.txt", true),
        ("near.txt -r 1", false),
        ("near.txt -r 1 --fleets a,a", true),
        ("near.txt -i other.scen", false),
        ("near.txt --refined meet.txt", false),
    ] {
        let said = at.run(&format!("view -m yard.map --plan {options} -o page.html"), 0);
        assert_eq!(said.contains("the plan is invalid"), !is_valid, "{options}: {said}");
    }
}

#[test]
fn bad_usage_names_its_cause_and_harms_no_input() {
    let at = Workspace::new();
    at.write("plan.txt", "solution=\n0:(0,0),\n1:(1,0),\n");
    at.write("empty.txt", "solution=\n");
    at.run("dispatch -m yard.map -N 2 -k 2 -r 0 -o groups", 0);
    for (options, cause) in [
        ("-o page.html", "DIR"),
        ("groups -o page.html", "no plan.txt"),
        ("groups -r 1 -o page.html", "cannot be used with"),
        ("--plan plan.txt -o page.html", "--map"),
        ("-m yard.map --plan empty.txt -o page.html", "the plan is empty"),
    ] {
        at.refuses(options, cause);
    }
    for (options, cause) in [
        ("-o plan.txt", "ends in .html or .svg"),
        ("--step 1 -o page.html", "for an SVG"),
        ("--step 2 -o step.svg", "no step 2; give a number from 0 to 1"),
        ("--layers zones -o step.svg", "no zone"),
        ("-k 2 -o page.html", "1 paths do not make"),
        ("--zones random -o page.html", "need --refine"),
        ("--reveal 0 -o page.html", "cannot be used with"),
    ] {
        at.refuses(&format!("-m yard.map --plan plan.txt {options}"), cause);
    }
    assert!(at.read("plan.txt").starts_with("solution="));
}
