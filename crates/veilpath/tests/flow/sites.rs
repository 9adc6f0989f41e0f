//! People's own maps, sensors and fleets, through every command.

use serde_json::json;

use crate::workspace::{QUICK, Workspace, repository, shared};

/// Checks and refines a run again from its public half alone, and gets the same refined plan.
fn assert_stands_alone(space: &Workspace, k: usize) {
    space.copy_in(&space.path("run/public"), "handed");
    let map = space.json("handed/settings.json")["map"].as_str().unwrap().to_owned();
    let public = format!("-m handed/{map} -i handed/groups.scen -k {k} --views-from handed");
    space.run(0, &format!("check {public} --plan handed/refined.txt --refined"));
    space.run(0, &format!("refine {public} --plan handed/plan.txt -o again.txt"));
    assert_eq!(space.steps("again.txt"), space.steps("handed/refined.txt"));
    assert!(veilpath::audit(space.path("handed"), None).unwrap().refined.is_some());
}

#[test]
fn a_yaml_map_brings_its_own_agents() {
    let space = Workspace::new();
    space.write(
        "site.yaml",
        "map: {dimensions: [7, 6], obstacles: [[3, 3]]}\nagents:\n\
         - {name: red, start: [0, 0], goal: [6, 5]}\n- {name: blue, start: [6, 0], goal: [0, 5]}\n",
    );
    space.run(0, &format!("solve -m site.yaml -k 2 -r 1 {QUICK} --insecure-seed 1 -o run"));
    let file = space.json("run/private/agent-1.json");
    assert_eq!((&file["name"], &file["path"][0]), (&json!("blue"), &json!([6, 0])));
    assert_stands_alone(&space, 2);
    space.run(0, &format!("plan -m site.yaml -k 1 -r 0 {QUICK} -o out.yaml"));
    assert!(space.read("out.yaml").contains("blue"));
    space.run(0, "check -m site.yaml -k 1 -r 0 --plan out.yaml");
    space.write("idle.txt", "solution=\n0:(0,0),(6,0),\n");
    space.run(1, "check -m site.yaml -k 1 -r 0 --plan idle.txt").says(&["goal"]);
}

#[test]
#[ignore = "reads ../shared"]
fn cbs_gives_the_known_answers() {
    let samples = shared("samples/libmultirobotplanning");
    let space = Workspace::new();
    space.copy_in(&samples, "in");
    let solve =
        |name| format!("solve -m in/{name}.yaml -k 1 -r 0 --solver cbs -t 600 --json -o {name}");
    for (name, cost) in [
        ("mapf_simple1", 8),
        ("mapf_simple1_roadmap", 8),
        ("mapf_circle", 4),
        ("mapf_circle_roadmap", 4),
        ("mapf_atGoal", 0),
    ] {
        let report = space.run(0, &solve(name)).json();
        assert_eq!((&report["soc"], &report["optimal"]), (&json!(cost), &json!(true)), "{name}");
    }
    for name in ["mapf_someAtGoal", "issue30", "issue33"] {
        let ran = space.run(2, &solve(name)).says(&["no plan exists"]);
        assert_eq!(ran.json()["status"], "unsolvable");
    }
}

#[test]
fn trips_in_metres_come_back_in_the_maps_frame() {
    let space = Workspace::new();
    space.write("floor.pgm", [&b"P5\n40 30\n255\n"[..], &[254; 1200]].concat());
    space.write(
        "floor.yaml",
        "image: floor.pgm\nresolution: 0.1\norigin: [-2.0, 10.0, 0]\nnegate: 0\n\
         occupied_thresh: 0.65\nfree_thresh: 0.196\n",
    );
    space.write("trips.csv", "name;start x;start y;goal x;goal y\nTug 1;-1,8;10,2;1,7;12,8\n");
    let input = "-m floor.yaml --cell-size 0.5 -i trips.csv";
    space.run(0, &format!("solve {input} -k 2 -r 0.5m {QUICK} -o run"));
    let file = space.json("run/private/agent-0.json");
    let positions = file["positions"].as_array().unwrap();
    assert_eq!(file["path"][0], json!([0, 5]));
    assert_eq!(positions[0], json!([-1.75, 10.25]));
    assert_eq!(positions.last().unwrap(), &json!([1.75, 12.75]));
    assert_eq!(space.json("run/public/settings.json")["sensors"], json!(["square:1"]));
    assert_stands_alone(&space, 2);
}

