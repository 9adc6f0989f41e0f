//! Layouts, masks, units and fleets as a site's own files give them.

use serde_json::{Value, json};

use crate::workspace::{QUICK, Workspace, shared};

const ROS: &str = "resolution: 1\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";

fn write_ros(space: &Workspace, name: &str, pixels: &str) {
    space.write(&format!("{name}.yaml"), format!("image: {name}.pgm\n{ROS}"));
    space.write(&format!("{name}.pgm"), format!("P2 3 2 1 {pixels}"));
}

#[test]
fn a_mask_turns_paths_aside_and_goes_into_the_public_map() {
    let space = Workspace::new();
    write_ros(&space, "floor", "1 1 1  1 1 1");
    write_ros(&space, "mask", "1 0 1  1 1 1");
    space.write("trips.csv", "start,goal\n0.5 1.5,2.5 1.5\n");
    let input = "-m floor.yaml --cell-size 1 -i trips.csv -k 1 -r 0";
    let cost = |mask: &str, folder: &str| {
        space.run(0, &format!("solve {input} {mask} {QUICK} --json -o {folder}")).json()["soc"]
            .clone()
    };
    assert_eq!([cost("", "open"), cost("--keep-out mask.yaml", "masked")], [2, 4]);
    space
        .run(2, &format!("plan {input} --keep-out mask.yaml -o mask.yaml"))
        .says(&["also an input"]);
    space.write(
        "lanes.yaml",
        "roadmap: {undirected: true, edges: [], vertices: {A: [0.9, 1.5], B: [1.2, 1.5]}}",
    );
    space.write("dock.csv", "start,goal\nA,1.2 1.5\n");
    space
        .run(2, "plan -m lanes.yaml --keep-out mask.yaml -i dock.csv -k 1 -r 0 -o -")
        .says(&["is in a keep-out zone"]);
    let check = "check -m masked/public/map.map -k 1 -r 0 --plan";
    space.run(0, &format!("{check} masked/public/plan.txt"));
    space.run(1, &format!("{check} open/public/plan.txt"));
}

#[test]
fn the_units_of_the_trips_are_those_of_a_view_table() {
    let space = Workspace::new();
    write_ros(&space, "floor", "1 1 1  1 1 1");
    space.write("two.csv", "start,goal\n0 0,2 0\n1 0,2 1\n");
    space.write("view.csv", "from,sees\n0 0,1 0\n");
    let plan = "plan -m floor.yaml --cell-size 1 -i two.csv -k 1 --sensor table:view.csv -o -";
    space.run(2, &format!("{plan} --units cells")).says(&["starts", "in view"]);
    space.run(2, plan).says(&["view.csv: the places were read as metres"]);
}

#[test]
fn the_agents_in_a_map_have_the_units_and_give_way_aloud() {
    let space = Workspace::new();
    let roadmap = "{undirected: true, vertices: {A: [3, 0], B: [0.03, 0]}, edges: [[A, B]]}";
    space.write("site.yaml", format!("roadmap: {roadmap}\nagents:\n- {{start: [3, 0], goal: A}}"));
    let plan = format!("plan -m site.yaml -k 1 -r 0 {QUICK} --format json -o -");
    for (options, cost) in [("", 0), ("--units cm", 1), ("--units cm -i site.yaml", 1)] {
        let ran = space.run(0, &format!("{plan} {options}"));
        assert_eq!(
            (ran.json()["soc"].as_u64(), ran.stderr.contains("left out")),
            (Some(cost), false)
        );
    }
    space.write("trips.csv", "start,goal\n0 0,1 0\n");
    space.run(0, &format!("{plan} -i trips.csv --units cells")).says(&["site.yaml", "left out"]);
}

