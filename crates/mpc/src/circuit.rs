//! The selection of [`twin`](crate::twin()), on shares.
//!
//! A place is a secret row with one bit for each vertex, so "u is in the view from v" is a table
//! look-up and one sum of products, whatever the map and the sensor. No branch, index or message
//! size depends on a secret.

use veilpath_core::Vertex;

use crate::bits::{add, add_row, get, parity, words_for};
use crate::inputs::{Inherited, one_trip_tests};
use crate::selection::Reachability;
use crate::sharing::{Ring, Shares, contains, product};
use crate::table::Table;
use crate::{Selection, SelectionError};

/// A member's start or goal. A mock that has no place yet has rows of zeros, and so meets nobody.
#[derive(Clone)]
struct Place {
    at: Shares,
    /// What it sees or excludes.
    view: Shares,
    /// Its vertex and what that excludes, if the map has exclusions.
    footprint: Option<Shares>,
}

/// A secret trip of a public agent.
struct Placed {
    agent: usize,
    ends: [Place; 2],
}

/// What one dispatcher knows at the end.
pub enum Verdict {
    /// The success bit is 1. Here is a share of each agent's mocks, to be sent to it alone.
    Chosen(Vec<Vec<u32>>),
    /// The success bit is 0: two real trips conflict, some mock found no place, or an agent's
    /// shares are not those of one trip.
    Failed,
}

/// Runs one dispatcher's part. `trips` holds each agent's start and goal, one row after another.
pub(crate) async fn select(
    selection: &Selection,
    ring: &mut Ring,
    trips: Shares,
) -> Result<Verdict, SelectionError> {
    let mut tests = one_trip_tests(selection, ring, &trips);
    let inherited = Inherited::new(selection, &trips);
    let trips = place(selection, &trips, |agent| agent);
    let nowhere = vec![0; 2 * selection.mocks() * words_for(selection.vertices())];
    let mut mocks = place(selection, &[nowhere.clone(), nowhere], |mock| selection.owner(mock));
    let mut stays = vec![0; words_for(mocks.len())];
    for (lane, mock) in mocks.iter().enumerate() {
        let [start, goal] = &trips[mock.agent].ends;
        add(&mut stays, lane, contains(&start.at, &goal.at));
    }
    let stays = ring.reshare(stays).await?;
    for _ in 0..selection.tries() {
        let drawn = draw(selection, ring, &stays, &inherited).await?;
        let tests = separation_tests(selection, ring, &trips, &mocks, &drawn, &stays);
        let may_move = ring.all_planes(tests, words_for(mocks.len())).await?;
        let moved = ring.reshare(choose(&may_move, &drawn, &mocks)).await?;
        mocks = place(selection, &moved, |mock| selection.owner(mock));
    }
    tests.extend(success_tests(selection, ring, &trips, &mocks));
    if !ring.open_all(tests).await? {
        return Ok(Verdict::Failed);
    }
    let numbers = Table::new(selection.vertices(), 32, |v, bits| {
        bits.extend((0..32).filter(|bit| v >> bit & 1 == 1));
    });
    let rows: Vec<&[u64]> =
        mocks.iter().flat_map(|mock| &mock.ends).map(|end| &end.at[0][..]).collect();
    let shares: Vec<u32> = numbers.look_up(&rows).iter().map(|row| row[0] as u32).collect();
    Ok(Verdict::Chosen(shares.chunks(2 * (selection.k - 1)).map(<[u32]>::to_vec).collect()))
}

fn look_up<'a>(table: &Table, rows: impl Iterator<Item = &'a Shares>) -> Vec<Shares> {
    let rows: Vec<&[u64]> = rows.flatten().map(Vec::as_slice).collect();
    let mut found = table.look_up(&rows).into_iter();
    std::iter::from_fn(|| Some([found.next()?, found.next()?])).collect()
}

