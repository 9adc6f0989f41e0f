//! What each party gets to see.

use super::fixtures::{roster, round_of, trip};
use super::world::World;
use crate::Mocks;
use crate::message::{Pair, PeerMessage, encode, pair};
use crate::node::Input;

fn packets(world: &World) -> impl Iterator<Item = &Vec<u8>> {
    world.recorded.iter().filter_map(|(_, input)| match input {
        Input::Packet(_, bytes) => Some(bytes),
        _ => None,
    })
}

/// Everything that agent 0 says to other agents, and the size of each packet that the relay
/// carries for anyone, when the groups are fixed and its real member is the one given.
fn transcript(real: usize, hangs: usize, seed: u64) -> (Vec<(usize, Vec<u8>)>, Vec<usize>) {
    let group = |agent: usize| [trip(agent), trip(agent + 15)];
    let mut world = World::new(&round_of(roster("r", Mocks::Dispatcher, 3)), seed);
    (world.parties[0].trip, world.hangs) = (group(0)[real], hangs);
    let groups: Vec<Vec<Pair>> =
        (0..3).map(|agent| group(agent).iter().map(pair).collect()).collect();
    let journal = serde_json::json!({ "version": 1, "groups": groups });
    world.parties[3].disk = Some(journal.to_string().into());
    world.run();
    assert_eq!(world.parties[0].accepted[0].real_member, real);
    let said = world.heard.take().into_iter().filter(|(from, to, _)| *from == 0 && *to < 3);
    (
        said.map(|(_, to, message)| (to, encode(&message))).collect(),
        packets(&world).map(Vec::len).collect(),
    )
}

#[test]
fn what_an_agent_sends_does_not_depend_on_which_member_is_real() {
    for seed in 0..12 {
        let hangs = seed as usize % 2;
        let first = transcript(0, hangs, seed);
        assert!(first.0.len() >= 8);
        assert_eq!(first, transcript(1, hangs, seed), "seed {seed}");
    }
}

#[test]
fn dispatchers_hear_of_no_group_or_plan_and_agents_of_no_trip() {
    for &mocks in Mocks::ALL {
        let mut roster = roster("r", mocks, 2);
        roster.set_tries(None);
        let mut world = World::new(&round_of(roster), 1);
        world.run();
        assert!(world.parties[0].may_start, "{}", world.troubles());
        for (from, to, message) in world.heard.take() {
            assert!(match message {
                PeerMessage::Trip { .. } => to >= 2 && mocks == Mocks::Dispatcher,
                PeerMessage::Shares { .. } | PeerMessage::Saved => to >= 2,
                PeerMessage::Begin { .. } | PeerMessage::Step { .. } => from >= 2 && to >= 2,
                _ => to < 2,
            });
        }
    }
}

#[test]
fn the_relay_sees_no_message_in_the_clear() {
    let mut world = World::new(&round_of(roster("r", Mocks::Dispatcher, 2)), 2);
    world.run();
    let messages = world.heard.take().into_iter().map(|(_, _, message)| encode(&message));
    let messages: Vec<Vec<u8>> = messages.filter(|bytes| bytes.len() >= 8).collect();
    assert!(messages.len() > 8);
    for window in packets(&world).flat_map(|bytes| bytes.windows(8)) {
        assert!(!messages.iter().any(|message| message.starts_with(window)));
    }
}
