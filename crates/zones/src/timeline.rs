//! Who holds each vertex when.

use veilpath_core::{Clock, Vertex};

use crate::RefineError;

/// The steps from `from` to `until`, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Interval {
    /// The first step.
    pub from: u32,
    /// The last step, or [`Self::FOREVER`].
    pub until: u32,
}

impl Interval {
    /// The end of an interval that never ends, as the paper's authors write it.
    pub const FOREVER: u32 = 2_147_483_646;

    pub(crate) fn at(step: u32) -> Self {
        Self { from: step, until: step }
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.from <= other.until && other.from <= self.until
    }
}

/// The vertices of a path, each with the steps spent on it. The last is never left.
pub(crate) fn stays(path: &[Vertex]) -> impl Iterator<Item = (Vertex, Interval)> {
    let mut next = 0;
    path.chunk_by(|a, b| a == b).map(move |run| {
        let from = next as u32;
        next += run.len();
        let until = if next == path.len() { Interval::FOREVER } else { next as u32 - 1 };
        (run[0], Interval { from, until })
    })
}

/// A time for which a member or a group holds a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) steps: Interval,
    pub(crate) owner: u32,
}

/// Some spans, each with its vertex, in no particular order.
pub(crate) type Piece = Vec<(Vertex, Span)>;

/// Each vertex's spans, disjoint and in order of time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Timeline {
    offsets: Vec<u32>,
    spans: Vec<Span>,
}

impl Timeline {
    /// Sorts spans by vertex and time, and joins those of one owner that touch. Spans of different
    /// owners must not overlap. `batches` is called twice, and must yield the same both times.
    pub(crate) fn new<Batches>(
        vertices: usize,
        clock: &Clock,
        batches: impl Fn() -> Batches,
    ) -> Result<Self, RefineError>
    where
        Batches: Iterator<Item: Iterator<Item = (Vertex, Span)>>,
    {
        let mut offsets = vec![0u32; vertices + 1];
        for batch in batches() {
            clock.check()?;
            batch.for_each(|(v, _)| offsets[v as usize] += 1);
        }
        let mut total = 0;
        for offset in &mut offsets {
            total += std::mem::replace(offset, total);
        }
        let mut spans = vec![Span::default(); total as usize];
        for batch in batches() {
            clock.check()?;
            batch.for_each(|(v, span)| {
                spans[offsets[v as usize] as usize] = span;
                offsets[v as usize] += 1;
            });
        }
        // Each offset now marks the end of its vertex's spans.
        let (mut begin, mut kept) = (0, 0);
        for (v, offset) in offsets.iter_mut().enumerate() {
            if v % 1024 == 0 {
                clock.check()?;
            }
            let (end, first) = (std::mem::replace(offset, kept as u32) as usize, kept);
            spans[begin..end].sort_unstable_by_key(|span| span.steps.from);
            for index in begin..end {
                let span = spans[index];
                match spans[first..kept].last_mut() {
                    Some(last)
                        if last.owner == span.owner && span.steps.from <= last.steps.until + 1 =>
                    {
                        last.steps.until = last.steps.until.max(span.steps.until);
                    }
                    _ => {
                        spans[kept] = span;
                        kept += 1;
                    }
                }
            }
            begin = end;
        }
        spans.truncate(kept);
        Ok(Self { offsets, spans })
    }

    #[inline]
    pub(crate) fn of(&self, v: Vertex) -> &[Span] {
        &self.spans[self.offsets[v as usize] as usize..self.offsets[v as usize + 1] as usize]
    }

    /// The spans of `v` that overlap `window`.
    #[inline]
    pub(crate) fn during(&self, v: Vertex, window: Interval) -> impl Iterator<Item = &Span> {
        let spans = self.of(v);
        let first = spans.partition_point(|span| span.steps.until < window.from);
        spans[first..].iter().take_while(move |span| span.steps.from <= window.until)
    }

    pub(crate) fn owner(&self, v: Vertex, step: u32) -> Option<u32> {
        self.during(v, Interval::at(step)).next().map(|span| span.owner)
    }
}
