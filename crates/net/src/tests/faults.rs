//! Seeded schedules of crashes, lost connections, repeats and replays, which one round survives.

use std::collections::{BTreeMap, HashMap};

use rand::Rng;
use veilpath_core::{Stage, check};

use super::fixtures::{roster, round_of};
use super::world::{Fault, World};
use crate::message::PeerMessage;
use crate::{Failure, Mocks};

/// What must hold whatever happens.
fn assert_safe(world: &World, seed: u64) {
    let mut published = HashMap::new();
    for (from, _, message) in world.heard.borrow().iter() {
        if let PeerMessage::Group { members, .. } = message {
            let first = published.entry(*from).or_insert(members.clone());
            assert_eq!(first, members, "seed {seed}: agent {from} published two groups");
        }
    }
    let mut first = None;
    for (agent, party) in world.parties.iter().enumerate() {
        for accepted in &party.accepted {
            assert_eq!(*first.get_or_insert(&accepted.plan), &accepted.plan, "seed {seed}");
            check(&accepted.problem, &accepted.plan, Stage::Planned).unwrap();
            assert_eq!(accepted.real_member, party.accepted[0].real_member, "seed {seed}");
            let real = accepted.problem.members()[2 * agent + accepted.real_member];
            assert!(real == party.trip || party.round.mocks() == Mocks::Pool, "seed {seed}");
        }
    }
}

fn failures(world: &World) -> Vec<Failure> {
    world.parties.iter().filter_map(|party| party.outcome.clone()?.err()).collect()
}

/// Whether the round failed in a way that the protocol allows, through no fault of the network.
fn has_failed_by_chance(world: &World) -> bool {
    failures(world).iter().any(|failure| match failure {
        Failure::GroupsConflict(_) => world.parties[0].round.mocks() == Mocks::Independent,
        Failure::NoGroups(why) => why.starts_with("the secure selection failed"),
        Failure::NoPlan(_) => true,
        _ => false,
    })
}

/// Those who cannot finish without a dead party time out, and it is named.
fn assert_named(world: &World, dead: usize, seed: u64) {
    let named = failures(world).into_iter().flat_map(|failure| match failure {
        Failure::TimedOut { missing, absent, .. } if !missing.is_empty() => {
            [missing, absent].concat()
        }
        other => panic!("seed {seed}: {other}"),
    });
    let named: Vec<String> = named.collect();
    assert!(named.is_empty() || named.contains(&format!("p{dead}")), "seed {seed}: {named:?}");
}

fn run_schedules(mocks: Mocks, agents: usize, schedules: u64) {
    let mut earlier = World::new(&round_of(roster("earlier", mocks, agents)), 0);
    earlier.run();
    let round = round_of(roster("now", mocks, agents));
    let (mut suffered, mut agreed, mut replaced) = (BTreeMap::new(), 0, 0);
    for seed in 0..schedules {
        let mut world = World::new(&round, seed);
        (world.recorded, world.replays) = (earlier.recorded.clone(), 0.1);
        let kinds =
            [Fault::Crash, Fault::Crash, Fault::Crash, Fault::Disconnection, Fault::RelayCrash];
        for _ in 0..world.rng.random_range(1..=4) {
            let step = world.rng.random_range(1..=earlier.steps + 15);
            world.faults.insert(step, kinds[world.rng.random_range(0..kinds.len())]);
        }
        world.faults.extend(match seed % 8 {
            0 => Some((world.rng.random_range(1..=earlier.steps), Fault::Death)),
            1 | 2 => Some((1, Fault::SolverHangs)),
            _ => None,
        });
        world.run();
        world.suffered.iter().for_each(|&(fault, _)| *suffered.entry(fault).or_insert(0) += 1);
        let death = world.suffered.iter().find(|(fault, _)| *fault == Fault::Death);
        if let Some(&(_, dead)) = death.filter(|_| !has_failed_by_chance(&world)) {
            assert_named(&world, dead, seed);
            world.run();
        }
        assert_safe(&world, seed);
        if !has_failed_by_chance(&world) {
            assert_eq!(failures(&world), [], "seed {seed}: {:?}", world.suffered);
            assert!(world.parties[..agents].iter().all(|party| party.may_start), "seed {seed}");
            agreed += 1;
            replaced += u64::from(world.parties.iter().any(|party| !party.notices.is_empty()));
        }
    }
    println!(
        "{mocks:?}: {agreed} of {schedules} agreed, {replaced} with a new planner; {suffered:?}"
    );
    let least = if mocks == Mocks::Independent { 0.5 } else { 0.9 };
    assert!(f64::from(agreed) >= least * schedules as f64 && replaced > 0 && suffered.len() == 5);
}

#[test]
fn a_trusted_dispatcher_survives_fault_schedules() {
    run_schedules(Mocks::Dispatcher, 3, 150);
}

#[test]
fn secure_selection_survives_fault_schedules() {
    run_schedules(Mocks::Secure, 2, 150);
}

#[test]
fn independent_choice_survives_fault_schedules() {
    run_schedules(Mocks::Independent, 3, 100);
}

#[test]
fn classes_survive_fault_schedules() {
    run_schedules(Mocks::Classes, 3, 150);
}

#[test]
fn a_pool_survives_fault_schedules() {
    run_schedules(Mocks::Pool, 2, 100);
}

#[test]
fn a_silent_planner_is_replaced_with_the_same_groups() {
    let mut world = World::new(&round_of(roster("r", Mocks::Dispatcher, 4)), 1);
    world.hangs = 1;
    world.run();
    assert_safe(&world, 1);
    let planner = world.parties[0].accepted[0].planner;
    for party in &world.parties[..4] {
        assert_eq!(party.outcome, Some(Ok(())));
        assert!(party.notices[0].starts_with(&format!("p{planner} replaces ")));
    }
}

#[test]
fn when_three_planners_are_silent_all_stop_and_a_second_run_goes_on() {
    let mut world = World::new(&round_of(roster("r", Mocks::Dispatcher, 3)), 1);
    world.hangs = 3;
    world.run();
    assert!((0..3).all(|agent| world.failure(agent).contains("3 planners were tried")));
    world.run_only(0..3);
    assert_safe(&world, 1);
    assert!(world.parties[..3].iter().all(|party| party.accepted.len() == 1));
}

#[test]
fn a_timeout_names_who_never_came() {
    for &mocks in Mocks::ALL {
        let mut world = World::new(&round_of(roster("r", mocks, 3)), 1);
        world.run_only(1..world.parties.len());
        assert!((1..3).all(|agent| world.failure(agent).contains("not connected: p0")));
    }
}

#[test]
fn every_agent_is_drawn_to_plan_about_equally_often() {
    let (round, mut times) = (round_of(roster("r", Mocks::Pool, 2)), [0; 2]);
    for seed in 0..60 {
        let mut world = World::new(&round, seed);
        world.run();
        times[world.parties[0].accepted[0].planner] += 1;
    }
    assert!(times.iter().all(|&times| times >= 15), "{times:?}");
}

#[test]
fn one_agent_alone_gets_a_plan() {
    for &mocks in Mocks::ALL {
        let mut world = World::new(&round_of(roster("r", mocks, 1)), 1);
        world.run();
        assert_eq!(world.parties[0].accepted.len(), 1, "{mocks:?}");
    }
}
