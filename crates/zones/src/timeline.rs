//! Who holds each vertex when.

use veilpath_core::{Clock, Vertex};

use crate::error::RefineError;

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

    /// This interval with `steps` more at each end.
    #[inline]
    pub(crate) fn widened(self, steps: u32) -> Self {
        Self {
            from: self.from.saturating_sub(steps),
            until: (self.until + steps).min(Self::FOREVER),
        }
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
pub(crate) struct Reservation {
    pub(crate) steps: Interval,
    pub(crate) owner: u32,
}

/// Some reservations, each with its vertex, in no particular order.
pub(crate) type ReservationList = Vec<(Vertex, Reservation)>;

/// Each vertex's reservations, disjoint and in order of time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Timeline {
    offsets: Vec<u32>,
    reservations: Vec<Reservation>,
}

impl Timeline {
    /// Sorts reservations by vertex and time, and joins those of one owner that touch. Those of
    /// different owners must not overlap. `lists` is called twice, and must yield the same both
    /// times.
    pub(crate) fn new<Lists>(
        vertices: usize,
        clock: &Clock,
        lists: impl Fn() -> Lists,
    ) -> Result<Self, RefineError>
    where
        Lists: Iterator<Item: Iterator<Item = (Vertex, Reservation)>>,
    {
        let mut offsets = vec![0u32; vertices + 1];
        for list in lists() {
            clock.check()?;
            list.for_each(|(v, _)| offsets[v as usize] += 1);
        }
        let mut total = 0;
        for offset in &mut offsets {
            total += std::mem::replace(offset, total);
        }
        let mut reservations = vec![Reservation::default(); total as usize];
        for list in lists() {
            clock.check()?;
            list.for_each(|(v, reservation)| {
                reservations[offsets[v as usize] as usize] = reservation;
                offsets[v as usize] += 1;
            });
        }
        // Each offset now marks the end of its vertex's reservations.
        let (mut begin, mut kept) = (0, 0);
        for (v, offset) in offsets.iter_mut().enumerate() {
            if v % 1024 == 0 {
                clock.check()?;
            }
            let (end, first) = (std::mem::replace(offset, kept as u32) as usize, kept);
            reservations[begin..end].sort_unstable_by_key(|reservation| reservation.steps.from);
            for index in begin..end {
                let reservation = reservations[index];
                match reservations[first..kept].last_mut() {
                    Some(last)
                        if last.owner == reservation.owner
                            && reservation.steps.from <= last.steps.until + 1 =>
                    {
                        last.steps.until = last.steps.until.max(reservation.steps.until);
                    }
                    _ => {
                        reservations[kept] = reservation;
                        kept += 1;
                    }
                }
            }
            begin = end;
        }
        reservations.truncate(kept);
        Ok(Self { offsets, reservations })
    }

    #[inline]
    pub(crate) fn of(&self, v: Vertex) -> &[Reservation] {
        &self.reservations[self.offsets[v as usize] as usize..self.offsets[v as usize + 1] as usize]
    }

    /// The reservations of `v` that overlap `window`.
    #[inline]
    pub(crate) fn during(&self, v: Vertex, window: Interval) -> impl Iterator<Item = &Reservation> {
        let reservations = self.of(v);
        let first =
            reservations.partition_point(|reservation| reservation.steps.until < window.from);
        reservations[first..]
            .iter()
            .take_while(move |reservation| reservation.steps.from <= window.until)
    }

    pub(crate) fn owner(&self, v: Vertex, step: u32) -> Option<u32> {
        self.during(v, Interval::at(step)).next().map(|reservation| reservation.owner)
    }
}
