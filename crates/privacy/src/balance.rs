//! Weights that give mocks the same spread over the map as real trips.
//!
//! Real trips compete for room with N others and mocks with N·k. So even after mixing, mocks are
//! pushed from sought-after places to edges and unpopular docks, and whoever holds a good place is
//! likelier to be real. To undo that, a mock's draw is weighted by how often its place is free among
//! N imaginary trips over how often it is free among N·k. The second depends on the weights, so they
//! are refined in stages. The real trips are only where the imaginary ones first stand.

use rand::Rng;
use veilpath_core::{End, Member, Vertex, Views};

use crate::layout::{Layout, Seat};
use crate::room::ensure_room;
use crate::supply::{Demand, Supply};
use crate::typical::Stratum;
use crate::{MockError, SecretRng, TripDistribution};

/// The lengths of the stages, in proportion.
const STAGES: [usize; 7] = [1, 1, 1, 1, 2, 3, 6];
/// Vertices looked at for each unit of those lengths.
const EFFORT: usize = 750_000;
/// Below this share of places blocked, crowding is too slight to correct.
const SLIGHT: f64 = 0.02;
/// Draws that estimate that share.
const PROBES: usize = 600;
/// The fewest draws that estimate the room in one snapshot.
const OFFERS: usize = 32;
/// A place that is free less often than this is saturated: no weight gets mocks their share of it.
const SATURATED: f32 = 0.04;
const ENDS: [End; 2] = [End::Start, End::Goal];

/// How often each vertex was closed to one more start, and to one more goal.
///
/// A free vertex is likelier to be taken when little else is free, so each snapshot counts in
/// inverse proportion to the room that it leaves. That matters when a few docks take most trips.
#[derive(Clone)]
struct Census {
    blocked: [Vec<f32>; 2],
    /// What all snapshots count for, and what the average one does.
    total: f32,
    unit: f32,
}

impl Census {
    /// Sweeps `layout` and looks at it as one of its members would, `snapshots` times.
    fn take(
        views: &Views,
        layout: &mut Layout,
        snapshots: usize,
        weights: &Weights,
        supply: &mut Supply,
        rng: &mut SecretRng,
    ) -> Self {
        let vertices = views.graph().vertex_count();
        let (mut blocked, mut total) = ([(); 2].map(|()| vec![0.0; vertices]), 0.0);
        let mut closed =
            [(); 2].map(|()| Closed { is_in: vec![false; vertices], list: Vec::new() });
        for _ in 0..snapshots {
            layout.sweep(supply, weights, rng);
            let absent = rng.random_range(0..layout.seats().len());
            for (closed, end) in closed.iter_mut().zip(ENDS) {
                closed.mark(views, layout.seats(), absent, end);
            }
            let (mut room, mut all) = (0.0, 0.0);
            let (demand, offers) =
                (layout.seats()[absent].demand, OFFERS.max(layout.seats().len() / 4));
            for offer in (0..offers).filter_map(|_| supply.draw(demand, rng)) {
                let is_closed =
                    closed[0].is_in[offer.start as usize] || closed[1].is_in[offer.goal as usize];
                room += if is_closed { 0.0 } else { weights.of(offer) };
                all += weights.of(offer);
            }
            let worth = 1.0 / (room + all / offers as f32).max(1.0);
            total += worth;
            for (closed, blocked) in closed.iter_mut().zip(&mut blocked) {
                for v in closed.list.drain(..) {
                    closed.is_in[v as usize] = false;
                    blocked[v as usize] += worth;
                }
            }
        }
        Self { blocked, total, unit: total / snapshots as f32 }
    }

    /// The share of snapshots in which `v` was free, in a form whose inverse is nearly unbiased.
    fn free(&self, side: usize, v: Vertex) -> f32 {
        1.0 - self.blocked[side][v as usize] / (self.total + self.unit)
    }
}

/// The vertices that one member cannot take.
struct Closed {
    is_in: Vec<bool>,
    list: Vec<Vertex>,
}

