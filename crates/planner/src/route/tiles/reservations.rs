//! The reservation table for a grid: conflict-free paths, as bit planes for each tile and step.
//!
//! A member occupies one cell and *watches* those in its view. A cell that one fleet watches is
//! closed to all other fleets, so a cell that two watch is closed to everyone.

use veilpath_core::{Cell, Problem, Vertex};

use super::tiling::{Tiling, beside, bit, chebyshev};
use crate::route::router::Path;

/// The steps in a [`Page`]. Pages exist only where and when some path passes.
const PAGE_STEPS: usize = 8;

/// One tile at one step. Members that arrived before this step are [`Parked`] instead.
#[derive(Clone, Copy, Default)]
pub(super) struct BitPlanes {
    /// Cells that a member stands on. It also serves as the third bit of `watchers`: a cell is
    /// seen by at most four fleets, one from each corner, and then nobody stands on it.
    taken: u64,
    /// The two bits of the side from which each member came.
    came_from: [u64; 2],
    /// The two low bits of the number of fleets that see each cell.
    watchers: [u64; 2],
}

impl BitPlanes {
    /// Cells closed to everyone.
    #[inline]
    pub(super) fn closed(&self) -> u64 {
        self.taken | self.watchers[1]
    }

    /// Cells closed to all but the one fleet that sees them, unless [`Self::closed`] has them.
    #[inline]
    pub(super) fn watched(&self) -> u64 {
        self.watchers[0]
    }

    /// For each side, the cells from which a move to that side, arriving at this step, is an edge
    /// conflict. A member that waited counts as from side 0, harmlessly: nobody else was on its
    /// cell.
    #[inline]
    pub(super) fn swaps(&self) -> [u64; 4] {
        let [low, high] = self.came_from;
        let (across, upright) = (self.taken & !high, self.taken & high);
        [across & !low, across & low, upright & !low, upright & low]
    }

    /// Adds one watcher to `cells`, or takes one away.
    #[inline]
    fn count(&mut self, mut cells: u64, adding: bool) {
        let borrowing = if adding { 0 } else { u64::MAX };
        for plane in &mut self.watchers {
            let carry = (*plane ^ borrowing) & cells;
            *plane ^= cells;
            cells = carry;
        }
        self.taken ^= cells;
    }
}

/// One tile for [`PAGE_STEPS`] steps.
#[derive(Clone, Default)]
struct Page {
    steps: [BitPlanes; PAGE_STEPS],
    /// The entries that paths have made in it. A page without any is freed for reuse.
    marks: u32,
}

/// A member that rests on its goal from the step `from` on, with the cells of one tile that it
/// occupies and sees.
struct Parked {
    member: usize,
    fleet: usize,
    from: u32,
    occupied: u64,
    view: u64,
}

pub(super) struct ReservationTable<'a> {
    pub(super) problem: &'a Problem,
    pub(super) tiling: &'a Tiling,
    pub(super) paths: Vec<Option<Path>>,
    pub(super) weights: Vec<u32>,
    /// The members of each fleet; empty if nobody senses anything.
    fleets: Vec<Vec<usize>>,
    /// The page of each period and tile. Page 0 stays blank.
    directory: Vec<u32>,
    pages: Vec<Page>,
    spare: Vec<u32>,
    parked: Vec<Vec<Parked>>,
    /// The members that hold their goals only at the step of arrival. It may be empty.
    pub(super) is_passing: &'a [bool],
}

impl<'a> ReservationTable<'a> {
    pub(super) fn new(problem: &'a Problem, tiling: &'a Tiling) -> Self {
        let members = problem.members().len();
        let mut fleets = vec![Vec::new(); problem.views().agent_count()];
        for member in (0..members).filter(|_| tiling.radius > 0) {
            fleets[problem.views().fleet(problem.group_of(member))].push(member);
        }
        Self {
            problem,
            tiling,
            paths: vec![None; members],
            weights: vec![0; members],
            fleets,
            directory: Vec::new(),
            pages: vec![Page::default()],
            spare: Vec::new(),
            parked: tiling.tiles.iter().map(|_| Vec::new()).collect(),
            is_passing: &[],
        }
    }

    #[inline]
    fn stays(&self, member: usize) -> bool {
        self.is_passing.get(member) != Some(&true)
    }

    pub(super) fn fleet(&self, member: usize) -> usize {
        self.problem.views().fleet(self.problem.group_of(member))
    }

    /// The paths of the others in `member`'s fleet, whose views it may enter.
    pub(super) fn fleet_mates(&self, member: usize) -> impl Iterator<Item = &Path> {
        self.fleets[self.fleet(member)]
            .iter()
            .filter(move |&&mate| mate != member)
            .filter_map(|&mate| self.paths[mate].as_ref())
    }

    /// A step from which nobody moves.
    pub(super) fn horizon(&self) -> u32 {
        (self.directory.len() / self.tiling.tiles.len() * PAGE_STEPS) as u32
    }

    #[inline]
    fn slot(&self, tile: usize, step: u32) -> usize {
        step as usize / PAGE_STEPS * self.tiling.tiles.len() + tile
    }