#[test]
fn walls_that_the_image_does_not_show_are_named() {
    let space = Workspace::new();
    space.write("floor.yaml", format!("image: floor.pgm\nmode: scale\n{ROS}"));
    space.write("floor.pgm", "P2 5 1 255 255 180 255 0 255");
    let site = "-m floor.yaml --cell-size 1 --units cells -i trip.csv -k 1";
    for command in ["plan -o -", "dispatch -o run"] {
        for (goal, is_grey) in [(1, true), (2, true), (3, false), (4, false)] {
            space.write("trip.csv", format!("start,goal\n0 0,{goal} 0\n"));
            let ran = space.run(2, &format!("{command} {site} -r 0"));
            assert_eq!(
                ran.stderr.contains("since the greys to which scale mode"),
                is_grey,
                "{ran:?}"
            );
        }
    }
    space.write("trip.csv", "start,goal\n0 0,0 0\n4 0,4 0\n");
    let ran = space.run(0, &format!("plan {site} {QUICK} --sensor sight:3 --sensor sight:4 -o -"));
    assert_eq!(ran.stderr.matches("a real sensor may see across").count(), 1);
}

#[test]
fn the_summary_lists_the_fleets_and_a_placeholder_is_none() {
    let space = Workspace::new();
    space.site("...... ...... ......", &[[0, 0, 0, 2], [1, 0, 1, 2]]);
    let rows = "0 0,0 2,acme\n1 0,1 2,ACME\n1 1,2 2,lost\n3 0,3 2,N.A.\n5 0,5 2,akme\n";
    space.write("all.csv", format!("start,goal,fleet\n{rows}"));
    space.write("fit.csv", space.read("all.csv").replace("1 1,2 2,lost\n", ""));
    for command in [
        format!("plan -i fit.csv {QUICK} -o plan.txt"),
        format!("solve -i all.csv --skip-conflicting {QUICK} -o solved"),
        "dispatch -i fit.csv -o dispatched".into(),
    ] {
        let ran = space.run(0, &format!("{command} -m site.map -k 1 -r 1"));
        let line = "fleets         \"acme\" (2 agents), \"akme\" (1 agent), 1 agent in none\n";
        assert!(ran.stdout.contains(line), "{}", ran.stdout);
        ran.says(&["\"acme\" and \"akme\" are two fleets"]);
    }
    let plan = format!("plan -m site.map -i site.scen -k 1 -r 1 {QUICK} -o plan.txt --fleets");
    space.run(0, &format!("{plan} acme,acme"));
    space.run(2, &format!("{plan} TBD,TBD")).says(&["\"TBD\" stands alone", "in view"]);
}

#[test]
fn the_stations_of_a_layout_make_classes_and_trips() {
    let space = Workspace::new();
    let tug = json!([{"vehicleTypeId": "tug"}, {"vehicleTypeId": "fork"}]);
    let node = |at: usize| {
        json!({"nodeId": format!("N{at}"), "nodePosition": {"x": at % 4, "y": at / 4},
               "vehicleTypeNodeProperties": tug})
    };
    let pairs = (0..16_usize).flat_map(|a| (0..16_usize).map(move |b| (a, b)));
    let edges = pairs.filter(|(a, b)| (a % 4).abs_diff(b % 4) + (a / 4).abs_diff(b / 4) == 1);
    let edge = |(a, b)| {
        json!({"startNodeId": format!("N{a}"), "endNodeId": format!("N{b}"),
               "vehicleTypeEdgeProperties": tug})
    };
    let station =
        |at| json!({"stationId": format!("S{at}"), "interactionNodeIds": [format!("N{at}")]});
    let layout = json!({
        "nodes": Vec::from_iter((0..16).map(node)),
        "edges": Vec::from_iter(edges.map(edge)),
        "stations": ([0, 3, 12, 15].map(station)),
    });
    space.write("layout.json", json!({"layouts": [layout]}).to_string());
    space.run(2, "classes -m layout.json -k 2 -r 0 -o c.csv").says(&["--vehicle-type", "\"tug\""]);
    let site = "-m layout.json --vehicle-type tug -r 0";
    space.run(0, &format!("classes {site} -k 2 -o classes.csv"));
    let classes = space.read("classes.csv");
    assert_eq!((classes.lines().count(), classes.matches(",S").count()), (5, 4), "{classes}");
    space.write("trips.csv", "start,goal\nS0,S15\n");
    space.run(0, &format!("solve {site} -i trips.csv --classes classes.csv {QUICK} -o run"));
    let own = space.json("run/private/agent-0.json");
    let places = own["places"].as_array().unwrap();
    assert_eq!([&places[0], &places[places.len() - 1]], ["N0", "N15"]);
}