#[test]
fn named_places_and_one_way_lanes_work_and_can_be_subdivided() {
    let space = Workspace::new();
    space.copy_in(&repository().join("examples/yard.yaml"), "yard.yaml");
    space.write("trips.csv", "name,start,goal\ntug,dock,gate\n");
    let input = "-m yard.yaml -i trips.csv --sensor hops:1";
    space.run(0, &format!("solve {input} -k 1 {QUICK} -o plain")).says(&["one step"]);
    let places = &space.json("plain/private/agent-0.json")["places"];
    assert_eq!(places, &json!(["dock", "scales", "store", "wash", "charger", "gate"]));
    space.run(0, &format!("solve {input} --subdivide 2 -k 2 {QUICK} -o run"));
    assert!(space.json("run/private/agent-0.json")["path"].as_array().unwrap().len() > 10);
    assert_stands_alone(&space, 2);
}

#[test]
fn each_agents_sensor_and_fleet_reach_the_public_folder() {
    let space = Workspace::new();
    space.copy_in(&repository().join("examples/depot.csv"), "depot.csv");
    space.run(
        0,
        &format!("solve -m depot.map -i depot.csv -k 2 -r 1 {QUICK} --insecure-seed 1 -o run"),
    );
    let settings = space.json("run/public/settings.json");
    assert_eq!(settings["sensors"], json!(["sight:3", "disc:1.5", "square:1"]));
    assert_eq!(settings["fleet_of_agent"], json!([0, 0, 2, 2, 4]));
    assert_stands_alone(&space, 2);
}

#[test]
fn an_asymmetric_table_is_published_with_the_run() {
    let space = Workspace::new();
    space.site("..... ..... ..... .....", &[[0, 0, 4, 0], [4, 3, 0, 3]]);
    space.write("camera.csv", "from_x,from_y,sees_x,sees_y\n2,0,2,3\n1,0,1,3\n");
    let input = "-m site.map -i site.scen --sensor table:camera.csv --sensor 0";
    space.run(0, &format!("solve {input} -k 2 {QUICK} --insecure-seed 1 -o run"));
    space.write("camera.csv", "from_x,from_y,sees_x,sees_y\n2,3,2,0\n");
    space.run(2, &format!("dispatch {input} -k 2 -o run")).says(&["views"]);
    assert_stands_alone(&space, 2);
}

#[test]
fn plan_refine_and_check_honour_sensors_and_fleets() {
    let space = Workspace::new();
    space.site("..... .....", &[[0, 0, 4, 0], [4, 1, 0, 1]]);
    let input = "-m site.map -i site.scen -k 1";
    space.run(1, &format!("plan {input} -r 1 --solver lacam -t 600 -o plan.txt"));
    space.run(0, &format!("plan {input} -r 1 --fleets a,a {QUICK} -o plan.txt"));
    for (status, views) in [
        (0, "-r 1 --fleets a,a"),
        (1, "-r 1 --fleets a,b"),
        (1, "-r 1 --fleets -,-"),
        (0, "--sensor 0 --sensor hops:0"),
        (1, "--sensor 0 --sensor square:1"),
    ] {
        space.run(status, &format!("check {input} {views} --plan plan.txt"));
        space.run(status, &format!("refine {input} {views} --plan plan.txt -o refined.txt"));
    }
    space.write("groups.csv", "start_x,start_y,goal_x,goal_y,fleet\n0,0,4,0,a\n4,1,0,1,b\n");
    space.run(0, "check -m site.map -i groups.csv -k 1 -r 0 --plan plan.txt");
    let ran = space.run(2, "check -m site.map -i groups.csv -k 2 -r 0 --plan plan.txt");
    ran.says(&["lines 2 and 3", "fleet"]);
}

#[test]
fn files_as_windows_saves_them_give_the_same_run() {
    let space = Workspace::new();
    let utf16 = |text: String| -> Vec<u8> {
        let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    space.write("saved.map", utf16(space.read("depot.map").replace('@', "#")));
    space.write("saved.scen", utf16(space.read("depot.scen").replace('\t', " ")));
    for name in ["depot", "saved"] {
        let options = format!("-N 3 -k 2 -r 1 {QUICK} --insecure-seed 1 -o {name}");
        space.run(0, &format!("solve -m {name}.map -i {name}.scen {options}"));
    }
    assert_eq!(space.files("saved"), space.files("depot"));
}