impl Closed {
    /// Adds what all the others close to the member in seat `absent`.
    fn mark(&mut self, views: &Views, seats: &[Seat], absent: usize, end: End) {
        let group = seats[absent].group;
        let mut close = |v: Vertex| {
            if !std::mem::replace(&mut self.is_in[v as usize], true) {
                self.list.push(v);
            }
        };
        for (_, seat) in seats.iter().enumerate().filter(|&(index, _)| index != absent) {
            let Some(at) = seat.member.map(|member| member.end(end)) else { continue };
            if views.fleet(seat.group) == views.fleet(group) {
                close(at);
            } else {
                views.for_each_in_contact(seat.group, at, views.sensor_class(group), &mut close);
            }
        }
    }
}

/// The census among N trips, and the one among N·k.
pub(crate) struct Weights(Option<(Census, Census)>);

impl Weights {
    /// No correction.
    pub(crate) const EVEN: Self = Self(None);

    /// Estimates the weights for the full layout `groups`, which has `k` seats for each agent in turn.
    pub(crate) fn estimate(
        views: &Views,
        groups: &Layout,
        k: usize,
        supply: &mut Supply,
        rng: &mut SecretRng,
    ) -> Self {
        if k == 1 || groups.blocked_share(PROBES, supply, rng) < SLIGHT {
            return Self::EVEN;
        }
        let unpinned = |seat: &Seat| Seat { is_pinned: false, ..*seat };
        let one_each =
            groups.seats().chunks(k).map(|seats| unpinned(&seats[rng.random_range(0..k)]));
        let mut few = Layout::new(views, one_each.collect());
        let mut many = Layout::new(views, groups.seats().iter().map(unpinned).collect());
        let unit = (EFFORT / many.sweep_cost()).clamp(4, 24);

        few.mix(supply, &Self::EVEN, rng);
        let sparse = Census::take(views, &mut few, 8 * unit, &Self::EVEN, supply, rng);
        let mut weights = Self(Some((sparse.clone(), sparse)));
        for length in STAGES {
            let dense = Census::take(views, &mut many, length * unit, &weights, supply, rng);
            weights = Self(weights.0.map(|(sparse, _)| (sparse, dense)));
        }
        weights
    }

    fn at(&self, side: usize, v: Vertex) -> f32 {
        self.0.as_ref().map_or(1.0, |(sparse, dense)| sparse.free(side, v) / dense.free(side, v))
    }

    pub(crate) fn of(&self, member: Member) -> f32 {
        self.at(0, member.start) * self.at(1, member.goal)
    }

    /// Whether `member` stands where there is hardly ever room.
    pub(crate) fn is_saturated(&self, member: Member) -> bool {
        self.0.as_ref().is_some_and(|(_, dense)| {
            (0..2).any(|side| dense.free(side, member.end(ENDS[side])) < SATURATED)
        })
    }
}

/// Each vertex's weight as a mock's start and as its goal, for mocks that are drawn elsewhere:
/// uniformly, or from the rows of the typical trips. `None` if crowding is too slight to matter.
///
/// It depends on nothing but its arguments, none of which is a real trip.
#[doc(hidden)]
pub fn crowding_weights(
    views: &Views,
    k: usize,
    distribution: &TripDistribution,
    rng: &mut SecretRng,
) -> Result<Option<[Vec<f32>; 2]>, MockError> {
    ensure_room(views, k)?;
    let members = views.agent_count() * k;
    let supply = &mut Supply::new(views.graph(), distribution, members)?;
    let stratum = if supply.typical().is_some() { Stratum::Row } else { Stratum::Any };
    let seats = (0..members).map(|index| Seat::empty(index / k, Demand { stratum, start: None }));
    let mut layout = Layout::new(views, seats.collect());
    if !layout.fill(supply, rng) {
        return Err(MockError::Crowded { placed: layout.placed(), members });
    }
    let weights = Weights::estimate(views, &layout, k, supply, rng);
    let table = |side| views.graph().vertices().map(|v| weights.at(side, v)).collect();
    Ok(weights.0.is_some().then(|| [0, 1].map(table)))
}
