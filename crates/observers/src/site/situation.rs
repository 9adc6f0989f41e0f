//! The situations of a working site: what its vehicles do, how they hide it, and who watches.

use veilpath_core::WarningKind;

use super::guess::Rule;
use super::hiding::Hiding;
use super::routine::Routine;
use super::stations::Popularity;
use crate::Observer;
use crate::tuning::{FEW_TYPICAL_TRIPS, SITE_TYPICAL_TRIPS};

pub(super) struct Situation {
    pub(super) routine: Routine,
    pub(super) popularity: Popularity,
    pub(super) rounds: usize,
    pub(super) typical_trips: usize,
    pub(super) rule: Rule,
    pub(super) defence: Hiding,
    /// The ways without that defence, each with the warning that should name its leak.
    pub(super) weakened: Vec<(Hiding, Option<WarningKind>)>,
}

impl Situation {
    /// The situation that `observer` watches, if it is one of a working site.
    pub(super) fn of(observer: Observer) -> Option<Self> {
        use Hiding::{Continued, Copied, Named, Pool, Sorted, Typical, Uniform, Unnamed, Unsorted};
        use Routine::{BothWays, Deliveries, Shuttle};
        use WarningKind as Warns;
        let uniform = |it: Self| it.off(Uniform, Some(Warns::UniformMocks));
        let chain = || {
            let fresh = Self::new(Shuttle, 30, Rule::Busiest).off(Typical, None);
            fresh.off(Continued, Some(Warns::Returns))
        };
        let one_round = |routine, rule| Self::new(routine, 1, rule);
        Some(match observer {
            Observer::Walls => uniform(one_round(BothWays, Rule::NearestWall)).off(Typical, None),
            Observer::NamedBays => {
                one_round(Routine::BetweenDocks, Rule::AtStations).on(Named).off(Unnamed, None)
            }
            Observer::Repeats => Self::new(Routine::Repeated, 2, Rule::SameTrip)
                .off(Uniform, Some(Warns::RepeatedTrips))
                .off(Typical, Some(Warns::RepeatedTrips)),
            Observer::HomeDock => {
                Self::new(Routine::HomeDock, 20, Rule::SameStart).off(Typical, Some(Warns::Habits))
            }
            Observer::OwnDock => {
                Self::new(Routine::OwnDock, 4, Rule::Returns).off(Continued, Some(Warns::Returns))
            }
            Observer::RowCounts => {
                one_round(Deliveries, Rule::UnderListed).on(Typical).off(Copied, None)
            }
            Observer::FileRows => {
                uniform(one_round(Routine::FromFile, Rule::MostListed).on(Typical))
            }
            Observer::FewTrips => Self {
                typical_trips: FEW_TYPICAL_TRIPS,
                ..one_round(BothWays, Rule::AtStations).on(Typical).off(Copied, None)
            },
            Observer::BusyRacks => Self {
                popularity: Popularity::BusyRacks,
                ..one_round(Deliveries, Rule::UnderListed).off(Copied, None).off(Typical, None)
            },
            Observer::Parked => {
                one_round(Routine::Parked, Rule::OnCharger).off(Typical, Some(Warns::Unlike))
            }
            Observer::RowOrder => one_round(Routine::SortedUniform, Rule::InOrder)
                .on(Sorted)
                .off(Unsorted, Some(Warns::RowOrder)),
            Observer::Pool => Self::new(Deliveries, 6, Rule::NeverAgain)
                .on(Hiding::FreshPool)
                .off(Pool, Some(Warns::PoolTasks)),
            Observer::Chain => chain(),
            Observer::Unequal => Self {
                popularity: Popularity::Zipf,
                ..uniform(one_round(Deliveries, Rule::Busiest)).off(Typical, Some(Warns::Crowded))
            },
            Observer::UnequalChain => Self { popularity: Popularity::Zipf, ..chain() },
            Observer::HomeHall => {
                one_round(Routine::HomeHall, Rule::InHomeHall).off(Typical, Some(Warns::Habits))
            }
            _ => return None,
        })
    }

    /// Equally popular stations, defended by classes.
    fn new(routine: Routine, rounds: usize, rule: Rule) -> Self {
        Self {
            routine,
            popularity: Popularity::Equal,
            rounds,
            typical_trips: SITE_TYPICAL_TRIPS,
            rule,
            defence: Hiding::Classes,
            weakened: Vec::new(),
        }
    }

    fn on(self, defence: Hiding) -> Self {
        Self { defence, ..self }
    }

    fn off(mut self, hiding: Hiding, warning: Option<WarningKind>) -> Self {
        self.weakened.push((hiding, warning));
        self
    }
}
