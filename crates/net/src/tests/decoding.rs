//! Seeded fuzzing of the decoders, and of the parties behind them.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use rand::Rng;
use veilpath_privacy::SecretRng;

use super::fixtures::{key, roster, round_of};
use super::world::World;
use crate::limits::MAX_MESSAGE_BYTES;
use crate::message::{DecodeError, PeerMessage, decode, encode};
use crate::node::Input;
use crate::session::Session;
use crate::transport::frame::Frame;
use crate::{Mocks, PublicKey, decode_everything};

fn mutate(bytes: &mut Vec<u8>, rng: &mut SecretRng) {
    let at = rng.random_range(0..bytes.len());
    match rng.random_range(0..6) {
        0 => bytes.truncate(at + 1),
        1 => bytes.insert(at, rng.random()),
        2 => drop(bytes.splice(at..=at, [0xff, 0xff, 0xff, 0xff, 0x0f])),
        3 => bytes[at.min(1)] = rng.random_range(0..16),
        _ => bytes[at] ^= 1 << rng.random_range(0..8),
    }
}

#[test]
fn mutated_traffic_is_refused_or_round_trips() {
    let mut world = World::new(&round_of(roster("r", Mocks::Secure, 2)), 1);
    world.run();
    let mut corpus: Vec<Vec<u8>> = world.heard.take().iter().map(|(_, _, m)| encode(m)).collect();
    for (_, input) in world.recorded.drain(..).take(100) {
        if let Input::Packet(from, bytes) = input {
            corpus.extend([encode(&Frame::Packet(from, bytes.clone())), bytes]);
        }
    }
    assert!(corpus.iter().all(|bytes| decode_everything(bytes) > 0));
    let mut accepted = 0;
    for _ in 0..100_000 {
        let mut bytes = corpus[world.rng.random_range(0..corpus.len())].clone();
        (0..world.rng.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut world.rng));
        accepted += decode_everything(&bytes);
    }
    assert!((1_000..90_000).contains(&accepted), "{accepted}");
}

#[test]
fn mutated_messages_from_a_roster_party_neither_panic_nor_hang_nor_split_the_others() {
    let rounds =
        [Mocks::Dispatcher, Mocks::Independent].map(|mocks| round_of(roster("r", mocks, 3)));
    for seed in 0..100 {
        let mut world = World::new(&rounds[seed as usize % 2], seed);
        let rng = RefCell::new(SecretRng::insecure_from_seed(seed));
        world.tamper = Rc::new(move |from, _, message| {
            let (mut bytes, rng) = (encode(&message), &mut *rng.borrow_mut());
            if from % 3 == 0 && rng.random_bool(0.2) {
                mutate(&mut bytes, rng);
            }
            Some(decode(&bytes).unwrap_or(message))
        });
        world.run();
        let accepted = world.parties.iter().flat_map(|party| &party.accepted);
        let plans: Vec<_> = accepted.map(|accepted| &accepted.plan).collect();
        assert!(plans.windows(2).all(|pair| pair[0] == pair[1]), "seed {seed}");
    }
}

#[test]
fn another_version_is_told_apart_from_damage() {
    let mut bytes = encode(&PeerMessage::Done);
    bytes[0] += 1;
    assert_eq!(decode::<PeerMessage>(&bytes).err(), Some(DecodeError::Version(3)));
    assert_eq!(decode::<PeerMessage>(&[2, 200]).err(), Some(DecodeError::Malformed));
}

#[test]
fn a_greeting_serves_only_the_pair_that_it_was_made_for() {
    let answers = |claimed: PublicKey| {
        let mut keys = [key(0), key(1)];
        keys.sort_by_key(|key| key.public().address);
        let [first, second] = keys;
        let believed = PublicKey { exchange: first.public().exchange, ..claimed };
        let mut greeter = Session::new(first, second.public(), [0; 32]);
        let mut greeted = Session::new(second, believed, [0; 32]);
        greeter.reopen(Duration::ZERO);
        assert!(greeted.receive(greeter.outgoing.remove(0)).is_ok());
        !greeted.outgoing.is_empty()
    };
    let first =
        [key(0).public(), key(1).public()].into_iter().min_by_key(|key| key.address).unwrap();
    assert!(answers(first) && !answers(PublicKey { address: [0; 32], ..first }));
}

#[test]
fn a_session_carries_long_messages_up_to_the_limit_and_needs_the_same_roster() {
    let exchange = |prologues: [u8; 2], lengths: &[usize]| {
        let mut ends =
            [0, 1].map(|i| Session::new(key(i), key(1 - i).public(), [prologues[i]; 32]));
        lengths.iter().for_each(|&length| ends[0].post(vec![7; length].into()));
        ends.iter_mut().for_each(|end| end.reopen(Duration::ZERO));
        let mut received = Vec::new();
        for from in [0, 1, 0, 1, 0] {
            for packet in std::mem::take(&mut ends[from].outgoing) {
                received.extend(ends[1 - from].receive(packet).ok()?.map(|bytes| bytes.len()));
            }
        }
        Some(received)
    };
    let lengths = [1, 60_000, 60_001, 200_000];
    assert_eq!(exchange([1, 1], &lengths), Some(lengths.to_vec()));
    assert_eq!(exchange([1, 2], &lengths), Some(Vec::new()));
    assert_eq!(exchange([1, 1], &[MAX_MESSAGE_BYTES + 1]), None);
}