    #[inline]
    pub(super) fn at(&self, tile: usize, step: u32) -> &BitPlanes {
        let page = self.directory.get(self.slot(tile, step)).copied().unwrap_or(0);
        &self.pages[page as usize].steps[step as usize % PAGE_STEPS]
    }

    /// The cells of `tile` that parked members close to `fleet` at `step`, and when that changes.
    pub(super) fn parked_at(&self, tile: usize, step: u32, fleet: usize) -> (u64, u32) {
        self.parked[tile].iter().fold((0, u32::MAX), |(closed, change), parked| {
            if parked.from <= step {
                (closed | if parked.fleet == fleet { parked.occupied } else { parked.view }, change)
            } else {
                (closed, change.min(parked.from))
            }
        })
    }

    /// Whether a member under way closes `cell` to `member` at `step`.
    #[inline]
    fn is_crossed(&self, member: usize, cell: Cell, step: u32) -> bool {
        let (tile, graph) = (self.tiling.tile_of(cell), self.problem.graph());
        let planes = self.at(tile, step);
        let sees_it = |&v: &Vertex| chebyshev(graph.cell(v), cell) <= self.tiling.radius;
        planes.closed() & bit(cell) != 0
            || (planes.watched() & bit(cell) != 0
                && !self
                    .fleet_mates(member)
                    .any(|path| path.get(step as usize).is_some_and(sees_it)))
    }

    /// Those of a tile's `cells` that members of other groups, while under way, close to `member` at
    /// `step`. If following is forbidden, they are closed at the steps before and after it too.
    #[inline]
    pub(super) fn foreign(&self, member: usize, tile: usize, step: u32, cells: u64) -> u64 {
        let (planes, graph, k) = (self.at(tile, step), self.problem.graph(), self.problem.k());
        let (mut closed, mut watched) = (cells & planes.closed(), cells & planes.watched());
        let cell_of = |path: &Path| path.get(step as usize).map(|&v| graph.cell(v));
        if closed != 0 {
            let siblings = self.paths[member / k * k..][..k].iter().flatten().filter_map(cell_of);
            let here = siblings.filter(|&cell| self.tiling.tile_of(cell) == tile);
            closed = here.fold(closed, |closed, cell| closed & !bit(cell));
        }
        if watched != 0 {
            let view = |cell| self.tiling.view_in(self.tiling.tiles[tile].corner, cell);
            let mates = self.fleet_mates(member).filter_map(cell_of);
            watched = mates.fold(watched, |watched, cell| watched & !view(cell));
        }
        closed | watched
    }

    /// Those of a tile's `cells` on which `member` would follow or be followed at `step`.
    #[inline(never)]
    pub(super) fn followed(&self, member: usize, tile: usize, step: u32, cells: u64) -> u64 {
        let before = self.foreign(member, tile, step.saturating_sub(1), cells);
        before | self.foreign(member, tile, step + 1, cells & !before)
    }

    /// The first step from which `member` may stay on its goal, or `soonest` if that is later.
    pub(super) fn goal_free_from(&self, member: usize, soonest: u32) -> u32 {
        if !self.stays(member) {
            return soonest;
        }
        let goal = self.problem.graph().cell(self.problem.members()[member].goal);
        let tile = self.tiling.tile_of(goal);
        let first = soonest.saturating_sub(1) / PAGE_STEPS as u32;
        let periods = (first..self.horizon() / PAGE_STEPS as u32)
            .rev()
            .map(|period| period * PAGE_STEPS as u32);
        let used = periods.filter(|&step| self.directory[self.slot(tile, step)] != 0);
        let last = used
            .flat_map(|step| (step..step + PAGE_STEPS as u32).rev())
            .find(|&step| self.is_crossed(member, goal, step));
        let would_follow = |step| {
            self.problem.views().forbids_following()
                && self.foreign(member, tile, step, bit(goal)) != 0
        };
        last.map_or(soonest, |step| soonest.max(step + 1 + u32::from(would_follow(step))))
    }

    pub(super) fn insert(&mut self, member: usize, path: Path, weight: u32) {
        self.weights[member] = weight;
        let slots = path.len().div_ceil(PAGE_STEPS) * self.tiling.tiles.len();
        self.directory.resize(slots.max(self.directory.len()), 0);
        self.mark(member, &path, true);
        let (goal, fleet) = (self.problem.graph().cell(path[path.len() - 1]), self.fleet(member));
        self.paths[member] = Some(path.clone());
        if !self.stays(member) {
            return;
        }
        self.tiling.for_each_in_view(goal, |tile, view| {
            let occupied = if tile == self.tiling.tile_of(goal) { bit(goal) } else { 0 };
            self.parked[tile].push(Parked {
                member,
                fleet,
                from: path.len() as u32,
                occupied,
                view,
            });
        });
    }

    pub(super) fn remove(&mut self, member: usize) {
        let Some(path) = self.paths[member].take() else { return };
        self.mark(member, &path, false);
        let goal = self.problem.graph().cell(path[path.len() - 1]);
        self.tiling.for_each_in_view(goal, |tile, _| {
            self.parked[tile].retain(|parked| parked.member != member)
        });
    }

