//! The shared space: a graph with coordinates, of which a four-connected grid is the fast case.

mod excluding;

use std::collections::HashSet;
use std::fmt;
use std::sync::OnceLock;

use crate::adjacency::Adjacency;
use crate::exclusions::Exclusions;
use crate::limits::{MAX_VERTICES, within};
use crate::{ModelError, UNREACHABLE, Vertex};

/// The integer coordinates of a vertex: column and row on a grid, `(vertex, 0)` on a roadmap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    /// The column, from the left.
    pub x: u32,
    /// The row, from the top.
    pub y: u32,
}

impl Cell {
    /// The cell in column `x` of row `y`.
    pub const fn new(x: u32, y: u32) -> Self {
        Self { x, y }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},{})", self.x, self.y)
    }
}

/// Where a grid lies in the world, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// The outer corner of the bottom left cell.
    pub origin: [f64; 2],
    /// The anticlockwise turn of the grid about `origin`, in radians.
    pub yaw: f64,
    /// The side of a cell.
    pub cell_size: f64,
}

impl Frame {
    /// The metres of a point that is given in cells, right and up from the origin.
    #[doc(hidden)]
    pub fn to_metres(self, point: [f64; 2]) -> [f64; 2] {
        let ((sin, cos), [right, up]) = (self.yaw.sin_cos(), point.map(|it| it * self.cell_size));
        [self.origin[0] + cos * right - sin * up, self.origin[1] + sin * right + cos * up]
    }

    /// The inverse of [`Self::to_metres`].
    #[doc(hidden)]
    pub fn to_cells(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ((sin, cos), dx, dy) = (self.yaw.sin_cos(), x - self.origin[0], y - self.origin[1]);
        [cos * dx + sin * dy, cos * dy - sin * dx].map(|metres| metres / self.cell_size)
    }
}

/// A vertex of a roadmap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Place {
    /// Its name on the map.
    pub name: Option<String>,
    /// Its coordinates in the map's units.
    pub position: Option<[f64; 2]>,
}

/// A place where trips begin or end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Station {
    /// Where it is.
    pub vertex: Vertex,
    /// What the site calls it.
    pub name: Option<String>,
    /// What it is used for, such as `dock` or `charger`.
    pub kind: Option<String>,
}

impl Station {
    /// A station with no name and no kind.
    pub fn new(vertex: Vertex) -> Self {
        Self { vertex, name: None, kind: None }
    }
}

#[derive(Clone, Debug)]
enum Layout {
    /// `slots` holds each cell's vertex plus one, so that walls stay untouched zeroed memory.
    Grid {
        width: u32,
        height: u32,
        slots: Vec<u32>,
        frame: Option<Frame>,
        vehicle_radius: Option<f64>,
    },
    Roadmap {
        places: Vec<Place>,
        entries: usize,
    },
}

/// A map. Every edge takes one step, and a member may wait on any vertex.
#[derive(Clone, Debug)]
pub struct Graph {
    layout: Layout,
    cells: Vec<Cell>,
    forward: Adjacency,
    /// Present only if some edge is one-way.
    backward: Option<Adjacency>,
    components: OnceLock<Vec<u32>>,
    stations: Vec<Station>,
    /// Cells that are neither free nor walls, row by row.
    closed: Vec<Cell>,
    exclusions: Option<Exclusions>,
    /// For a roadmap that took its exclusions from a grid, that grid.
    exclusions_grid: Option<Box<Graph>>,
}

