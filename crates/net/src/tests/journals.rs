//! A group is published once, across rounds too.

use veilpath_core::Sensor;
use veilpath_privacy::SecretRng;

use super::fixtures::{graph, key, roster, round_of, trip};
use super::party::Party;
use super::world::World;
use crate::{Mocks, Roster};

fn finished(mocks: Mocks) -> World {
    let mut roster = roster("first", mocks, 3);
    roster.set_tries(None);
    let mut world = World::new(&round_of(roster), 2);
    world.run();
    assert_eq!(world.parties[0].accepted.len(), 1);
    world
}

fn refusal(roster: Roster, number: usize, disk: Option<&[u8]>) -> String {
    let mut party = Party::new(&round_of(roster), 0);
    (party.trip, party.disk) = (trip(number), disk.map(<[u8]>::to_vec));
    party.role(SecretRng::insecure_from_seed(0)).err().expect("it is refused").to_string()
}

#[test]
fn a_round_that_replaces_another_reuses_the_groups() {
    let first = finished(Mocks::Secure);
    let mut second = World::new(&round_of(roster("second", Mocks::Independent, 3)), 5);
    (0..3).for_each(|agent| second.parties[agent].disk = first.parties[agent].disk.clone());
    second.run();
    let members = |world: &World| world.parties[0].accepted[0].problem.members().to_vec();
    assert_eq!(members(&first), members(&second));
}

#[test]
fn a_dispatcher_draws_nothing_for_agents_that_keep_their_groups() {
    for mocks in [Mocks::Dispatcher, Mocks::Secure] {
        let first = finished(mocks);
        for keepers in [3, 2] {
            let mut second = World::new(&round_of(roster("second", mocks, 3)), 5);
            (0..keepers)
                .for_each(|agent| second.parties[agent].disk = first.parties[agent].disk.clone());
            second.run();
            assert!(second.heard.take().iter().all(|(from, ..)| *from < 3));
            match keepers {
                3 => assert!(second.parties.iter().all(|party| party.outcome == Some(Ok(())))),
                _ => assert!(second.failure(2).contains("p0, p1 kept a group")),
            }
        }
    }
}

#[test]
fn a_changed_trip_k_or_sensor_is_refused() {
    let disk = finished(Mocks::Dispatcher).parties.remove(0).disk;
    let changed = |k, radius| {
        let mut roster = Roster::new("first", &graph(), k, Mocks::Independent);
        roster.add_agent("p0", key(0).public(), &Sensor::Square(radius), None);
        roster
    };
    assert!(refusal(changed(2, 1.0), 1, disk.as_deref()).contains("the trip has changed"));
    assert!(refusal(changed(3, 1.0), 0, disk.as_deref()).contains("k has changed"));
    assert!(refusal(changed(2, 2.0), 0, disk.as_deref()).contains("the sensor of p0 has changed"));
    assert!(refusal(changed(2, 1.0), 0, Some(b"{\"version\":3}")).contains("version 3"));
    let secret = String::from_utf8(disk.unwrap()).unwrap().replace("\"real\":", "\"real\":-777");
    let error = refusal(changed(2, 1.0), 0, Some(secret.as_bytes()));
    assert!(error.contains("damaged at line 1") && !error.contains("-777"), "{error}");
}

#[test]
fn shares_that_were_sent_bind_an_agent_to_its_trip() {
    let mut world = World::new(&round_of(roster("r", Mocks::Secure, 2)), 1);
    world.run_only([0]);
    let refusal = refusal(roster("r", Mocks::Secure, 2), 5, world.parties[0].disk.as_deref());
    assert!(refusal.contains("shares that were sent"), "{refusal}");
}

#[test]
fn secure_selection_refuses_a_trip_that_no_mock_could_be() {
    let mut listed = roster("r", Mocks::Secure, 2);
    listed.set_typical_trips(&(0..20).map(trip).collect::<Vec<_>>());
    listed.set_tries(None);
    let mut world = World::new(&round_of(listed.clone()), 1);
    world.run();
    let members = world.parties[0].accepted[0].problem.members();
    assert!(members.iter().all(|&member| (0..20).any(|number| trip(number) == member)));

    listed.set_typical_trips(&(1..20).map(trip).collect::<Vec<_>>());
    assert!(refusal(listed, 0, None).contains("would stand out"));
}
