//! Public functions of a secret position.
//!
//! A position is a row with one bit set. Looking it up in a public table is then linear modulo 2,
//! so each dispatcher does it to its own shares and sends nothing.

use crate::bits::{transpose, words_for};

/// For each position, a set of positions, stored as the places where membership changes.
pub(crate) struct Table {
    offsets: Vec<usize>,
    changes: Vec<u32>,
    outputs: usize,
}

impl Table {
    /// `fill(input, set)` pushes the set of each input, in ascending order and below `outputs`.
    pub(crate) fn new(
        inputs: usize,
        outputs: usize,
        mut fill: impl FnMut(u32, &mut Vec<u32>),
    ) -> Self {
        let (mut offsets, mut changes, mut set) = (vec![0], Vec::new(), Vec::new());
        for input in 0..inputs as u32 {
            set.clear();
            fill(input, &mut set);
            for run in set.chunk_by(|a, b| a + 1 == *b) {
                changes.extend([run[0], run[run.len() - 1] + 1]);
            }
            offsets.push(changes.len());
        }
        Self { offsets, changes, outputs }
    }

    pub(crate) fn inputs(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Looks up every row. It is bit-sliced: 64 rows go through the table in one pass.
    pub(crate) fn look_up(&self, rows: &[impl AsRef<[u64]>]) -> Vec<Vec<u64>> {
        let width = words_for(self.outputs);
        let mut found = Vec::with_capacity(rows.len());
        for batch in rows.chunks(64) {
            let mut sliced = vec![0; 64 * width + 1];
            for word in 0..words_for(self.inputs()) {
                let mut square = [0; 64];
                square.iter_mut().zip(batch).for_each(|(line, row)| *line = row.as_ref()[word]);
                transpose(&mut square);
                for (lanes, span) in square.iter().zip(self.offsets[64 * word..].windows(2)) {
                    for &change in &self.changes[span[0]..span[1]] {
                        sliced[change as usize] ^= lanes;
                    }
                }
            }
            let mut inside = 0;
            for lanes in &mut sliced {
                inside ^= *lanes;
                *lanes = inside;
            }
            let squares = sliced.as_chunks_mut::<64>().0;
            squares.iter_mut().for_each(transpose);
            let row = |lane: usize| squares.iter().map(|square| square[lane]).collect();
            found.extend((0..batch.len()).map(row));
        }
        found
    }
}
