//! The refined paths, against a plain search of every vertex at every step.

use std::collections::BTreeSet;

use veilpath_core::{Plan, Stage, Vertex, check_paths};
use veilpath_zones::{Extension, Policy, refine};

use crate::cases::{Case, cases};
use crate::{options, settings};

/// The lowest cost for `member` over all walks whose every `(from, to, step)` is `allowed`.
fn least_cost(
    case: &Case,
    member: usize,
    allowed: impl Fn(Vertex, Vertex, usize) -> bool,
) -> usize {
    let trip = case.plan.members()[member];
    let mut reached = BTreeSet::from([trip.start]);
    for step in case.steps() {
        let stays = (step..case.steps().end).all(|later| allowed(trip.goal, trip.goal, later));
        if stays && reached.contains(&trip.goal) {
            return step;
        }
        let onward = |&from: &Vertex| {
            let around = case.views.graph().successors(from).iter().copied().chain([from]);
            around.filter(|&to| allowed(from, to, step)).collect::<Vec<_>>()
        };
        reached = reached.iter().flat_map(onward).collect();
    }
    panic!("member {member} has no walk in its zone");
}

fn places(plan: &Plan, k: usize, group: usize, step: usize) -> usize {
    let positions = (group * k..).take(k).map(|member| plan.position(member, step));
    positions.collect::<BTreeSet<_>>().len()
}

#[test]
fn both_plans_lie_in_the_zones_and_no_member_gets_worse() {
    let mut saved = 0;
    for (seed, case) in cases(1000) {
        for options in settings() {
            let (refined, zones) = case.refine(&options);
            check_paths(&case.views, case.k, &refined.plan, Stage::Refined).unwrap();
            assert_eq!(refined.plan.members(), case.plan.members());
            for member in 0..case.plan.paths().len() {
                assert!(refined.plan.cost(member) <= case.plan.cost(member), "seed {seed}");
                for plan in [&case.plan, &refined.plan] {
                    let inside = case.steps().all(|step| {
                        let [from, to] = [step, step + 1].map(|t| plan.position(member, t));
                        zones.allows_move(member / case.k, from, to, step)
                    });
                    assert!(inside, "seed {seed}, member {member}, {options:?}");
                }
            }
            saved += case.plan.soc() - refined.plan.soc();
        }
    }
    assert!(saved > 10_000, "the cases must leave room to refine");
}

#[test]
fn the_papers_policy_matches_a_time_expanded_search() {
    for (seed, case) in cases(1500) {
        // Effort 0 cuts every claim short, which leaves the work to the search inside the zones.
        let efforts = Extension::ALL.iter().map(|&zones| (zones, 1));
        for (extension, effort) in efforts.chain([(Extension::Directed, 0)]) {
            let mut options = options(extension, Policy::Paper);
            options.effort = effort;
            let (refined, zones) = case.refine(&options);
            for member in 0..case.plan.paths().len() {
                let allowed = |from, to, step| zones.allows_move(member / case.k, from, to, step);
                let least = least_cost(&case, member, allowed);
                assert_eq!(refined.plan.cost(member), least, "seed {seed}, {options:?}");
            }
        }
    }
}

#[test]
fn under_keep_k_no_member_could_gain_alone() {
    for (seed, case) in cases(1500) {
        for &extension in Extension::ALL {
            let (refined, zones) = case.refine(&options(extension, Policy::KeepK));
            for member in 0..case.plan.paths().len() {
                let group = member / case.k;
                let allowed = |from, to, step| {
                    let mut siblings = (group * case.k..).take(case.k).filter(|&m| m != member);
                    let is_clear = |v| !case.views.conflict(group, v, group, to);
                    zones.allows_move(group, from, to, step)
                        && siblings.all(|m| is_clear(refined.plan.position(m, step + 1)))
                };
                let least = least_cost(&case, member, allowed);
                assert_eq!(refined.plan.cost(member), least, "seed {seed}, {extension:?}");
            }
        }
    }
}

/// Privacy rule 6.
#[test]
fn keep_k_keeps_k_places_and_the_papers_policy_reports_every_loss() {
    let mut losses = 0;
    for (seed, case) in cases(1000) {
        for options in settings() {
            let refined = case.refine(&options).0;
            let mut expected = Vec::new();
            for group in case.groups() {
                let counts = case.steps().map(|step| places(&refined.plan, case.k, group, step));
                let low: Vec<_> = counts.enumerate().filter(|&(_, n)| n < case.k).collect();
                if let Some(fewest) = low.iter().map(|&(_, n)| n).min() {
                    expected.push((group, low[0].0, fewest, low.len()));
                }
            }
            let found = refined.shortfalls.iter().map(|s| (s.group, s.step, s.fewest, s.steps));
            assert_eq!(found.collect::<Vec<_>>(), expected, "seed {seed}");
            assert!(options.policy == Policy::Paper || expected.is_empty(), "seed {seed}");
            losses += expected.len();
        }
    }
    assert!(losses > 100, "the cases must make members meet");
}

#[test]
fn asking_for_the_zones_does_not_change_the_plan() {
    for (seed, case) in cases(300) {
        for mut options in settings() {
            let with_zones = case.refine(&options).0;
            options.keep_zones = false;
            let without = refine(&case.views, case.k, &case.plan, &options).unwrap();
            assert!(without.zones.is_none());
            assert_eq!(without.plan, with_zones.plan, "seed {seed}");
        }
    }
}
