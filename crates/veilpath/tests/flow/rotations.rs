//! `solve` and `dispatch` with classes, and with sorted groups.

use std::collections::BTreeSet;
use std::fs;

use veilpath::folder::{PrivatePath, PublicRun};

use crate::workspace::{QUICK, Workspace};

/// A floor of 16 by 12 as a grid, or as a roadmap whose rows are one-way in turn.
fn floor(space: &Workspace, is_grid: bool) -> &'static str {
    if is_grid {
        space.site(&"................ ".repeat(12), &[]);
        return "-m site.map";
    }
    let vertex = |v: i32| {
        let (x, y) = (v % 16, v / 16);
        let sides = [(x + 1 - y % 2 * 2, y), (x, y - 1), (x, y + 1)].into_iter();
        let inside = sides.filter(|(x, y)| (0..16).contains(x) && (0..12).contains(y));
        let to: Vec<_> = inside.map(|(x, y)| y * 16 + x).collect();
        serde_json::json!({"position": [x, y], "to": to})
    };
    let vertices: Vec<_> = (0..192).map(vertex).collect();
    let map = serde_json::json!({"format": "veilpath-roadmap", "version": 1, "vertices": vertices});
    space.write("site.json", map.to_string());
    "-m site.json"
}

/// Station `index` of `class`. Each class is a column, and not in the order of its coordinates.
fn station(class: usize, index: usize) -> [u32; 2] {
    [3 * class as u32, [5, 1, 10][(index + class) % 3]]
}

fn with_classes(is_grid: bool) -> (Workspace, String) {
    let space = Workspace::new();
    let row = |at: usize| {
        let [x, y] = station(at / 3, at % 3);
        format!("c{},{x},{y}\n", at / 3)
    };
    space.write("classes.csv", "class,x,y\n".to_owned() + &(0..18).map(row).collect::<String>());
    let options = format!("{} --classes classes.csv", floor(&space, is_grid));
    (space, options)
}

