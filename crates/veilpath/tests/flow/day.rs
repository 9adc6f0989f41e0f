//! `veilpath run`, and the commands that read its folder.

use std::process::Stdio;
use std::sync::Arc;

use fastrand::Rng;
use serde_json::json;
use veilpath::{DayOptions, ErrorKind, Request, Setup, Site};

use crate::workspace::{Ran, Workspace, shared};

pub const SITE: &str = "run -m depot.map --classes classes.csv -r 1 --effort 0.1";
pub const FILES: &str = "--vehicles vehicles.csv --orders orders.csv";

fn rows(space: &Workspace, file: &str) -> Vec<Vec<String>> {
    space.read(file).lines().skip(1).map(|row| row.split(',').map(String::from).collect()).collect()
}

fn path(space: &Workspace, folder: &str, vehicle: usize) -> Vec<[u32; 2]> {
    serde_json::from_value(
        space.json(&format!("{folder}/private/agent-{vehicle}.json"))["path"].take(),
    )
    .unwrap()
}

#[test]
fn late_vehicles_do_every_order_within_their_groups_and_out_of_sight() {
    let space = Workspace::with_classes();
    let late = "--delays 0.3:30 --insecure-seed 1";
    let day = space.run(0, &format!("{SITE} {FILES} {late} -o day --json")).json();
    assert_eq!([&day["status"], &day["orders_done"]], [&json!("solved"), &json!(14)]);
    let trace = space.steps("day/public/trace.txt");
    // The real paths wait on disk in blocks of 1,024 ticks.
    assert!(day["ticks"] == trace.len() - 1 && trace.len() > 1024, "{day}");
    let paths = [0, 1, 2, 3].map(|vehicle| path(&space, "day", vehicle));
    for (vehicle, row) in rows(&space, "vehicles.csv").iter().enumerate() {
        let (own, path) =
            (space.json(&format!("day/private/agent-{vehicle}.json")), &paths[vehicle]);
        let place = |tick: usize| path[tick].map(|it| it.to_string());
        assert!(own["name"] == row[0] && place(0) == row[1..] && path.len() == trace.len());
        let done: Vec<usize> = serde_json::from_value(own["done"].clone()).unwrap();
        let orders: Vec<_> =
            rows(&space, "orders.csv").into_iter().filter(|it| it[0] == row[0]).collect();
        assert!(done.len() == orders.len() && done.is_sorted());
        assert!(orders.iter().zip(done).all(|(order, tick)| place(tick) == order[1..3]));
        let group = own["group"].as_u64().unwrap() as usize;
        for (tick, at) in path.iter().enumerate().skip(1) {
            let gap = |other: [u32; 2]| [0, 1].map(|axis| other[axis].abs_diff(at[axis]));
            assert!(
                trace[tick][group * 3..][..3].contains(at)
                    && gap(path[tick - 1]).iter().sum::<u32>() <= 1
            );
            assert!(paths[..vehicle].iter().all(|other| gap(other[tick]).iter().any(|&it| it > 1)));
        }
    }
}

#[test]
fn days_that_differ_only_within_classes_have_the_same_public_folder() {
    let space = Workspace::with_classes();
    let stations = rows(&space, "classes.csv");
    for seed in 0..6 {
        let (rng, class) = (&mut Rng::with_seed(seed), |index: usize| &stations[3 * index..][..3]);
        let mut homes: Vec<usize> = (0..10).collect();
        rng.shuffle(&mut homes);
        let orders: Vec<_> =
            (0..12).map(|_| (rng.usize(..4), rng.usize(..10), rng.usize(..60))).collect();
        let days = ["a", "b"].map(|folder| {
            let mut vehicles = vec![0, 1, 2, 3];
            rng.shuffle(&mut vehicles);
            let mut place = |index| rng.choice(class(index)).unwrap()[1..3].join(",");
            let vehicles: String =
                vehicles.iter().map(|&it| format!("{folder}{it},{}\n", place(homes[it]))).collect();
            space.write("vehicles.csv", format!("name,start_x,start_y\n{vehicles}"));
            let row = |&(it, goal, release)| format!("{folder}{it},{},{release}\n", place(goal));
            space.write(
                "orders.csv",
                format!(
                    "vehicle,goal_x,goal_y,release\n{}",
                    orders.iter().map(row).collect::<String>()
                ),
            );
            space.run(0, &format!("{SITE} {FILES} -o {folder}"));
            space.files(&format!("{folder}/public"))
        });
        assert!(days[0] == days[1] && days[0].contains_key("events.csv"), "seed {seed}");
        assert_ne!(space.files("a/private"), space.files("b/private"));
    }
}

#[test]
fn random_days_repeat_in_public_and_follow_the_seed() {
    let space = Workspace::with_classes();
    for options in [
        "--classes classes.csv -r 1 -N 4",
        "--classes classes.csv -r 1 -N 4 --no-shuffle",
        "-k 1 -r 0 --lockstep -N 40",
    ] {
        let day = |more: &str| {
            let ran = space.run(
                0,
                &format!(
                    "run -m depot.map {options} --steps 120 --effort 0.1 {more} -o day --json"
                ),
            );
            assert_eq!(ran.stderr.contains("offset"), options.contains("no-shuffle"));
            assert!(
                ran.json()["ticks"] == 120 && ran.json()["orders_done"].as_u64() > Some(3),
                "{ran:?}"
            );
            space.run(0, "check day");
            space.files("day/public")
        };
        assert!(day("--threads 1") == day("--threads 2") && day("") != day("-s 1"), "{options}");
    }
}

