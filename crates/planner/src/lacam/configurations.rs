//! The explored set: configurations kept in one allocation, so that it is dropped at once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use veilpath_core::Vertex;

/// Numbers each different configuration, or row, in the order of insertion.
pub(super) struct Configurations {
    width: usize,
    rows: Vec<Vertex>,
    /// Each row's number and hash.
    index: HashTable<(u32, u32)>,
}

impl Configurations {
    pub(super) fn new(width: usize) -> Self {
        Self { width, rows: Vec::new(), index: HashTable::new() }
    }

    pub(super) fn clear(&mut self) {
        self.rows.clear();
        self.index.clear();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + self.index.allocation_size()
    }

    pub(super) fn row(&self, number: u32) -> &[Vertex] {
        &self.rows[number as usize * self.width..][..self.width]
    }

    /// The row's number, and whether it is new.
    pub(super) fn insert(&mut self, row: &[Vertex]) -> (u32, bool) {
        let hash = FxBuildHasher.hash_one(row) as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_row = |&(number, known): &(u32, u32)| known == hash && self.row(number) == row;
        if let Some(&(number, _)) = self.index.find(spread(hash), is_row) {
            return (number, false);
        }
        let number = self.index.len() as u32;
        self.rows.extend_from_slice(row);
        self.index.insert_unique(spread(hash), (number, hash), |&(_, hash)| spread(hash));
        (number, true)
    }
}
