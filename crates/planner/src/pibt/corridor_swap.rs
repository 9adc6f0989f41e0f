//! The ordinary swap (Okumura, IJCAI 2023), for two members that may stand side by side.
//!
//! When pushing a member along a corridor one vertex wide would lead nowhere, the pusher backs off
//! to the last junction and pulls the other after it.

use veilpath_core::Vertex;

use super::occupancy::Occupancy;
use crate::tuning::MAX_CORRIDOR_VERTICES;

enum Ahead {
    DeadEnd,
    Corridor(Vertex),
    Junction,
}

/// The member that `member`, whose best move is to `best`, should back away from and pull along.
#[inline]
pub(super) fn partner(occupancy: &Occupancy, member: usize, best: Vertex) -> Option<usize> {
    let here = occupancy.now[member];
    if best == here
        || occupancy.graph.is_directed()
        || matches!(ahead(occupancy, here, best), Ahead::Junction)
    {
        return None;
    }
    let may_touch = |&other: &usize| {
        occupancy.is_classic || occupancy.fleets[other] == occupancy.fleets[member]
    };
    let in_front = occupancy.occupant(best).filter(may_touch).filter(|&other| {
        !occupancy.is_decided(other) && must_pass(occupancy, [member, other], here, best)
    });
    // A follower that would have to pass `member` inside the corridor had better go in first.
    let behind = || {
        let around = occupancy.graph.successors(here).iter().filter(|&&v| v != best);
        let mut followers = around.filter_map(|&v| occupancy.occupant(v)).filter(may_touch);
        followers.find(|&other| must_pass(occupancy, [other, member], here, best))
    };
    in_front.or_else(behind).filter(|_| leads_to_junction(occupancy, best, here))
}

/// What lies beyond `at` for someone who comes from `from`. A dead end of one vertex counts as a
/// wall if a member rests on its goal there.
#[inline]
fn ahead(occupancy: &Occupancy, from: Vertex, at: Vertex) -> Ahead {
    let mut found = Ahead::DeadEnd;
    for &v in occupancy.graph.successors(at) {
        let is_filled = || {
            occupancy.graph.successors(v).len() == 1
                && occupancy.occupant(v).is_some_and(|owner| occupancy.is_at_goal(owner))
        };
        if v != from && !is_filled() {
            match found {
                Ahead::DeadEnd => found = Ahead::Corridor(v),
                _ => return Ahead::Junction,
            }
        }
    }
    found
}

/// Whether the swap is required: the two still want to pass each other once the pusher has pushed
/// as far as it needs to.
fn must_pass(
    occupancy: &Occupancy,
    [pusher, pushed]: [usize; 2],
    mut back: Vertex,
    mut front: Vertex,
) -> bool {
    let gains =
        |member, from, to| occupancy.distance(member, to) < occupancy.distance(member, from);
    for _ in 0..MAX_CORRIDOR_VERTICES {
        if !gains(pusher, back, front) {
            break;
        }
        match ahead(occupancy, back, front) {
            Ahead::Junction => return false,
            Ahead::DeadEnd => break,
            Ahead::Corridor(v) => (back, front) = (front, v),
        }
    }
    gains(pushed, front, back) && (back == occupancy.goals[pusher] || gains(pusher, back, front))
}

/// Whether the swap is possible: backing away from `origin` through `at` leads to a junction.
fn leads_to_junction(occupancy: &Occupancy, origin: Vertex, mut at: Vertex) -> bool {
    let mut from = origin;
    for _ in 0..MAX_CORRIDOR_VERTICES {
        match ahead(occupancy, from, at) {
            Ahead::Junction => return true,
            Ahead::Corridor(v) if v != origin => (from, at) = (at, v),
            _ => break,
        }
    }
    false
}
