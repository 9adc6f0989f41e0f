//! From one round to the next: when a vehicle may start, and who may be left out.

use std::rc::Rc;

use serde_json::{Value, json};
use veilpath_core::{Member, Sensor, Stage, check};
use veilpath_privacy::SecretRng;
use veilpath_zones::{RefineOptions, refine};

use super::fixtures::{graph, key, plan, roster, roster_of, round_of, trip};
use super::site::Site;
use super::world::World;
use crate::drawing::surround;
use crate::message::PeerMessage;
use crate::standing::fenced;
use crate::{Mocks, Remedy, Roster};

/// Nothing that p2 says gets through, from the first message that `first_lost` matches.
fn cut_uplink(world: &mut World, first_lost: fn(&PeerMessage) -> bool) {
    let is_cut = std::cell::Cell::new(false);
    world.tamper = Rc::new(move |from, _, message| {
        is_cut.set(is_cut.get() || from == 2 && first_lost(&message));
        (from != 2 || !is_cut.get()).then_some(message)
    });
}

fn mend(world: &mut World) {
    world.tamper = Rc::new(|_, _, message| Some(message));
}

fn may_start(site: &Site) -> Vec<bool> {
    site.world.parties[..site.vehicles].iter().map(|party| party.may_start).collect()
}

fn advice(site: &Site, agent: usize) -> Option<Remedy> {
    site.world.parties[agent].refusal.as_ref().expect("it is refused").advice().cloned()
}

fn refusal(site: &Site, agent: usize) -> String {
    site.world.parties[agent].refusal.as_ref().expect("it is refused").to_string()
}

/// A site whose first round ended with p2's uplink cut from that message on.
fn after_a_cut(first_lost: fn(&PeerMessage) -> bool) -> Site {
    let mut site = Site::new(Mocks::Classes, 3, 1);
    cut_uplink(&mut site.world, first_lost);
    site.run(&site.rounds[0].clone(), &[]);
    mend(&mut site.world);
    site
}

fn is_signature(message: &PeerMessage) -> bool {
    matches!(message, PeerMessage::Endorsement(_))
}

fn is_confirmation(message: &PeerMessage) -> bool {
    matches!(message, PeerMessage::Confirmations(_))
}

#[test]
fn every_member_goes_on_from_where_it_ended_however_mocks_are_chosen() {
    for &mocks in Mocks::ALL {
        let mut site = Site::new(mocks, 2, 3);
        (0..3).for_each(|_| drop(site.go_on()));
        let rounds = &site.world.parties[0].accepted;
        for [before, after] in rounds.array_windows() {
            for (old, new) in before.problem.groups().zip(after.problem.groups()) {
                assert!(
                    new.iter().all(|new| old.iter().any(|old| old.goal == new.start)),
                    "{mocks:?}"
                );
            }
        }
        assert_eq!(rounds.len(), 3);
    }
}

#[test]
fn a_vehicle_stands_for_a_round_and_returns_however_mocks_are_chosen() {
    for &mocks in Mocks::ALL {
        let mut site = Site::new(mocks, 3, 3);
        site.go_on();
        let without = site.roster_by(0, &[0, 1]);
        site.run(&without, &[]);
        assert_eq!(advice(&site, 0), Some(Remedy::AssureStopped("p2".into())), "{mocks:?}");
        site.run(&without, &[2]);
        assert!(site.drive(&without), "{mocks:?}: {}", site.world.troubles());
        site.go_on();
    }
}

#[test]
fn a_new_vehicle_joins_those_that_go_on_however_mocks_are_chosen() {
    for &mocks in Mocks::ALL {
        let mut site = Site::new(mocks, 3, 3);
        let first = site.roster(None, &[0, 1]).unwrap();
        site.run(&first, &[]);
        assert!(site.drive(&first), "{mocks:?}: {}", site.world.troubles());
        site.go_on();
        assert_eq!(site.world.parties[2].accepted[0].problem.groups().len(), 3);
    }
}

