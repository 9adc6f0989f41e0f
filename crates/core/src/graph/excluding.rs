//! How a graph gets its exclusions and entries, and how they are looked up.

use super::{Cell, Graph, Layout, Place};
use crate::exclusions::Exclusions;
use crate::limits::{MAX_EXCLUSIONS, MAX_VEHICLE_RADIUS_CELLS, within};
use crate::{ModelError, Vertex};

const EXCLUSIONS: &str = "pairs of vertices that exclude each other";

impl Graph {
    /// This grid with the exclusions for vehicles of a radius in metres. It closes no cell, and
    /// comes after [`closing`](Self::closing) and [`with_frame`](Self::with_frame).
    #[doc(hidden)]
    pub fn with_vehicle_radius(mut self, metres: f64) -> Result<Self, ModelError> {
        let cells = self.frame().map(|frame| metres / frame.cell_size);
        let cells = cells.filter(|it| (0.0..=f64::from(MAX_VEHICLE_RADIUS_CELLS)).contains(it));
        let diameter = 2.0 * cells.ok_or(ModelError::BadVehicleRadius)?;
        let at_corners = || Exclusions::listed(self.vertex_count(), &pairs_at_corners(&self));
        self.exclusions = Exclusions::on_grid(diameter, at_corners);
        if let Layout::Grid { vehicle_radius, .. } = &mut self.layout {
            *vehicle_radius = self.exclusions.as_ref().map(|_| metres);
        }
        Ok(self)
    }

    /// The radius in metres from which a grid's exclusions follow, if it has any.
    #[doc(hidden)]
    pub fn vehicle_radius(&self) -> Option<f64> {
        match self.layout {
            Layout::Grid { vehicle_radius, .. } => vehicle_radius,
            Layout::Roadmap { .. } => None,
        }
    }

    /// This roadmap, on which the vertices of each of `pairs` exclude each other, and whose last
    /// `count` vertices are [entries](Self::trip_ends). A grid is returned unchanged.
    #[doc(hidden)]
    pub fn with_exclusions(
        mut self,
        pairs: &[(Vertex, Vertex)],
        count: usize,
    ) -> Result<Self, ModelError> {
        let last = self.vertex_count() - 1;
        within(EXCLUSIONS, pairs.len(), MAX_EXCLUSIONS)?;
        within("entries", count, last)?;
        if let Some(vertex) = pairs.iter().map(|&(u, v)| u.max(v)).find(|&v| v as usize > last) {
            return Err(ModelError::NoSuchVertex { vertex, last });
        }
        if let Layout::Roadmap { entries, .. } = &mut self.layout {
            (*entries, self.exclusions) = (count, Exclusions::listed(last + 1, pairs));
        }
        Ok(self)
    }

    /// This roadmap with the exclusions of `other`, whose vertices it numbers alike.
    #[doc(hidden)]
    pub fn with_exclusions_of(self, other: &Self) -> Result<Self, ModelError> {
        within("vertices", other.vertex_count(), self.vertex_count())?;
        within("vertices", self.vertex_count(), other.vertex_count())?;
        let is_disc = matches!(other.exclusions, Some(Exclusions::Disc(_)));
        // Listing the pairs of a wide vehicle would take gigabytes, so their grid comes along.
        let grid = if is_disc { Some(Box::new(other.grid_of_exclusions().clone())) } else { None };
        Ok(Self { exclusions: other.exclusions.clone(), exclusions_grid: grid, ..self })
    }

    /// The grid whose cells a disc of exclusions is measured in.
    fn grid_of_exclusions(&self) -> &Self {
        self.exclusions_grid.as_deref().unwrap_or(self)
    }

    /// This roadmap's own vertices and lanes, with no exclusions and no entries.
    #[doc(hidden)]
    pub fn without_exclusions(&self) -> Result<Self, ModelError> {
        let place = |v| Place { name: self.name(v).map(Into::into), position: self.position(v) };
        let lanes = |u| self.lanes_from(u).into_iter().map(move |v| (u, v));
        let edges: Vec<_> = self.trip_ends().flat_map(lanes).collect();
        Self::roadmap(self.trip_ends().map(place).collect(), &edges)?
            .with_stations(self.stations.clone())
    }

    /// The vertices on which trips begin and end: all but a roadmap's *entries*, which come last.
    /// An entry is a second vertex at the start of a lane, where a member waits for that lane.
    #[inline]
    pub fn trip_ends(&self) -> std::ops::Range<Vertex> {
        match self.layout {
            Layout::Roadmap { entries, .. } => 0..(self.cells.len() - entries) as Vertex,
            Layout::Grid { .. } => self.vertices(),
        }
    }

    /// Whether some vertices [exclude](Self::excludes) each other.
    #[inline]
    pub fn has_exclusions(&self) -> bool {
        self.exclusions.is_some()
    }

    /// Whether no two members may hold the different vertices `u` and `v` at one step, even in one
    /// fleet: their vehicles could touch, or the two are in one mutex group.
    pub fn excludes(&self, u: Vertex, v: Vertex) -> bool {
        match &self.exclusions {
            None => false,
            Some(Exclusions::Listed(lists)) => lists.of(u).binary_search(&v).is_ok(),
            Some(Exclusions::Disc(reach)) => {
                let [a, b] = [u, v].map(|v| self.grid_of_exclusions().cell(v));
                let [dx, dy] = [a.x.abs_diff(b.x), a.y.abs_diff(b.y)].map(u64::from);
                u != v && dx * dx + dy * dy <= u64::from(*reach)
            }
        }
    }

