//! What pages and pictures hold. `browser-test/` checks how a page behaves.

use std::sync::Arc;

use base64::Engine;
use serde_json::{Value, json};
use veilpath_core::{
    AgentProfile, Cell, Class, Classes, Graph, Member, Place, Plan, Sensor, Stage, Station, Views,
};
use veilpath_viewer::{Scene, SvgOptions};

const MARKUP: &str = "</title></script><img src=x onerror=\"alert(1)\">&amp; {{data}}";

fn square(map: &str, agents: usize, radius: u32) -> Views {
    Views::square(Arc::new(Graph::from_ascii(map).unwrap()), agents, radius).unwrap()
}

fn cells(paths: &[&[(u32, u32)]]) -> Vec<Vec<Cell>> {
    paths.iter().map(|path| path.iter().map(|&(x, y)| Cell::new(x, y)).collect()).collect()
}

fn data(scene: &Scene) -> Value {
    let page = scene.html();
    let packed = page.split_once("type=\"text/plain\">").unwrap().1.split_once('<').unwrap().0;
    let deflated = base64::engine::general_purpose::STANDARD.decode(packed).unwrap();
    let json = miniz_oxide::inflate::decompress_to_vec_zlib(&deflated).unwrap();
    serde_json::from_slice(&json).unwrap()
}

fn sums(differences: &Value) -> Vec<i64> {
    let add = |sum: &mut i64, difference: &Value| {
        *sum += difference.as_i64().unwrap();
        Some(*sum)
    };
    differences.as_array().unwrap().iter().scan(0, add).collect()
}

fn faults(scene: &Scene) -> Vec<String> {
    let line = |fault: &Value| format!("{} {}", fault["step"], fault["text"].as_str().unwrap());
    data(scene)["tracks"][0]["faults"].as_array().unwrap().iter().map(line).collect()
}

/// Some attributes of each `tag` in one layer of an SVG.
fn shapes(svg: &str, layer: &str, tag: &str, attributes: &[&str]) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let layers = document.descendants().filter(|node| node.attribute("class") == Some(layer));
    let found = layers.flat_map(|layer| layer.descendants()).filter(|node| node.has_tag_name(tag));
    let values = |node: roxmltree::Node| {
        attributes.iter().map(|&name| node.attribute(name).unwrap()).collect::<Vec<_>>().join(" ")
    };
    found.map(values).collect()
}

#[test]
fn a_picture_shows_its_step_of_the_chosen_plan() {
    let views = square("..... .@@@. .....", 2, 1);
    let planned = cells(&[&[(0, 0), (0, 0), (1, 0), (2, 0)], &[(4, 2)]]);
    let refined = cells(&[&[(0, 0), (1, 0), (2, 0)], &[(4, 2)]]);
    let scene = Scene::new(&views, 1, planned, Stage::Planned).unwrap();
    let scene = scene.with_refined(refined).unwrap();
    let mut options = SvgOptions::default();
    let svg = scene.svg(1, &options).unwrap();
    assert_eq!(shapes(&svg, "members", "circle", &["cx", "cy"]), ["1.5 0.5", "4.5 2.5"]);
    assert_eq!(shapes(&svg, "paths", "polyline", &["points"]), ["1.5,0.5 2.5,0.5"]);
    assert_eq!(shapes(&svg, "views", "path", &["d"])[0], "M0 0h3v1h-3zM0 1h1v1h-1z");
    assert_eq!(shapes(&svg, "goals", "rect", &["stroke"]), ["#0072b2", "#e69f00"]);

    (options.stage, options.group, options.views) = (Some(Stage::Planned), Some(0), false);
    let svg = scene.svg(1, &options).unwrap();
    assert_eq!(shapes(&svg, "members", "circle", &["cx"]), ["0.5", "4.5"]);
    assert_eq!(shapes(&svg, "goals", "rect", &["stroke"]), ["#0072b2"]);
    assert!(shapes(&svg, "views", "path", &[]).is_empty());
    let error = scene.svg(4, &options).unwrap_err();
    assert_eq!(error.to_string(), "there is no step 4; give a number from 0 to 3");
}

