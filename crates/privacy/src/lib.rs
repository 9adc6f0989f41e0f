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
mod balance;
mod classes;
mod dispatch;
mod distribution;
mod error;
mod floor;
mod independent;
mod jam;
mod layout;
mod numbering;
mod pool;
mod proportion;
mod reach;
mod real;
mod room;
mod secret;
mod supply;
mod terrain;
mod typical;

pub use audit::{Approach, Audit, Candidates, Fewest, Likeness, audit};
pub use balance::crowding_weights;
pub use classes::{RotationError, first_that_rotate, random_between_classes, rotate};
pub use dispatch::{Dispatch, dispatch, dispatch_next};
pub use distribution::TripDistribution;
pub use error::{MockError, TripError, Warning};
pub use independent::{ClashChance, choose_alone, choose_independently, clash_chance};
pub use numbering::{SortedDispatch, reorder_groups, sort_groups};
pub use pool::deal_pool;
pub use proportion::Proportion;
pub use real::RealTrips;
pub use secret::{NoEntropy, SecretRng, Trip};