/// A trip between two classes with an offset, and the rest of its row.
type Agent = ([usize; 3], &'static str);

const AGENTS: [Agent; 4] = [
    ([4, 0, 1], "Ann,west,square:1"),
    ([0, 3, 0], "Bob,east,disc:1.5"),
    ([2, 2, 2], "Cy,west,hops:1"),
    ([1, 5, 2], "Di,alone,square:1"),
];

/// Writes `trips.csv`, in which each agent's trip is turned by its entry of `turns`.
fn write_trips(space: &Workspace, agents: &[Agent], turns: &[usize]) -> Vec<[[u32; 2]; 2]> {
    let (mut text, mut trips) =
        ("start_x,start_y,goal_x,goal_y,name,fleet,sensor\n".to_owned(), vec![]);
    for (&([from, to, offset], rest), turn) in agents.iter().zip(turns) {
        let ends @ [[a, b], [c, d]] = [station(from, *turn), station(to, turn + offset)];
        text += &format!("{a},{b},{c},{d},{rest}\n");
        trips.push(ends);
    }
    space.write("trips.csv", text);
    trips
}

/// The start and the goal of the private path of each agent.
fn driven(space: &Workspace, folder: &str, agents: usize) -> Vec<[[u32; 2]; 2]> {
    let ends = |agent| {
        let own = PrivatePath::open(PrivatePath::file(space.path(folder), agent)).unwrap();
        let points = own.positions.iter().map(|point| point.map(|it| it as u32)).collect();
        let path = if own.positions.is_empty() { own.path } else { points };
        [path[0], path[path.len() - 1]]
    };
    (0..agents).map(ends).collect()
}

#[test]
fn public_is_the_same_for_each_choice_of_real_members_and_each_order_of_the_rows() {
    for is_grid in [true, false] {
        let (space, options) = with_classes(is_grid);
        let mut published = BTreeSet::new();
        // All 81 choices of real members, while the rows go through all 24 orders.
        for case in 0..81 {
            let (mut unplaced, mut agents, mut rest) = (AGENTS.to_vec(), Vec::new(), case);
            let mut turns = vec![case % 3, case / 3 % 3, case / 9 % 3, case / 27];
            let mut placed_turns = Vec::new();
            for left in (1..=4).rev() {
                agents.push(unplaced.remove(rest % left));
                placed_turns.push(turns.remove(rest % left));
                rest /= left;
            }
            let trips = write_trips(&space, &agents, &placed_turns);
            let run = format!("run{case}");
            space.run(0, &format!("solve {options} -i trips.csv {QUICK} -o {run}"));
            assert_eq!(driven(&space, &run, 4), trips);
            space.assert_consistent(&run, 4, 3);
            published.insert(space.files(&format!("{run}/public")));
        }
        assert_eq!(published.len(), 1);
        let run = PublicRun::open(space.path("run0")).unwrap();
        assert!(run.problem.groups().all(|it| run.classes.as_ref().unwrap().is_rotation(it)));
        assert_eq!(
            space.json("run0/public/settings.json")["fleet_of_agent"],
            serde_json::json!([0, 1, 2, 2])
        );
    }
}

#[test]
fn a_refusal_names_rows_and_a_remedy_and_is_the_same_for_each_real_member() {
    let (space, options) = with_classes(true);
    let cases: [([Agent; 2], &str); 2] = [
        ([([0, 1, 0], "Ann,,1"), ([2, 1, 1], "Bob,,1")], "the goals are in one class"),
        ([([0, 3, 0], "Ann,,3"), ([1, 5, 1], "Bob,,0")], "the starts are in two classes"),
    ];
    for (agents, cause) in cases {
        let refusal = |case: usize| {
            write_trips(&space, &agents, &[case % 3, case / 3]);
            let ran = space.run(2, &format!("dispatch {options} -i trips.csv -o run"));
            ran.says(&["lines 2 and 3", "\"Bob\"", cause, "--skip-conflicting"]).stderr
        };
        assert_eq!((0..9).map(refusal).collect::<BTreeSet<_>>().len(), 1);
    }
    space
        .run(0, &format!("dispatch {options} -i trips.csv --skip-conflicting -o one"))
        .says(&["line 3"]);

    space.write("trips.csv", "start_x,start_y,goal_x,goal_y\n0,5,14,11\n");
    let dispatch = format!("dispatch {options} -r 1 -o run");
    let stray = space.run(2, &format!("{dispatch} -i trips.csv"));
    assert!(!stray.says(&["line 2", "the goal is in no class", "add its"]).stderr.contains("14"));
    space.run(2, &format!("{dispatch} -N 2 -k 2")).says(&["k is 2", "k = 3"]);
    space.run(2, &format!("{dispatch} -N 2 --mocks independent")).says(&["omit --mocks"]);
    space.run(2, &format!("{dispatch} -N 2 --mocks-like trips.csv")).says(&["omit --mocks-like"]);
    space.run(2, &format!("{dispatch} -N 7")).says(&["only 6", "one vehicle at a time"]);
    assert!(!space.path("run").exists());
}

#[test]
fn a_folder_takes_any_trips_with_the_same_groups_and_no_others() {
    let (space, options) = with_classes(true);
    write_trips(&space, &AGENTS, &[0; 4]);
    space.run(0, &format!("solve {options} -i trips.csv {QUICK} -o run"));
    let (public, again) =
        (space.files("run/public"), format!("dispatch {options} -i trips.csv -o run"));

    let trips = write_trips(&space, &[AGENTS[3], AGENTS[1], AGENTS[0], AGENTS[2]], &[1, 2, 0, 1]);
    assert_eq!(space.run(0, &format!("{again} --json")).json()["reused"], true);
    assert_eq!((space.files("run/public"), driven(&space, "run", 4)), (public, trips));

    let before = space.files("run");
    space.run(2, "dispatch -m site.map -i trips.csv -k 3 -o run").says(&["made from classes"]);
    write_trips(&space, &[AGENTS[0], AGENTS[1], AGENTS[2], ([1, 5, 0], AGENTS[3].1)], &[0; 4]);
    space.run(2, &again).says(&["the trips have changed", "a new folder for each round"]);
    space.write("classes.csv", space.read("classes.csv").replace("c0", "docks"));
    space.run(2, &again).says(&["the classes have changed"]);
    assert_eq!(space.files("run"), before);

    space.run(0, "dispatch -m site.map -i trips.csv -k 3 -o drawn");
    space.run(2, &again.replace("-o run", "-o drawn")).says(&["made without classes"]);
}

#[test]
fn rounds_go_on_with_the_same_classes_sensors_and_fleets() {
    let (space, options) = with_classes(true);
    let first = write_trips(&space, &AGENTS, &[0, 1, 2, 0]);
    space.run(0, &format!("solve {options} -i trips.csv {QUICK} -o one"));
    let next = format!("solve -m site.map --continue-from one --views-from one {QUICK} -o two");
    space.run(0, &next);
    let second = driven(&space, "two", 4);
    assert!(first.iter().zip(&second).all(|(old, new)| old[1] == new[0]));
    assert_eq!(space.run(0, &format!("{next} --json")).json()["reused"], true);
    let [one, two] = ["one", "two"].map(|name| PublicRun::open(space.path(name)).unwrap());
    assert_eq!(one.classes, two.classes);
    assert_eq!(one.views_by_agent().unwrap().profiles(), two.views_by_agent().unwrap().profiles());

    // Given trips need no private file, and may come in any order.
    fs::remove_dir_all(space.path("one/private")).unwrap();
    let back = [3, 0, 2, 1].map(|it| ([AGENTS[it].0[1], AGENTS[it].0[0], 0], AGENTS[it].1));
    write_trips(&space, &back, &[2, 1, 1, 1]);
    space.run(0, &format!("dispatch {options} -i trips.csv --continue-from one -o back"));

    // Without their own columns, rows take the views of the groups that they continue.
    let trips = space.read("trips.csv");
    let ends = trips.lines().map(|row| row.rsplitn(4, ',').last().unwrap());
    space.write("ends.csv", ends.collect::<Vec<_>>().join("\n"));
    let copying = "dispatch -m site.map -i ends.csv --continue-from one -o copied --views-from";
    space.run(2, &format!("{copying} two")).says(&["the folder of --continue-from"]);
    space.run(0, &format!("{copying} one"));
    assert_eq!(space.files("copied/public"), space.files("back/public"));

    // Turning a class changes no rotation, but swapping two of its stations does.
    let classes = space.read("classes.csv");
    for (order, is_changed) in [([2, 3, 1], false), ([2, 1, 3], true)] {
        let rows: Vec<_> = classes.lines().collect();
        space.write(
            "new.csv",
            [&rows[..1], &order.map(|it| rows[it]), &rows[4..]].concat().join("\n"),
        );
        let next = "dispatch -m site.map -i trips.csv --continue-from one --classes new.csv -o";
        let ran = space.run(0, &format!("{next} new-{is_changed}"));
        assert_eq!(ran.stderr.contains("the classes differ"), is_changed);
    }

    write_trips(&space, &AGENTS, &[0; 4]);
    let stray = format!("dispatch {options} -i trips.csv --continue-from one -o stray");
    space.run(2, &stray).says(&["line 2", "does not start where"]);
    space.run(0, "dispatch -m site.map -i trips.csv -k 3 --insecure-seed 1 -o drawn");
    space.run(2, &stray.replace("from one", "from drawn")).says(&["did not end on the stations"]);
}

#[test]
fn a_private_page_marks_the_group_of_the_row() {
    let (space, options) = with_classes(true);
    write_trips(&space, &AGENTS, &[0; 4]);
    space.run(0, &format!("solve {options} -i trips.csv {QUICK} -o run"));
    assert_eq!(space.json("run/private/agent-0.json")["group"], 3);
    let picture = space.run(0, "view run --reveal Ann --step 0 -o -").stdout;
    let [x, y] = station(4, 0);
    let real = picture.lines().find(|it| it.contains(&format!("cx=\"{x}.5\" cy=\"{y}.5\"")));
    assert!(real.unwrap().contains("stroke=\"#111827\""), "{real:?}");
}

#[test]
fn drawn_groups_that_are_sorted_stay_so_when_reused_recovered_and_continued() {
    let (space, _) = with_classes(true);
    let trips = write_trips(&space, &AGENTS, &[0; 4]);
    let solve = format!("solve -m site.map -k 2 {QUICK} --insecure-seed 1");
    let sorted = format!("{solve} -i trips.csv --sort-groups -o run");
    space.run(0, &sorted);
    let groups = space.rows("run/public/groups.scen");
    assert!(groups.iter().step_by(2).is_sorted());
    for is_record_lost in [false, true] {
        if is_record_lost {
            fs::remove_dir_all(space.path("run/private")).unwrap();
        }
        assert_eq!(space.run(0, &format!("{sorted} --json")).json()["reused"], true);
        assert_eq!(
            (space.rows("run/public/groups.scen"), driven(&space, "run", 4)),
            (groups.clone(), trips.clone())
        );
    }
    space.run(2, &format!("{solve} -i trips.csv -o run")).says(&["they are sorted"]);
    space.run(0, &format!("{solve} --views-from run --continue-from run -o next"));
    assert!(space.rows("next/public/groups.scen").iter().step_by(2).is_sorted());
    assert!(driven(&space, "next", 4).iter().zip(&trips).all(|(new, old)| new[0] == old[1]));
}
