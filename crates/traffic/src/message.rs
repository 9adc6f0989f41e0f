//! All that passes between traffic and the fleets. It is public.

use veilpath_core::Vertex;

/// A group's next order, as far as it is public.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The group, which has no other order open.
    pub group: usize,
    /// The class of the goal.
    pub class: usize,
    /// Without shuffles, the member that began the day on station j of its class goes to station
    /// j + `offset` of this one. With shuffles it is 0.
    pub offset: usize,
}

/// From a fleet to traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report {
    /// A group has an order.
    Request(Request),
    /// A group's counter has risen.
    Completed {
        /// The group.
        group: usize,
        /// How many of its actions it has completed since the day began.
        count: u64,
    },
}

impl Report {
    /// The group that it is about.
    pub fn group(&self) -> usize {
        let (Self::Request(Request { group, .. }) | Self::Completed { group, .. }) = *self;
        group
    }
}

/// Something that a group is to do. Its waits are no actions, so a late group catches up in them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Each member goes to its vertex here, or stays on it.
    Move(Box<[Vertex]>),
    /// The members stand in a row for k - 1 steps, while the vehicle goes along it to the member
    /// that is bound for its goal.
    Shuffle {
        /// The members in the order of the row, numbered within the group.
        row: Box<[usize]>,
        /// The station that each member is then bound for.
        stations: Box<[Vertex]>,
        /// Whether the trip serves the group's order. Otherwise it leads home.
        is_order: bool,
    },
    /// The members are on the stations of the class that was asked for, and stay for its dwell.
    /// That completes the order.
    Arrive,
}

/// From traffic to every fleet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// A report that traffic has accepted.
    Heard(Report),
    /// The next step of the plan, which is never taken back. It holds actions with their groups:
    /// first the moves in the order of their groups, and then the stops that follow them.
    Step(Vec<(usize, Action)>),
}
