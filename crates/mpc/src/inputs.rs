//! What the dispatchers make of the agents' shares before they draw: they test that each agent has
//! shared one trip, and work out the starts that its mocks inherit.

use veilpath_core::Vertex;

use crate::Selection;
use crate::bits::{add, get, parity, words_for};
use crate::sharing::{Ring, Shares, product};

/// Bit `i` of the result is the sum modulo 2 of the bits of `row` below `i`.
fn sums_below(row: &[u64]) -> Vec<u64> {
    let mut carry = 0u64;
    let sum = |&word: &u64| {
        let sums = (0..6).fold(word << 1, |sums, step| sums ^ sums << (1 << step));
        let sums = sums ^ carry.wrapping_neg();
        carry ^= parity(word);
        sums
    };
    row.iter().map(sum).collect()
}

/// One share of whether the bit that is set in `row` belongs to one of `vertices`.
fn is_among(row: &[u64], vertices: &[Vertex]) -> u64 {
    vertices.iter().fold(0, |sum, &v| sum ^ get(row, v as usize))
}

/// Summands of bits that are all 1 if every row of `trips` has exactly one bit set, and every
/// start that is fixed is one of its group's.
///
/// A row has one bit set if its bits sum to 1 and no set bit has an odd number of set bits below it.
pub(crate) fn one_trip_tests(selection: &Selection, ring: &Ring, trips: &Shares) -> Vec<u64> {
    let (width, mut tests) = (words_for(selection.vertices()), Vec::new());
    for (row, (own, next)) in trips[0].chunks(width).zip(trips[1].chunks(width)).enumerate() {
        let below = [own, next].map(sums_below);
        let is_second = |at: usize| product([own[at], next[at]], [below[0][at], below[1][at]]);
        tests.extend((0..width).map(|at| is_second(at) ^ ring.ones()));
        let is_set = match selection.group_starts[row / 2].vertices() {
            starts @ [_, ..] if row % 2 == 0 => is_among(own, starts),
            _ => parity(own.iter().fold(0, |sum, word| sum ^ word)),
        };
        tests.push(ring.ones() << 1 | is_set);
    }
    tests
}

/// The mocks of a group with fixed starts take those starts in order, and skip the real trip's.
pub(crate) struct Inherited {
    /// Lane `m` says whether mock `m` comes after the start that is skipped.
    pub(crate) has_skipped: Shares,
    /// The row of each mock's start, if it is fixed.
    starts: Vec<Option<Shares>>,
}

impl Inherited {
    /// It needs no message, since all of it is linear in the real trips' starts.
    pub(crate) fn new(selection: &Selection, trips: &Shares) -> Self {
        let (width, mocks) = (words_for(selection.vertices()), selection.mocks());
        let mut has_skipped = [(); 2].map(|()| vec![0; words_for(mocks)]);
        let start = |mock: usize| {
            let (agent, (starts, index)) = (selection.owner(mock), selection.fixed_starts(mock)?);
            Some([0, 1].map(|share| {
                let (real, mut row) = (&trips[share][2 * agent * width..], vec![0; width]);
                let skipped = is_among(real, &starts[..=index]);
                add(&mut has_skipped[share], mock, skipped);
                add(&mut row, starts[index + 1] as usize, skipped);
                add(&mut row, starts[index] as usize, is_among(real, &starts[index + 1..]));
                row
            }))
        };
        let starts = (0..mocks).map(start).collect();
        Self { has_skipped, starts }
    }

    /// Puts the fixed starts into `rows`, which hold each mock's start and goal in turn.
    pub(crate) fn pin(&self, rows: &mut Shares) {
        for (mock, start) in self.starts.iter().enumerate() {
            for (rows, start) in rows.iter_mut().zip(start.iter().flatten()) {
                rows[2 * mock * start.len()..][..start.len()].copy_from_slice(start);
            }
        }
    }
}
