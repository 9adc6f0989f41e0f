//! A 16-bit cost for each cell of a grid. A row of a tile is eight lanes, which every 64-bit
//! processor handles in one vector.

use veilpath_core::Cell;
use wide::i16x8;

use super::tiling::Tiling;

/// The costs of one tile, row by row.
pub(super) type TileCosts = [[i16; 8]; 8];

/// The cost of a wall, and of a cell not reached. Sums saturate at it.
pub(super) const INFINITE: i16 = i16::MAX;

/// The costs of a whole grid, row by row, inside a border so that cells on the edge need no special
/// case.
#[derive(Clone)]
pub(super) struct CostGrid {
    cells: Vec<i16>,
    stride: usize,
    size: (u32, u32),
}

#[inline]
fn lanes(numbers: &[i16]) -> i16x8 {
    i16x8::from_array(numbers.try_into().unwrap_or_default())
}

/// The smallest cost in a tile.
#[inline]
pub(super) fn least(costs: &TileCosts) -> i16 {
    costs
        .iter()
        .fold(i16x8::splat(INFINITE), |least, &row| least.min(i16x8::from_array(row)))
        .reduce_min()
}

impl CostGrid {
    /// [`INFINITE`] everywhere.
    pub(super) fn new(tiling: &Tiling) -> Self {
        let size = (8 * tiling.columns, 8 * tiling.rows);
        let stride = size.0 as usize + 16;
        Self { cells: vec![INFINITE; stride * (size.1 as usize + 2)], stride, size }
    }

    /// 0 on the free cells, and [`INFINITE`] on the walls.
    pub(super) fn of_walls(tiling: &Tiling) -> Self {
        let mut grid = Self::new(tiling);
        for tile in &tiling.tiles[1..] {
            let cost =
                |x: usize, y: usize| if tile.free >> (8 * y + x) & 1 == 1 { 0 } else { INFINITE };
            grid.write(tile.corner, &std::array::from_fn(|y| std::array::from_fn(|x| cost(x, y))));
        }
        grid
    }

    pub(super) fn copy(&mut self, other: &Self) {
        self.cells.copy_from_slice(&other.cells);
    }

    #[inline]
    fn index(&self, (x, y): (u32, u32)) -> usize {
        y.wrapping_add(1) as usize * self.stride + x.wrapping_add(8) as usize
    }

    /// `cell` may lie one step off the grid.
    #[inline]
    pub(super) fn get(&self, cell: Cell) -> i16 {
        self.cells[self.index((cell.x, cell.y))]
    }

    #[inline]
    fn row(&self, index: usize) -> i16x8 {
        lanes(&self.cells[index..index + 8])
    }

    #[inline]
    pub(super) fn write(&mut self, corner: (u32, u32), costs: &TileCosts) {
        let (first, stride) = (self.index(corner), self.stride);
        for (y, row) in costs.iter().enumerate() {
            self.cells[first + y * stride..first + y * stride + 8].copy_from_slice(row);
        }
    }

    #[inline]
    pub(super) fn read(&self, corner: (u32, u32)) -> TileCosts {
        let (first, mut costs) = (self.index(corner), TileCosts::default());
        for (y, row) in costs.iter_mut().enumerate() {
            *row = self.row(first + y * self.stride).to_array();
        }
        costs
    }

    /// For each cell of a tile, the least of its own and its neighbours' costs, plus its penalty.
    #[inline]
    pub(super) fn relaxed(&self, corner: (u32, u32), penalties: &Self) -> TileCosts {
        let (first, mut costs) = (self.index(corner), TileCosts::default());
        let (mut above, mut here) = (self.row(first - self.stride), self.row(first));
        for (y, next) in costs.iter_mut().enumerate() {
            let index = first + y * self.stride;
            let (wider, below) = (&self.cells[index - 1..index + 9], self.row(index + self.stride));
            let sideways = lanes(&wider[..8]).min(lanes(&wider[2..]));
            *next = above
                .min(below)
                .min(here)
                .min(sideways)
                .saturating_add(penalties.row(index))
                .to_array();
            (above, here) = (here, below);
        }
        costs
    }

    /// Adds `weight` to the square of `radius` about `centre`.
    #[inline]
    pub(super) fn add_to_square(&mut self, centre: Cell, radius: u32, weight: i16) {
        const WINDOW: [i16; 16] = [1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];
        let (mut x, right) =
            (centre.x.saturating_sub(radius), (centre.x + radius + 1).min(self.size.0));
        let (top, bottom) =
            (centre.y.saturating_sub(radius), (centre.y + radius + 1).min(self.size.1));
        while x < right {
            let added =
                lanes(&WINDOW[8 - (right - x).min(8) as usize..][..8]) * i16x8::splat(weight);
            let (mut index, stride) = (self.index((x, top)), self.stride);
            for _ in top..bottom {
                let row = &mut self.cells[index..index + 8];
                row.copy_from_slice(&lanes(row).saturating_add(added).to_array());
                index += stride;
            }
            x += 8;
        }
    }
}
