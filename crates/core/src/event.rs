//! What everybody can see happen to a group during a day.

/// The kinds of [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// From the request for this class until its dwell had passed. Without classes, each vertex is
    /// a class with its own number.
    Order(usize),
    /// The members stood in a row, and the vehicle may have changed from one to another.
    Shuffle,
    /// The group was late with a move.
    Stall,
}

/// A span of ticks in a group's day. It is public.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// What happened.
    pub kind: EventKind,
    /// The group.
    pub group: usize,
    /// The tick at which it began.
    pub from: usize,
    /// The tick at which it was over.
    pub until: usize,
}