#[test]
fn an_agent_whose_signature_is_lost_may_not_start_and_is_planned_around() {
    let mut site = after_a_cut(is_signature);
    assert_eq!(site.world.parties[2].accepted.len(), 1);
    assert_eq!(may_start(&site), [false; 3]);

    let blind = site.roster(None, &[0, 1]).unwrap();
    site.run(&blind, &[]);
    assert_eq!(advice(&site, 0), Some(Remedy::ListStanding("p2".into())));

    let replacement = site.roster_by(1, &[0, 1]);
    site.run(&replacement, &[]);
    let written = site.world.parties[0].written.clone().unwrap();
    assert!(written.plan.paths()[4..].iter().all(|path| path.len() == 1));
    assert_eq!(may_start(&site), [true, true, false]);

    site.run(&site.rounds[0].clone(), &[]);
    assert!((0..2).all(|agent| refusal(&site, agent).contains("is superseded")));
    assert_eq!(may_start(&site), [true, true, false]);
    assert!(site.drive(&replacement));
    site.go_on();
}

#[test]
fn an_agent_whose_confirmation_is_lost_is_named_and_cannot_simply_be_left_out() {
    let mut site = after_a_cut(is_confirmation);
    assert_eq!(may_start(&site), [false, false, true]);
    assert!(site.world.failure(0).contains("a confirmation of the plan from p2"));
    assert_eq!(site.world.parties[0].record.as_ref().unwrap().unconfirmed(), ["p2"]);

    let replacement = site.roster_by(0, &[0, 1]);
    site.run(&replacement, &[]);
    assert_eq!(advice(&site, 1), Some(Remedy::AssureStopped("p2".into())));
    site.run(&replacement, &[2]);
    site.run_only(&[2]);
    assert!(refusal(&site, 2).contains("is superseded"));
    assert_eq!(may_start(&site), [true, true, false]);
}

#[test]
fn an_agent_stands_down_only_where_its_vehicle_can_be() {
    let mut site = after_a_cut(is_confirmation);
    // Only p2 has completed the round, so p0 has had no path on which to reach its goal.
    let mut next = roster_of("1", Mocks::Classes, &[1, 2], 3);
    next.continue_from(site.world.parties[2].record.as_ref().unwrap(), &[]).unwrap();
    assert!(!site.world.parties[0].stand_down(&round_of(next), &[]));

    let without = site.roster_by(0, &[0, 1]);
    assert!(site.world.parties[2].stand_down(&without, &[]));
    let back = site.roster_by(0, &[0, 1, 2]);
    site.run(&back, &[]);
    assert!(
        !site.world.parties[2].stand_down(&without, &[]),
        "an old roster takes a new path away"
    );
    assert!(site.drive(&back));
}

#[test]
fn a_roster_that_follows_a_replaced_round_is_refused() {
    let mut site = Site::new(Mocks::Classes, 3, 1);
    site.run(&site.rounds[0].clone(), &[]);
    let without = site.roster_by(0, &[0, 1]);
    site.run(&without, &[2]);
    assert!(site.drive(&without));
    // The stopped vehicle's record has it on a goal that it never reached.
    let mut next = roster("2", Mocks::Classes, 2);
    next.continue_from(site.world.parties[2].record.as_ref().unwrap(), &[]).unwrap();
    site.run(&round_of(next), &[]);
    assert!(refusal(&site, 0).contains("p2 is not where this roster says"));
}

#[test]
fn a_stopped_vehicle_of_a_pool_is_not_taken_to_have_changed_places_with_its_mock() {
    let mut site = Site::new(Mocks::Pool, 2, 1);
    let swap = |number| {
        let Member { start, goal } = trip(number);
        [[start, goal], [goal, start]]
    };
    let mut groups = [swap(0), swap(1)];
    groups.iter_mut().for_each(|group| group.sort_by_key(|it| graph().cell(it[0])));
    site.world.parties[2].disk = Some(json!({ "version": 1, "groups": groups }).to_string().into());
    site.world.run();
    let start = site.world.parties[1].written.as_ref().unwrap().path()[0];
    let without = site.roster_by(0, &[0]);
    site.run(&without, &[1]);
    assert!(site.drive(&without), "{}", site.world.troubles());
    site.go_on();
    assert_eq!(site.world.parties[1].written.as_ref().unwrap().path()[0], start);
}

