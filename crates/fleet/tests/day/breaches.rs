//! A fleet drives nothing once traffic has broken a rule.

use veilpath_fleet::{Delays, Fleet, Output};
use veilpath_privacy::SecretRng;
use veilpath_traffic::{Action, Notice, Report, Request};

use crate::sites::Site;

const REQUEST: Request = Request { group: 0, class: 2, offset: 0 };

/// A hall five wide. Group 0 is on 0 and 1, and has asked for 13 and 14. Group 1 is on 2 and 10.
fn fleet() -> Fleet {
    let site = Site::drawn("..... ..... .....", &[vec![0, 1], vec![2, 10], vec![13, 14]], 2);
    let cover = (Delays::default(), SecretRng::insecure_from_seed(0));
    let mut fleet = Fleet::new(site.layout, &[(0, 0)], Box::new(|_, _| 1), cover).unwrap();
    fleet.order(0, 14).unwrap();
    assert!(fleet.poll(0) == [Output::Report(Report::Request(REQUEST))]);
    fleet.hear(&Notice::Heard(Report::Request(REQUEST))).unwrap();
    fleet
}

fn moves(moves: &[(usize, &[u32])]) -> Notice {
    Notice::Step(moves.iter().map(|&(group, to)| (group, Action::Move(to.into()))).collect())
}

fn shuffle(group: usize, stations: [u32; 2]) -> Notice {
    let (row, stations) = ([0, 1].into(), stations.into());
    Notice::Step(vec![(group, Action::Shuffle { row, stations, is_order: group == 0 })])
}

#[test]
fn each_kind_of_breach_stops_the_fleet() {
    for (notice, fault) in [
        (moves(&[(0, &[6, 1])]), "leaves the lanes"),
        (moves(&[(0, &[5, 99])]), "leaves the lanes"),
        (moves(&[(0, &[5])]), "no single move"),
        (moves(&[(0, &[5, 1]), (0, &[5, 6])]), "no single move"),
        (moves(&[(2, &[5, 1])]), "does not exist"),
        (moves(&[(0, &[1, 0])]), "swaps"),
        (moves(&[(0, &[5, 2]), (1, &[3, 10])]), "follows"),
        (moves(&[(0, &[5, 1]), (1, &[2, 5])]), "meets"),
        (shuffle(1, [2, 10]), "without standing in a row"),
        (shuffle(0, [2, 10]), "did not ask for"),
        (shuffle(0, [14, 14]), "did not ask for"),
        (Notice::Step(vec![(0, Action::Arrive)]), "where it was not bound"),
        (Notice::Heard(Report::Completed { group: 1, count: 1 }), "ahead of the plan"),
        (Notice::Heard(Report::Completed { group: 0, count: 1 }), "never made"),
        (Notice::Heard(Report::Request(Request { class: 1, ..REQUEST })), "never made"),
        (Notice::Heard(Report::Request(Request { group: 1, class: 3, offset: 0 })), "cannot reach"),
    ] {
        let mut fleet = fleet();
        let error = fleet.hear(&notice).unwrap_err().to_string();
        assert!(error.contains(fault), "{notice:?}: {error}");
        assert!(fleet.hear(&moves(&[(0, &[5, 6])])).is_err() && fleet.poll(1).is_empty());
    }
}

#[test]
fn a_move_waits_until_the_other_group_has_left() {
    let mut fleet = fleet();
    for notice in [moves(&[(1, &[3, 10])]), moves(&[(0, &[1, 2])])] {
        fleet.hear(&notice).unwrap();
    }
    assert!(fleet.poll(50).is_empty());
    fleet.hear(&Notice::Heard(Report::Completed { group: 1, count: 1 })).unwrap();
    assert!(fleet.poll(51) == [Output::Drive(0, 1)]);
}
