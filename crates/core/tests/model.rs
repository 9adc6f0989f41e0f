//! The model and the checker, on drawn cases and against brute force.

use std::sync::Arc;

use fastrand::Rng;
use veilpath_core::{
    AgentProfile, Cell, End, Frame, Graph, Member, ModelError, Place, Plan, Problem, ProblemError,
    Sensor, Stage, UNREACHABLE, Vertex, Views, Violation, check, check_paths, violations,
};

fn views(drawing: &str, agents: usize, radius: u32) -> Views {
    Views::square(Arc::new(Graph::from_ascii(drawing).unwrap()), agents, radius).unwrap()
}

/// Judges paths along a corridor of six cells, whose vertices are their columns.
fn judge(k: usize, radius: u32, stage: Stage, paths: &[&[Vertex]]) -> String {
    let plan = Plan::new(paths.iter().map(|path| path.to_vec()).collect());
    let verdict = check_paths(&views("......", 2 / k, radius), k, &plan, stage);
    verdict.map_or_else(|violation| violation.to_string(), |()| "valid".into())
}

#[test]
fn each_kind_of_violation_is_named() {
    let cases: [(u32, &[&[Vertex]], &str); 12] = [
        (0, &[&[0, 1], &[1, 2]], "valid"),
        (0, &[], "the plan is empty"),
        (0, &[&[], &[]], "the plan is empty"),
        (0, &[&[0]], "the plan has 1 paths for 2 members"),
        (0, &[&[0], &[]], "member 1 has no path"),
        (0, &[&[0], &[5, 6]], "step 1: member 1 is not on the map"),
        (0, &[&[0, 2], &[5]], "step 1: member 0 cannot move from (0,0) to (2,0)"),
        (0, &[&[0, 1], &[2, 1]], "step 1: members 0 and 1 are both at (1,0)"),
        (0, &[&[1], &[3, 2, 1, 0]], "step 2: members 0 and 1 are both at (1,0)"),
        (0, &[&[0, 1], &[1, 0]], "step 1: members 0 and 1 swap (0,0) and (1,0)"),
        (1, &[&[0], &[1, 2]], "step 0: members 0 at (0,0) and 1 at (1,0) are in view"),
        (2, &[&[0], &[4, 3, 2, 3]], "step 2: members 0 at (0,0) and 1 at (2,0) are in view"),
    ];
    for (radius, paths, expected) in cases {
        assert_eq!(judge(1, radius, Stage::Planned, paths), expected);
    }
}

#[test]
fn a_group_may_see_itself_and_meet_only_once_refined() {
    assert_eq!(judge(2, 1, Stage::Planned, &[&[0, 1], &[1, 2]]), "valid");
    for paths in [[&[0, 1][..], &[1, 0]], [&[0, 1, 2], &[2, 1, 0]]] {
        assert_ne!(judge(2, 1, Stage::Planned, &paths), "valid");
        assert_eq!(judge(2, 1, Stage::Refined, &paths), "valid");
        assert_ne!(judge(1, 0, Stage::Refined, &paths), "valid");
    }
}

#[test]
fn a_plan_must_lead_from_the_starts_to_the_goals() {
    let problem = Problem::new(views("....", 1, 0), 1, vec![Member { start: 0, goal: 2 }]).unwrap();
    let verdict =
        |path: &[Vertex]| check(&problem, &Plan::new(vec![path.to_vec()]), Stage::Planned);
    assert_eq!(verdict(&[0, 1, 2]), Ok(()));
    assert!(matches!(verdict(&[1, 2]), Err(Violation::WrongEnd { end: End::Start, .. })));
    assert!(matches!(verdict(&[0, 1, 2, 3]), Err(Violation::WrongEnd { end: End::Goal, .. })));
}

#[test]
fn a_cost_counts_to_the_last_arrival() {
    let plan = Plan::new(vec![vec![0, 1, 0, 1, 1, 1], vec![3, 3]]);
    assert_eq!((plan.soc(), plan.makespan(), plan.position(0, 99)), (3, 3, 1));
}

#[test]
fn impossible_problems_name_their_members() {
    let refusal = |trips: [(Vertex, Vertex); 2]| {
        let members = trips.map(|(start, goal)| Member { start, goal }).to_vec();
        Problem::new(views(".....@.", 2, 1), 1, members).unwrap_err()
    };
    assert_eq!(refusal([(0, 0), (2, 5)]), ProblemError::Unreachable(1));
    assert_eq!(refusal([(0, 1), (0, 4)]), ProblemError::Shared(0, 1, End::Start));
    assert_eq!(refusal([(0, 3), (2, 4)]), ProblemError::InView(0, 1, End::Goal));
    assert_eq!(refusal([(0, 0), (2, 6)]), ProblemError::OffMap(1, End::Goal));
}