/// Cuts `rows` into trips, and looks up what the owner of each sees from its ends.
fn place(selection: &Selection, rows: &Shares, owner: impl Fn(usize) -> usize) -> Vec<Placed> {
    let width = words_for(selection.vertices());
    let end = |row: usize| Place {
        at: rows.each_ref().map(|share| share[row * width..][..width].to_vec()),
        view: Shares::default(),
        footprint: None,
    };
    let mut placed: Vec<Placed> = (0..rows[0].len() / width / 2)
        .map(|trip| Placed { agent: owner(trip), ends: [end(2 * trip), end(2 * trip + 1)] })
        .collect();
    for (sensor_index, sensor) in selection.sensors.iter().enumerate() {
        let carriers = placed
            .iter_mut()
            .filter(|trip| selection.views.sensor_index(trip.agent) == sensor_index);
        let ends: Vec<&mut Place> = carriers.flat_map(|trip| &mut trip.ends).collect();
        let views = look_up(sensor, ends.iter().map(|end| &end.at));
        ends.into_iter().zip(views).for_each(|(end, view)| end.view = view);
    }
    if let Some(table) = &selection.footprints {
        let ends: Vec<&mut Place> = placed.iter_mut().flat_map(|trip| &mut trip.ends).collect();
        let footprints = look_up(table, ends.iter().map(|end| &end.at));
        ends.into_iter().zip(footprints).for_each(|(end, held)| end.footprint = Some(held));
    }
    placed
}

/// One candidate for each mock. Lane `m` of `stays` says whether its agent's trip ends where it starts.
async fn draw(
    selection: &Selection,
    ring: &mut Ring,
    stays: &Shares,
    inherited: &Inherited,
) -> Result<Vec<Placed>, SelectionError> {
    let ([starts, goals], count) = (&selection.ends, selection.mocks());
    let mut positions = ring.draw(count, starts.inputs()).await?;
    let starts = starts.look_up(&positions);
    if selection.reach.is_some() {
        positions = ring.draw(count, goals.inputs()).await?;
    }
    let mut summands: Vec<[Vec<u64>; 2]> =
        starts.into_iter().zip(goals.look_up(&positions)).map(Into::into).collect();
    let goes_onward = selection.onward.positions > 0;
    if goes_onward {
        // A mock has one of two starts, so its two rows first hold a goal for each.
        for (mock, drawn) in ring.draw(count, selection.onward.positions).await?.iter().enumerate()
        {
            if let Some((starts, index)) = selection.fixed_starts(mock) {
                let goal = |start| onward_goal(selection, start, drawn);
                summands[mock] = [starts[index + 1], starts[index]].map(goal);
            }
        }
    }
    let mut rows = ring.reshare(summands.as_flattened().concat()).await?;
    if goes_onward {
        take_first_as_goal(selection, ring, &inherited.has_skipped, &mut rows).await?;
    }
    inherited.pin(&mut rows);
    if selection.reach.is_some() {
        take_first_as_goal(selection, ring, stays, &mut rows).await?;
    }
    Ok(place(selection, &rows, |mock| selection.owner(mock)))
}

/// A summand of the goal of the onward trip from `start`, given a summand of its `position`.
fn onward_goal(selection: &Selection, start: Vertex, position: &[u64]) -> Vec<u64> {
    let mut row = vec![0; words_for(selection.vertices())];
    for at in 0..selection.onward.positions {
        add(&mut row, selection.onward.goal(start, at) as usize, get(position, at));
    }
    row
}

/// Copies the first of a mock's two rows over the second, if its lane of `choices` is 1.
async fn take_first_as_goal(
    selection: &Selection,
    ring: &mut Ring,
    choices: &Shares,
    rows: &mut Shares,
) -> Result<(), SelectionError> {
    let width = words_for(selection.vertices());
    let row = |row: usize| rows.each_ref().map(|share| &share[row * width..][..width]);
    let goal = |mock| either(choices, mock, row(2 * mock), row(2 * mock + 1));
    let goals = ring.reshare((0..selection.mocks()).flat_map(goal).collect()).await?;
    for (rows, goals) in rows.iter_mut().zip(&goals) {
        for (trip, goal) in rows.chunks_mut(2 * width).zip(goals.chunks(width)) {
            trip[width..].copy_from_slice(goal);
        }
    }
    Ok(())
}

/// A summand of the row `yes` if this `lane` of `choices` is 1, and else of the row `no`.
fn either<'a>(
    choices: &Shares,
    lane: usize,
    yes: [&'a [u64]; 2],
    no: [&'a [u64]; 2],
) -> impl Iterator<Item = u64> + use<'a> {
    let choice = choices.each_ref().map(|share| get(share, lane).wrapping_neg());
    (0..no[0].len()).map(move |word| {
        no[0][word] ^ product(choice, [yes[0][word] ^ no[0][word], yes[1][word] ^ no[1][word]])
    })
}