#[test]
fn walls_are_listed_beside_the_other_violations_and_cause_no_false_ones() {
    let views = square(".@... .....", 2, 0);
    let through: &[_] = &[(0, 0), (1, 0), (1, 0), (2, 0), (3, 0), (9, 0)];
    let behind: &[_] = &[(0, 1), (0, 0), (0, 1), (3, 1), (3, 0)];
    let members = [Member { start: 0, goal: 3 }, Member { start: 4, goal: 8 }];
    let scene = Scene::new(&views, 1, cells(&[through, behind]), Stage::Planned).unwrap();
    let scene = scene.with_members(&members).unwrap().with_violation(2, "step 2: too short");
    assert!(!scene.is_valid());
    assert_eq!(
        faults(&scene),
        [
            "1 member 0 is at (1,0), which is a wall",
            "2 too short",
            "3 member 1 cannot move from (0,1) to (3,1)",
            "4 member 1 has its goal at (4,1), but its path has it at (3,0)",
            "4 members 0 and 1 are both at (3,0)",
            "5 member 0 is at (9,0), which is not on the map",
        ]
    );
    let svg = scene.svg(1, &SvgOptions::default()).unwrap();
    assert_eq!(shapes(&svg, "violations", "circle", &["cx", "cy"]), ["1.5 0.5"]);
}

#[test]
fn a_long_list_of_violations_is_cut_and_says_so() {
    let views = square(".@", 1, 0);
    let path = (0..2_100).map(|step| Cell::new(step % 2, 0)).collect();
    let scene = Scene::new(&views, 1, vec![path], Stage::Planned).unwrap();
    assert_eq!(faults(&scene).len(), 1_000);
    assert_eq!(data(&scene)["tracks"][0]["moreFaults"], true);
}

#[test]
fn the_page_is_told_each_kind_of_view_as_the_model_has_it() {
    let graph = Arc::new(Graph::from_ascii("....... ..@.... ..@@... ....... .......").unwrap());
    let table = Sensor::Table([(1, 20), (1, 21), (2, 0)].into());
    let sensors =
        [Sensor::Disc(2.0), Sensor::Sight(3.0), Sensor::Hops(2), Sensor::Square(1.5), table];
    let views = Views::new(graph.clone(), sensors.map(AgentProfile::new).into()).unwrap();
    let plan = Plan::new(vec![graph.vertices().collect(); 5]);
    let data = data(&Scene::new(&views, 1, &plan, Stage::Planned).unwrap());
    let spot = |v| i64::from(graph.cell(v).y * 8 + graph.cell(v).x);
    for agent in 0..5 {
        let sensor = &data["sensors"][data["groups"][agent]["sensor"].as_u64().unwrap() as usize];
        assert_eq!(sums(&sensor["spots"]), graph.vertices().map(spot).collect::<Vec<_>>());
        for from in graph.vertices() {
            let shape = sensor["shapeOf"][from as usize].as_u64().unwrap() as usize;
            let runs: Vec<(i64, i64)> =
                serde_json::from_value(sensor["shapes"][shape].clone()).unwrap();
            let told = runs.iter().flat_map(|&(offset, length)| offset..offset + length);
            let seen = graph.vertices().filter(|&to| views.sees(agent, from, to));
            assert!(told.map(|offset| spot(from) + offset).eq(seen.map(spot)), "{agent} at {from}");
        }
    }
}

#[test]
fn roadmaps_keep_their_shape_names_and_one_way_lanes() {
    for scale in [1e-300, 1.0, 1e308] {
        let place = |[x, y]: [f64; 2]| Place {
            name: Some(format!("{MARKUP}\u{1}")),
            position: Some([x * scale, y * scale]),
        };
        let places = [[-1.0, 0.0], [1.0, 0.0], [1.0, 1.0]].map(place).into();
        let graph = Graph::roadmap(places, &[(0, 1), (1, 0), (2, 1)]).unwrap();
        let views = Views::square(Arc::new(graph), 1, 0).unwrap();
        let plan = Plan::new(vec![vec![2, 1, 77]]);
        let scene = Scene::new(&views, 1, &plan, Stage::Planned).unwrap().titled(MARKUP);
        let map = &data(&scene)["map"];
        assert_eq!(map["lanes"], json!([[0, 1, false], [2, 1, true]]));
        assert_eq!(map["points"], json!([[1.2, 2.8], [4.4, 2.8], [4.4, 1.2]]));
        assert_eq!(faults(&scene), ["2 member 0 is not on the map"]);

        let svg = scene.svg(0, &SvgOptions::default()).unwrap();
        assert_eq!(shapes(&svg, "arrows", "path", &["d"]), ["M4.40 2.15L4.25 1.85L4.55 1.85z"]);
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.is_text());
        assert_eq!(texts.filter(|node| node.text().unwrap().starts_with(MARKUP)).count(), 4);
    }
}

