//! The observers, by name.

/// Someone who tries to find the real members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Observer {
    /// Knows the typical trips, from which the real trips are drawn.
    Distribution,
    /// Knows the typical trips and their pattern, while the real trips are new ones.
    NewTrips,
    /// Looks for the members that got the sought-after places.
    Crowding,
    /// Looks at the distances between members.
    Spacing,
    /// Follows the members over chained rounds.
    Rounds,
    /// Recomputes the refinement, and names a place and a step at which to find the agent.
    Refinement,
    /// All agents of other fleets, pooling what they sense while the plan is carried out.
    Sensing,
    /// Looks at everything about one round of uniform trips.
    Uniform,
    /// Suspects the member with an end nearest the wall along which the docks are.
    Walls,
    /// Suspects the member that runs between the named bays of a roadmap.
    NamedBays,
    /// Compares two days on which each vehicle makes the same trip.
    Repeats,
    /// Watches vehicles with a home dock for 20 days.
    HomeDock,
    /// Follows 4 chained rounds, in which each vehicle returns to its own dock.
    OwnDock,
    /// Suspects the member that the typical trips list least often, where all are equally popular.
    RowCounts,
    /// Suspects the member that they list most often, where real trips are taken from them.
    FileRows,
    /// Knows the stations of a site that has only 200 typical trips.
    FewTrips,
    /// Knows that a fifth of the racks are eight times as busy as the rest.
    BusyRacks,
    /// Knows the chargers on which vehicles park, which the typical trips lack.
    Parked,
    /// Knows that the real trips are listed in the order of their starts.
    RowOrder,
    /// Sees the next 5 deals of a pool to which undone tasks return.
    Pool,
    /// Follows 30 chained rounds between equally used stations.
    Chain,
    /// Knows the popularity of very unequal stations.
    Unequal,
    /// Knows the same, and follows 30 chained rounds.
    UnequalChain,
    /// Knows the half of the map in which each vehicle mostly works.
    HomeHall,
    /// Follows whole days of vehicles with habits, between unequal stations.
    Day,
    /// The same with stalls, and looks at who was moving when each came.
    DayTiming,
}

impl Observer {
    /// Every observer.
    pub const ALL: &[Self] = &[
        Self::Distribution,
        Self::NewTrips,
        Self::Crowding,
        Self::Spacing,
        Self::Rounds,
        Self::Refinement,
        Self::Sensing,
        Self::Uniform,
        Self::Walls,
        Self::NamedBays,
        Self::Repeats,
        Self::HomeDock,
        Self::OwnDock,
        Self::RowCounts,
        Self::FileRows,
        Self::FewTrips,
        Self::BusyRacks,
        Self::Parked,
        Self::RowOrder,
        Self::Pool,
        Self::Chain,
        Self::Unequal,
        Self::UnequalChain,
        Self::HomeHall,
        Self::Day,
        Self::DayTiming,
    ];

    /// Whether it makes up its own trips, and ignores those of an [`Experiment`](crate::Experiment).
    pub fn has_own_trips(self) -> bool {
        use Observer::{Crowding, Distribution, NewTrips, Refinement, Rounds, Sensing, Spacing};
        !matches!(
            self,
            Distribution | NewTrips | Crowding | Spacing | Rounds | Refinement | Sensing
        )
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Distribution => "distribution",
            Self::NewTrips => "new-trips",
            Self::Crowding => "crowding",
            Self::Spacing => "spacing",
            Self::Rounds => "rounds",
            Self::Refinement => "refinement",
            Self::Sensing => "sensing",
            Self::Uniform => "uniform",
            Self::Walls => "walls",
            Self::NamedBays => "named-bays",
            Self::Repeats => "repeats",
            Self::HomeDock => "home-dock",
            Self::OwnDock => "own-dock",
            Self::RowCounts => "row-counts",
            Self::FileRows => "file-rows",
            Self::FewTrips => "few-trips",
            Self::BusyRacks => "busy-racks",
            Self::Parked => "parked",
            Self::RowOrder => "row-order",
            Self::Pool => "pool",
            Self::Chain => "chain",
            Self::Unequal => "unequal",
            Self::UnequalChain => "unequal-chain",
            Self::HomeHall => "home-hall",
            Self::Day => "day",
            Self::DayTiming => "day-timing",
        }
    }
}
