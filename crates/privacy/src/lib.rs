//! The secret side of the flow: real trips, and the mocks that hide them.
//!
//! ```
//! use std::sync::Arc;
//! use veilpath_core::{Graph, Views};
//! use veilpath_privacy::{RealTrips, SecretRng, TripDistribution, dispatch};
//!
//! let graph = Arc::new(Graph::grid(16, 16, &[true; 256])?);
//! let (mut rng, uniform) = (SecretRng::from_os()?, TripDistribution::uniform());
//! let trips = RealTrips::random(Views::square(graph, 4, 1)?, &uniform, &mut rng)?;
//! let groups = dispatch(&trips, 3, &uniform, &mut rng)?;
//! let first = groups.problem().groups().next().unwrap();
//! assert_eq!(first[groups.real_member(0)], trips.trips()[0].reveal());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod audit;
mod capacity;
mod classes;
mod crowding;
mod deadlock;
mod dispatch;
mod distribution;
mod endpoints;
mod error;
mod fallback;
mod independent;
mod map_features;
mod numbering;
mod placement;
mod pool;
mod proportion;
mod reachability;
mod real;
mod row_order;
mod sampler;
mod secret;
mod stratum;
mod tuning;
mod typical;
mod uniform;
mod warning;

pub use audit::{
    AcrossRuns, Approach, Audit, Candidates, DayOrders, Fewest, Likeness, Overlap, Published,
    Recurrence, Rotations, audit, audit_runs,
};
pub use classes::{
    ClassOptions, ClassReport, ClassSummary, FormError, Formed, LeftOut, LeftOutCause,
    RotationError, assess_classes, first_that_rotate, form_classes, random_between_classes, rotate,
};
pub use crowding::crowding_weights;
pub use dispatch::{Dispatch, dispatch, dispatch_next};
pub use distribution::TripDistribution;
pub use error::{MockError, TripError};
pub use independent::{ClashChance, choose_alone, choose_independently, clash_chance};
pub use numbering::{SortedDispatch, reorder_groups, sort_groups};
pub use pool::deal_pool;
pub use proportion::Proportion;
pub use real::RealTrips;
pub use row_order::row_order_warning;
pub use secret::{NoEntropy, SecretRng, Trip};
pub use warning::MockWarning;