#[test]
fn a_late_agent_fetches_from_a_record_after_the_others_have_gone() {
    let mut site = after_a_cut(is_confirmation);
    let record = site.world.parties[2].record.clone().unwrap();
    let mut forged = record.clone();
    forged.confirmations[2].signature = forged.confirmations[1].signature;
    site.world.parties[0].fetched = Some(forged);
    site.run_only(&[0]);
    assert!(refusal(&site, 0).contains("a false signature"));

    for agent in 0..2 {
        site.world.parties[agent].fetched = Some(record.clone());
        site.run_only(&[agent]);
    }
    assert_eq!(may_start(&site), [true; 3]);
    let text = |agent: usize| serde_json::to_string(&site.world.parties[agent].record).unwrap();
    assert_eq!(text(0), text(2));
}

#[test]
fn nobody_may_start_while_one_agent_cannot_write() {
    let mut site = Site::new(Mocks::Classes, 3, 1);
    site.world.parties[1].can_write = false;
    site.run(&site.rounds[0].clone(), &[]);
    assert_eq!(may_start(&site), [false; 3]);
    assert_eq!(site.world.failure(0), "p1 stopped the round: it cannot write the plan");
    site.go_on();
}

#[test]
fn with_classes_a_replacing_round_takes_another_goal_until_a_round_is_complete() {
    let mut site = after_a_cut(is_signature);
    site.change_goal(0);
    site.run(&site.rounds[0].clone(), &[]);
    assert!(refusal(&site, 0).contains("the trip has changed"));
    let replacement = site.roster_by(0, &[0, 1, 2]);
    site.run(&replacement, &[]);
    let party = &site.world.parties[0];
    assert_eq!(party.written.as_ref().unwrap().path().last(), Some(&party.trip.goal));
    assert_eq!(may_start(&site), [true; 3]);

    site.change_goal(0);
    let another = site.roster_by(0, &[0, 1, 2]);
    site.run(&another, &[]);
    assert!(refusal(&site, 0).contains("the trip has changed"));
}

#[test]
fn an_earlier_round_is_completed_only_with_the_goal_that_it_had() {
    let mut site = after_a_cut(is_confirmation);
    let (first, second) = (site.rounds[0].clone(), site.roster_by(0, &[0, 1, 2]));
    site.assign(0, &second);
    site.change_goal(0);
    site.run_only(&[0]);
    for is_the_old_goal in [false, true] {
        site.assign(0, &first);
        site.world.parties[0].fetched = site.world.parties[2].record.clone();
        site.run_only(&[0]);
        assert_eq!(site.world.parties[0].may_start, is_the_old_goal);
        site.change_goal(0);
    }
}

/// Five vehicles, of which p3 and p4 are in no round yet.
fn with_newcomers() -> Site {
    Site::beginning_with(&round_of(roster("0", Mocks::Classes, 3)), 5, 1)
}

#[test]
fn new_vehicles_make_no_majority() {
    let mut site = with_newcomers();
    site.world.tamper = Rc::new(|_, _, message| Some(message).filter(|it| !is_signature(it)));
    site.run(&site.rounds[0].clone(), &[]);
    let all = site.roster_by(0, &[0, 1, 2, 3, 4]);
    site.run(&all, &[]);
    mend(&mut site.world);
    let with_new = site.roster_by(0, &[0, 3, 4]);
    site.run(&with_new, &[]);
    assert!(refusal(&site, 0).contains("half of the vehicles or more"));
    assert_eq!(may_start(&site), [false; 5]);
}

#[test]
fn new_vehicles_know_of_no_other_that_it_stands() {
    let mut site = with_newcomers();
    let first = site.rounds[0].clone();
    site.run(&first, &[]);
    assert!(site.drive(&first));
    let without_one = site.roster_by(0, &[0, 1, 3, 4]);
    site.run(&without_one, &[]);
    assert!(
        [3, 4].iter().all(|&new| advice(&site, new) == Some(Remedy::AssureStopped("p2".into())))
    );
}

