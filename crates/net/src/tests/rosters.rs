//! Reading rosters and keys, and finding out that rosters differ.

use std::sync::Arc;

use veilpath_core::{Graph, Sensor};

use super::fixtures::{graph, key, roster, round_of};
use super::world::World;
use crate::limits::{MAX_AGENTS, MAX_FRAME_BYTES, MAX_NAME_BYTES};
use crate::message::encode;
use crate::{Mocks, PublicKey, Roster, Round, SecretKey};

fn edited(from: &str, to: &str) -> String {
    let text = roster("r", Mocks::Dispatcher, 3).to_json();
    assert!(text.contains(from), "{text}");
    text.replacen(from, to, 1)
}

#[test]
fn parties_whose_rosters_differ_stop_and_say_in_what() {
    let edits = [
        ("\"k\": 2", "\"k\": 3", "k ("),
        ("\"round\": \"r\"", "\"round\": \"s\"", "the round ("),
        ("square:1", "disc:2", "the sensor of p0 ("),
        ("keep-k", "paper", "the refinement ("),
        ("\"p2\"", "\"q2\"", "the parties or their order ("),
    ];
    for (from, to, expected) in edits {
        let mut world = World::new(&round_of(roster("r", Mocks::Dispatcher, 3)), 1);
        world.parties[1].round = round_of(Roster::parse(&edited(from, to)).unwrap());
        world.run();
        for party in 0..4 {
            let failure = world.parties[party].outcome.clone().unwrap().unwrap_err();
            assert!(failure.is_bad_input() && failure.to_string().contains(expected), "{failure}");
        }
    }
}

#[test]
fn a_recorded_mismatch_cannot_stop_a_later_run() {
    let round = round_of(roster("r", Mocks::Dispatcher, 3));
    let mut world = World::new(&round, 1);
    world.parties[1].round = round_of(roster("s", Mocks::Dispatcher, 3));
    world.run();
    (world.parties[1].round, world.replays) = (round, 0.6);
    world.run();
    assert!(world.parties.iter().all(|party| party.outcome == Some(Ok(()))));
}

#[test]
fn a_roster_reads_back_as_the_same_round() {
    let mut written = roster("a \"round\"", Mocks::Independent, 1);
    let table = Sensor::Table([(0, 5), (7, 3)].into());
    written.add_agent("b", key(1).public(), &table, Some("fleet"));
    written.add_agent("c", key(2).public(), &table, Some("fleet"));
    let read = round_of(Roster::parse(&written.to_json()).unwrap());
    assert_eq!(read.digest, round_of(written).digest);
    assert!(read.views().sees(2, 0, 5) && !read.views().sees(2, 5, 0));
    assert_eq!([0, 1, 2].map(|agent| read.views().fleet(agent)), [0, 1, 1]);
}

#[test]
fn a_bad_roster_is_refused_with_its_cause() {
    let (first, second) = (key(0).public().to_string(), key(1).public().to_string());
    let secret = key(1).reveal();
    let with_exchange_key = |digits: &str| format!("{}{digits}", &second[..second.len() - 64]);
    let mut copy = key(0).public().exchange;
    let copied = with_exchange_key(&hex::encode(copy));
    // X25519 ignores the top bit, and 1 is a point of small order.
    copy[31] ^= 0x80;
    let disguised = with_exchange_key(&hex::encode(copy));
    let [zero, one] = ["00", "01"].map(|first| with_exchange_key(&format!("{first:0<64}")));
    let edits: [(&str, &str, &str); _] = [
        ("\"version\": 1", "\"version\": 3", "version 3 comes from a newer"),
        ("\"k\": 2", "\"k\": 0", "k is 0"),
        ("\"k\": 2", "\"k\": 99999", "too many"),
        ("\"k\": 2", "\"kk\": 2", "unknown field `kk`"),
        ("\"dispatcher\"", "\"secure\"", "need 3 dispatchers"),
        ("\"p1\"", "\"p0\"", "two parties are named"),
        ("\"p1\"", "\"\\u001b\"", "is not accepted"),
        (&second, &first, "the same key"),
        (&second, &copied, "the same key"),
        (&second, &disguised, "the same key"),
        (&second, &zero, "is damaged"),
        (&second, &one, "is damaged"),
        ("\"k\": 2", "\"k\": 2, \"starts\": {\"p9\": [0, 9]}", "is no vehicle"),
        ("\"k\": 2", "\"k\": 2, \"starts\": {\"p0\": []}", "not k vertices"),
        ("\"k\": 2", "\"k\": 2, \"starts\": {\"p0\": [0, 400]}", "not k vertices"),
        ("\"k\": 2", "\"k\": 2, \"starts\": {\"p0\": [0, 9], \"p2\": [1, 5]}", "p0 and p2"),
        (&second, &secret, "this is a secret key"),
        ("\"seconds\": 1.0", "\"seconds\": 1e30", "for planning"),
        ("square:1", "table:some.csv", "cannot be named here"),
        ("directed", "wide", "give one of"),
        ("\"typical_trips\": []", "\"typical_trips\": [[0, 400]]", "not on the map"),
    ];
    for (from, to, expected) in edits {
        let round = Roster::parse(&edited(from, to)).and_then(|roster| Round::new(roster, graph()));
        let error = round.err().expect(expected).to_string();
        assert!(error.contains(expected) && !error.contains(&secret[20..]), "{error}");
    }
    let other_map = Arc::new(Graph::from_ascii("...").unwrap());
    let error = Round::new(roster("r", Mocks::Pool, 1), other_map).err().unwrap();
    assert!(error.to_string().contains("the map differs"));
}

#[test]
fn the_summary_of_the_largest_roster_fits_in_a_frame() {
    let mut roster = Roster::new("r", &graph(), 1, Mocks::Independent);
    for agent in 0..MAX_AGENTS {
        let name = format!("{agent:0MAX_NAME_BYTES$}");
        roster.add_agent(&name, key(agent).public(), &Sensor::Sight(100.0 / 3.0), Some(&name));
    }
    assert!(encode(&round_of(roster).summary).len() + 200 < MAX_FRAME_BYTES);
}

#[test]
fn keys_read_back_and_the_secret_stays_out_of_debug() {
    let secret = key(0);
    assert_eq!(secret.reveal().parse::<SecretKey>().unwrap().public(), secret.public());
    assert_eq!(format!(" {}\r\n", secret.public()).parse::<PublicKey>().unwrap(), secret.public());
    assert_eq!(format!("{secret:?}"), format!("SecretKey {{ public: {:?}, .. }}", secret.public()));
    let newer = secret.reveal().replace("-1:", "-2:").parse::<SecretKey>();
    assert!(newer.unwrap_err().to_string().contains("newer version"));
}
