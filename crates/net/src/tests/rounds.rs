//! From one round to the next: when a vehicle may start, and who may be left out.

use std::rc::Rc;

use veilpath_core::{Sensor, Stage, check};
use veilpath_zones::{RefineOptions, refine};

use super::fixtures::{graph, key, plan, roster, round_of};
use super::site::Site;
use super::world::World;
use crate::message::Message;
use crate::standing::fenced;
use crate::{Mocks, Remedy, Roster};

/// Nothing that p2 says gets through, from the first message that `first_lost` matches.
fn cut_uplink(world: &mut World, first_lost: fn(&Message) -> bool) {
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
fn after_a_cut(first_lost: fn(&Message) -> bool) -> Site {
    let mut site = Site::new(Mocks::Classes, 3, 1);
    cut_uplink(&mut site.world, first_lost);
    site.run(&site.rounds[0].clone(), &[]);
    mend(&mut site.world);
    site
}

fn is_signature(message: &Message) -> bool {
    matches!(message, Message::Endorsement(_))
}

fn is_confirmation(message: &Message) -> bool {
    matches!(message, Message::Confirmations(_))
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
    assert_eq!(may_start(&site), [true, true, false]);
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
fn a_minority_cannot_go_on_by_itself() {
    let mut site = after_a_cut(|message| matches!(message, Message::Reveal { .. }));
    let alone = site.roster_by(2, &[2]);
    site.run(&alone, &[]);
    assert!(refusal(&site, 2).contains("half of the vehicles or more"));
    site.run(&alone, &[0, 1]);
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
}

#[test]
fn a_removed_vehicle_frees_its_places_once_each_agent_is_told() {
    let mut site = after_a_cut(is_signature);
    let mut roster = roster("1", Mocks::Classes, 2);
    roster.replace(site.world.parties[0].record.as_ref().unwrap(), &["p2".into()]).unwrap();
    site.run(&round_of(roster), &[]);
    assert_eq!(advice(&site, 0), Some(Remedy::ListStanding("p2".into())));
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
