//! Keys that a file has and the model has no place for.

use std::collections::BTreeMap;

use super::Node;
use crate::FormatError;
use crate::error::quoted;
use crate::text::Text;

/// Keys past this many are counted together.
const LISTED_KEYS: usize = 40;

/// Counts such keys over a whole file, so that a key on every lane makes one warning.
#[derive(Default)]
pub(crate) struct Unread {
    counts: BTreeMap<String, usize>,
    unlisted: usize,
}

impl Unread {
    /// Counts the keys of `mapping` that are not `known`, unless their values are empty.
    pub fn note(&mut self, mapping: &Node, known: &[&str]) -> Result<(), FormatError> {
        mapping.for_each_other_entry(known, &mut |key, value| {
            if !value.is_empty() {
                self.add(key.scalar()?);
            }
            Ok(())
        })
    }

    pub fn add(&mut self, key: &str) {
        if let Some(count) = self.counts.get_mut(key) {
            *count += 1;
        } else if self.counts.len() < LISTED_KEYS {
            self.counts.insert(key.to_owned(), 1);
        } else {
            self.unlisted += 1;
        }
    }

    pub fn report(&self, text: &Text) {
        let entry = |(key, count): (&String, &usize)| format!("{} ({count})", quoted(key));
        let mut keys: Vec<String> = self.counts.iter().map(entry).collect();
        keys.extend((self.unlisted > 0).then(|| format!("others ({})", self.unlisted)));
        if !keys.is_empty() {
            text.warn(format!("these keys are not honoured: {}", keys.join(", ")));
        }
    }
}
