//! Drawn examples, refusals, and the promise that every party gets the same result.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use veilpath_core::{AgentProfile, Cell, Graph, Place, Plan, Sensor, Views, Violation};
use veilpath_zones::{Extension, Policy, RefineError, RefineOptions, Zones, refine};

use crate::cases::{Case, wander};
use crate::{options, settings};

fn drawn(map: &str, k: usize, radius: u32, paths: &[&[u32]]) -> Case {
    let graph = Arc::new(Graph::from_ascii(map).unwrap());
    let views = Views::square(graph, paths.len() / k, radius).unwrap();
    Case { views, k, plan: Plan::new(paths.iter().map(|path| path.to_vec()).collect()) }
}

fn text(zones: &Zones) -> String {
    let mut bytes = Vec::new();
    zones.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// A plan large enough to be refined on several threads. It uses no generator but its own.
fn crowd(radius: u32, k: usize, steps: usize) -> Case {
    let mut state = 1u64;
    let mut below = |count: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % count
    };
    let free: Vec<bool> = (0..24 * 24).map(|_| below(7) != 0).collect();
    let views = Views::square(Arc::new(Graph::grid(24, 24, &free).unwrap()), 10, radius).unwrap();
    let plan = wander(&views, k, steps, below).unwrap();
    Case { views, k, plan }
}

/// FNV-1a of the zones and the paths.
fn digest(case: &Case, options: &RefineOptions) -> u64 {
    let (refined, zones) = case.refine(options);
    let words = text(&zones).into_bytes().into_iter().map(u32::from);
    words.chain(refined.plan.into_paths().concat()).fold(0xcbf2_9ce4_8422_2325, |hash, word| {
        (hash ^ u64::from(word)).wrapping_mul(0x0100_0000_01b3)
    })
}

/// Parties on different releases must agree. A change that moves these digests breaks that.
#[test]
fn results_are_pinned_and_the_same_on_any_number_of_threads() {
    let cases = [crowd(0, 4, 150), crowd(1, 4, 150)];
    for threads in [1, 2, 5] {
        let digests = settings().map(|mut options| {
            (options.threads, options.seed) = (threads, 7);
            digest(&cases[0], &options) ^ digest(&cases[1], &options)
        });
        let pinned: [u64; 6] = [
            10240999545554913123,
            10240999545554913123,
            3850164983983126757,
            13191776067103212308,
            457476736593261331,
            676738269164034508,
        ];
        assert_eq!(digests.collect::<Vec<_>>(), pinned, "{threads} threads");
    }
}

#[test]
fn the_seed_steers_the_random_zones() {
    let (case, mut options) = (crowd(1, 4, 5), options(Extension::Random, Policy::KeepK));
    let first = digest(&case, &options);
    options.seed += 1;
    assert_ne!(digest(&case, &options), first);
}

#[test]
fn a_time_limit_or_a_cancel_gives_no_partial_result() {
    let case = crowd(1, 4, 20);
    for options in settings() {
        let (mut late, mut cancelled, mut patient) = (options.clone(), options.clone(), options);
        late.time_limit = Some(Duration::ZERO);
        cancelled.cancel = Some(Arc::new(AtomicBool::new(true)));
        for stopped in [late, cancelled] {
            let error = refine(&case.views, case.k, &case.plan, &stopped).unwrap_err();
            assert_eq!(error, RefineError::Interrupted);
        }
        // Wherever a short limit happens to strike, the answer is the whole one or none.
        patient.time_limit = Some(Duration::MAX);
        let whole = case.refine(&patient).0.plan;
        for micros in [20, 100, 500, 2_000] {
            patient.time_limit = Some(Duration::from_micros(micros));
            match refine(&case.views, case.k, &case.plan, &patient) {
                Ok(refined) => assert_eq!(refined.plan, whole),
                Err(error) => assert_eq!(error, RefineError::Interrupted),
            }
        }
    }
}

#[test]
fn an_invalid_plan_is_refused_with_its_first_violation() {
    let refusal = |case: &Case, k| match refine(&case.views, k, &case.plan, &Default::default()) {
        Err(RefineError::InvalidInput(violation)) => violation,
        other => panic!("not refused: {other:?}"),
    };
    let seen = drawn(".....", 1, 1, &[&[0, 1, 2, 3], &[4, 4, 3]]);
    assert!(matches!(refusal(&seen, 1), Violation::View { step: 2, .. }));
    assert!(matches!(refusal(&seen, 0), Violation::MemberCount { .. }));
    assert!(matches!(refusal(&seen, usize::MAX), Violation::MemberCount { .. }));
    let met = drawn("...", 2, 1, &[&[0, 1, 0], &[2, 1, 2]]);
    assert!(matches!(refusal(&met, 2), Violation::Vertex { step: 1, .. }));
    assert!(matches!(refusal(&drawn("..", 1, 0, &[&[0, 9]]), 1), Violation::OffMap { .. }));
    assert_eq!(refusal(&drawn("..", 1, 0, &[]), 1), Violation::Empty);
}

#[test]
fn a_member_steps_aside_at_no_cost_to_let_another_of_its_group_park() {
    // The second member crosses the first one's goal, although the lower way is as short.
    let case = drawn("... ...", 2, 1, &[&[2, 2, 2, 1], &[0, 1, 4]]);
    let refined = case.refine(&options(Extension::Directed, Policy::KeepK)).0;
    assert_eq!(refined.plan.paths(), [vec![2, 1], vec![0, 3, 4]]);
}