#[test]
fn an_agent_does_not_stand_down_for_a_roster_that_omits_a_vehicle_that_has_joined() {
    let mut site = with_newcomers();
    site.run(&site.rounds[0].clone(), &[]);
    let joined = site.roster_by(0, &[0, 1, 3]);
    site.run(&joined, &[2]);
    assert_eq!(may_start(&site), [true, true, false, true, false]);
    // The record of p2 is older than the new vehicle.
    let stale = site.roster_by(2, &[2]);
    assert!(!site.world.parties[0].stand_down(&stale, &[]));
    assert!(site.world.parties[0].stand_down(&stale, &["p3".into()]));
}

#[test]
fn a_vehicle_that_has_signed_another_round_is_not_known_to_stand() {
    let mut site = with_newcomers();
    site.run(&site.rounds[0].clone(), &[]);
    site.world.tamper = Rc::new(|_, _, message| Some(message).filter(|it| !is_signature(it)));
    let all = site.roster_by(0, &[0, 1, 2, 3, 4]);
    site.run(&all, &[]);
    let without_one = site.roster_by(3, &[0, 1, 3, 4]);
    site.run(&without_one, &[]);
    assert!(refusal(&site, 3).contains("has not told this agent that it stands"));
}

#[test]
fn a_vehicle_that_was_never_heard_must_be_off_the_map() {
    let mut site = after_a_cut(|_| true);
    let record = site.world.parties[0].record.clone();
    let expected = Remedy::AssureRemoved("p2".into());
    assert_eq!(site.roster(record.as_ref(), &[0, 1]).err().unwrap().advice(), Some(&expected));
    let plain = site.roster(None, &[0, 1]).unwrap();
    site.run(&plain, &[]);
    assert_eq!(advice(&site, 0), Some(expected));
    site.remove(2);
    site.run(&plain, &[]);
    assert!(site.drive(&plain));
}

#[test]
fn a_trip_that_was_not_driven_never_gets_a_second_group() {
    let mut site = Site::new(Mocks::Dispatcher, 3, 3);
    cut_uplink(&mut site.world, is_signature);
    site.run(&site.rounds[0].clone(), &[]);
    mend(&mut site.world);
    let (undriven, group) =
        (site.world.parties[2].trip, site.world.parties[2].journal()["group"].clone());
    let without = site.roster_by(0, &[0, 1]);
    site.run(&without, &[]);
    assert!(site.drive(&without), "{}", site.world.troubles());

    // It begins the next round with another goal, and goes back to the old one.
    let next = site.roster_by(0, &[0, 1, 2]);
    site.assign(2, &next);
    site.run_only(&[2]);
    site.world.parties[2].trip = undriven;
    site.run_only(&[2]);
    assert!(refusal(&site, 2).contains("a group was published for this very trip"));

    site.mocks = Mocks::Independent;
    let alone = site.roster_by(0, &[0, 1, 2]);
    site.assign(2, &alone);
    site.run_only(&[2]);
    assert_eq!(site.world.parties[2].journal()["group"], group);
}

#[test]
fn a_drawn_group_is_not_followed_by_the_rotations_of_its_trip() {
    let mut site = Site::new(Mocks::Independent, 1, 3);
    site.run(&site.rounds[0].clone(), &[]);
    // Others have driven a round in which it stood on stations of one class.
    let (party, starts) = (&mut site.world.parties[0], [0, 10].map(|it| trip(it).start));
    let mut journal = party.journal();
    journal["group"] =
        json!({ "members": [[starts[0], party.trip.goal], [starts[1], 0]], "real": 0 });
    party.disk = Some(journal.to_string().into());
    let mut later: Value = serde_json::from_str(&roster("1", Mocks::Classes, 1).to_json()).unwrap();
    (later["rounds_before"], later["starts"]) = (1.into(), json!({ "p0": starts }));
    party.assign(&round_of(Roster::parse(&later.to_string()).unwrap()));
    party.continues = true;
    site.world.run();
    assert!(refusal(&site, 0).contains("a group was published for this very trip"));
}