#[test]
fn check_audit_and_view_read_a_day_and_find_what_is_wrong_with_it() {
    let space = Workspace::with_classes();
    space.run(0, &format!("{SITE} {FILES} --delays 0.05:5 -o day"));
    assert_eq!(space.run(0, "check day --json").json()["valid"], true);
    space.run(0, "check -m depot.map -k 3 -r 1 --no-following -i day/public/groups.scen --plan day/public/trace.txt");
    let audit = space.run(0, "audit day").stdout;
    assert!(
        audit.contains("orders: 14, of which 14") && audit.contains("Each order has a shuffle"),
        "{audit}"
    );
    assert!(audit.contains("covered their stalls") && !audit.contains("offset"), "{audit}");
    space.run(2, "audit day day").says(&["audit it alone"]);
    space.run(0, "view day -o day.html");
    space.run(0, "view day --reveal 0 --until 60 -o day.svg");
    assert!(
        ["animateTransform", "class=\"events\"", "class=\"vehicles\"", "PRIVATE"]
            .iter()
            .all(|it| space.read("day.svg").contains(it))
    );

    let events = space.read("day/public/events.csv");
    space.write("day/public/events.csv", format!("{events}0,9,0,order,1,1\n"));
    let audit = space.run(1, "audit day").stdout;
    assert!(
        audit.contains("15, of which 14") && !audit.contains("Each order has a shuffle"),
        "{audit}"
    );
    space.write("day/public/events.csv", format!("{events}0,9,4,stall,,1\n"));
    space.run(2, "view day -o day.html").says(&["events.csv", "4 groups"]);
    space.write(
        "day/public/trace.txt",
        space.read("day/public/trace.txt").replacen("\n5:(", "\n5:(1", 1),
    );
    space.run(1, "check day").says(&["invalid"]);

    space.run(0, &format!("{SITE} {FILES} --no-shuffle -o fast"));
    let audit = space.run(0, "audit fast").stdout;
    assert!(audit.contains("of which 0") && audit.contains("offset"), "{audit}");
}

#[test]
fn days_and_rounds_leave_each_other_s_folders_alone() {
    let space = Workspace::with_classes();
    let solve = "solve -m depot.map -i trips.csv --classes classes.csv -r 1 --first";
    space.run(0, &format!("{solve} -o round"));
    space.run(0, &format!("{SITE} {FILES} -o day"));
    let before = [space.files("round"), space.files("day")];
    space.run(2, &format!("{SITE} {FILES} -o round")).says(&["groups of a round"]);
    space.run(2, &format!("{solve} -o day")).says(&["holds a day"]);
    space.run(2, &format!("{solve} --continue-from day -o next")).says(&["holds a day"]);
    assert!(before == [space.files("round"), space.files("day")]);
    space.run(0, "check round");
}

#[cfg(unix)]
#[test]
fn ctrl_c_and_a_request_to_terminate_write_the_day_so_far() {
    ["-INT", "-TERM"].into_iter().for_each(interrupt_a_day);
}

#[test]
fn a_day_that_is_cancelled_before_it_begins_leaves_the_last_one() {
    let space = Workspace::with_classes();
    space.run(0, &format!("{SITE} {FILES} -o day"));
    let (before, mut options) = (space.files("day"), DayOptions::default());
    let mut request = Request::new(Site::open(space.path("depot.map")).unwrap(), Setup::new(1, 0));
    (request.setup.agents, request.folder) = (Some(2), Some(space.path("day")));
    (options.ticks, options.solver.cancel) = (Some(9), Some(Arc::new(true.into())));
    assert_eq!(veilpath::run(&request, None, &options).unwrap_err().kind(), ErrorKind::Interrupted);
    assert!(space.files("day") == before);
}

#[cfg(unix)]
fn interrupt_a_day(signal: &str) {
    let space = Workspace::with_classes();
    let mut command = space.command(&format!("{SITE} -N 4 --steps 1000000 -o day --json"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !space.path("day/public/trace.txt").metadata().is_ok_and(|it| it.len() > 0) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(
        space.program("kill").args([signal, &child.id().to_string()]).status().unwrap().success()
    );
    let day = Ran::new(child.wait_with_output().unwrap()).ends_with(0).json();
    assert!(
        day["status"] == "interrupted" && day["ticks"] == path(&space, "day", 3).len() - 1,
        "{day}"
    );
    space.run(0, "check day");
}

#[test]
#[ignore = "reads ../shared"]
fn the_independent_checker_accepts_a_trace() {
    let space = Workspace::with_classes();
    space.run(0, &format!("{SITE} {FILES} --delays 0.05:10 -o day"));
    let files = "day/public/map.map day/public/groups.scen day/public/trace.txt 3 1";
    let output =
        space.program("python3").arg(shared("check_plan.py")).args(files.split(' ')).output();
    assert_eq!(
        Ran::new(output.unwrap()).ends_with(0).json(),
        space.run(0, "check day --json").json()["soc"]
    );
}
