//! Random growth in the paper's setting, on a grid with a margin so that it needs few branches.

use std::hint::select_unpredictable;

use veilpath_core::{Graph, Vertex};

use super::growth::{GrowingZones, NOBODY, OwnerId, SEVERAL, is_open};

/// Marks a cell as in a frontier. Views cover neighbours, so at most one group can add that cell.
const LISTED: OwnerId = SEVERAL;

/// Its slots are the cells of the grid with its margin. `RADIUS` is at least 1.
pub(super) struct SquareViews<const RADIUS: usize> {
    stride: usize,
    slots: Vec<u32>,
    /// The one group that may add each cell; `NOBODY` if any may, and `SEVERAL` if none.
    open_to: Vec<OwnerId>,
    holders: Vec<OwnerId>,
}

impl<const RADIUS: usize> SquareViews<RADIUS> {
    pub(super) fn new(graph: &Graph, (width, height): (u32, u32)) -> Self {
        let stride = width as usize + 2 * RADIUS;
        let area = stride * (height as usize + 2 * RADIUS);
        let slots = (graph.vertices().map(|v| graph.cell(v)))
            .map(|cell| ((cell.y as usize + RADIUS) * stride + cell.x as usize + RADIUS) as u32)
            .collect();
        Self { stride, slots, open_to: vec![SEVERAL; area], holders: vec![NOBODY; area] }
    }
}

impl<const RADIUS: usize> GrowingZones for SquareViews<RADIUS> {
    fn begin_step(&mut self, previous: &[OwnerId]) {
        for (&slot, &owner) in self.slots.iter().zip(previous) {
            (self.open_to[slot as usize], self.holders[slot as usize]) = (owner, NOBODY);
        }
    }

    fn slot(&self, v: Vertex) -> u32 {
        self.slots[v as usize]
    }

    #[inline(always)]
    fn bar(&mut self, group: usize, slot: u32) {
        let (id, stride) = (group as OwnerId + 1, self.stride);
        let corner = slot as usize - RADIUS * stride - RADIUS;
        for row in 0..2 * RADIUS + 1 {
            for allowed in &mut self.open_to[corner + row * stride..][..2 * RADIUS + 1] {
                *allowed = select_unpredictable(is_open(*allowed, id), id, SEVERAL);
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, group: usize, slot: u32, frontier: &mut Vec<u32>) {
        self.bar(group, slot);
        let (slot, id, stride) = (slot as usize, group as OwnerId + 1, self.stride);
        let (open_to, holders) = (&self.open_to[..], &mut self.holders[..]);
        holders[slot] = id;
        let mut length = frontier.len();
        frontier.extend_from_slice(&[0; 4]);
        for next in [slot - stride, slot - 1, slot + 1, slot + stride] {
            let is_new = (open_to[next] == id) & (holders[next] == NOBODY);
            holders[next] |= LISTED * OwnerId::from(is_new);
            frontier[length] = next as u32;
            length += usize::from(is_new);
        }
        frontier.truncate(length);
    }

    #[inline]
    fn is_allowed(&self, group: usize, slot: u32) -> bool {
        (self.open_to[slot as usize] == group as OwnerId + 1)
            & (self.holders[slot as usize] == LISTED)
    }

    #[inline]
    fn owner(&self, v: Vertex) -> OwnerId {
        let holder = self.holders[self.slots[v as usize] as usize];
        select_unpredictable(holder == LISTED, NOBODY, holder)
    }
}
