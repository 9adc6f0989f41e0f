//! A bucket queue: the open list of a search whose keys are small numbers.

/// A stack of items for each key, as linked lists. Links are indices plus one.
#[derive(Default)]
pub(crate) struct BucketQueue {
    tops: Vec<u32>,
    /// Each item, with a link to the one below it.
    entries: Vec<(u32, u32)>,
    /// No lower key has an item.
    lowest: usize,
}

impl BucketQueue {
    /// Empties the list, and makes room for keys below `keys`.
    pub(crate) fn reset(&mut self, keys: usize) {
        self.tops.clear();
        self.tops.resize(keys, 0);
        self.entries.clear();
        self.lowest = keys;
    }

    #[inline]
    pub(crate) fn push(&mut self, key: u32, item: u32) {
        let top = &mut self.tops[key as usize];
        self.entries.push((item, *top));
        *top = self.entries.len() as u32;
        self.lowest = self.lowest.min(key as usize);
    }

    /// The newest item of the lowest key.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<u32> {
        self.lowest += self.tops[self.lowest..].iter().position(|&top| top != 0)?;
        let top = &mut self.tops[self.lowest];
        let (item, below) = self.entries[*top as usize - 1];
        *top = below;
        Some(item)
    }
}
