//! The selection in plain text: its definition, and the oracle for the tests of the circuit.
//!
//! In each try every mock draws a candidate, and moves to it unless
//!
//! 1. the candidate conflicts with another member,
//! 2. the candidate conflicts with another mock's candidate, or
//! 3. the mock, where it stands, conflicts with another mock's candidate.
//!
//! This is the local Metropolis chain of Feng, Sun and Yin (PODC 2017). The third rule makes it
//! reversible, so it tends to what the trusted dispatcher's draw tends to: independent mocks with
//! the weights of the list, on condition that all members are separated. All mocks move at once, so that the number of rounds
//! hardly grows with the number of agents.

use veilpath_core::{Member, Vertex};

use crate::streams::{Seed, below, cuts, pair_key, stream, turns};
use crate::{Candidates, GroupStarts, MAX_TRIES, Selection};

/// How often each mock must move in a rehearsal. A selection takes a quarter as many tries, so
/// even the most hemmed-in mock can expect 12 moves, and is left without a place about once in e^12.
const REHEARSED_MOVES: u32 = 48;
const REHEARSAL_LENGTH: u32 = 4;

/// Each agent's mocks as three dispatchers with these `seeds` choose them for one trip of each
/// agent, or `None` where their success bit is 0.
pub fn twin(
    selection: &Selection,
    trips: &[Member],
    seeds: &[Seed; 3],
) -> Option<Vec<Vec<Member>>> {
    let starts_rightly = |(group, trip): (&GroupStarts, &Member)| {
        *group == GroupStarts::Anywhere || group.vertices().contains(&trip.start)
    };
    if !selection.group_starts.iter().zip(trips).all(starts_rightly) {
        return None;
    }
    let (mut turns, mut cuts) = (turns(&pair_key(&seeds[1])), cuts(&seeds[2]));
    let mut position =
        |length| (below(length, &mut cuts) + length - below(length, &mut turns)) % length;
    let mut mocks = vec![None; selection.mocks()];
    for _ in 0..selection.tries() {
        try_once(selection, trips, &mut mocks, &mut position);
    }
    let mocks: Vec<Member> = mocks.into_iter().collect::<Option<_>>()?;
    (0..trips.len())
        .all(|agent| avoids(selection, &trips[..agent], agent, trips[agent]))
        .then(|| mocks.chunks(selection.k - 1).map(<[Member]>::to_vec).collect())
}

/// The tries that made-up trips need, or `None` if that is too many.
pub(crate) fn rehearse(selection: &Selection) -> Option<u32> {
    let mut public = stream(&Seed::default(), 0);
    let mut position = |length| below(length, &mut public);
    let mut trips = Vec::new();
    for (agent, group) in selection.group_starts.iter().enumerate() {
        let stays = matches!(group, GroupStarts::Standing(_));
        let demand = [Demand { stays, start: group.vertices().first().copied() }];
        let (trip, _) = (0..MAX_TRIES)
            .flat_map(|_| candidates(selection, &demand, &mut position))
            .find(|&(trip, is_possible)| {
                is_possible
                    && avoids(selection, &trips, agent, trip)
                    && avoids_fixed_starts(selection, agent, trip)
            })?;
        trips.push(trip);
    }
    let (mut mocks, mut moves) = (vec![None; selection.mocks()], vec![0; selection.mocks()]);
    let tries = (1..=MAX_TRIES * REHEARSAL_LENGTH).find(|_| {
        for mock in try_once(selection, &trips, &mut mocks, &mut position) {
            moves[mock] += 1;
        }
        moves.iter().all(|&count| count >= REHEARSED_MOVES)
    })?;
    Some(tries.div_ceil(REHEARSAL_LENGTH))
}

/// Returns the mocks that moved.
fn try_once(
    selection: &Selection,
    trips: &[Member],
    mocks: &mut [Option<Member>],
    position: &mut impl FnMut(usize) -> usize,
) -> Vec<usize> {
    let demand = |mock: usize| {
        let real = trips[selection.owner(mock)];
        let start = selection.fixed_starts(mock).map(|(starts, index)| {
            starts[index + usize::from(starts[..=index].contains(&real.start))]
        });
        Demand { stays: real.start == real.goal, start }
    };
    let demands: Vec<Demand> = (0..mocks.len()).map(demand).collect();
    let (drawn, is_possible): (Vec<_>, Vec<_>) =
        candidates(selection, &demands, position).into_iter().unzip();
    let may_move = |&mock: &usize| {
        let agent = selection.owner(mock);
        let avoids_mock = |other: usize| {
            let clash = |a, b| clash(selection, agent, a, selection.owner(other), b);
            !(mocks[other].is_some_and(|stands| clash(drawn[mock], stands))
                || clash(drawn[mock], drawn[other])
                || mocks[mock].is_some_and(|stands| clash(stands, drawn[other])))
        };
        is_possible[mock]
            && avoids(selection, trips, agent, drawn[mock])
            && (0..mocks.len()).filter(|&other| other != mock).all(avoids_mock)
    };
    let moved: Vec<usize> = (0..mocks.len()).filter(may_move).collect();
    moved.iter().for_each(|&mock| mocks[mock] = Some(drawn[mock]));
    moved
}

/// What a candidate must share with its group.
struct Demand {
    stays: bool,
    start: Option<Vertex>,
}

/// A candidate for each demand, and whether it is a trip that the agent could have.
fn candidates(
    selection: &Selection,
    demands: &[Demand],
    position: &mut impl FnMut(usize) -> usize,
) -> Vec<(Member, bool)> {
    match &selection.candidates {
        Candidates::Trips(trips) => {
            let mut drawn: Vec<_> =
                demands.iter().map(|_| (trips[position(trips.len())], true)).collect();
            let onward = &selection.onward;
            for ((trip, _), demand) in drawn.iter_mut().zip(demands) {
                let at = (onward.positions > 0).then(|| position(onward.positions));
                if let Some((start, at)) = demand.start.zip(at) {
                    *trip = Member { start, goal: onward.goal(start, at) };
                }
            }
            drawn
        }
        Candidates::Ends([starts, goals]) => {
            let starts: Vec<_> = demands.iter().map(|_| starts[position(starts.len())]).collect();
            let trip = |(drawn, &Demand { stays, start }): (_, &Demand)| {
                let start = start.unwrap_or(drawn);
                let goal = Some(goals[position(goals.len())]).filter(|_| !stays).unwrap_or(start);
                let is_possible =
                    stays || start != goal && selection.views.graph().reaches(start, goal);
                (Member { start, goal }, is_possible)
            };
            starts.into_iter().zip(demands).map(trip).collect()
        }
    }
}

/// Whether a made-up `trip` leaves room for what is fixed about the other groups.
fn avoids_fixed_starts(selection: &Selection, agent: usize, trip: Member) -> bool {
    let others = selection.group_starts.iter().enumerate().filter(|&(other, _)| other != agent);
    others.into_iter().all(|(other, group)| {
        let meets =
            |end| group.vertices().iter().any(|&v| selection.views.conflict(agent, end, other, v));
        !(meets(trip.start) || matches!(group, GroupStarts::Standing(_)) && meets(trip.goal))
    })
}

fn avoids(selection: &Selection, trips: &[Member], agent: usize, member: Member) -> bool {
    trips.iter().enumerate().all(|(other, &trip)| !clash(selection, agent, member, other, trip))
}

fn clash(selection: &Selection, i: usize, a: Member, j: usize, b: Member) -> bool {
    let views = &selection.views;
    views.conflict(i, a.start, j, b.start) || views.conflict(i, a.goal, j, b.goal)
}
