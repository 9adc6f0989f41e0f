//! The ordinary swap (Okumura, IJCAI 2023), for two members that may stand side by side.
//!
//! When pushing a member along a corridor one vertex wide would lead nowhere, the pusher backs off
//! to the last junction and pulls the other after it.

use veilpath_core::Vertex;

use super::floor::Floor;

/// Corridors are followed no further than this.
const LONGEST: usize = 1_000;

enum Ahead {
    DeadEnd,
    Corridor(Vertex),
    Junction,
}

/// The member that `member`, whose best move is to `best`, should back away from and pull along.
#[inline]
pub(super) fn partner(floor: &Floor, member: usize, best: Vertex) -> Option<usize> {
    let here = floor.now[member];
    if best == here
        || floor.graph.is_directed()
        || matches!(ahead(floor, here, best), Ahead::Junction)
    {
        return None;
    }
    let may_touch = |&other: &usize| floor.blind || floor.fleets[other] == floor.fleets[member];
    let in_front = floor
        .occupant(best)
        .filter(may_touch)
        .filter(|&other| !floor.is_decided(other) && must_pass(floor, [member, other], here, best));
    // A follower that would have to pass `member` inside the corridor had better go in first.
    let behind = || {
        let around = floor.graph.successors(here).iter().filter(|&&v| v != best);
        let mut followers = around.filter_map(|&v| floor.occupant(v)).filter(may_touch);
        followers.find(|&other| must_pass(floor, [other, member], here, best))
    };
    in_front.or_else(behind).filter(|_| leads_to_junction(floor, best, here))
}

/// What lies beyond `at` for someone who comes from `from`. A niche with its owner in it is a wall.
#[inline]
fn ahead(floor: &Floor, from: Vertex, at: Vertex) -> Ahead {
    let mut found = Ahead::DeadEnd;
    for &v in floor.graph.successors(at) {
        let is_filled = || {
            floor.graph.successors(v).len() == 1
                && floor.occupant(v).is_some_and(|owner| floor.is_home(owner))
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

/// Whether the two still want to pass each other when the pusher has pushed as far as it needs to.
fn must_pass(
    floor: &Floor,
    [pusher, pushed]: [usize; 2],
    mut back: Vertex,
    mut front: Vertex,
) -> bool {
    let gains = |member, from, to| floor.distance(member, to) < floor.distance(member, from);
    for _ in 0..LONGEST {
        if !gains(pusher, back, front) {
            break;
        }
        match ahead(floor, back, front) {
            Ahead::Junction => return false,
            Ahead::DeadEnd => break,
            Ahead::Corridor(v) => (back, front) = (front, v),
        }
    }
    gains(pushed, front, back) && (back == floor.goals[pusher] || gains(pusher, back, front))
}

fn leads_to_junction(floor: &Floor, origin: Vertex, mut at: Vertex) -> bool {
    let mut from = origin;
    for _ in 0..LONGEST {
        match ahead(floor, from, at) {
            Ahead::Junction => return true,
            Ahead::Corridor(v) if v != origin => (from, at) = (at, v),
            _ => break,
        }
    }
    false
}
