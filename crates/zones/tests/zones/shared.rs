//! The authors' example and plans, from the folder `shared` beside the workspace.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use veilpath_core::Views;
use veilpath_formats::{Input, MapOptions, read_map, read_plan};
use veilpath_zones::{Extension, Policy, refine};

use crate::cases::Case;
use crate::options;

fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(name);
    assert!(folder.is_dir(), "this test needs the folder {}", folder.display());
    folder
}

fn read(map: PathBuf, plan: PathBuf, k: usize) -> Case {
    let graph = Arc::new(read_map(&Input::path(map), &MapOptions::default()).unwrap().graph);
    let plan = read_plan(&Input::path(plan), &graph).unwrap().into_plan().unwrap();
    Case { views: Views::square(graph, plan.paths().len() / k, 1).unwrap(), k, plan }
}

#[test]
#[ignore = "reads ../shared"]
fn the_papers_example_gives_the_authors_initial_zones_and_their_leak() {
    let folder = folder("samples/paper-example");
    let case = read(folder.join("paper.map"), folder.join("fpp.result"), 2);
    let (refined, zones) = case.refine(&options(Extension::Initial, Policy::Paper));
    let mut written = Vec::new();
    zones.write(&mut written).unwrap();
    let theirs = std::fs::read_to_string(folder.join("initial_temp.graph")).unwrap();
    assert_eq!(String::from_utf8(written).unwrap(), theirs);
    let theirs = read(folder.join("paper.map"), folder.join("IS.result"), 2);
    assert!(refined.plan.soc() <= theirs.plan.soc());
    assert!(!refined.shortfalls.is_empty());
    let kept = case.refine(&options(Extension::Initial, Policy::KeepK)).0;
    assert!(kept.shortfalls.is_empty() && kept.plan.soc() < case.plan.soc());
}

#[test]
#[ignore = "reads ../shared"]
fn directed_zones_save_twice_what_the_authors_do() {
    let folder = folder("benchmark");
    let baseline = std::fs::read_to_string(folder.join("baseline-refine.csv")).unwrap();
    let (mut theirs, mut ours) = (0, 0);
    for row in baseline.lines().filter(|row| row.ends_with(",ok")) {
        let fields: Vec<_> = row.split(',').collect();
        let (map, setting) = fields[0].split_once("-n10-k").unwrap();
        let k = setting.trim_end_matches("-r1").parse().unwrap();
        let plan = folder.join(format!("plans/{}.txt", fields[0]));
        let case = read(folder.join(format!("maps/{map}.map")), plan, k);
        let options = options(Extension::Directed, Policy::Paper);
        ours += case.plan.soc() - refine(&case.views, k, &case.plan, &options).unwrap().plan.soc();
        theirs += case.plan.soc() - fields[3].parse::<u64>().unwrap();
    }
    assert!(theirs > 0 && ours >= 2 * theirs, "{ours} steps against {theirs}");
}
