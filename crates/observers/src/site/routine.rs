//! What the vehicles of a made-up site do, round after round.

use rand::Rng;
use rand::seq::IndexedRandom;
use veilpath_core::{Graph, Member, Vertex};
use veilpath_privacy::SecretRng;

use super::stations::{Kind, Stations};
use crate::tuning::HABIT_SHARE;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Routine {
    /// Uniform trips, listed in the order of their starts.
    SortedUniform,
    /// From a dock to a rack.
    Deliveries,
    /// From a dock to a rack, or from a rack to a dock.
    BothWays,
    /// From one dock to another.
    BetweenDocks,
    /// A random row of the typical trips, which are deliveries.
    FromFile,
    /// The same delivery in every round.
    Repeated,
    /// Deliveries, most of them from the vehicle's own dock.
    HomeDock,
    /// Deliveries whose ends are mostly in the vehicle's own half of the map.
    HomeHall,
    /// To a rack, and back to the dock on which the vehicle began.
    OwnDock,
    /// To a rack, on to any dock, and so on.
    Shuttle,
    /// Parked on a charger. The typical trips are deliveries.
    Parked,
}

/// What a vehicle's next trip can depend on.
pub(super) struct Vehicle {
    pub(super) agent: usize,
    /// A delivery drawn for it before the first round. Its start is the vehicle's own dock.
    pub(super) own: Member,
    /// Where its last trip ended.
    pub(super) at: Vertex,
}

impl Vehicle {
    /// A vehicle for a routine that depends on none.
    pub(super) const NEW: Self = Self { agent: 0, own: Member { start: 0, goal: 0 }, at: 0 };
}

impl Routine {
    /// Whether each trip starts where the last one ended.
    pub(super) fn is_chained(self) -> bool {
        matches!(self, Self::OwnDock | Self::Shuttle)
    }

    /// The routine whose first trips make the file of typical trips.
    pub(super) fn of_typical_trips(self) -> Self {
        if self == Self::BothWays { self } else { Self::Deliveries }
    }

    /// One attempt at the next trip of `vehicle`. `file` holds the typical trips.
    pub(super) fn offer(
        self,
        graph: &Graph,
        stations: &Stations,
        file: &[Member],
        &Vehicle { agent, own, at }: &Vehicle,
        rng: &mut SecretRng,
    ) -> Option<Member> {
        let Stations { docks, racks, chargers } = stations;
        let in_hall = |kind: &Kind, rng: &mut SecretRng| {
            // Without a habit half of the ends are at home. This thins the others to the habit's share.
            let is_kept = |v, rng: &mut SecretRng| {
                is_in_home_hall(graph, agent, v)
                    || rng.random_bool((1.0 - HABIT_SHARE) / HABIT_SHARE)
            };
            kind.draw(rng).filter(|&v| is_kept(v, rng))
        };
        let [start, goal] = match self {
            Self::SortedUniform => [(); 2].map(|()| rng.random_range(graph.trip_ends())),
            Self::BothWays if rng.random_bool(0.5) => [racks.draw(rng)?, docks.draw(rng)?],
            Self::HomeDock if rng.random_bool(HABIT_SHARE) => [own.start, racks.draw(rng)?],
            Self::Deliveries | Self::BothWays | Self::HomeDock => {
                [docks.draw(rng)?, racks.draw(rng)?]
            }
            Self::BetweenDocks => [docks.draw(rng)?, docks.draw(rng)?],
            Self::FromFile => return file.choose(rng).copied(),
            Self::Repeated => return Some(own),
            Self::HomeHall => [in_hall(docks, rng)?, in_hall(racks, rng)?],
            Self::OwnDock if racks.has(at) => [at, own.start],
            Self::Shuttle if racks.has(at) => [at, docks.draw(rng)?],
            Self::OwnDock | Self::Shuttle => [at, racks.draw(rng)?],
            Self::Parked => return chargers.draw(rng).map(|start| Member { start, goal: start }),
        };
        (start != goal && graph.reaches(start, goal)).then_some(Member { start, goal })
    }
}

/// The top half of the map is the home hall of the even agents, and the bottom half of the odd ones.
pub(super) fn is_in_home_hall(graph: &Graph, agent: usize, v: Vertex) -> bool {
    let height = graph.grid_size().map_or(0, |size| size.1);
    (2 * graph.cell(v).y < height) == agent.is_multiple_of(2)
}
