//! Agents that break the protocol are caught, and nobody accepts what they should not.

use std::cell::OnceCell;
use std::rc::Rc;
use std::time::Duration;

use veilpath_core::Vertex;

use super::fixtures::{key, roster, round_of};
use super::world::World;
use crate::Mocks;
use crate::agent::{plan_id, propose};
use crate::keys::digest;
use crate::message::{Pair, PeerMessage, Proposal};

const AGENTS: usize = 4;

type Change = fn(usize, &mut Vec<Vec<Vertex>>);

fn world() -> World {
    World::new(&round_of(roster("r", Mocks::Dispatcher, AGENTS)), 7)
}

fn besides(forger: usize) -> impl Iterator<Item = usize> {
    (0..AGENTS).filter(move |&agent| agent != forger)
}

/// The first planner vouches for the plan that `change` makes for each agent, and endorses none.
/// Returns the world after the run, and that planner.
fn with_forged_plans(change: Change) -> (World, usize) {
    let mut world = world();
    let (round, heard) = (world.parties[0].round.clone(), world.heard.clone());
    let group = move |agent| {
        heard.borrow().iter().find_map(|(sender, _, message)| match message {
            PeerMessage::Group { members, .. } if *sender == agent => Some(members.clone()),
            _ => None,
        })
    };
    let forger = Rc::new(OnceCell::new());
    let noted = forger.clone();
    world.tamper = Rc::new(move |from, to, message| match message {
        PeerMessage::Proposal(mut proposal) if *noted.get_or_init(|| from) == from => {
            let members: Vec<Pair> = (0..AGENTS).flat_map(&group).flatten().collect();
            change(to, &mut proposal.paths);
            let plan_id = plan_id(&round, &members, &proposal.paths);
            Some(PeerMessage::Proposal(propose(&key(from), 0, &plan_id, proposal.paths)))
        }
        PeerMessage::Endorsement(_) if noted.get() == Some(&from) => None,
        message => Some(message),
    });
    world.run();
    assert!(world.parties.iter().all(|party| party.accepted.is_empty()));
    (world, *forger.get().unwrap())
}

#[test]
fn an_invalid_plan_is_refused_and_its_planner_named() {
    let changes: [Change; 5] = [
        |_, paths| paths[0] = vec![paths[0][0], paths[0][paths[0].len() - 1]],
        |_, paths| paths[1].truncate(1),
        |_, paths| paths[2][1] = u32::MAX,
        |_, paths| paths.clear(),
        |_, paths| paths.swap(0, 7),
    ];
    for change in changes {
        let (world, forger) = with_forged_plans(change);
        for agent in besides(forger) {
            let expected = format!("replaces p{forger} as planner: its plan is invalid");
            assert!(world.parties[agent].notices[0].contains(&expected));
            assert!(world.failure(agent).contains(&format!("from p{forger}")));
        }
    }
}

#[test]
fn a_planner_that_sends_different_valid_plans_is_caught() {
    let (world, forger) = with_forged_plans(|to, paths| {
        paths.iter_mut().for_each(|path| *path = [vec![path[0]; to % 2], path.clone()].concat());
    });
    for agent in besides(forger) {
        let failure = world.failure(agent);
        assert!(failure.contains(&format!("p{forger} sent different plans")), "{failure}");
    }
}

#[test]
fn other_lies_stop_the_round_and_name_their_source() {
    type Lie = fn(usize, &mut PeerMessage);
    let lies: [(&str, Lie); _] = [
        ("p0 sent a plan that the planning agent has not signed", |_, message| {
            if let PeerMessage::Endorsement(endorsement) = message {
                endorsement.by_planner = endorsement.by_sender;
            }
        }),
        ("has seen other groups", |to, message| {
            if let (1, PeerMessage::Group { members, .. }) = (to, message) {
                members[0][1] ^= 1;
            }
        }),
        ("p0 published a malformed group", |_, message| {
            if let PeerMessage::Group { members, .. } = message {
                members.reverse();
            }
        }),
        ("p0 revealed a lot that it had not committed to", |_, message| {
            if let PeerMessage::Reveal { lot, .. } = message {
                lot[0] ^= 1;
            }
        }),
        ("p0 sent a forged signature", |_, message| {
            if let PeerMessage::Endorsement(endorsement) = message {
                endorsement.by_sender = key(1).sign(&endorsement.plan_id);
            }
        }),
        ("p0 passed on a forged signature", |_, message| {
            if let PeerMessage::Endorsement(endorsement) = message {
                *message = PeerMessage::Certificate(vec![endorsement.by_sender; AGENTS]);
            }
        }),
        ("p0 stopped the round: \\u{1b}[2J", |_, message| {
            if let PeerMessage::Reveal { .. } = message {
                *message = PeerMessage::Stop { reason: "\x1b[2J".into(), is_bad_input: false };
            }
        }),
    ];
    for (expected, lie) in lies {
        let mut world = world();
        world.tamper = Rc::new(move |from, to, mut message| {
            (from == 0).then(|| lie(to, &mut message));
            Some(message)
        });
        world.run();
        for agent in besides(0) {
            assert!(world.failure(agent).contains(expected), "{}", world.failure(agent));
            assert!(world.parties[agent].accepted.is_empty());
        }
    }
}

