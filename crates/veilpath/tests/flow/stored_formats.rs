//! Files that earlier releases wrote must stay readable. Never regenerate the fixtures.

use std::path::Path;

use veilpath::folder::{PrivatePath, PublicRun};
use veilpath::{Cell, Stage};

use crate::workspace::{QUICK, Workspace};

const GRID: &str = "-m v1/grid/public/map.map -i v1/grid.csv -k 2";

fn with_fixtures() -> Workspace {
    let space = Workspace::new();
    space.copy_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1"), "v1");
    space
}

#[test]
fn version_1_folders_open() {
    let space = with_fixtures();
    for folder in ["v1/grid", "v1/roadmap"] {
        let run = PublicRun::open(space.path(folder)).unwrap();
        let (plan, refined) = (run.plan().unwrap().unwrap(), run.refined().unwrap().unwrap());
        assert_eq!(veilpath::check(&run.problem, &plan, Stage::Planned), Ok(()));
        assert_eq!(veilpath::check(&run.problem, &refined, Stage::Refined), Ok(()));
        assert_eq!(run.method.unwrap().refine_options().unwrap().seed, 4);
        let own = PrivatePath::open(PrivatePath::file(space.path(folder), 0)).unwrap();
        let vertex = |&[x, y]: &[u32; 2]| run.problem.graph().vertex_at(Cell::new(x, y)).unwrap();
        assert_eq!(own.path.iter().map(vertex).collect::<Vec<_>>(), refined.paths()[own.member]);
    }
    space.run(
        0,
        &format!(
            "check {} --plan v1/plan.json",
            GRID.replace("-i v1/grid.csv", "--views-from v1/grid")
        ),
    );
}

#[test]
fn version_1_groups_are_still_reused() {
    let space = with_fixtures();
    let roadmap = "-m v1/roadmap/public/map.json -N 1 -k 2 --sensor hops:1";
    for (input, folder) in [(GRID, "v1/grid"), (roadmap, "v1/roadmap")] {
        let groups = space.rows(&format!("{folder}/public/groups.scen"));
        assert_eq!(
            space.run(0, &format!("dispatch {input} -o {folder} --json")).json()["reused"],
            true
        );
        assert_eq!(space.rows(&format!("{folder}/public/groups.scen")), groups);
    }
}

#[test]
fn version_2_folders_are_reused_and_continued() {
    let space = Workspace::new();
    space.copy_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v2"), "v2");
    let (before, map) = (space.files("v2"), "-m v2/public/map.map -r 0");
    let again = format!("dispatch {map} --classes v2/public/classes.csv -N 2 -o v2 --json");
    assert_eq!(space.run(0, &again).json()["reused"], true);
    assert_eq!(space.files("v2"), before);

    space.run(0, &format!("dispatch {map} --continue-from v2 -o next"));
    for file in ["public/settings.json", "private/groups.json"] {
        assert_eq!(space.json(&format!("next/{file}"))["version"], 2);
    }
    let own = PrivatePath::open(PrivatePath::file(space.path("next"), 0)).unwrap();
    let start = &space.rows("next/public/groups.scen")[own.group * 2 + own.member][..2];
    let earlier = PrivatePath::open(PrivatePath::file(space.path("v2"), 0)).unwrap();
    assert_eq!((earlier.group, &earlier.path[earlier.path.len() - 1][..]), (1, start));
}

#[test]
fn a_version_3_day_is_checked_audited_and_shown() {
    let space = Workspace::new();
    space.copy_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v3"), "day");
    space.run(0, "check day");
    let day = space.run(0, "audit day --json").json()["day"].take();
    let done = |agent| PrivatePath::open(PrivatePath::file(space.path("day"), agent)).unwrap().done;
    assert_eq!(day["shuffled"], (0..2).flat_map(done).flatten().count());
    space.run(0, "view day --reveal all -o day.html");
}

#[test]
fn a_newer_version_is_refused_and_left_alone() {
    for file in ["public/settings.json", "private/groups.json", "private/agent-0.json"] {
        let (space, file) = (with_fixtures(), format!("v1/grid/{file}"));
        let mut content = space.json(&file);
        content["version"] = 4.into();
        space.write(&file, content.to_string());
        let before = space.files("v1");
        let output = if file.contains("agent") {
            "-m v1/grid/public/map.map -k 2 -r 0 --continue-from v1/grid -o next".to_owned()
        } else {
            format!("{GRID} -o v1/grid")
        };
        space.run(2, &format!("dispatch {output}")).says(&["version 4", "newer"]);
        assert_eq!(space.files("v1"), before);
    }
}

#[test]
fn settings_can_name_no_file_outside_their_folder() {
    for (from, to) in
        [("\"map.map\"", "\"../../../depot.map\""), ("table:view", "table:../public/view")]
    {
        let (space, file) = (with_fixtures(), "v1/grid/public/settings.json");
        space.write(file, space.read(file).replace(from, to));
        let error = PublicRun::open(space.path("v1/grid")).unwrap_err();
        assert!(error.to_string().contains("settings.json"), "{error}");
    }
}

#[test]
fn a_run_from_before_exclusions_goes_on_with_its_own_map() {
    let space = Workspace::new();
    space.copy_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1-crossing"), ".");
    let (site, before) = ("-m cross.yaml -k 1 -r 0", space.files("run/public"));
    space.run(0, &format!("dispatch {site} -i out.csv -o run")).says(&["without its exclusions"]);
    assert_eq!(space.files("run/public"), before);
    space.run(0, &format!("solve {site} -i out.csv {QUICK} -o run")).says(&["not kept apart"]);
    space
        .run(2, &format!("solve {site} -i out.csv --vehicle-radius 0.2 -o run"))
        .says(&["the map has changed"]);
    // Its groups still fit the site's own file, which shows that its vehicles meet in the middle.
    space
        .run(1, &format!("check {site} -i run/public/groups.scen --plan run/public/plan.txt"))
        .says(&["the entry from \"w\" to \"e\"", "could touch"]);

    space.write("back.csv", "start,goal\ne,w\nn,s\n");
    let next = format!("solve {site} -i back.csv {QUICK} --continue-from run -o next");
    assert!(!space.run(0, &next).stderr.contains("without its exclusions"));
    assert_eq!(space.json("next/public/map.json")["entries"], 4);
    assert!(!space.run(0, &next).stderr.contains("without its exclusions"));
    space.run(0, "audit run next");
}
