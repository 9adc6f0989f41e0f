//! The paper's `ExtendSafeZone` with `ExtendSafeZoneRandomly`.
//!
//! At each step the groups take turns, each adding a vertex drawn uniformly from those that
//! neighbour its zone, are in no other zone at this step or the one before, and are out of contact
//! with the other fleets' zones. The zones of the plan's last step then hold for ever.

use veilpath_core::limits::within;
use veilpath_core::{Graph, Vertex, Views};

use crate::refine::Input;
use crate::timeline::Span;
use crate::{Interval, RefineError};

/// The most intervals that the zones may have, which keeps them under 3 GB.
const MAX_INTERVALS: usize = 100_000_000;
/// Groups and fleets are stored plus one, and `MAX_MEMBERS` leaves these two values free.
const NOBODY: u16 = 0;
const SEVERAL: u16 = u16::MAX;

/// Extends the `initial` zones. The result is in pieces, one for each step.
pub(crate) fn extend(
    input: &Input,
    initial: Vec<Vec<(Vertex, Span)>>,
    seed: u64,
) -> Result<Vec<Vec<(Vertex, Span)>>, RefineError> {
    let mut waiting: Vec<_> = initial.into_iter().flatten().collect();
    waiting.sort_unstable_by_key(|&(v, span)| std::cmp::Reverse((span.steps.from, v)));
    let mut current: Vec<(Vertex, Span)> = Vec::new();
    let mut growth = Growth::new(input.views, seed);
    let mut since = vec![0; growth.owners.len()];
    let (mut pieces, mut total) = (Vec::new(), 0);
    for step in 0..=input.plan.makespan() as u32 {
        input.clock.check()?;
        current.retain(|(_, span)| span.steps.until >= step);
        current.extend(std::iter::from_fn(|| waiting.pop_if(|(_, span)| span.steps.from == step)));
        current.sort_unstable_by_key(|&(v, _)| v);
        growth.begin_step();
        growth.fill(&current);
        let ended = growth.ended(&mut since, step, step.saturating_sub(1));
        total += ended.len();
        within("intervals in the random zones", total, MAX_INTERVALS)?;
        pieces.push(ended);
    }
    growth.begin_step();
    pieces.push(growth.ended(&mut since, 0, Interval::FOREVER));
    Ok(pieces)
}

/// SplitMix64 (Steele, Lea and Flood, 2014). It is spelled out because the zones must never change.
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

struct Growth<'a> {
    views: &'a Views,
    generator: Generator,
    owners: Vec<u16>,
    previous_owners: Vec<u16>,
    /// For each kind of sensor and vertex, the fleet whose zone is in contact with it.
    contacts: Vec<Vec<u16>>,
    /// Each group's neighbours, once each. Those no longer allowed are dropped when drawn.
    frontiers: Vec<Vec<Vertex>>,
    /// The group in whose frontier each vertex has been put.
    listed: Vec<u16>,
}

impl<'a> Growth<'a> {
    fn new(views: &'a Views, seed: u64) -> Self {
        let empty = vec![NOBODY; views.graph().vertex_count()];
        Self {
            views,
            generator: Generator(seed),
            owners: empty.clone(),
            previous_owners: empty.clone(),
            contacts: vec![empty.clone(); views.sensor_count()],
            frontiers: vec![Vec::new(); views.agent_count()],
            listed: empty,
        }
    }

    fn begin_step(&mut self) {
        std::mem::swap(&mut self.owners, &mut self.previous_owners);
        for marks in self.contacts.iter_mut().chain([&mut self.owners, &mut self.listed]) {
            marks.fill(NOBODY);
        }
    }

    fn fill(&mut self, initial: &[(Vertex, Span)]) {
        for &(v, span) in initial {
            self.add(span.owner as usize, v);
        }
        let mut growing: Vec<usize> = (0..self.frontiers.len()).collect();
        while !growing.is_empty() {
            growing.retain(|&group| self.draw(group).map(|v| self.add(group, v)).is_some());
        }
    }

    #[inline]
    fn draw(&mut self, group: usize) -> Option<Vertex> {
        let contacts = &self.contacts[self.views.sensor_class(group)];
        let fleet = self.views.fleet(group) as u16 + 1;
        let frontier = &mut self.frontiers[group];
        while !frontier.is_empty() {
            let v = frontier.swap_remove(self.generator.below(frontier.len()));
            if self.owners[v as usize] == NOBODY && is_open(contacts[v as usize], fleet) {
                return Some(v);
            }
        }
        None
    }

    #[inline]
    fn add(&mut self, group: usize, v: Vertex) {
        let (graph, tag) = (&**self.views.graph(), group as u16 + 1);
        let fleet = self.views.fleet(group) as u16 + 1;
        for (class, contacts) in self.contacts.iter_mut().enumerate() {
            self.views.for_each_in_contact(group, v, class, |contact| {
                let mark = &mut contacts[contact as usize];
                *mark = if is_open(*mark, fleet) { fleet } else { SEVERAL };
            });
        }
        for next in neighbours(graph, v) {
            let at = next as usize;
            let listed = self.listed[at];
            if listed == tag || self.owners[at] != NOBODY || !is_open(self.previous_owners[at], tag)
            {
                continue;
            }
            // Another group's mark may have overwritten this one's.
            if listed == NOBODY || neighbours(graph, next).all(|u| self.owners[u as usize] != tag) {
                self.listed[at] = tag;
                self.frontiers[group].push(next);
            }
        }
        self.owners[v as usize] = tag;
    }

    /// The spans that ended with the step `until`. Notes in `since` those that begin at `step`.
    fn ended(&self, since: &mut [u32], step: u32, until: u32) -> Vec<(Vertex, Span)> {
        let mut ended = Vec::new();
        for (v, (&before, &now)) in self.previous_owners.iter().zip(&self.owners).enumerate() {
            if before != now {
                let steps = Interval { from: std::mem::replace(&mut since[v], step), until };
                if before != NOBODY {
                    ended.push((v as Vertex, Span { steps, owner: u32::from(before) - 1 }));
                }
            }
        }
        ended.shrink_to_fit();
        ended
    }
}

#[inline]
fn is_open(mark: u16, own: u16) -> bool {
    (mark == NOBODY) | (mark == own)
}

/// The vertices joined to `v` by an edge in either direction. Some may come twice.
#[inline]
fn neighbours(graph: &Graph, v: Vertex) -> impl Iterator<Item = Vertex> {
    let one_way = if graph.is_directed() { graph.predecessors(v) } else { &[] };
    graph.successors(v).iter().chain(one_way).copied()
}
