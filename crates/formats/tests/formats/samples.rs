//! Files written by other tools, in the folder `shared` beside the workspace.

use std::path::{Path, PathBuf};

use veilpath_core::{Cell, Graph};
use veilpath_formats::{
    Input, Map, MapOptions, PlanFormat, PlanInfo, TripOptions, read_map, read_plan, read_trips,
};

use crate::fixtures::*;

fn shared(path: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

fn open(path: &Path, cell_size: Option<f64>) -> Map {
    let mut options = MapOptions::default();
    options.cell_size = cell_size;
    read_map(&Input::path(path), &options).unwrap()
}

fn edges(graph: &Graph) -> usize {
    graph.vertices().map(|v| graph.successors(v).len()).sum()
}

#[test]
#[ignore = "reads ../shared"]
fn the_authors_results_cost_what_they_state_and_are_written_alike() {
    let folder = shared("samples/paper-example");
    let graph = open(&folder.join("paper.map"), None).graph;
    let scenario = Input::path(folder.join("paper.scen"));
    let members = read_trips(&scenario, &graph, &TripOptions::default()).unwrap().members();
    for name in ["fpp.result", "kpp.result", "IS.result", "ES.result"] {
        let input = Input::path(folder.join(name));
        let file = read_plan(&input, &graph).unwrap();
        assert_eq!(file.warnings, []);
        let (stated, read) = (file.field("soc").unwrap().to_owned(), file.into_plan().unwrap());
        assert_eq!((read.soc().to_string(), &read.members()), (stated, &members));
        let ours = plan_text(PlanFormat::Lacam, &graph, &read, &PlanInfo::default());
        let theirs = input.read_text().unwrap();
        assert_eq!(ours.split("starts=").nth(1), theirs.split("starts=").nth(1));
    }
}

#[test]
#[ignore = "reads ../shared"]
fn benchmark_maps_are_free_where_they_have_a_dot() {
    let folder = shared("benchmark/maps");
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let (graph, text) = (open(&path, None).graph, std::fs::read_to_string(path).unwrap());
        let dots =
            text.lines().skip(4).zip(0..).flat_map(|(row, y)| {
                row.match_indices('.').map(move |(x, _)| Cell::new(x as u32, y))
            });
        assert!(dots.eq(graph.vertices().map(|v| graph.cell(v))));
    }
}

#[test]
#[ignore = "reads ../shared"]
fn every_libmultirobotplanning_file_brings_all_its_agents() {
    let folder = shared("samples/libmultirobotplanning");
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let (read, text) = (open(&path, None), std::fs::read_to_string(&path).unwrap());
        assert_eq!(read.trips.unwrap().rows.len(), text.matches("start:").count(), "{path:?}");
        assert_eq!(read.warnings, []);
    }
    let grid = open(&folder.join("map_32by32_obst204_agents10_ex0.yaml"), None).graph;
    assert_eq!(grid.vertex_count(), 32 * 32 - 204);
    let [grid, roadmap] = ["mapf_simple1.yaml", "mapf_simple1_roadmap.yaml"]
        .map(|n| open(&folder.join(n), None).graph);
    assert_eq!((grid.vertex_count(), edges(&grid)), (roadmap.vertex_count(), edges(&roadmap)));
}

#[test]
#[ignore = "reads ../shared"]
fn ros_and_rmf_sites_are_read() {
    let folder = shared("samples");
    let depot = open(&folder.join("ros/depot.yaml"), Some(0.5));
    assert_eq!(depot.graph.grid_size(), Some((60, 30)));
    warned(&depot.warnings, "unknown space");
    let sandbox = open(&folder.join("ros/tb3_sandbox.yaml"), Some(0.25)).graph;
    assert!(trips(&sandbox, "start,goal\n-2 -0.5,1.8 0.5\n").is_ok());
    refused(trips(&sandbox, "start,goal\n-2 -0.5,8 8\n"), &["unknown space"]);
    let office = open(&folder.join("rmf/office_nav.yaml"), None).graph;
    let trip = trips(&office, "start,goal\npantry,supplies\n").unwrap().rows[0].member;
    assert_eq!((trip.start, trip.goal, office.vertex_count()), (6, 23, 24));
}
