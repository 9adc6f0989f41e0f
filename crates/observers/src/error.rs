//! What can go wrong in a simulation.

use veilpath_core::ModelError;
use veilpath_privacy::{FormError, MockError, RotationError, TripError};

/// Why an experiment cannot be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// A setting leaves nothing to measure.
    #[error("{0}")]
    Setting(&'static str),
    /// The mocks could not be drawn.
    #[error(transparent)]
    Mocks(#[from] MockError),
    /// The real trips could not be drawn.
    #[error(transparent)]
    Trips(#[from] TripError),
    /// The made-up stations make no classes.
    #[error(transparent)]
    Classes(#[from] FormError),
    /// The real trips do not suit the classes.
    #[error(transparent)]
    Rotations(#[from] RotationError),
    /// A size is past a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The planner refused the groups.
    #[error(transparent)]
    Solve(#[from] veilpath_planner::SolveError),
    /// The made-up site cannot work for a day.
    #[error(transparent)]
    Layout(#[from] veilpath_traffic::LayoutError),
    /// A day came to an early end.
    #[error(transparent)]
    Day(#[from] veilpath_fleet::DayError),
    /// The plan could not be refined.
    #[error(transparent)]
    Refine(#[from] veilpath_zones::RefineError),
}
