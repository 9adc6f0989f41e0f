//! Random growth in the paper's setting, on a grid with a margin so that it needs few branches.

use std::hint::select_unpredictable;

use veilpath_core::{Graph, Vertex};

use super::{NOBODY, SEVERAL, Tag, Territory, is_open};

/// The holder of a cell that is in a frontier. Views cover neighbours, so only one group can use it.
const LISTED: Tag = SEVERAL;

/// Its places are the cells of the grid with its margin. `RADIUS` is at least 1.
pub(super) struct SquareViews<const RADIUS: usize> {
    stride: usize,
    places: Vec<u32>,
    /// The one group that may add each cell; `NOBODY` if any may, and `SEVERAL` if none.
    gates: Vec<Tag>,
    holders: Vec<Tag>,
}

impl<const RADIUS: usize> SquareViews<RADIUS> {
    pub(super) fn new(graph: &Graph, (width, height): (u32, u32)) -> Self {
        let stride = width as usize + 2 * RADIUS;
        let area = stride * (height as usize + 2 * RADIUS);
        let places = (graph.vertices().map(|v| graph.cell(v)))
            .map(|cell| ((cell.y as usize + RADIUS) * stride + cell.x as usize + RADIUS) as u32)
            .collect();
        Self { stride, places, gates: vec![SEVERAL; area], holders: vec![NOBODY; area] }
    }
}

impl<const RADIUS: usize> Territory for SquareViews<RADIUS> {
    fn begin_step(&mut self, previous: &[Tag]) {
        for (&place, &owner) in self.places.iter().zip(previous) {
            (self.gates[place as usize], self.holders[place as usize]) = (owner, NOBODY);
        }
    }

    fn place(&self, v: Vertex) -> u32 {
        self.places[v as usize]
    }

    #[inline(always)]
    fn add(&mut self, group: usize, place: u32, frontier: &mut Vec<u32>) {
        let (place, tag, stride) = (place as usize, group as Tag + 1, self.stride);
        let (gates, holders) = (&mut self.gates[..], &mut self.holders[..]);
        holders[place] = tag;
        let corner = place - RADIUS * stride - RADIUS;
        for row in 0..2 * RADIUS + 1 {
            for gate in &mut gates[corner + row * stride..][..2 * RADIUS + 1] {
                *gate = select_unpredictable(is_open(*gate, tag), tag, SEVERAL);
            }
        }
        let mut length = frontier.len();
        frontier.extend_from_slice(&[0; 4]);
        for next in [place - stride, place - 1, place + 1, place + stride] {
            let is_new = (gates[next] == tag) & (holders[next] == NOBODY);
            holders[next] |= LISTED * Tag::from(is_new);
            frontier[length] = next as u32;
            length += usize::from(is_new);
        }
        frontier.truncate(length);
    }

    #[inline]
    fn is_allowed(&self, group: usize, place: u32) -> bool {
        (self.gates[place as usize] == group as Tag + 1) & (self.holders[place as usize] == LISTED)
    }

    #[inline]
    fn owner(&self, v: Vertex) -> Tag {
        let holder = self.holders[self.places[v as usize] as usize];
        select_unpredictable(holder == LISTED, NOBODY, holder)
    }
}
