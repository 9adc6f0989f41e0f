//! A grid cut into tiles of 8 × 8 cells, each of which is one machine word.

use veilpath_core::{Cell, Problem};

use crate::tuning::MAX_RESERVATION_TILE_STEPS;

/// The sides of a cell or tile, in the order of [`Tile::around`]. Opposite sides differ in bit 0.
pub(super) const SIDES: [(i32, i32); 4] = [(1, 0), (-1, 0), (0, 1), (0, -1)];

const LEFT_COLUMN: u64 = 0x0101_0101_0101_0101;
const RIGHT_COLUMN: u64 = LEFT_COLUMN << 7;

#[derive(Clone, Copy, Default)]
pub(super) struct Tile {
    /// The free cells: bit 8y + x.
    pub(super) free: u64,
    /// The tiles on its four sides.
    pub(super) around: [u32; 4],
    /// Its top left cell.
    pub(super) corner: (u32, u32),
}

/// The tiles that have a free cell. Tile 0 has none, and stands for all the others.
pub(crate) struct Tiling {
    pub(super) tiles: Vec<Tile>,
    ids: Vec<u32>,
    pub(super) columns: u32,
    pub(super) rows: u32,
    /// The radius of the square that everyone sees.
    pub(super) radius: u32,
    /// The columns and the rows of a tile that a view covers, as masks. The index is the offset of
    /// the view's last column or row from the tile's first.
    bands: Vec<(u64, u64)>,
}

/// The bit of `cell` in its tile.
#[inline]
pub(super) fn bit(cell: Cell) -> u64 {
    1 << (cell.y % 8 * 8 + cell.x % 8)
}

/// The cell on one side of `cell`, which lies far off the map if there is none.
#[inline]
pub(super) fn beside(cell: Cell, side: usize) -> Cell {
    Cell::new(cell.x.wrapping_add_signed(SIDES[side].0), cell.y.wrapping_add_signed(SIDES[side].1))
}

/// The Chebyshev distance: the radius of the smallest square about one cell that holds the other.
#[inline]
pub(super) fn chebyshev(a: Cell, b: Cell) -> u32 {
    a.x.abs_diff(b.x).max(a.y.abs_diff(b.y))
}

impl Tiling {
    /// `None` unless the map is a grid and all agents see the same square.
    /// A fenced grid lacks moves that the tiles would have.
    pub(crate) fn new(problem: &Problem) -> Option<Self> {
        let (graph, radius) = (problem.graph(), problem.views().square_radius()?);
        let (width, height) = graph.grid_size().filter(|_| !problem.views().is_fenced())?;
        let (columns, rows) = (width.div_ceil(8), height.div_ceil(8));
        let (mut ids, mut tiles) = (vec![0; (columns * rows) as usize], vec![Tile::default()]);
        for cell in graph.vertices().map(|v| graph.cell(v)) {
            let id = &mut ids[(cell.y / 8 * columns + cell.x / 8) as usize];
            if *id == 0 {
                *id = tiles.len() as u32;
                tiles.push(Tile { corner: (cell.x & !7, cell.y & !7), ..Tile::default() });
            }
            tiles[*id as usize].free |= bit(cell);
        }
        let band = |last: u32| {
            let covered =
                (0..8).filter(|line| (last.saturating_sub(2 * radius)..=last).contains(line));
            covered.fold((0, 0), |(columns, rows), line| {
                (columns | LEFT_COLUMN << line, rows | 0xff << (8 * line))
            })
        };
        let bands = (0..2 * radius + 8).map(band).collect();
        let mut tiling = Self { tiles, ids, columns, rows, radius, bands };
        for id in 1..tiling.tiles.len() {
            let (x, y) = tiling.tiles[id].corner;
            tiling.tiles[id].around = SIDES.map(|(dx, dy)| {
                tiling.tile_of(Cell::new(
                    x.wrapping_add_signed(8 * dx),
                    y.wrapping_add_signed(8 * dy),
                )) as u32
            });
        }
        Some(tiling)
    }