/// The number of ways in which two trips can conflict: at either end, and seeing or being seen.
fn ways(selection: &Selection) -> usize {
    if selection.views.is_uniform() { 2 } else { 4 }
}

/// A word whose bit `w` is this dispatcher's summand of whether `a` and `b` conflict in way `w`.
fn conflicts(selection: &Selection, a: &Placed, b: &Placed) -> u64 {
    let are_friends = selection.views.fleet(a.agent) == selection.views.fleet(b.agent);
    let way = |way: usize| {
        let (seer, seen) = if way < 2 { (a, b) } else { (b, a) };
        let (seer, seen) = (&seer.ends[way % 2], &seen.ends[way % 2]);
        let held = seer.footprint.as_ref().unwrap_or(&seer.at);
        contains(if are_friends { held } else { &seer.view }, &seen.at) << way
    };
    (0..ways(selection)).map(way).sum()
}

/// Summands of planes with one lane for each mock, which may move if it has a 1 in all of them.
fn separation_tests(
    selection: &Selection,
    ring: &Ring,
    trips: &[Placed],
    mocks: &[Placed],
    drawn: &[Placed],
    stays: &Shares,
) -> Vec<u64> {
    let (count, width, ways) = (mocks.len(), words_for(mocks.len()), ways(selection));
    let mut planes = vec![ring.ones(); (3 * count + trips.len()) * ways * width];
    let mut forbid = |test: usize, mock: usize, conflicts: u64| {
        for way in 0..ways {
            add(&mut planes[(test * ways + way) * width..], mock, conflicts >> way & 1);
        }
    };
    for (mock, candidate) in drawn.iter().enumerate() {
        for other in (0..count).filter(|&other| other != mock) {
            let with_member = conflicts(selection, candidate, &mocks[other]);
            forbid(other, mock, with_member);
            forbid(2 * count + mock, other, with_member);
        }
        for (other, rival) in drawn[..mock].iter().enumerate() {
            let with_candidate = conflicts(selection, candidate, rival);
            forbid(count + other, mock, with_candidate);
            forbid(count + mock, other, with_candidate);
        }
        for (agent, trip) in trips.iter().enumerate() {
            forbid(3 * count + agent, mock, conflicts(selection, candidate, trip));
        }
    }
    if let Some(Reachability { component, reached }) = &selection.reach {
        let components = look_up(component, drawn.iter().map(|trip| &trip.ends[0].at));
        // The goal is reached, and differs from the start unless it is meant not to.
        let mut is_possible = stays[0].clone();
        for (mock, reached) in look_up(reached, components.iter()).iter().enumerate() {
            let [start, goal] = &drawn[mock].ends;
            add(
                &mut is_possible,
                mock,
                contains(reached, &goal.at) ^ contains(&start.at, &goal.at),
            );
        }
        planes.extend(is_possible);
    }
    planes
}

/// Summands of each mock's rows: its candidate's if it may move, and else its own.
fn choose(may_move: &Shares, drawn: &[Placed], mocks: &[Placed]) -> Vec<u64> {
    let mut rows = Vec::new();
    for (mock, (new, old)) in drawn.iter().zip(mocks).enumerate() {
        for ends in new.ends.iter().zip(&old.ends) {
            let [new, old] = [ends.0, ends.1].map(|end| end.at.each_ref().map(Vec::as_slice));
            rows.extend(either(may_move, mock, new, old));
        }
    }
    rows
}

/// Summands of bits that are all 1 if every mock has a place and the real trips are separated.
fn success_tests(
    selection: &Selection,
    ring: &Ring,
    trips: &[Placed],
    mocks: &[Placed],
) -> Vec<u64> {
    let is_homeless = |mock: &Placed| {
        parity(mock.ends[0].at[0].iter().fold(0, |sum, word| sum ^ word)) ^ ring.ones() & 1
    };
    let mut faults: Vec<u64> = mocks.iter().map(is_homeless).collect();
    for (agent, trip) in trips.iter().enumerate() {
        faults.extend(trips[..agent].iter().map(|other| conflicts(selection, trip, other)));
    }
    let pack = |nibbles: &[u64]| nibbles.iter().fold(0, |word, nibble| word << 4 | nibble);
    let packed: Vec<u64> = faults.chunks(16).map(pack).collect();
    let mut tests = vec![ring.ones(); packed.len()];
    add_row(&mut tests, &packed);
    tests
}