#[test]
fn nobody_starts_on_a_forged_confirmation_or_one_of_another_refinement() {
    for (signer, expected) in
        [(1, "p0 sent a forged confirmation"), (0, "p0 has refined the plan differently")]
    {
        let mut world = world();
        let roster = world.parties[0].round.digest;
        world.tamper = Rc::new(move |from, _, mut message| {
            if let (0, PeerMessage::Confirmations(all)) = (from, &mut message) {
                all[0].refined_id[0] ^= 1;
                all[0].signature =
                    key(signer).sign(&digest("confirmation", &(roster, all[0].refined_id)));
            }
            Some(message)
        });
        world.run();
        for agent in besides(0) {
            assert!(world.failure(agent).contains(expected), "{}", world.failure(agent));
            assert!(!world.parties[agent].may_start);
        }
    }
}

#[test]
fn an_agent_that_has_seen_the_lots_cannot_commit_to_another_after_a_restart() {
    let mut world = World::new(&round_of(roster("r", Mocks::Classes, AGENTS)), 7);
    world.tamper = Rc::new(|from, _, message| {
        Some(message).filter(|it| from != 0 || !matches!(it, PeerMessage::Reveal { .. }))
    });
    // The others are killed before they can time out, so they keep only what they saved at once.
    world.kill_all_after = Some(Duration::from_secs(10));
    world.run();
    world.parties[0].disk = None;
    world.tamper = Rc::new(|_, _, message| Some(message));
    world.run();
    for agent in besides(0) {
        assert!(world.failure(agent).contains("p0 published two different groups or commitments"));
    }
}

#[test]
fn one_agent_cannot_make_the_others_skip_the_planner_that_was_drawn() {
    for agents in [2, 3] {
        let round = round_of(roster("r", Mocks::Classes, agents));
        let mut compared = 0;
        for seed in 0..8 {
            let [mut fair, mut cheated] = [(); 2].map(|()| World::new(&round, seed));
            cheated.tamper = Rc::new(|from, _, message| match (from, message) {
                (0, PeerMessage::Unbound) => Some(PeerMessage::Pass { turn: 1, reason: "".into() }),
                (_, message) => Some(message),
            });
            fair.run();
            let drawn = fair.parties[1].accepted[0].planner;
            if drawn != 0 {
                cheated.run();
                assert!(cheated.parties[1].notices.is_empty(), "{agents} agents, seed {seed}");
                assert_eq!(cheated.parties[1].accepted[0].planner, drawn);
                compared += 1;
            }
        }
        assert!(compared > 0);
    }
}

#[test]
fn a_plan_that_is_known_is_still_refused_under_a_false_signature() {
    let mut world = world();
    let heard = world.heard.clone();
    world.tamper = Rc::new(move |from, _, message| {
        let offer = heard.borrow().iter().find_map(|(.., message)| match message {
            PeerMessage::Proposal(proposal) => Some(proposal.clone()),
            _ => None,
        });
        match (from, message, offer) {
            (0, PeerMessage::Endorsement(own), Some(offer)) => {
                Some(PeerMessage::Proposal(Proposal { by_planner: own.by_sender, ..offer }))
            }
            (_, message, _) => Some(message),
        }
    });
    world.run();
    let expected = "p0 sent a plan that the planning agent has not signed";
    assert!(besides(0).all(|agent| world.failure(agent).contains(expected)));
}

#[test]
fn with_classes_a_group_that_is_no_rotation_is_refused() {
    let mut world = World::new(&round_of(roster("r", Mocks::Classes, AGENTS)), 7);
    world.tamper = Rc::new(|from, _, mut message| {
        if let (0, PeerMessage::Group { members, .. }) = (from, &mut message) {
            members[0][1] = 0;
        }
        Some(message)
    });
    world.run();
    assert!(world.failure(1).contains("p0 published a group that is not the rotations"));
}

#[test]
fn an_agent_that_missed_a_signature_gets_it_from_the_others() {
    let mut world = world();
    world.tamper = Rc::new(|from, to, message| match message {
        PeerMessage::Endorsement(_) | PeerMessage::Certificate(_) if (from, to) == (0, 1) => None,
        message => Some(message),
    });
    world.run();
    assert_eq!(world.parties[1].accepted[0].plan, world.parties[2].accepted[0].plan);
}

#[test]
fn conflicting_trips_give_the_agents_one_bit() {
    for mocks in [Mocks::Dispatcher, Mocks::Secure] {
        let mut world = World::new(&round_of(roster("r", mocks, 3)), 1);
        world.parties[2].trip.goal = world.parties[1].trip.goal + 1;
        world.run();
        for agent in 0..3 {
            let failure = world.failure(agent);
            assert!(
                failure.contains("no groups") && !failure.contains("trips 1 and 2"),
                "{failure}"
            );
        }
        assert_eq!(world.failure(3).contains("trips 1 and 2"), mocks == Mocks::Dispatcher);
        for (_, _, message) in world.heard.take() {
            assert!(!matches!(
                message,
                PeerMessage::Group { .. } | PeerMessage::Chosen { .. } | PeerMessage::Dealt(_)
            ));
        }
    }
}
