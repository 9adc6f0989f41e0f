//! The paper's `ExtendSafeZone` with `ExtendSafeZoneRandomly`.
//!
//! At each step the groups take turns, each adding a vertex drawn uniformly from those that
//! neighbour its zone, are in no other zone at this step or the one before, and are out of contact
//! with the other fleets' zones. The zones of the plan's last step then hold for ever.

mod general;
mod square;

use veilpath_core::Vertex;
use veilpath_core::limits::within;

use self::general::AnyViews;
use self::square::SquareViews;
use crate::input::Input;
use crate::timeline::{Piece, Span};
use crate::{Interval, RefineError};

/// The most intervals that the zones may have, which keeps them under 3 GB.
const MAX_INTERVALS: usize = 100_000_000;

/// A group or a fleet plus one. `MAX_MEMBERS` leaves the two values below free.
type Tag = u16;
const NOBODY: Tag = 0;
const SEVERAL: Tag = Tag::MAX;

#[inline]
fn is_open(mark: Tag, own: Tag) -> bool {
    (mark == NOBODY) | (mark == own)
}

/// The zones of one step while they grow. Both kinds list the same vertices in the same order.
trait Territory {
    /// Empties the zones. `previous` has the owner of each vertex at the step before.
    fn begin_step(&mut self, previous: &[Tag]);
    /// The number by which the other methods know `v`.
    fn place(&self, v: Vertex) -> u32;
    /// Adds `place` to a zone, and to its `frontier` the allowed neighbours not yet there.
    fn add(&mut self, group: usize, place: u32, frontier: &mut Vec<u32>);
    /// Whether a place in the group's frontier is still allowed.
    fn is_allowed(&self, group: usize, place: u32) -> bool;
    fn owner(&self, v: Vertex) -> Tag;
}

/// Extends the `initial` zones.
pub(crate) fn extend(
    input: &Input,
    initial: Vec<Piece>,
    seed: u64,
) -> Result<Vec<Piece>, RefineError> {
    let graph = input.views.graph();
    match (graph.grid_size(), input.views.square_radius()) {
        (Some(size), Some(1)) if input.all_near_conflict => {
            grow(input, initial, seed, SquareViews::<1>::new(graph, size))
        }
        (Some(size), Some(2)) if input.all_near_conflict => {
            grow(input, initial, seed, SquareViews::<2>::new(graph, size))
        }
        _ => grow(input, initial, seed, AnyViews::new(input.views)),
    }
}

fn grow(
    input: &Input,
    initial: Vec<Piece>,
    seed: u64,
    mut territory: impl Territory,
) -> Result<Vec<Piece>, RefineError> {
    let mut waiting: Piece = initial.into_iter().flatten().collect();
    waiting.sort_unstable_by_key(|(_, span)| std::cmp::Reverse(span.steps.from));
    let mut current = Piece::new();
    let mut generator = Generator(seed);
    let mut frontiers = vec![Vec::new(); input.views.agent_count()];
    let mut history = History::new(input.views.graph().vertex_count());
    for step in 0..=input.plan.makespan() as u32 {
        input.clock.check()?;
        current.retain(|(_, span)| span.steps.until >= step);
        current.extend(std::iter::from_fn(|| waiting.pop_if(|(_, span)| span.steps.from == step)));
        current.sort_unstable_by_key(|&(v, _)| v);
        territory.begin_step(&history.owners);
        for &(v, span) in &current {
            let group = span.owner as usize;
            territory.add(group, territory.place(v), &mut frontiers[group]);
        }
        take_turns(&mut territory, &mut frontiers, &mut generator);
        history.record(step, |v| territory.owner(v))?;
    }
    history.record(Interval::FOREVER + 1, |_| NOBODY)?;
    Ok(history.pieces)
}

/// A vertex once refused stays so for the step, so drawing again keeps the choice uniform.
fn take_turns(
    territory: &mut impl Territory,
    frontiers: &mut [Vec<u32>],
    generator: &mut Generator,
) {
    let mut growing: Vec<_> = frontiers.iter_mut().enumerate().collect();
    while !growing.is_empty() {
        growing.retain_mut(|(group, frontier)| {
            while !frontier.is_empty() {
                let place = frontier.swap_remove(generator.below(frontier.len()));
                if territory.is_allowed(*group, place) {
                    territory.add(*group, place, frontier);
                    return true;
                }
            }
            false
        });
    }
}

/// SplitMix64. It is spelled out here because the zones must be the same in every release.
struct Generator(u64);

impl Generator {
    #[inline]
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(bits ^ (bits >> 31)) * count as u128) >> 64) as usize
    }
}

/// Turns each step's owners into spans.
struct History {
    owners: Vec<Tag>,
    since: Vec<u32>,
    pieces: Vec<Piece>,
    total: usize,
}

impl History {
    fn new(vertices: usize) -> Self {
        let (owners, since) = (vec![NOBODY; vertices], vec![0; vertices]);
        Self { owners, since, pieces: Vec::new(), total: 0 }
    }

    fn record(&mut self, step: u32, owner: impl Fn(Vertex) -> Tag) -> Result<(), RefineError> {
        let mut ended = Piece::new();
        for (v, (before, since)) in (0..).zip(self.owners.iter_mut().zip(&mut self.since)) {
            let now = owner(v);
            if now != *before {
                if *before != NOBODY {
                    let steps = Interval { from: *since, until: step - 1 };
                    ended.push((v, Span { steps, owner: u32::from(*before) - 1 }));
                }
                (*before, *since) = (now, step);
            }
        }
        ended.shrink_to_fit();
        self.total += ended.len();
        self.pieces.push(ended);
        Ok(within("intervals in the random zones", self.total, MAX_INTERVALS)?)
    }
}