#[test]
fn the_mocks_of_a_new_vehicle_start_clear_of_the_groups_that_go_on() {
    let mut roster: Value =
        serde_json::from_str(&roster("r", Mocks::Independent, 9).to_json()).unwrap();
    for agent in 1..9 {
        roster["starts"][format!("p{agent}")] = json!([agent, agent + 10].map(|it| trip(it).start));
    }
    let (round, rng) = (
        round_of(Roster::parse(&roster.to_string()).unwrap()),
        &mut SecretRng::insecure_from_seed(1),
    );
    for _ in 0..40 {
        let group = surround(&round, &[(0, trip(0).into())], rng).unwrap().groups.remove(0);
        let mut fixed =
            (1..9).flat_map(|agent| round.starts(agent).iter().map(move |&v| (agent, v)));
        assert!(
            !fixed.any(|(agent, v)| group
                .iter()
                .any(|it| round.views().conflict(0, it[0], agent, v)))
        );
    }
}

#[test]
fn an_agent_that_draws_alone_is_warned_under_its_own_number() {
    let mut roster = roster("r", Mocks::Independent, 3);
    let typical = (5..20).flat_map(|from| (5..20).map(move |to| (trip(from), trip(to))));
    let typical = typical.map(|(from, to)| Member { start: from.start, goal: to.goal });
    roster.set_typical_trips(&Vec::from_iter(typical));
    let rng = &mut SecretRng::insecure_from_seed(1);
    let unlike = Member { start: 0, goal: 1 };
    let warnings = surround(&round_of(roster), &[(2, unlike.into())], rng).unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.contains("agents [2]")), "{warnings:?}");
}

#[test]
fn a_minority_cannot_go_on_by_itself() {
    let mut site = after_a_cut(|message| matches!(message, PeerMessage::Reveal { .. }));
    let alone = site.roster_by(2, &[2]);
    site.run(&alone, &[]);
    assert!(refusal(&site, 2).contains("half of the vehicles or more"));
    site.run(&alone, &[0, 1]);
    // Having been stopped, the other two no longer count as a majority.
    let rival = site.roster_by(0, &[0, 1]);
    site.run(&rival, &[]);
    assert!(refusal(&site, 0).contains("half of the vehicles or more"));
    assert!(site.drive(&alone));
}

#[test]
fn a_folder_is_continued_once_and_its_round_is_then_refused() {
    let mut site = Site::new(Mocks::Classes, 2, 1);
    let first = site.go_on();
    let (old_trip, stale) = (site.world.parties[0].trip, site.roster_by(0, &[0, 1]));
    let second = site.go_on();
    site.run(&first, &[]);
    assert!(refusal(&site, 0).contains("is superseded"));

    let third = site.roster_by(0, &[0, 1]);
    site.world.parties[0].assign(&third);
    site.run_only(&[0]);
    assert_eq!(advice(&site, 0), Some(Remedy::GiveEarlierFolder));
    site.world.parties[0].continues = true;
    site.run_only(&[0]);
    assert!(refusal(&site, 0).contains("does not start where the vehicle is"));

    let party = &mut site.world.parties[0];
    (party.disk, party.trip) = (party.shelf.get("0").cloned(), old_trip);
    for (round, continues, expected) in [
        (first, false, "trip is over"),
        (second, true, "already gone on"),
        (stale, true, "already gone on"),
    ] {
        site.world.parties[0].assign(&round);
        site.world.parties[0].continues = continues;
        site.run_only(&[0]);
        assert!(refusal(&site, 0).contains(expected), "{}", refusal(&site, 0));
    }
    // The second folder is deleted, and the same command is run again.
    site.world.parties[0].shelf.clear();
    site.run_only(&[0]);
    assert!(refusal(&site, 0).contains("whose journal is gone"));
}