    /// Whether the reservation table fits its memory budget for trips of these lengths.
    pub(crate) fn suits(&self, distances: &[u32]) -> bool {
        distances
            .iter()
            .all(|&steps| steps as usize * self.tiles.len() <= MAX_RESERVATION_TILE_STEPS)
    }

    #[inline]
    pub(super) fn tile_of(&self, cell: Cell) -> usize {
        let (column, row) = (cell.x / 8, cell.y / 8);
        if column < self.columns && row < self.rows {
            self.ids[(row * self.columns + column) as usize] as usize
        } else {
            0
        }
    }

    /// The cells in view from `centre` of the tile whose top left cell is (`x`, `y`).
    #[inline]
    pub(super) fn view_in(&self, (x, y): (u32, u32), centre: Cell) -> u64 {
        let band = |centre: u32, corner: u32| {
            let offset = (centre + self.radius).wrapping_sub(corner);
            self.bands.get(offset as usize).copied().unwrap_or_default()
        };
        band(centre.x, x).0 & band(centre.y, y).1
    }

    /// Visits each tile in view from `centre`, with its cells in view.
    #[inline]
    pub(super) fn for_each_in_view(&self, centre: Cell, mut visit: impl FnMut(usize, u64)) {
        let covered = |centre: u32, count: u32| {
            centre.saturating_sub(self.radius) / 8..((centre + self.radius) / 8 + 1).min(count)
        };
        for row in covered(centre.y, self.rows) {
            for column in covered(centre.x, self.columns) {
                let tile = self.ids[(row * self.columns + column) as usize] as usize;
                if tile != 0 {
                    visit(tile, self.view_in((8 * column, 8 * row), centre));
                }
            }
        }
    }
}

/// A set of cells, with a list of the tiles that hold any.
pub(super) struct CellSet {
    cells: Vec<u64>,
    listed: Vec<u32>,
    count: usize,
}

impl CellSet {
    pub(super) fn new(tiling: &Tiling) -> Self {
        Self {
            cells: vec![0; tiling.tiles.len()],
            listed: vec![0; tiling.tiles.len() + 5],
            count: 0,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub(super) fn get(&self, tile: usize) -> u64 {
        self.cells[tile]
    }

    /// Has no branch, because whether a tile is new cannot be predicted.
    #[inline]
    pub(super) fn add(&mut self, tile: usize, cells: u64) {
        let before = self.cells[tile];
        self.cells[tile] = before | cells;
        self.listed[self.count] = tile as u32;
        self.count += usize::from((before == 0) & (cells != 0));
    }

    /// Adds the cells of one tile that stay and, one cell further on, those moving to each side.
    #[inline]
    pub(super) fn spread(
        &mut self,
        id: usize,
        tile: &Tile,
        staying: u64,
        moving: [u64; 4],
        open: impl Fn(usize) -> u64,
    ) {
        let [right, left, down, up] = moving;
        let inside =
            (right & !RIGHT_COLUMN) << 1 | (left & !LEFT_COLUMN) >> 1 | down << 8 | up >> 8;
        let [east, west, south, north] = tile.around;
        let (cells, listed) = (&mut self.cells[..], &mut self.listed[self.count..self.count + 5]);
        let mut added = 0;
        let mut add = |id: u32, arriving: u64| {
            let (arriving, before) = (arriving & open(id as usize), cells[id as usize]);
            cells[id as usize] = before | arriving;
            listed[added] = id;
            added += usize::from((before == 0) & (arriving != 0));
        };
        add(id as u32, staying | inside);
        add(east, (right & RIGHT_COLUMN) >> 7);
        add(west, (left & LEFT_COLUMN) << 7);
        add(south, down >> 56);
        add(north, up << 56);
        self.count += added;
    }

    /// Empties the set, visiting each tile's cells.
    #[inline]
    pub(super) fn drain(&mut self, mut visit: impl FnMut(usize, u64)) {
        for &tile in &self.listed[..std::mem::take(&mut self.count)] {
            visit(tile as usize, std::mem::take(&mut self.cells[tile as usize]));
        }
    }
}