#[test]
fn each_sensor_has_its_shape() {
    let graph = Arc::new(Graph::from_ascii("..... ..@.. ..... ..... .....").unwrap());
    let picture = |sensor: Sensor| {
        let views = Views::new(graph.clone(), vec![AgentProfile::new(sensor)]).unwrap();
        let centre = graph.vertex_at(Cell::new(2, 2)).unwrap();
        let mark = |x, y| {
            graph
                .vertex_at(Cell::new(x, y))
                .map_or('@', |v| if views.sees(0, centre, v) { 'x' } else { '.' })
        };
        (0..5).map(|y| (0..5).map(|x| mark(x, y)).collect::<String>()).collect::<Vec<_>>().join(" ")
    };
    for sensor in [Sensor::Square(1.0), Sensor::Disc(2.3), Sensor::Sight(3.0), Sensor::Hops(2)] {
        let views = Views::new(graph.clone(), vec![AgentProfile::new(sensor)]).unwrap();
        for u in graph.vertices() {
            let mut listed = Vec::new();
            views.for_each_seen(0, u, |v| listed.push(v));
            assert!(graph.vertices().filter(|&v| views.sees(0, v, u)).eq(listed), "not symmetric");
        }
    }
    assert_eq!(picture(Sensor::Square(1.0)), "..... .x@x. .xxx. .xxx. .....");
    assert_eq!(picture(Sensor::Disc(2.3)), ".xxx. xx@xx xxxxx xxxxx .xxx.");
    assert_eq!(picture(Sensor::Sight(2.3)), "..... xx@xx xxxxx xxxxx .xxx.");
    assert_eq!(picture(Sensor::Hops(2)), "..... .x@x. xxxxx .xxx. ..x..");
}

#[test]
fn sensors_that_do_not_fit_the_map_are_refused() {
    let roadmap = Arc::new(Graph::roadmap(vec![Place::default(); 2], &[(0, 1)]).unwrap());
    let refusal =
        |sensor| Views::new(roadmap.clone(), vec![AgentProfile::new(sensor)]).unwrap_err();
    assert_eq!(refusal(Sensor::Disc(1.0)), ModelError::NeedsPositions);
    assert_eq!(refusal(Sensor::Sight(1.0)), ModelError::NeedsGrid);
    assert_eq!(refusal(Sensor::Square(-1.0)), ModelError::BadRadius(-1.0));
    assert_eq!(
        refusal(Sensor::Table([(0, 2)].into())),
        ModelError::NoSuchVertex { vertex: 2, last: 1 }
    );
}

#[test]
fn a_frame_puts_the_origin_at_the_bottom_left() {
    let frame = Frame { origin: [10.0, 20.0], yaw: 0.0, cell_size: 2.0 };
    let graph = Graph::from_ascii(".. ..").unwrap().with_frame(frame);
    assert_eq!((graph.position(0), graph.position(3)), (Some([11.0, 23.0]), Some([13.0, 21.0])));
}

fn random_graph(rng: &mut Rng) -> Graph {
    if rng.bool() {
        let free: Vec<bool> = (0..57).map(|cell| cell == 0 || rng.u8(..3) > 0).collect();
        return Graph::grid(19, 3, &free).unwrap();
    }
    let mut edges: Vec<_> = (0..rng.usize(..30)).map(|_| (rng.u32(..14), rng.u32(..14))).collect();
    if rng.bool() {
        edges.extend(edges.clone().into_iter().map(|(u, v)| (v, u)));
    }
    let places =
        (0..14).map(|_| Place { name: None, position: Some([9.0 * rng.f64(), 9.0 * rng.f64()]) });
    let graph = Graph::roadmap(places.collect(), &edges).unwrap();
    graph.with_exclusions(&edges[..edges.len() % 4], 0).unwrap()
}

