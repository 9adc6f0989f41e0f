//! Vehicles that have a size, and vehicles that stay.

use serde_json::json;

use crate::workspace::{QUICK, Workspace};

#[test]
fn a_radius_goes_into_the_public_map_and_binds_whoever_reads_that() {
    let space = Workspace::new();
    let places = "[[0,0,{name: a}], [1,0], [2,0,{name: c}], [2,0.5,{name: d}], [1,0.5], [0,0.5], \
                  [-2,0,{name: west}], [-2,2,{name: bay}], [4,0,{name: east}]]";
    let lanes = "[[6,0], [0,1], [1,2], [2,8], [3,4], [4,5], [5,7]]";
    space.write("site.yaml", format!("levels: {{L1: {{vertices: {places}, lanes: {lanes}}}}}"));
    space.write("trips.csv", "start,goal,fleet\nwest,east,acme\nd,bay,acme\n");
    let solve = format!("solve -m site.yaml -i trips.csv -k 1 -r 0 {QUICK}");
    space.run(0, &format!("{solve} -o points"));
    space.run(0, &format!("{solve} --vehicle-radius 0.3 -o discs"));
    space.run(0, "view discs -o discs.html");
    let check = "check -m discs/public/map.json -k 1 -r 0 --plan";
    space.run(0, &format!("{check} discs/public/refined.txt"));
    let together = "0:(1,0),(4,0),\n";
    space.write("together.txt", format!("solution=\n{together}"));
    let ran = space.run(1, &format!("{check} together.txt"));
    assert!((ran.stdout + &ran.stderr).contains("could touch"));
    space.run(2, &format!("{solve} --vehicle-radius 0.3 -o points"));

    space.write("trips.csv", "start,goal\nc,east\nd,bay\n");
    space
        .run(2, &format!("{solve} --vehicle-radius 0.3 -o close"))
        .says(&["starts", "could touch"]);
}

#[test]
fn a_round_continues_from_one_whose_map_had_no_exclusions() {
    let space = Workspace::new();
    let vertex =
        |name: &str, at: [u32; 2], to: u32| json!({"name": name, "position": at, "to": [to]});
    let vertices = [
        vertex("w", [0, 1], 1),
        vertex("e", [2, 1], 0),
        vertex("s", [1, 0], 3),
        vertex("n", [1, 2], 2),
    ];
    let map = json!({"format": "veilpath-roadmap", "version": 1, "vertices": vertices});
    space.write("cross.json", map.to_string());
    space.write("out.csv", "start,goal\nw,e\ns,n\n");
    space.write("back.csv", "start,goal\ne,w\nn,s\n");
    let solve = format!("solve -m cross.json -k 1 -r 0 {QUICK}");
    space.run(0, &format!("{solve} -i out.csv -o first"));
    space.run(0, &format!("{solve} -i back.csv --subdivide 5 --continue-from first -o second"));
    assert_eq!(space.json("second/public/map.json")["entries"], 4);

    let second = "-m second/public/map.json -k 1 -r 0";
    space.write("entry.csv", "start,goal\nw,#4\n");
    space.write("stations.csv", "place\n#0\n#4\n");
    for command in [
        "plan -i entry.csv -o -",
        "dispatch -i entry.csv -o entry",
        "dispatch -N 1 --mocks-like entry.csv -o entry",
        "classes --stations stations.csv -o classes.csv",
    ] {
        space.run(2, &format!("{command} {second}")).says(&["is the entry of a lane"]);
    }
}

#[test]
fn vehicles_that_fit_side_by_side_are_told_which_cells_would_let_them() {
    let space = Workspace::new();
    let ros = "resolution: 0.1\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.196";
    space.write("floor.yaml", format!("image: floor.pgm\n{ros}"));
    space.write("floor.pgm", format!("P2 70 70 1 {}", "1 ".repeat(70 * 70)));
    space.write("trips.csv", "start,goal\n2 2,1 1\n3 2,3 3\n");
    let input = "-m floor.yaml -i trips.csv --units cells --vehicle-radius 0.45 -k 1 -r 0";
    for command in [format!("plan {QUICK} -o plan.txt"), "dispatch -o run".into()] {
        let run =
            |status, size| space.run(status, &format!("{command} {input} --cell-size {size}"));
        assert!(!run(2, 0.8).says(&["could touch"]).stderr.contains("they fit"));
        run(2, 1.0).says(&["they fit while they stand", "cells of 1.28 m"]);
        run(0, 1.28);
    }
}

#[test]
fn a_row_with_no_goal_stays_and_steps_aside_when_it_must() {
    let space = Workspace::new();
    space.site("....... ###.###", &[]);
    let agents =
        "agents:\n- {start: [0, 0], goal: [5, 0]}\n- {start: [3, 0]}\n- {start: [6, 0], goal: }\n";
    for (name, trips) in [
        ("pairs.csv", "start,goal\n0 0,5 0\n3 0,\n6 0,-\n"),
        ("short.csv", "start_x,start_y,goal_x,goal_y\n0,0,5,0\n3,0,,\n6,0\n"),
        ("agents.yaml", agents),
    ] {
        space.write(name, trips);
        let plan = format!("plan -m site.map -i {name} -k 1 -r 0 -o plan.txt");
        space.run(0, &plan).says(&["no goal here, nor in 1 later row"]);
        let steps = space.steps("plan.txt");
        assert_eq!(steps[steps.len() - 1], [[5, 0], [3, 0], [6, 0]]);
        assert!(steps.iter().any(|at| at[1] == [3, 1]) && steps.iter().all(|at| at[2] == [6, 0]));
    }
    space.write("one.csv", "start,goal\n3 0,\n");
    space.run(0, "dispatch -m site.map -i one.csv -k 3 -r 0 -o run");
    let members = space.rows("run/public/groups.scen");
    assert!(members.len() == 3 && members.iter().all(|row| row[..2] == row[2..]));

    space.write("half.csv", "start_x,start_y,goal_x,goal_y\n0,0,5,\n");
    space.run(2, "plan -m site.map -i half.csv -k 1 -r 0 -o -").says(&["the goal is missing"]);
}
