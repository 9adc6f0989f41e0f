//! What the zones contain, and that nothing inside them conflicts.

use std::collections::{BTreeSet, HashMap};

use veilpath_core::Vertex;
use veilpath_zones::{Extension, Policy, Zones};

use crate::cases::{Case, cases, cases_without_following};
use crate::{options, settings};

/// Whether `v` would conflict with another group's zone.
fn is_contested(case: &Case, zones: &[Vec<Vertex>], group: usize, v: Vertex) -> bool {
    let mut others = case.groups().filter(|&other| other != group);
    others.any(|other| zones[other].iter().any(|&u| case.views.conflict(group, v, other, u)))
}

fn zones_at(case: &Case, zones: &Zones, step: usize) -> Vec<Vec<Vertex>> {
    case.groups().map(|group| case.zone(zones, group, step)).collect()
}

#[test]
fn zones_are_separated_for_ever_and_contain_the_initial_zones() {
    for (seed, case) in cases(600) {
        let initial = case.refine(&options(Extension::Initial, Policy::Paper)).1;
        for options in settings() {
            let zones = case.refine(&options).1;
            for step in case.steps().chain([usize::MAX]) {
                let all = zones_at(&case, &zones, step);
                for (group, zone) in all.iter().enumerate() {
                    let apart = zone.iter().all(|&v| !is_contested(&case, &all, group, v));
                    assert!(apart, "seed {seed}, step {step}, {options:?}");
                    let mut kept = case.zone(&initial, group, step);
                    kept.extend(case.positions(group, step));
                    assert!(kept.iter().all(|v| zone.contains(v)), "seed {seed}, {options:?}");
                }
            }
        }
    }
}

#[test]
fn without_following_a_zone_is_clear_of_the_others_at_the_step_before_too() {
    let mut saved = 0;
    for (seed, case) in cases_without_following(500) {
        for options in settings() {
            let (refined, zones) = case.refine(&options);
            saved += case.plan.soc() - refined.plan.soc();
            for step in case.steps() {
                let [now, next] = [step, step + 1].map(|step| zones_at(&case, &zones, step));
                for (group, zone) in next.iter().enumerate() {
                    let apart = zone.iter().all(|&v| !is_contested(&case, &now, group, v));
                    assert!(apart, "seed {seed}, step {step}, {options:?}");
                }
            }
        }
    }
    assert!(saved > 10_000, "only {saved} steps were saved");
}

/// With separation, this makes any choice of one walk for each group free of conflict.
#[test]
fn no_two_groups_may_make_opposite_moves() {
    let mut barred = 0;
    for (seed, case) in cases(600) {
        let graph = case.views.graph();
        for options in settings() {
            let zones = case.refine(&options).1;
            for step in case.steps() {
                let mut movers = HashMap::new();
                for group in case.groups() {
                    for from in case.zone(&zones, group, step) {
                        for &to in graph.successors(from) {
                            if zones.allows_move(group, from, to, step) {
                                movers.insert((from, to), group);
                                let opposite = movers.get(&(to, from));
                                assert!(opposite.is_none_or(|&g| g == group), "seed {seed}");
                            } else if zones.contains(group, to, step + 1) {
                                let opposes = |other| {
                                    other != group
                                        && zones.contains(other, to, step)
                                        && zones.contains(other, from, step + 1)
                                };
                                assert!(case.groups().any(opposes), "seed {seed}");
                                barred += 1;
                            }
                        }
                    }
                }
            }
        }
    }
    assert!(barred > 20, "the cases must exercise the rule against swaps, not {barred} times");
}

#[test]
fn initial_zones_are_the_papers_for_one_symmetric_view() {
    let alone = |case: &Case| case.groups().all(|group| case.views.fleet(group) == group);
    for (seed, case) in cases(800).filter(|(_, case)| case.views.is_uniform() && alone(case)) {
        let zones = case.refine(&options(Extension::Initial, Policy::Paper)).1;
        let vertices = || case.views.graph().vertices();
        for group in case.groups() {
            let view = |v| -> BTreeSet<_> {
                vertices().filter(|&u| case.views.sees(group, v, u)).collect()
            };
            for step in case.steps() {
                let sensed = case.positions(group, step).into_iter().flat_map(view).collect();
                let expected: Vec<_> = vertices().filter(|&v| view(v).is_subset(&sensed)).collect();
                assert_eq!(case.zone(&zones, group, step), expected, "seed {seed}, step {step}");
            }
        }
    }
}

#[test]
fn random_zones_follow_the_rules_until_no_group_can_add_a_vertex() {
    for (seed, case) in cases(600) {
        let initial = case.refine(&options(Extension::Initial, Policy::Paper)).1;
        let zones = case.refine(&options(Extension::Random, Policy::Paper)).1;
        let graph = case.views.graph();
        for step in 0..=case.plan.makespan() {
            let all = zones_at(&case, &zones, step);
            for group in case.groups() {
                let was_foreign = |v| {
                    step > 0 && case.groups().any(|g| g != group && zones.contains(g, v, step - 1))
                };
                // Growing the initial zone by the rules, against the others' finished zones,
                // must give exactly this group's zone.
                let mut grown: BTreeSet<_> = case.zone(&initial, group, step).into_iter().collect();
                let mut rim: Vec<_> = grown.iter().copied().collect();
                while let Some(u) = rim.pop() {
                    for &v in graph.successors(u).iter().chain(graph.predecessors(u)) {
                        if !was_foreign(v)
                            && !is_contested(&case, &all, group, v)
                            && grown.insert(v)
                        {
                            rim.push(v);
                        }
                    }
                }
                assert_eq!(Vec::from_iter(grown), all[group], "seed {seed}, step {step}");
            }
        }
    }
}

#[test]
fn directed_zones_add_only_vertices_next_to_the_zone_of_the_step_before() {
    for (seed, case) in cases(400) {
        let initial = case.refine(&options(Extension::Initial, Policy::KeepK)).1;
        let zones = case.refine(&options(Extension::Directed, Policy::KeepK)).1;
        for (group, step) in case.groups().flat_map(|g| case.steps().map(move |step| (g, step))) {
            for v in case.zone(&zones, group, step) {
                let mut before = case.views.graph().predecessors(v).iter().chain([&v]);
                let reached = step > 0 && before.any(|&u| zones.allows_move(group, u, v, step - 1));
                assert!(reached || initial.contains(group, v, step), "seed {seed}, step {step}");
            }
        }
    }
}