#[test]
#[ignore = "reads ../shared"]
fn every_case_of_a_misread_file_has_its_right_result() {
    const ROOM: &str = "-m room.yaml --cell-size 1";
    let space = Workspace::new();
    space.copy_in(&shared("cases/files"), ".");
    let plan = |status, options: &str| {
        let options = options.replace("ROOM", ROOM);
        space.run(status, &format!("plan -k 1 {QUICK} --format json -o - {options}"))
    };
    for (status, options, says) in [
        (2, "ROOM --units cells -i two.csv --sensor table:view.csv", "are in view"),
        (2, "-m room.map -i na.csv -r 1", "\"N.A.\" stands alone"),
        (0, "-m outdent.yaml -r 0", "\"obstacles\" is ignored"),
        (0, "-m moving.yaml -r 0", "\"dynamic_obstacles\" is ignored"),
        (2, "ROOM --units metres -r 0 -i comma.csv", "line 2: the row has 8 values"),
        (0, "-m twice.map -i twice.csv -r 0", "\"cart\" is on lines 2 and 3"),
        (0, "-m detour.yaml -r 0", "very unequal length"),
        (2, "-m pink.yaml --cell-size 1 -i line.csv -r 0", "unreachable"),
        (2, "-m scale.yaml --cell-size 1 -i line.csv -r 0", "since the greys to which scale"),
        (0, "-m yaw.yaml --cell-size 1 -i yaw.csv -r 0", "AMCL ignore the yaw"),
    ] {
        plan(status, options).says(&[says]);
    }
    space.write("step.csv", "start,goal\n0.5 0.5,1.5 0.5\n");
    space.write("lorr.scen", "version 1\n0 lorr.map 0 0 0 0 2 0 2\n");
    for (options, start, cost) in [
        ("ROOM --units metres -i comment.csv", [0, 2], 3),
        ("ROOM --units metres -i mm.csv", [0, 5], 3),
        ("ROOM -i mmhead.csv", [0, 5], 3),
        ("ROOM -i xfirst.csv", [0, 5], 3),
        ("-m detour.yaml --subdivide 1", [0, 0], 2),
        ("-m null.yaml -i null.csv", [0, 0], 1),
        ("-m lorr.map -i lorr.scen", [0, 0], 2),
        ("-m zero.yaml --cell-size 1 -i line.csv", [0, 0], 2),
        ("-m bitmap.yaml --cell-size 1 -i step.csv", [0, 0], 1),
    ] {
        let written = plan(0, &format!("{options} -r 0")).json();
        let found = (&written["members"][0]["path"][0], &written["soc"]);
        assert_eq!(found, (&json!(start), &json!(cost)), "{options}");
    }
    space.run(0, "check -m pass.yaml --plan pass.paths -k 1 -r 0").says(&["pass-through"]);
    space.run(0, "check -m open.map --plan stated.txt -k 1 -r 0").says(&["agents=3", "soc=99"]);
}

#[test]
#[ignore = "reads ../shared"]
fn every_sample_of_lif_and_ros_is_planned_on_or_refused_for_a_reason() {
    let space = Workspace::new();
    space.copy_in(&shared("samples/lif"), "in");
    space.copy_in(&shared("samples/ros"), "in");
    let small = "-N 1 -k 1 -r 0";
    let runs = [
        ("06-station-with-one-node.json", "--subdivide 1 -N 1 -k 2 -r 0"),
        ("07-station-with-two-nodes.json", "--subdivide 1 -N 2 -k 2 -r 0"),
        ("10-three-nodes-by-vehicle-type.json", &format!("--vehicle-type Vehicle_Type_1 {small}")),
        ("10-three-nodes-by-vehicle-type.json", &format!("--vehicle-type Vehicle_Type_2 {small}")),
        ("10-three-nodes-by-vehicle-type.json", &format!("--vehicle-type Vehicle_Type_3 {small}")),
        ("14-two-levels.json", small),
        ("depot.yaml", "--cell-size 0.5 -N 4 -k 2 -r 1"),
        ("depot_keepout.yaml", "--cell-size 0.5 -N 4 -k 2 -r 1"),
        ("tb3_sandbox.yaml", "--cell-size 0.25 -N 2 -k 2 -r 1"),
        ("depot_graph.geojson", "--subdivide 1 -N 3 -k 2 -r 1"),
        ("sample_graph.geojson", "-N 2 -k 2 -r 0"),
    ];
    for (run, (file, options)) in runs.iter().enumerate() {
        space.run(0, &format!("solve -m in/{file} {options} {QUICK} --insecure-seed 1 -o {run}"));
    }
    for file in space.files("in").keys().filter(|file| runs.iter().all(|(run, _)| run != file)) {
        let reason = if file.ends_with(".pgm") { "give the YAML file" } else { "a JSON schema" };
        space.run(2, &format!("solve -m in/{file} {small} -o refused")).says(&[reason]);
    }
}

