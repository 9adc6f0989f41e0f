use std::path::Path;

use veilpath_core::{Cell, Graph, Plan};
use veilpath_formats::{InvalidPlan, PlanFormat, PlanInfo, write_plan};

use crate::fixtures::*;
use crate::properties::PLAN_FORMATS;

fn expected() -> Plan {
    Plan::new(vec![vec![0, 1], vec![8, 8, 7]])
}

fn flaw(text: &str) -> InvalidPlan {
    plan(&graph(HALL), text).unwrap().into_plan().unwrap_err()
}

#[test]
fn every_way_of_writing_a_plan_gives_that_plan() {
    for text in [
        RESULT,
        PATHS,
        SCHEDULE,
        "0: (0, 0), (2, 2)\n1 : (1;0);(2;2)\n2:(1,0)(1,2)",
        "AGENT 1: (2,2) -> (2,2) -> (2,1)\nagent 0: (0,0) -> (0,1)\n",
        "{schedule: {a: [{x: 0, y: 0}, {x: 1, y: 0}], b: [&s {x: 2, y: 2}, *s, {x: 1, y: 2}]}}",
        r#"{"version": 1, "members": [{"path": [[0,0],[1,0]]}, {"path": [[2,2],[2,2],[1,2]]}],
            "format": "veilpath-plan"}"#,
    ] {
        let read = plan(&graph(HALL), text).unwrap();
        assert_eq!(read.warnings, [], "{text}");
        assert_eq!(read.into_plan(), Ok(expected()), "{text}");
    }
}

#[test]
fn other_tools_get_the_exact_spelling() {
    let info = PlanInfo::new("hall.map").with("solver", "a\nsolution=").with("soc", 99);
    let text = |format| plan_text(format, &graph(HALL), &expected(), &info);
    assert_eq!(
        text(PlanFormat::Lacam),
        "agents=2\nmap_file=hall.map\nsolved=1\nsoc=3\nmakespan=2\nsolver=a solution=\n\
         starts=(0,0),(2,2),\ngoals=(1,0),(1,2),\nsolution=\n\
         0:(0,0),(2,2),\n1:(1,0),(2,2),\n2:(1,0),(1,2),\n"
    );
    assert_eq!(text(PlanFormat::Paths), PATHS);
    assert!(text(PlanFormat::Schedule).ends_with("    - x: 1\n      y: 2\n      t: 2\n"));
    let json: serde_json::Value = serde_json::from_str(&text(PlanFormat::Json)).unwrap();
    assert_eq!(json["members"][1]["path"], serde_json::json!([[2, 2], [2, 2], [1, 2]]));
    assert_eq!(json["fields"]["solver"], "a\nsolution=");
}

#[test]
fn random_plans_read_back_in_every_format() {
    let mut random = fastrand::Rng::with_seed(2);
    let long = Graph::grid(11_000, 3, &[true; 33_000]).unwrap();
    let twins = graph(&RMF.replace("charger", "loading bay"));
    for site in [graph(HALL), graph(ROADMAP_YAML), graph(RMF), twins, long] {
        for _ in 0..6 {
            let paths = (0..random.usize(1..14))
                .map(|_| (0..random.usize(1..70)).map(|_| random.u32(site.vertices())).collect());
            let original = Plan::new(paths.collect());
            let mut info = PlanInfo::new("schedule: \"x\"\n0:(1,1),").with("Agent 0:", "-> 'é'");
            info.names = (0..original.paths().len()).map(|at| format!("#{at}: \"ü\"\n")).collect();
            for format in PLAN_FORMATS {
                let read = plan(&site, plan_text(format, &site, &original, &info)).unwrap();
                assert_eq!((read.format, &read.warnings), (format, &vec![]));
                assert!(read.names.is_empty() || read.names == info.names);
                assert_eq!(read.into_plan().as_ref(), Ok(&original));
            }
        }
    }
}