#[test]
fn names_stay_text_in_a_page() {
    let (views, plan) = (square("..", 1, 0), Plan::new(vec![vec![0]]));
    let scene = Scene::new(&views, 1, &plan, Stage::Planned).unwrap();
    let scene = scene.titled(MARKUP).with_note(MARKUP).with_name(0, MARKUP).unwrap();
    let page = scene.html();
    assert!(!page.contains("<img") && page.contains("&amp;amp; {{data}}</h1>"));
    assert_eq!(data(&scene)["groups"][0]["name"], MARKUP);

    let inline = scene.inline_html(500);
    let frame = roxmltree::Document::parse(&inline).unwrap();
    assert_eq!(frame.root_element().attribute("srcdoc").unwrap(), page.replace('\n', " "));
}

#[test]
fn only_revealing_marks_a_member_and_it_marks_the_output_too() {
    let (views, plan) = (square("....", 2, 0), Plan::new((0..4).map(|v| vec![v]).collect()));
    let public = Scene::new(&views, 2, &plan, Stage::Planned).unwrap();
    let private = public.clone().reveal(1, 0).unwrap();
    for (scene, real) in [(&public, json!(null)), (&private, json!(0))] {
        let groups = &data(scene)["groups"];
        assert_eq!([&groups[0]["real"], &groups[1]["real"]], [&json!(null), &real]);
        assert_eq!(scene.is_private(), !real.is_null());
        assert_eq!(scene.html().contains("PRIVATE"), !real.is_null());
        assert_eq!(
            scene.svg(0, &SvgOptions::default()).unwrap().contains("PRIVATE"),
            !real.is_null()
        );
    }
    assert_eq!(format!("{public:?}"), format!("{private:?}"));
}

#[test]
fn data_that_makes_no_picture_is_refused() {
    let views = square("....", 2, 0);
    let scene = |k, paths: &[&[_]]| Scene::new(&views, k, cells(paths), Stage::Planned);
    let good = || scene(1, &[&[(0, 0)], &[(1, 0)]]).unwrap();
    let errors = [
        scene(1, &[]),
        scene(0, &[&[(0, 0)]]),
        scene(1, &[&[(0, 0)], &[]]),
        good().reveal(2, 0),
        good().reveal(0, 1),
        good().with_members(&[]),
        good().with_members(&[Member { start: 0, goal: 4 }; 2]),
    ];
    assert_eq!(
        errors.map(|result| result.unwrap_err().to_string()),
        [
            "there is nothing to show: the plan is empty",
            "there is nothing to show: the plan has 1 paths for 0 members",
            "there is nothing to show: member 1 has no path",
            "there is no agent 2; give a number from 0 to 1",
            "there is no member 1; give a number from 0 to 0",
            "0 members were given, but the plan needs 2",
            "there is no vertex 4; give a number from 0 to 3",
        ]
    );
}

#[test]
fn classes_are_drawn_and_their_names_stay_text() {
    let (views, plan) = (square("..... .....", 1, 0), Plan::new(vec![vec![0, 1]]));
    let class = Class::new(MARKUP, [9, 2].map(Station::new).into());
    let classes = Classes::new(views.graph(), vec![class]).unwrap();
    let scene =
        Scene::new(&views, 1, &plan, Stage::Planned).unwrap().with_classes(&classes).unwrap();
    let labels = [0, 1].map(|index| format!("{MARKUP}[{index}]"));
    assert_eq!(data(&scene)["stations"], json!([[10, labels[0], null], [2, labels[1], null]]));

    let mut options = SvgOptions::default();
    let svg = scene.svg(0, &options).unwrap();
    assert_eq!(shapes(&svg, "classes", "rect", &["x", "y"]), ["4.03 1.02", "2.02 0.03"]);
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some(&labels[1])));
    options.classes = false;
    assert!(shapes(&scene.svg(0, &options).unwrap(), "classes", "rect", &[]).is_empty());

    let smaller = square("..", 1, 0);
    assert!(
        Scene::new(&smaller, 1, &plan, Stage::Planned).unwrap().with_classes(&classes).is_err()
    );
}