impl Graph {
    /// A four-connected grid. `free` says of each cell, row by row from the top, whether it is free.
    pub fn grid(width: u32, height: u32, free: &[bool]) -> Result<Self, ModelError> {
        let (columns, area) = (width as usize, (width as usize).saturating_mul(height as usize));
        within("cells", area, MAX_VERTICES)?;
        if free.len() != area {
            return Err(ModelError::WrongCellCount { width, height, cells: free.len() });
        }
        let count = free.iter().map(|&is_free| u32::from(is_free)).sum::<u32>() as usize;
        if count == 0 {
            return Err(ModelError::EmptyMap);
        }
        let mut slots = vec![0; area];
        let mut cells = Vec::with_capacity(count);
        for (y, row) in free.chunks(columns).enumerate() {
            // Large maps are mostly wall, which is passed over sixteen cells at a time.
            for (part, left) in
                row.chunks(16).zip((0..).step_by(16)).filter(|(part, _)| *part != [false; 16])
            {
                for x in (left..left + part.len()).filter(|&x| row[x]) {
                    cells.push(Cell::new(x as u32, y as u32));
                    slots[y * columns + x] = cells.len() as u32;
                }
            }
        }
        let mut offsets = Vec::with_capacity(count + 1);
        let mut targets = Vec::with_capacity(4 * count);
        for cell in &cells {
            offsets.push(targets.len() as u32);
            let at = cell.y as usize * columns + cell.x as usize;
            let sides = [
                (cell.y > 0, at.wrapping_sub(columns)),
                (cell.x > 0, at.wrapping_sub(1)),
                (cell.x + 1 < width, at + 1),
                (cell.y + 1 < height, at + columns),
            ];
            for (inside, side) in sides {
                if inside && free[side] {
                    targets.push(slots[side] - 1);
                }
            }
        }
        offsets.push(targets.len() as u32);
        Ok(Self {
            layout: Layout::Grid { width, height, slots, frame: None, vehicle_radius: None },
            cells,
            forward: Adjacency { offsets, targets },
            backward: None,
            stations: Vec::new(),
            closed: Vec::new(),
            exclusions: None,
            exclusions_grid: None,
            components: OnceLock::new(),
        })
    }

    /// A grid drawn as rows separated by white space, where `.` is free and all else is a wall.
    pub fn from_ascii(drawing: &str) -> Result<Self, ModelError> {
        let rows: Vec<&str> = drawing.split_whitespace().collect();
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let free: Vec<bool> = rows.iter().flat_map(|row| row.bytes()).map(|c| c == b'.').collect();
        Self::grid(width as u32, rows.len() as u32, &free)
    }

    /// A roadmap with one-way `edges` between indices of `places`. List both ways for a two-way lane.
    pub fn roadmap(places: Vec<Place>, edges: &[(Vertex, Vertex)]) -> Result<Self, ModelError> {
        let count = places.len();
        within("vertices", count, MAX_VERTICES)?;
        within("edges", edges.len(), 4 * MAX_VERTICES)?;
        let last = count.checked_sub(1).ok_or(ModelError::EmptyMap)?;
        if let Some(vertex) = edges.iter().map(|&(u, v)| u.max(v)).find(|&v| v as usize > last) {
            return Err(ModelError::NoSuchVertex { vertex, last });
        }
        let is_bad = |place: &Place| place.position.iter().flatten().any(|c| !c.is_finite());
        if let Some(vertex) = places.iter().position(is_bad) {
            return Err(ModelError::BadPosition(vertex as Vertex));
        }
        let (forward, backward) = Adjacency::both_ways(count, edges);
        Ok(Self {
            layout: Layout::Roadmap { places, entries: 0 },
            cells: (0..count as u32).map(|v| Cell::new(v, 0)).collect(),
            backward,
            forward,
            stations: Vec::new(),
            closed: Vec::new(),
            exclusions: None,
            exclusions_grid: None,
            components: OnceLock::new(),
        })
    }

    /// This map with only the edges that `is_kept`.
    pub(crate) fn with_edges(&self, is_kept: impl Fn(Vertex, Vertex) -> bool) -> Self {
        let edges = self.vertices().flat_map(|u| self.successors(u).iter().map(move |&v| (u, v)));
        let edges: Vec<_> = edges.filter(|&(u, v)| is_kept(u, v)).collect();
        let (forward, backward) = Adjacency::both_ways(self.vertex_count(), &edges);
        Self { forward, backward, components: OnceLock::new(), ..self.clone() }
    }

    /// Places a grid in the world. A roadmap has its own coordinates and is returned unchanged.
    #[must_use]
    pub fn with_frame(mut self, world: Frame) -> Self {
        if let Layout::Grid { frame, .. } = &mut self.layout {
            *frame = Some(world);
        }
        self
    }

