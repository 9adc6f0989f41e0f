//! Ordinary layouts, which must stay solvable, and options that must be refused.

use serde_json::{Value, json};
use veilpath::{
    AgentProfile, Class, ClassError, Classes, End, Graph, MapOptions, Member, Plan, Problem,
    ProblemError, Request, Sensor, Setup, Site, SolveOptions, Solver, Stage, Station, Vertex,
    Views, Violation,
};

use crate::counted;
use crate::replay::World;
use crate::sites::{ROS, open, sized};

const CROSS: &str = "levels: {L1: {vertices: [[0,1,{name: w}], [2,1,{name: e}], [1,0,{name: s}], \
                     [1,2,{name: n}]], lanes: [[0,1], [2,3]]}}";
const MUTEX: &str = "levels: {L1: {vertices: [[0,0], [1,0,{mutex: door}], [2,0], [2,0.3], \
                     [1,0.3,{mutex: door}], [0,0.3]], lanes: [[0,1,{mutex: door}], \
                     [1,2,{mutex: door}], [3,4,{mutex: door}], [4,5,{mutex: door}]]}}";

fn roadmap(yaml: &str, radius: f64, subdivide: Option<f64>) -> Site {
    let mut options = sized(radius);
    options.subdivide = subdivide;
    open(&[("site.yaml", yaml.into())], options).unwrap()
}

/// A ROS map of pixels of 1 m, drawn as rows in which `.` is free.
fn floor(drawing: &str, radius: f64) -> Result<Site, veilpath::Error> {
    let rows: Vec<_> = drawing.split(' ').collect();
    let greys = rows.concat().replace('.', "1 ").replace('#', "0 ");
    let yaml = format!("image: floor.pgm\nresolution: 1\norigin: [0, 0, 0]\n{ROS}");
    let image = format!("P2 {} {} 1 {greys}", rows[0].len(), rows.len());
    open(&[("floor.yaml", yaml), ("floor.pgm", image)], sized(radius))
}

/// Trips of one fleet, which senses nothing.
fn problem(site: &Site, trips: &[[Vertex; 2]]) -> Result<Problem, ProblemError> {
    let profiles = vec![AgentProfile::new(Sensor::Square(0.0)).in_fleet(0); trips.len()];
    let members = trips.iter().map(|&[start, goal]| Member { start, goal }).collect();
    Problem::new(Views::new(site.graph().clone(), profiles).unwrap(), 1, members)
}

fn best_plan(site: &Site, radius: f64, trips: &[[Vertex; 2]]) -> Plan {
    let outcome = veilpath::plan(&problem(site, trips).unwrap(), &counted(Solver::Auto, 2000));
    let plan = outcome.unwrap().plan.expect("the layout has a plan");
    assert_eq!(World { radius, ..World::default() }.replay(site.graph(), &plan, 1), Ok(()));
    plan
}

#[test]
fn lanes_that_cross_are_used_one_after_the_other() {
    let trips = [[0, 1], [2, 3]];
    for subdivide in [None, Some(1.0)] {
        let site = roadmap(CROSS, 0.0, subdivide);
        assert_eq!(best_plan(&site, 0.0, &trips).soc(), 5);
        let together = Plan::new(vec![vec![0, 4, 1], vec![2, 5, 3]]);
        let fault = veilpath::check(&problem(&site, &trips).unwrap(), &together, Stage::Planned);
        assert!(matches!(fault, Err(Violation::TooClose { step: 1, .. })), "{fault:?}");
        let has_entries = site.warnings().iter().any(|it| it.contains("waits one step"));
        assert_eq!(has_entries, subdivide.is_none());
    }
}

#[test]
fn an_entry_sees_and_is_seen_as_the_vertex_at_which_it_lies() {
    // Vertex 4 has a lane to w, whose entry is 5. That of s is 6.
    let yaml = CROSS.replace("n}]]", "n}], [-2,1]]").replace("[2,3]]", "[2,3], [4,0]]");
    let site = roadmap(&yaml, 0.0, None);
    let table = Sensor::Table([(0, 1), (0, 4), (4, 0)].into());
    for sensor in [Sensor::Hops(1), table] {
        let views = Views::new(site.graph().clone(), vec![AgentProfile::new(sensor)]).unwrap();
        for w in [0, 5] {
            assert!(views.sees(0, w, 1) && views.sees(0, w, 4) && views.sees(0, 4, w));
        }
        assert!(!views.sees(0, 4, 1) && !views.sees(0, 4, 6));
    }
}