#[test]
fn a_shortfall_says_where_the_members_meet() {
    let case = drawn("#.# ... #.#", 2, 1, &[&[0, 2, 4], &[1, 1, 2, 3]]);
    let refined = case.refine(&options(Extension::Directed, Policy::Paper)).0;
    let [shortfall] = &refined.shortfalls[..] else { panic!("{:?}", refined.shortfalls) };
    assert_eq!((shortfall.group, shortfall.step, shortfall.vertex), (0, 1, 2));
    assert_eq!(case.refine(&options(Extension::Directed, Policy::KeepK)).0.plan, case.plan);
}

/// The paper's Figure 1, with its plan. Each pair of digits is a column and a row.
#[test]
fn in_the_papers_example_its_policy_lets_members_meet_and_keep_k_does_not() {
    let map = "
        .#...
        .....
        ..##.
        ...#.
        .....";
    let walks = [
        "00 01 01 11 21 20",
        "12 11 21 20 30 40 41",
        "30 31 41 42 43 44 34 24 23 13 03 02 01",
        "04 14 24 24 24 24 24 14 24",
    ];
    let graph = Graph::from_ascii(map).unwrap();
    let walk = |walk: &str| -> Vec<u32> {
        let cells = walk.split(' ').map(|digits| digits.parse::<u32>().unwrap());
        cells.map(|xy| graph.vertex_at(Cell::new(xy / 10, xy % 10)).unwrap()).collect()
    };
    let case = drawn(map, 2, 1, &walks.map(walk).each_ref().map(Vec::as_slice));
    assert_eq!(case.plan.soc(), 31);

    // The first member need not wait, and the last stays on its goal while its sibling passes.
    let (refined, zones) = case.refine(&options(Extension::Initial, Policy::Paper));
    assert_eq!(case.zone(&zones, 0, 0), walk("00 01 02 12"));
    assert_eq!([0, 1, 2, 3].map(|member| refined.plan.cost(member)), [4, 6, 12, 2]);
    assert!(refined.shortfalls.iter().any(|shortfall| (shortfall.group, shortfall.step) == (1, 7)));

    let kept = case.refine(&options(Extension::Initial, Policy::KeepK)).0;
    assert!(kept.shortfalls.is_empty() && kept.plan.soc() < 31);
}

#[test]
fn the_papers_initial_zones_would_fail_with_two_sensors_and_ours_do_not() {
    // From 0 the first agent senses only what it senses from 1, but there the second sees it.
    let graph = Arc::new(Graph::from_ascii("....").unwrap());
    let sensors = [Sensor::Square(1.0), Sensor::Table([(3, 0)].into())];
    let views = Views::new(graph, sensors.map(AgentProfile::new).to_vec()).unwrap();
    let case = Case { views, k: 1, plan: Plan::new(vec![vec![1], vec![3]]) };
    let zones = case.refine(&options(Extension::Initial, Policy::Paper)).1;
    assert_eq!(case.zone(&zones, 0, 0), [1]);
}

#[test]
fn a_roadmap_is_written_as_one_row() {
    let graph = Graph::roadmap(vec![Place::default(); 3], &[(0, 1), (1, 0), (1, 2)]).unwrap();
    let views = Views::square(Arc::new(graph), 1, 0).unwrap();
    let case = Case { views, k: 1, plan: Plan::new(vec![vec![0, 1, 1, 0]]) };
    assert_eq!(
        text(&case.refine(&options(Extension::Initial, Policy::Paper)).1),
        "Safe zone for agent group 0:\nTemporal graph start\n\
         {[0,0],[3,2147483646]}{[1,2]}{}\nTemporal graph end\n"
    );
}

#[test]
fn a_violation_is_found_at_any_step_of_a_long_plan() {
    // With this many members the plan is checked in several stretches.
    let (members, steps) = (4096, 50);
    let graph = Arc::new(Graph::grid(members + 1, 1, &vec![true; members as usize + 1]).unwrap());
    let views = Views::square(graph, members as usize, 0).unwrap();
    for step in 1..=steps {
        let mut paths: Vec<_> = (0..members).map(|v| vec![v; step]).collect();
        paths[0].push(1);
        paths[1].push(0);
        paths[members as usize - 1] = [vec![members - 1; steps], vec![members]].concat();
        let error = refine(&views, 1, &Plan::new(paths), &RefineOptions::default()).unwrap_err();
        let RefineError::InvalidInput(violation) = error else { panic!("{error}") };
        assert_eq!(violation.step(), Some(step));
    }
}

#[test]
fn a_square_and_the_same_view_as_a_table_give_the_same_result() {
    for (radius, k) in [(1, 4), (2, 2)] {
        let square = crowd(radius, k, 20);
        let graph = square.views.graph().clone();
        let pairs = graph.vertices().flat_map(|u| graph.vertices().map(move |v| (u, v)));
        let table = Sensor::Table(pairs.filter(|&(u, v)| square.views.sees(0, u, v)).collect());
        let views = Views::new(graph, vec![AgentProfile::new(table); 10]).unwrap();
        let listed = Case { views, k, plan: square.plan.clone() };
        for options in settings() {
            assert_eq!(digest(&listed, &options), digest(&square, &options), "{options:?}");
        }
    }
}