    /// Enters a path in the bit planes, or takes it out.
    fn mark(&mut self, member: usize, path: &[Vertex], adding: bool) {
        let (graph, tiling) = (self.problem.graph(), self.tiling);
        let fleet_mates: Vec<Path> = self.fleet_mates(member).cloned().collect();
        let (mut close, mut before) = (Vec::new(), graph.cell(path[0]));
        for (step, cell) in path.iter().map(|&v| graph.cell(v)).enumerate() {
            let side = usize::from(before.x < cell.x || before.y < cell.y)
                + 2 * usize::from(before.y != cell.y);
            before = cell;
            self.edit(tiling.tile_of(cell), step as u32, adding, |planes| {
                planes.taken ^= bit(cell);
                planes.came_from[0] ^= bit(cell) * (side as u64 & 1);
                planes.came_from[1] ^= bit(cell) * (side as u64 >> 1);
            });
            if tiling.radius == 0 {
                continue;
            }
            if step % PAGE_STEPS == 0 {
                let max_apart = 2 * (tiling.radius + PAGE_STEPS as u32);
                close.clear();
                close.extend(fleet_mates.iter().filter(|mate| {
                    mate.get(step).is_some_and(|&v| chebyshev(graph.cell(v), cell) <= max_apart)
                }));
            }
            // Fleets are counted, not members, so leave out what a mate sees too.
            tiling.for_each_in_view(cell, |tile, view| {
                let others = close.iter().filter_map(|mate: &&Path| mate.get(step));
                let alone = others.fold(view, |alone, &v| {
                    alone & !tiling.view_in(tiling.tiles[tile].corner, graph.cell(v))
                });
                self.edit(tile, step as u32, adding, |planes| planes.count(alone, adding));
            });
        }
    }

    #[inline]
    fn edit(&mut self, tile: usize, step: u32, adding: bool, change: impl FnOnce(&mut BitPlanes)) {
        let slot = self.slot(tile, step);
        if self.directory[slot] == 0 {
            self.directory[slot] = self.spare.pop().unwrap_or_else(|| {
                self.pages.push(Page::default());
                self.pages.len() as u32 - 1
            });
        }
        let page = &mut self.pages[self.directory[slot] as usize];
        change(&mut page.steps[step as usize % PAGE_STEPS]);
        page.marks = if adding { page.marks + 1 } else { page.marks - 1 };
        if page.marks == 0 {
            self.spare.push(std::mem::take(&mut self.directory[slot]));
        }
    }

    /// See `Router::in_the_way`. The bit planes say at which steps there is a conflict, and only
    /// for those are the other paths read.
    pub(super) fn in_the_way(
        &self,
        member: usize,
        path: &[Vertex],
        first_step: usize,
        enough: usize,
    ) -> Vec<usize> {
        let (graph, fleet) = (self.problem.graph(), self.fleet(member));
        let at = |path: &[Vertex], step: u32| path[(step as usize).min(path.len() - 1)];
        let (views, group) = (self.problem.views(), self.problem.group_of(member));
        let is_classic = self.tiling.radius == 0 && !views.forbids_following();
        let mut met = Vec::new();
        for step in first_step as u32..self.goal_free_from(member, path.len() as u32) {
            if met.len() >= enough {
                break;
            }
            let (from, to) = (at(path, step.saturating_sub(1)), at(path, step));
            let (left, cell) = (graph.cell(from), graph.cell(to));
            let swaps = self.at(self.tiling.tile_of(left), step).swaps();
            let is_followed = views.forbids_following()
                && self.followed(member, self.tiling.tile_of(cell), step, bit(cell)) != 0;
            if !is_followed
                && !(0..4).any(|side| swaps[side] & bit(left) != 0 && beside(left, side) == cell)
                && self.parked_at(self.tiling.tile_of(cell), step, fleet).0 & bit(cell) == 0
                && !self.is_crossed(member, cell, step)
            {
                continue;
            }
            for (other, theirs) in self.paths.iter().enumerate() {
                let Some(theirs) = theirs else { continue };
                let there = at(theirs, step);
                // Without views, comparing vertices rules out nearly everybody.
                if (is_classic && there != to && there != from)
                    || (step as usize >= theirs.len() && !self.stays(other))
                {
                    continue;
                }
                let apart = chebyshev(graph.cell(there), cell);
                let meets = apart <= self.tiling.radius.max(1)
                    && (apart == 0
                        || (there == from && at(theirs, step.saturating_sub(1)) == to)
                        || (apart <= self.tiling.radius && self.fleet(other) != fleet));
                let follows_at =
                    |step| views.follows(group, to, self.problem.group_of(other), at(theirs, step));
                let follows = is_followed
                    && apart <= self.tiling.radius + 1
                    && (follows_at(step.saturating_sub(1)) || follows_at(step + 1));
                if (meets || follows) && other != member && !met.contains(&other) {
                    met.push(other);
                }
            }
        }
        met
    }
}
