//! Which way a member's goal lies, by tile.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use veilpath_core::{Cell, Graph, Member};

use super::tiling::{Tiling, Wave, beside, bit};

/// How far past a member's start its distances are worked out.
const MARGIN: u32 = 24;

/// The distances to one goal from each tile.
pub(super) struct Slopes {
    /// From its nearest cell; less for tiles well beyond the start.
    pub(super) nearest: Vec<u32>,
    /// From its farthest cell, which may lie behind a wall.
    pub(super) farthest: Vec<u32>,
}

/// The part of a path that lies in one tile.
pub(super) struct Leg {
    pub(super) tile: usize,
    /// The steps left on entering and on leaving.
    pub(super) steps_left: (u32, u32),
}

/// One member's way to its goal.
pub(crate) struct Gradient {
    member: Member,
    /// The distance from its start.
    pub(crate) shortest: u32,
    /// The tiles along one shortest path.
    pub(super) corridor: Vec<Leg>,
    slopes: OnceLock<Slopes>,
}

impl Gradient {
    /// On open ground a shortest path is found without searching the map, which is then put off
    /// until the slopes are needed.
    pub(crate) fn new(graph: &Graph, tiling: &Tiling, member: Member) -> Self {
        let (start, goal) = (graph.cell(member.start), graph.cell(member.goal));
        let (path, slopes) = straight_path(graph, start, goal).map_or_else(
            || {
                let search = Rings::search(tiling, start, goal);
                (search.path_from(tiling, start), OnceLock::from(search.slopes))
            },
            |path| (path, OnceLock::new()),
        );
        let (shortest, mut corridor) = (path.len() as u32 - 1, Vec::<Leg>::new());
        for (tile, left) in
            path.into_iter().map(|cell| tiling.tile_of(cell)).zip((0..=shortest).rev())
        {
            match corridor.last_mut() {
                Some(leg) if leg.tile == tile => leg.steps_left.1 = left,
                _ => corridor.push(Leg { tile, steps_left: (left, left) }),
            }
        }
        Self { member, shortest, corridor, slopes }
    }

    pub(super) fn slopes(&self, graph: &Graph, tiling: &Tiling) -> &Slopes {
        let Member { start, goal } = self.member;
        self.slopes
            .get_or_init(|| Rings::search(tiling, graph.cell(start), graph.cell(goal)).slopes)
    }
}

/// A path whose every move is towards the goal, if a short depth-first search finds one.
fn straight_path(graph: &Graph, start: Cell, goal: Cell) -> Option<Vec<Cell>> {
    let budget = 2 * (start.x.abs_diff(goal.x) + start.y.abs_diff(goal.y)) as usize;
    let (mut path, mut dead_ends) = (vec![start], FxHashSet::default());
    while dead_ends.len() <= budget {
        let &at = path.last()?;
        if at == goal {
            return Some(path);
        }
        let mut moves = [
            (at.x.abs_diff(goal.x), usize::from(goal.x < at.x)),
            (at.y.abs_diff(goal.y), 2 + usize::from(goal.y < at.y)),
        ];
        // Heading for the diagonal keeps both axes open for as long as possible.
        if moves[0].0 < moves[1].0 {
            moves.swap(0, 1);
        }
        let mut ahead =
            moves.iter().filter(|&&(left, _)| left > 0).map(|&(_, side)| beside(at, side));
        match ahead.find(|&cell| graph.vertex_at(cell).is_some() && !dead_ends.contains(&cell)) {
            Some(cell) => path.push(cell),
            None => dead_ends.extend(path.pop()),
        }
    }
    None
}

/// A breadth-first search from a goal, a tile at a time.
struct Rings {
    slopes: Slopes,
    /// For each tile, the cells whose distance has bit 1 set. Neighbours on a grid differ in
    /// distance by exactly one, so this tells which of them are nearer.
    second_bit: Vec<u64>,
    unseen: Vec<u64>,
    shortest: u32,
}

impl Rings {
    fn search(tiling: &Tiling, start: Cell, goal: Cell) -> Self {
        let count = tiling.tiles.len();
        let mut unseen: Vec<u64> = tiling.tiles.iter().map(|tile| tile.free).collect();
        let (mut nearest, mut farthest, mut second_bit) =
            (vec![u32::MAX; count], vec![0; count], vec![0; count]);
        let (mut ring, mut next) = (&mut Wave::new(tiling), &mut Wave::new(tiling));
        ring.add(tiling.tile_of(goal), bit(goal));
        let (start_tile, mut shortest, mut distance) = (tiling.tile_of(start), u32::MAX, 0);
        while !ring.is_empty() && distance <= shortest.saturating_add(MARGIN) {
            let marked = if distance & 2 == 0 { 0 } else { u64::MAX };
            // No cell is next to one of its own ring, so none that is listed has been seen.
            ring.drain(|id, cells| {
                unseen[id] ^= cells;
                second_bit[id] |= cells & marked;
                (nearest[id], farthest[id]) = (nearest[id].min(distance), distance);
                next.spread(id, &tiling.tiles[id], 0, [cells; 4], |id| unseen[id]);
            });
            if unseen[start_tile] & bit(start) == 0 {
                shortest = shortest.min(distance);
            }
            std::mem::swap(&mut ring, &mut next);
            distance += 1;
        }
        for id in (0..count).filter(|&id| unseen[id] != 0) {
            (nearest[id], farthest[id]) = (nearest[id].min(distance), distance);
        }
        Self { slopes: Slopes { nearest, farthest }, second_bit, unseen, shortest }
    }

    fn path_from(&self, tiling: &Tiling, start: Cell) -> Vec<Cell> {
        let (mut path, mut at) = (vec![start], start);
        for left in (0..self.shortest).rev() {
            let is_nearer = |&cell: &Cell| {
                let tile = tiling.tile_of(cell);
                let matching =
                    if left & 2 == 0 { !self.second_bit[tile] } else { self.second_bit[tile] };
                tiling.tiles[tile].free & !self.unseen[tile] & matching & bit(cell) != 0
            };
            // Taking the axes in turn gives a diagonal where there is a choice.
            let sides = (0..4).map(|side| side ^ (left as usize % 2 * 2));
            at = sides.map(|side| beside(at, side)).find(is_nearer).unwrap_or(at);
            path.push(at);
        }
        path
    }
}
