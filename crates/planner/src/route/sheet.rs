//! A 16-bit number for each cell of a grid. A row of a tile is eight lanes, which every 64-bit
//! processor handles in one vector.

use veilpath_core::Cell;
use wide::i16x8;

use super::tiling::Tiling;

/// The numbers of one tile, row by row.
pub(super) type Block = [[i16; 8]; 8];

/// The cost of a wall, and of a cell not reached. Sums saturate at it.
pub(super) const NEVER: i16 = i16::MAX;

/// The numbers of a whole grid, row by row, inside a border that spares the edges any test.
#[derive(Clone)]
pub(super) struct Sheet {
    cells: Vec<i16>,
    stride: usize,
    size: (u32, u32),
}

#[inline]
fn lanes(numbers: &[i16]) -> i16x8 {
    i16x8::from_array(numbers.try_into().unwrap_or_default())
}

/// The smallest number in a block.
#[inline]
pub(super) fn least(block: &Block) -> i16 {
    block
        .iter()
        .fold(i16x8::splat(NEVER), |least, &row| least.min(i16x8::from_array(row)))
        .reduce_min()
}

impl Sheet {
    /// [`NEVER`] everywhere.
    pub(super) fn new(tiling: &Tiling) -> Self {
        let size = (8 * tiling.columns, 8 * tiling.rows);
        let stride = size.0 as usize + 16;
        Self { cells: vec![NEVER; stride * (size.1 as usize + 2)], stride, size }
    }

    /// 0 on the free cells, and [`NEVER`] on the walls.
    pub(super) fn of_walls(tiling: &Tiling) -> Self {
        let mut sheet = Self::new(tiling);
        for tile in &tiling.tiles[1..] {
            let cost =
                |x: usize, y: usize| if tile.free >> (8 * y + x) & 1 == 1 { 0 } else { NEVER };
            sheet.write(tile.corner, &std::array::from_fn(|y| std::array::from_fn(|x| cost(x, y))));
        }
        sheet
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
    pub(super) fn write(&mut self, corner: (u32, u32), block: &Block) {
        let (first, stride) = (self.index(corner), self.stride);
        for (y, row) in block.iter().enumerate() {
            self.cells[first + y * stride..first + y * stride + 8].copy_from_slice(row);
        }
    }

    #[inline]
    pub(super) fn read(&self, corner: (u32, u32)) -> Block {
        let (first, mut block) = (self.index(corner), Block::default());
        for (y, row) in block.iter_mut().enumerate() {
            *row = self.row(first + y * self.stride).to_array();
        }
        block
    }

    /// For each cell of a tile, the least of its own and its neighbours' numbers, plus its toll.
    #[inline]
    pub(super) fn relaxed(&self, corner: (u32, u32), tolls: &Self) -> Block {
        let (first, mut block) = (self.index(corner), Block::default());
        let (mut above, mut here) = (self.row(first - self.stride), self.row(first));
        for (y, next) in block.iter_mut().enumerate() {
            let index = first + y * self.stride;
            let (wider, below) = (&self.cells[index - 1..index + 9], self.row(index + self.stride));
            let sideways = lanes(&wider[..8]).min(lanes(&wider[2..]));
            *next = above
                .min(below)
                .min(here)
                .min(sideways)
                .saturating_add(tolls.row(index))
                .to_array();
            (above, here) = (here, below);
        }
        block
    }

    /// Adds `weight` to the square of `radius` about `centre`.
    #[inline]
    pub(super) fn raise(&mut self, centre: Cell, radius: u32, weight: i16) {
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
