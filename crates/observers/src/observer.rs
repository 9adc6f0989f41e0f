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
    ];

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
        }
    }
}