/// A LIF file whose first edge, from node 0 to 1, may be an arch, and whose second is from 2 to 3.
fn lif(nodes: [(f64, f64, &str); 4], is_arch: bool) -> String {
    let node = |(id, (x, y, floor)): (usize, (f64, f64, &str))| {
        json!({"nodeId": format!("n{id}"), "mapId": floor, "nodePosition": {"x": x, "y": y},
            "vehicleTypeNodeProperties": [{"vehicleTypeId": "tug"}]})
    };
    let arch = json!({"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1],
        "controlPoints": [{"x": 0, "y": 0}, {"x": 2, "y": 2}, {"x": 4, "y": 0}]});
    let edge = |from: &str, to: &str, trajectory: Option<Value>| {
        json!({"startNodeId": from, "endNodeId": to,
            "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug", "trajectory": trajectory}]})
    };
    let nodes: Vec<Value> = nodes.into_iter().enumerate().map(node).collect();
    let edges = [edge("n0", "n1", is_arch.then_some(arch)), edge("n2", "n3", None)];
    json!({"layouts": [{"nodes": nodes, "edges": edges}]}).to_string()
}

#[test]
fn a_curved_lane_clashes_where_it_runs() {
    // The top of the arch is at (2, 1).
    for (low, radius, do_clash) in [(0.7, 0.0, true), (1.2, 0.0, false), (1.2, 0.3, true)] {
        let nodes = [(0.0, 0.0, "a"), (4.0, 0.0, "a"), (2.0, low, "a"), (2.0, low + 0.6, "a")];
        let has_exclusions =
            |is_arch| roadmap(&lif(nodes, is_arch), radius, None).graph().has_exclusions();
        assert_eq!(
            [has_exclusions(false), has_exclusions(true)],
            [false, do_clash],
            "{low}, {radius}"
        );
    }
}

#[test]
fn vehicles_on_different_floors_do_not_touch() {
    let trips = [[0, 1], [2, 3]];
    for (radius, subdivide, steps) in [(0.0, None, 1), (0.3, None, 1), (0.3, Some(1.0), 4)] {
        let site = |floor| {
            let nodes = [(0.0, 0.0, "a"), (4.0, 0.0, "a"), (4.0, 0.0, floor), (0.0, 0.0, floor)];
            roadmap(&lif(nodes, false), radius, subdivide)
        };
        let [flat, stacked] = ["a", "b"].map(|floor| {
            let problem = problem(&site(floor), &trips).unwrap();
            veilpath::plan(&problem, &counted(Solver::Auto, 200)).unwrap().plan
        });
        assert_eq!((flat, stacked.map(|plan| plan.soc())), (None, Some(2 * steps)));
    }
}

#[test]
fn a_plan_without_entries_passes_if_it_is_safe_but_cannot_be_refined() {
    let site = roadmap(CROSS, 0.0, None);
    let problem = problem(&site, &[[0, 1], [2, 3]]).unwrap();
    let [together, in_turn] =
        [vec![2, 3], vec![2, 2, 3]].map(|second| Plan::new(vec![vec![0, 1], second]));
    let fault = veilpath::check(&problem, &together, Stage::Planned);
    assert!(matches!(fault, Err(Violation::TooClose { step: 0, .. })), "{fault:?}");
    assert_eq!(veilpath::check(&problem, &in_turn, Stage::Planned), Ok(()));
    let refusal = veilpath::refine(&problem, &in_turn, &Default::default()).unwrap_err();
    assert!(refusal.to_string().contains("without the step on that lane's entry"), "{refusal}");
    let jump = Plan::new(vec![vec![0, 3, 1], vec![2, 2, 2, 3]]);
    let fault = veilpath::check(&problem, &jump, Stage::Planned);
    assert!(matches!(fault, Err(Violation::Jump { step: 1, .. })), "{fault:?}");
}

#[test]
fn a_trip_that_ends_on_an_entry_is_refused() {
    let site = roadmap(CROSS, 0.0, None);
    let mut request = Request::new(site.clone(), Setup::new(2, 0));
    request.trips = Some(veilpath::Trips::from_cells(&site, &[[(4, 0), (1, 0)]]).unwrap());
    let refusal = veilpath::dispatch(&request).unwrap_err().to_string();
    assert!(refusal.contains("entry of a lane"), "{refusal}");
}

#[test]
fn a_mutex_group_holds_one_vehicle_from_its_first_lane_to_its_last() {
    let plan = best_plan(&roadmap(MUTEX, 0.0, None), 0.0, &[[0, 2], [3, 5]]);
    let mut costs = [plan.cost(0), plan.cost(1)];
    costs.sort_unstable();
    // The second sets off, two steps before it arrives, just as the first has arrived.
    assert_eq!(costs, [3, 5]);
}

#[test]
fn vehicles_follow_at_a_distance_and_pass_one_that_is_in_a_bay() {
    let yaml = "levels: {L1: {vertices: [[0,0], [4,0], [8,0], [4,1], [1,0], [7,0]], lanes: \
                [[0,4], [4,0], [4,1], [1,4], [1,5], [5,1], [5,2], [2,5], [1,3], [3,1]]}}";
    for subdivide in [None, Some(1.0), Some(0.25)] {
        let site = roadmap(yaml, 0.45, subdivide);
        best_plan(&site, 0.45, &[[0, 2], [2, 0]]);
        let alone = best_plan(&site, 0.45, &[[0, 5]]).soc();
        assert_eq!(best_plan(&site, 0.45, &[[0, 5], [3, 3]]).soc(), alone);
        assert!(best_plan(&site, 0.45, &[[0, 5], [4, 2]]).makespan() as u64 <= alone + 2);
    }
}