/// How many members of a JSON plan pass over a black pixel of the depot's mask. A vehicle is a
/// square that reaches `half` metres from its centre, and is followed centimetre by centimetre.
fn trespassers(plan: &Value, half: f64) -> usize {
    let (width, height, resolution) = (604, 307, 0.05);
    let image = std::fs::read(shared("samples/ros/depot_keepout.pgm")).unwrap();
    let (header, pixels) = image.split_at(image.len() - width * height);
    assert!(header.ends_with(b"604 307\n255\n"));
    let is_forbidden = |[x, y]: [f64; 2]| {
        let span =
            |at: f64| ((at - half) / resolution) as usize..=((at + half) / resolution) as usize;
        span(y).any(|up| span(x).any(|column| pixels[(height - 1 - up) * width + column] < 90))
    };
    let trespasses = |member: &&Value| {
        let path: Vec<[f64; 2]> = serde_json::from_value(member["positions"].clone()).unwrap();
        path.windows(2).any(|step| {
            let parts =
                ((step[1][0] - step[0][0]).hypot(step[1][1] - step[0][1]) * 100.0) as u32 + 1;
            let share = |part| f64::from(part) / f64::from(parts);
            let at =
                |part| [0, 1].map(|it| step[0][it] + (step[1][it] - step[0][it]) * share(part));
            (0..=parts).map(at).any(is_forbidden)
        })
    };
    plan["members"].as_array().unwrap().iter().filter(trespasses).count()
}

#[test]
#[ignore = "reads ../shared"]
fn no_path_on_the_depot_enters_its_mask() {
    let space = Workspace::new();
    space.copy_in(&shared("samples/ros"), "in");
    let mask = "--keep-out in/depot_keepout.yaml";
    let plan = |site: &str, trips: &str| {
        format!("plan {site} -i {trips} -k 1 -r 0 {QUICK} --format json -o -")
    };
    for (cell_size, half) in [(0.5, 0.249), (0.33, 0.164)] {
        let site = format!("-m in/depot.yaml --cell-size {cell_size}");
        let draw = format!("-N 30 -k 1 -r 0 --insecure-seed 1 -o {cell_size}");
        space.run(0, &format!("dispatch {site} {mask} {draw}"));
        let plan = plan(&site, &format!("{cell_size}/public/groups.scen"));
        assert!(trespassers(&space.run(0, &plan).json(), half) > 0);
        assert_eq!(trespassers(&space.run(0, &format!("{plan} {mask}")).json(), half), 0);
    }
    // Of the route graph's nodes, only 24 lies in a zone.
    let plan = plan("-m in/depot_graph.geojson --subdivide 1", "trip.csv");
    for goal in 1..34 {
        space.write("trip.csv", format!("start,goal\n0,{goal}\n"));
        if goal == 24 {
            assert_eq!(trespassers(&space.run(0, &plan).json(), 0.0), 1);
            space.run(2, &format!("{plan} {mask}")).says(&["removes \"24\""]);
        } else {
            assert_eq!(trespassers(&space.run(0, &format!("{plan} {mask}")).json(), 0.0), 0);
        }
    }
}