    /// Gives the map its stations. A station with several names is listed once under each.
    #[doc(hidden)]
    pub fn with_stations(mut self, stations: Vec<Station>) -> Result<Self, ModelError> {
        let last = self.vertex_count() - 1;
        if let Some(station) = stations.iter().find(|station| station.vertex as usize > last) {
            return Err(ModelError::NoSuchVertex { vertex: station.vertex, last });
        }
        self.stations = stations;
        Ok(self)
    }

    /// The stations as [`with_stations`](Self::with_stations) gave them.
    #[doc(hidden)]
    pub fn declared_stations(&self) -> &[Station] {
        &self.stations
    }

    /// The map's named places, one for each vertex: the stations that its file lists, or else
    /// every vertex that has a name.
    pub fn stations(&self) -> Vec<Station> {
        if self.stations.is_empty() {
            let name = |v| self.name(v).filter(|name| !name.trim().is_empty());
            let named = |v| Some(Station { name: Some(name(v)?.into()), ..Station::new(v) });
            return self.vertices().filter_map(named).collect();
        }
        let mut seen = HashSet::new();
        self.stations.iter().filter(|station| seen.insert(station.vertex)).cloned().collect()
    }

    /// This grid without the vertices that `is_closed`. Nobody can stand on their cells, but unlike
    /// walls they hide nothing. The other vertices are numbered anew. A roadmap is refused.
    #[doc(hidden)]
    pub fn closing(&self, is_closed: impl Fn(Vertex) -> bool) -> Result<Self, ModelError> {
        let Layout::Grid { width, height, slots, frame, .. } = &self.layout else {
            return Err(ModelError::NeedsGrid);
        };
        let (mut free, mut closed) = (vec![false; slots.len()], self.closed.clone());
        for (v, &cell) in self.vertices().zip(&self.cells) {
            match is_closed(v) {
                true => closed.push(cell),
                false => free[(cell.y * width + cell.x) as usize] = true,
            }
        }
        closed.sort_unstable_by_key(|cell| (cell.y, cell.x));
        let open = Self { closed, ..Self::grid(*width, *height, &free)? };
        Ok(frame.iter().fold(open, |open, &frame| open.with_frame(frame)))
    }

    /// The cells that [`closing`](Self::closing) took away, row by row.
    #[doc(hidden)]
    pub fn closed_cells(&self) -> &[Cell] {
        &self.closed
    }

    /// Whether `cell` blocks a line of sight: a wall does, and a keep-out zone does not.
    #[inline]
    pub fn hides(&self, cell: Cell) -> bool {
        self.vertex_at(cell).is_none()
            && self.closed.binary_search_by_key(&(cell.y, cell.x), |it| (it.y, it.x)).is_err()
    }