    /// Visits, in ascending order, the vertices that `u` excludes.
    #[inline]
    #[doc(hidden)]
    pub fn for_each_excluded(&self, u: Vertex, mut visit: impl FnMut(Vertex)) {
        if self.has_exclusions() {
            let mut cursor = 0;
            while let Some(v) = self.next_excluded(u, &mut cursor) {
                visit(v);
            }
        }
    }

    /// Whether `other` has the same vertices and lanes, whatever the exclusions and entries.
    #[doc(hidden)]
    pub fn has_lanes_of(&self, other: &Self) -> bool {
        let is_same =
            |v| self.cell(v) == other.cell(v) && self.lanes_from(v) == other.lanes_from(v);
        self.trip_ends() == other.trip_ends() && self.trip_ends().all(is_same)
    }

    /// Where the lanes from `v` end, those with an entry included, in ascending order.
    pub(crate) fn lanes_from(&self, v: Vertex) -> Vec<Vertex> {
        let mut ends: Vec<Vertex> =
            self.with_entries(v).flat_map(|at| self.successors(at)).copied().collect();
        ends.retain(|&end| self.behind_entry(end) != v);
        ends.sort_unstable();
        ends
    }

    /// The vertex at the spot of `from` from which one move leads to `to`, or else `from`.
    pub(crate) fn entry_towards(&self, from: Vertex, to: Vertex) -> Vertex {
        let leads_there = |&at: &Vertex| self.successors(at).contains(&to);
        match from == to || leads_there(&from) {
            true => from,
            false => self.with_entries(from).find(leads_there).unwrap_or(from),
        }
    }

    /// The partner of `u` after those that `cursor`, which begins at 0, has passed. It is a call of
    /// its own, so that it weighs nothing in the hot loops of maps without exclusions.
    #[inline(never)]
    fn next_excluded(&self, u: Vertex, cursor: &mut u32) -> Option<Vertex> {
        let mut advance = || std::mem::replace(cursor, *cursor + 1);
        match self.exclusions.as_ref()? {
            Exclusions::Listed(lists) => lists.of(u).get(advance() as usize).copied(),
            Exclusions::Disc(reach) => {
                let grid = self.grid_of_exclusions();
                let (radius, Cell { x, y }) = (reach.isqrt(), grid.cell(u));
                let (side, [left, top]) =
                    (2 * radius + 1, [x, y].map(|it| it.wrapping_sub(radius)));
                std::iter::repeat_with(advance)
                    .take_while(|&at| at < side * side)
                    .map(|at| Cell::new(left.wrapping_add(at % side), top.wrapping_add(at / side)))
                    .find_map(|cell| grid.vertex_at(cell).filter(|&v| self.excludes(u, v)))
            }
        }
    }

    /// The vertex at which the entry `v` lies, or else `v` itself.
    pub(crate) fn behind_entry(&self, v: Vertex) -> Vertex {
        match self.predecessors(v) {
            &[before] if (before + 1..=v).contains(&self.trip_ends().end) => before,
            _ => v,
        }
    }

    /// The vertices that are one spot with `v`: one that is no entry, and its entries.
    pub(crate) fn with_entries(&self, v: Vertex) -> impl Iterator<Item = Vertex> + Clone {
        let (v, first_entry) = (self.behind_entry(v), self.trip_ends().end);
        let after = self.successors(v);
        let entries = after[after.partition_point(|&next| next < first_entry)..].iter().copied();
        entries.filter(move |&entry| self.behind_entry(entry) == v).chain([v])
    }
}

/// Vehicles that fit their cells touch only when one follows the other round a corner. It is enough
/// that a cell excludes its neighbours along one axis. That is the axis along which traffic goes
/// through, so that a vehicle can still pass another that stands in a bay or in the next lane.
fn pairs_at_corners(grid: &Graph) -> Vec<(Vertex, Vertex)> {
    let mut pairs = Vec::new();
    for u in grid.vertices() {
        let Cell { x: column, y: row } = grid.cell(u);
        let along = |is_row: bool| {
            grid.successors(u).iter().filter(move |&&v| (grid.cell(v).y == row) == is_row)
        };
        if along(true).count().min(along(false).count()) > 0 {
            let ways_on = |is_row| along(is_row).filter(|&&v| grid.successors(v).len() > 1).count();
            // Of two axes with as many ways on, the one across an aisle meets a wall sooner.
            let room = |is_row: bool| {
                let cell = |by: i32| match is_row {
                    true => Cell::new(column.wrapping_add_signed(by), row),
                    false => Cell::new(column, row.wrapping_add_signed(by)),
                };
                [-2, 2].into_iter().filter(|&by| grid.vertex_at(cell(by)).is_some()).count()
            };
            let is_row = (ways_on(true), room(true)) >= (ways_on(false), room(false));
            pairs.extend(along(is_row).map(|&v| (u, v)));
        }
    }
    pairs
}
