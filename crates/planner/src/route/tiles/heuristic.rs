//! The heuristic of the searches on tiles: the distance from each tile to a member's goal.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use veilpath_core::{Cell, Graph, Member};

use super::tiling::{CellSet, Tiling, beside, bit};
use crate::distances::DistanceTable;
use crate::tuning::{DEAD_ENDS_PER_STEP, HEURISTIC_MARGIN_STEPS};

/// The distances to one goal from each tile.
pub(super) struct TileDistances {
    /// From its nearest cell. For a tile well beyond the start, it is only a lower bound.
    pub(super) nearest: Vec<u32>,
    /// From its farthest cell, which may lie behind a wall.
    pub(super) farthest: Vec<u32>,
}

/// The part of a path that lies in one tile.
pub(super) struct PathTile {
    pub(super) tile: usize,
    /// The steps left on entering and on leaving.
    pub(super) steps_left: (u32, u32),
}

/// One member's shortest path, by tile, and its distances once they are needed.
pub(crate) struct TileHeuristic {
    member: Member,
    /// The distance from its start.
    pub(crate) shortest: u32,
    /// The tiles along one shortest path.
    pub(super) path_tiles: Vec<PathTile>,
    distances: OnceLock<TileDistances>,
}

impl TileHeuristic {
    /// On open ground a shortest path is found without searching the map. That search is then put
    /// off until [`Self::distances`] is called.
    pub(crate) fn new(graph: &Graph, tiling: &Tiling, member: Member) -> Self {
        let (start, goal) = (graph.cell(member.start), graph.cell(member.goal));
        let (path, distances) = straight_path(graph, start, goal).map_or_else(
            || {
                let search = BackwardBfs::search(tiling, start, goal);
                (search.path_from(tiling, start), OnceLock::from(search.distances))
            },
            |path| (path, OnceLock::new()),
        );
        Self::along(tiling, member, path, distances)
    }

    /// The heuristic of a member whose distance `table` is known. The tiles' distances are taken
    /// from its `earlier` heuristic if they reach as far as the new start.
    pub(crate) fn of_table(
        (graph, tiling): (&Graph, &Tiling),
        member: Member,
        table: &DistanceTable,
        earlier: Option<Self>,
    ) -> Self {
        let walk = std::iter::successors(Some(member.start), |&at| {
            let (left, around) = (table.get(at).checked_sub(1)?, graph.successors(at));
            let mut nearer = around.iter().copied().filter(|&v| table.get(v) == left);
            // Taking the axes in turn gives a diagonal where there is a choice.
            if left % 2 == 0 { nearer.next() } else { nearer.next_back() }
        });
        let reaches =
            |it: &Self| it.member.goal == member.goal && it.shortest >= table.get(member.start);
        let distances = earlier.filter(reaches).map(|it| it.distances).unwrap_or_default();
        Self::along(tiling, member, walk.map(|v| graph.cell(v)).collect(), distances)
    }

    fn along(
        tiling: &Tiling,
        member: Member,
        path: Vec<Cell>,
        distances: OnceLock<TileDistances>,
    ) -> Self {
        let (shortest, mut path_tiles) = (path.len() as u32 - 1, Vec::<PathTile>::new());
        for (tile, left) in
            path.into_iter().map(|cell| tiling.tile_of(cell)).zip((0..=shortest).rev())
        {
            match path_tiles.last_mut() {
                Some(part) if part.tile == tile => part.steps_left.1 = left,
                _ => path_tiles.push(PathTile { tile, steps_left: (left, left) }),
            }
        }
        Self { member, shortest, path_tiles, distances }
    }

    pub(super) fn distances(&self, graph: &Graph, tiling: &Tiling) -> &TileDistances {
        let Member { start, goal } = self.member;
        self.distances.get_or_init(|| {
            BackwardBfs::search(tiling, graph.cell(start), graph.cell(goal)).distances
        })
    }
}

/// A path whose every move is towards the goal, if a short depth-first search finds one.
fn straight_path(graph: &Graph, start: Cell, goal: Cell) -> Option<Vec<Cell>> {
    let max_dead_ends =
        DEAD_ENDS_PER_STEP * (start.x.abs_diff(goal.x) + start.y.abs_diff(goal.y)) as usize;
    let (mut path, mut dead_ends) = (vec![start], FxHashSet::default());
    while dead_ends.len() <= max_dead_ends {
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

/// A backward breadth-first search from a goal, on bit sets.
struct BackwardBfs {
    distances: TileDistances,
    /// For each tile, the cells whose distance has bit 1 set. Neighbours on a grid differ in
    /// distance by exactly one, so this tells which of them are nearer.
    second_bit: Vec<u64>,
    unseen: Vec<u64>,
    shortest: u32,
}

impl BackwardBfs {
    fn search(tiling: &Tiling, start: Cell, goal: Cell) -> Self {
        let count = tiling.tiles.len();
        let mut unseen: Vec<u64> = tiling.tiles.iter().map(|tile| tile.free).collect();
        let (mut nearest, mut farthest, mut second_bit) =
            (vec![u32::MAX; count], vec![0; count], vec![0; count]);
        let (mut layer, mut next) = (&mut CellSet::new(tiling), &mut CellSet::new(tiling));
        layer.add(tiling.tile_of(goal), bit(goal));
        let (start_tile, mut shortest, mut distance) = (tiling.tile_of(start), u32::MAX, 0);
        while !layer.is_empty() && distance <= shortest.saturating_add(HEURISTIC_MARGIN_STEPS) {
            let marked = if distance & 2 == 0 { 0 } else { u64::MAX };
            // No cell is next to one of its own layer, so none that is listed has been seen.
            layer.drain(|id, cells| {
                unseen[id] ^= cells;
                second_bit[id] |= cells & marked;
                (nearest[id], farthest[id]) = (nearest[id].min(distance), distance);
                next.spread(id, &tiling.tiles[id], 0, [cells; 4], |id| unseen[id]);
            });
            if unseen[start_tile] & bit(start) == 0 {
                shortest = shortest.min(distance);
            }
            std::mem::swap(&mut layer, &mut next);
            distance += 1;
        }
        for id in (0..count).filter(|&id| unseen[id] != 0) {
            (nearest[id], farthest[id]) = (nearest[id].min(distance), distance);
        }
        Self { distances: TileDistances { nearest, farthest }, second_bit, unseen, shortest }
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
