//! What secure dispatchers keep, and what a restart makes them do.

use std::cell::Cell;
use std::collections::HashSet;
use std::rc::Rc;

use super::fixtures::{roster, round_of};
use super::site::Site;
use super::world::World;
use crate::Mocks;
use crate::message::PeerMessage;

fn world() -> World {
    World::new(&round_of(roster("r", Mocks::Secure, 2)), 3)
}

fn withhold_mocks(world: &mut World, from_whom: usize) {
    world.tamper = Rc::new(move |_, to, message| {
        Some(message).filter(|it| to != from_whom || !matches!(it, PeerMessage::Chosen { .. }))
    });
}

/// The first bytes of each message that `sender` computed, once each. Masks make them all differ.
fn steps_of(world: &World, sender: usize) -> Vec<Vec<u8>> {
    let heard = world.heard.take().into_iter().filter(|(from, ..)| *from == sender);
    let steps = heard.filter_map(|(.., message)| match message {
        PeerMessage::Step { bytes, .. } => Some(bytes[..8].to_vec()),
        _ => None,
    });
    steps.collect()
}

#[test]
fn a_second_run_shares_no_mask_with_the_first_and_changes_no_group() {
    let mut world = world();
    // No dispatcher learns that both agents have their groups, so the second run computes again.
    withhold_mocks(&mut world, 1);
    world.run();
    let (first, group) = (steps_of(&world, 2), world.parties[0].journal()["group"].clone());
    let outcomes = |world: &World| world.parties[2].journal()["outcomes"].as_array().unwrap().len();
    // The first agent is put back to before it had its group, and so sends its shares again.
    let mut journal = world.parties[0].journal();
    journal["group"] = serde_json::Value::Null;
    world.parties[0].disk = Some(journal.to_string().into());
    world.run();
    let second = steps_of(&world, 2);
    assert!(first.len() > 20 && second.len() > 20 && outcomes(&world) == 2);
    assert!(first.iter().all(|step| !second.contains(step)));
    assert_eq!(world.parties[0].journal()["group"], group);
}

#[test]
fn a_dispatcher_that_makes_the_others_begin_again_never_gets_a_mask_twice() {
    let mut world = world();
    // In place of each step it claims to be a new process, by turns one of two.
    let (sharings, count) = (Cell::new([0; 32]), Cell::new([0u8; 5]));
    world.tamper = Rc::new(move |from, to, message| match message {
        PeerMessage::Begin { sharings: held, .. } if from == 3 => {
            sharings.set(held);
            Some(PeerMessage::Begin { process: [0; 32], sharings: held })
        }
        PeerMessage::Step { .. } if from == 3 => {
            let mut counts = count.get();
            counts[to] += 1;
            count.set(counts);
            Some(PeerMessage::Begin { process: [counts[to] % 2; 32], sharings: sharings.get() })
        }
        message => Some(message),
    });
    for _ in 0..3 {
        world.run();
    }
    let steps = steps_of(&world, 2);
    assert!(steps.len() > 3, "{}", steps.len());
    assert_eq!(steps.iter().collect::<HashSet<_>>().len(), steps.len());
}

#[test]
fn shares_of_a_region_fail_the_selection() {
    let mut world = world();
    world.tamper = Rc::new(|from, to, mut message| {
        if let (0, 2, PeerMessage::Shares { shares, .. }) = (from, to, &mut message) {
            shares[0] ^= 0b11;
        }
        Some(message)
    });
    world.run();
    assert!(world.failure(1).contains("an agent did not share one trip"));
}

#[test]
fn a_journal_holds_no_seed_or_share_of_a_trip_and_is_emptied_when_nobody_needs_it() {
    let mut site = Site::new(Mocks::Secure, 2, 3);
    let is_empty = |journal: &[u8]| {
        let journal: serde_json::Value = serde_json::from_slice(journal).unwrap();
        let fields: Vec<&String> = journal.as_object().unwrap().keys().collect();
        assert_eq!(fields.len(), 5, "{fields:?}");
        assert!(["version", "owner", "is_over", "groups"].iter().all(|it| !journal[it].is_null()));
        journal["outcomes"].as_array().unwrap().is_empty()
    };
    withhold_mocks(&mut site.world, 1);
    site.world.run();
    site.world.heard.take();
    assert!(site.world.parties[2..].iter().all(|party| !is_empty(party.disk.as_ref().unwrap())));

    // The round is given up for another, which is completed.
    site.world.tamper = Rc::new(|_, _, message| Some(message));
    site.world.parties[0].disk = None;
    let next = site.roster(None, &[0, 1]).unwrap();
    site.run(&next, &[]);
    for party in &site.world.parties[2..] {
        assert_eq!(party.shelf.len(), 1);
        assert!(party.shelf.values().chain(&party.disk).all(|journal| is_empty(journal)));
    }
}