#[test]
fn cells_that_are_just_large_enough_leave_bays_and_double_lanes_usable() {
    for (drawing, ends) in [
        ("....... ###.###", [0, 6]),
        (".# .# .# .. .# .# .#", [0, 7]),
        ("...... ......", [0, 5]),
        (".. .. .. .. .. ..", [0, 10]),
    ] {
        let site = floor(drawing, 0.5).unwrap();
        assert_eq!(site.graph().vertex_count(), drawing.matches('.').count());
        best_plan(&site, 0.5, &[ends, [ends[1], ends[0]]]);
    }
    // Two vehicles that stand on both sides of an aisle leave its middle open, whichever way it runs.
    for (drawing, trips) in [
        ("... ... ... ... ...", [[1, 13], [6, 6], [8, 8]]),
        ("..... ..... .....", [[5, 9], [2, 2], [12, 12]]),
    ] {
        assert_eq!(best_plan(&floor(drawing, 0.45).unwrap(), 0.45, &trips).soc(), 4);
    }
}

#[test]
fn a_map_is_stored_in_a_new_version_only_if_it_has_exclusions() {
    let opening = |site: Site| String::from_utf8(site.to_bytes()).unwrap();
    assert!(opening(floor(".. ..", 0.35).unwrap()).starts_with("type octile frame-v1 0 0 0 1\n"));
    assert!(
        opening(floor(".. ..", 0.4).unwrap()).starts_with("type octile frame-v3 0 0 0 1 0.4\n")
    );
    assert!(opening(roadmap(&CROSS.replace(", [2,3]", ""), 0.0, None)).contains("\"version\": 1"));
    assert!(opening(roadmap(CROSS, 0.0, None)).contains("\"version\": 2"));
}

#[test]
fn ends_and_classes_where_vehicles_would_touch_are_refused() {
    let site = roadmap(MUTEX, 0.2, None);
    let fault = problem(&site, &[[0, 1], [5, 5]]).unwrap_err();
    assert_eq!(fault, ProblemError::TooClose(0, 1, End::Start));
    let class = Class::new("docks", [0, 5].map(Station::new).to_vec());
    assert!(matches!(Classes::new(site.graph(), vec![class]), Err(ClassError::TooClose(..))));
}

#[test]
fn drawn_trips_and_mocks_keep_apart_and_never_end_on_an_entry() {
    let mut with_entries = 0;
    for seed in 0..40 {
        let (site, world) = crate::sites::any(seed);
        let mut request = Request::new(site.clone(), Setup::new(2, 0));
        (request.setup.agents, request.insecure_seed) = (Some(2), Some(seed));
        let mut options = SolveOptions::default();
        options.solver = counted(Solver::Auto, 500);
        options.solver.first = true;
        // Some sites have no room, or no plan.
        let has_room = veilpath::dispatch(&request).is_ok();
        let solution = has_room.then(|| veilpath::solve(&request, &options).unwrap());
        let Some(plan) = solution.and_then(|it| it.refined) else { continue };
        let (graph, ends) = (site.graph(), site.graph().trip_ends());
        assert_eq!(world.replay(graph, &plan, 2), Ok(()), "seed {seed}");
        assert!(plan.members().iter().all(|it| ends.contains(&it.start.max(it.goal))));
        with_entries += usize::from(ends != graph.vertices());
    }
    assert!(with_entries > 8, "{with_entries}");
}

#[test]
fn a_radius_that_cannot_be_honoured_is_refused() {
    let refusal = |text: &str, options: MapOptions| {
        open(&[("site", text.into())], options).unwrap_err().to_string()
    };
    let stored = String::from_utf8(roadmap(CROSS, 0.0, None).to_bytes()).unwrap();
    let framed = Site::new(Graph::clone(floor("... ...", 0.0).unwrap().graph()));
    let framed = String::from_utf8(framed.to_bytes()).unwrap();
    let crowded = "levels: {L1: {vertices: [[0,0], [50,0]], lanes: [[0,1,{mutex: aisle}]]}}";
    let mut finely = MapOptions::default();
    finely.subdivide = Some(0.01);
    for (text, options, cause) in [
        ("...\n...\n", sized(0.3), "needs a map in metres"),
        ("roadmap: {undirected: true, edges: [[a, b]]}", sized(0.3), "needs coordinates"),
        (CROSS, sized(f64::INFINITY), "give metres above 0"),
        (&stored, sized(0.3), "without stored exclusions"),
        (&framed, sized(0.6), "leaves no cell"),
        (&framed, sized(51.0), "over 50 cells"),
        (crowded, finely, "over 5000000 pairs"),
    ] {
        let refusal = refusal(text, options);
        assert!(refusal.contains(cause), "{refusal}");
    }
}