#[test]
fn reachability_agrees_with_distances() {
    for seed in 0..200 {
        let graph = random_graph(&mut Rng::with_seed(seed));
        for goal in graph.vertices() {
            let reaching = graph.distances_to(goal).into_iter().map(|steps| steps != UNREACHABLE);
            assert!(
                graph.vertices().map(|start| graph.reaches(start, goal)).eq(reaching),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_checker_finds_the_first_conflict_that_comparing_all_pairs_finds() {
    let mut valid = 0;
    for seed in 0..4000 {
        let mut rng = Rng::with_seed(seed);
        let graph = Arc::new(random_graph(&mut rng));
        let (count, k, agents) = (graph.vertex_count() as u32, rng.usize(1..3), rng.usize(1..4));
        let mut profile = || {
            let table =
                Sensor::Table((0..8).map(|_| (rng.u32(..count), rng.u32(..count))).collect());
            let sensors = [
                Sensor::Square(0.0),
                Sensor::Square(1.0),
                Sensor::Disc(1.5),
                Sensor::Hops(1),
                Sensor::Square(4.0),
                table,
            ];
            AgentProfile::new(rng.choice(sensors).unwrap()).in_fleet(rng.u32(..4))
        };
        let profiles: Vec<_> = (0..agents).map(|_| profile()).collect();
        let views =
            Views::new(graph.clone(), profiles.clone()).unwrap().with_no_following(seed % 3 == 0);
        let mut walk = || {
            let (start, length) = (rng.u32(..count), rng.usize(1..8));
            let onward = |&v: &Vertex| Some(*graph.successors(v).get(rng.usize(..3)).unwrap_or(&v));
            std::iter::successors(Some(start), onward).take(length).collect()
        };
        let plan = Plan::new((0..agents * k).map(|_| walk()).collect());
        let stage = if seed % 2 == 0 { Stage::Planned } else { Stage::Refined };
        let conflict = |step: usize, a: usize, b: usize| {
            let (i, j, u, v) = (a / k, b / k, plan.position(a, step), plan.position(b, step));
            let swap =
                step > 0 && (plan.position(b, step - 1), plan.position(a, step - 1)) == (u, v);
            let meet = |u, v| {
                let seen = profiles[i].fleet != profiles[j].fleet && views.sees(i, u, v);
                u == v || seen || graph.excludes(u, v)
            };
            let before = |member| plan.position(member, step.saturating_sub(1));
            let follows = seed % 3 == 0 && i != j && (meet(u, before(b)) || meet(before(a), v));
            a != b && (stage == Stage::Planned || i != j) && (meet(u, v) || swap || follows)
        };
        let members = || 0..agents * k;
        let expected =
            (0..9).find(|&step| members().any(|a| members().any(|b| conflict(step, a, b))));
        assert_eq!(
            violations(&views, k, &plan, stage, 50).first().and_then(Violation::step),
            expected,
            "seed {seed}"
        );
        valid += usize::from(expected.is_none());
    }
    assert!((500..3500).contains(&valid), "{valid} of the plans are valid");
}

#[test]
fn views_on_a_roadmap_hold_what_is_in_range_wherever_it_lies() {
    let mut rng = Rng::with_seed(16);
    for (far, radius) in [(0.0, 1.0), (-5e6, 0.5), (3.0, 2.25), (1e12, 0.25)] {
        // Many pairs are exactly a radius apart, and the first vertex is far from the others.
        let mut points = vec![[0.0; 2]];
        points.extend((0..200).map(|_| [(); 2].map(|()| far + f64::from(rng.i32(-12..12)) / 4.0)));
        let places = points.iter().map(|&at| Place { name: None, position: Some(at) });
        let graph = Arc::new(Graph::roadmap(places.collect(), &[]).unwrap());
        let profiles = [Sensor::Square(radius), Sensor::Disc(radius)].map(AgentProfile::new);
        let views = Views::new(graph.clone(), profiles.into()).unwrap();
        for (agent, u) in (0..2).flat_map(|agent| graph.vertices().map(move |u| (agent, u))) {
            let is_in_range = |&v: &Vertex| {
                let [dx, dy] =
                    [0, 1].map(|i| (points[u as usize][i] - points[v as usize][i]).abs());
                [dx.max(dy), dx.hypot(dy)][agent] <= radius + 1e-12
            };
            let mut seen = Vec::new();
            views.for_each_seen(agent, u, |v| seen.push(v));
            assert_eq!(seen, Vec::from_iter(graph.vertices().filter(is_in_range)));
        }
    }
}

#[test]
fn a_roadmap_takes_over_more_exclusions_of_a_grid_than_could_be_listed() {
    // Each of the 90,000 cells excludes up to 8,000 others.
    let frame = Frame { origin: [0.0; 2], yaw: 0.0, cell_size: 1.0 };
    let grid = Graph::grid(300, 300, &vec![true; 90_000]).unwrap().with_frame(frame);
    let grid = grid.with_vehicle_radius(25.0).unwrap();
    let roadmap = Graph::roadmap(vec![Place::default(); 90_000], &[]).unwrap();
    let roadmap = roadmap.with_exclusions_of(&grid).unwrap();
    for u in [0, 299, 45_150, 89_999] {
        let mut excluded = Vec::new();
        roadmap.for_each_excluded(u, |v| excluded.push(v));
        assert!(excluded.iter().copied().eq(grid.vertices().filter(|&v| grid.excludes(u, v))));
        assert!(excluded.len() > 1900 && excluded.iter().all(|&v| roadmap.excludes(v, u)));
    }
}