    /// Where the grid lies in the world, if that is known.
    pub fn frame(&self) -> Option<Frame> {
        match self.layout {
            Layout::Grid { frame, .. } => frame,
            Layout::Roadmap { .. } => None,
        }
    }

    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.cells.len()
    }

    /// Every vertex, in order.
    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.cells.len() as Vertex
    }

    /// The width and height of a grid; `None` for a roadmap.
    #[inline]
    pub fn grid_size(&self) -> Option<(u32, u32)> {
        match self.layout {
            Layout::Grid { width, height, .. } => Some((width, height)),
            Layout::Roadmap { .. } => None,
        }
    }

    /// Whether some edge is one-way.
    pub fn is_directed(&self) -> bool {
        self.backward.is_some()
    }

    /// The vertices one move from `v`, in ascending order.
    #[inline]
    pub fn successors(&self, v: Vertex) -> &[Vertex] {
        self.forward.of(v)
    }

    /// The vertices from which one move leads to `v`, in ascending order.
    #[inline]
    pub fn predecessors(&self, v: Vertex) -> &[Vertex] {
        self.backward.as_ref().unwrap_or(&self.forward).of(v)
    }

    /// The integer coordinates of `v`.
    #[inline]
    pub fn cell(&self, v: Vertex) -> Cell {
        self.cells[v as usize]
    }

    /// The vertex at `cell`; `None` on a wall or off the map.
    #[inline]
    pub fn vertex_at(&self, cell: Cell) -> Option<Vertex> {
        match &self.layout {
            Layout::Grid { width, height, slots, .. } if cell.x < *width && cell.y < *height => {
                slots[(cell.y * width + cell.x) as usize].checked_sub(1)
            }
            Layout::Roadmap { places, .. } if cell.y == 0 && (cell.x as usize) < places.len() => {
                Some(cell.x)
            }
            _ => None,
        }
    }

    /// Visits, in ascending order, the grid's vertices at most `radius` columns and rows from `centre`.
    #[inline]
    pub(crate) fn for_each_in_square(
        &self,
        centre: Vertex,
        radius: u32,
        mut visit: impl FnMut(Vertex),
    ) {
        let Layout::Grid { width, height, slots, .. } = &self.layout else {
            return;
        };
        let Cell { x, y } = self.cell(centre);
        let (left, right) = (x.saturating_sub(radius), (x + radius).min(width - 1));
        for row in y.saturating_sub(radius)..(y + radius + 1).min(*height) {
            for &slot in &slots[(row * width + left) as usize..(row * width + right + 1) as usize] {
                if slot != 0 {
                    visit(slot - 1);
                }
            }
        }
    }

    /// The coordinates of `v` in the map's own frame: the cell's centre in metres on a grid with a
    /// [`Frame`], column and row on any other grid, and the place's position on a roadmap.
    pub fn position(&self, v: Vertex) -> Option<[f64; 2]> {
        let Cell { x, y } = self.cell(v);
        match &self.layout {
            Layout::Roadmap { places, .. } => places[v as usize].position,
            Layout::Grid { frame: None, .. } => Some([f64::from(x), f64::from(y)]),
            Layout::Grid { frame: Some(frame), height, .. } => {
                Some(frame.to_metres([f64::from(x) + 0.5, f64::from(height - y) - 0.5]))
            }
        }
    }

    /// The map's name for `v`.
    pub fn name(&self, v: Vertex) -> Option<&str> {
        match &self.layout {
            Layout::Roadmap { places, .. } => places[v as usize].name.as_deref(),
            Layout::Grid { .. } => None,
        }
    }

    /// `v` as a message should show it: its name, or else its cell. An entry is shown by its lane.
    pub fn label(&self, v: Vertex) -> String {
        let plain =
            |v| self.name(v).map_or_else(|| self.cell(v).to_string(), |it| format!("{it:?}"));
        let start = self.behind_entry(v);
        match self.successors(v).iter().find(|&&end| start != v && end != start) {
            Some(&end) => format!("the entry from {} to {}", plain(start), plain(end)),
            None => plain(v),
        }
    }

    /// The fewest steps from `start` to each vertex, or [`UNREACHABLE`].
    pub fn distances_from(&self, start: Vertex) -> Vec<u32> {
        self.forward.distances_from(start)
    }

    /// The fewest steps from each vertex to `goal`, or [`UNREACHABLE`].
    pub fn distances_to(&self, goal: Vertex) -> Vec<u32> {
        self.backward.as_ref().unwrap_or(&self.forward).distances_from(goal)
    }

    /// Whether some walk leads from `start` to `goal`. After the first call this takes constant
    /// time, except between strongly connected components of a directed graph.
    pub fn reaches(&self, start: Vertex, goal: Vertex) -> bool {
        self.component(start) == self.component(goal)
            || (self.is_directed() && self.distances_from(start)[goal as usize] != UNREACHABLE)
    }

    /// A number that two vertices share exactly if each can be reached from the other.
    #[doc(hidden)]
    pub fn component(&self, v: Vertex) -> u32 {
        let components = self.components.get_or_init(|| match &self.backward {
            Some(backward) => self.forward.strong_components(backward),
            None => self.forward.undirected_components(),
        });
        components[v as usize]
    }
}
