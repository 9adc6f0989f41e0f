//! The settings of a simulation.

use veilpath_core::{Member, Views};

use crate::Observer;

/// What to simulate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Experiment {
    /// The map and the agents.
    pub views: Views,
    /// The members in each group.
    pub k: usize,
    /// The trips that real ones are drawn from, and mocks like. Without any, both are uniform.
    pub trips: Vec<Member>,
    /// Further trips of the same kind, which [`Observer::NewTrips`] and [`Observer::Rounds`] take as
    /// the real ones. Give thousands: observers learn from them too, and would know a few by heart.
    pub new_trips: Vec<Member>,
    /// Runs for each observer, with the defence on and again with it off. Default: 200.
    pub runs: usize,
    /// Rounds in each run of [`Observer::Rounds`]. Default: 10.
    pub rounds: usize,
    /// Whether a made-up site is watched only with its defence on, which is far quicker with classes.
    pub is_defended_only: bool,
}

impl Experiment {
    /// Groups of `k` around uniform trips.
    pub fn new(views: Views, k: usize) -> Self {
        Self {
            views,
            k,
            trips: Vec::new(),
            new_trips: Vec::new(),
            runs: 200,
            rounds: 10,
            is_defended_only: false,
        }
    }

    /// Whether it has the trips that `observer` needs.
    pub fn suits(&self, observer: Observer) -> bool {
        match observer {
            Observer::Distribution => !self.trips.is_empty(),
            Observer::NewTrips => !self.trips.is_empty() && !self.new_trips.is_empty(),
            _ => true,
        }
    }
}
