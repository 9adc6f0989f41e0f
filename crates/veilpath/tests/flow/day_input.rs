//! What `veilpath run` reads, and what it refuses before the day begins.

use crate::day::{FILES, SITE};
use crate::workspace::{Workspace, shared};

#[test]
fn orders_that_cannot_be_done_are_refused_by_row() {
    let space = Workspace::with_classes();
    for (row, words) in [
        ("Crane,0,1,0", "there is no vehicle \"Crane\""),
        (",0,1,0", "there is no vehicle \"\""),
        ("Tug 1,5,5,0", "in no class"),
        ("Tug 1,0,3,0", "wall"),
        ("Tug 1,,,0", "the goal is missing"),
        ("Tug 1,0,1,-1", "the release is"),
        ("Tug 1,0,1,1.500", "the release is"),
        ("Tug 1,0,1,1000001", "the release is"),
    ] {
        space.write("orders.csv", format!("vehicle,goal_x,goal_y,release\ntug 2,0,1,\n{row}\n"));
        space.run(2, &format!("{SITE} {FILES} -o day")).says(&["orders.csv", "3", words]);
    }
    assert!(!space.path("day").exists());
}

#[test]
fn vehicles_and_options_that_make_no_day_are_refused() {
    let space = Workspace::with_classes();
    for (rows, words) in [
        ("a,0,1\nA,37,1", "list each vehicle once"),
        ("a,0,1\nb,0,9", "serves one vehicle at a time"),
        ("a,0,1\nb,5,5", "in no class"),
    ] {
        space.write("cars.csv", format!("name,start_x,start_y\n{rows}\n"));
        space
            .run(2, &format!("{SITE} --vehicles cars.csv --steps 9 -o day"))
            .says(&["cars.csv", words]);
    }
    for (options, words) in [
        ("-N 3", "--steps"),
        ("--steps 9", "--vehicles"),
        ("--orders orders.csv", "--vehicles"),
        ("-N 11 --steps 9", "only 10 of 11"),
        ("-N 3 --steps 1000001", "ticks"),
        ("-N 3 --steps 9 -k 2", "3 stations each"),
        ("-N 3 --steps 9 --lockstep --delays 0.1:2", "none may be late"),
        ("-N 3 --steps 9 --delays 1:2", "less than 1"),
        ("-N 3 --steps 9 --delays 0.1", "such as 0.02:10"),
    ] {
        space.run(2, &format!("{SITE} {options} -o day")).says(&[words]);
    }
    space.run(2, "run -m depot.map -k 3 -r 1 -N 3 --steps 9 -o day").says(&["needs --classes"]);
    assert!(!space.path("day").exists());
}

#[test]
fn a_layout_that_cannot_work_is_refused_with_the_reason() {
    let space = Workspace::new();
    let refuses = |map: &str, files: [&str; 2], options: &str, words: &[&str]| {
        space.write("site.yaml", map);
        space.write("vehicles.csv", format!("name,start\n{}\n", files[0]));
        space.write("orders.csv", format!("vehicle,goal\n{}\n", files[1]));
        space
            .run(2, &format!("run -m site.yaml --sensor hops:0 {options} {FILES} -o day"))
            .says(words);
        assert!(!space.path("day").exists());
    };
    let lanes = |undirected: bool, edges: &str| {
        format!("roadmap:\n  undirected: {undirected}\n  edges: [{edges}]\n")
    };
    refuses(
        &lanes(true, "[a, b], [b, c]"),
        ["x,a\ny,c", "x,b\nx,c"],
        "-k 1",
        &["line 3", "no way was found"],
    );
    refuses(&lanes(true, "[a, b], [c, d]"), ["x,a", "x,d"], "-k 1", &["line 2", "unreachable"]);
    refuses(&lanes(false, "[a, b]"), ["x,a", "x,b"], "-k 1", &["line 2", "no way leads back"]);
    space.write("classes.csv", "class,name\nA,a\nA,c\nB,b\nB,d\n");
    let ring = lanes(false, "[a, b], [b, c], [c, d], [d, e], [e, a]");
    refuses(&ring, ["x,a", "x,d"], "--classes classes.csv", &["2 places in a row", "--no-shuffle"]);
    space.run(
        0,
        &format!(
            "run -m site.yaml --sensor hops:0 --classes classes.csv {FILES} --no-shuffle -o ring"
        ),
    );
    refuses(
        &lanes(true, "[a, b], [c, d]"),
        ["x,a", "x,b"],
        "--classes classes.csv",
        &["in one class"],
    );
}

#[test]
fn a_problem_of_the_league_is_read_as_vehicles_and_orders() {
    let space = Workspace::new();
    space.write("league/hall.map", "type octile\nheight 2\nwidth 4\nmap\n.E..\n..S.\n");
    space.write("league/a.agents", "# version\n3\n0\n7\n4\n");
    space.write("league/a.tasks", "3\n1,6\n4\n3\n");
    let problem = r#"{"mapFile": "hall.map", "agentFile": "a.agents", "taskFile": "a.tasks", "teamSize": 2, "agentSize": 1}"#;
    space.write("league/a.json", problem);
    for files in ["-m league/a.json", "-m league/hall.map --vehicles league/a.json"] {
        let ran = space.run(0, &format!("run {files} -k 1 -r 0 -o day --json"));
        assert_eq!(
            ran.says(&["agentSize", "leaves out 1 agent", "in turn"]).json()["orders_done"],
            4
        );
        let own = space.json("day/private/agent-0.json");
        let goals = own["done"]
            .as_array()
            .unwrap()
            .iter()
            .map(|tick| &own["path"][tick.as_u64().unwrap() as usize]);
        assert_eq!(
            serde_json::to_string(&goals.collect::<Vec<_>>()).unwrap(),
            "[[1,0],[2,1],[3,0]]"
        );
    }
    let ran = space.run(0, "run -m league/a.json -k 1 -r 0 -N 1 -o day --json");
    assert_eq!(ran.says(&["1 of the orders are passed over"]).json()["orders"], 3);
    for (tasks, words) in
        [("2\n1\n", "the count is 2"), ("1\n8\n", "no free cell"), ("", "a.tasks")]
    {
        space.write("league/a.tasks", tasks);
        space.run(2, "run -m league/a.json -k 1 -r 0 -o day").says(&[words]);
    }
}

#[test]
#[ignore = "reads ../shared"]
fn the_league_s_example_is_run_to_its_end() {
    let (space, problem) = (Workspace::new(), shared("samples/robot-runners/maze-example_40.json"));
    let ran =
        space.run(0, &format!("run -m {} -k 1 -r 0 --effort 0.1 -o day --json", problem.display()));
    assert_eq!(ran.says(&["delayConfig"]).json()["orders_done"], 320);
}
