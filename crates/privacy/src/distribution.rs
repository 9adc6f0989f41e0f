//! How trips are drawn.

use std::fmt;
use std::sync::Arc;

use veilpath_core::{Graph, Member};

use crate::MockError;
use crate::reachability::Reachability;
use crate::tuning::MIN_TYPICAL_TRIPS;
use crate::typical::TripModel;

/// How real trips are believed to be drawn, and so how mocks are. Cloning is cheap.
#[derive(Clone, Default)]
pub struct TripDistribution(Option<Arc<TripModel>>);

impl TripDistribution {
    /// Every start with every other vertex that it reaches is equally likely.
    ///
    /// Where the map names some places, a mock starts on a named one exactly if its real trip
    /// does, and likewise ends on one.
    pub fn uniform() -> Self {
        Self(None)
    }

    /// Trips drawn as these past or typical ones are, which the observer may know too.
    ///
    /// A real trip that is one of them is hidden among others of them. Any other real trip is
    /// hidden among new trips that follow their pattern of starts, goals, lengths and directions.
    pub fn like(graph: &Arc<Graph>, trips: &[Member]) -> Result<Self, MockError> {
        if trips.len() < MIN_TYPICAL_TRIPS {
            return Err(MockError::TooFewTypical { trips: trips.len(), needed: MIN_TYPICAL_TRIPS });
        }
        ensure_possible(graph, trips)?;
        Ok(Self(Some(Arc::new(TripModel::fit(graph, trips)))))
    }

    pub(crate) fn is_uniform(&self) -> bool {
        self.0.is_none()
    }

    /// The model, if there is one and it was fitted on a map of the size of `graph`.
    pub(crate) fn typical(&self, graph: &Graph) -> Result<Option<&TripModel>, MockError> {
        let size = |graph: &Graph| (graph.vertex_count(), graph.grid_size());
        match self.0.as_deref() {
            Some(typical) if size(typical.graph()) != size(graph) => Err(MockError::OtherMap),
            typical => Ok(typical),
        }
    }
}

impl fmt::Debug for TripDistribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            None => f.write_str("TripDistribution(uniform)"),
            Some(typical) => write!(f, "TripDistribution(like {} trips)", typical.row_count()),
        }
    }
}

/// Refuses a list that holds a trip which nobody could make.
pub(crate) fn ensure_possible(graph: &Graph, trips: &[Member]) -> Result<(), MockError> {
    let mut reachability = Reachability::new(graph);
    let is_impossible = |trip: &Member| {
        !graph.vertices().contains(&trip.start.max(trip.goal))
            || !reachability.reaches(trip.start, trip.goal)
    };
    trips.iter().position(is_impossible).map_or(Ok(()), |trip| Err(MockError::Impossible(trip)))
}