#[test]
fn a_plan_that_does_not_fit_is_invalid_rather_than_unreadable() {
    use InvalidPlan::*;
    for empty in ["", "solution=\n", "solved=0\n", "solution=\n0:\n", "schedule:\n", "Agent 0:"] {
        assert_eq!(flaw(empty), Empty, "{empty}");
    }
    let with = |from, to| flaw(&RESULT.replace(from, to));
    assert_eq!(with("1:(1,0),", "1:"), Ragged { step: 1, found: 1, expected: 2 });
    assert_eq!(with("2:", "2:(0,0),"), Ragged { step: 2, found: 3, expected: 2 });
    assert_eq!(with("2:", "3:"), StepOrder { step: 2, found: 3 });
    assert!(matches!(with("(1,2)", "(2,1)"), OnWall { step: 2, member: 1, .. }));
    for outside in ["(4,0)", "(-1,0)", "(4294967296,0)", "(99999999999999999999999,0)"] {
        assert!(matches!(with("(1,0)", outside), OffMap { step: 1, member: 0, .. }), "{outside}");
    }
    assert_eq!(flaw(&PATHS.replace("Agent 1", "Agent 2")), NoPath { member: 1 });
    assert_eq!(flaw(&SCHEDULE.replace("t: 2", "t: 0")), StepOrder { step: 1, found: 0 });
    assert!(flaw("Agent 0:(3,0)->(3,1)->").to_string().contains("x and y swapped"));
    let lost = plan(&graph(RMF), "schedule: {a: [{v: attic, t: 0}]}").unwrap();
    assert!(lost.flaw().unwrap().to_string().contains("\"attic\""));
}

#[test]
fn an_invalid_plan_keeps_its_cells() {
    let hall = graph(HALL);
    let cells = plan(&hall, "0:(1,0),\n1:(1,1),\n2:(-1,7),\n").unwrap().cells(&hall);
    assert_eq!(cells, [[Cell::new(1, 0), Cell::new(1, 1), Cell::new(u32::MAX, 7)]]);
}

#[test]
fn a_file_that_cannot_be_understood_is_an_error() {
    let hall = graph(HALL);
    refused(plan(&hall, HALL), &["not a plan"]);
    refused(plan(&hall, RESULT.replace("(1,2),\n", "(1,")), &["line 6", "\"(1,\""]);
    refused(plan(&hall, RESULT.replace("1:", "one:")), &["line 5", "not a step"]);
    refused(plan(&hall, PATHS.replace("Agent 1", "Agent 0")), &["line 2", "twice"]);
    refused(plan(&hall, PATHS.replace("Agent 0", "Agnt 0")), &["line 1", "not a path"]);
    refused(plan(&hall, SCHEDULE.replace("agent1", "agent0")), &["line 7", "twice"]);
    refused(plan(&hall, r#"{"format": "veilpath-plan", "version": 2}"#), &["version 2"]);
    refused(plan(&hall, map_text(&graph(RMF))), &["\"veilpath-roadmap\""]);
}

#[test]
fn a_result_cut_between_steps_is_noticed() {
    let text = plan_text(PlanFormat::Lacam, &graph(HALL), &expected(), &PlanInfo::default());
    let cut = &text[..text.find("\n2:").unwrap()];
    warned(&plan(&graph(HALL), cut).unwrap().warnings, "goals listed here");
}

#[test]
fn the_entries_of_a_schedule_are_put_in_order() {
    let row = graph("............");
    let mut entries: Vec<String> =
        (0..12).map(|x| format!("  agent{x}: [{{x: {x}, y: 0}}]\n")).collect();
    entries.sort_by_key(|entry| entry.split(':').next().map(String::from));
    let mut read = plan(&row, format!("schedule:\n{}", entries.concat())).unwrap();
    let mut members = read.clone().into_plan().unwrap().members();
    assert!(members.iter().map(|member| member.start).eq(0..12));
    members.reverse();
    read.arrange(&members);
    assert_eq!(read.names[0], "agent11");
    assert_eq!(read.into_plan().unwrap().members(), members);
}

#[test]
fn a_plan_off_the_map_is_not_written() {
    for paths in [vec![vec![0, 9]], vec![vec![0], vec![]]] {
        let (bad, info) = (Plan::new(paths), PlanInfo::default());
        assert!(write_plan(&mut Vec::new(), PlanFormat::Lacam, &graph(HALL), &bad, &info).is_err());
    }
}

#[test]
fn a_name_suggests_a_format() {
    let names = ["plan.txt", "out/Plan.JSON", "paths.txt", "a.yml"];
    assert_eq!(names.map(|name| PlanFormat::for_path(Path::new(name))), PLAN_FORMATS);
}

#[test]
fn a_fault_deep_in_a_long_result_keeps_its_step() {
    let hall = graph(HALL);
    for bad in [1, 32, 33, 50, 99] {
        let cell = |step: u32| if step == bad { Cell::new(1, 1) } else { Cell::new(step % 2, 0) };
        let text: String = (0..100).map(|step| format!("{step}:{},\n", cell(step))).collect();
        let read = plan(&hall, text).unwrap();
        assert_eq!(read.flaw().and_then(InvalidPlan::step), Some(bad as usize));
        assert_eq!(read.cells(&hall), [(0..100).map(cell).collect::<Vec<_>>()]);
    }
}