#[test]
fn a_removed_vehicle_frees_its_places_once_each_agent_is_told() {
    let mut site = after_a_cut(is_signature);
    let mut roster = roster("1", Mocks::Classes, 2);
    roster.replace(site.world.parties[0].record.as_ref().unwrap(), &["p2".into()]).unwrap();
    site.run(&round_of(roster), &[]);
    assert_eq!(advice(&site, 0), Some(Remedy::ListStanding("p2".into())));
    site.remove(2);
    site.world.parties.iter_mut().for_each(|party| party.assurances.removed = vec!["p2".into()]);
    site.run_only(&[0, 1]);
    assert_eq!(site.world.parties[0].written.as_ref().unwrap().plan.paths().len(), 4);
    assert_eq!(may_start(&site), [true, true, false]);
}

#[test]
fn a_dispatcher_of_the_last_round_does_not_end_the_next() {
    let mut site = Site::new(Mocks::Secure, 2, 3);
    let first = site.go_on();
    let second = site.roster_by(0, &[0, 1]);
    // It has no record that the last round is over, so it logs in.
    site.world.parties[2].disk = None;
    [0, 1, 3, 4].into_iter().for_each(|party| site.assign(party, &second));
    site.world.change_over = Some((2, second.clone()));
    site.run_only(&[0, 1, 2, 3, 4]);
    assert!(site.world.parties[0].notices[0].contains("waiting for p2 to come to this round"));
    assert!(site.drive(&second), "{}", site.world.troubles());

    site.assign(3, &first);
    site.world.recorded.clear();
    site.run_only(&[3]);
    assert_eq!(site.world.parties[3].outcome, Some(Ok(())));
}

#[test]
fn a_vehicle_with_a_size_keeps_clear_of_a_standing_friend() {
    let frame = veilpath_core::Frame { origin: [0.0; 2], yaw: 0.0, cell_size: 1.0 };
    let floor = veilpath_core::Graph::clone(&graph()).with_frame(frame);
    let floor = std::sync::Arc::new(floor.with_vehicle_radius(0.8).unwrap());
    let mut roster = Roster::new("r", &floor, 1, Mocks::Independent);
    for agent in 0..3 {
        roster.add_agent(
            &format!("p{agent}"),
            key(agent).public(),
            &Sensor::Square(0.0),
            Some("f"),
        );
    }
    // The two that drive meet head-on, and their straight ways lead over the third.
    let members = [[200, 219], [219, 200], [205, 205]].map(|it| crate::message::member(&it));
    let views = crate::Round::new(roster, floor).unwrap().views().clone();
    let problem = veilpath_core::Problem::new(views, 1, members.to_vec()).unwrap();
    assert!(problem.graph().excludes(205, 226));
    let planned = plan(&fenced(&problem, 2).unwrap(), 0);
    check(&problem, &planned, Stage::Planned).unwrap();
    assert_eq!(planned.cost(2), 0);
}

#[test]
fn standing_members_stay_through_planning_and_refinement_whatever_the_sensors() {
    for sensor in [Sensor::Square(0.0), Sensor::Square(2.0), Sensor::Hops(2), Sensor::Sight(2.5)] {
        let mut roster = Roster::new("r", &graph(), 1, Mocks::Independent);
        for (agent, fleet) in [Some("f"), None, Some("f")].into_iter().enumerate() {
            roster.add_agent(&format!("p{agent}"), key(agent).public(), &sensor, fleet);
        }
        // The first starts beside its standing friend, and the second's straight way leads over it.
        let members = [[211, 5], [200, 219], [210, 210]].map(|it| crate::message::member(&it));
        let views = round_of(roster).views().clone();
        let problem = veilpath_core::Problem::new(views, 1, members.to_vec()).unwrap();
        let planned = plan(&fenced(&problem, 2).unwrap(), 0);
        check(&problem, &planned, Stage::Planned).unwrap();
        let refined = refine(problem.views(), 1, &planned, &RefineOptions::default()).unwrap().plan;
        assert!(planned.cost(2) == 0 && refined.cost(2) == 0 && refined.cost(1) > 19);
    }
}
